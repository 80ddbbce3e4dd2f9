"""What has been proved about a set and its parts so far: goals over all members, and facts about some.

If Δ_m has max(m − N, 0) zeros inside a contour, they all lie at s = 0, so smaller contours have as many.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import islice

from verifier.checker.arithmetic import Clock, enclose
from verifier.checker.certificate import Certificate
from verifier.checker.claims import Claims
from verifier.checker.fields import Scientific
from verifier.checker.findings import Outcome
from verifier.checker.intervals import intervals
from verifier.checker.sets.document import Region, middle
from verifier.checker.sets.goals import Candidate, Goal
from verifier.checker.sets.members import Member, belongs, describe
from verifier.checker.sets.neighbourhoods.cover import prove_neighbourhood
from verifier.checker.sets.ranges.bisection import prove_ranges, samples_needed

_CANDIDATE_BITS = 2000  # a member that is only proposed is not worth more


class Witness:
    """One configuration, to which any test of format 1 can be put."""

    def __init__(self, stated: Certificate, member: Member, clock: Clock, limit: float = math.inf) -> None:
        self.member, self._limit, self._known = member, limit, dict[object, Outcome]()
        self._claims = Claims(stated._replace(sources=member.sources, radius=member.values["radius"]), clock)

    def ask(self, test: Callable[..., Outcome], *arguments: object) -> Outcome:
        if (test, arguments) not in self._known:
            while not (outcome := test(self._claims, *arguments)) and self._claims.facts.refine(self._limit):
                pass
            self._known[test, arguments] = outcome
        return self._known[test, arguments]


class GoalQueue:
    """The goals that open claims wait for, each with the set that it is about."""

    def __init__(self, clock: Clock) -> None:
        self.wanted: dict[Goal, SetFacts] = {}
        self._clock, self._steps, self._owners = clock, 1, dict[Goal, SetFacts]()
        self._work: Iterator[Candidate | None] = iter(())

    def refine(self) -> bool:
        """Work on them for twice as many steps as last time. False if no goal is left to work on."""
        wanted, self.wanted = self.wanted, {}
        for goal in self._owners.keys() - wanted.keys():
            goal.dropped |= not goal.proved
        if all(goal.proved or goal.dropped for goal in self._owners):
            self._owners, self._work = wanted, self._prove(list(wanted))
        for candidate in islice(self._work, self._steps):
            if candidate:
                (owner := self._owners[candidate.goal]).consider(candidate.member)
                if owner.is_whole or not candidate.goal.dropped:
                    break  # if it disproves a claim, then some open goals are needless
        self._steps = min(2 * self._steps, 2**20)
        return bool(wanted)

    def _prove(self, goals: list[Goal]) -> Iterator[Candidate | None]:
        """A step is a candidate, or None before each set that only the matrix method can take.

        Ranges alone go to the polynomial method, after the matrix method has had about a third of its time.
        """
        groups = defaultdict[tuple[SetFacts, Fraction], list[Goal]](list)
        for goal in goals:
            groups[self._owners[goal], goal.radius].append(goal)
        ranges = [group for group in groups.values() if _has_ranges_only(group[0].region)]
        if left := [goal for group in ranges for goal in group]:
            cells = samples_needed(left, self._clock) // (60 * len(left[0].region.keys) * len(ranges))
            for group in ranges if cells else []:
                trials = {replace(goal): goal for goal in group}  # a dropped trial leaves its goal open
                for trial, member in prove_neighbourhood(list(trials), self._clock, cells):
                    yield Candidate(trials[trial], member)
                for trial, goal in trials.items():
                    goal.proved = trial.proved
                if not all(goal.proved for goal in group):
                    break
            yield from prove_ranges([goal for goal in left if not goal.proved], self._clock)
        for group in groups.values():
            if not _has_ranges_only(group[0].region):
                yield None
                yield from prove_neighbourhood(group, self._clock)


def _has_ranges_only(region: Region) -> bool:
    """One source does not count, as the matrix method takes out the power of its position exactly."""
    return not (region.within or region.strength_within) and len(region.keys) > 1


class SetFacts:
    """Every answer other than None or False is proved. Any method may raise OutOfTime.

    The middle member of the whole set is always tried. That of a part is tried only once a goal is dropped.
    """

    def __init__(
        self, stated: Certificate, region: Region, queue: GoalQueue, clock: Clock, whole: bool
    ) -> None:
        self.region, self._stated, self._queue, self._clock, self.is_whole = (
            region,
            stated,
            queue,
            clock,
            whole,
        )
        self._goals: dict[tuple[int, Scientific | None], Goal] = {}
        self._found: list[Witness] = []

    def add(self, witness: Witness) -> None:
        """Keep it if it is a new member."""
        new = all(witness.member != other.member for other in self._found)
        if new and belongs(witness.member, self.region, self._clock):
            self._found.append(witness)

    def consider(self, member: Member) -> None:
        """Keep a candidate, on the least and on the largest contour."""
        for radius in self.region.box["radius"]:
            moved = member._replace(values=member.values | {"radius": radius})
            self.add(Witness(self._stated, moved, self._clock, _CANDIDATE_BITS))

    def some(self, holds: bool, test: Callable[..., Outcome], *arguments: object) -> str | None:
        """A member for which the test gives `holds`, and why, if one is known."""
        doubted = self.is_whole or any(goal.dropped for goal in self._goals.values())
        for witness in self._found + (self.middles if doubted else []):
            if (outcome := witness.ask(test, *arguments)) and outcome[0] is holds:
                return f"{outcome[1]} That is for the member with {describe(witness.member, self.region)}."
        return None

    def follows(self, top: int) -> bool:
        """True if every member has the pattern up to this order, on every contour up to the largest."""
        if self.some(False, Claims.pattern, top):
            return False
        count, radius = len(self.region.keys), self.region.box["radius"][1]
        answers = [self.winds(m, max(m - count, 0), radius) for m in range(1, top + 1)]
        return all(answers)

    def winds(self, m: int, winding: int, radius: Fraction) -> bool:
        """True if every member has this winding number. A set is asked for one only at each order."""
        if (m, None) not in self._goals:
            self._goals[m, None] = Goal(self.region, m, winding, radius)
        return self._proved(self._goals[m, None])

    def exceeds(self, m: int, bound: Scientific) -> bool:
        """True if |Δ_m| > bound throughout. Having no zero, Δ_m / s^(m − N) is least on the outer contour."""
        if (m, bound) not in self._goals:
            iv, (low, high), excess = (
                intervals(64),
                self.region.box["radius"],
                max(m - len(self.region.keys), 0),
            )
            level = bound.enclosed(iv) * enclose(iv, high / low) ** excess
            self._goals[m, bound] = Goal(self.region, m, excess, high, level.b)
        return not self.some(False, Claims.pattern, m) and self._proved(self._goals[m, bound])

    def _proved(self, goal: Goal) -> bool:
        if not (goal.proved or goal.dropped):
            self._queue.wanted[goal] = self
        return goal.proved

    @cached_property
    def middles(self) -> list[Witness]:
        """The middle member: on the largest contour, on its own, and on the least, as far as these differ."""
        centre, (low, high) = middle(self.region.box), self.region.box["radius"]
        places, radii = self.region.places(centre), dict.fromkeys([high, centre["radius"], low])
        return [Witness(self._stated, Member(places, centre | {"radius": r}), self._clock) for r in radii]
