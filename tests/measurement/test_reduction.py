"""The model of a record against the flux from a contour integral, and each of its errors."""

from dataclasses import replace
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from models import UNEVEN, model_of
from scipy.special import jn_zeros, jv
from scipy.stats import chi

from verifier import Flux
from verifier.approx.heat.flux import heat_flux
from verifier.arithmetic.balls import precision
from verifier.measurement.averages import Series
from verifier.measurement.events import chi_quantile, largest_size, vector_size
from verifier.measurement.modes import modes, steady_tail, transient_tail
from verifier.problem.bounds import Bounds
from verifier.problem.units import Units

TIMES = np.geomspace(0.02, 9, 50)
ANGLES = np.radians([float(angle) for angle in UNEVEN.split(",")])


def record(position, times=TIMES, shifts=0):
    return Flux(times, heat_flux(np.array([position]), np.ones(1), times, ANGLES + shifts), angles=UNEVEN)


def usage(model, position):
    """The share of its noise_bound that the true source uses, under the weights that make it largest."""
    w = np.array([position / float(model.length)])
    residual = (model.data - model.approx(w)[0])[None]
    box = np.c_[w.real, w.real, w.imag, w.imag]
    return np.sum(residual**2) / (model.noise_bound(residual) + model.swayed(residual, box)[0])[0]


@pytest.mark.parametrize(("position", "rho"), [(0j, "0"), (0.3 - 0.4j, "0.5"), (0.9 * np.exp(0.05j), "0.9")])
def test_the_model_matches_the_flux_to_nine_digits(position, rho):
    model = model_of(record(position), noise="1e-11", max_rho=rho)
    assert usage(model, position) <= 1
    assert np.linalg.norm(model.data) > 1e7 * model.noise.radius


def test_gaps_many_sensors_and_units_are_part_of_the_model():
    times, random = np.linspace(-0.5, 4, 200), np.random.default_rng(0)
    readings = heat_flux(np.array([0.2 + 0.6j]), np.ones(1), times, 200) / -0.05
    readings[random.random(readings.shape) < 0.3], readings[:, 7], readings[100] = np.nan, np.nan, np.nan
    units = Units(Fraction("0.05"), Fraction("1e-4"), Fraction(12), True)
    model = model_of(Flux(12 + 25 * times, readings), units, noise="1e-7", max_rho="0.035")
    assert usage(model, 0.05 * (0.2 + 0.6j)) <= 1 < usage(model, 0.05 * (0.2 + 0.600001j))


@pytest.mark.parametrize(("name", "value"), [("reduction._DROPPED", 100), ("averages.MAX_ORDER", 8)])
def test_a_coarse_model_allows_for_what_it_leaves_out(monkeypatch, name, value):
    monkeypatch.setattr(f"verifier.measurement.{name}", value)
    position = 0.7 * np.exp(1j * ANGLES[0])
    assert 0.05 < usage(model_of(record(position), noise="1e-6"), position) <= 1


def test_a_bounded_error_can_fill_the_allowance():
    flux = record(0.3j, TIMES[::2])
    model = model_of(flux, noise="1e-4")
    weights = np.eye(len(model.data))[3:4]
    signs = np.sign(weights @ model.noise.mixing).reshape(flux.readings.shape)
    pushed = model_of(replace(flux, readings=flux.readings + 1e-4 * signs), noise="1e-4")
    low, high = pushed.measured(weights)
    true = (weights @ model.approx(np.array([0.3j / 0.7]))[0])[0]
    assert low[0] <= true < low[0] + 0.03 * (high - low)[0]


@pytest.mark.parametrize("position", [0.7 * np.exp(1j * ANGLES[0]), 0.7 * np.exp(0.4j)])
def test_the_averages_allow_for_the_modes_that_they_leave_out(position):
    with precision(128):
        series = Series(record(position), Bounds(Fraction("0.1"), Fraction("0.7"), Fraction(1)), Units())
        averages = series.averages(series.grouping())
    gaps = np.abs(
        (averages.kernel.mid @ averages.modes.approx(np.array([position / 0.7]))).real[:, 0]
        - averages.values.mid
    )
    assert 0.3 < (gaps / averages.tails).max() <= 1


