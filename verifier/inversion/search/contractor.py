"""One step of the proof by duals: what any duals say about sources that are one in each of k boxes.

For duals c, Σ q_j·c·A(p_j) ≥ c·data − noise_bound(c). On box j, c·A is within s_j of a number a_j. So

    Σ (q_j·a_j + |q_j|·s_j) ≥ c·data − noise_bound(c).

If no strengths in their intervals satisfy this, the boxes are excluded. Otherwise it narrows the intervals.
Floats propose the duals, and any choice is sound. Arrays have one leading entry for each tuple of boxes.
"""

from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Mask, Reals, inflate, norm
from verifier.arithmetic.boxes import MARGIN
from verifier.arithmetic.taylor_models import TaylorModels

# Rounding, as a share of the sum of the moduli, in formulas of at most 500 operations a term.
_ROUNDING = 2.0**-43


class Strengths(NamedTuple):
    """Intervals for the strengths, as [tuple, source], within ±1."""

    low: Reals
    high: Reals

    @property
    def largest(self) -> Reals:
        return np.maximum(-self.low, self.high)

    @property
    def least(self) -> Reals:
        return np.maximum(0, np.maximum(self.low, -self.high))


def unit_duals(duals: Reals) -> Reals:
    """Multiples of the duals that are proved to have a norm of at most 1. What is not finite becomes 0."""
    scaled = duals / inflate(norm(duals))[..., None]
    return np.where(np.isfinite(scaled), scaled, 0)


def truncated(taylor_models: TaylorModels, kept: int) -> TaylorModels:
    """The first `kept` terms, with a remainder that covers the others, and the rounding of `narrowed` too."""
    sizes = norm(taylor_models.terms)
    remainder = taylor_models.remainder + sizes[..., kept:].sum(axis=-1) + _ROUNDING * sizes.sum(axis=-1)
    return TaylorModels(np.ascontiguousarray(taylor_models.terms[..., :kept, :]), inflate(remainder))


def projected(duals: Reals, taylor_models: TaylorModels) -> Reals:
    """c·term, as [tuple, source, term, duals]."""
    count, sources, terms, size = taylor_models.terms.shape
    flat = taylor_models.terms.reshape(count, sources * terms, size) @ duals.transpose(0, 2, 1)
    return np.asarray(flat.reshape(count, sources, terms, duals.shape[1]))


def needs(duals: Reals, data: Reals, noise_bound: Reals | float) -> Reals:
    """A lower bound on c·data − noise_bound, for duals of norm at most 1, with room for later rounding."""
    return np.asarray(duals @ data - (noise_bound + _ROUNDING * (norm(data) + noise_bound)))


def tops(centres: Reals, spreads: Reals, strengths: Strengths) -> tuple[Reals, Reals]:
    """q·a + |q|·s at both ends of each interval. As it is convex in q, it is greatest at one of them."""
    low, high = (end[..., None] for end in strengths)
    return low * centres + np.abs(low) * spreads, high * centres + np.abs(high) * spreads


def narrowed(centres: Reals, spreads: Reals, need: Reals, strengths: Strengths) -> tuple[Strengths, Mask]:
    """The strengths that each inequality leaves, and the tuples for which none are left.

    `centres` and `spreads` are a and s, as [tuple, source, duals]. They must come from `truncated`
    taylor_models and `unit_duals`, and `need` from `needs`.
    """
    at_low, at_high = tops(centres, spreads, strengths)
    top = np.maximum(at_low, at_high)
    total = top.sum(axis=1)
    excluded = need > np.minimum(total, (np.abs(centres) + spreads).max(axis=1))
    own = (need - total - _ROUNDING * np.abs(top).sum(axis=1))[:, None] + top
    low = np.fmax(strengths.low, _from_below(centres, spreads, own, at_low))
    high = np.fmin(strengths.high, -_from_below(-centres, spreads, own, at_high))
    least = Strengths(low, high).least
    room = 1 + _ROUNDING - (least.sum(axis=1, keepdims=True) - least)
    low, high = np.maximum(low, -room), np.minimum(high, room)
    return Strengths(low, high), excluded.any(axis=1) | (low > high).any(axis=1)


def _from_below(centres: Reals, spreads: Reals, need: Reals, at_low: Reals) -> Reals:
    """Where q·a + |q|·s first reaches `need`, going up from the lower end; −∞ if it is there already."""
    slope = centres + np.where(need > 0, spreads, -spreads)
    usable = (at_low < need) & (slope > 0)
    return np.asarray(np.where(usable, need / np.where(usable, slope, 1), -np.inf).max(axis=2) - MARGIN)


def contract(
    duals: Reals, taylor_models: TaylorModels, need: Reals, strengths: Strengths
) -> tuple[Strengths, Mask]:
    """`narrowed`, for these duals and `truncated` taylor_models."""
    values = projected(duals, taylor_models)
    spreads = np.abs(values[:, :, 1:]).sum(axis=2) + taylor_models.remainder[..., None]
    return narrowed(values[:, :, 0], spreads, need, strengths)
