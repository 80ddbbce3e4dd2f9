"""Dual vectors that are likely to exclude boxes, or to narrow what they hold. They prove nothing."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.boxes import scattered
from verifier.arithmetic.rounding import Reals
from verifier.arithmetic.taylor_models import TaylorModels
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.inversion.search.contractor import Strengths, gains, projected, unit_duals
from verifier.measurement.reduced_record import ReducedRecord

# No source is taken to have less than this share of the spare strength.
_LEAST_SHARE = 0.02
# Each modulus is rounded off at this share of their mean, so that no weight is infinite.
_SMOOTHING = 0.3
# This share of the largest entry keeps a matrix regular in double precision.
_RIDGE = 1e-15
_POINTS, _REWEIGHTINGS = 1000, 20


def proposed(step: Callable[[], Reals], *shape: int) -> Reals:
    """The duals of `step`, as `unit_duals` of this shape. If it fails, they are zero and show nothing."""
    return attempt(lambda: unit_duals(np.asarray(step(), dtype=np.float64).reshape(shape)), np.zeros(shape))


class Hints(NamedTuple):
    """What a tuple of cells passes on to its parts, so that the reweighting goes on down the tree.

    `dual` came nearest to excluding it. `shares` say how the sources would divide the spare strength to
    resist that dual vector. `blocking` is about how much the size of each cell helps them to resist it.
    """

    dual: Reals
    shares: Reals
    blocking: Reals

    @classmethod
    def first(cls, data: Reals, count: int) -> "Hints":
        return cls(unit_duals(data[None]), np.ones((1, count)), np.ones((1, count)))


def reweighted(data: Reals, models: TaylorModels, strengths: Strengths, hints: Hints) -> tuple[Reals, Hints]:
    """One step of iteratively reweighted least squares, towards the dual vector that best excludes a tuple.

    That vector has the least Σ limit·|c·term| + noise·‖c‖ for a given c·(data − midpoint). Each modulus is
    replaced by the parabola that touches it at the last vector. The same matrix gives a vector that picks out
    each strength. So a tuple gets 1 + k dual vectors, of which the first is the best.
    """
    terms, (count, _, _, size) = models.terms, models.terms.shape
    values = projected(hints.dual[:, None], models)[..., 0]
    spreads = np.abs(values[:, :, 1:]).sum(axis=2) + models.remainder
    shares = hints.shares * np.maximum(gains(values[:, :, 0], spreads, strengths), spreads / 10)
    shares = shares / shares.sum(axis=1, keepdims=True) + _LEAST_SHARE
    largest = _spent(strengths, shares)
    low, high = np.maximum(strengths.low, -largest), np.minimum(strengths.high, largest)

    limits = largest[:, :, None].repeat(terms.shape[2], axis=2)
    limits[:, :, 0] = (high - low) / 2
    costs, noise = limits * np.abs(values), 1 + (largest * models.remainder).sum(axis=1)
    usual = (costs.sum(axis=(1, 2)) + noise) / costs[0].size
    rows = (terms * (limits / np.sqrt(costs + _SMOOTHING * usual[:, None, None]))[..., None]).reshape(
        count, -1, size
    )
    matrix = rows.swapaxes(1, 2) @ rows
    diagonal = np.einsum("tii->ti", matrix)
    diagonal += noise[:, None] + _RIDGE * diagonal.max(axis=1, keepdims=True)

    target = data - (low + high)[:, None] / 2 @ terms[:, :, 0]
    sides = np.concatenate([target, terms[:, :, 0]], axis=1).swapaxes(1, 2)
    duals = np.linalg.solve(matrix, sides).swapaxes(1, 2).reshape(count, -1, size)
    duals = unit_duals(duals)
    spreads = np.abs(projected(duals[:, :1], models)[:, :, 1:, 0]).sum(axis=2) + models.remainder
    return duals, Hints(duals[:, 0], shares, largest**2 * spreads)


def _spent(strengths: Strengths, shares: Reals) -> Reals:
    """The modulus of each strength, if what Σ|q| ≤ 1 leaves to spare is divided in about these shares."""
    spent, largest = strengths.least, strengths.largest
    for _ in range(2):
        open_shares = shares * (spent < largest) + 1e-30
        spare = np.maximum(0, 1 - spent.sum(axis=1, keepdims=True))
        spent = np.minimum(largest, spent + spare * open_shares / open_shares.sum(axis=1, keepdims=True))
    return spent


def separating(model: ReducedRecord) -> Reals:
    """The residual of sources at many points, reweighted until their strengths add up to about 1."""
    values = model.approx(scattered(_POINTS))
    strengths, noise = np.full(_POINTS, 1 / _POINTS), model.errors.radius
    best, most, scale = model.data, -np.inf, 1.0
    for _ in range(_REWEIGHTINGS):
        checkpoint()
        duals = np.linalg.solve(scale * (values.T * strengths) @ values + np.eye(len(model.data)), model.data)
        duals /= np.linalg.norm(duals)
        sizes = np.abs(values @ duals)
        if (share := duals @ model.data / (noise + sizes.max())) > most:
            best, most = duals, share
        strengths = strengths * sizes / (strengths @ sizes)
        scale = 1 / (noise * (strengths @ sizes))
    return best
