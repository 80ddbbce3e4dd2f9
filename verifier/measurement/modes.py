"""The flux of a unit source as a finite sum of modes, and bounds on what the sum leaves out.

With the source at p = P·w, the flux at angle θ and time t is Re Σ exp(−inθ)·exp(−λt)·wⁿ·h(u), where
u = 2|w|² − 1. The steady modes have λ = 0, and sum to the Poisson kernel. The others are the eigenfunctions
of the disk, with λ = j² for a zero j of J_n.
"""

import math
from fractions import Fraction
from functools import cache, lru_cache
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np
from flint import arb
from scipy.special import jn_zeros

from verifier.arithmetic.arrays import Balls, Complexes, Indices, above
from verifier.arithmetic.balls import ball, precision
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError

MAX_ORDER = 500
MAX_ZERO = 80
_BITS = 320
# Zeros of J_n exceed n, and are more than this far apart, by Sturm's comparison theorem.
_SPACING = 3
_BRACKET = 2.0**-170
_NEGLIGIBLE = 2.0**-60


class Modes(NamedTuple):
    """For each mode: n, λ, and the coefficients of h. The `steady` ones come first, and then λ rises."""

    steady: int
    orders: Indices
    rates: Balls
    profiles: Balls

    def approx(self, points: Complexes) -> Complexes:
        """About wⁿ·h(u), as [mode, point]."""
        u = 2 * np.abs(points) ** 2 - 1
        waves = np.vander(points, self.orders.max() + 1, increasing=True).T[self.orders]
        return np.asarray(waves * (self.profiles.mid @ np.vander(u, self.profiles.mid.shape[1], True).T))


def steady_tail(rho: Fraction, orders: int) -> float:
    """A bound on the steady modes from n = `orders` on, for a source within `rho` of the centre."""
    return above(ball(rho) ** orders / (arb.pi() * ball(1 - rho)))


def transient_tail(rate: float, time: float) -> float:
    """A bound, from `time` on, on any modes with λ ≥ `rate`: √λ·exp(1 − λt)/4π, if λt ≥ 1.

    They sum to Σ φ(p)·∂φ(θ)·exp(−λt)/λ, with |∂φ|² = λ/π. Use Cauchy–Schwarz. The heat kernel of the disk
    is below that of the plane, so Σ|φ(p)|²·exp(−λτ) ≤ 1/4πτ and Σ exp(−λτ) ≤ 1/4τ. Take τ = 1/`rate`.
    """
    exponent = arb(rate) * time
    return above(arb(rate).sqrt() * (1 - exponent).exp() / (4 * arb.pi())) if exponent >= 1 else math.inf


@lru_cache(maxsize=4)
def modes(rho: Fraction, steady: int, limit: int) -> Modes:
    """The steady modes with n < `steady`, and all others with j ≤ `limit`, for sources within `rho`."""
    with precision(_BITS):
        reach, pairs = ball(rho), _eigenvalues(limit)
        rows = [[-(reach**n) * _share(n)] for n in range(steady)]
        rows += [_profile(n, zero, reach) for n, zero in pairs]
        rates = Balls.of([arb(0)] * steady + [zero * zero for _, zero in pairs])
    mid, rad = np.zeros((2, len(rows), max(map(len, rows))))
    for index, row in enumerate(map(Balls.of, rows)):
        mid[index, : len(row.mid)], rad[index, : len(row.mid)] = row.mid, row.rad
    return Modes(steady, np.array([*range(steady), *(n for n, _ in pairs)]), rates, Balls(mid, rad))


def _share(order: int) -> arb:
    """1/2π, and twice that for an order that stands for −n too."""
    return (2 if order else 1) / (2 * arb.pi())


def _profile(order: int, zero: arb, reach: arb) -> list[arb]:
    """The series in u of 2·J_n(jρ)/(j·J_{n+1}(j)·|w|ⁿ), times `_share`. Its tail widens the first term.

    J_n(jρ) = (jρ/2)ⁿ/n!·F_n(a + au), where a = (jP)²/8 and F_n(z) = ₀F₁(; n + 1; −z). The derivative of F_n
    is −F_{n+1}/(n + 1), and |F_n| ≤ 1 for z ≥ 0.
    """
    checkpoint()
    a = (zero * reach) ** 2 / 8
    factor = 2 * _share(order) / (zero * zero.bessel_j(order + 1))
    sizes = [factor * (zero * reach / 2) ** order / math.factorial(order)]
    for m in count(1):
        sizes.append(-sizes[-1] * a / (m * (order + m)))
        if abs(sizes[-1]) < _NEGLIGIBLE:
            break
    top = order + len(sizes)
    values = [(-a).hypgeom_0f1(top + 1), (-a).hypgeom_0f1(top)]
    for b in range(top, order + 1, -1):
        values.append(values[-1] - a * values[-2] / (b * (b - 1)))
    series = [size * value for size, value in zip(sizes[:-1], values[::-1], strict=False)]
    series[0] += arb(0, sizes[-1].abs_upper())
    return series


@cache
def _eigenvalues(limit: int) -> list[tuple[int, arb]]:
    """Every (n, j) with J_n(j) = 0 and j ≤ `limit`, and a few more, by rising j."""
    pairs = [(order, zero) for order in range(limit) for zero in _zeros(order, limit)]
    return sorted(pairs, key=lambda pair: float(pair[1]))


def _zeros(order: int, limit: int) -> list[arb]:
    """A step of the grid holds at most one zero, so changes of sign count them. Floats say where they are."""
    checkpoint()
    grid = range(order, limit + _SPACING, _SPACING)
    steps = [(a, b) for (a, s), (b, t) in pairwise((x, _sign(order, x)) for x in grid) if s != t]
    guesses = jn_zeros(order, len(steps) + 1)
    return [_zero(order, arb(float(guesses[index])), *step) for index, step in enumerate(steps)]


def _zero(order: int, point: arb, start: int, stop: int) -> arb:
    """The one zero between `start` and `stop`, by Newton's method and a change of sign."""
    for _ in range(2):
        point = (point + point.bessel_j(order) / point.bessel_j(order + 1)).mid()
    low, high = (point - _BRACKET).mid(), (point + _BRACKET).mid()
    if not (start < low and high < stop and _sign(order, low) != _sign(order, high)):
        raise UndecidedError(f"a zero of the Bessel function J_{order} could not be enclosed")
    return low.union(high)


def _sign(order: int, point: arb | int) -> bool:
    value = arb(point).bessel_j(order)
    if not (value > 0 or value < 0):
        raise UndecidedError(f"the sign of the Bessel function J_{order} could not be decided")
    return bool(value > 0)
