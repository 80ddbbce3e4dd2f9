"""Proving a set piece by piece, and finding a member that fails between the pieces."""

from collections import deque
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from verifier.base.budget import checkpoint
from verifier.base.errors import InputError
from verifier.counts.sets.cover import Prover, Shrink
from verifier.exact.balls import ball
from verifier.exact.configuration import Configuration
from verifier.exact.source import Source
from verifier.jobs.certificate import Certificate
from verifier.jobs.certify import certify
from verifier.jobs.sets.region import Region, Values

# Pieces are cut this often before one that seems to fail throughout is left, before the proved parts are
# final, and before a hunt for a thin failure ends.
_COARSE, _FINE, _DEEPEST = 4, 10, 200
# A piece is cut above the first load, and given up above the second.
_EASY_LOAD, _MOST_LOAD = 0.75, 0.98


class Piece(NamedTuple):
    """A set whose members all follow the pattern, with a lower bound on each |Δ_m| on their contours."""

    region: Region
    least: list[arb]


class Failure(NamedTuple):
    """A configuration that `certify` refutes, and the square of its distance from the places at `values`."""

    values: Values
    certificate: Certificate
    square_distance: Fraction = Fraction(0)


class Judge:
    """Proofs about members and subsets. `radius` is the contour, unless a field gives a smaller one."""

    def __init__(self, orders: int, radius: Fraction) -> None:
        self.radius, self._orders = radius, orders
        self._prover = Prover(orders, radius)
        self._known: dict[Configuration, Certificate] = {}

    def member(self, sources: Sequence[Source], radius: Fraction | None = None) -> Certificate | None:
        """What `certify` says of one configuration; None if two of its sources coincide."""
        try:
            configuration = Configuration(sources, radius or self.radius, self._orders)
        except InputError:
            return None
        if configuration not in self._known:
            checkpoint()
            found = certify(
                configuration, timeout=None, isolate_up_to=radius or self.radius, cross_check=False
            )
            if found.verdict == "undecided":
                checkpoint()  # a lack of time must not be remembered as an answer
            self._known[configuration] = found
        return self._known[configuration]

    def middle(self, region: Region) -> Certificate | None:
        return self.member(region.places(region.middle), region.middle.get("radius"))

    def holds(self, region: Region, values: Values) -> bool:
        certificate = self.member(region.places(values), values.get("radius"))
        return certificate is not None and certificate.proved

    def least(self, region: Region, most_load: float, shrink: Shrink = lambda load: None) -> list[arb] | None:
        """Lower bounds on each |Δ_m| if every member follows the pattern. None proves nothing.

        The set is connected, so if no member has a zero on the largest contour, all have the counts of the
        witness. Then Δ_m/s^max(m − N, 0) has no zero inside, and is no smaller on a smaller contour.
        """
        if not self.holds(region, region.witness):
            return None
        radii = region.ranges.get("radius")
        low, high = (self.radius, self.radius) if radii is None else (radii.lower, radii.upper)
        bounds = self._prover.cover(region.spreads(), high, most_load, shrink)
        count = len(region.base.sources)
        return bounds and [bound * ball(low) ** max(m - count, 0) for m, bound in enumerate(bounds, 1)]


class Survey:
    """What is known of a set. It keeps this when `run` runs out of time.

    `pieces` cover the set if `complete` is true. `stuck` lists values of the fields that are not proved.
    """

    def __init__(self, region: Region, judge: Judge) -> None:
        self.region, self._judge = region, judge
        self.pieces: list[Piece] = []
        self.complete = False
        self.failure: Failure | None = None
        self.stuck: list[Values] = []
        self._tried: dict[tuple[Fraction, ...], list[arb] | None] = {}

    def run(self, *, to_the_end: bool = True) -> None:
        """Cut the ranges until each piece is proved. Past a point that is not, go on only `to_the_end`."""
        for corner in self.region.corners:
            self._note_failure(corner)
        queue, unsettled = deque([(self.region, 0)]), []
        while queue and (to_the_end or not self.stuck):
            region, depth = queue.popleft()
            if least := self._least(region):
                self.pieces.append(Piece(region, least))
            elif not region.free or (depth >= _COARSE and self._hopeless(region)):
                continue
            elif depth < _FINE:
                queue += [(half, depth + 1) for half in region.halves(depth)]
            else:
                unsettled.append((region, depth))
        if not (self.stuck or self.failure):
            self._hunt(unsettled)

    def _hunt(self, stack: list[tuple[Region, int]]) -> None:
        """Cut depth first, which closes in on a thin failure. The pieces count only if all are proved."""
        pieces = []
        while stack:
            region, depth = stack.pop()
            if depth == _DEEPEST:
                self._note_failure(
                    {name: value.limit_denominator(10**9) for name, value in region.middle.items()}
                )
                self.stuck.append(region.witness)
                return
            for half in region.halves(depth):
                if least := self._least(half):
                    pieces.append(Piece(half, least))
                elif self.stuck:
                    return
                else:
                    stack.append((half, depth + 1))
        self.pieces += pieces
        self.complete = True

    def _least(self, region: Region) -> list[arb] | None:
        if not region.free:
            return self._point(region.witness)
        least = self._judge.least(region, _MOST_LOAD if region.loose else _EASY_LOAD)
        if least is None:
            self._sound(region.witness)
        return least

    def _hopeless(self, region: Region) -> bool:
        return not any(self._sound(values) for values in (region.witness, *region.corners))

    def _sound(self, values: Values) -> bool:
        """Whether all members with these values are proved. If not, the values are recorded as stuck."""
        return (not self.region.loose and self._judge.holds(self.region, values)) or bool(self._point(values))

    def _point(self, values: Values) -> list[arb] | None:
        key = tuple(values.values())
        if key not in self._tried:
            self._note_failure(values)
            self._tried[key] = self._judge.least(self.region.at(values), _MOST_LOAD)
            if self._tried[key] is None:
                self.stuck.append(values)
        return self._tried[key]

    def _note_failure(self, values: Values) -> None:
        """Keep the first member that fails on the largest contour."""
        if "radius" in values:
            values = {**values, "radius": self._judge.radius}
        if self.failure is None and all(values[name] in span for name, span in self.region.ranges.items()):
            certificate = self._judge.member(self.region.places(values))
            if certificate is not None and certificate.verdict == "refuted":
                self.failure = Failure(values, certificate)
