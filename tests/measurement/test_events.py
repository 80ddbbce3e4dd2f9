"""Each event fails about as often as its risk says, and the risks add up to the stated one."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from models import ANGLES, UNEVEN, model_of, reduction_of, rig_of
from scipy.stats import chi, chi2, f

from verifier import Flux, Interval, UndecidedError
from verifier.approx.heat.flux import heat_flux
from verifier.arithmetic.arrays import Balls
from verifier.arithmetic.balls import precision
from verifier.measurement import events
from verifier.measurement.design import _coarse
from verifier.measurement.deviations import _distance, residuals
from verifier.measurement.error_set import LocalEvent

TIMES = np.linspace(-0.1, 2, 64)
SIGMAS = np.array([1, 4, 2, 1, 8, 3, 1, 5]) * 1e-4


def flux_of(readings):
    return Flux(TIMES, readings, angles=UNEVEN)


def test_the_shares_of_the_risk_add_up_to_one():
    assert events.SINGLE + events.DEVIATIONS + events.STATED + events.NARROWED + events.LOCAL == 1
    single = events.largest_size(5000, Fraction("0.9"))
    assert 0.99 < 5000 * chi.sf(single, 1) / float(events.SINGLE / 10) <= 1


@pytest.mark.parametrize(("dimension", "risk"), [(1, "0.5"), (12, "0.1"), (160, "1e-3"), (2, "1e-12")])
def test_each_quantile_is_just_above_the_true_one(dimension, risk):
    true = chi.isf(float(risk), dimension)
    assert true <= events.quantile(dimension, Fraction(risk)) < true + 1e-3
    square = events.quantile(dimension, Fraction(risk), [20, 20, 570]) ** 2 / dimension
    assert 0.99 < (2 * f.sf(square, dimension, 20) + f.sf(square, dimension, 570)) / float(risk) <= 1


@pytest.mark.parametrize("freedom", [4, 65, 570])
def test_the_bound_on_a_deviation_has_its_risk(freedom):
    factor = events.underestimate(freedom, Fraction(1, 1000))
    assert 0.95e-3 < chi2.cdf(freedom / factor**2, freedom) <= 1e-3


@given(truth=st.fractions(-2, 2, max_denominator=16), width=st.integers(1, 4), reach=st.fractions(0, 1))
def test_the_shares_of_all_grid_points_add_up_to_one(truth, width, reach):
    def share(point):
        distance = abs(point - truth)
        return events.grid_share(Interval(-distance, distance), width)[1]

    assert sum(map(share, range(-9, 10))) == 1
    point, least = events.grid_share(Interval(truth, truth + reach), width)
    assert least <= share(point)


@pytest.mark.parametrize("gain", [1, 0.25])
def test_a_dual_vector_fitted_to_the_noise_exceeds_its_bound_as_often_as_stated(gain):
    sigma = tuple(map(Fraction, SIGMAS))
    with precision(128):
        reduction = reduction_of(flux_of(np.zeros((64, 8))), rig_of(gain=gain), sigma=sigma, confidence="0.8")
        errors, spans = reduction.record().errors, reduction._first.averages.grouping.spans
    noise = np.random.default_rng(0).normal(0, SIGMAS / gain, (3000, 64, 8))
    reduced = np.hstack([noise[:, rows].mean(axis=1) for rows in spans]) @ errors.mixing.mid.T
    share = np.mean(np.sum(reduced**2, axis=1) > errors.bound(reduced)) / float(events.STATED / 5)
    assert 0.75 < share < 1.15


def test_a_local_event_bounds_only_its_own_part():
    errors = model_of(flux_of(np.zeros((64, 8))), sigma="1e-4").errors
    duals = np.eye(len(errors.mixing.mid))
    event = LocalEvent(errors.mixing[:2], 3.0)
    assert errors.bound(duals[:2], event) / errors.bound(duals[:2]) == pytest.approx(
        3 / errors.quantile, abs=0.02
    )
    mixed = duals[:1] + 0.1 * duals[5:6]
    assert errors.bound(mixed, event)[0] == pytest.approx(3 / errors.quantile + 0.1, abs=0.02)


def test_unknown_deviations_are_bounded_closely_and_use_fishers_quantile():
    signal = heat_flux(np.array([0.5, -0.3j]), np.array([0.5, 0.4]), TIMES, ANGLES)
    flux = flux_of(signal + np.random.default_rng(0).normal(0, SIGMAS, signal.shape))
    with precision(128):
        reduction = reduction_of(flux, sigma="auto")
        ratios, model = np.array(reduction.deviations(), dtype=float) / SIGMAS, reduction.record()
    assert 1.3 < ratios.min() < ratios.max() < 2.8
    rows, freedoms = -(-len(model.data) // 16) * 16, reduction._first.freedoms
    risk = f.sf(model.errors.quantile**2 / rows, rows, freedoms).sum()
    assert 0.9 < risk / float(events.STATED / 1000 / 10) <= 1


def test_the_residuals_see_no_average_and_have_their_degrees_of_freedom():
    noise = np.random.default_rng(1).normal(size=(64, 64))
    with precision(128):
        reduction = reduction_of(Flux(TIMES, noise), sigma="auto")
        chosen, moved = reduction._first.averages.grouping, noise.copy()
        for size, rows in enumerate(chosen.spans):
            moved[rows] += 10.0 * (-1) ** size
        plain, other = (
            residuals(Flux(TIMES, readings), chosen, reduction.constants) for readings in (noise, moved)
        )
    assert other.high == pytest.approx(plain.high, rel=1e-8)
    assert (plain.low <= plain.high).all()
    assert np.mean(plain.low**2) == pytest.approx(1, abs=0.08)


def test_the_distance_from_a_subspace_is_enclosed_whatever_the_fit(monkeypatch):
    monkeypatch.setattr("numpy.linalg.lstsq", lambda *_, **__: [np.array([2.5])])
    low, high = _distance(Balls.exact([3.0, 4.0]), np.array([[1.0], [0.0]]))
    assert 15 < low <= 16 <= high < 17
    with pytest.raises(UndecidedError):
        _distance(Balls.exact([3.0, 4.0]), np.array([[0.5], [0.0]]))


def test_weights_are_exact_functions_of_the_residuals_or_use_a_second_grid():
    assert _coarse(np.array([1.1]), np.array([1.3])) == (1.4, Fraction(99, 100))
    assert _coarse(np.array([0.99]), np.array([1.01])) == (1.2, Fraction(1, 100))
    with pytest.raises(UndecidedError):
        _coarse(np.array([0.9]), np.array([1.3]))


def test_too_few_rows_for_an_unknown_deviation_are_named():
    with pytest.raises(UndecidedError, match="too few readings"):
        model_of(Flux(TIMES[-12:], np.ones((12, 3))), sigma="auto")
