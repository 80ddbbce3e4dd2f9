"""Leading minors of a Hankel matrix of balls."""

from collections.abc import Collection, Sequence
from typing import TypeVar

from flint import acb, acb_poly

from verifier.base.budget import checkpoint
from verifier.determinants.matrices import determinant, unknown, useful_precision

T = TypeVar("T")


def hankel(moments: Sequence[T], order: int) -> list[list[T]]:
    """The matrix (moments[a + b]) of this order."""
    return [list(moments[a : a + order]) for a in range(order)]


def chebyshev_minors(moments: Sequence[acb], top: int) -> list[acb]:
    """The minors of orders 1 … top ≥ 1, in O(top²) operations, by Chebyshev's recurrence.

    Row k holds the moments of x^k·π_k, where π_k is the monic orthogonal polynomial; its first entry is the
    pivot. The list stops early, after the first pivot that may be zero.
    """
    row, previous = acb_poly(list(moments[: 2 * top - 1])), acb_poly()
    pivot, last_pivot, last_slope = row[0], acb(1), acb(0)
    minors = [pivot]
    while len(minors) < top and pivot.abs_lower() > 0:
        checkpoint()
        with useful_precision(pivot):
            rest = row.right_shift(1)
            slope, length = rest[0] / pivot, 2 * (top - len(minors)) - 1
            further = rest.right_shift(1)
            following = further - rest.truncate(length) * (slope - last_slope)
            row, previous = following - previous.truncate(length) * (pivot / last_pivot), further
            pivot, last_pivot, last_slope = row[0], pivot, slope
            minors.append(minors[-1] * pivot)
    return minors


def minors(moments: Sequence[acb], orders: Collection[int], safe: int) -> dict[int, acb]:
    """The minors of these orders. Those above `safe` are found without dividing by a lower one."""
    quick = chebyshev_minors(moments, min(max(orders), max(safe, 1)))
    return {
        m: quick[m - 1] if m <= len(quick) else unknown() if m <= safe else determinant(hankel(moments, m))
        for m in orders
    }
