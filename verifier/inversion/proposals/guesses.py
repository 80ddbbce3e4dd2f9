"""Least-squares sources for each count, from many starts. They guide the work, and prove nothing."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Complexes, Reals
from verifier.arithmetic.boxes import scattered
from verifier.base.budget import checkpoint
from verifier.measurement.reduced_record import ReducedRecord

_MOST = 16
_SAMPLES, _STARTS, _STEPS = 300, 6, 60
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
        errors = np.linalg.norm(left / sizes, axis=1).reshape(-1, 3) * _near(model, self).noise.radius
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
        noise_bound = _near(model, guess).noise_bound(residual[None])[0]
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


def _near(model: ReducedRecord, guess: Guess) -> ReducedRecord:
    x, y = guess.positions.real, guess.positions.imag
    return model.given(np.stack([x, x, y, y], axis=1), np.abs(guess.strengths))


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


def _linear(model: ReducedRecord, positions: Complexes) -> tuple[Reals, Reals, Reals, Reals]:
    """For each start: the best strengths, the residual, its cost, and its slopes with the strengths free."""
    slopes = model.approx_slopes(positions.ravel()).reshape(*positions.shape, 3, -1)
    values = slopes[:, :, 0]
    gram = values @ values.swapaxes(1, 2)
    pull = _PULL**2 + 1e-14 * gram.max(axis=(1, 2), keepdims=True)
    duals = np.linalg.solve(gram + pull * np.eye(positions.shape[1]), values)
    strengths = duals @ model.data
    residual = model.data - (strengths[:, None] @ values)[:, 0]
    rows = (slopes[:, :, 1:] * strengths[:, :, None, None]).reshape(len(positions), -1, len(model.data))
    cost = (residual**2).sum(axis=1) + _PULL**2 * (strengths**2).sum(axis=1)
    return strengths, residual, cost, rows - rows @ values.swapaxes(1, 2) @ duals


def _descend(model: ReducedRecord, positions: Complexes) -> tuple[Reals, Reals]:
    """Levenberg–Marquardt on the positions, from all starts at once: the best (q, x, y), and its residual."""
    state, damping = _linear(model, positions), np.full(len(positions), 1e-2)
    for _ in range(_STEPS):
        checkpoint()
        _, residual, cost, rows = state
        active = np.flatnonzero(damping < 1e3)
        if not len(active):
            break
        gram = rows[active] @ rows[active].swapaxes(1, 2)
        shift = damping[active] * (np.trace(gram, axis1=1, axis2=2) / len(gram[0]) + 1e-30)
        right = rows[active] @ residual[active, :, None]
        step = np.linalg.solve(gram + shift[:, None, None] * np.eye(len(gram[0])), right)[:, :, 0]
        moved = _inside(positions[active] + step[:, ::2] + 1j * step[:, 1::2])
        fresh = _linear(model, moved)
        better, stalled = fresh[2] < cost[active], np.abs(fresh[2] - cost[active]) < 1e-4 * cost[active]
        for old, new in zip((positions, *state), (moved, *fresh), strict=True):
            old[active[better]] = new[better]
        stalled &= damping[active] < 1e-3
        damping[active] = np.where(
            stalled, np.inf, np.maximum(1e-12, damping[active] * np.where(better, 0.2, 8))
        )
    index = state[2].argmin()
    return np.stack([state[0][index], positions[index].real, positions[index].imag], axis=1), state[1][index]
