"""Setting the distance between two sources exactly."""

import math
from fractions import Fraction

from flint import acb, arb

from verifier.arithmetic.balls import ball, lower, precision
from verifier.problem.source import Source

Point = tuple[Fraction, Fraction]

_PLACES = 10**15
_SLOPE_DENOMINATOR = 10**6


def cartesian(source: Source) -> Point:
    """The position: exact if its coordinates are rational as given, and otherwise to 15 decimal places."""
    position = source.position
    if position.turn == position.radians == 0:
        return position.re, position.im
    with precision(256 + int(position.radians).bit_length()):
        angle = 2 * arb.pi() * ball(position.turn) + ball(position.radians)
        point = acb(ball(position.re), ball(position.im)) * acb(0, angle).exp()
        x, y = (Fraction(round(lower(part) * _PLACES), _PLACES) for part in (point.real, point.imag))
    return x, y


def direction(start: Point, end: Point) -> Point:
    """A rational vector of length exactly 1 from `start` towards `end`; along x if they coincide.

    It is the true direction if that is rational, and otherwise within 2e-6 radians of it.
    """
    dx, dy = end[0] - start[0], end[1] - start[1]
    square = dx**2 + dy**2
    if square == 0:
        return Fraction(1), Fraction(0)
    root = math.isqrt(square.numerator * square.denominator * _PLACES**2)
    length = Fraction(root, square.denominator * _PLACES)
    if length**2 == square:
        return dx / length, dy / length
    tangent = (dy / (length + abs(dx))).limit_denominator(_SLOPE_DENOMINATOR)  # of half the angle
    cosine, sine = (1 - tangent**2) / (1 + tangent**2), 2 * tangent / (1 + tangent**2)
    return cosine if dx > 0 else -cosine, sine
