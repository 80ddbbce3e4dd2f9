"""Set inversion: cut the disc into boxes, and exclude every k-tuple of them that cannot give the data."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Indices, Mask, Reals
from verifier.arithmetic.boxes import frames
from verifier.base.budget import checkpoint
from verifier.inversion.proposals.duals import Ridge, proposed
from verifier.inversion.search.cells import Cells
from verifier.inversion.search.contractor import Strengths, contract, needs
from verifier.inversion.search.refinement import refine
from verifier.inversion.search.source_boxes import SourceBoxes

# This bounds the memory, to about 500 MB.
_MAX_TUPLES = 1_000_000
_BLOCK = 128
# The work of making a cell, counted in tuples.
_CELL_WORK = 4
# A cell is not worth cutting once it can move the data by less than this share of the noise.
_SETTLED = 0.1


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


def search(
    cells: Cells,
    count: int,
    work: float,
    positive: bool = False,
    patient: bool = False,
    cut_short: Callable[[], object] = lambda: None,
) -> Iterator[SourceBoxes | None]:
    """Ever smaller boxed that hold any `count` sources with these data, one in each.

    Strengths may be zero, so fewer sources are covered too. None proves that there are no such sources. The
    search ends after about `work` tuples, and may then have yielded nothing. Unless it is `patient`, it also
    ends when enclosures have stopped shrinking. It calls `cut_short` if more work would have gone on.
    """
    model, ones = cells.model, np.ones((1, count))
    left = Tuples(np.zeros((1, count), dtype=np.intp), 0 * ones if positive else -ones, ones)
    done, tried, limit = -_CELL_WORK * cells.count, np.inf, work
    while True:
        largest = left.strengths.largest
        busy = (largest * (cells.slope + cells.curve)[left.cells]).max(axis=1) > _SETTLED
        spent = done + _CELL_WORK * cells.count + 2 * busy.sum()
        parts = None
        if busy.any() and spent <= limit and len(busy) <= _MAX_TUPLES:
            parts = _split(cells, left.taken(np.flatnonzero(busy)))
        hull = _hull(cells, left)
        if hull is not None and (parts is None or hull.radii.sum() < 0.7 * tried):
            tried, boxed = hull.radii.sum(), refine(model, hull)
            yield boxed
            if boxed is None or boxed.sharp:
                return
            if not patient and boxed.enclosures(model):
                limit = min(work, 2 * spent + 5000)
        if parts is None:
            if busy.any() and spent > work:
                cut_short()
            return
        done += len(parts.cells)
        left = Tuples.joined([left.taken(np.flatnonzero(~busy)), *_survivors(cells, parts)])
        if not len(left.cells):
            yield None
            return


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


def _survivors(cells: Cells, tuples: Tuples) -> Iterator[Tuples]:
    for start in range(0, len(tuples.cells), _BLOCK):
        checkpoint()
        yield _narrowed(cells, tuples.taken(slice(start, start + _BLOCK)))


def _narrowed(cells: Cells, part: Tuples) -> Tuples:
    data, radius, taylor_models = cells.data, cells.model.noise.radius, cells.taylor_models(part.cells)
    shape = len(part.cells), 1 + 2 * part.cells.shape[1], len(data)
    duals = proposed(lambda: Ridge(data, taylor_models, part.strengths, radius).excluding(), *shape)
    strengths, excluded = contract(duals, taylor_models, needs(duals, data, radius), part.strengths)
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
