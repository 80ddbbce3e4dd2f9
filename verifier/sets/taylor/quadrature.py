"""A quadrature rule that turns one source's moments into a sum over points of its segment.

For a unit source at the node λ with ρ² = y, and each n below the number of `abscissae` t_i,

    F_0(s)·m_n(s) = F_0(s)·λ^n + s·Σ_i w_i(s, y)·(t_i·λ)^n.

The weights solve Σ_i w_i·t_i^n = (F_0/F_n)·Σ_{k≥1} c_nk·s^(k−1)·(y^k − 1), where F_n(s) = Σ_k c_nk·s^k.
The source itself is one more point, the last, with the abscissa 1 and the weight F_0(s).
"""

import math
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly, arb, arb_poly, ctx, fmpq, fmpq_poly

from verifier.arithmetic.balls import ball
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import log10
from verifier.arithmetic.products import divide, product, series_quotient
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.sets.taylor.bounds import BallArray, TaylorBounds, balls, inner, moduli, real_inner

# |F_0/F_n| ≤ F_0(12)/F_1(−12) < 96 for |s| ≤ 12, by the product formula. So is |F_0|.
_WIDE, _MOST = 12, 96
_MOST_COEFFICIENTS = 3 * 10**6


class Weight(NamedTuple):
    """The weights of one source at a centre (s, y), and what bounds them around it. Each is a column."""

    value: BallArray
    by_s: BallArray
    by_y: BallArray
    second: tuple[BallArray, BallArray, BallArray]  # bounds on the derivatives by ss, sy and yy
    error: BallArray

    def bounds(self, s: TaylorBounds, y_reach: arb) -> TaylorBounds:
        """The bounds for an s that varies as given, within the table's radius."""
        by_s, s_reach = moduli(self.by_s), s.linear + s.remainder
        ss, sy, yy = self.second
        curved = ss * (s_reach * s_reach / 2) + sy * (s_reach * y_reach) + yy * (y_reach * y_reach / 2)
        linear = by_s * s.linear + moduli(self.by_y) * y_reach
        return TaylorBounds(moduli(self.value), linear, by_s * s.remainder + curved + self.error)


class Quadrature:
    """Each weight as p_0(s) + Σ_k p_k(s)·(y^k − 1), with polynomials p_k and an error.

    It holds for |s| ≤ radius < 6 and 0 ≤ y ≤ 1, and is as accurate as the current precision.
    """

    def __init__(self, count: int, radius: Fraction) -> None:
        # Any distinct abscissae are right. Chebyshev's give weights of about one sign, and 0 takes the pole.
        abscissae = [
            fmpq(round(2**24 * math.sin(math.pi * i / (2 * count - 2)) ** 2), 2**24) for i in range(count)
        ]
        self.abscissae = balls([[arb(abscissa)] for abscissa in [*abscissae, fmpq(1)]])
        length, depth = _lengths(radius)
        if count * length * depth > _MOST_COEFFICIENTS:
            raise UndecidedError("the series are too long for a set; try a smaller radius or fewer orders")
        bessel = [_bessel(n, max(length, depth + 1)) for n in range(count)]
        ratios = balls([_ratio(bessel[0], series, length) for series in bessel])
        lagrange = _lagrange(abscissae)
        self._polynomials = [[acb_poly([])] * count + [acb_poly(bessel[0][:length])]]
        for k in range(1, depth + 1):
            rows = real_inner(lagrange * balls([[series[k]] for series in bessel]), ratios)
            self._polynomials.append([*(acb_poly(list(row)).left_shift(k - 1) for row in rows), acb_poly([])])
        error = _truncation(radius, length, depth)
        self._error = balls([[total] for total in [*moduli(lagrange).sum(axis=0), arb(1)]]) * error
        self._largest = [self._bounds(ball(radius), derivatives) for derivatives in range(3)]

    def _bounds(self, radius: arb, derivatives: int) -> BallArray:
        """Bounds on so many derivatives of each p_k, for |s| ≤ radius."""
        rows = []
        for row in self._polynomials:
            checkpoint()
            sizes = [arb_poly([abs(term) for term in polynomial.coeffs()]) for polynomial in row]
            for _ in range(derivatives):
                sizes = [size.derivative() for size in sizes]
            rows.append([size(radius) for size in sizes])
        return balls(rows)

    def at(self, s: acb, squares: list[Interval]) -> list[Weight]:
        """The weights at s and the middle of each interval of y, with bounds that hold on that interval."""
        values, slopes = [], []
        for row in self._polynomials:
            checkpoint()
            values.append([polynomial(s) for polynomial in row])
            slopes.append([polynomial.derivative()(s) for polynomial in row])
        k = balls([[index] for index in range(len(values))])
        middle, low = (balls([ball(getattr(y, end)) for y in squares]) for end in ("midpoint", "lower"))
        powers, least = (np.cumprod([y * 0 + 1, *[y] * (len(values) - 1)], axis=0) for y in (middle, low))
        factors = np.vstack([powers[:1], powers[1:] - 1])
        factor_slopes = np.vstack([powers[:1], powers[:-1]]) * k
        largest = np.vstack([powers[:1], 1 - least[1:]])
        value, by_y = inner(balls(values), factors), inner(balls(values), factor_slopes)
        by_s, ss = inner(balls(slopes), factors), real_inner(self._largest[2], largest)
        sy, yy = real_inner(self._largest[1], k), real_inner(self._largest[0], k * (k - 1))
        return [
            Weight(value[:, [j]], by_s[:, [j]], by_y[:, [j]], (ss[:, [j]], sy, yy), self._error)
            for j in range(len(squares))
        ]


def _lengths(radius: Fraction) -> tuple[int, int]:
    """How many terms of F_0/F_n to keep, and the last k. Any choice is sound."""
    bits = log10(radius) / math.log10(2)
    length, depth = max(2, math.ceil(ctx.prec / (math.log2(_WIDE) - bits))), 1
    while depth * (bits - 2) - 2 * math.lgamma(depth + 2) / math.log(2) > -ctx.prec:
        depth += 1
    return length, depth


def _truncation(radius: Fraction, length: int, depth: int) -> arb:
    """The error of both cuts in each equation.

    Cauchy's estimate bounds the first tail, and its cofactor is below 1. The second's terms at least halve.
    """
    ratio = ball(radius / _WIDE)
    cauchy = ratio**length / (1 - ratio)
    dropped = 2 * ball(radius) ** depth / (4 ** (depth + 1) * math.factorial(depth + 1) ** 2)
    return arb(_MOST * (cauchy + dropped))


def _bessel(n: int, length: int) -> list[arb]:
    """The first Taylor coefficients of F_n."""
    terms = [arb(1)]
    for k in range(1, length):
        terms.append(terms[-1] / (4 * k * (n + k)))
    return terms


def _ratio(top: list[arb], bottom: list[arb], length: int) -> list[arb]:
    """The first Taylor coefficients of a quotient."""
    checkpoint()
    return series_quotient(arb_poly(top), arb_poly(bottom), length)


def _lagrange(abscissae: list[fmpq]) -> BallArray:
    """Column i holds the coefficients of the polynomial that is 1 at abscissa i and 0 at the others."""
    whole = reduce(product, (fmpq_poly([-abscissa, 1]) for abscissa in abscissae))
    columns = []
    for abscissa in abscissae:
        checkpoint()
        others = divide(whole, fmpq_poly([-abscissa, 1]))[0]
        columns.append([arb(term) for term in (others / others(abscissa)).coeffs()])
    return balls(columns).T
