"""The paper's contour count from a time series, with the tail term that it needs. It is only an estimate."""

import math
from typing import NamedTuple

import numpy as np

from verifier.approx.count import POINTS, approx_counts
from verifier.approx.heat.flux import SETTLED, Complexes, unit_roots
from verifier.base.pickling import stored
from verifier.problem.record import Record

# The paper's radius, and then wider ones, in case errors have moved the zero of Δ_{N+1} out of it.
_RADII = (0.1, 0.2, 0.4, 0.8)
_MAX_ROWS = 4000


@stored
class ContourEstimate(NamedTuple):
    """min{m : count > 0} − 1, from the counts of orders 1, 2, … on |s| = radius."""

    sources: int
    radius: float
    counts: tuple[int, ...]


def contour_estimate(flux: Record, max_order: int) -> ContourEstimate | None:
    """The estimate on the first contour that has a zero inside; None if there is none, or too few rows."""
    top = min(max_order, (flux.sensors + 3) // 4)
    if np.count_nonzero((flux.times > 0) & (flux.times <= SETTLED)) < 3:
        return None
    for radius in _RADII:
        s = radius * unit_roots(POINTS)
        with np.errstate(all="ignore"):
            counts = approx_counts(transformed_moments(flux, s, 2 * top - 1), top)
        for order, count in enumerate(counts):
            if count is None or count < 0:
                break
            if count > 0:
                return ContourEstimate(order, radius, (*[0] * order, count))
    return None


def transformed_moments(flux: Record, s: Complexes, count: int) -> Complexes:
    """The modes of s∫₀ᵀ e^{−st} f dt + e^{−sT} f(T), which is ∫₀ᵀ e^{−st} df, with f linear between rows.

    Rows after the flux has settled are left out, as e^{−st} would only magnify their noise.
    """
    start, stop = np.searchsorted(flux.times, [0, SETTLED], side="right")
    # If the rows are too many, those that are kept are closer together at early times.
    thinned = np.unique(((stop - start - 1) * np.linspace(0, 1, _MAX_ROWS) ** 1.5).astype(np.intp))
    rows = start + (np.arange(stop - start) if stop - start <= _MAX_ROWS else thinned)
    times = np.concatenate([[0], flux.times[rows]])
    modes = np.fft.rfft(flux.readings[rows], axis=1, norm="forward")[:, :count]
    half = np.outer(s, np.diff(times)) / 2
    means = np.exp(-np.outer(s, times[:-1]) - half) * np.sinc(1j * half / math.pi)
    return np.asarray(means @ np.diff(modes, axis=0, prepend=0), dtype=np.complex128)
