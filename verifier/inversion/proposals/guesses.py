"""Least-squares sources for each count, from many starts. They guide the work, and prove nothing."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Complexes
from verifier.arithmetic.boxes import scattered
from verifier.arithmetic.least_squares import NormalEquations, levenberg_marquardt
from verifier.arithmetic.rounding import Reals
from verifier.measurement.reduced_record import ReducedRecord

_MOST = 16
_SAMPLES, _STARTS = 300, 6
# A slight pull on the strengths, in units of the noise, keeps pairs from growing into dipoles.
_PULL = 0.05
# A further source is kept if it takes this many times its share of the squared residual.
_SIGNIFICANT = 12


class Guess(NamedTuple):
    """Sources in the units of a model, the norm of their residual, and whether the noise may explain it."""

    positions: Complexes
    strengths: Reals
    misfit: float
    fits: bool

    @property
    def at_edge(self) -> bool:
        return bool(np.abs(self.positions).max() > 0.999)

    def crowding(self, model: ReducedRecord) -> float:
        """About how many times too large the noise is for these sources to be told apart, and from zero."""
        slopes = model.approx_slopes(self.positions)
        slopes[:, 1:] *= self.strengths[:, None, None]
        rows = slopes.reshape(-1, len(model.data))
        left, sizes, _ = np.linalg.svd(rows)
        sizes = np.maximum(np.pad(sizes, (0, len(rows) - len(sizes))), 1e-30)
        errors = np.linalg.norm(left / sizes, axis=1).reshape(-1, 3)
        radii = errors[:, 1:].max(axis=1)
        gaps = np.abs(self.positions[:, None] - self.positions) + np.diag(np.full(len(radii), np.inf))
        return float(
            max(((radii[:, None] + radii) / gaps).max(), (errors[:, 0] / np.abs(self.strengths)).max())
        )


def guesses(model: ReducedRecord, most: int | None = None) -> Iterator[Guess]:
    """The best fit found for 1, 2, … sources, for as long as more sources may help."""
    points, random = scattered(_SAMPLES), np.random.default_rng(0)
    values = model.approx(points)
    best, misfits, pressed = np.zeros((0, 3)), [float(np.linalg.norm(model.data))], 0
    for count in range(1, min(most or _MOST, max(1, len(model.data) // 3)) + 1):
        starts = [
            *_added(model, best, points, values),
            *_parted(best),
            *random.choice(points, (_STARTS, count)),
        ]
        best, residual = _descend(model, np.array(starts))
        guess = Guess(best[:, 1] + 1j * best[:, 2], best[:, 0], float(np.linalg.norm(residual)), False)
        moved = np.abs(guess.strengths @ (model.approx_nuisance(guess.positions) @ residual)).sum()
        noise_bound = model.noise_bound(residual[None])[0] + moved
        yield (guess := guess._replace(fits=bool(guess.misfit**2 <= noise_bound)))
        misfits.append(guess.misfit)
        if guess.fits and (guess.misfit < 0.25 or not _helps(model, count, *misfits[-2:])):
            return
        pressed = pressed + 1 if np.count_nonzero(np.abs(guess.positions) > 0.999) > count / 2 else 0
        # Once little is left, further sources can go on fitting systematic errors.
        gain = 0.3 if guess.misfit < 1e-3 * misfits[0] else 0.8
        if pressed > 3 or (count > 2 and guess.misfit > gain * misfits[-3]):
            return


def likeliest(model: ReducedRecord, found: list[Guess]) -> Guess:
    """The guess with the most sources, of which the last still stands out from the residual."""
    first = next((index for index, guess in enumerate(found) if guess.fits), None)
    if first is None:
        gains = [
            1,
            *(
                index + 1
                for index in range(1, len(found))
                if found[index].misfit < 0.6 * found[index - 1].misfit
            ),
        ]
        return found[max(gains) - 1]
    while first + 1 < len(found) and _helps(model, first + 2, found[first].misfit, found[first + 1].misfit):
        first += 1
    return found[first]


def _helps(model: ReducedRecord, count: int, before: float, after: float) -> bool:
    spare = len(model.data) - 3 * count
    return spare >= 3 and (before**2 - after**2) / 3 > _SIGNIFICANT * after**2 / spare


def _added(model: ReducedRecord, best: Reals, points: Complexes, values: Reals) -> Iterator[Complexes]:
    """The sources so far, with one more at each of a few places where it would help most."""
    positions = best[:, 1] + 1j * best[:, 2]
    basis = np.linalg.qr(model.approx_slopes(positions).reshape(-1, len(model.data)).T)[0]
    rest = values - values @ basis @ basis.T
    gains = (rest @ model.data) ** 2 / ((rest**2).sum(axis=1) + 1)
    for _ in range(_STARTS):
        point = points[gains.argmax()]
        gains[np.abs(points - point) < 0.35] = -1
        yield np.append(positions, point)


def _parted(best: Reals) -> Iterator[Complexes]:
    """The sources so far, with each in turn parted in two."""
    positions = best[:, 1] + 1j * best[:, 2]
    for index, position in enumerate(positions):
        for step in (0.1, 0.1j):
            yield _inside(np.append(np.delete(positions, index), [position - step, position + step]))


def _inside(positions: Complexes) -> Complexes:
    return np.asarray(positions / np.maximum(1, np.abs(positions)))


def _linear(model: ReducedRecord, positions: Complexes) -> tuple[Reals, Reals, NormalEquations]:
    """For each start: the best strengths, the residual, and the equations for a step."""
    slopes = model.approx_slopes(positions.ravel()).reshape(*positions.shape, 3, -1)
    values = slopes[:, :, 0]
    gram = values @ values.swapaxes(1, 2)
    pull = _PULL**2 + 1e-14 * gram.max(axis=(1, 2), keepdims=True)
    duals = np.linalg.solve(gram + pull * np.eye(positions.shape[1]), values)
    strengths = duals @ model.data
    residual = model.data - (strengths[:, None] @ values)[:, 0]
    rows = (slopes[:, :, 1:] * strengths[:, :, None, None]).reshape(len(positions), -1, len(model.data))
    rows -= rows @ values.swapaxes(1, 2) @ duals
    cost = (residual**2).sum(axis=1) + _PULL**2 * (strengths**2).sum(axis=1)
    return (
        strengths,
        residual,
        NormalEquations(cost, rows @ rows.swapaxes(1, 2), (rows @ residual[..., None])[..., 0]),
    )


def _descend(model: ReducedRecord, starts: Complexes) -> tuple[Reals, Reals]:
    """The least-squares sources from all starts at once: the best as rows (q, x, y), and its residual."""

    def positions(points: Reals) -> Complexes:
        return np.ascontiguousarray(points).view(np.complex128)

    points, equations = levenberg_marquardt(
        lambda points: _linear(model, positions(points))[2],
        starts.view(np.float64),
        project=lambda points: _inside(positions(points)).view(np.float64),
        isotropic=True,
    )
    best = positions(points)[equations.cost.argmin()]
    strengths, residual, _ = _linear(model, best[None])
    return np.stack([strengths[0], best.real, best.imag], axis=1), residual[0]
