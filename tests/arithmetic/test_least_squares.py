"""The batched solver, against SciPy's."""

import numpy as np
import pytest
from scipy.optimize import least_squares

from verifier.arithmetic.least_squares import NormalEquations, levenberg_marquardt

TIMES = np.linspace(0, 2, 20)
DATA = 3 * np.exp(-1.5 * TIMES) + 0.01 * np.sin(40 * TIMES)


def linearise(points):
    decay = np.exp(-points[:, 1:] * TIMES)
    slopes, rest = np.stack([decay, -points[:, :1] * TIMES * decay], axis=1), DATA - points[:, :1] * decay
    return NormalEquations(
        (rest**2).sum(axis=1), slopes @ slopes.swapaxes(1, 2), (slopes @ rest[..., None])[..., 0]
    )


@pytest.mark.parametrize("isotropic", [False, True])
@pytest.mark.parametrize("fastest", [np.inf, 1.2])
def test_every_start_reaches_the_minimum_within_the_bounds(isotropic, fastest):
    bounds, starts = (np.zeros(2), np.array([9, fastest])), np.array([[1, 0.1], [8, 1], [0.1, 1.2]])
    best = least_squares(lambda p: DATA - p[0] * np.exp(-p[1] * TIMES), starts[0], bounds=bounds)
    points, state = levenberg_marquardt(linearise, starts, bounds=bounds, tolerance=1e-9, isotropic=isotropic)
    assert points == pytest.approx(np.tile(best.x, (3, 1)), abs=1e-5)
    assert state.cost == pytest.approx(2 * best.cost)
