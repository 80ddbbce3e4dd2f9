"""Branch and bound: cut the disc into cells, and exclude every k-tuple of them that cannot give the data."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Indices, Mask
from verifier.arithmetic.boxes import bounding_box, frames
from verifier.arithmetic.rounding import Reals, norm
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.base.progress import report_progress
from verifier.base.words import plural
from verifier.inversion.proposals.duals import Hints, reweighted
from verifier.inversion.search.cells import Cells
from verifier.inversion.search.contractor import Strengths, contract, needs, unit_duals
from verifier.inversion.search.source_boxes import SourceBoxes

# This bounds the memory, to about 500 MB.
_MAX_TUPLES = 200_000
_BLOCK, _REWEIGHTINGS = 96, 2
# The work of making a cell, counted in tuples.
_CELL_WORK = 4
# A cell is not worth cutting once it can move the data by less than this share of the noise.
_SETTLED = 0.1
# Tuples within this share of the size of the hull wait until it has shrunk.
_INNER = 0.8
# If the Gaussian noise has this share of the errors, a ball about them is about as good as their own bound.
_ROUND = 0.9
# A search usually ends once the volume that is left has been halved so often for each source.
_HALVINGS = 10


class Tuples(NamedTuple):
    """Cells and strengths, as [tuple, source]. The other fields are `Hints`, which only guide the work."""

    cells: Indices
    low: Reals
    high: Reals
    dual: Reals
    shares: Reals
    blocking: Reals

    @property
    def strengths(self) -> Strengths:
        return Strengths(self.low, self.high)

    @property
    def hints(self) -> Hints:
        return Hints(self.dual, self.shares, self.blocking)

    def taken(self, rows: Mask | Indices | slice) -> "Tuples":
        return Tuples._make(array[rows] for array in self)

    @classmethod
    def joined(cls, parts: list["Tuples"]) -> "Tuples":
        return cls._make(np.concatenate(arrays) for arrays in zip(*parts, strict=True))


class Search:
    """The search for `count` sources, with strengths that may be zero, so that fewer are covered too.

    It ends after about `work` tuples. It has then been `cut_short` if more work would have gone on. Without
    `strengths`, every source starts in the first cell. With them, source j starts in cell j.
    """

    def __init__(
        self, cells: Cells, count: int, work: float, positive: bool, strengths: Strengths | None = None
    ) -> None:
        self.cells, self.count, self.work, self.limit = cells, count, work, work
        self.spent, self.cut_short = 0.0, False
        ones, hints = np.ones((1, count)), Hints.first(cells.data, count)
        self._first = Tuples(
            np.zeros((1, count), dtype=np.intp), 0 * ones if positive else -ones, ones, *hints
        )
        if strengths is not None:
            self._first = Tuples(np.arange(count)[None], *strengths, *hints)

    def hurry(self) -> None:
        """Allow only about as much work again."""
        self.limit = min(self.limit, 2 * self.spent + 5000)

    def hulls(self) -> Iterator[SourceBoxes | None]:
        """Ever smaller boxes that hold the sources, one in each. None proves that there are none.

        At every turn of the loop, any sources that give the record lie in one of the tuples that are `left`.
        """
        cells, left = self.cells, self._first
        done, tried = -_CELL_WORK * cells.count, np.inf
        while len(left.cells):
            hull, busy = _hull(cells, left), np.asarray(_unsettled(cells, left).any(axis=1))
            if hull is not None and (outer := busy & _outer(cells, left, hull)).any():
                busy = outer
            self.spent, parts = done + _CELL_WORK * cells.count + 2 * busy.sum(), None
            if busy.any() and self.spent <= self.limit and len(busy) <= _MAX_TUPLES:
                parts = _split(cells, left.taken(busy))
            if hull is not None and (parts is None or hull.radii.sum() < 0.7 * tried):
                tried = hull.radii.sum()
                yield hull
            if parts is None:
                self.cut_short = bool(busy.any() and self.spent > self.work)
                return
            kept, share = [left.taken(~busy)], self._share_done(left)
            for start in range(0, len(parts.cells), _BLOCK):
                checkpoint()
                report_progress(f"Searching for {plural(self.count, 'source')}", share)
                kept.append(_contracted(cells, parts.taken(slice(start, start + _BLOCK))))
            done, left = done + len(parts.cells), Tuples.joined(kept)
        yield None

    def _share_done(self, left: Tuples) -> float:
        """How often the volume of the tuples has been halved, as a share of what a search usually needs.

        The volume itself would mislead, as all but a thousandth of it goes at once.
        """
        first, now = (self.cells.width[tuples.cells] for tuples in (self._first, left))
        volume = max(float((now / first).prod(axis=1).sum()), 1e-300)
        return min(0.99, max(0, -math.log2(volume)) / (_HALVINGS * self.count))


def _unsettled(cells: Cells, tuples: Tuples) -> Mask:
    """Which cells of each tuple are worth cutting."""
    return tuples.strengths.largest * (cells.slope[tuples.cells] + cells.curve[tuples.cells]) > _SETTLED


def _outer(cells: Cells, tuples: Tuples, hull: SourceBoxes) -> Mask:
    """The tuples that keep the hull large, or allow a strength of 0. The others can wait.

    The outer part of the widest box counts, and so does that of a box that is near another.
    """
    centres, reach = frames(cells.boxes[: cells.count])
    distances = np.abs(centres[:, None] - hull.centres)
    nearest, extent = distances.argmin(axis=1), distances.min(axis=1) + norm(reach)
    used, radii = np.unique(tuples.cells), np.zeros(len(hull.centres))
    np.maximum.at(radii, nearest[used], extent[used])
    gaps = np.abs(hull.centres[:, None] - hull.centres) + np.diag(np.full(len(radii), np.inf))
    inner = _INNER * np.clip(gaps.min(axis=1) / 2, radii, radii.max())
    return np.asarray(((extent > inner[nearest])[tuples.cells] | (tuples.strengths.least == 0)).any(axis=1))


def _split(cells: Cells, tuples: Tuples) -> Tuples | None:
    """Halve one cell of each tuple: one that is curved, and that blocks the best dual vector.

    Sources may be numbered in the order of the cells, so tuples that allow no such order are dropped.
    """
    checkpoint()
    rows = np.arange(len(tuples.cells))
    slots = np.where(_unsettled(cells, tuples), tuples.blocking * cells.curve[tuples.cells], -1).argmax(
        axis=1
    )
    parents = tuples.cells[rows, slots]
    if not cells.cut(parents):
        return None
    parts = tuples.taken(rows.repeat(2))
    parts.cells[2 * rows, slots] = cells.children[parents]
    parts.cells[2 * rows + 1, slots] = cells.children[parents] + 1
    starts = cells.start[parts.cells]
    ordered = np.maximum.accumulate(starts, axis=1) < starts + cells.width[parts.cells]
    return parts.taken(np.asarray(ordered.all(axis=1)))


def _contracted(cells: Cells, part: Tuples) -> Tuples:
    """The tuples that a few rounds of dual vectors do not exclude, with the strengths that those leave."""
    data, errors = cells.data, cells.errors
    for _ in range(_REWEIGHTINGS):
        models = cells.taylor_models(part.cells)
        proposal = attempt(partial(reweighted, data, models, part.strengths, part.hints), None)
        if proposal is None:
            break
        duals, hints = unit_duals(proposal[0]), proposal[1]
        noise = np.full(duals.shape[:2], errors.radius)
        if errors.shares[0] < _ROUND * errors.shares.sum():
            noise = np.fmin(noise, errors.bound(duals.reshape(-1, len(data))).reshape(noise.shape))
        # The opposite of a dual vector for a strength bounds its other end, with the same noise.
        duals, noise = np.hstack([duals, -duals[:, 1:]]), np.hstack([noise, noise[:, 1:]])
        strengths, excluded = contract(duals, models, needs(duals, data, noise), part.strengths)
        part = Tuples(part.cells, *strengths, *hints).taken(~excluded)
        if excluded.all():
            break
    return part


def _hull(cells: Cells, tuples: Tuples) -> SourceBoxes | None:
    """One box and one interval for each source, which hold all the tuples; None if they are far from apart.

    The sources of a tuple may be renumbered in any way. They follow the nearest sources of one tuple.
    """
    checkpoint()
    centres = frames(cells.boxes[: cells.count])[0]
    anchors = centres[tuples.cells[tuples.strengths.least.min(axis=1).argmax()]]
    order = np.abs(centres[:, None] - anchors).argmin(axis=1)[tuples.cells].argsort(axis=1)
    chosen, low, high = (np.take_along_axis(array, order, axis=1) for array in tuples[:3])
    members = [cells.boxes[np.unique(column)] for column in chosen.T]
    boxes = np.array([bounding_box(boxes) for boxes in members])
    hull = SourceBoxes.within(boxes, low.min(axis=0), high.max(axis=0))
    gaps = np.abs(hull.centres[:, None] - hull.centres) - 0.7 * (hull.radii[:, None] + hull.radii)
    return hull if (np.triu(gaps, 1) >= 0).all() else None
