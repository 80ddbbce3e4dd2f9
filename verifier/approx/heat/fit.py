"""Fitting sources to the whole time series, in double precision. It gives an estimate, and proves nothing."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from verifier.approx.heat.flux import Complexes, Reals, Sensors, first_radians, heat_flux
from verifier.base.budget import checkpoint
from verifier.base.pickling import stored
from verifier.problem.record import Record
from verifier.problem.units import Units

Indices = NDArray[np.intp]

_SAMPLE = 20_000
_BLOCK = 250_000
# The slopes at all readings are used only if there are no more readings times sources than this.
_MOST_WORK = 5_000_000
_NEWTON_STEPS = 12
_WORST = 1000
# The misfit shows the size of the errors only if there are so many more readings than unknowns.
_SPARE = 10
_EDGE = 0.999


@stored
class Witness(NamedTuple):
    """A few readings, and weights on them that a small change of the sources hardly moves."""

    rows: Indices
    columns: Indices
    weights: Reals


@stored
@dataclass(frozen=True)
class SeriesFit:
    """The least-squares sources and their misfit, which is largest at `worst_time` and `worst_sensor`.

    `errors` has the standard errors of x, y and q for each source, and `scatter` the root-mean-square misfit
    of each sensor. `floor` is about the least largest misfit of any sources near these, and `witness` shows
    it. All is in the user's `units`.
    """

    positions: tuple[complex, ...]
    strengths: tuple[float, ...]
    rms: float
    largest: float
    worst_time: float
    worst_sensor: int
    floor: float
    errors: tuple[tuple[float, float, float], ...] = ()
    units: Units = field(default_factory=Units)
    scatter: Reals | None = field(default=None, compare=False, repr=False)
    witness: Witness | None = field(default=None, compare=False, repr=False)

    def readings(self, flux: Record) -> Reals:
        """What these sources give at the times and sensors of `flux`."""
        sensors, turn = _frame(flux)
        positions = np.array(self.positions) / (turn * float(self.units.disk_radius))
        values = heat_flux(positions, np.array(self.strengths), self.units.times(flux), sensors)
        return values / float(self.units.gain)


def spread_rows(times: Reals, most: int) -> Indices:
    """Up to `most` rows with the first and the last: half evenly spaced, half crowded at early times."""
    if len(times) <= most:
        return np.arange(len(times))
    early = np.searchsorted(times, 3 * np.linspace(0, 1, most // 2 + 1)[1:] ** 2).clip(max=len(times) - 1)
    return np.union1d(early, np.linspace(0, len(times) - 1, most // 2).astype(np.intp))


def _frame(flux: Record) -> tuple[Sensors, complex]:
    """The sensors as `heat_flux` takes them, and the turn from its frame to the user's."""
    if flux.even:
        return flux.sensors, complex(np.exp(1j * first_radians(flux)))
    return np.array([float(direction) for direction in flux.directions]), 1


