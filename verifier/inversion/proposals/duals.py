"""Weights that are likely to exclude boxes, or to narrow what they hold. Nothing here proves anything."""

from collections.abc import Callable

import numpy as np

from verifier.arithmetic.boxes import scattered
from verifier.arithmetic.rounding import Reals
from verifier.arithmetic.taylor_models import TaylorModels
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.inversion.search.contractor import Strengths, unit_duals
from verifier.measurement.reduced_record import ReducedRecord

# The terms of a patch up to second order are fitted.
_FITTED = 6
_PENALTY = 0.3
_POINTS, _REWEIGHTINGS = 1000, 20


def proposed(step: Callable[[], Reals], *shape: int) -> Reals:
    """The duals of `step`, as `unit_duals` of this shape. If it fails, they are zero and show nothing."""
    return attempt(lambda: unit_duals(np.asarray(step(), dtype=np.float64).reshape(shape)), np.zeros(shape))


class Ridge:
    """A fit of the terms of taylor_models to the data, in which a penalty stands for the limits on each term."""

    def __init__(self, data: Reals, taylor_models: TaylorModels, strengths: Strengths, radius: float) -> None:
        largest = strengths.largest
        limits = largest[:, :, None].repeat(_FITTED, axis=2)
        limits[:, :, 0] = (strengths.high - strengths.low) / 2 + 1e-14
        middle = (strengths.low + strengths.high)[:, None] / 2
        self.rows = (taylor_models.terms[:, :, :_FITTED] * limits[..., None]).reshape(
            len(limits), -1, len(data)
        )
        self.target = data - (middle @ taylor_models.terms[:, :, 0])[:, 0]
        self.noise = (radius + (largest * taylor_models.remainder).sum(axis=1))[:, None]
        self.gram, self.right = self.rows @ self.rows.swapaxes(1, 2), self.rows @ self.target[..., None]
        self.boxed = np.arange(self.rows.shape[1])
        self.squares = self.gram[:, self.boxed, self.boxed]

    def fit(self, penalty: Reals, leading: int) -> tuple[Reals, Reals, Reals]:
        """The fit, its residual, and duals that pick out the first `leading` terms of each source."""
        self.gram[:, self.boxed, self.boxed] = self.squares * (1 + 1e-14) + penalty
        picked = np.eye(len(self.boxed))[None, :, self.boxed % _FITTED < leading].repeat(
            len(self.gram), axis=0
        )
        fits = np.linalg.solve(self.gram, np.concatenate([self.right, picked], axis=2))
        duals = fits.swapaxes(1, 2) @ self.rows
        return fits[:, :, 0], self.target - duals[:, 0], duals[:, 1:]

    def excluding(self) -> Reals:
        """For each tuple: a residual, and duals for both ends of each strength. That is 1 + 2k in all."""
        penalty = _PENALTY * self.noise**2
        fit, residual, duals = self.fit(penalty, 1)
        length = np.linalg.norm(residual, axis=1, keepdims=True) + 1e-300
        _, residual, _ = self.fit(penalty * np.maximum(np.abs(fit) * self.noise / length, 1e-3), 0)
        return np.concatenate([residual[:, None], duals, -duals], axis=1)


def separating(model: ReducedRecord) -> Reals:
    """The residual of sources at many points, reweighted until their strengths add up to about 1."""
    values = model.approx(scattered(_POINTS))
    strengths, noise = np.full(_POINTS, 1 / _POINTS), model.errors.radius
    best, most, scale = model.data, -np.inf, 1.0
    for _ in range(_REWEIGHTINGS):
        checkpoint()
        duals = np.linalg.solve(scale * (values.T * strengths) @ values + np.eye(len(model.data)), model.data)
        duals /= np.linalg.norm(duals)
        sizes = np.abs(values @ duals)
        if (share := duals @ model.data / (noise + sizes.max())) > most:
            best, most = duals, share
        strengths = strengths * sizes / (strengths @ sizes)
        scale = 1 / (noise * (strengths @ sizes))
    return best
