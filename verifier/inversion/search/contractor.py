"""The contractor of the branch and bound: what dual vectors say about one source in each of k boxes.

For a dual vector c, Σ q_j·c·A(p_j) ≥ c·data − noise_bound(c). On box j, c·A is within s_j of a number a_j. So

    Σ (q_j·a_j + |q_j|·s_j) ≥ c·data − noise_bound(c).

If no strengths in their intervals satisfy this, the boxes are excluded. Otherwise it narrows the intervals.
Floats propose c, and any choice is sound. Arrays have one leading entry for each tuple of boxes.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Mask
from verifier.arithmetic.rounding import FEW_ROUNDINGS, MANY_ROUNDINGS, Reals, inflate, norm
from verifier.arithmetic.taylor_models import TaylorModels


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


def truncated(models: TaylorModels, kept: int) -> TaylorModels:
    """The first `kept` terms, with a remainder that covers the others, and the rounding of `narrowed` too."""
    sizes = norm(models.terms)
    remainder = models.remainder + sizes[..., kept:].sum(axis=-1) + MANY_ROUNDINGS * sizes.sum(axis=-1)
    return TaylorModels(np.ascontiguousarray(models.terms[..., :kept, :]), inflate(remainder))


def projected(duals: Reals, models: TaylorModels) -> Reals:
    """c·term, as [tuple, source, term, duals]."""
    count, sources, terms, size = models.terms.shape
    flat = models.terms.reshape(count, sources * terms, size) @ duals.transpose(0, 2, 1)
    return np.asarray(flat.reshape(count, sources, terms, duals.shape[1]))


def needs(duals: Reals, data: Reals, noise_bound: Reals | float) -> Reals:
    """A lower bound on c·data − noise_bound, for duals of norm at most 1, with room for later rounding."""
    return np.asarray(duals @ data - (noise_bound + MANY_ROUNDINGS * (norm(data) + noise_bound)))


def tops(centres: Reals, spreads: Reals, strengths: Strengths) -> tuple[Reals, Reals]:
    """q·a + |q|·s at both ends of each interval. As it is convex in q, it is greatest at one of them."""
    low, high = (end[..., None] for end in strengths)
    return low * centres + np.abs(low) * spreads, high * centres + np.abs(high) * spreads


def narrowed(centres: Reals, spreads: Reals, need: Reals, strengths: Strengths) -> tuple[Strengths, Mask]:
    """The strengths that each inequality leaves, and the tuples for which none are left.

    `centres` and `spreads` are a and s, as [tuple, source, duals]. They must come from `truncated`
    models and `unit_duals`, and `need` from `needs`.
    """
    at_low, at_high = tops(centres, spreads, strengths)
    top = np.maximum(at_low, at_high)
    total = top.sum(axis=1)
    excluded = need > np.minimum(total, (np.abs(centres) + spreads).max(axis=1))
    own = (need - total - MANY_ROUNDINGS * np.abs(top).sum(axis=1))[:, None] + top
    low = np.fmax(strengths.low, _from_below(centres, spreads, own, at_low))
    high = np.fmin(strengths.high, -_from_below(-centres, spreads, own, at_high))
    left = within_total(Strengths(low, high))
    return left, excluded.any(axis=1) | (left.low > left.high).any(axis=1)


def within_total(strengths: Strengths) -> Strengths:
    """The strengths that Σ|q| ≤ 1 leaves."""
    least = strengths.least
    room = 1 + MANY_ROUNDINGS - (least.sum(axis=1, keepdims=True) - least)
    return Strengths(np.maximum(strengths.low, -room), np.minimum(strengths.high, room))


def _from_below(centres: Reals, spreads: Reals, need: Reals, at_low: Reals) -> Reals:
    """Where q·a + |q|·s first reaches `need`, going up from the lower end; −∞ if it is there already."""
    slope = centres + np.where(need > 0, spreads, -spreads)
    usable = (at_low < need) & (slope > 0)
    return np.asarray(
        np.where(usable, need / np.where(usable, slope, 1), -np.inf).max(axis=2) - FEW_ROUNDINGS
    )


def gains(centres: Reals, spreads: Reals, strengths: Strengths) -> Reals:
    """About how fast q·a + |q|·s can grow with |q|, as [tuple, source]."""
    upward = np.where(strengths.high > 0, centres, -np.inf)
    return np.asarray(np.maximum(upward, np.where(strengths.low < 0, -centres, -np.inf)) + spreads)


def greatest_sum(centres: Reals, spreads: Reals, strengths: Strengths) -> Reals:
    """An upper bound on Σ (q·a + |q|·s) that uses Σ|q| ≤ 1. Here a and s are given as [tuple, source].

    For any multiplier λ ≥ 0, the sum is at most λ + Σ (q·a + |q|·(s − λ)). Each of these terms is linear on
    both sides of 0, so it is greatest at an end of its interval, or at 0. Each of the `gains` is tried as λ.
    """
    multipliers = np.maximum(0, gains(centres, spreads, strengths))[:, :, None]
    slopes, centres = spreads[:, None] - multipliers, centres[:, None]
    low, high = strengths.low[:, None], strengths.high[:, None]
    terms = reduce(np.maximum, (q * centres + np.abs(q) * slopes for q in (low, high, np.clip(0, low, high))))
    margin = MANY_ROUNDINGS * (np.abs(centres) + spreads[:, None] + 2 * multipliers).sum(axis=2)
    return np.asarray((multipliers[:, :, 0] + terms.sum(axis=2) + margin).min(axis=1))


def contract(duals: Reals, models: TaylorModels, need: Reals, strengths: Strengths) -> tuple[Strengths, Mask]:
    """`narrowed`, for these dual vectors and `truncated` models. The first also meets `greatest_sum`."""
    values = projected(duals, models)
    centres, spreads = values[:, :, 0], np.abs(values[:, :, 1:]).sum(axis=2) + models.remainder[..., None]
    left, excluded = narrowed(centres, spreads, need, strengths)
    return left, excluded | (need[:, 0] > greatest_sum(centres[..., 0], spreads[..., 0], left))