class _Record(NamedTuple):
    """Readings of the unit disk. Sources are rows of x, y and q. A missing reading has no misfit or slope."""

    times: Reals
    data: Reals
    sensors: Sensors

    def taken(self, rows: Indices | slice) -> "_Record":
        return _Record(self.times[rows], self.data[rows], self.sensors)

    def blocks(self) -> Iterator["_Record"]:
        step = max(1, _BLOCK // self.data.shape[1])
        return (self.taken(slice(start, start + step)) for start in range(0, len(self.times), step))

    def misfit(self, sources: Reals) -> Reals:
        checkpoint()
        model = heat_flux(sources[:, 0] + 1j * sources[:, 1], sources[:, 2], self.times, self.sensors)
        return np.where(np.isnan(self.data), 0, self.data - model)

    def slopes(self, sources: Reals) -> Reals:
        """Derivatives by x, y and q of each source in turn, from forward differences."""
        columns = []
        for x, y, strength in sources:
            checkpoint()
            step = 1e-6 * (1 - abs(x + 1j * y))
            here, across, up = (
                heat_flux(np.array([x + 1j * y + shift]), np.ones(1), self.times, self.sensors).ravel()
                for shift in (0, step, 1j * step)
            )
            columns += [strength * (across - here) / step, strength * (up - here) / step, here]
        return np.asarray(np.column_stack(columns) * ~np.isnan(self.data).reshape(-1, 1))

    def normal(self, sources: Reals) -> tuple[Reals, Reals]:
        """The inverse of the normal matrix, and the Gauss–Newton step."""
        gram, right = np.zeros((sources.size, sources.size)), np.zeros(sources.size)
        for block in self.blocks():
            slopes = block.slopes(sources)
            gram, right = gram + slopes.T @ slopes, right + slopes.T @ block.misfit(sources).ravel()
        scales = np.outer(*[1 / np.sqrt(np.diag(gram) + 1e-200)] * 2)
        inverse = np.linalg.inv(gram * scales + 1e-13 * np.eye(len(gram))) * scales
        return inverse, (inverse @ right).reshape(-1, 3)

    def improved(self, sources: Reals, steps: int) -> tuple[Reals, Reals]:
        """Gauss–Newton steps, shortened until they help; and the inverse of the last normal matrix."""
        cost = np.sum(self.misfit(sources) ** 2)
        for _ in range(steps):
            inverse, change = self.normal(sources)
            errors = np.sqrt(np.diag(inverse) * cost / self.data.size)
            trials = (_inside(sources + share * change) for share in (1, 0.5, 0.2, 0.05))
            better = next(
                (pair for s in trials if (pair := (s, np.sum(self.misfit(s) ** 2)))[1] < cost), None
            )
            sources, cost = better or (sources, cost)
            if better is None or (np.abs(change.ravel()) < 2 * errors).all():
                break
        return sources, inverse


def _inside(sources: Reals) -> Reals:
    excess = np.maximum(1, np.hypot(sources[:, 0], sources[:, 1]) / _EDGE)
    return np.column_stack([sources[:, :2] / excess[:, None], sources[:, 2]])


def fit_series(flux: Record, units: Units, positions: Complexes, strengths: Reals, sigma: float) -> SeriesFit:
    """Improve these sources, and compare them with every reading.

    The standard errors are for independent errors as large as the misfit, or as `sigma` if too few readings
    are left over to show that.
    """
    sensors, turn = _frame(flux)
    data, length = units.readings(flux), float(units.disk_radius)
    scale = np.nanmax(np.abs(data)) or 1.0
    whole, start = _Record(units.times(flux), data / scale, sensors), positions / (turn * length)
    rows = spread_rows(whole.times, most := max(6, _SAMPLE // flux.sensors))
    sources = _inside(np.column_stack([start.real, start.imag, strengths / scale]))
    sources, inverse = whole.taken(rows).improved(sources, _NEWTON_STEPS)
    if len(rows) < len(data) and data.size * len(sources) <= _MOST_WORK:
        sources, inverse = whole.improved(sources, 1)
    misfit, unit, counts = whole.misfit(sources), scale / length, np.count_nonzero(~np.isnan(data), axis=0)
    sizes, spare = np.abs(misfit), counts.sum() - sources.size
    rows = np.union1d(rows, np.argsort(sizes.max(axis=1))[-most:])
    floor, witness = _witness(whole.taken(rows).slopes(sources), misfit[rows], rows)
    deviation = np.sqrt(np.sum(misfit**2) / spare) if spare >= _SPARE else sigma / unit
    rotation = [[turn.real * length, -turn.imag * length, 0], [turn.imag * length, turn.real * length, 0]]
    change = np.kron(np.eye(len(sources)), [*rotation, [0, 0, scale]])
    errors = deviation * np.sqrt(np.abs(np.diag(change @ inverse @ change.T)))
    if not (np.isfinite(errors).all() and np.isfinite(misfit).all() and np.isfinite(floor)):
        raise FloatingPointError("the fit is not finite")
    found = np.column_stack([(change @ sources.ravel()).reshape(-1, 3), errors.reshape(-1, 3)])
    row, sensor = divmod(int(sizes.argmax()), flux.sensors)
    ordered = sorted(found.tolist())
    return SeriesFit(
        positions=tuple(complex(x, y) for x, y, *_ in ordered),
        strengths=tuple(source[2] for source in ordered),
        rms=float(unit * np.sqrt(np.sum(misfit**2) / counts.sum())),
        largest=float(unit * sizes[row, sensor]),
        worst_time=float(flux.times[row]),
        worst_sensor=sensor,
        floor=float(unit * floor),
        errors=tuple((x, y, q) for *_, x, y, q in ordered),
        units=units,
        scatter=unit * np.sqrt(np.sum(misfit**2, axis=0) / np.maximum(1, counts)),
        witness=witness,
    )


def _witness(slopes: Reals, misfit: Reals, rows: Indices) -> tuple[float, Witness | None]:
    """About the least largest misfit of the linearised fit, and the few readings that hold it up.

    By duality it is the greatest c·misfit with c·slopes = 0 and Σ|c| = 1. The worst readings are enough.
    """
    from scipy.optimize import linprog

    checkpoint()
    chosen = np.argsort(np.abs(misfit.ravel()))[-_WORST:]
    basis, values = np.linalg.qr(slopes[chosen])[0].T, misfit.ravel()[chosen]
    gains = np.r_[values, -values] / (np.abs(values).max() or 1)
    equations = np.vstack([np.hstack([basis, -basis]), np.ones(len(gains))])
    best = linprog(-gains, A_eq=equations, b_eq=np.eye(len(equations))[-1], options={"presolve": False}).x
    if best is None:
        return 0.0, None
    weights = best[: len(values)] - best[len(values) :]
    places, columns = np.divmod(chosen[weights != 0], misfit.shape[1])
    return float(weights @ values), Witness(rows[places], columns, weights[weights != 0])
