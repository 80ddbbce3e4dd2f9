"""Branch and bound over the ranges: which parts follow the pattern, and which break it."""

import heapq
import math
from fractions import Fraction
from itertools import count

from verifier.arithmetic.numbers import log10
from verifier.base.budget import checkpoint
from verifier.base.errors import ContradictionError, UndecidedError
from verifier.base.progress import report_progress
from verifier.sets.boxes import Box, TaylorBox
from verifier.sets.parts import share
from verifier.sets.proposals.clusters import simple_values, unexplained_clusters
from verifier.sets.prover import FailingPiece, Failure, ProvedPiece, SetProver
from verifier.sets.region import Region, Values, is_wide

# The map is fine when the open boxes together, and the largest of them, have these shares of the ranges.
_OPEN_SHARE, _FINEST = 0.009, 2**-14
# Once the whole set cannot be proved, there are limits on the work (see `Box.work`), and on the pieces.
_MOST_WORK, _MOST_WORK_ON_SEARCH, _MOST_WORK_ON_CLUSTER = 200_000, 30_000, 4_000
_MOST_PIECES = 19_000
# From this depth on, a Taylor box is given up if no sample of it can be decided.
_COARSE = 4
# A failure can be as thin as the contour is small. The search cuts so many times more than that needs.
_EXTRA_CUTS = 100
# A cluster of up to so many boxes is searched throughout.
_SHORT = 16


