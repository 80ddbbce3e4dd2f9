"""The smallest discs for a known count: a branch and bound with events at the true sources.

The shared constants are cut into the cells of a fixed grid, and each cell gets a reduced record of its own.
Only the events of the cell that holds the true constants must be true, so the cells do not share out the
risk.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from verifier.arithmetic.rounding import Reals
from verifier.base.attempt import attempt
from verifier.base.progress import report_progress
from verifier.inversion.proposals.narrow_duals import NarrowDuals
from verifier.inversion.search.linearisation import linearised
from verifier.inversion.search.local_events import Events, local_events
from verifier.inversion.search.refinement import Refined, refine
from verifier.inversion.search.source_boxes import SourceBoxes
from verifier.measurement.reduced_record import ReducedRecord
from verifier.measurement.reduction import Reduction
from verifier.measurement.shared_constants import SharedConstants

# A box is halved so often in each cell at most, and each half is contracted so often.
_CUTS, _STEPS = 2, 2
# A piece is worth cutting if it reaches this share of the way to the edge of the largest disc.
_NEAR_EDGE = 0.95
_GAIN = 0.95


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
            if cell.uncertain:
                model = record(*known.boxed.likely)
            self._cover(model, known._replace(constants=cell))

    def union(self) -> Refined | None:
        """All that is left. None proves that the hypothesis is false."""
        if not self.pieces:
            return None
        boxes, constants = zip(*self.pieces, strict=True)
        return Refined(SourceBoxes.union(boxes), SharedConstants.union(constants))

    def _cover(self, model: ReducedRecord, start: Refined) -> None:
        pieces = [start]
        # Smaller boxes give better events, and those give smaller boxes.
        while pieces:
            before, pieces = pieces[0].boxed.radii, list(_contracted(model, pieces[0], _STEPS))
            if pieces and not (pieces[0].boxed.radii < _GAIN * before).any():
                break
        for _ in range(_CUTS):
            if (chosen := self._outermost(pieces)) is None:
                break
            boxed, constants = pieces.pop(chosen[0])
            for half in boxed.halved(chosen[1]):
                pieces += _contracted(model, Refined(half, constants), _STEPS)
        if pieces:
            usual = attempt(partial(_usual, model, pieces[0]), None)
            self.usual = usual if self.usual is None or usual is None else np.fmin(usual, self.usual)
        self.pieces += pieces

    def _outermost(self, pieces: list[Refined]) -> tuple[int, int] | None:
        """The piece that is not sharp and reaches farthest, and the source with which it does."""
        if not pieces:
            return None
        whole = SourceBoxes.union([piece.boxed for piece in self.pieces + pieces])
        reach = np.array([boxed.reach_from(whole.centres) * (not boxed.sharp) for boxed, _ in pieces])
        piece, source = np.unravel_index(reach.argmax(), reach.shape)
        return (int(piece), int(source)) if reach.max() > _NEAR_EDGE * whole.radii.max() else None


def _events(model: ReducedRecord, boxed: SourceBoxes) -> Events | None:
    return None if model.local is None else attempt(partial(local_events, *model.local, boxed), None)


def _contracted(model: ReducedRecord, piece: Refined, steps: int) -> Iterator[Refined]:
    if (smaller := refine(model, piece, _events(model, piece.boxed), steps)) is not None:
        yield smaller


def _usual(model: ReducedRecord, piece: Refined) -> Reals:
    system = linearised(model, *piece)
    return NarrowDuals(system).usual_widths(piece.boxed, _events(model, piece.boxed))
