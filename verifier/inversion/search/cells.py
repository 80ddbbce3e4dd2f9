"""A tree of boxes that cover the disc, each with a model of the kernel that is sharp even on a large box."""

import numpy as np

from verifier.arithmetic.arrays import Balls, Indices, Reals, inflate, norm
from verifier.arithmetic.boxes import WHOLE, halves
from verifier.arithmetic.taylor_models import TaylorModels
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.inversion.search.contractor import truncated
from verifier.measurement.reduced_record import ReducedRecord

# A cell keeps so many terms and components. With the first limit, that takes at most 170 MB.
_MAX_CELLS, _TERMS, _COMPONENTS = 30_000, 15, 44
_BLOCK = 256
# SourceBoxes in the order of the cells are exact down to this width.
_NARROWEST = 2.0**-52
# Tiles are cut this often, and then further while their Taylor models are rough, up to a number.
_TILE_DEPTH, _MAX_TILES = 9, 3000
_FEWEST_TILES = 4


class Cells:
    """The tree grows on demand. Children take the two halves of their parent's place in [0, 1], which orders
    the points of the disc. `terms` and `remainder` are `truncated` taylor_models of the components of `data`.

    `slope` and `curve` are about the size of a patch's first-order terms, and of what cutting would remove.
    """

    def __init__(self, model: ReducedRecord) -> None:
        self.model, self.data, self.count = model, model.data[:_COMPONENTS], 0
        self.boxes, self.terms = np.empty((_MAX_CELLS, 4)), np.empty((_MAX_CELLS, _TERMS, len(self.data)))
        self.remainder, self.curve, self.slope, self.start, self.width = np.empty((5, _MAX_CELLS))
        self.children = np.zeros(_MAX_CELLS, dtype=np.intp)
        self._tile_starts, self._tiles = self._tiled()
        self._add(WHOLE, np.zeros(1), np.ones(1))

    def taylor_models(self, cells: Indices) -> TaylorModels:
        return TaylorModels(self.terms[cells], self.remainder[cells])

    def cut(self, cells: Indices) -> bool:
        """Give these cells children, at `children` and the next index. False if there is no room."""
        fresh = np.unique(cells[self.children[cells] == 0])
        if self.count + 2 * len(fresh) > _MAX_CELLS or (self.width[fresh] <= _NARROWEST).any():
            return False
        for start in range(0, len(fresh), _BLOCK):
            part, first = fresh[start : start + _BLOCK], self.count
            self._add(*_parts(self.boxes[part], self.start[part], self.width[part]))
            self.children[part] = first + 2 * np.arange(len(part))
        return True

    def _taylor(self, boxes: Reals) -> TaylorModels:
        """Without the sway."""
        terms, remainder = self.model.kernel.taylor_models(boxes)
        return truncated(TaylorModels(terms[:, 0, :, : len(self.data)], remainder[:, 0]), _TERMS)

    def _tiled(self) -> tuple[Reals, TaylorModels]:
        """Small cells of the same tree that cover the disc: their boxed in order, and their taylor_models."""
        level = WHOLE, np.zeros(1), np.ones(1)
        for _ in range(_TILE_DEPTH):
            level = _parts(*level)
        done: list[tuple[Reals, Reals, Reals]] = []
        room = _MAX_TILES - len(level[0])
        while len(level[0]):
            terms, remainder = self._taylor(level[0])
            rough = remainder > 0.02 * self.model.noise.radius + 1e-3 * norm(terms[:, 1:3]).sum(axis=1)
            rough &= (rough.sum() <= room) & (level[2] > _NARROWEST)
            done.append((level[1][~rough], terms[~rough], remainder[~rough]))
            level, room = _parts(*(array[rough] for array in level)), room - rough.sum()
        starts, terms, remainder = (np.concatenate(arrays) for arrays in zip(*done, strict=True))
        order = starts.argsort()
        return starts[order], TaylorModels(terms[order], remainder[order])

    def _add(self, boxes: Reals, starts: Reals, widths: Reals) -> None:
        """A cell that holds several tiles is their union, as it is in the same tree."""
        terms, remainder = self._taylor(boxes)
        firsts, stops = np.searchsorted(self._tile_starts, [starts, starts + widths])
        for index in np.flatnonzero(stops - firsts >= _FEWEST_TILES):
            tiles = TaylorModels(*(array[firsts[index] : stops[index]] for array in self._tiles))
            terms[index], remainder[index] = truncated(_enclosing(tiles), _TERMS)
        new, sizes = slice(self.count, self.count + len(boxes)), norm(terms)
        self.terms[new], self.remainder[new] = terms, inflate(remainder + self.model.sway_norms(boxes))
        self.slope[new] = sizes[:, 1:3].sum(axis=1)
        self.curve[new] = sizes[:, 3:].sum(axis=1) + remainder + self.slope[new] / 100
        self.boxes[new], self.start[new], self.width[new], self.count = boxes, starts, widths, new.stop


def _parts(boxes: Reals, starts: Reals, widths: Reals) -> tuple[Reals, Reals, Reals]:
    return halves(boxes), np.stack([starts, starts + widths / 2], axis=1).ravel(), widths.repeat(2) / 2


def _enclosing(tiles: TaylorModels) -> TaylorModels:
    """One patch that holds the values of all the tiles. Its terms lie along their principal axes.

    For any origin o and any rows V, a value is o + Vᵀy + r, where y = V(value − o). Both y and r are linear
    in the terms of a tile, so the tiles bound them.
    """
    checkpoint()
    size = tiles.terms.shape[2]
    origin, axes = tiles.terms[:, 0].mean(axis=0), np.zeros((_TERMS - 1, size))
    shifts = np.zeros((_TERMS, size))
    shifts[0] = origin
    terms = (Balls.exact(tiles.terms) - shifts).reshape(-1, size)
    axes[:size] = np.nan_to_num(
        attempt(lambda: _principal(terms.mid).reshape(axes[:size].shape), axes[:size])
    )
    along = (terms.mid @ axes.T).reshape(len(tiles.remainder), _TERMS, -1)
    rest = (terms - Balls.exact(along.reshape(-1, _TERMS - 1)) @ axes).norm().reshape(-1, _TERMS)
    spread = Balls(along[:, 0], inflate(np.abs(along[:, 1:]).sum(axis=1)))
    middle = (spread.lower.min(axis=0) + spread.upper.max(axis=0)) / 2
    reach = (spread - middle).size.max(axis=0)
    result = Balls.joined([(Balls.exact(middle) @ axes + origin)[None], Balls.exact(axes) * reach[:, None]])
    return TaylorModels(
        result.mid, inflate((rest.sum(axis=1) + tiles.remainder).max() + norm(result.rad).sum())
    )


def _principal(rows: Reals) -> Reals:
    return np.asarray(np.linalg.eigh(rows.T @ rows)[1].T[:-_TERMS:-1])