class RangeBisection:
    """What is known of a set. It keeps this when `run` runs out of time or of work.

    The pieces have disjoint interiors. `stuck` lists values of the fields whose members are not all proved.
    At `coincidence`, two sources are at one place.
    """

    def __init__(self, region: Region, prover: SetProver) -> None:
        self.region, self._prover = region, prover
        self.proved: list[ProvedPiece] = []
        self.failing: list[FailingPiece] = []
        self.failure: Failure | None = None
        self.stuck: list[Values] = []
        self.coincidence: Values | None = None
        self._sampled: dict[tuple[Fraction, ...], bool] = {}
        self._work = 0.0
        self._decades = {name: log10(s.upper / s.lower) for name, s in region.ranges.items() if is_wide(s)}

    @property
    def complete(self) -> bool:
        """Whether the proved pieces cover the set. They are closed, so their area shows it."""
        return sum(share(piece.region.ranges, self.region.ranges) for piece in self.proved) == 1

    @property
    def _may_hold(self) -> bool:
        return not self.stuck and self.failure is None

    @property
    def _crowded(self) -> bool:
        return not self._may_hold and len(self.proved) + len(self.failing) > _MOST_PIECES

    def run(self, *, to_the_end: bool = True) -> None:
        """Map the ranges, then search what is left. Once the set cannot be proved, go on only `to_the_end`.

        Raises UndecidedError if the limit on time or on work is reached.
        """
        for corner in self.region.corners:
            self._note_failure(corner)
        if not (to_the_end or self._may_hold):
            return
        left, finished = self._map(to_the_end)
        limit = self._work + _MOST_WORK_ON_SEARCH
        for m, cluster in unexplained_clusters(left, self.failing, self.region):
            if not (to_the_end or self._may_hold):
                return
            if self._work > limit:
                finished = False
                break
            if point := self._exact_failure(cluster, m):
                self._keep(point)
            else:
                self._search(cluster, m, left)
        if not finished:
            cure = (
                "narrower ranges and smaller tolerances" if self.region.has_tolerance else "narrower ranges"
            )
            raise UndecidedError(f"the limit on work was reached; {cure} get a finer map")

    def _map(self, to_the_end: bool) -> tuple[list[Box], bool]:
        """Refine the largest open box, again and again. Returns the open boxes, and whether they are fine."""
        heap: list[tuple[float, int, Box]] = []
        boxes: list[Box] = [TaylorBox(self.region, self._prover)]
        numbers, open_share, decided = count(), 0.0, 0.0
        while True:
            for box in boxes:
                self._spend(box)
                if box.piece is not None:
                    self._keep(box.piece)
                    decided += float(share(box.region.ranges, self.region.ranges))
                elif not self._hopeless(box):
                    heapq.heappush(heap, (-(weight := self._weight(box)), next(numbers), box))
                    open_share += weight
            if self.region.free:
                report_progress("Deciding the ranges", decided)
            if not heap or not (to_the_end or self._may_hold):
                return [], True
            fine = open_share <= _OPEN_SHARE and -heap[0][0] <= _FINEST
            if fine or self._crowded or self._work > _MOST_WORK:
                return [box for _, _, box in heap], fine
            checkpoint()
            negative, _, box = heapq.heappop(heap)
            open_share, boxes = open_share + negative, box.refined()

    def _weight(self, box: Box) -> float:
        """The box's share of the ranges. In a wide range, that of the logarithms counts if it is more."""
        weight = 1.0
        for name in self.region.free:
            span, whole = box.region.ranges[name], self.region.ranges[name]
            ratios = log10(span.upper / span.lower) / self._decades[name] if name in self._decades else 0
            weight *= max(float(span.width / whole.width), ratios)
        return weight

    def _search(self, cluster: list[Box], m: int, left: list[Box]) -> None:
        """Look for failures at order m in these boxes, and take from `left` each box that yields a piece.

        A long cluster follows a curve, so one failure stands for all of it.
        """
        report_progress("Searching for thin failures")
        limit, known = self._work + _MOST_WORK_ON_CLUSTER, len(self.failing)
        for box in reversed(cluster):
            pieces = self._descend(box, m, limit)
            if pieces and not (self._crowded and isinstance(pieces[0], ProvedPiece)):
                left.remove(box)
                for piece in pieces:
                    self._keep(piece)
            if not self._may_hold and (
                self._work > limit or (len(cluster) > _SHORT and self.failing[known:])
            ):
                return

    def _descend(self, start: Box, m: int, limit: float) -> list[ProvedPiece | FailingPiece]:
        """Cut depth first to one failing piece, however thin, or to proved pieces that cover the box."""
        bits = max(0, math.ceil(-log10(self._prover.radius) * math.log2(10)))
        deepest = len(self.region.free) * bits + _EXTRA_CUTS
        stack, covered, record = [start], True, start.depth
        pieces: list[ProvedPiece | FailingPiece] = []
        while stack:
            checkpoint()
            box = stack.pop()
            found = box.piece
            if found is None and box.depth >= record + 8:
                found, record = self._exact_failure([box], m), box.depth
            if isinstance(found, ProvedPiece):
                pieces.append(found)
            elif found is not None and (m in (0, found.m) or self.failure is None):
                return [found]
            elif found is not None or not (self._may_hold or m in box.advice):
                covered = False
            elif self._hopeless(box) or box.depth > deepest:
                self.stuck.append(box.region.representative)
                return []
            elif not self._may_hold and (m == 0 or self._work > limit):
                return []
            else:
                for half in sorted(box.refined(m), key=lambda half: (bool(half.piece), -half.clearance(m))):
                    self._spend(half)
                    stack.append(half)
        return pieces if covered else []

    def _exact_failure(self, boxes: list[Box], m: int) -> FailingPiece | None:
        """A member with simple fractions, if a symmetry makes a determinant identically zero there."""
        values = simple_values(boxes)
        self._note_failure(values)
        point = self.region.at({name: values[name] for name in values if name != "radius"})
        piece = self._prover.failing(point) if point.is_one_configuration else None
        if piece is None or piece.winding is not None:
            return None
        return piece if m in (0, piece.m) or piece.m in boxes[-1].advice else None

    def _spend(self, box: Box) -> None:
        if not self._may_hold:
            self._work += box.work

    def _keep(self, piece: ProvedPiece | FailingPiece) -> None:
        """A failing piece is kept only beside a counterexample, which `certify` refutes by itself."""
        if isinstance(piece, ProvedPiece):
            self.proved.append(piece)
            return
        for values in (piece.region.representative, *piece.region.corners) if self.failure is None else ():
            values = self._on_largest_contour(values)
            certificate = self._prover.member(self.region.places(values))
            if certificate is not None and certificate.proved:
                raise ContradictionError("a member of a failing set follows the pattern")
            if certificate is not None and certificate.verdict == "refuted":
                self.failure = Failure(values, certificate)
                break
        if self.failure is not None:
            self.failing.append(piece)

    def _hopeless(self, box: Box) -> bool:
        """Whether an open Taylor box should be given up, as not even single values in it can be decided."""
        region = box.region
        if not isinstance(box, TaylorBox):
            return False
        if not region.free:
            self.stuck.append(region.representative)
            return True
        samples = (region.representative, *region.corners)
        return (
            not self._decidable(samples[0])
            and box.depth >= _COARSE
            and not any(map(self._decidable, samples))
        )

    def _decidable(self, values: Values) -> bool:
        """Whether the members with these values can be decided. If not proved, the values are stuck."""
        key, point = tuple(values.values()), self.region.at(values)
        if key not in self._sampled:
            self._note_failure(values)
            if point.is_one_configuration:
                certificate = self._prover.member(point.places(values), values.get("radius"))
                proved = certificate is not None and certificate.proved
                self._sampled[key] = certificate is not None and None not in certificate.windings
            else:
                self._spend(box := TaylorBox(point, self._prover))
                proved, self._sampled[key] = isinstance(box.piece, ProvedPiece), box.piece is not None
            if not proved:
                self.stuck.append(values)
        return self._sampled[key]

    def _note_failure(self, values: Values) -> None:
        """Keep the first member that fails on the largest contour."""
        region, values = self.region, self._on_largest_contour(values)
        if self.failure is None:
            sources = region.places(values)
            self.failure = self._prover.failure(region, values, sources, region.within**2)
            if len({source.position for source in sources}) < len(sources):
                self.stuck.append(values)
                self.coincidence = values

    def _on_largest_contour(self, values: Values) -> Values:
        return {**values, "radius": self._prover.radius} if "radius" in values else values
