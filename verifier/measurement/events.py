"""The events on which all claims under Gaussian noise rest. Their risks add up to the one that is stated.

Each event says that the noise in a fixed subspace has a norm below a quantile. docs/proofs/noise.md lists
them.
"""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from fractions import Fraction

from flint import arb

from verifier.arithmetic.balls import ball, precision
from verifier.arithmetic.interval import Interval

# The shares of the risk: for single readings, for the bounds on unknown deviations that are reported, for the
# record as it is reduced for the stated rig and for narrower ones, and for the events at the true sources.
SINGLE, DEVIATIONS = Fraction(1, 10**9), Fraction(1, 100)
STATED, NARROWED, LOCAL = Fraction(35, 100) - SINGLE, Fraction(2, 100), Fraction(62, 100)


def quantile(dimension: int, risk: Fraction, freedoms: Sequence[int] = ()) -> float:
    """An r that the norm of a standard Gaussian vector exceeds with a chance of at most `risk`.

    With `freedoms`, the norm is first divided by the least of several ratios √(χ²_ν/ν), one for each ν, that
    are independent of it. The chance is then at most a sum of tails of Fisher's distribution.
    """

    def enough(radius: float) -> bool:
        square, half = arb(radius) * radius, arb(dimension) / 2
        if not freedoms:
            return bool((square / 2).gamma_upper(half, regularized=1) <= ball(risk))
        tails = (
            number * (nu / (nu + square)).beta_lower(arb(nu) / 2, half, regularized=1)
            for nu, number in Counter(freedoms).items()
        )
        return bool(sum(tails, arb(0)) <= ball(risk))

    return _least(enough)


def largest_size(count: int, confidence: Fraction) -> float:
    """A bound on each of so many standard Gaussians, at the risk for single readings (Boole's inequality)."""
    return quantile(1, (1 - confidence) * SINGLE / count)


def underestimate(freedom: int, risk: Fraction) -> float:
    """A factor f such that √(χ²_ν/ν) is below 1/f with a chance of at most `risk`."""
    half = arb(freedom) / 2
    return _least(lambda f: bool((half / f / f).gamma_lower(half, regularized=1) <= ball(risk)))


def _least(enough: Callable[[float], bool]) -> float:
    """About the least number that is proved to be `enough`, by bisection. It is infinite if none is found."""
    with precision(512):
        low, high = 0.0, 16.0
        while not enough(high):
            if high > 1e100:
                return math.inf
            low, high = high, 2 * high
        for _ in range(16):
            middle = (low + high) / 2
            low, high = (low, middle) if enough(middle) else (middle, high)
    return high


def grid_share(values: Interval, width: int = 1) -> tuple[int, Fraction]:
    """The integer γ nearest to these values, and a lower bound on f(γ − x) for every x among them.

    Here f is a trapezoid of this width, whose values at the integers, shifted by any x, add up to one. So if
    x is the truth, and each integer γ has an event of the risk α·f(γ − x), all of them together have the risk
    α. It does not matter that the readings then choose which of those events is used.
    """
    point = round(values.midpoint)
    distance = max(values.upper - point, point - values.lower)
    return point, min(Fraction(1), max(Fraction(0), width + Fraction(1, 2) - 2 * distance)) / width
