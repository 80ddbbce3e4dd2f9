"""A paving of one source's box. Small tiles follow its polygon, and the kernel however curved it is.

A polynomial on the box is Σ_t terms[t]·f_t, with the f_t of a Taylor model. On each tile it is close to a
weighted mean of its values at the four corners, which are nodes of a grid.
"""

from functools import cache, cached_property

import numpy as np

from verifier.arithmetic.arrays import Balls, Mask
from verifier.arithmetic.boxes import frames
from verifier.arithmetic.rounding import MANY_ROUNDINGS, Reals, down, inflate, up
from verifier.arithmetic.taylor_models import exponents
from verifier.inversion.search.source_boxes import DIRECTIONS


class Paving:
    """The tiles of a box that may meet the polygon with these `supports`, as a mask [ξ, η].

    The number of tiles along each `side` must be a power of two, which makes the nodes exact.
    """

    def __init__(self, box: Reals, supports: Reals, side: int) -> None:
        (centre,), (reach,) = frames(box[None])
        self.side, self._line = side, np.arange(-side, side + 1, 2) / side
        self._origin = Balls.exact(DIRECTIONS) @ np.array([centre.real, centre.imag])
        self._slopes = DIRECTIONS * reach
        # A tile is outside the polygon if, for one direction, even its best corner is short of the support.
        self._margin = inflate(MANY_ROUNDINGS * reach.sum())
        middles = self._line[:-1] + 1 / side
        across, upward = (middles[:, None] * slope + np.abs(slope) / side for slope in self._slopes.T)
        needed = (supports - self._origin - self._margin).lower
        self.tiles: Mask = np.asarray(~(across[:, None] + upward < needed).any(axis=2))

    @cached_property
    def _nodes(self) -> Mask:
        tiles = np.pad(self.tiles, 1)
        return np.asarray(_corners(np.logical_or, tiles))

    @cached_property
    def outline(self) -> Reals:
        """(ξ, η) at the first and the last node of each line. Their convex hull holds all the tiles."""
        lines = np.flatnonzero(self._nodes.any(axis=1))
        first, last = self._nodes[lines].argmax(axis=1), self.side - self._nodes[lines, ::-1].argmax(axis=1)
        return np.asarray(self._line[np.column_stack([np.tile(lines, 2), np.concatenate([first, last])])])

    def ranges(self, terms: Reals) -> tuple[Reals, Reals]:
        """A lower and an upper bound on each polynomial `terms[:, i]` over the tiles. There must be some."""
        basis, errors = _basis(self.side, len(terms))
        values, error = basis[self._nodes] @ terms, inflate(errors @ np.abs(terms))
        return down(values.min(axis=0) - error), up(values.max(axis=0) + error)

    def narrowed(
        self, terms: Reals, need: Reals, least: float, largest: float
    ) -> tuple[Reals, float, float] | None:
        """Supports for a source and bounds on its size s, or None if there can be no such source.

        Hypothesis: 0 < `least` ≤ s ≤ `largest`, and s times polynomial i is at least need[i] at the source.
        """
        basis, errors = _basis(self.side, len(terms))
        values = (basis.reshape(-1, len(terms)) @ terms).reshape(*basis.shape[:2], -1)
        tops = _corners(np.maximum, values)[self.tiles] + inflate(errors @ np.abs(terms))
        # Where the signs differ, s·top ≥ need holds for every s or for none. Elsewhere it bounds s.
        ratios = need / np.where(tops == 0, np.nan, tops)
        low = np.fmax.reduce(np.where(tops > 0, ratios, least), axis=1, initial=least) * (1 - MANY_ROUNDINGS)
        high = inflate(np.fmin.reduce(np.where(tops < 0, ratios, largest), axis=1, initial=largest))
        if not (kept := low <= high).any():
            return None
        middles = self._line[np.argwhere(self.tiles)[kept]] + 1 / self.side
        along = (middles @ self._slopes.T).min(axis=0) - np.abs(self._slopes).sum(axis=1) / self.side
        return (self._origin + along - self._margin).lower, low[kept].min(), high[kept].max()


def _corners(join: np.ufunc, grid: Reals | Mask) -> Reals:
    """Joins the four entries at the corners of each square of a grid."""
    pairs = join(grid[1:], grid[:-1])
    return np.asarray(join(pairs[:, 1:], pairs[:, :-1]))


@cache
def _basis(side: int, count: int) -> tuple[Reals, Reals]:
    """The first `count` products T_a(ξ)·T_b(η) at the nodes, and a bound on the error of each on any tile.

    Bilinear interpolation with the step h errs by at most h²/8 times the sum of the two second derivatives,
    and |T_a″| ≤ a²(a² − 1)/3 (Markov's inequality). The bound also covers the rounding of sums of terms.
    """
    pairs, line = exponents(int(np.sqrt(2 * count)) + 1)[:count], np.arange(-side, side + 1, 2) / side
    values = [Balls.exact(np.ones(side + 1)), Balls.exact(line)]
    while len(values) <= max(map(max, pairs)):
        values.append(values[-1] * (2 * line) - values[-2])
    table, (a, b) = Balls.joined([value[:, None] for value in values], axis=1), np.transpose(pairs)
    products = table[:, None, a] * table[None, :, b]
    interpolation = np.minimum(2, (a**4 - a**2 + b**4 - b**2) / (6 * side**2))
    return products.mid, inflate(interpolation + products.rad.max(axis=(0, 1)) + MANY_ROUNDINGS)
