"""Nonlinear least squares in double precision, from many starts at once. It proposes, and proves nothing.

SciPy's solver takes one start at a time and the whole Jacobian. This one takes a batch of starts, and only
the normal equations, which a caller can form in blocks.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from verifier.base.budget import checkpoint

Reals = NDArray[np.float64]

_USUAL_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 1e-3, 1e-13, 1e3


class NormalEquations(NamedTuple):
    """For each start: the cost |r|², JᵀJ and Jᵀr, where r is data less model and J the model's Jacobian."""

    cost: Reals
    gram: Reals
    right: Reals


def levenberg_marquardt(
    linearise: Callable[[Reals], NormalEquations],
    starts: Reals,
    *,
    project: Callable[[Reals], Reals] = np.asarray,
    bounds: tuple[Reals, Reals] | None = None,
    steps: int = 60,
    tolerance: float = 1e-4,
    isotropic: bool = False,
    damping: float = _USUAL_DAMPING,
) -> tuple[Reals, NormalEquations]:
    """Descend from each row of `starts`. Return the points reached, and the normal equations at them.

    Each trial point is clipped to the `bounds` (lower, upper) and then passed through `project`. A start ends
    when a step changes its cost by less than the share `tolerance`. The first `damping` should be
    small for a start that is already close. It is scaled for each unknown, or with `isotropic` is the
    same for all, which suits unknowns of one kind.
    """
    lower, upper = bounds or (np.full(starts.shape[1], -np.inf), np.full(starts.shape[1], np.inf))
    points = project(np.clip(starts, lower, upper))
    state, dampings = linearise(points), np.full(len(points), damping)
    for _ in range(steps):
        checkpoint()
        active = np.flatnonzero(dampings < _MOST_DAMPING)
        if not len(active):
            break
        here, cost = points[active], state.cost[active]
        room = lower - here, upper - here
        step = _step(state.gram[active], state.right[active], dampings[active], room, isotropic)
        moved = project(np.clip(here + step, lower, upper))
        fresh = linearise(moved)
        better = fresh.cost < cost
        stalled = (np.abs(fresh.cost - cost) <= tolerance * cost) & (dampings[active] < _USUAL_DAMPING)
        for old, new in zip((points, *state), (moved, *fresh), strict=True):
            old[active[better]] = new[better]
        changed = np.maximum(_LEAST_DAMPING, dampings[active] * np.where(better, 0.1, 8))
        dampings[active] = np.where(stalled, np.inf, changed)
    return points, state


def _step(gram: Reals, right: Reals, damping: Reals, room: tuple[Reals, Reals], isotropic: bool) -> Reals:
    """The damped step. An unknown that would pass a bound stops there, and the rest are solved again."""
    sizes = np.diagonal(gram, axis1=1, axis2=2)
    if isotropic:
        sizes = np.broadcast_to(sizes.mean(axis=1, keepdims=True), sizes.shape)
    scales, identity = 1 / np.sqrt(sizes + 1e-200), np.eye(right.shape[1])
    matrix = gram * scales[:, :, None] * scales[:, None] + damping[:, None, None] * identity
    low, high = room[0] / scales, room[1] / scales
    held, step = ((low >= 0) & (right < 0)) | ((high <= 0) & (right > 0)), np.zeros_like(right)
    while True:
        target = np.where(held, np.clip(step, low, high), right * scales)
        step = np.linalg.solve(np.where(held[:, :, None], identity, matrix), target[:, :, None])[:, :, 0]
        beyond = ~held & ((step < low) | (step > high))
        if not beyond.any():
            return np.asarray(step * scales)
        held |= beyond
