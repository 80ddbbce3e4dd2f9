"""The smallest discs for a known count: a branch and bound with events at the true sources.

The shared constants are cut into the cells of a fixed grid, and each cell gets a reduced record of its own.
Only the events of the cell that holds the true constants must be true, so the cells do not share out the
risk.
"""

from functools import partial
from typing import NamedTuple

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
from verifier.measurement.shared_constants import NAMES, SharedConstants

# A piece is contracted so often at most, and only while one of its radii shrinks to this share.
_STEPS, _GAIN = 30, 0.9
# The n-th cut is made if it promises this share of the radius, and the largest disc is more than
# _EXCESS + n·_EXCESS_STEP times as wide as the stated errors imply.
_PROMISE, _EXCESS, _EXCESS_STEP, _MOST_CUTS = 0.012, 1.1, 0.002, 48
# A piece counts as outermost if it reaches this share of the way to the edge of the largest disc.
_NEAR_EDGE = 0.96
# While a cut would gain this share of a radius, the contractor has stalled on boxes that are too wide.
_STALLED = 0.08


class _Piece(NamedTuple):
    cell: int
    known: Refined


class FinalDiscs:
    """Hypothesis: there are exactly as many sources as boxes in `known`, and none has the strength 0.

    The sources and constants are then in one of the `pieces`. `usual` are about the half-widths that the
    stated errors imply, as [source, strength or radius]. They prove nothing.
    """

    def __init__(self, reduction: Reduction, model: ReducedRecord, known: Refined) -> None:
        self.pieces: list[_Piece] = []
        self.usual: Reals | None = None
        self.first_radius, self._usual_for = float(known.boxed.radii.max()), np.inf
        self._cells, self._likely = list(reduction.cells(known.constants)), known.boxed.likely
        self._current = None if reduction.constants.uncertain else (0, model, LocalEvents(model))
        for index, (cell, _) in enumerate(self._cells):
            report_progress("Narrowing the discs", index / len(self._cells) / 2)
            self._add(index, Refined(known.boxed, cell))

    def union(self) -> Refined | None:
        """All that is left. None proves that the hypothesis is false."""
        if not self.pieces:
            return None
        return Refined(
            SourceBoxes.union([piece.known.boxed for piece in self.pieces]),
            SharedConstants.union([piece.known.constants for piece in self.pieces]),
        )

    @property
    def converged(self) -> bool:
        """Whether the contractor has gone so far that a search from outside would gain nothing."""
        return all(known.gains is not None and known.gains.max() < _STALLED for _, known in self.pieces)

    def branch(self) -> None:
        """Cut the pieces at the edge of the largest disc, for as long as that promises enough."""
        for cuts in range(_MOST_CUTS):
            report_progress("Narrowing the discs", (1 + cuts / _MOST_CUTS) / 2)
            if (chosen := self._outermost(_EXCESS + cuts * _EXCESS_STEP)) is None:
                return
            cell, known = self.pieces.pop(chosen[0])
            for half in _halves(known, chosen[1]):
                self._add(cell, half)

    def _add(self, cell: int, known: Refined) -> None:
        """Add what the contractor leaves of a piece. Much smaller boxes also renew the usual widths."""
        model, events = self._record(cell)
        if (left := _descended(model, events, known)) is None:
            return
        self.pieces.append(_Piece(cell, left))
        if (size := left.boxed.radii.sum()) < self._usual_for / 1.5:
            self._usual_for, self.usual = size, attempt(partial(_usual, model, events, left), self.usual)

    def _record(self, cell: int) -> tuple[ReducedRecord, LocalEvents]:
        """The reduced record of a cell. They are large, so only one is kept at a time."""
        if self._current is None or self._current[0] != cell:
            self._current = None
            model = self._cells[cell][1](*self._likely)
            self._current = cell, model, LocalEvents(model)
        return self._current[1:]

    def _outermost(self, excess: float) -> tuple[int, int] | None:
        """An outermost piece, if possible of the current cell, and its best cut.

        There is none if the piece that reaches farthest of all is within `excess` times the usual radius, or
        would gain too little.
        """
        if (whole := self.union()) is None or self._current is None:
            return None
        reach = np.array([known.boxed.reach_from(whole.boxed.centres) for _, known in self.pieces])
        gains = np.array([known.gains for _, known in self.pieces])
        promising = gains.max(axis=2) > _PROMISE
        enough = 0 if self.usual is None or not self.converged else excess * self.usual[:, 1].max()
        if reach.max() < enough or not promising.flat[reach.argmax()]:
            return None
        current = np.array([[cell == self._current[0]] for cell, _ in self.pieces])
        ranks = promising * reach * np.where(current, 1, _NEAR_EDGE)
        index, source = np.unravel_index(ranks.argmax(), ranks.shape)
        return int(index), int(gains[index, source].argmax())


def _descended(model: ReducedRecord, events: LocalEvents, piece: Refined) -> Refined | None:
    """What the contractor leaves of a piece. Smaller boxes give better events, and those smaller boxes."""
    for _ in range(_STEPS):
        if (smaller := contracted(model, piece, events.within(piece.boxed))) is None:
            return None
        before, piece = piece.boxed.radii, smaller
        if not (piece.boxed.radii < _GAIN * before).any():
            break
    return piece


def _halves(piece: Refined, cut: int) -> list[Refined]:
    """Parts that cover a piece. The cuts are numbered as its gains are."""
    boxed, constants, _ = piece
    if cut < len(boxed.boxes):
        return [Refined(half, constants) for half in boxed.halved(cut)]
    whole = constants.interval(name := NAMES[cut - len(boxed.boxes)])
    parts = Interval(whole.lower, whole.midpoint), Interval(whole.midpoint, whole.upper)
    return [Refined(boxed, constants.within(name, part)) for part in parts]


def _usual(model: ReducedRecord, events: LocalEvents, piece: Refined) -> Reals | None:
    system = linearised(model, piece.boxed, piece.constants)
    return system and NarrowDuals(system).usual_widths(piece.boxed, events.within(piece.boxed))
