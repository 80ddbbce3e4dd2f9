"""What has been proved about a set, and the certificate that says so and no more."""

import heapq
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce

from flint import arb

from verifier.arithmetic.balls import enclose
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import round_nearest, round_up
from verifier.base.errors import ContradictionError
from verifier.base.result import Verdict
from verifier.counts.certificate import Certificate, OrderCount, versions
from verifier.lifting.theorems import set_theorem
from verifier.lifting.vanishing import generic_order
from verifier.sets.bisection import RangeBisection
from verifier.sets.certificate import FORMAT, FORMAT_WITH_RANGES, FailingPart, ProvedPart, SetCertificate
from verifier.sets.parts import merged, share
from verifier.sets.prover import FailingPiece, Failure, ProvedPiece
from verifier.sets.reasons import explain
from verifier.sets.region import Region
from verifier.sets.request import Request
from verifier.sets.taylor.source_bounds import root_above

# Each end of a margin is loosened by this factor, so that a simpler method can confirm it.
_BELOW, _ABOVE = 4, Fraction(101, 100)
# The checker reads no more parts than this. The bisection has no such limit while the set may still hold.
_MOST_PARTS = 20_000


@dataclass
class Evidence:
    """The pieces are decided on the contour `radius`. The proved ones cover the set if `complete` is true.

    `middle` is the certificate of the middle member, and `obstacle` the last reason why a step stopped.
    `notes` are sentences for the reason.
    """

    request: Request
    radius: Fraction
    proved: list[ProvedPiece] = field(default_factory=list)
    failing: list[FailingPiece] = field(default_factory=list)
    complete: bool = False
    failure: Failure | None = None
    middle: Certificate | None = None
    obstacle: str = ""
    notes: list[str] = field(default_factory=list)

    def keep(self, bisection: RangeBisection) -> None:
        self.proved, self.failing = list(bisection.proved), list(bisection.failing)
        self.complete, self.failure = bisection.complete, bisection.failure

    def certificate(self) -> SetCertificate:
        asked, failure = self.request.region, self.failure
        region = replace(self.proved[0].region, ranges=asked.ranges) if self.complete else asked
        fails = failure is not None and failure.square_distance <= region.within**2
        if self.complete and (fails or (self.middle is not None and self.middle.verdict == "refuted")):
            raise ContradictionError("a member of a proved set fails")
        verdict: Verdict = "proved" if self.complete else "refuted" if fails else "undecided"
        count = len(asked.base.sources) if self.complete else None
        whole = self._part(region)
        result = SetCertificate(
            verdict=verdict,
            reason="",
            sources=asked.base.sources,
            radius=self.radius,
            isolation_radius=self.radius if self.complete else None,
            paper_estimate=count,
            estimate=count,
            orders=tuple(self._order(m) for m in range(1, asked.base.max_order + 1)),
            stray_zero=None,
            versions=versions(),
            within=whole.within,
            strength_within=whole.strength_within,
            ranges=dict(asked.ranges),
            counterexample=failure and failure.certificate.sources,
            counterexample_at=failure and dict(failure.values),
            fails_within=_root(failure.square_distance) if failure and self.request.auto else None,
            proved_parts=() if self.complete else self._proved_parts(),
            lines=asked.lines(),
            failing_parts=self._failing_parts() if asked.ranges else (),
            theorem=_theorem(region) if asked.ranges else None,
            format=FORMAT_WITH_RANGES if asked.ranges else FORMAT,
        )
        reason = explain(result, failure and failure.certificate, self.request.auto, self.obstacle)
        return replace(result, reason=" ".join([reason, *self.notes]))

    def _part(self, region: Region) -> ProvedPart:
        return ProvedPart(
            region.within if self.request.has_within else None,
            region.strength_within if self.request.has_strength_within else None,
            dict(region.ranges),
        )

    def _proved_parts(self) -> tuple[ProvedPart, ...]:
        parts, whole = merged([piece.region for piece in self.proved]), self.request.region.ranges
        if len(parts) > _MOST_PARTS:
            parts = heapq.nlargest(_MOST_PARTS, parts, key=lambda part: share(part.ranges, whole))
        return tuple(map(self._part, parts))

    def _failing_parts(self) -> tuple[FailingPart, ...]:
        """Pieces with the same order and count are joined. The count on a joined part's smallest contour is
        that of the pieces there."""
        groups: dict[tuple[int, int | None], list[Region]] = {}
        for piece in sorted(self.failing, key=lambda piece: (piece.m, piece.winding or 0)):
            groups.setdefault((piece.m, piece.winding), []).append(piece.region)
        return tuple(
            FailingPart(part.within, part.strength_within, part.ranges, m, winding)
            for (m, winding), regions in groups.items()
            for part in map(self._part, merged(regions))
        )

    def _order(self, m: int) -> OrderCount:
        """With the count of the pattern, τ_m ≥ m − N leaves no zero but s = 0."""
        if not self.complete:
            return OrderCount(m, None, None, None, None)
        count = generic_order(m, len(self.request.region.base.sources))
        attained = None if self.middle is None else self.middle.orders[m - 1].margin
        if attained is None:
            return OrderCount(m, count, None, count, None)
        least = reduce(arb.min, (piece.least[m - 1].lower() for piece in self.proved))
        margin = Interval(enclose(least / _BELOW, 2).lower, round_up(attained.upper * _ABOVE, 3))
        return OrderCount(m, count, margin, count, None)


def _theorem(region: Region) -> str | None:
    reaches = [region.within + error for error in region.line_errors]
    return set_theorem(region.extremes, reaches, region.strength_within)


def _root(square: Fraction) -> Fraction:
    """The square root, rounded up to six digits."""
    near = round_nearest(root_above(square), 6)
    return near if near**2 >= square else round_up(root_above(square), 6)
