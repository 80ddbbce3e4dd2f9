"""A paving of one source's box. Small tiles follow the kernel closely, however curved it is."""

from functools import cache

import numpy as np

from verifier.arithmetic.arrays import Balls
from verifier.arithmetic.boxes import frames
from verifier.arithmetic.rounding import MANY_ROUNDINGS, Reals, down, inflate
from verifier.arithmetic.taylor_models import exponents
from verifier.inversion.search.contractor import Strengths, narrowed
from verifier.inversion.search.source_boxes import DIRECTIONS

# The tiles along each side. As a power of two, it makes their corners exact.
_TILES = 32


def paved(
    box: Reals, terms: Balls, need: Reals, low: float, high: float
) -> tuple[Reals, float, float] | None:
    """Supports and strengths for a source in this box, or None if there can be no such source.

    Hypothesis: its strength q is between `low` and `high`, and q·Σ_t terms[t, i]·f_t ≥ need[i] for each i,
    where the f_t are those of a Taylor model on the box.
    """
    places, basis = _tiles(len(terms.mid))
    values = basis @ terms
    spreads = inflate(values.rad + MANY_ROUNDINGS * values.size)
    need = down(need - 2 * MANY_ROUNDINGS * np.abs(need))
    ends = Strengths(*np.full((len(places.mid), 1, 2), [low, high]).transpose(2, 0, 1))
    strengths, excluded = narrowed(values.mid[:, None], spreads[:, None], need[None], ends)
    if excluded.all():
        return None
    (centre,), (reach,) = frames(box[None])
    along = (places[~excluded] * reach + [centre.real, centre.imag]) @ DIRECTIONS.T
    return along.lower.min(axis=0), strengths.low[~excluded].min(), strengths.high[~excluded].max()


@cache
def _tiles(count: int) -> tuple[Balls, Balls]:
    """ξ and η on each tile, and the first `count` products T_a(ξ)·T_b(η) there.

    On [−1, 1], the slope of T_a is at most a² (Markov's inequality).
    """
    pairs, middles = exponents(int(np.sqrt(2 * count)) + 1)[:count], (2 * np.arange(_TILES) + 1) / _TILES - 1
    values = [Balls.exact(np.ones(_TILES)), Balls.exact(middles)]
    while len(values) <= max(map(max, pairs)):
        values.append(values[-1] * (2 * middles) - values[-2])
    line = Balls.joined(
        [Balls(value.mid, inflate(value.rad + a * a / _TILES))[None] for a, value in enumerate(values)]
    )
    (a, b), (across, upward) = np.transpose(pairs), np.indices((_TILES, _TILES)).reshape(2, -1)
    places = Balls.joined([line[1][across, None], line[1][upward, None]], axis=1)
    return places, (line[a][:, across] * line[b][:, upward]).T
