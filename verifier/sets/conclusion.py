"""What has been proved about a set, and the certificate that says so and no more."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import reduce

import flint
from flint import arb

from verifier.arithmetic.balls import enclose
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import round_nearest, round_up
from verifier.base.errors import ContradictionError
from verifier.base.result import Verdict
from verifier.base.version import VERSION
from verifier.counts.certificate import Certificate, OrderCount
from verifier.lifting.vanishing import generic_order
from verifier.sets.bisection import RangeBisection
from verifier.sets.certificate import ProvedPart, SetCertificate
from verifier.sets.enclosure.spread import root_above
from verifier.sets.parts import merged
from verifier.sets.prover import Failure, Piece
from verifier.sets.reasons import explain
from verifier.sets.region import Region
from verifier.sets.request import Request

# Each end of a margin is loosened by this factor, so that a simpler method can confirm it.
_BELOW, _ABOVE = 4, Fraction(101, 100)


@dataclass
class Findings:
    """`pieces` are proved on the contour `radius`, and cover the set if `complete` is true.

    `middle` is the certificate of the middle member, and `obstacle` the last reason why a step stopped.
    `notes` are sentences for the reason.
    """

    request: Request
    radius: Fraction
    pieces: list[Piece] = field(default_factory=list)
    complete: bool = False
    failure: Failure | None = None
    middle: Certificate | None = None
    obstacle: str = ""
    notes: list[str] = field(default_factory=list)

    def keep(self, bisection: RangeBisection) -> None:
        self.pieces, self.complete, self.failure = (
            list(bisection.pieces),
            bisection.complete,
            bisection.failure,
        )

    def certificate(self) -> SetCertificate:
        asked, failure = self.request.region, self.failure
        region = self.pieces[0].region if self.complete else asked
        fails = failure is not None and failure.square_distance <= region.within**2
        if fails and self.complete:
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
            versions={
                "heat-source-verifier": VERSION,
                "python-flint": flint.__version__,
                "FLINT": flint.__FLINT_VERSION__,
            },
            within=whole.within,
            strength_within=whole.strength_within,
            ranges=dict(asked.ranges),
            counterexample=failure and failure.certificate.sources,
            counterexample_at=failure and dict(failure.values),
            fails_within=_root(failure.square_distance) if failure and self.request.auto else None,
            proved_parts=()
            if self.complete
            else tuple(map(self._part, merged([p.region for p in self.pieces]))),
            lines=asked.lines(),
        )
        reason = explain(result, failure and failure.certificate, self.request.auto, self.obstacle)
        return replace(result, reason=" ".join([reason, *self.notes]))

    def _part(self, region: Region) -> ProvedPart:
        return ProvedPart(
            region.within if self.request.has_within else None,
            region.strength_within if self.request.has_strength_within else None,
            dict(region.ranges),
        )

    def _order(self, m: int) -> OrderCount:
        """With the count of the pattern, τ_m ≥ m − N leaves no zero but s = 0."""
        if not self.complete:
            return OrderCount(m, None, None, None, None)
        count = generic_order(m, len(self.request.region.base.sources))
        attained = None if self.middle is None else self.middle.orders[m - 1].margin
        if attained is None:
            return OrderCount(m, count, None, count, None)
        least = reduce(arb.min, (piece.least[m - 1].lower() for piece in self.pieces))
        margin = Interval(enclose(least / _BELOW, 2).lower, round_up(attained.upper * _ABOVE, 3))
        return OrderCount(m, count, margin, count, None)


def _root(square: Fraction) -> Fraction:
    """The square root, rounded up to six digits."""
    near = round_nearest(root_above(square), 6)
    return near if near**2 >= square else round_up(root_above(square), 6)
