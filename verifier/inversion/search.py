"""Set inversion: cut the disc into boxes, and exclude every k-tuple of them that cannot give the data."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from verifier.base.budget import checkpoint
from verifier.inversion.arrays import Indices, Mask, Reals, norm
from verifier.inversion.boxes import WHOLE, frames, halves
from verifier.inversion.model import Model
from verifier.inversion.narrowing import Strengths, cushioned, needs, tested
from verifier.inversion.polynomials import Patches
from verifier.inversion.proposals import Ridge, proposed
from verifier.inversion.refinement import Places, refine

# These three bound the memory, to about 500 MB.
_MAX_CELLS, _MAX_TUPLES, _BLOCK = 30_000, 1_500_000, 256
_KEPT = 15
# Places in the order of the cells are exact up to this depth.
_MAX_DEPTH = 52
# The work of making a cell, counted in tuples.
_CELL_WORK = 4
# A cell is not worth cutting once it can move the data by less than this share of the noise.
_SETTLED = 0.1


class Cells:
    """A binary tree of boxes, which grows on demand. Children take the two halves of their parent's place
    in [0, 1], which orders the points of the disc. The models keep the first `size` components.
    """

    def __init__(self, model: Model, size: int) -> None:
        self.model, self.size, self.count = model, size, 0
        self.boxes, self.terms = np.empty((_MAX_CELLS, 4)), np.empty((_MAX_CELLS, _KEPT, size))
        self.slack, self.curve, self.slope, self.start, self.width = np.empty((5, _MAX_CELLS))
        self.children = np.zeros(_MAX_CELLS, dtype=np.intp)
        self._add(WHOLE, np.zeros(1), np.ones(1))

    def _add(self, boxes: Reals, starts: Reals, widths: Reals) -> None:
        new = slice(self.count, self.count + len(boxes))
        terms, slack = self.model.patches(boxes)
        self.terms[new], self.slack[new] = cushioned(Patches(terms[:, :, : self.size], slack), _KEPT)
        sizes = norm(terms)
        self.slope[new] = sizes[:, 1:3].sum(axis=1)
        self.curve[new] = (
            sizes[:, 3:].sum(axis=1) + np.where(self.model.sway, 0, slack) + self.slope[new] / 100
        )
        self.boxes[new], self.start[new], self.width[new], self.count = boxes, starts, widths, new.stop

    def cut(self, cells: Indices) -> bool:
        """Give these cells children, at `children` and the next index. False if there is no room."""
        fresh = np.unique(cells[self.children[cells] == 0])
        if self.count + 2 * len(fresh) > _MAX_CELLS or (self.width[fresh] <= 2.0**-_MAX_DEPTH).any():
            return False
        for start in range(0, len(fresh), _BLOCK):
            part = fresh[start : start + _BLOCK]
            half, first = self.width[part] / 2, self.count
            starts = np.stack([self.start[part], self.start[part] + half], axis=1).ravel()
            self._add(halves(self.boxes[part]), starts, half.repeat(2))
            self.children[part] = first + 2 * np.arange(len(part))
        return True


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


def search(model: Model, count: int, work: float, positive: bool = False) -> Iterator[Places | None]:
    """Ever smaller places that hold any `count` sources with these data, one in each.

    Strengths may be zero, so fewer sources are covered too. None proves that there are no such sources. The
    search ends after about `work` tuples, and may then have yielded nothing.
    """
    cells = Cells(model, min(len(model.data), 16 + 8 * count))
    ones = np.ones((1, count))
    left = Tuples(np.zeros((1, count), dtype=np.intp), 0 * ones if positive else -ones, ones)
    done, tried = 0, np.inf
    while True:
        largest = left.strengths.largest
        busy = (largest * (cells.slope + cells.curve)[left.cells]).max(axis=1) > _SETTLED
        spent = done + _CELL_WORK * cells.count + 2 * busy.sum()
        parts = None
        if busy.any() and spent <= work and len(busy) <= _MAX_TUPLES:
            parts = _split(cells, left.taken(busy))
        hull = _hull(cells, left)
        if hull is not None and (parts is None or hull.radii.sum() < 0.7 * tried):
            tried, places = hull.radii.sum(), refine(model, hull)
            yield places
            if places is None or places.sharp:
                return
            if places.enclosures(model):
                work = min(work, 2 * spent + 5000)
        if parts is None:
            return
        done += len(parts.cells)
        left = Tuples.joined([left.taken(~busy), *_survivors(cells, parts)])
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
    return parts.taken(
        (np.maximum.accumulate(starts, axis=1) < starts + cells.width[parts.cells]).all(axis=1)
    )


def _survivors(cells: Cells, tuples: Tuples) -> Iterator[Tuples]:
    data, radius = cells.model.data[: cells.size], cells.model.noise.radius
    for start in range(0, len(tuples.cells), _BLOCK):
        checkpoint()
        part = tuples.taken(slice(start, start + _BLOCK))
        strengths, excluded = _test(
            data, radius, Patches(cells.terms[part.cells], cells.slack[part.cells]), part
        )
        yield Tuples(part.cells, *strengths).taken(~excluded)


def _test(data: Reals, radius: float, patches: Patches, part: Tuples) -> tuple[Strengths, Mask]:
    shape = len(part.cells), 1 + 2 * part.cells.shape[1], len(data)
    weights = proposed(lambda: Ridge(data, patches, part.strengths, radius).excluding(), *shape)
    return tested(weights, patches, needs(weights, data, radius), part.strengths)


def _hull(cells: Cells, tuples: Tuples) -> Places | None:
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
    hull = Places.within(boxes, low.min(axis=0), high.max(axis=0))
    gaps = np.abs(hull.centres[:, None] - hull.centres) - 0.7 * (hull.radii[:, None] + hull.radii)
    return hull if (np.triu(gaps, 1) >= 0).all() else None