def test_the_tails_are_true_and_the_steady_one_is_attained():
    assert steady_tail(Fraction("0.7"), 10) == pytest.approx(sum(0.7**n / np.pi for n in range(10, 200)))
    pairs = [(n, j) for n in range(40) for j in jn_zeros(n, 15)]
    for rate, time in ((14, 0.5), (100, 0.05), (400, 0.02)):
        terms = [
            abs(jv(n, j * np.linspace(0, 1, 30)) / (j * jv(n + 1, j))) * np.exp(-j * j * time) * (1 + bool(n))
            for n, j in pairs
            if rate <= j * j < rate + 20 / time
        ]
        assert 0.02 < np.sum(terms, axis=0).max() / np.pi / transient_tail(rate, time) <= 1
    assert transient_tail(10, 0.09) == np.inf


def test_no_eigenvalue_is_missed():
    table = modes(Fraction("0.5"), 1, 24)
    true = sorted(j * j for n in range(24) for j in jn_zeros(n, 9) if j <= 24)
    assert table.rates.mid[1 : len(true) + 1] == pytest.approx(true, rel=1e-14)


@pytest.mark.parametrize("position", [0.7 * np.exp(0.25j), 0.3j])
def test_misplaced_sensors_can_fill_the_sway(position):
    error, late = np.radians(0.5), np.array([9.0])
    model = model_of(record(position, late), noise="1e-9", angle_error="0.5")
    w, scale = np.array([position / 0.7]), 1e-9 / model.noise.bounded
    sway = model.sway(np.c_[w.real, w.real, w.imag, w.imag])[0] * scale
    for times, least in ((late, 0.85), (TIMES, 0)):
        moves = [
            record(position, times, side * error).readings - record(position, times).readings
            for side in (-1, 1)
        ]
        assert least < (np.abs(moves) / sway).max() <= 1.02
    shifted = record(position, shifts=error * np.array([1, -1] * 4))
    assert usage(model_of(shifted, noise="1e-9", angle_error="0.5"), position) <= 1


@pytest.mark.parametrize(
    ("dimension", "chance"), [(1, "0.5"), (12, "0.9"), (120, "0.999"), (40, "0.999999999999")]
)
def test_the_quantile_is_just_above_the_true_one(dimension, chance):
    true = chi.isf(float(1 - Fraction(chance)), dimension)
    assert true <= chi_quantile(dimension, Fraction(chance)) < true + 1e-3


def test_weights_fitted_to_the_noise_exceed_their_allowance_as_often_as_stated():
    times, random = np.linspace(0.02, 3, 100), np.random.default_rng(0)
    flux = Flux(times, np.zeros((100, 8)), angles=UNEVEN)
    model = model_of(flux, sigma="0.01", confidence="0.9")
    with precision(128):
        spans = (
            Series(flux, Bounds(Fraction(0), Fraction("0.7"), Fraction(1), Fraction("0.01")), Units())
            .grouping()
            .spans
        )
    noise = random.normal(0, 0.01, (2000, 100, 8))
    means = np.concatenate([noise[:, rows].mean(axis=1) for rows in spans], axis=1)
    factors = model.noise.random * np.sqrt([len(rows) for rows in spans]).repeat(8) / 0.01
    errors = (means * factors / chi_quantile(len(model.data), Fraction("0.9"))) @ model.noise.mixing.T
    assert 0.05 < np.mean(np.sum(errors**2, axis=1) > model.noise_bound(errors)) < 0.115
    one = model_of(replace(flux, readings=noise[0]), sigma="0.01", confidence="0.9")
    assert np.linalg.norm(one.data) == pytest.approx(np.linalg.norm(errors[0]))


@pytest.mark.parametrize("count", [1, 5000, 10**7])
def test_the_two_risks_add_up_to_the_stated_one(count):
    with mock.patch("verifier.measurement.events._SINGLE", Fraction(1, 4)):
        vector, single = vector_size(12, Fraction("0.9")), largest_size(count, Fraction("0.9"))
    assert 0.0995 < chi.sf(vector, 12) + count * chi.sf(single, 1) <= 0.1
