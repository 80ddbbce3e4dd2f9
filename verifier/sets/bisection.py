"""Proving a set piece by piece, and finding a member that fails between the pieces."""

from collections import Counter, deque
from fractions import Fraction
from functools import partial

from flint import arb

from verifier.base.attempt import attempt
from verifier.base.budget import share_of_time
from verifier.sets.proposals.crossing import crossing
from verifier.sets.prover import Failure, Piece, SetProver
from verifier.sets.region import Region, Values

# After so many cuts: a piece that seems to fail throughout is left; a failure is solved for; the proved parts
# are final; and the hunt for a thin failure ends.
_COARSE, _NEAR, _FINE, _DEEPEST = 4, 6, 10, 200
_SOLVED_AT_A_DEPTH = 2
# Taylor models to spend on the proved parts, once the whole set cannot be proved.
_MODELS_FOR_PARTS = 800
# A piece is cut above the first load, and given up above the second.
_EASY_LOAD, _MOST_LOAD = 0.75, 0.98


class RangeBisection:
    """What is known of a set. It keeps this when `run` runs out of time.

    `pieces` cover the set if `complete` is true. `stuck` lists values of the fields that are not proved.
    """

    def __init__(self, region: Region, prover: SetProver) -> None:
        self.region, self._prover = region, prover
        self.pieces: list[Piece] = []
        self.complete = False
        self.failure: Failure | None = None
        self.stuck: list[Values] = []
        self._tried: dict[tuple[Fraction, ...], list[arb] | None] = {}
        self._solved: Counter[int] = Counter()

    def run(self, *, to_the_end: bool = True) -> None:
        """Cut the ranges until each piece is proved. Past a point that is not, go on only `to_the_end`."""
        for corner in self.region.corners:
            self._note_failure(corner)
        queue, unsettled = deque([(self.region, 0)]), []
        spent = self._prover.contour.models
        while queue:
            if self._open:
                spent = self._prover.contour.models
            elif not to_the_end or self._prover.contour.models > spent + _MODELS_FOR_PARTS:
                return
            region, depth = queue.popleft()
            if least := self._least(region, depth):
                self.pieces.append(Piece(region, least))
            elif not region.free or (depth >= _COARSE and self._hopeless(region)):
                continue
            elif depth < _FINE:
                queue += [(half, depth + 1) for half in region.halves(depth)]
            else:
                unsettled.append((region, depth))
        if self._open:
            self._hunt(unsettled)

    @property
    def _open(self) -> bool:
        """Whether the whole set may still be proved. No piece is dropped while this is true."""
        return not self.stuck and self.failure is None

    def _hunt(self, stack: list[tuple[Region, int]]) -> None:
        """Cut depth first, which closes in on a thin failure. The pieces count only if all are proved."""
        pieces = []
        while stack:
            region, depth = stack.pop()
            if depth == _DEEPEST:
                self.stuck.append(region.witness)
                return
            for half in region.halves(depth):
                if least := self._least(half, depth + 1):
                    pieces.append(Piece(half, least))
                elif not self._open:
                    return
                else:
                    stack.append((half, depth + 1))
        self.pieces += pieces
        self.complete = True

    def _least(self, region: Region, depth: int) -> list[arb] | None:
        if not region.free:
            return self._point(region.witness)
        least = self._prover.least(region, _MOST_LOAD if region.loose else _EASY_LOAD)
        if least is None:
            self._sound(region.witness)
            if depth >= _NEAR and self.failure is None and self._solved[depth] < _SOLVED_AT_A_DEPTH:
                self._solved[depth] += 1
                attempt(partial(self._solve, region, depth), None)
        return least

    def _solve(self, region: Region, depth: int) -> None:
        """Try the zeros of each order near this piece, and a simple fraction, where a symmetry may lie."""
        with share_of_time(0.02):
            for m in range(1, region.base.max_order + 1):
                if values := attempt(
                    partial(crossing, self.region, region.witness, m, self._prover.radius), None
                ):
                    self._note_failure(values)
        simple = 2 ** (depth // 2)
        self._note_failure({name: value.limit_denominator(simple) for name, value in region.middle.items()})

    def _hopeless(self, region: Region) -> bool:
        return not any(self._sound(values) for values in (region.witness, *region.corners))

    def _sound(self, values: Values) -> bool:
        """Whether all members with these values are proved. If not, the values are recorded as stuck."""
        single = not (self.region.loose or any(self.region.slack))
        return (single and self._prover.holds(self.region, values)) or bool(self._point(values))

    def _point(self, values: Values) -> list[arb] | None:
        key = tuple(values.values())
        if key not in self._tried:
            self._note_failure(values)
            self._tried[key] = self._prover.least(self.region.at(values), _MOST_LOAD)
            if self._tried[key] is None:
                self.stuck.append(values)
        return self._tried[key]

    def _note_failure(self, values: Values) -> None:
        """Keep the first member that fails on the largest contour."""
        if "radius" in values:
            values = {**values, "radius": self._prover.radius}
        region = self.region
        if self.failure is None and region.has(values):
            self.failure = self._prover.failure(region, values, region.places(values), region.within**2)
