"""Which contour radii are valid: those below the first pole of the moments."""

from fractions import Fraction

from verifier.arithmetic.balls import ball, precision
from verifier.arithmetic.numbers import brief, positive
from verifier.base.errors import InputError


def valid_radius(value: object) -> Fraction:
    """A radius r with 0 < r < j_{0,1}², decided rigorously however near the pole it is."""
    radius = positive(value, "radius")
    if not _below_first_pole(radius):
        raise InputError(
            f"radius: {brief(radius)} is not below the first pole, j₀,₁² = 5.78318596…, past which "
            "a winding number does not count zeros. Give a smaller radius."
        )
    return radius


def _below_first_pole(radius: Fraction) -> bool:
    """On [5, 6], J_0(√r) changes sign once, at j_{0,1}². That is irrational, so the loop ends."""
    if not 5 < radius < 6:
        return radius <= 5
    bits = 64
    while True:
        with precision(bits):
            value = (-ball(radius) / 4).hypgeom_0f1(1)
            if value > 0 or value < 0:
                return value > 0
        bits *= 2
