"""Arcs of the contour."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from verifier.checker.arithmetic import Gaussian, fixed
from verifier.checker.fields import Source
from verifier.checker.intervals import intervals

PI_ABOVE = Fraction(355, 113)


class Arc(NamedTuple):
    """Piece `number` of a circle that is cut into 2^depth equal pieces. The default is the whole circle."""

    depth: int = 0
    number: int = 0

    @property
    def middle(self) -> Fraction:
        """In turns."""
        return Fraction(2 * self.number + 1, 2 << self.depth)

    def pieces(self, halvings: int = 1) -> list["Arc"]:
        return [Arc(self.depth + halvings, (self.number << halvings) + k) for k in range(1 << halvings)]


@lru_cache(maxsize=4096)
def rotation(turn: Fraction, radians: Fraction, bits: int) -> Gaussian:
    """exp(2πi·turn + i·radians) in units of 2^−bits, less than 3 from the truth."""
    point = Source(Fraction(1), Fraction(0), turn, radians, Fraction(1)).position(intervals(bits + 64))
    return fixed(point.real, bits), fixed(point.imag, bits)


def position(source: Source, bits: int, scale: Fraction = Fraction(1)) -> Gaussian:
    """The position over `scale` ≥ ρ, in units of 2^−bits, less than 5 from the truth."""
    (cos, sin), x, y = rotation(source.turn, source.radians, bits), source.x / scale, source.y / scale
    return (x * cos - y * sin) // 1, (x * sin + y * cos) // 1


@lru_cache(maxsize=4096)
def on_unit_circle(arc: Arc) -> tuple[complex, float]:
    """The middle of the arc to within 2⁻⁵², and an angle that is above half of the arc's."""
    re, im = rotation(arc.middle, Fraction(0), 64)
    return complex(re / 2**64, im / 2**64), float(PI_ABOVE / 2**arc.depth)


@lru_cache(maxsize=4096)
def bessel_bound(radius: float, arc: Arc) -> float:
    """An upper bound on |F_0| on this arc of |s| = radius ≤ 6, where |F_0′| ≤ F_1(6)/4 < 0.51.

    The last summand covers the rounding, that of the radius too, and the terms of the series from s¹⁶ on.
    """
    middle, half = on_unit_circle(arc)
    at_middle, greatest = 1 + 0j, 1.0
    for k in range(15, 0, -1):
        at_middle = 1 + at_middle * middle * radius / (4 * k * k)
        greatest = 1 + greatest * radius / (4 * k * k)
    return min(greatest, abs(at_middle) + 0.51 * radius * half) + 2.0**-40
