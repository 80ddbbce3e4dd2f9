"""Weights that are likely to exclude boxes, or to narrow what they hold. Nothing here proves anything."""

from collections.abc import Callable

import numpy as np

from verifier.arithmetic.arrays import Reals
from verifier.arithmetic.taylor_models import Patches
from verifier.base.attempt import attempt
from verifier.inversion.narrowing import Strengths, unit_weights

# The terms of a patch up to second order are fitted.
_FITTED = 6
_PENALTY = 0.3
# How much of the residual is mixed into weights. Noise that is seen there cannot be elsewhere too.
_MIXTURES = np.array([0, 0.3, 0.7, 1.3, 2.5])


def proposed(step: Callable[[], Reals], *shape: int) -> Reals:
    """The weights of `step`, as `unit_weights` of this shape. If it fails, they are zero and show nothing."""
    return attempt(lambda: unit_weights(np.asarray(step(), dtype=np.float64).reshape(shape)), np.zeros(shape))


class Ridge:
    """A fit of the terms of patches to the data, in which a penalty stands for the limits on each term."""

    def __init__(self, data: Reals, patches: Patches, strengths: Strengths, radius: float) -> None:
        largest = strengths.largest
        limits = largest[:, :, None].repeat(_FITTED, axis=2)
        limits[:, :, 0] = (strengths.high - strengths.low) / 2 + 1e-14
        middle = (strengths.low + strengths.high)[:, None] / 2
        self.rows = (patches.terms[:, :, :_FITTED] * limits[..., None]).reshape(len(limits), -1, len(data))
        self.target = data - (middle @ patches.terms[:, :, 0])[:, 0]
        self.noise = (radius + (largest * patches.slack).sum(axis=1))[:, None]
        self.gram, self.right = self.rows @ self.rows.swapaxes(1, 2), self.rows @ self.target[..., None]
        self.places = np.arange(self.rows.shape[1])
        self.squares = self.gram[:, self.places, self.places]

    def fit(self, penalty: Reals, duals: int) -> tuple[Reals, Reals, Reals]:
        """The fit, its residual, and weights that pick out the first `duals` terms of each source."""
        self.gram[:, self.places, self.places] = self.squares * (1 + 1e-14) + penalty
        picked = np.eye(len(self.places))[None, :, self.places % _FITTED < duals].repeat(
            len(self.gram), axis=0
        )
        fits = np.linalg.solve(self.gram, np.concatenate([self.right, picked], axis=2))
        weights = fits.swapaxes(1, 2) @ self.rows
        return fits[:, :, 0], self.target - weights[:, 0], weights[:, 1:]

    def excluding(self) -> Reals:
        """For each tuple: a residual, and weights for both ends of each strength. That is 1 + 2k in all."""
        penalty = _PENALTY * self.noise**2
        fit, residual, duals = self.fit(penalty, 1)
        length = np.linalg.norm(residual, axis=1, keepdims=True) + 1e-300
        _, residual, _ = self.fit(penalty * np.maximum(np.abs(fit) * self.noise / length, 1e-3), 0)
        return np.concatenate([residual[:, None], duals, -duals], axis=1)

    def bounding(self, aims: Reals) -> Reals:
        """For one tuple: weights that pick out `aims[source, aim]`, which combine that source's first three
        terms. They come as [source, aim, CHOICES, component].
        """
        choices = []
        for share in (_PENALTY, 1e-6):
            penalty = self.noise**2 * np.where(self.places % _FITTED < 3, share, _PENALTY)
            _, residual, duals = self.fit(penalty, 3)
            weights = unit_weights(aims @ duals.reshape(len(aims), 3, -1))
            choices.append(weights[:, :, None] + _MIXTURES[:, None] * unit_weights(residual))
        return np.concatenate(choices, axis=2)


CHOICES = 2 * len(_MIXTURES)
