from fractions import Fraction

import numpy as np
import pytest
from reference import moment, mp
from scipy.special import jn_zeros, jv

import verifier
from verifier import Configuration
from verifier.measurement.experiment import Budget, Experiment, bending, noise_gain, paper_noise_bound


def bounds(sources, radius, order, *experiment):
    errors = Budget(Configuration(sources).sources, Fraction(radius), [Fraction(1)] * order).errors
    return [float(error) for error in errors(Experiment(*experiment))[-1]]


@pytest.mark.parametrize(("rho", "radius", "sensors"), [(0.7, 5, 6), (0.3, 5, 3), (0.9, 0.125, 12)])
def test_aliasing_is_bounded_truly_and_tightly(rho, radius, sensors):
    sources = Configuration([(rho, 0, -2)]).sources
    truth = abs(sum(moment(sources, 2 + k * sensors, mp.mpf(-radius)) for k in range(-30, 31) if k))
    assert 1 <= bounds(sources, radius, 2, sensors, None, None)[0] / truth < 1.05


def left_out(rho, mode, radius, duration):
    """|∫_T^∞ e^{rt} d(mode)|, from the eigenfunction expansion."""
    zeros = jn_zeros(mode, 40)
    weights = 2 * jv(mode, zeros * rho) / (zeros * jv(mode + 1, zeros))
    return abs(np.sum(weights * zeros**2 / (zeros**2 - radius) * np.exp((radius - zeros**2) * duration)))


@pytest.mark.parametrize(("rho", "sensors", "most"), [(0.01, 9, 1.01), (0.7, 9, 3), (0.1, 1, 1.5)])
@pytest.mark.parametrize(("radius", "duration"), [(0.125, 2), (5, 0.25)])
def test_truncation_is_bounded_truly_and_tightly(rho, sensors, most, radius, duration):
    truth = sum(left_out(rho, abs(k) * sensors, radius, duration) for k in range(-8, 9)) / (2 * np.pi)
    assert 1 <= bounds([(rho, 0, 1)], radius, 1, sensors, Fraction(duration), None)[1] / truth < most


def test_a_record_of_no_length_leaves_out_the_aliased_modes_too():
    sources = Configuration([(0.9, 0, 1)]).sources
    truth = abs(sum(moment(sources, n, mp.mpf(-0.125)) for n in range(-99, 100)))
    assert 1 <= bounds(sources, 0.125, 1, 1, Fraction(0), None)[1] / truth < 3


def test_the_noise_bounds_are_attained_and_ordered():
    """At s = −r, noise of one sign up to T and of the other at T is the worst."""
    radius, duration = Fraction(1, 2), Fraction(3)
    worst = mp.quad(lambda t: mp.exp(t / 2) / 2, [0, 3]) + mp.exp(1.5)
    assert float(noise_gain(radius, duration)) == pytest.approx(float(worst))
    assert bounds([(0.5, 0, 1)], radius, 1, None, duration, Fraction(2))[2] == pytest.approx(2 * float(worst))
    assert float(paper_noise_bound(radius, duration, Fraction(1))) == pytest.approx(2.5 * np.exp(1.5))


def density(rho, mode, times):
    """The rate at which a unit mode rises, from the eigenfunction expansion."""
    zeros = jn_zeros(mode, 300)
    weights = 2 * zeros * jv(mode, zeros * rho) / jv(mode + 1, zeros) / rho**mode
    return np.exp(-np.outer(times, zeros**2)) @ weights


@pytest.mark.parametrize(
    ("rho", "mode", "radius", "most"),
    [(0.3, 0, 0.125, 4), (0.8, 0, 0.125, 7), (0.5, 6, 1, 7), (0.3, 0, 5.5, 5), (0.5, 2, 5, 7)],
)
def test_the_bending_of_a_mode_is_bounded_truly_and_tightly(rho, mode, radius, most):
    times = np.geomspace(2e-4, 60, 1500)
    truth = np.exp(radius * times[:-1]) @ np.abs(np.diff(density(rho, mode, times)))
    assert 1 <= float(bending(mode, Fraction(radius), Fraction(rho) ** 2)) / truth < most


@pytest.mark.parametrize(("rho", "mode", "radius"), [(0.9, 0, 0.125), (0.3, 6, 1), (0.5, 0, 5.5)])
def test_the_bending_covers_the_sum_that_it_stands_for(rho, mode, radius):
    """Twice the mean of j_{n,k}² over a geometric k, with the true zeros."""
    chances = (1 - rho**2) * rho ** (2 * np.arange(300))
    growth = jv(mode, rho * radius**0.5) / jv(mode, radius**0.5) / rho**mode
    total = 2 * growth * chances @ jn_zeros(mode, 300) ** 2
    assert 1 <= float(bending(mode, Fraction(radius), Fraction(rho) ** 2)) / total < 1.7


def chord_error(rho, sensors, radius, step, mode=0):
    """How far straight lines between readings move a moment at s = −r, for a record to T = 8."""
    source = [(rho, 0, 1)]
    flux = verifier.simulate(Configuration(source), sensors=sensors, duration=8, step=step)
    rises = np.diff(np.fft.fft(flux.readings, axis=1)[:, mode]) / sensors
    means = np.diff(np.exp(radius * flux.times)) / (radius * np.diff(flux.times))
    return abs(means @ rises - complex(moment(Configuration(source).sources, mode, mp.mpf(-radius))))


@pytest.mark.parametrize(
    ("rho", "sensors", "radius", "step", "most"),
    [(0.7, 64, 0.5, 0.25, 40), (0.2, 16, 0.5, 0.5, 16), (0.2, 16, 2, 4, 1300), (0.5, 32, 1, 1 / 64, 200)],
)
def test_interpolation_is_bounded_truly_and_tightly(rho, sensors, radius, step, most):
    errors = bounds([(rho, 0, 1)], radius, 1, sensors, Fraction(8), None, Fraction(step))
    assert 1 <= sum(errors) / chord_error(rho, sensors, radius, step) < most


def test_chords_delay_the_aliased_modes_too():
    """One sensor beside a source reads all its modes as mode 0, and they rise within the first step."""
    rho, radius, step = 0.999, 1, 0.001
    alone, aliased = (bounds([(rho, 0, 1)], radius, 1, L, None, None, Fraction(step))[3] for L in (None, 1))
    poisson = 2 * rho / (1 - rho) / (2 * np.pi)
    assert 1 <= (aliased - alone) / (poisson * np.expm1(radius * step) / 2) < 2.1
