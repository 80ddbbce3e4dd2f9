"""Each sensor's standard deviation, from the part of its readings that no average sees.

That part is the residual from a fixed subspace, which holds the averages and the likely shapes of the signal.
So it is independent of the averages, and by Anderson's inequality any signal in it can only make it larger.
"""

from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Balls, Indices
from verifier.arithmetic.rounding import Reals, down, inflate
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError, quote
from verifier.measurement.grouping import Grouping, evenly, since
from verifier.measurement.shared_constants import SharedConstants
from verifier.problem.record import Record

_MOST_ROWS, _LEAST_FREEDOM = 600, 4
_SHAPES = 10
_RATES = np.geomspace(1, 1000, 40)


class Residuals(NamedTuple):
    """For each column in use, bounds on the root mean square of its residual, and its degrees of freedom."""

    low: Reals
    high: Reals
    freedoms: tuple[int, ...]


def residuals(record: Record, grouping: Grouping, constants: SharedConstants) -> Residuals:
    rows = np.concatenate(grouping.spans)
    spans = np.repeat(np.arange(len(grouping.spans)), [len(span) for span in grouping.spans])
    ages = [
        since(record, constants.interval(name).midpoint, constants.rate.midpoint).mid
        for name in constants.switches
    ]
    found = []
    for column in grouping.columns.tolist():
        checkpoint()
        used = np.flatnonzero(~np.isnan(record.readings[rows, column]))
        used = used[evenly(len(used), _MOST_ROWS)]
        basis = _basis(spans[used], [age[rows[used]] for age in ages])
        if (freedom := len(used) - basis.shape[1]) < _LEAST_FREEDOM:
            raise UndecidedError(
                f"sensor {quote(record.names[column])} has too few readings to bound its noise. Give "
                "--sigma a number, or record at least 50 rows after the start"
            )
        low, high = _distance(Balls.typed(record.readings[rows[used], column], record.reading_type), basis)
        found.append((down(np.sqrt(down(low / freedom).clip(0))), inflate(np.sqrt(high / freedom)), freedom))
    lows, highs, freedoms = zip(*found, strict=True)
    return Residuals(np.array(lows), np.array(highs), freedoms)


def _basis(spans: Indices, ages: list[Reals]) -> Reals:
    """Nearly orthonormal columns: one that is constant on each span, and then the shapes of a transient."""
    steps = 1.0 * (spans[:, None] == np.unique(spans))
    steps /= np.sqrt(steps.sum(axis=0))
    after = [np.maximum(0, age)[:, None] for age in ages]
    shapes = np.hstack([np.hstack([age / (1 + age.max()), np.expm1(-age * _RATES)]) for age in after])
    left, sizes, _ = np.linalg.svd(shapes - steps @ (steps.T @ shapes), full_matrices=False)
    kept = min(_SHAPES * len(ages), (len(spans) - steps.shape[1]) // 3, int(np.count_nonzero(sizes > 1e-9)))
    return np.hstack([steps, left[:, :kept]])


def _distance(values: Balls, basis: Reals) -> tuple[float, float]:
    """Bounds on the squared distance of the values from the span of the columns X.

    For any r = values − X·a, it is ‖r‖² less the squared projection of r, which is at most 2‖Xᵀr‖² if no
    eigenvalue of XᵀX is below a half.
    """
    if not (Balls.exact(basis.T) @ basis - np.eye(basis.shape[1])).size.sum(axis=1).max() < 0.49:
        raise UndecidedError("the noise could not be told from the signal")
    rest = values - Balls.exact(basis) @ np.linalg.lstsq(basis, values.mid, rcond=None)[0]
    along, square = basis.T @ rest, rest @ rest
    return float((square - 2 * (along @ along)).lower), float(square.upper)
