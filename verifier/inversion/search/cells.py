"""A tree of boxes that cover the disc, each with an enclosure of the kernel, however large it is."""

import numpy as np

from verifier.arithmetic.arrays import Balls, Indices
from verifier.arithmetic.boxes import WHOLE, halves
from verifier.arithmetic.rounding import Reals, inflate, norm
from verifier.arithmetic.taylor_models import TaylorModels
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.inversion.search.contractor import truncated
from verifier.measurement.reduced_record import ReducedRecord

# A cell keeps so many components of the record, or so many for each root if that is more.
_COMPONENTS, _COMPONENTS_PER_ROOT = 44, 8
# It keeps so many terms, or more if there are nuisance parameters. All cells together take at most 170 MB.
_TERMS, _TERMS_WITH_NUISANCE, _MAX_NUMBERS = 24, 40, 20_000_000
_BLOCK, _AT_ONCE = 256, 64
# Places in the order of the cells are exact down to this width.
_NARROWEST = 2.0**-52
# Tiles are cut to this side, and then further while their Taylor models are rough and there is room.
_TILE_SIDE, _MAX_TILE_TERMS = 0.13, 72_000
_FEWEST_TILES = 4
# Boxes with sides below this need a Taylor model of low degree only.
_SMALL = 0.02


class Cells:
    """A binary tree of boxes, which grows on demand.

    `terms` and `remainder` are `truncated` Taylor models of the kernel for the components in `data`. They
    hold for every rig within the tolerances. `slope` and `curve` are about the size of the first-order terms,
    and of the higher ones that cutting a cell would remove.

    Each cell has a place in [0, 1], from `start` for a `width`. Its children take the two halves of that
    place, which orders the points of the disc. The tree covers only its first cells, the `roots`.
    """

    def __init__(self, model: ReducedRecord, roots: Reals = WHOLE) -> None:
        size = max(_COMPONENTS, _COMPONENTS_PER_ROOT * len(roots))
        self.model, self.data, self.errors, self.count = (
            model,
            model.data[:size],
            model.errors.leading(size),
            0,
        )
        self._kernel = model.kernel.leading(size)
        self._nuisance = None if model.nuisance is None else model.nuisance.leading(size)
        self._kept = _TERMS if model.nuisance is None else _TERMS_WITH_NUISANCE
        most = _MAX_NUMBERS // (self._kept * size)
        self.boxes, self.terms = np.empty((most, 4)), np.empty((_BLOCK, self._kept, len(self.data)))
        self.remainder, self.curve, self.slope, self.start, self.width = np.empty((5, most))
        self.children = np.zeros(most, dtype=np.intp)
        widths = np.full(len(roots), 2.0 ** -(len(roots) - 1).bit_length())
        first = roots, np.arange(len(roots)) * widths, widths
        self._tile_starts, self._tiles = self._tiled(first)
        self._add(*first)

    def taylor_models(self, cells: Indices) -> TaylorModels:
        return TaylorModels(self.terms[cells], self.remainder[cells])

    def cut(self, cells: Indices) -> bool:
        """Give these cells children, at `children` and the next index. False if there is no room."""
        fresh = np.unique(cells[self.children[cells] == 0])
        if self.count + 2 * len(fresh) > len(self.boxes) or (self.width[fresh] <= _NARROWEST).any():
            return False
        for start in range(0, len(fresh), _BLOCK):
            part, first = fresh[start : start + _BLOCK], self.count
            self._add(*_parts(self.boxes[part], self.start[part], self.width[part]))
            self.children[part] = first + 2 * np.arange(len(part))
        return True

    def _taylor(self, boxes: Reals) -> tuple[TaylorModels, Reals]:
        """Taylor models of the boxes, and the length of the nuisance terms, which stay as a box shrinks.

        The terms after the first three are sorted by length. Each source gets its own copy of the nuisance
        parameters here, which can only widen the result.
        """
        if len(boxes) > _AT_ONCE:
            parts = [
                self._taylor(boxes[start : start + _AT_ONCE]) for start in range(0, len(boxes), _AT_ONCE)
            ]
            models = TaylorModels(*map(np.concatenate, zip(*(model for model, _ in parts), strict=True)))
            return models, np.concatenate([lasting for _, lasting in parts])
        small = _longest_side(boxes) < _SMALL
        terms, remainder = (part[:, 0] for part in self._kernel.taylor_models(boxes, 4 if small else 7))
        lasting = np.zeros(len(boxes))
        if self._nuisance is not None:
            further, remainders = self._nuisance.taylor_models(boxes, 2)
            lasting = norm(further[:, :, 0]).sum(axis=1)
            terms = np.concatenate([terms, further.reshape(len(boxes), -1, len(self.data))], axis=1)
            remainder = inflate(remainder + remainders.sum(axis=1))
        order = np.argsort(
            -np.where(np.arange(terms.shape[1]) < 3, np.inf, norm(terms)), axis=1, kind="stable"
        )
        terms = terms[np.arange(len(boxes))[:, None], order]
        terms = np.pad(terms, ((0, 0), (0, max(0, self._kept - terms.shape[1])), (0, 0)))
        return truncated(TaylorModels(terms, remainder), self._kept), lasting

    def _tiled(self, level: tuple[Reals, Reals, Reals]) -> tuple[Reals, TaylorModels]:
        """Small cells of the same tree that cover the roots: their places in order, and Taylor models."""
        while _longest_side(level[0]) > _TILE_SIDE:
            level = _parts(*level)
        done: list[tuple[Reals, Reals, Reals]] = []
        room = _MAX_TILE_TERMS // self._kept - len(level[0])
        while len(level[0]):
            (terms, remainder), lasting = self._taylor(level[0])
            rough = remainder > 0.02 + 0.2 * lasting + 1e-3 * norm(terms[:, 1:3]).sum(axis=1)
            rough &= (rough.sum() <= room) & (level[2] > _NARROWEST)
            done.append((level[1][~rough], terms[~rough], remainder[~rough]))
            level, room = _parts(*(array[rough] for array in level)), room - rough.sum()
        starts, terms, remainder = (np.concatenate(arrays) for arrays in zip(*done, strict=True))
        order = starts.argsort()
        return starts[order], TaylorModels(terms[order], remainder[order])

    def _add(self, boxes: Reals, starts: Reals, widths: Reals) -> None:
        """New cells. One that holds several tiles is their union, as they are in the same tree."""
        (terms, remainder), lasting = self._taylor(boxes)
        firsts, stops = np.searchsorted(self._tile_starts, [starts, starts + widths])
        for index in np.flatnonzero(stops - firsts >= _FEWEST_TILES):
            tiles = TaylorModels(*(array[firsts[index] : stops[index]] for array in self._tiles))
            terms[index], remainder[index] = truncated(_enclosing(tiles), self._kept)
        new, sizes = slice(self.count, self.count + len(boxes)), norm(terms)
        if new.stop > len(self.terms):
            self.terms = np.concatenate(
                [self.terms, np.empty((new.stop // 2 + len(boxes), *terms.shape[1:]))]
            )
        self.terms[new], self.remainder[new], self.slope[new] = terms, remainder, sizes[:, 1:3].sum(axis=1)
        self.curve[new] = (
            np.maximum(0, sizes[:, 3:].sum(axis=1) + remainder - lasting) + self.slope[new] / 100
        )
        self.boxes[new], self.start[new], self.width[new], self.count = boxes, starts, widths, new.stop


def _longest_side(boxes: Reals) -> float:
    return float((boxes[:, 1::2] - boxes[:, ::2]).max())


def _parts(boxes: Reals, starts: Reals, widths: Reals) -> tuple[Reals, Reals, Reals]:
    return halves(boxes), np.stack([starts, starts + widths / 2], axis=1).ravel(), widths.repeat(2) / 2


def _enclosing(tiles: TaylorModels) -> TaylorModels:
    """One enclosure that holds the values of all the tiles. Its terms lie along their principal axes.

    For any origin o and any rows V, a value is o + Vᵀy + r, where y = V(value − o). Both y and r are linear
    in the terms of a tile, so the tiles bound them.
    """
    checkpoint()
    _, kept, size = tiles.terms.shape
    origin, axes = tiles.terms[:, 0].mean(axis=0), np.zeros((kept - 1, size))
    shifts = np.zeros((kept, size))
    shifts[0] = origin
    terms = (Balls.exact(tiles.terms) - shifts).reshape(-1, size)
    axes[:size] = np.nan_to_num(
        attempt(lambda: _principal(terms.mid)[: kept - 1].reshape(axes[:size].shape), axes[:size])
    )
    along = (terms.mid @ axes.T).reshape(len(tiles.remainder), kept, -1)
    rest = (terms - Balls.exact(along.reshape(-1, kept - 1)) @ axes).norm().reshape(-1, kept)
    spread = Balls(along[:, 0], inflate(np.abs(along[:, 1:]).sum(axis=1)))
    middle = (spread.lower.min(axis=0) + spread.upper.max(axis=0)) / 2
    reach = (spread - middle).size.max(axis=0)
    result = Balls.joined([(Balls.exact(middle) @ axes + origin)[None], Balls.exact(axes) * reach[:, None]])
    return TaylorModels(
        result.mid, inflate((rest.sum(axis=1) + tiles.remainder).max() + norm(result.rad).sum())
    )


def _principal(rows: Reals) -> Reals:
    return np.asarray(np.linalg.eigh(rows.T @ rows)[1].T[::-1])
