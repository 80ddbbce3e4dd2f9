"""The weights that turn the moments of one source into a sum over points of its radius.

With g_n = F_n(y·s)/F_n(s) and y = ρ², they satisfy Σ_i w_i(s, y)·t_iⁿ = F_0(s)·(g_n − 1)/(s·(y − 1)) for
every n below the number of points t_i, which are the zeros of T_count(2t − 1).
"""

import math
from fractions import Fraction
from functools import lru_cache
from itertools import accumulate, zip_longest
from operator import mul
from typing import NamedTuple

from verifier.checker.arithmetic import Clock, log2
from verifier.checker.models import bessel_terms
from verifier.checker.sets import chebyshev


class Quadrature(NamedTuple):
    """Σ terms[l][k][i]·y^l·(s/radius)^k is within `error` of w_i, for 0 ≤ y ≤ 1 and |s| ≤ radius.

    A last entry i holds F_0(s) in the same way. The terms and the error are in units of 2^−precision.
    """

    points: list[Fraction]
    terms: list[list[list[int]]]
    error: int
    precision: int


@lru_cache(maxsize=8)
def quadrature(count: int, radius: Fraction, bits: int, clock: Clock) -> Quadrature:
    """For `count` points and a radius of at most 6, with an error of about 2^−bits."""
    points = [(1 + point) / 2 for point in chebyshev.points(count, bits + 128)]
    amplified = bits + 3 * count  # the inverse Vandermonde matrix costs about 2.6 bits a point
    precision, length = amplified + 48, math.ceil((amplified + 8) / log2(12 / radius))
    inverse = _inverse_vandermonde(count, precision)
    bessel, terms = bessel_terms(0, radius, precision), []
    powers = min(length, len(bessel))  # of y. The later coefficients of each F_n are rounded to 0
    sides = [_right_side(n, radius, length, powers, precision, clock) for n in range(count)]
    # Each side is below 96 on |s| = 12, which bounds its tail. The other summand bounds its rounding.
    side_error = math.ceil(192 * (radius / 12) ** length * 2**precision) + 2**12 * (length + 8) ** 3
    error = (max(sum(map(abs, row)) + 2 * count for row in inverse) * side_error >> precision) + 1
    error += 400 * count * length**2  # the rounding of the matrix and of each sum
    for power in range(powers):
        clock.tick()
        columns = zip(*(side[power] for side in sides), strict=True)
        rows = [[sum(map(mul, row, column)) >> precision for row in inverse] for column in columns]
        last = (bessel[k] if power == 0 and k < len(bessel) else 0 for k in range(length))
        terms.append([[*row, term] for row, term in zip(rows, last, strict=True)])
    error += sum(bessel[length:]) + 2 * len(bessel) + 8
    for rows in terms:
        while rows and (size := max(map(abs, rows[-1]))) < 1 << precision - bits:
            error += size
            rows.pop()
    while not terms[-1]:
        terms.pop()
    return Quadrature(points, [rows or [[0] * (count + 1)] for rows in terms], error, precision)


def _inverse_vandermonde(count: int, precision: int) -> list[list[int]]:
    """Row i has the coefficients of Lagrange's polynomial for t_i, each within 2 units."""
    shifted = [[1], [-1, 2]]  # the coefficients of T_k(2t − 1), which sum to less than 8^k
    while len(shifted) < count:
        steps = zip([0, *shifted[-1]], [*shifted[-1], 0], [*shifted[-2], 0, 0], strict=True)
        shifted.append([4 * a - 2 * b - c for a, b, c in steps])
    by_power, guard = list(zip_longest(*shifted, fillvalue=0))[:count], 3 * count
    columns = zip(*chebyshev.analysis(count, precision + guard), strict=True)
    return [[sum(map(mul, column, row)) >> guard for row in by_power] for column in columns]


def _right_side(
    n: int, radius: Fraction, length: int, powers: int, precision: int, clock: Clock
) -> list[list[int]]:
    """Entry [l][k] belongs to y^l·(s/radius)^k in (F_0/F_n)·Σ_j c_(j+1)·s^j·(1 + y + … + y^j).

    The c_j are the coefficients of F_n.
    """
    top, bottom = (bessel_terms(index, radius, precision) + [0] * length for index in (0, n))
    ratio: list[int] = []
    for k in range(length):
        ratio.append(top[k] - (sum(map(mul, bottom[1:], reversed(ratio))) >> precision))
    raised = [term // (4 * (j + 1) * (n + j + 1)) for j, term in enumerate(bottom)]
    columns = []
    for k in range(length):
        clock.tick()
        products = [raised[j] * ratio[k - j] >> precision for j in reversed(range(min(k + 1, powers)))]
        columns.append(list(accumulate(products))[::-1] + [0] * (powers - len(products)))
    return [list(row) for row in zip(*columns, strict=True)]
