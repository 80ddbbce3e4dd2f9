"""A set of configurations, exactly: its members, its halves, and the bounds that the proof takes."""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from verifier.arithmetic.balls import precision, upper
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import log10, round_down
from verifier.determinants.nodes import nodes
from verifier.problem.configuration import Configuration
from verifier.problem.fields import Fields
from verifier.problem.separation import Point
from verifier.problem.source import Source
from verifier.sets.lines import Line, line
from verifier.sets.taylor.source_bounds import SourceBounds, bound_source, root_above

Values = Mapping[str, Fraction]

_WIDE_RATIO = 50


@dataclass(frozen=True)
class Region:
    """Each field takes any value in its range; then each source moves by up to `within`, and each strength
    changes by up to the share `strength_within`. docs/reference/sets.md has the exact meaning."""

    base: Configuration
    ranges: Mapping[str, Interval]
    within: Fraction = Fraction(0)
    strength_within: Fraction = Fraction(0)

    @property
    def has_tolerance(self) -> bool:
        """Whether anything varies besides the fields."""
        return bool(self.within or self.strength_within)

    @cached_property
    def free(self) -> list[str]:
        """The fields that take more than one value."""
        return [name for name, span in self.ranges.items() if span.lower != span.upper]

    @cached_property
    def fields(self) -> Fields:
        return Fields(self.base.sources, self.ranges, "range")

    def places(self, values: Values) -> tuple[Source, ...]:
        """The sources with these values of the fields. They may coincide."""
        return tuple(map(Source.from_dict, self.fields.rows(values)))

    def _separations(self) -> Iterator[tuple[str, int, int, Line]]:
        """Each separation, the indices of the source that stays and the one that moves, and their line."""
        for name, (fixed, moved) in self.fields.separations.items():
            yield name, fixed, moved, line(self.base.sources[fixed], self.base.sources[moved])

    def lines(self) -> dict[str, tuple[Point, Point]]:
        """For each separation, where its first source is, and the unit vector towards the second."""
        return {name: (found.origin, found.direction) for name, _, _, found in self._separations()}

    @property
    def line_errors(self) -> list[Fraction]:
        """How far each source can be from where the true line of a separation would put it."""
        errors = [Fraction(0)] * len(self.base.sources)
        for name, fixed, moved, found in self._separations():
            errors[fixed], errors[moved] = found.shift, found.shift + found.turn * self.ranges[name].upper
        return errors

    @property
    def moving(self) -> list[str]:
        """The free fields that change the sources, which are all but the radius."""
        return [name for name in self.free if name != "radius"]

    @property
    def is_one_configuration(self) -> bool:
        """Whether all members have the same sources, on the true line of a separation too."""
        return not (self.moving or self.has_tolerance or any(self.line_errors))

    def radii(self, radius: Fraction) -> Interval:
        """The radii of the members' contours, given the one that serves unless a field sets it."""
        return self.ranges.get("radius", Interval(radius, radius))

    @property
    def corners(self) -> list[Values]:
        ends = (sorted({span.lower, span.upper}) for span in self.ranges.values())
        return [dict(zip(self.ranges, corner, strict=True)) for corner in itertools.product(*ends)]

    @property
    def middle(self) -> Values:
        return {name: span.midpoint for name, span in self.ranges.items()}

    @property
    def representative(self) -> Values:
        """Short decimals near the middle, and the largest radius."""
        return {name: span.upper if name == "radius" else _cut(span) for name, span in self.ranges.items()}

    @cached_property
    def extremes(self) -> list[tuple[Source, ...]]:
        """Each source at each corner. Its keys are affine in the fields, so they stay in the convex hull."""
        return list(zip(*map(self.places, self.corners), strict=True))

    def source_bounds(self) -> list[SourceBounds]:
        """Bounds on each source, for all members, and for the same on the true line of a separation."""
        sources = zip(self.extremes, self.line_errors, strict=True)
        return [
            bound_source(corners, self.within + error, self.strength_within) for corners, error in sources
        ]

    def has(self, values: Values) -> bool:
        """Whether these are values of its fields."""
        return values.keys() == self.ranges.keys() and all(
            values[name] in self.ranges[name] for name in values
        )

    def at(self, values: Values) -> "Region":
        """The subset with these values of some of the fields."""
        return replace(self, ranges={**self.ranges, **{name: Interval(v, v) for name, v in values.items()}})

    def halves(self, name: str, window: tuple[float, float] | None = None) -> list["Region"]:
        """Two subsets that cover it. They meet at a short decimal, in this window of a field's range."""
        span = self.ranges[name]
        cut = _cut(span) if window is None else _short_decimal(span, *window)
        if not span.lower < cut < span.upper:
            cut = span.midpoint
        pieces = Interval(span.lower, cut), Interval(cut, span.upper)
        return [replace(self, ranges={**self.ranges, name: piece}) for piece in pieces]

    def room(self) -> Fraction:
        """A distance, within a tenth of the largest, by which every source may move and stay in the disk."""
        square = max(source.position.rho_squared for corners in self.extremes for source in corners)
        return round_down((1 - square) / (1 + root_above(square)) * Fraction(999, 1000), 2)

    def distance(self, values: Values, sources: Sequence[Source]) -> Fraction | None:
        """An upper bound on the square of how far any of these sources is from its place.

        None if the values or the strengths are not those of a member.
        """
        places = self.places(values)
        if len(sources) != len(places) or not self.has(values):
            return None
        pairs = list(zip(sources, places, strict=True))
        if any(abs(source.q - place.q) > self.strength_within * abs(place.q) for source, place in pairs):
            return None
        return max(square_distance(*pair) for pair in pairs)


def square_distance(one: Source, other: Source) -> Fraction:
    """The square of the distance: exact if the positions share their turn, or else an upper bound."""
    a, b = one.position, other.position
    if (a.turn, a.radians) == (b.turn, b.radians) or not a.rho_squared or not b.rho_squared:
        return (a.re - b.re) ** 2 + (a.im - b.im) ** 2
    with precision(4096):
        first, second = nodes([one, other])
        return upper((first.value - second.value).abs_upper()) ** 2


def is_wide(span: Interval) -> bool:
    """Whether the ends have one sign, and differ so much that equal ratios matter more than equal steps."""
    low, high = sorted((abs(span.lower), abs(span.upper)))
    return span.lower * span.upper > 0 and _WIDE_RATIO * low < high


def _cut(span: Interval) -> Fraction:
    """A short decimal in the middle third of the interval, or of its logarithms if it is wide."""
    if span.lower == span.upper:
        return span.lower
    if is_wide(span):
        return round_down(root_above(span.lower * span.upper), 1) * (1 if span.lower > 0 else -1)
    return _short_decimal(span, 1 / 3, 2 / 3)


def _short_decimal(span: Interval, low: float, high: float) -> Fraction:
    """A decimal with few digits that lies between these shares of the interval."""
    width = span.width
    middle, reach = (
        span.lower + width * Fraction(round(128 * (low + high)), 256),
        width * Fraction(high - low) / 2,
    )
    exponent = math.ceil(log10(reach)) + 1
    while abs((cut := round(middle / (unit := Fraction(10) ** exponent)) * unit) - middle) > reach:
        exponent -= 1
    return cut
