"""Least squares for the sources and the rig's constants together, in double precision.

The unknowns are x, y and q of each source, with positions in the unit disk; then the `SHARED` constants; then
each of the `PER_SENSOR` ones for every column of the sample. An angle is counted from the stated one, in
radians. Sources that stay on have their stop at the last time of the record.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from verifier.approx.heat.constants import Constants
from verifier.approx.heat.flux import Complexes, Indices, Reals, response
from verifier.approx.heat.sample import Sample
from verifier.arithmetic.least_squares import NormalEquations, levenberg_marquardt

SHARED = ("diffusivity", "start", "stop", "heat_loss")
PER_SENSOR = ("gain", "offset", "angles")
# No fit takes a source beyond this radius, or a sensor so many radians from its place.
EDGE, MOST_TURN = 0.999, 0.15


class Change(NamedTuple):
    """A constant that is freed from its stated tolerance: for all sensors, or for that of one column."""

    name: str
    column: int | None = None

    def places(self, columns: int) -> Indices:
        """Where it is among the constants of a sample with so many columns."""
        if self.name in SHARED:
            return np.array([SHARED.index(self.name)])
        first = len(SHARED) + columns * PER_SENSOR.index(self.name)
        return first + (np.arange(columns) if self.column is None else np.array([self.column]))


Changes = tuple[Change, ...]


class Ranges(NamedTuple):
    """Bounds on the constants. Each is also pulled to its `centre`, as if measured to within `spread`.

    The pull decides what the record cannot: a gain that all sensors share, or a turn of them all.
    """

    lower: Reals
    upper: Reals
    centre: Reals
    spread: Reals


def ranges(sample: Sample, changes: Iterable[Change] = ()) -> Ranges:
    """The stated tolerances, but for the constants in `changes`, which may take any plausible value."""
    rig, (first, last), columns = sample.rig, sample.record.times[[0, -1]], len(sample.columns)
    turn = math.radians(sample.bounds.angle_error)
    intervals = rig.diffusivity, rig.start, rig.stop, rig.heat_loss, rig.gain, rig.offset
    stated = [(last, last) if c is None else (float(c.lower), float(c.upper)) for c in intervals]
    table = np.array([(a, b, (a + b) / 2, (b - a) / 2) for a, b in (*stated, (-turn, turn))])
    diffusivity, _, _, _, gain, _, _ = table[:, 2]
    rate = diffusivity / float(rig.disk_radius) ** 2
    wide = {
        "diffusivity": (diffusivity / 5000, diffusivity * 5000, math.inf),
        "start": (first - 3 / rate, last, math.inf),
        "stop": (first, last, math.inf),
        "heat_loss": (0, 100 * rate, math.inf),
        "gain": (-3 * abs(gain), 3 * abs(gain), 0.1 * abs(gain)),
        "offset": (-math.inf, math.inf, sample.size),
        "angles": (-MOST_TURN, MOST_TURN, 0.05),
    }
    limits = Ranges(*np.repeat(table, [1] * len(SHARED) + [columns] * len(PER_SENSOR), axis=0).T)
    for change in changes:
        places, (low, high, spread) = change.places(columns), wide[change.name]
        limits.lower[places] = np.minimum(low, limits.lower[places])
        limits.upper[places] = np.maximum(high, limits.upper[places])
        limits.spread[places] = np.maximum(spread, limits.spread[places])
    return limits


class Slopes(NamedTuple):
    """The modelled readings, and their derivatives: `common` by the unknowns of the sources and the shared
    constants, and `own` by the three constants of the reading's sensor.
    """

    readings: Reals
    common: Reals
    own: Reals


def slopes(sources: Reals, constants: Constants, times: Reals, cutoff: float) -> Slopes:
    """`sources` has the rows x, y, q, with positions in the unit disk."""
    (x, y, q), rate, plate = sources.T, constants.rate, constants.plate
    on, off = (times - constants.start) * rate, (times - constants.stop) * rate
    late = np.flatnonzero(off > 0)
    found = response(x + 1j * y, q, np.concatenate([on, off[late]]), constants.angles, plate, cutoff)
    each, by_loss, rising = (
        part[..., : len(on), :] for part in (found.sources, found.by_loss, found.by_time)
    )
    falling = np.zeros_like(rising)
    each[:, :, late] -= found.sources[:, :, len(on) :]
    by_loss[late] -= found.by_loss[len(on) :]
    falling[late] = found.by_time[len(on) :]
    value, by_x, by_y = each[:, 0], q[:, None, None] * each[:, 1], q[:, None, None] * each[:, 2]
    by_rate = on[:, None] * rising - np.maximum(off, 0)[:, None] * falling - plate.loss * by_loss
    shared = [by_rate / constants.diffusivity, -rate * rising, rate * falling, by_loss / rate]
    common = np.concatenate([np.stack([by_x, by_y, value], axis=1).reshape(-1, *rising.shape), shared])
    scale = float(constants.rig.reading_scale)
    clean, by_angle = scale * np.tensordot(q, value, 1), np.tensordot(y, by_x, 1) - np.tensordot(x, by_y, 1)
    own = np.stack([clean, np.ones_like(clean), scale * constants.gain * by_angle])
    return Slopes(constants.gain * clean + constants.offset, scale * constants.gain * common, own)


@dataclass(frozen=True, eq=False)
class Fit:
    """`sources` and `values` of the constants, and how they compare with a sample. The constants in `changes`
    may be outside their stated tolerances.
    """

    sample: Sample
    sources: Reals
    values: Reals
    changes: Changes = ()

    @property
    def positions(self) -> Complexes:
        """The positions in the user's units."""
        return np.asarray(self.sources[:, :2] @ [1, 1j] * float(self.sample.rig.disk_radius))

    def constants(self, whole: bool = False) -> Constants:
        """The constants for the sensors of the sample, or of the `whole` record."""
        sample, shared = self.sample, self.values[: len(SHARED)].tolist()
        own = self.values[len(SHARED) :].reshape(len(PER_SENSOR), -1)
        gain, offset, turns = own[:, sample.groups] if whole else own
        diffusivity, start, stop, loss = shared
        stop = math.inf if stop >= sample.record.times[-1] else max(start, stop)
        angles = turns + (sample.stated_angles if whole else sample.angles)
        return Constants(sample.rig, diffusivity, start, stop, loss, gain, offset, angles)

    def record_readings(self) -> Reals:
        """What the fit gives at every time and sensor of the record."""
        return self.constants(True).readings(self.positions, self.sources[:, 2], self.sample.record.times)

    @cached_property
    def slopes(self) -> Slopes:
        return slopes(self.sources, self.constants(), self.sample.times, self.sample.cutoff)

    @cached_property
    def residual(self) -> Reals:
        """The misfit of each reading, over its usual error."""
        return (self.sample.readings - self.slopes.readings) * self.sample.weights

    @property
    def cost(self) -> float:
        return float(np.sum(self.residual**2))

    @cached_property
    def equations(self) -> NormalEquations:
        """The normal equations for all unknowns, with no pull."""
        weights, residual = self.sample.weights, self.residual
        common, own, columns = self.slopes.common * weights, self.slopes.own * weights, weights.shape[1]
        flat = common.reshape(len(common), -1)
        mixed = (common.transpose(2, 0, 1) @ own.T).transpose(1, 2, 0).reshape(len(common), -1)
        blocks = np.einsum("atl,btl->alb", own, own)[..., None] * np.eye(columns)[:, None]
        gram = np.block([[flat @ flat.T, mixed], [mixed.T, blocks.reshape(3 * columns, -1)]])
        right = np.concatenate([flat @ residual.ravel(), (own * residual).sum(axis=1).ravel()])
        return NormalEquations(np.array(self.cost), gram, right)

    @property
    def unknowns(self) -> Reals:
        return np.concatenate([self.sources.ravel(), self.values])

    def at(self, unknowns: Reals) -> "Fit":
        size = self.sources.size
        return replace(self, sources=unknowns[:size].reshape(-1, 3), values=unknowns[size:])

    @cached_property
    def limits(self) -> Ranges:
        """The ranges of all unknowns."""
        free = (-math.inf, math.inf, 0, math.inf)
        pairs = zip(free, ranges(self.sample, self.changes), strict=True)
        return Ranges(*(np.concatenate([np.full(self.sources.size, a), b]) for a, b in pairs))

    @property
    def free(self) -> Indices:
        """The unknowns that may vary."""
        return np.flatnonzero(self.limits.upper > self.limits.lower)

    @property
    def spare(self) -> int:
        """How many more readings there are than unknowns."""
        return int(np.count_nonzero(self.sample.counts)) - len(self.free)

    def improved(self, steps: int = 40, edge: float = EDGE) -> "Fit":
        """The nearest least-squares fit, with the sources within the radius `edge`."""
        return self._descended(lambda fit: fit.equations, steps, edge, damping=1e-5)[0]

    def predicted(self, changes: Changes) -> tuple["Fit", float]:
        """The fit with these changes, and its cost, were the readings linear in the unknowns."""
        cost, gram, right = self.equations

        def linear(fit: Fit) -> NormalEquations:
            step = fit.unknowns - self.unknowns
            return NormalEquations(cost - step @ (2 * right - gram @ step), gram, right - gram @ step)

        return replace(self, changes=changes)._descended(linear, 4, math.inf, damping=1e-12)

    def _descended(
        self, equations: Callable[["Fit"], NormalEquations], steps: int, edge: float, damping: float
    ) -> tuple["Fit", float]:
        limits, free, size = self.limits, self.free, self.sources.size
        start, pull = np.clip(self.unknowns, limits.lower, limits.upper), limits.spread[free] ** -2.0
        tried: dict[bytes, tuple[Fit, float]] = {}

        def linearise(points: Reals) -> NormalEquations:
            unknowns, slack = start.copy(), limits.centre[free] - points[0]
            unknowns[free] = points[0]
            cost, gram, right = equations(fit := self.at(unknowns))
            tried[points[0].tobytes()] = fit, float(cost)
            gram = gram[np.ix_(free, free)] + np.diag(pull)
            _hold_at_edge(gram, right, fit.sources, edge)
            return NormalEquations(
                np.array([cost + pull @ slack**2]), gram[None], (right[free] + pull * slack)[None]
            )

        def inside(points: Reals) -> Reals:
            places = points[0, :size].reshape(-1, 3)[:, :2]
            places /= np.maximum(1, np.hypot(*places.T) / edge)[:, None]
            return points

        # A long step to a tiny diffusivity would switch the sources off, and leave no way back.
        lower = np.where(free == size, np.maximum(limits.lower[free], start[size] / 2), limits.lower[free])
        bounds = lower, limits.upper[free]
        points, _ = levenberg_marquardt(
            linearise,
            start[None, free],
            project=inside,
            bounds=bounds,
            steps=steps,
            tolerance=5e-4,
            damping=damping,
        )
        return tried[points[0].tobytes()]

    def standard_errors(self, factor: float = 1) -> Reals:
        """Those of all unknowns, if each reading has `factor` times its usual error."""
        free, errors = self.free, np.zeros(len(self.unknowns))
        gram = self.equations.gram[np.ix_(free, free)] + np.diag((factor / self.limits.spread[free]) ** 2)
        scales = 1 / np.sqrt(np.diag(gram) + 1e-200)
        inverse = np.linalg.inv(gram * np.outer(scales, scales) + 1e-13 * np.eye(len(free)))
        errors[free] = factor * scales * np.sqrt(np.abs(np.diag(inverse)))
        return errors

    def resampled(self) -> "Fit":
        """The same fit, on a sample that stands for the whole record, with its errors estimated afresh."""
        fit = self
        if not self.sample.whole:
            fit = replace(self, sample=self.sample.averaged(self.record_readings(), self.constants()))
        sample = fit.sample.reweighted(fit.sample.readings - fit.slopes.readings)
        return fit if sample is fit.sample else replace(fit, sample=sample)


def _hold_at_edge(gram: Reals, right: Reals, sources: Reals, edge: float) -> None:
    """Make a source that presses against the edge slide along it, so that steps for the others still help."""
    for index in np.flatnonzero(np.hypot(sources[:, 0], sources[:, 1]) > edge - 1e-9):
        place, outward = slice(3 * index, 3 * index + 2), sources[index, :2]
        if outward @ right[place] > 0:
            gram[place, place] += 10 * np.trace(gram[place, place]) * np.outer(outward, outward)


def first_fit(sample: Sample, positions: Complexes, strengths: Reals) -> Fit:
    """These sources, in the user's units, with every constant at the middle of its tolerance."""
    places = positions / float(sample.rig.disk_radius)
    places = places / np.maximum(1, np.abs(places) / EDGE)
    return Fit(sample, np.column_stack([places.real, places.imag, strengths]), ranges(sample).centre)
