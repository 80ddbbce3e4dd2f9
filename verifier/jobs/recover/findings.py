"""What is proved about the sources so far. It only grows, so a time-out or a failed step loses nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import brief
from verifier.base.words import plural
from verifier.inversion.positive.census import Census
from verifier.inversion.prony import SourceEnclosure
from verifier.problem.bounds import Bounds

Sources = tuple[SourceEnclosure, ...]


@dataclass
class Findings:
    """There are at least `least` sources, and if no more, one in each of `sources`, unless that is empty.

    `flaw` is a proved contradiction. `census` is what positive sources add.
    """

    least: int | None = None
    sources: Sources = ()
    flaw: str | None = None
    census: Census | None = None

    @property
    def exactly(self) -> int | None:
        return None if self.census is None else self.census.exactly

    def at_least(self, count: int) -> None:
        """There are proved to be so many. Enclosures for fewer then say nothing."""
        self.least = max(count, self.least or 0)
        if len(self.sources) < self.least:
            self.sources = ()
        if self.flaw is None and self.exactly is not None and self.exactly < self.least:
            self.flaw = f"there can be only {plural(self.exactly, 'source')}, and so few do not fit"

    def enclose(self, sources: Sources) -> None:
        """It is proved that any sources, if they are no more than these, are one in each of these."""
        if sources and len(sources) >= (self.least or 0):
            self.at_least(len(sources))
            self.sources = _sharper(self.sources, sources) if self.sources else sources

    def count(self, census: Census, bounds: Bounds) -> None:
        """Take in a census. With an exact count, the enclosures hold outright and may break a bound."""
        self.census, self.flaw = census, self.flaw or census.flaw
        self.at_least(census.at_least)
        if census.exactly is None or self.flaw is not None:
            return
        if len(census.regions) == census.exactly and _apart(census.regions):
            self.enclose(census.regions)
        self.flaw = self.flaw or _broken(self.sources, bounds)


def _apart(sources: Sequence[SourceEnclosure]) -> bool:
    return not any(a.meets(b) for a, b in combinations(sources, 2))


def _sharper(old: Sources, new: Sources) -> Sources:
    """The best of two sets of enclosures of the same sources.

    A disc that meets just one disc of the other set holds the same source as that one.
    """
    merged = []
    for first in old:
        partners = [second for second in new if first.meets(second)]
        if len(partners) == 1:
            q = Interval(max(first.q.lower, partners[0].q.lower), min(first.q.upper, partners[0].q.upper))
            disc = min(first, partners[0], key=lambda source: source.radius)
            first = SourceEnclosure(disc.x, disc.y, disc.radius, q if q.width >= 0 else disc.q)
        merged.append(first)
    best = min(merged if _apart(merged) else old, new, key=lambda found: sum(s.radius for s in found))
    return tuple(sorted(best, key=lambda source: (source.x, source.y)))


def _broken(sources: Sources, bounds: Bounds) -> str | None:
    weakest = bounds.min_strength or Fraction(0)
    if any(source.q.upper < weakest for source in sources):
        return f"one of the {len(sources)} sources would be weaker than {brief(weakest)}"
    for a, b in combinations(sources, 2):
        room = (bounds.min_separation or 0) - a.radius - b.radius
        if room > 0 and (a.x - b.x) ** 2 + (a.y - b.y) ** 2 < room**2:
            return "two of the sources would be closer than --min-separation"
    return None
