"""The model of a whole record: its averages, scaled by their errors and reduced to a few combinations."""

import math
from fractions import Fraction

import numpy as np

from verifier.arithmetic.arrays import Balls, Indices, Reals, above, inflate, norm
from verifier.arithmetic.balls import ball
from verifier.arithmetic.boxes import scattered
from verifier.arithmetic.taylor_models import Polynomials
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.measurement.averages import Averages, Grouping, Series
from verifier.measurement.events import vector_size
from verifier.measurement.reduced_record import Noise, ReducedRecord
from verifier.measurement.sensors import radians
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record
from verifier.problem.rig import Rig

_FEWEST, _MOST = 12, 120
_SAMPLES = 400
_DEGREE = 7
# A combination is kept if all the strength allowed would typically move it by this share of the noise.
_FELT = 0.02
# About the quantile, and about what rounding costs. They only set the scale of each average.
_TYPICAL_QUANTILE, _ROUNDING = 8, 1e-11
# Small terms of the kernel are dropped, until they add up to this share of the noise.
_DROPPED = 0.005


class Reduction:
    def __init__(self, record: Record, rig: Rig, bounds: Bounds) -> None:
        self.stated = record, bounds, rig.units

    def record(self) -> ReducedRecord:
        return whole_record(Series(*self.stated))

    def single_readings(self, rows: Indices, columns: Indices, dual: Reals) -> ReducedRecord:
        return single_readings(Series(*self.stated), rows, columns, dual)


def whole_record(series: Series) -> ReducedRecord:
    """A model that holds for all sources within the bounds, with the stated confidence if there is one.

    The combinations are chosen without a look at the readings, so one event covers all that is later
    chosen from them.
    """
    averages = series.averages(series.grouping())
    random, bounded = _errors(series, averages, 0)
    scales = _TYPICAL_QUANTILE * random + math.sqrt(len(random)) * (bounded + _ROUNDING)
    rows = attempt(lambda: _leading(averages, scales), None)
    checkpoint()
    if rows is None or not np.isfinite(rows).all():
        rows = np.eye(len(scales))[:: -(-len(scales) // _MOST)]
    return _reduced(series, averages, rows, scales, _DROPPED)


def _leading(averages: Averages, scales: Reals) -> Reals:
    """About the leading left singular vectors of the scaled kernel, over points all over the disc."""
    kernel, values = averages.kernel.mid / scales[:, None], averages.modes.approx(scattered(_SAMPLES))
    samples = kernel.real @ values.real - kernel.imag @ values.imag
    if len(samples) <= _SAMPLES / 2:
        left, sizes, _ = np.linalg.svd(samples, full_matrices=False)
    else:
        squares, right = np.linalg.eigh(samples.T @ samples)
        left, sizes = samples @ right[:, : -_MOST - 1 : -1], np.sqrt(np.abs(squares[::-1]))
    felt = np.count_nonzero(sizes > _FELT * math.sqrt(_SAMPLES))
    count = min(_MOST, max(_FEWEST, felt), max(1, np.count_nonzero(sizes > 1e-7 * sizes[0])))
    return np.asarray(np.linalg.qr(left[:, :count])[0].T)


def single_readings(series: Series, rows: Indices, columns: Indices, weights: Reals) -> ReducedRecord:
    """The model of one combination of readings. It may be fitted to them, so no error may be random."""
    if series.bounds.sigma is not None:
        raise UndecidedError("single readings have no bound under Gaussian noise")
    usable = series.times.lower[rows] >= series.earliest
    rows, columns, weights = rows[usable], columns[usable], weights[usable]
    (times, down), (sensors, across) = (np.unique(index, return_inverse=True) for index in (rows, columns))
    table = np.zeros((len(times), len(sensors)))
    table[down, across] = weights / np.abs(weights).max()
    averages = series.averages(Grouping(list(times[:, None]), sensors, np.arange(len(sensors))))
    combination = table[~np.isnan(series.flux.readings[np.ix_(times, sensors)])]
    return _reduced(series, averages, combination[None], np.ones(len(combination)), 0)


def _errors(series: Series, averages: Averages, rounding: Reals | float) -> tuple[Reals, Reals]:
    """Bounds on the standard deviation and on the other error of each average."""
    bounds = series.bounds
    sigma, noise = (
        above(ball((e or Fraction(0)) / bounds.max_total_strength)) for e in (bounds.sigma, bounds.noise)
    )
    return inflate(sigma / np.sqrt(averages.counts)), inflate(noise + averages.tails + rounding)


def _reduced(
    series: Series, averages: Averages, rows: Reals, scales: Reals, dropping: float
) -> ReducedRecord:
    """The model of the combinations rows·(averages/scales), for any rows and positive scales.

    If the errors are partly Gaussian, both must have been chosen without a look at the readings.
    """
    bounds = series.bounds
    random, bounded = _errors(series, averages, averages.values.rad)
    quantile = 0.0 if bounds.confidence is None else vector_size(len(rows), bounds.confidence)
    gain = float(inflate(np.sqrt((Balls.exact(rows) @ rows.T).size.sum(axis=1).max())))
    factors = 1 / scales
    factors /= Noise(rows, gain, quantile * random * factors, bounded * factors, 0).radius
    data = rows @ (Balls.exact(averages.values.mid) * factors)
    kernel, dropped = _polynomials((Balls.exact(rows) * factors) @ averages.kernel, averages, dropping)
    floor = float(inflate(norm(data.rad) + dropped))
    noise = Noise(rows, gain, inflate(quantile * random * factors), inflate(bounded * factors), floor)
    if not (norm(data.mid) < 1e100 and noise.radius < 1e100):
        raise UndecidedError("the readings and the bounds are too far apart in size to be compared")
    sway = averages.sway
    return ReducedRecord(
        data.mid,
        kernel,
        noise,
        None if sway is None else lambda boxes: inflate(sway(boxes) * factors),
        averages.rho * series.units.disk_radius,
        bounds.max_total_strength,
        radians(series.flux.angle_error, series.flux.unit),
    )


def _polynomials(combinations: Balls, averages: Averages, dropping: float) -> tuple[Polynomials, float]:
    """Sum the modes of each order. Gives exact coefficients, and a bound on the norm of what they omit."""
    table = averages.modes
    orders = []
    for order in range(table.orders.max() + 1):
        checkpoint()
        chosen = np.flatnonzero(table.orders == order)
        orders.append((combinations[:, chosen] @ table.profiles[chosen])[:, None])
    terms = Balls.joined(orders, axis=1)
    sizes = norm(terms.mid, 0)
    ranked = np.sort(sizes.ravel())
    kept = sizes >= ranked[min(len(ranked) - 1, int(np.searchsorted(np.cumsum(ranked), dropping)))]
    n, m = (int(index.max(initial=0)) + 1 for index in np.nonzero(kept))
    dropped = inflate(sizes[~kept].sum() + norm(terms.rad, 0).sum())
    return Polynomials(Balls.exact(np.where(kept, terms.mid, 0)[None, :, :n, :m]), _DEGREE), float(dropped)
