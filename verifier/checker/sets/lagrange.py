"""Polynomial interpolation at rational points next to Chebyshev's."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate

from verifier.checker.arithmetic import Clock
from verifier.checker.sets.arcs import rotation


@lru_cache(maxsize=64)
def chebyshev_points(count: int) -> list[Fraction]:
    """Each is within 2^(−2·count − 22) of a zero of T_count.

    So on [−1, 1] their monic polynomial is at most 2^(2 − count), and for up to 2,000 points the norm of
    interpolation (Lebesgue's constant) is below 8.
    """
    bits = 2 * count + 24
    turns = (Fraction(2 * k + 1, 4 * count) for k in range(count))
    return [Fraction(rotation(turn, Fraction(0), bits)[0], 1 << bits) for turn in turns]


def inverse_vandermonde(points: Sequence[Fraction], bits: int, clock: Clock) -> list[list[int]]:
    """Row i has the coefficients of Lagrange's polynomial for point i, in units of 2^−bits, rounded down.

    The denominators of the points must be powers of 2.
    """
    scale = max(point.denominator for point in points)
    nodes, product, rows = [int(point * scale) for point in points], [1], []
    for node in nodes:  # Π (y − node) for y = scale·x, from the highest power down
        clock.tick()
        product = [a - node * b for a, b in zip([*product, 0], [0, *product], strict=True)]
    for node in nodes:
        clock.tick()
        quotient, value = _divided(product, node), 1
        for other in nodes:
            value *= node - other or 1
        step = scale.bit_length() - 1
        rows.append([(term << bits + k * step) // value for k, term in enumerate(reversed(quotient))])
    return rows


def _divided(terms: list[int], root: int) -> list[int]:
    return list(accumulate(terms[:-1], lambda total, term: total * root + term))
