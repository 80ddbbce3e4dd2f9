"""From claims to the verdict of `recover`. This is a pure function, and nothing else sets that verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import reduce
from itertools import combinations

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import brief
from verifier.base.result import Verdict
from verifier.base.words import plural
from verifier.inversion.claims import Claim, Contradiction, Enclosures, Isolated, PositiveCount, Sources
from verifier.inversion.enclosures import SourceEnclosure, are_disjoint
from verifier.problem.bounds import Bounds


@dataclass(frozen=True)
class Conclusion:
    """There are at least `least` sources, and if there are no more, one is in each of `sources`.

    `least` is None if nothing was claimed, and `sources` is empty unless they are proved. `stated` is the
    least count to report, which is never above `least`. A `contradiction` leaves no other statement.
    """

    least: int | None = None
    stated: int | None = None
    sources: Sources = ()
    positive: PositiveCount | None = None
    contradiction: str | None = None

    @property
    def exactly(self) -> int | None:
        return None if self.positive is None else self.positive.exactly

    @property
    def verdict(self) -> Verdict:
        if self.contradiction is not None:
            return "refuted"
        return "proved" if self.sources else "undecided"

    @property
    def reason(self) -> str | None:
        """The verdict in words. It is None if that is undecided, as the claims do not say why."""
        if not self.sources:
            return self.contradiction
        if self.exactly is not None:
            return f"the number of sources is exactly {self.exactly}, and each is in its enclosure"
        return (
            f"if there are no more than {plural(len(self.sources), 'source')}, then each is in its enclosure"
        )


def conclude(claims: Sequence[Claim], bounds: Bounds) -> Conclusion:
    """What follows from claims that are all true. Of several counts of positive sources, the last is used."""
    counts = []
    for claim in claims:
        if isinstance(claim, Contradiction):
            return Conclusion(contradiction=claim.reason)
        if isinstance(claim, Enclosures):
            counts.append(len(claim.sources))
        else:
            counts.append(claim.at_least if isinstance(claim, PositiveCount) else claim.count)
    if not counts:
        return Conclusion()
    least = max(counts)
    positive = next((claim for claim in reversed(claims) if isinstance(claim, PositiveCount)), None)
    # Enclosures of fewer sources than there are say nothing.
    current = [claim for claim in claims if isinstance(claim, Enclosures) and len(claim.sources) == least]
    found = [claim.sources for claim in current if not claim.provisional] or [c.sources for c in current]
    if positive is None or positive.exactly is None:
        sources = reduce(_sharper, found) if found else ()
        # If the last row is what k sources give, a false assumption explains their failure as well as one
        # more source does. So the report keeps to k, and says that they cannot explain the record.
        doubted = not sources and Isolated(least - 1) in claims
        return Conclusion(least, least - doubted, sources, positive)
    if positive.exactly < least:
        few = plural(positive.exactly, "source")
        return Conclusion(contradiction=f"there can be only {few}, and so few do not fit")
    if len(positive.regions) == least and are_disjoint(positive.regions):
        found.append(positive.regions)
    sources = reduce(_sharper, found) if found else ()
    if (broken := _broken_limit(sources, bounds)) is not None:
        return Conclusion(contradiction=broken)
    return Conclusion(least, least, sources, positive)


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
    best = min(merged if are_disjoint(merged) else old, new, key=lambda found: sum(s.radius for s in found))
    return tuple(sorted(best, key=lambda source: (source.x, source.y)))


def _broken_limit(sources: Sources, bounds: Bounds) -> str | None:
    """With an exact count the enclosures hold outright, so they can contradict the user's least values."""
    weakest = bounds.min_strength or Fraction(0)
    if any(source.q.upper < weakest for source in sources):
        return f"one of the {len(sources)} sources would be weaker than {brief(weakest)}"
    for a, b in combinations(sources, 2):
        room = (bounds.min_separation or 0) - a.radius - b.radius
        if room > 0 and (a.x - b.x) ** 2 + (a.y - b.y) ** 2 < room**2:
            return "two of the sources would be closer than --min-separation"
    return None
