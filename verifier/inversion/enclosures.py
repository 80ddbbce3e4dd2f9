"""Enclosures of sources as results carry them: exact decimals, rounded outward."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations
from typing import TYPE_CHECKING

from flint import acb, arb, ctx

from verifier.arithmetic.balls import ball, lower, upper
from verifier.arithmetic.discs import Disc
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import Number, exact, log10, round_up, text
from verifier.base.pickling import stored

if TYPE_CHECKING:
    from verifier.measurement.reduced_record import ReducedRecord


@stored
@dataclass(frozen=True)
class SourceEnclosure:
    """A source lies within `radius` of (x, y), and its strength is in `q`."""

    x: Fraction
    y: Fraction
    radius: Fraction
    q: Interval

    def contains(self, x: Number, y: Number, q: Number) -> bool:
        """Whether the source at (x, y) with strength q is enclosed, decided exactly."""
        distance = (exact(x, "x") - self.x) ** 2 + (exact(y, "y") - self.y) ** 2
        return distance <= self.radius**2 and exact(q, "q") in self.q

    def meets(self, other: "SourceEnclosure") -> bool:
        """Whether the two discs have a point in common."""
        return (self.x - other.x) ** 2 + (self.y - other.y) ** 2 <= (self.radius + other.radius) ** 2

    def to_dict(self) -> dict[str, object]:
        return {"x": text(self.x), "y": text(self.y), "radius": text(self.radius), "q": self.q.to_dict()}


def are_disjoint(sources: Sequence[SourceEnclosure]) -> bool:
    return not any(a.meets(b) for a, b in combinations(sources, 2))


def enclosure(
    model: "ReducedRecord", centre: complex, radius: float, low: float, high: float
) -> SourceEnclosure:
    """A disc and an interval of strength of the reduced record, in the user's units and frame."""
    if not all(map(math.isfinite, (abs(centre), radius, low, high))):
        raise ValueError("an enclosure must be finite")
    point, length = acb(complex(centre)), ball(model.length)
    disc = Disc.around(point * length, (float(radius) + abs(point) * model.turn) * length)
    strength = arb(float(low)).union(arb(float(high))) * ball(model.strength)
    return SourceEnclosure(*decimal_disc(disc), decimal_interval(strength))


def _last_place(width: Fraction) -> Fraction:
    """A power of ten that is at most a hundredth of a width, or of the precision if that is zero."""
    return Fraction(10) ** (math.floor(log10(width or Fraction(1, 2**ctx.prec))) - 2)


def decimal_disc(disc: Disc) -> tuple[Fraction, Fraction, Fraction]:
    unit = _last_place(upper(disc.radius))
    x, y = (round(lower(part) / unit) * unit for part in (disc.centre.real, disc.centre.imag))
    return x, y, round_up(upper(disc.radius) + unit, 3)


def decimal_interval(value: arb) -> Interval:
    unit = _last_place(upper(value) - lower(value))
    return Interval(math.floor(lower(value) / unit) * unit, math.ceil(upper(value) / unit) * unit)
