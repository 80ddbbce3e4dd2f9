"""Where to cut a box that its Chebyshev model does not decide. It only proposes: both sides are tested."""

import math
from typing import NamedTuple

import numpy as np

from verifier.sets.chebyshev.winding import SPARE, Winding

# A slice is cut off if it is at least this share of the box. Otherwise the box is halved.
_WORTH_CUTTING = 0.22
_WINDOW = 0.06


class Cut(NamedTuple):
    """Cut a variable somewhere between these shares of its range."""

    variable: int
    low: float
    high: float


def clearance(test: Winding) -> float:
    """The least ratio of the value at the centre to the variation. The box is decided a little above 1."""
    return float(_ratios(test).min())


def _ratios(test: Winding) -> np.ndarray:
    return np.asarray(test.along.reshape(*test.spreads.shape, -1)[:, :, 0] / test.spreads)


def influences(test: Winding) -> list[float]:
    """How much of the variation on the worst arc each variable of the model causes."""
    terms = np.abs(test.along[np.unravel_index(_ratios(test).argmin(), test.spreads.shape)])
    return [float((terms * degrees).sum()) for degrees in np.indices(terms.shape, sparse=True, dtype=float)]


def decidable_slice(test: Winding) -> Cut | None:
    """The cut that splits off the largest slice on which the linear terms keep every arc in its half-plane.

    Like a contractor, this fits the open boxes to a curve of failures, which then needs few of them.
    """
    count, best, widest = test.along.ndim - 2, None, _WORTH_CUTTING
    terms = test.along.reshape(*test.spreads.shape, -1)
    for variable in range(count - 1):
        if test.along.shape[2 + variable] == 1:
            continue
        centres, slopes = terms[:, :, 0], terms[:, :, math.prod(test.along.shape[3 + variable :])] + 0.5
        # Each arc needs slope·t ≥ lack.
        lack = test.spreads * (1 + 1 / SPARE) - np.abs(slopes) - centres
        limits = lack / slopes
        low, high = limits[slopes > 0].max(initial=-1), limits[slopes < 0].min(initial=1)
        if (width := (high - low) / 2) > widest and (low == -1) != (high == 1):
            start = width - _WINDOW if low == -1 else 1 - width
            best, widest = Cut(variable, start, start + _WINDOW), width
    return best
