"""The paper's recipe in double precision: sample each determinant on the contour, and add up its turns."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from verifier.base.budget import checkpoint
from verifier.problem.source import Source

Complexes = NDArray[np.complex128]

POINTS = 256
# Up to this order, elimination at every point is cheap enough to run even where it gives only noise.
_ALWAYS_UP_TO = 16
# A curve is smooth if its turn between neighbouring samples changes by less than this, in radians.
_SMOOTH = 0.1
# Turns of this size are too near to π to tell which way the curve went.
_JUMP = 2.0


def approx_nodes(sources: Sequence[Source]) -> Complexes:
    """λ_j = conj(p_j)."""
    positions = [source.position for source in sources]
    angles = np.array([2 * math.pi * float(p.turn) + float(p.radians) for p in positions])
    points = np.array([complex(p.re, p.im) for p in positions]) * np.exp(1j * angles)
    return np.asarray(points.conj(), dtype=np.complex128)


def approx_moments(sources: Sequence[Source], s: Complexes, count: int) -> Complexes:
    """M_n(s) for n < count along the last axis, for |s| below the first pole."""
    nodes = approx_nodes(sources)
    weights = np.array([float(source.q) for source in sources]) / (-2 * math.pi)
    n, k = np.arange(count), np.arange(1, 16)[:, None]
    terms = np.vstack([np.ones(count), np.cumprod(1 / (4 * k * (n + k)), axis=0)])
    sums = (np.abs(nodes) ** (2 * np.arange(16)[:, None]) * weights) @ nodes[:, None] ** n
    steps = np.vander(s, 16, increasing=True)
    return np.asarray((steps @ (terms * sums)) / (steps @ terms), dtype=np.complex128)


def approx_counts(moments: Complexes, top: int) -> list[int | None]:
    """The winding number of each sampled determinant of order 1 … top; None where a sample is zero."""
    return [_count(_phases(moments, m)) for m in range(1, top + 1)]


def _phases(moments: Complexes, order: int) -> Complexes:
    """The direction of the determinant at each sample, by elimination with pivoting."""
    indices = np.add.outer(np.arange(order), np.arange(order))
    phases = []
    for block in np.array_split(moments, min(len(moments), 1 + order * order // 2000)):
        checkpoint()
        phases.append(np.linalg.slogdet(block[:, indices])[0])
    return np.concatenate(phases)


def _count(phase: Complexes) -> int | None:
    usable = np.all(np.isfinite(phase) & (phase != 0))
    return round(np.angle(np.roll(phase, -1) / phase).sum() / (2 * math.pi)) if usable else None


def _turns_by_recurrence(moments: Complexes, top: int) -> NDArray[np.float64]:
    """Row m − 1 holds the turns of Δ_m from each sample to the next, from Chebyshev's recurrence."""
    row = np.ascontiguousarray(moments.T)
    previous, pivots, last_pivot, last_slope = np.zeros_like(row), [row[0]], 1, 0
    for _ in range(top - 1):
        checkpoint()
        slope = row[1] / row[0]
        following = row[2:] - (slope - last_slope) * row[1:-1] - row[0] / last_pivot * previous[2 : len(row)]
        row, previous, last_pivot, last_slope = following, row, row[0], slope
        pivots.append(row[0])
    closed = np.concatenate([pivots, [pivot[:1] for pivot in pivots]], axis=1)
    return np.cumsum(np.angle(closed[:, 1:] / closed[:, :-1]), axis=0)


def _is_noise(moments: Complexes, order: int) -> bool:
    """Whether the determinant jumps about too much to be followed, on a few neighbouring samples."""
    phase = _phases(moments[POINTS // 3 :][:8], order)
    return not np.abs(np.angle(phase[1:] / phase[:-1])).max() < _JUMP


def sampled_moments(sources: Sequence[Source], radius: float, top: int) -> Complexes:
    """The moments of the determinants up to this order, at POINTS even points of the contour."""
    return approx_moments(sources, radius * np.exp(2j * math.pi / POINTS * np.arange(POINTS)), 2 * top - 1)


def sampled_counts(sources: Sequence[Source], radius: float, top: int) -> list[int | None]:
    """The counts from POINTS samples of the contour. They prove nothing.

    One recurrence gives all orders. Where its curve is not smooth, elimination takes over, which is more
    accurate. A high order at which that too gives noise is beyond double precision, and gets None.
    """
    with np.errstate(all="ignore"):
        moments = sampled_moments(sources, radius, top)
        turns = _turns_by_recurrence(moments, top)
        smooth = np.abs(np.diff(turns)).max(axis=1) < _SMOOTH
        totals = (turns.sum(axis=1) / (2 * math.pi)).tolist()
        counts: list[int | None] = []
        for m, total in enumerate(totals, 1):
            if smooth[m - 1]:
                counts.append(round(total))
            elif m > _ALWAYS_UP_TO and (_given_up(counts, len(sources)) or _is_noise(moments, m)):
                counts.append(None)
            else:
                counts.append(_count(_phases(moments, m)))
        return counts


def _given_up(counts: list[int | None], sources: int) -> bool:
    """Whether the last orders had no count, for longer than a symmetry of the sources would explain."""
    run = sources + 3
    return counts[-run:] == [None] * run
