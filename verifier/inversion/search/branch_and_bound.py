"""Branch and bound: cut the disc into cells, and exclude every k-tuple of them that cannot give the data."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Indices, Mask
from verifier.arithmetic.boxes import frames
from verifier.arithmetic.rounding import Reals
from verifier.base.budget import checkpoint
from verifier.base.progress import report_progress
from verifier.inversion.proposals.duals import Ridge, proposed
from verifier.inversion.search.cells import Cells
from verifier.inversion.search.contractor import Strengths, contract, needs
from verifier.inversion.search.source_boxes import SourceBoxes

# This bounds the memory, to about 500 MB.
_MAX_TUPLES = 1_000_000
_BLOCK = 128
# The work of making a cell, counted in tuples.
_CELL_WORK = 4
# A cell is not worth cutting once it can move the data by less than this share of the noise.
_SETTLED = 0.1
# If the Gaussian noise has this share of the errors, a ball about them is about as good as their own bound.
_ROUND = 0.9


class Tuples(NamedTuple):
    """Cells and strengths, as [tuple, source]."""

    cells: Indices
    low: Reals
    high: Reals

    @property
    def strengths(self) -> Strengths:
        return Strengths(self.low, self.high)

    def taken(self, rows: Mask | Indices | slice) -> "Tuples":
        return Tuples(self.cells[rows], self.low[rows], self.high[rows])

    @classmethod
    def joined(cls, parts: list["Tuples"]) -> "Tuples":
        return cls(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


class Search:
    """The search for `count` sources, with strengths that may be zero, so that fewer are covered too.

    It ends after about `work` tuples. It has then been `cut_short` if more work would have gone on. Without
    `strengths`, every source starts in the first cell. With them, source j starts in cell j.
    """

    def __init__(
        self, cells: Cells, count: int, work: float, positive: bool, strengths: Strengths | None = None
    ) -> None:
        self.cells, self.work, self.limit, self.spent, self.cut_short = cells, work, work, 0.0, False
        ones = np.ones((1, count))
        self._left = Tuples(np.zeros((1, count), dtype=np.intp), 0 * ones if positive else -ones, ones)
        if strengths is not None:
            self._left = Tuples(np.arange(count)[None], *strengths)

    def hurry(self) -> None:
        """Allow only about as much work again."""
        self.limit = min(self.limit, 2 * self.spent + 5000)

    def hulls(self) -> Iterator[SourceBoxes | None]:
        """Ever smaller boxes that hold the sources, one in each. None proves that there are none."""
        cells, left = self.cells, self._left
        done, tried = -_CELL_WORK * cells.count, np.inf
        while len(left.cells):
            busy = (left.strengths.largest * (cells.slope + cells.curve)[left.cells]).max(axis=1) > _SETTLED
            self.spent, parts = done + _CELL_WORK * cells.count + 2 * busy.sum(), None
            if busy.any() and self.spent <= self.limit and len(busy) <= _MAX_TUPLES:
                parts = _split(cells, left.taken(np.flatnonzero(busy)))
            hull = _hull(cells, left)
            if hull is not None and (parts is None or hull.radii.sum() < 0.7 * tried):
                tried = hull.radii.sum()
                yield hull
            if parts is None:
                self.cut_short = bool(busy.any() and self.spent > self.work)
                return
            kept = [left.taken(np.flatnonzero(~busy))]
            for start in range(0, len(parts.cells), _BLOCK):
                checkpoint()
                report_progress(
                    f"Searching for {left.cells.shape[1]} sources", max(0, done + start) / self.work
                )
                kept.append(_narrowed(cells, parts.taken(slice(start, start + _BLOCK))))
            done, left = done + len(parts.cells), Tuples.joined(kept)
        yield None


def _split(cells: Cells, tuples: Tuples) -> Tuples | None:
    """Cut the most curved cell of each tuple. Sources may be numbered in the order of the cells, so tuples
    that allow no such order are dropped.
    """
    checkpoint()
    rows = np.arange(len(tuples.cells))
    slots = (tuples.strengths.largest * cells.curve[tuples.cells]).argmax(axis=1)
    parents = tuples.cells[rows, slots]
    if not cells.cut(parents):
        return None
    parts = tuples.taken(rows.repeat(2))
    parts.cells[2 * rows, slots] = cells.children[parents]
    parts.cells[2 * rows + 1, slots] = cells.children[parents] + 1
    starts = cells.start[parts.cells]
    ordered = np.maximum.accumulate(starts, axis=1) < starts + cells.width[parts.cells]
    return parts.taken(np.asarray(ordered.all(axis=1)))


def _narrowed(cells: Cells, part: Tuples) -> Tuples:
    data, errors, models = cells.data, cells.errors, cells.taylor_models(part.cells)
    shape = len(part.cells), 1 + 2 * part.cells.shape[1], len(data)
    duals = proposed(lambda: Ridge(data, models, part.strengths, 1).excluding(), *shape)
    noise = np.full(shape[:2], errors.radius)
    if errors.shares[0] < _ROUND * errors.shares.sum():
        noise = np.fmin(noise, errors.bound(duals.reshape(-1, len(data))).reshape(shape[:2]))
    strengths, excluded = contract(duals, models, needs(duals, data, noise), part.strengths)
    return Tuples(part.cells, *strengths).taken(~excluded)


def _hull(cells: Cells, tuples: Tuples) -> SourceBoxes | None:
    """One box and one interval for each source, which hold all the tuples; None if they are far from apart.

    The sources of a tuple may be renumbered in any way. They follow the nearest sources of one tuple.
    """
    checkpoint()
    centres = frames(cells.boxes[: cells.count])[0]
    anchors = centres[tuples.cells[tuples.strengths.least.min(axis=1).argmax()]]
    order = np.abs(centres[:, None] - anchors).argmin(axis=1)[tuples.cells].argsort(axis=1)
    chosen, low, high = (np.take_along_axis(array, order, axis=1) for array in tuples)
    members = [cells.boxes[np.unique(column)] for column in chosen.T]
    boxes = np.array([np.where([1, 0, 1, 0], boxes.min(axis=0), boxes.max(axis=0)) for boxes in members])
    hull = SourceBoxes.within(boxes, low.min(axis=0), high.max(axis=0))
    gaps = np.abs(hull.centres[:, None] - hull.centres) - 0.7 * (hull.radii[:, None] + hull.radii)
    return hull if (np.triu(gaps, 1) >= 0).all() else None
