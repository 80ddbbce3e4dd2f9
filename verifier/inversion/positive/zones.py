"""Parts of the plane that are bounded by circles, and proved tests of boxes against them."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Complexes, Mask
from verifier.arithmetic.rounding import FEW_ROUNDINGS, Reals


class Disc(NamedTuple):
    """A closed disc. Its doubles are exact. A box is a row (x0, x1, y0, y1).

    A squared distance takes four roundings. No radius is near underflow.
    """

    centre: complex
    radius: float

    def misses(self, boxes: Reals) -> Mask:
        """True only for a box that has no point in the disc."""
        low, high = self._offsets(boxes)
        nearest = np.maximum(np.maximum(low, -high), 0)
        return np.asarray((nearest**2).sum(axis=1) > self.radius**2 * (1 + FEW_ROUNDINGS))

    def holds(self, boxes: Reals) -> Mask:
        """True only for a box that lies wholly in the disc."""
        low, high = self._offsets(boxes)
        farthest = np.maximum(-low, high)
        return np.asarray((farthest**2).sum(axis=1) < self.radius**2 * (1 - FEW_ROUNDINGS))

    def _offsets(self, boxes: Reals) -> tuple[Reals, Reals]:
        centre = np.array([self.centre.real, self.centre.imag])
        return boxes[:, ::2] - centre, boxes[:, 1::2] - centre

    def meets(self, other: "Disc") -> bool:
        """Whether the two have a point in common, decided exactly."""
        across = Fraction(self.centre.real) - Fraction(other.centre.real)
        up = Fraction(self.centre.imag) - Fraction(other.centre.imag)
        return across**2 + up**2 <= (Fraction(self.radius) + Fraction(other.radius)) ** 2


class Zone(NamedTuple):
    """The points that are in all the discs `inside` and in none of the discs `outside`."""

    inside: tuple[Disc, ...] = ()
    outside: tuple[Disc, ...] = ()

    def misses(self, boxes: Reals) -> Mask:
        """True only for a box that has no point in the zone."""
        tests = [disc.misses(boxes) for disc in self.inside] + [disc.holds(boxes) for disc in self.outside]
        return any_of(tests, len(boxes))

    def holds(self, boxes: Reals) -> Mask:
        """True only for a box that lies wholly in the zone."""
        tests = [disc.holds(boxes) for disc in self.inside] + [disc.misses(boxes) for disc in self.outside]
        return ~any_of([~test for test in tests], len(boxes))

    def approx_has(self, points: Complexes, margin: float) -> Mask:
        """Which points are in the zone once each of its circles has moved outward by this share."""
        beyond = [np.abs(points - centre) > radius * (1 + margin) for centre, radius in self.inside]
        within = [np.abs(points - centre) < radius * (1 - margin) for centre, radius in self.outside]
        return ~any_of(beyond + within, len(points))


def any_of(tests: Sequence[Mask], count: int) -> Mask:
    """For each of `count` items, whether it passes one of the tests."""
    return np.asarray(np.any([np.zeros(count, dtype=bool), *tests], axis=0))
