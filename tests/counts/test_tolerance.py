from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from flint import acb, acb_mat, arb, fmpz
from reference import from_ball, hankel, mp
from support import EXAMPLES

import verifier
from verifier import Configuration, stability
from verifier.approx.count import approx_moments
from verifier.counts import tolerance
from verifier.counts.tolerance import _perturbation_bound, _spectral_norm, least_on_circle
from verifier.determinants import matrix_models
from verifier.determinants.matrix_models import MatrixModel, adjugate_model, hankel_model
from verifier.determinants.models import PolynomialModel

FIVE = verifier.load(EXAMPLES / "five.toml")
CIRCLE = np.exp(2j * np.pi * np.arange(2048) / 2048)


def as_hankel(values):
    m = (values.shape[-1] + 1) // 2
    return values[..., np.add.outer(np.arange(m), np.arange(m))]


@pytest.mark.parametrize("sources", [1, 3, 5])
def test_the_paper_tolerance_meets_its_condition_with_little_to_spare(sources):
    configuration = Configuration(FIVE.sources[:sources], "0.1")
    for order in stability(configuration).orders:
        m, eta = order.m, float(order.paper_tolerance)
        matrices = as_hankel(approx_moments(configuration.sources, 0.1 * CIRCLE, 2 * m - 1))
        norm = np.linalg.norm(matrices, 2, axis=(1, 2)).max() + m * eta
        assert 0.9 < m**2 * norm ** (m - 1) * eta / np.abs(np.linalg.det(matrices)).min() < 1


@pytest.mark.parametrize(("entries", "spread"), [([1, 0, 0, 0], 1), ([1, 0, 0, 1], 0), ([1, 0, 0, -1], 0)])
def test_the_allowance_covers_the_spread_and_the_second_order(entries, spread):
    """Each case has a singular I + XE at the stated η, or one that the first order alone would miss."""
    eta = float(_perturbation_bound([acb(entry) for entry in entries], 2)(arb(spread)))
    assert 0.49 < eta <= 0.5


def test_the_spectral_norm_is_bounded_tightly():
    matrix = np.array([[1, 2j, 0], [2j, 0, 1], [0, 1, 3]])
    assert 1 <= float(_spectral_norm(acb_mat(matrix.tolist()))) / np.linalg.norm(matrix, 2) < 1.01


def test_the_search_on_the_circle_finds_a_narrow_dip():
    def bound(z, reach):
        value = abs(z - acb(0.6, 0.8)) + 0.001
        return value - reach, value

    assert 0.00098 <= least_on_circle(bound, Fraction(1, 50)) <= 0.001


@pytest.mark.parametrize("points", [2, None])
def test_matrix_models_cover_their_arcs_however_few_the_points(points, monkeypatch):
    if points:
        monkeypatch.setattr(matrix_models, "points_needed", lambda *_: points)
    s = mp.expj(0.3) / 2
    matrix = mp.matrix(hankel(FIVE.sources, 3, s)) * (-2 * mp.pi)
    for build, truth in ((hankel_model, matrix), (adjugate_model, matrix**-1 * mp.det(matrix))):
        fit = build(FIVE.sources, Fraction(1, 2), 3)
        for z, reach in ((acb(1), 0.3), (acb(0, 0.3).exp(), 0)):
            entries, spread = fit.near(z, arb(reach))
            gaps = [
                abs(from_ball(a) - b * mp.besseli(0, mp.sqrt(s))) for a, b in zip(entries, truth, strict=True)
            ]
            assert sum(gaps) <= float(spread)
            assert points or not reach or float(spread) < 1.3 * sum(gaps)


def test_a_matrix_model_counts_the_terms_that_it_drops():
    assert MatrixModel.of([[acb(1), acb(2**-30)]], arb(0)).near(acb(1), arb(0))[1] >= 2**-30


@pytest.mark.parametrize(("scalar_error", "matrix_error"), [(0, 0), (25, 0), (0, 1)])
def test_both_tolerances_hold_for_the_worst_functions_that_fit_the_models(
    scalar_error, matrix_error, monkeypatch
):
    """The determinant or F_0 is 200 ± 2·scalar_error, and the 1 × 1 matrix is 4 ± matrix_error."""
    scalar = PolynomialModel([fmpz(100)], [fmpz(0)], fmpz(scalar_error), arb(2), 0)
    matrix = MatrixModel.of([[acb(4)]], arb(matrix_error))
    for name, value in (("f0_model", scalar), ("hankel_model", matrix), ("adjugate_model", matrix)):
        monkeypatch.setattr(tolerance, name, lambda *_, value=value: value)
    contour = SimpleNamespace(models={1: scalar}, family=FIVE, radius=Fraction(1))
    worst = (200 - 2 * scalar_error) / (4 + matrix_error)
    assert 0.99 < 2 * np.pi * tolerance.sharp_tolerance(contour, 1) / worst <= 1
    assert 1 - 1e-12 <= 2 * np.pi * float(tolerance._largest_norm(contour, 1)) * worst < 1.01
