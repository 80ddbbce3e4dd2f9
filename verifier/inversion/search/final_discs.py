"""The smallest discs for a known count: a branch and bound with events at the true sources.

The shared constants are cut into the cells of a fixed grid, and each cell gets a reduced record of its own.
Only the events of the cell that holds the true constants must be true, so the cells do not share out the
risk.
"""

from functools import partial

import numpy as np

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.rounding import Reals
from verifier.base.attempt import attempt
from verifier.base.progress import report_progress
from verifier.inversion.proposals.narrow_duals import NarrowDuals
from verifier.inversion.search.linearisation import linearised
from verifier.inversion.search.local_events import LocalEvents
from verifier.inversion.search.refinement import Refined, contracted
from verifier.inversion.search.source_boxes import SourceBoxes
from verifier.measurement.reduced_record import ReducedRecord
from verifier.measurement.reduction import Reduction
from verifier.measurement.shared_constants import SharedConstants

# A piece is contracted so often at most, and only while one of its radii shrinks to this share.
_STEPS, _GAIN = 30, 0.9
# The n-th cut in a cell must promise n times this share of the radius, and there are at most so many.
_PROMISE, _MOST_CUTS = 0.01, 16
# A piece is worth cutting if it reaches this share of the way to the edge of the largest disc.
_NEAR_EDGE = 0.97


class FinalDiscs:
    """Hypothesis: there are exactly as many sources as boxes in `known`, and none has the strength 0.

    The `pieces` found so far cover the cells that are done. `usual` are about the half-widths that the stated
    errors imply, as [source, strength or radius]. They prove nothing.
    """

    def __init__(self, reduction: Reduction, model: ReducedRecord, known: Refined) -> None:
        self.pieces: list[Refined] = []
        self.usual: Reals | None = None
        for index, (cell, record) in enumerate(cells := list(reduction.cells(known.constants))):
            report_progress("Narrowing the discs", index / len(cells))
            self._cover(
                record(*known.boxed.likely) if reduction.constants.uncertain else model,
                Refined(known.boxed, cell),
            )

    def union(self) -> Refined | None:
        """All that is left. None proves that the hypothesis is false."""
        if not self.pieces:
            return None
        return Refined(
            SourceBoxes.union([piece.boxed for piece in self.pieces]),
            SharedConstants.union([piece.constants for piece in self.pieces]),
        )

    def _cover(self, model: ReducedRecord, start: Refined) -> None:
        """Add pieces that cover one cell. The piece that reaches farthest is cut first."""
        events = LocalEvents(model)
        pieces = _descended(model, events, start)
        if pieces and (usual := attempt(partial(_usual, model, events, pieces[0]), None)) is not None:
            self.usual = usual if self.usual is None else np.fmin(usual, self.usual)
        for cuts in range(1, _MOST_CUTS + 1):
            if (chosen := self._outermost(pieces, cuts * _PROMISE)) is None:
                break
            for half in _halves(pieces.pop(chosen[0]), chosen[1], model.constants.uncertain):
                pieces += _descended(model, events, half)
        self.pieces += pieces

    def _outermost(self, pieces: list[Refined], promise: float) -> tuple[int, int] | None:
        """The piece that reaches farthest and its best cut, unless that would gain too little."""
        if not pieces:
            return None
        whole = SourceBoxes.union([piece.boxed for piece in self.pieces + pieces])
        reach = np.array([piece.boxed.reach_from(whole.centres) for piece in pieces])
        index, source = map(int, np.unravel_index(reach.argmax(), reach.shape))
        gains = pieces[index].gains
        if gains is None or reach.max() < _NEAR_EDGE * whole.radii.max() or not gains[source].max() > promise:
            return None
        return index, int(gains[source].argmax())


def _descended(model: ReducedRecord, events: LocalEvents, piece: Refined) -> list[Refined]:
    """What the contractor leaves of a piece. Smaller boxes give better events, and those smaller boxes."""
    for _ in range(_STEPS):
        if (smaller := contracted(model, piece, events.within(piece.boxed))) is None:
            return []
        before, piece = piece.boxed.radii, smaller
        if not (piece.boxed.radii < _GAIN * before).any():
            break
    return [piece]


def _halves(piece: Refined, cut: int, names: list[str]) -> list[Refined]:
    """Parts that cover a piece. The cuts are numbered as its gains are."""
    boxed, constants, _ = piece
    if cut < len(boxed.boxes):
        return [Refined(half, constants) for half in boxed.halved(cut)]
    whole = constants.interval(name := names[cut - len(boxed.boxes)])
    parts = Interval(whole.lower, whole.midpoint), Interval(whole.midpoint, whole.upper)
    return [Refined(boxed, constants.within(name, part)) for part in parts]


def _usual(model: ReducedRecord, events: LocalEvents, piece: Refined) -> Reals | None:
    system = linearised(model, piece.boxed, piece.constants)
    return system and NarrowDuals(system).usual_widths(piece.boxed, events.within(piece.boxed))
