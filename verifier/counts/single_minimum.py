"""The least ratio of two polynomials on the unit circle, where it has a single, well-marked minimum.

Floats propose the place, and Taylor's theorem proves that no other point is much lower. That settles most
models. The others are left to the branch and bound in `circle.py`, which is slower.
"""

import cmath
import math

from flint import acb, acb_poly, arb

from verifier.arithmetic.products import product
from verifier.base.attempt import attempt
from verifier.counts.circle import TOLERANCE_BITS
from verifier.determinants.models import PolynomialModel

# For longer models the test does not succeed.
_MAX_TERMS = 64
_MAX_STEPS = 5


def least_ratio_at_single_minimum(top: PolynomialModel, bottom: PolynomialModel) -> arb | None:
    """A ball for the minimum of |top|/|bottom| on the circle, as narrow as `least_ratio` gives it.

    This concerns the polynomials alone. None says nothing about the minimum.
    """
    if max(len(top.re), len(bottom.re)) > _MAX_TERMS:
        return None
    above, below = _squared_modulus(top), _squared_modulus(bottom)
    angle = attempt(lambda: float(approx_lowest_angle(above, below)), math.nan)
    point = acb(0, angle).exp()
    attained = above(point).real / below(point).real
    least = (attained * (1 - 2.0**-TOLERANCE_BITS)).mid()
    if not (attained > 0 and positive_on_circle(above - below * least, point)):
        return None
    return least.union(attained).sqrt()


def _squared_modulus(model: PolynomialModel) -> acb_poly:
    """A polynomial whose real part on the circle is |p|²: the terms in z^−k are folded onto those in z^k."""
    terms = list(map(acb, model.re, model.im))
    square = product(acb_poly(terms), acb_poly([term.conjugate() for term in reversed(terms)]))
    half = square.right_shift(len(terms) - 1)
    return half + half - half[0]


def positive_on_circle(poly: acb_poly, point: acb) -> bool:
    """True only if Re C > 0 on the whole unit circle, for C = poly. `point` must hold some u on the circle.

    Let V = Re C(u), D = u·C′(u) and M = Σ k(k−1)|c_k| ≥ |C″|. At a distance δ ≤ 2 from u, Taylor's theorem
    gives Re C ≥ V − |Im D|·δ − (Re D + M)·δ²/2. If V > 0, it may be lowered to V/2 + V·δ²/8, and then a
    negative discriminant suffices.
    """
    derivative = poly.derivative()
    value, slope = poly(point).real, point * derivative(point)
    bend = sum(map(abs, derivative.derivative().coeffs()), arb(0))
    return value > 0 and slope.imag * slope.imag < value * (value / 4 - slope.real - bend)


def approx_lowest_angle(above: acb_poly, below: acb_poly) -> float:
    """About where Re above / Re below is least, by Newton's method from the minimum of its first harmonic."""
    a, b = ([*map(complex, poly.coeffs()), 0j] for poly in (above, below))
    angle = -cmath.phase(a[0].real / b[0].real * b[1] - a[1])
    for _ in range(_MAX_STEPS):
        (top, top_slope, top_bend), (bottom, slope, bend) = _jet(a, angle), _jet(b, angle)
        curvature = top_bend * bottom - top * bend
        step = (top_slope * bottom - top * slope) / curvature if curvature else 0
        angle -= step
        if abs(step) < 0.01:
            break
    return angle


def _jet(terms: list[complex], angle: float) -> tuple[float, float, float]:
    """Re Σ terms[k]·e^{ik·angle}, and its first two derivatives."""
    point, value, slope, bend = cmath.rect(1, angle), 0j, 0j, 0j
    for term in reversed(terms):
        value, slope, bend = value * point + term, (slope + value) * point, (bend + 2 * slope + value) * point
    return value.real, -slope.imag, -bend.real
