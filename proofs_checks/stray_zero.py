"""The circle |s| = 1/10 can enclose a zero of Δ_N, and the contour count then loses a source.

On |s| = 1 the series gives |F_n − 1| ≤ Σ_{k≥1} 4^{−k} = 1/3, so |g_n| ≤ 2 and |Δ_m| ≤ K = m! (2 Σ|q|)^m.
By Cauchy's estimate the terms from s^D on sum to at most K r^D / (1 − r) on |s| = r. Rouché's theorem
is applied to Δ_m(s) Δ_m(−s), which has twice as many zeros and better separated terms: one that outweighs
all the others and the effect of the tail gives the count.
"""

from collections.abc import Mapping
from math import factorial, isqrt

from sympy import QQ, Rational
from sympy.polys.rings import PolyElement

from ._hankel import Table, delta, exact_sources
from .check import Check

LENGTH = 18
SCALE = 2**128  # Square roots are rounded up to multiples of 1/SCALE.

SPREAD = (
    ("0.505", "-0.164", "0.86"),
    ("0.638", "-0.307", "1.0"),
    ("0.606", "-0.476", "1.36"),
    ("-0.487", "0.541", "0.85"),
    ("0.317", "0.096", "1.03"),
)
CLOSE_PAIR = (("0.3", "0.2", "1"), ("0.300000000001", "0.2", "1"))
COUNTS: Mapping[Table, tuple[int, ...]] = {SPREAD: (0, 0, 0, 0, 1), CLOSE_PAIR: (0, 1)}


def _size(polynomial: PolyElement) -> Rational:
    """An upper bound on the modulus over the unit circle."""
    squares = (QQ.to_sympy(c.x**2 + c.y**2) for c in polynomial.coeffs())
    return sum(Rational(isqrt(square.p * SCALE**2 // square.q) + 1, SCALE) for square in squares)


def zero_count(table: Table, m: int, radius: str, length: int = LENGTH) -> int | None:
    """The number of zeros of Δ_m in |s| < radius, or None if it is not proved. Needs 0 < radius < 1."""
    r = Rational(radius)
    tail = factorial(m) * (2 * sum(abs(Rational(q)) for _, _, q in table)) ** m * r**length / (1 - r)
    head = delta(exact_sources(table), m, length)
    (s,) = head.ring.gens
    scaled = head.compose(s, s * r)
    product = scaled * scaled.compose(s, -s)
    error = tail * (2 * _size(scaled) + tail)
    for (degree,), c in product.terms():
        if QQ.to_sympy(c.x**2 + c.y**2) > (_size(product - s**degree * c) + error) ** 2:
            return int(degree) // 2
    return None


def holds(radius: str = "1/10", counts: Mapping[Table, tuple[int, ...]] = COUNTS) -> bool:
    return all(
        zero_count(table, m, radius) == count
        for table, expected in counts.items()
        for m, count in enumerate(expected, start=1)
    )


CHECK = Check(
    "stray-zero",
    "Δ_N has a zero in 0 < |s| < 0.1 for five separated positive sources, and for a close pair, "
    "so the contour gives N − 1.",
    "two instances, by Rouché's theorem",
    holds,
)
