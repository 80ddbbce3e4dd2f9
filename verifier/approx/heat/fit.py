"""A least-squares fit held against every reading of a record. It is an estimate, and proves nothing."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from verifier.approx.heat.constants import Constants, sensor_angles
from verifier.approx.heat.flux import Indices, Reals
from verifier.approx.heat.regression import Fit, slopes
from verifier.approx.heat.scores import SPARE, correlation, is_white, within_errors
from verifier.base.budget import checkpoint
from verifier.base.pickling import stored
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record
from verifier.problem.rig import Rig
from verifier.problem.units import UNIT_DISK, Units

# The witness is sought among so many of the worst readings, in rows that hold about the second number.
_WORST, _SEARCHED = 1000, 40_000


@stored
class Witness(NamedTuple):
    """A few readings, and weights on them that a small change of the sources or the rig hardly moves."""

    rows: Indices
    columns: Indices
    weights: Reals


@stored
@dataclass(frozen=True)
class SeriesFit:
    """The least-squares sources and their misfit, which is largest at `worst_time` and `worst_sensor`.

    `errors` has the standard errors of x, y and q for each source, and `scatter` the root-mean-square misfit
    of each sensor. `floor` is about the least largest misfit of any sources near these, and `witness` shows
    it. `constants` are the rig's, as fitted, with each angle counted from the stated one. The misfit is
    `within_errors` if the stated errors can account for its size. `correlation` is that of the misfit from
    row to row, or None if it looks like independent noise. All is in the user's `units`.
    """

    positions: tuple[complex, ...]
    strengths: tuple[float, ...]
    rms: float
    largest: float
    worst_time: float
    worst_sensor: int
    floor: float
    errors: tuple[tuple[float, float, float], ...] = ()
    units: Units = UNIT_DISK
    scatter: Reals | None = field(default=None, compare=False, repr=False)
    witness: Witness | None = field(default=None, compare=False, repr=False)
    constants: Constants | None = field(default=None, compare=False, repr=False)
    within_errors: bool = True
    correlation: float | None = None

    def readings(self, flux: Record) -> Reals:
        """What these sources give at the times and sensors of `flux`."""
        angles = sensor_angles(flux)
        constants = self.constants or Constants.nominal(Rig.of(self.units), 0 * angles)
        if len(constants.angles) != flux.sensors:
            usual = Constants.nominal(constants.rig, 0 * angles)
            constants = replace(constants, gain=usual.gain, offset=usual.offset, angles=usual.angles)
        placed = replace(constants, angles=angles + constants.angles)
        return placed.readings(np.array(self.positions), np.array(self.strengths), flux.times)


def summary(fit: Fit) -> SeriesFit:
    """Compare a fit with every reading."""
    record, constants = fit.sample.record, fit.constants(whole=True)
    present = ~np.isnan(record.readings)
    misfit = np.where(present, record.readings - fit.record_readings(), 0)
    sizes, counts = np.abs(misfit), np.count_nonzero(present, axis=0)
    row, sensor = divmod(int(sizes.argmax()), record.sensors)
    unit = sizes[row, sensor] or 1.0
    squares, (floor, witness) = np.sum((misfit / unit) ** 2, axis=0), _witness(fit, misfit / unit)
    errors = standard_errors(fit)[: fit.sources.size].reshape(-1, 3)
    errors[:, :2] *= float(fit.sample.rig.disk_radius)
    if not (np.isfinite(errors).all() and np.isfinite(squares).all() and np.isfinite(floor)):
        raise FloatingPointError("the fit is not finite")
    order, scatter = np.argsort(fit.positions), unit * np.sqrt(squares / np.maximum(1, counts))
    likely = likely_errors(record, fit.sample.bounds)
    return SeriesFit(
        positions=tuple(fit.positions[order].tolist()),
        strengths=tuple(fit.sources[order, 2].tolist()),
        rms=float(unit * np.sqrt(squares.sum() / counts.sum())),
        largest=float(sizes[row, sensor]),
        worst_time=float(record.times[row]),
        worst_sensor=sensor,
        floor=float(unit * floor),
        errors=tuple((x, y, q) for x, y, q in errors[order].tolist()),
        units=fit.sample.rig.units,
        scatter=scatter,
        witness=witness,
        constants=replace(constants, angles=constants.angles - fit.sample.stated_angles),
        within_errors=within_errors(fit) and bool(np.linalg.norm(scatter) <= np.linalg.norm(likely)),
        correlation=correlation(fit) if fit.spare >= SPARE and not is_white(fit) else None,
    )


def likely_errors(record: Record, bounds: Bounds) -> Reals:
    """The largest root-mean-square misfit that the stated errors are likely to give each sensor."""
    counts = np.maximum(1, np.count_nonzero(~np.isnan(record.readings), axis=0))
    unstated = np.inf if bounds.sigma == "auto" else 0
    deviations = np.array(bounds.deviations(record.sensors) or unstated, dtype=float)
    return np.asarray(deviations * (1 + 4 / np.sqrt(counts)) + 1.5 * float(bounds.noise))


def standard_errors(fit: Fit) -> Reals:
    """For independent errors as large as the misfit, or as stated if too few readings show its size."""
    return fit.standard_errors(np.sqrt(fit.cost / fit.spare) if fit.spare >= SPARE else 1)


def _witness(fit: Fit, misfit: Reals) -> tuple[float, Witness | None]:
    """About the least largest misfit of the linearised fit, and the few readings that hold it up.

    By duality it is the greatest c·misfit with c·slopes = 0 and Σ|c| = 1. The worst readings are enough.
    """
    from scipy.optimize import linprog

    checkpoint()
    record, sizes = fit.sample.record, np.abs(misfit)
    rows = np.sort(np.argsort(sizes.max(axis=1))[-min(_WORST, max(12, _SEARCHED // record.sensors)) :])
    chosen = np.argsort(sizes[rows].ravel())[-_WORST:]
    places, columns = np.divmod(chosen[~np.isnan(record.readings[rows].ravel()[chosen])], record.sensors)
    found = slopes(fit.sources, fit.constants(whole=True), record.times[rows], fit.sample.cutoff)
    owners = fit.sample.groups[columns] == np.arange(len(fit.sample.columns))[:, None]
    own = (found.own[:, None, places, columns] * owners).reshape(-1, len(places))
    jacobian = np.vstack([found.common[:, places, columns], own])[fit.free]
    jacobian = jacobian[jacobian.any(axis=1)]
    basis, values = np.linalg.qr(jacobian.T)[0].T, misfit[rows[places], columns]
    equations = np.vstack([np.hstack([basis, -basis]), np.ones(2 * len(values))])
    total = np.eye(len(equations))[-1]
    best = linprog(np.r_[-values, values], A_eq=equations, b_eq=total, options={"presolve": False}).x
    if best is None:
        return 0.0, None
    weights = best[: len(values)] - best[len(values) :]
    used = weights != 0
    return float(weights @ values), Witness(rows[places[used]], columns[used], weights[used])
