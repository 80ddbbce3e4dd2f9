"""What has been proved about one set so far: bounds over its cover, and facts about some of its members.

The set is connected. So if Δ_m has no zero on the contour for any member, all have the count of one member.
If that is max(m − N, 0), all these zeros lie at s = 0, and every smaller contour has the same count.
"""

import math
from collections.abc import Callable
from functools import cached_property

from verifier.checker.arithmetic import Clock, OutOfTime, enclose, intervals
from verifier.checker.certificate import Certificate
from verifier.checker.claims import Claims
from verifier.checker.fields import Scientific
from verifier.checker.findings import Outcome
from verifier.checker.sets.cells import Cell
from verifier.checker.sets.cover import Cover
from verifier.checker.sets.document import Region, middle
from verifier.checker.sets.members import Member, belongs, describe
from verifier.checker.sets.search import descend

_GUESS_BITS = 400  # a member that the search proposes is not worth more


class Witness:
    """One configuration, to which any test of format 1 can be put."""

    def __init__(self, said: Certificate, member: Member, clock: Clock, limit: float = math.inf) -> None:
        self.member, self._limit, self._known = member, limit, dict[object, Outcome]()
        self._claims = Claims(said._replace(sources=member.sources, radius=member.values["radius"]), clock)

    def ask(self, test: Callable[..., Outcome], *arguments: object) -> Outcome:
        if (test, arguments) not in self._known:
            while not (outcome := test(self._claims, *arguments)) and self._claims.facts.refine(self._limit):
                pass
            self._known[test, arguments] = outcome
        return self._known[test, arguments]


class SetFacts:
    """Every answer other than None or False is proved. Any method may raise OutOfTime."""

    def __init__(self, said: Certificate, region: Region, clock: Clock) -> None:
        self._said, self._region, self._clock, self._rounds = said, region, clock, 0
        self._cover = Cover(region, len(said.orders), clock)
        self._found: list[Witness] = []

    def add(self, witness: Witness) -> None:
        """Keep it if it is a new member."""
        new = all(witness.member != other.member for other in self._found)
        if new and belongs(witness.member, self._region, self._clock):
            self._found.append(witness)

    def some(self, holds: bool, test: Callable[..., Outcome], *arguments: object) -> str | None:
        """A member for which the test gives `holds`, and why, if one is known."""
        for witness in self._found + self._middles:
            if (outcome := witness.ask(test, *arguments)) and outcome[0] is holds:
                return f"{outcome[1]} That is for the member with {describe(witness.member, self._region)}."
        return None

    def follows(self, top: int) -> bool:
        """True if every member has the pattern up to this order, on every contour up to the largest."""
        if self.some(False, Claims.pattern, top) or not self._middles[0].ask(Claims.pattern, top):
            return False
        answers = [self._cover.exceeds(m, 0) for m in range(1, top + 1)]
        return all(answers)

    def exceeds(self, m: int, bound: Scientific) -> bool:
        """True if |Δ_m| > bound throughout. Having no zero, Δ_m / s^(m − N) is least on the outer contour."""
        if not self.follows(m):
            return False
        iv, (low, high) = intervals(64), self._region.box["radius"]
        level = bound.enclosed(iv) * enclose(iv, high / low) ** max(m - len(self._region.keys), 0)
        return self._cover.exceeds(m, level.b)

    def refine(self) -> bool:
        """Improve the cover. Now and then, and when it is stuck, look for members that explain why."""
        weakest = self._cover.weakest
        self._rounds += bool(weakest)
        if self._rounds > 2 and self._rounds.bit_count() == 1 and self._search(weakest):
            self._cover.forget()
            return True
        return self._cover.refine() or self._search(weakest)

    def _search(self, weakest: dict[int, Cell]) -> bool:
        """Whether it found new members."""
        count = len(self._found)
        for m, cell in sorted(weakest.items()):
            try:
                sources, values = descend(cell.region, m, cell.bits, self._clock)
                for radius in self._region.box["radius"]:
                    member = Member(sources, values | {"radius": radius})
                    self.add(Witness(self._said, member, self._clock, _GUESS_BITS))
            except OutOfTime:
                raise
            except Exception:  # a failed proposal costs no proof
                continue
        return len(self._found) > count

    @cached_property
    def _middles(self) -> list[Witness]:
        """The middle member, first on the largest contour, and then on its own if that is another."""
        centre, (low, high) = middle(self._region.box), self._region.box["radius"]
        places, radii = self._region.places(centre), [high, centre["radius"]][: 1 + (low < high)]
        return [Witness(self._said, Member(places, centre | {"radius": r}), self._clock) for r in radii]
