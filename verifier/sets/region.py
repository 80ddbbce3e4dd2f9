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
from verifier.sets.enclosure.spread import Spread, root_above, spread
from verifier.sets.lines import Line, line

Values = Mapping[str, Fraction]

# Ends of one sign that differ by more than this factor are split in equal ratios.
_WIDE_RATIO = 8


@dataclass(frozen=True)
class Region:
    """Each field takes any value in its range; then each source moves by up to `within`, and each strength
    changes by up to the share `strength_within`. docs/proofs/sets.md has the exact meaning."""

    base: Configuration
    ranges: Mapping[str, Interval]
    within: Fraction = Fraction(0)
    strength_within: Fraction = Fraction(0)

    @property
    def loose(self) -> bool:
        """Whether anything varies besides the fields."""
        return bool(self.within or self.strength_within)

    @property
    def free(self) -> list[str]:
        """The fields that take more than one value."""
        return [name for name, span in self.ranges.items() if span.width]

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
    def slack(self) -> list[Fraction]:
        """How far each source can be from where the true line of a separation would put it."""
        slack = [Fraction(0)] * len(self.base.sources)
        for name, fixed, moved, found in self._separations():
            slack[fixed], slack[moved] = found.shift, found.shift + found.turn * self.ranges[name].upper
        return slack

    @property
    def corners(self) -> list[Values]:
        ends = (sorted({span.lower, span.upper}) for span in self.ranges.values())
        return [dict(zip(self.ranges, corner, strict=True)) for corner in itertools.product(*ends)]

    @property
    def middle(self) -> Values:
        return {name: span.midpoint for name, span in self.ranges.items()}

    @property
    def witness(self) -> Values:
        """Short decimals near the middle, and the largest radius."""
        return {name: span.upper if name == "radius" else _cut(span) for name, span in self.ranges.items()}

    @cached_property
    def extremes(self) -> list[tuple[Source, ...]]:
        """Each source at each corner. Its keys are affine in the fields, so they stay in the convex hull."""
        return list(zip(*map(self.places, self.corners), strict=True))

    def spreads(self) -> list[Spread]:
        """Bounds on each source, for all members, and for the same on the true line of a separation."""
        sources = zip(self.extremes, self.slack, strict=True)
        return [spread(corners, self.within + slack, self.strength_within) for corners, slack in sources]

    def has(self, values: Values) -> bool:
        """Whether these are values of its fields."""
        return values.keys() == self.ranges.keys() and all(
            values[name] in self.ranges[name] for name in values
        )

    def at(self, values: Values) -> "Region":
        """The subset with these values of the fields."""
        return replace(self, ranges={name: Interval(value, value) for name, value in values.items()})

    def halves(self, depth: int) -> list["Region"]:
        """Two subsets that cover it. Successive depths cut the free fields in turn."""
        name = self.free[depth % len(self.free)]
        span, cut = self.ranges[name], _cut(self.ranges[name])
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


def _cut(span: Interval) -> Fraction:
    """A short decimal in the middle third of the interval, or of its logarithms if it is wide."""
    low, high = span.lower, span.upper
    if low == high:
        return low
    if high < 0:
        return -_cut(Interval(-high, -low))
    if 0 < _WIDE_RATIO * low < high:
        return round_down(root_above(low * high), 1)
    unit = Fraction(10) ** math.ceil(log10(span.width) + 1)
    while abs((cut := round(span.midpoint / unit) * unit) - span.midpoint) > span.width / 6:
        unit /= 10
    return cut
