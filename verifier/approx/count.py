"""The paper's recipe in double precision: sample each determinant on the contour, and add up its turns."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from verifier.base.budget import checkpoint
from verifier.exact.source import Source

POINTS = 256


def approx_nodes(sources: Sequence[Source]) -> NDArray[np.complex128]:
    """λ_j = conj(p_j)."""
    positions = [source.position for source in sources]
    angles = np.array([2 * math.pi * float(p.turn) + float(p.radians) for p in positions])
    points = np.array([complex(p.re, p.im) for p in positions]) * np.exp(1j * angles)
    return np.asarray(points.conj(), dtype=np.complex128)


def approx_moments(
    sources: Sequence[Source], s: NDArray[np.complex128], count: int
) -> NDArray[np.complex128]:
    """M_n(s) for n < count along the last axis, for |s| below the first pole."""
    nodes = approx_nodes(sources)
    weights = np.array([float(source.q) for source in sources]) / (-2 * math.pi)
    n, k = np.arange(count), np.arange(1, 16)[:, None]
    terms = np.vstack([np.ones(count), np.cumprod(1 / (4 * k * (n + k)), axis=0)])
    sums = (np.abs(nodes) ** (2 * np.arange(16)[:, None]) * weights) @ nodes[:, None] ** n
    steps = np.vander(s, 16, increasing=True)
    return np.asarray((steps @ (terms * sums)) / (steps @ terms), dtype=np.complex128)


def approx_counts(moments: NDArray[np.complex128], top: int) -> list[int | None]:
    """The winding number of each sampled determinant of order 1 … top; None where a sample is zero."""
    counts: list[int | None] = []
    for m in range(1, top + 1):
        indices = np.add.outer(np.arange(m), np.arange(m))
        phases = []
        for block in np.array_split(moments, 1 + m * m // 2000):
            checkpoint()
            phases.append(np.linalg.slogdet(block[:, indices])[0])
        phase = np.concatenate(phases)
        usable = np.all(np.isfinite(phase) & (phase != 0))
        counts.append(round(np.angle(np.roll(phase, -1) / phase).sum() / (2 * math.pi)) if usable else None)
    return counts


def sampled_counts(sources: Sequence[Source], radius: float, top: int) -> list[int | None]:
    """The counts from POINTS samples of the contour. They prove nothing."""
    with np.errstate(all="ignore"):
        try:
            s = np.asarray(radius * np.exp(2j * math.pi * np.arange(POINTS) / POINTS), dtype=np.complex128)
            return approx_counts(approx_moments(sources, s, 2 * top - 1), top)
        except OverflowError:  # a number of the input is beyond the range of doubles
            return [None] * top
