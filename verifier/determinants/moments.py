"""The scaled moments m_n(s) = −2π·M_n(s) = Σ_j q_j λ_j^n F_n(sρ_j²)/F_n(s), with F_n(s) = ₀F₁(; n+1; s/4).

The code sums F_n(s)/n! = Σ_k (s/4)^k / (k!(n+k)!), as n! cancels in each ratio.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from operator import mul, truediv

from flint import acb, arb, ctx

from verifier.arithmetic.balls import approx_log2, disc
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.determinants.matrices import multiply, powers
from verifier.determinants.nodes import Node

_POINTS_AT_ONCE = 32
# The most bits in one table of terms. A few such tables are held at once, in about 2 GB.
_MAX_TABLE_BITS = 1 << 32


def bessel_terms(count: int, radius: arb) -> list[list[arb]]:
    """Row n < count holds (radius/4)^k / (k!(n+k)!), until the terms fall below the precision.

    For radius ≤ 16 each later term is at most half of the one before. So the terms from the last one
    on, with any factors of modulus at most 1, sum to at most twice the last one: see `with_tail`.
    """
    length, log_quarter = 3, approx_log2(radius) - 2
    while (length - 1) * log_quarter - 2 * math.lgamma(length) / math.log(2) > -ctx.prec:
        length += 1
    if count * length * ctx.prec > _MAX_TABLE_BITS:
        raise UndecidedError(f"the series at {ctx.prec} bits need too much memory; try a lower --max-order")
    inverse = list(accumulate(range(1, count + length), truediv, initial=arb(1)))
    leading, quarter = [arb(1)], radius / 4
    for k in range(1, length):
        checkpoint()
        leading.append(leading[-1] * quarter / k)
    rows = []
    for n in range(count):
        checkpoint()
        rows.append(list(map(mul, leading, inverse[n:])))
    return rows


def with_tail(base: acb | arb, length: int) -> list[acb]:
    """Powers of a base in the unit disk, the last replaced by a disc that stands for the whole tail."""
    factors = powers(base, length)
    factors[-1] = disc(2 * factors[-1].abs_upper())
    return factors


class MomentCircle:
    """The first `count` scaled moments on the circle |s| = radius ≤ 16, at the current precision."""

    def __init__(self, nodes: Sequence[Node], count: int, radius: arb) -> None:
        terms = bessel_terms(count, radius)
        self._length = len(terms[0])
        weighted = [powers(node.value, count, node.strength) for node in nodes]
        sums = multiply(
            list(zip(*weighted, strict=True)), [with_tail(node.rho_squared, self._length) for node in nodes]
        )
        tail = with_tail(arb(1), self._length)[-1]
        self._rows: list[Sequence[acb | arb]] = []
        for row, factors in zip(terms, sums, strict=True):
            checkpoint()
            self._rows.append(list(map(mul, factors, row)))
            self._rows.append([*row[:-1], tail * row[-1]])

    def at(self, units: Sequence[acb], period: int | None = None) -> Iterator[tuple[acb, list[acb]]]:
        """F_0(s) and the moments, at s = radius·u for each u on the unit circle.

        If u^period = 1 for all of them, terms of a long series that share a power of u are added up first.
        """
        rows = self._rows
        if period is not None and 2 * period < self._length:
            rows = [_folded(row, period) for row in rows]
        for start in range(0, len(units), _POINTS_AT_ONCE):
            columns = [powers(unit, len(rows[0])) for unit in units[start : start + _POINTS_AT_ONCE]]
            for values in zip(*multiply(rows, list(zip(*columns, strict=True))), strict=True):
                checkpoint()
                yield values[1], list(map(truediv, values[::2], values[1::2]))


def _folded(row: Sequence[acb | arb], period: int) -> Sequence[acb | arb]:
    checkpoint()
    return [sum(row[k::period], acb(0)) for k in range(period)]


def roots_of_unity(count: int) -> list[acb]:
    """exp(2πi·l/count) for l < count."""
    return powers((acb(2) / count).exp_pi_i(), count)


def bessel_f0(s: arb) -> arb:
    """F_0(s). On a circle |s| = r below the first pole, its modulus lies between F_0(−r) and F_0(r)."""
    return (s / 4).hypgeom_0f1(1)
