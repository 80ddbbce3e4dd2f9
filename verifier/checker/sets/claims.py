"""The claims of a certificate of a set, in format 2 or 3.

One member can make a claim about every member false. Only the pattern on the whole set confirms one.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

from verifier.checker.arithmetic import Clock
from verifier.checker.certificate import Order
from verifier.checker.claims import Claims
from verifier.checker.fields import Scientific
from verifier.checker.findings import Outcome, Test
from verifier.checker.sets.document import FailingPart, Region, SetCertificate
from verifier.checker.sets.facts import GoalQueue, SetFacts, Witness
from verifier.checker.sets.members import Member, belongs
from verifier.checker.sets.theorem import set_theorem

_FOLLOWS = "Every member has the winding number max(m − N, 0) at each order up to {}."


class SetClaims(Claims):
    """The claims of format 1, each about every member, and those about a counterexample and parts."""

    def __init__(self, certificate: SetCertificate, clock: Clock) -> None:
        super().__init__(certificate.common, clock)
        self._set, self._clock = certificate, clock
        self._count, self._top = len(self.stated.sources), len(self.stated.orders)
        self._queue = GoalQueue(clock)
        self._whole = SetFacts(self.stated, certificate.region, self._queue, clock, whole=True)

    def tests(self) -> Iterator[tuple[str, Test]]:
        if sources := self._set.counterexample:
            member, distance = Member(sources, self._set.counterexample_at), self._set.fails_within
            where = "is a member" if distance is None else "lies within fails_within"
            region = self._set.region if distance is None else self._set.region._replace(within=distance)
            yield f"counterexample {where}", partial(self._belongs, member, region)
            if self._set.region.box["radius"][0] <= member.values["radius"] <= self.radius:
                yield "counterexample fails", partial(self._fails, Witness(self.stated, member, self._clock))
        yield from super().tests()
        if self._set.all_orders:
            yield "all_orders", partial(set_theorem, self._set.region, self._clock)
        for index, region in enumerate(self._set.parts):
            yield f"proved_parts[{index}]", self._inside(region, self._proved_part)
        for index, part in enumerate(self._set.failing_parts):
            yield f"failing_parts[{index}]", self._inside(part.region, partial(self._failing_part, part))

    def refine(self) -> bool:
        return self._queue.refine()

    def pattern(self, top: int) -> Outcome:
        return self._always(True, top, Claims.pattern, top)

    def paper_estimate(self, claimed: int) -> Outcome:
        return self._always(claimed == self._count, self._count + 1, Claims.paper_estimate, claimed)

    def estimate(self) -> Outcome:
        """The pattern shows that no two sources coincide."""
        return super().estimate() if self._whole.follows(self._count) else None

    def isolation(self, claimed: Fraction) -> Outcome:
        return self._always(claimed <= self.radius, self._top, Claims.isolation, claimed)

    def winding(self, m: int, claimed: int) -> Outcome:
        return self._always(claimed == self.facts.generic_order(m), m, Claims.winding, m, claimed)

    def vanishing_order(self, order: Order) -> Outcome:
        generic = order.vanishing_order == self.facts.generic_order(order.m)
        return self._always(generic, order.m, Claims.vanishing_order, order)

    def margin(self, m: int, bound: Scientific, is_lower: bool) -> Outcome:
        if bound.mantissa < 0 or (is_lower and bound.mantissa == 0):
            return super().margin(m, bound, is_lower)
        if why := self._whole.some(not is_lower, Claims.margin, m, bound, is_lower):
            return not is_lower, why
        if self._whole.exceeds(m, bound):
            return is_lower, f"|Δ_{m}| is above this on the whole contour, for every member."
        return None

    def _always(self, implied: bool, top: int, test: Callable[..., Outcome], *arguments: object) -> Outcome:
        """Whether every member passes a test, which may be `implied` by the pattern up to the order `top`."""
        if why := self._whole.some(False, test, *arguments):
            return False, why
        return (True, _FOLLOWS.format(top)) if implied and self._whole.follows(top) else None

    def _belongs(self, member: Member, region: Region) -> Outcome:
        inside = region.within >= 0 and belongs(member, region, self._clock)
        if inside is None:
            return None, "A source lies on the edge of its disc, as far as intervals can tell."
        return inside, "Its fields, distances and strengths " + ("fit." if inside else "do not all fit.")

    def _fails(self, witness: Witness) -> Outcome:
        self._whole.add(witness)
        outcome = witness.ask(Claims.pattern, self._top)
        return outcome and (not outcome[0], outcome[1])

    def _inside(self, region: Region, test: Callable[[SetFacts], Outcome]) -> Test:
        """The test of a part. Only one inside the whole set is known to have valid members."""
        if not self._set.region.holds(region):
            return lambda: (False, "It does not lie inside the whole set.")
        return partial(test, SetFacts(self.stated, region, self._queue, self._clock, whole=False))

    def _proved_part(self, facts: SetFacts) -> Outcome:
        if why := facts.some(False, Claims.pattern, self._top):
            return False, why
        return (True, _FOLLOWS.format(self._top)) if facts.follows(self._top) else None

    def _failing_part(self, part: FailingPart, facts: SetFacts) -> Outcome:
        (region, m, winding), generic = part, self.facts.generic_order(part.m)
        if winding is None:
            return self._degenerate_part(facts, m)
        if winding <= generic:
            return False, f"The winding number must exceed {generic} to break the pattern."
        least = region.box["radius"][0]
        if why := facts.some(False, _winding_on, least, m, winding):
            return False, why
        proved = facts.winds(m, winding, least)
        return (
            (True, f"Δ_{m} has winding number {winding} on the least contour, for every member.")
            if proved
            else None
        )

    def _degenerate_part(self, facts: SetFacts, m: int) -> Outcome:
        """Whether τ_m > max(m − N, 0) for every member. One member shows it, if no change matters."""
        region = facts.region
        outcome = facts.middles[0].ask(Claims.departs, m)
        if outcome and not outcome[0]:
            return False, f"{outcome[1]} That is for the middle member."
        keys = {key for name in region.free for _, key, _, _ in region.settings[name]}
        moves = region.within or keys - {"q"}
        # Δ_1(0) depends on the strengths alone, and the strength of a single source is only a factor of Δ_m.
        scales = (region.strength_within or "q" in keys) and self._count > 1
        if scales or (moves and m > 1 and not self._stays_at_centre(region)):
            return (
                None,
                "The checker proves a higher vanishing order only if nothing that affects it varies.",
            )
        return outcome

    @staticmethod
    def _stays_at_centre(region: Region) -> bool:
        return not region.within and not any(s.rho_squared for places in region.corners() for s in places)


def _winding_on(claims: Claims, radius: Fraction, m: int, winding: int) -> Outcome:
    """The test of a winding number, for a member whose contour is this one. Others say nothing."""
    return claims.winding(m, winding) if claims.radius == radius else (None, "")
