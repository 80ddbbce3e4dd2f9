"""The Monte Carlo studies and the comparisons behind `verifier paper`, against independent values."""

import math
from dataclasses import replace
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from scipy.stats import binomtest

from verifier import Configuration, UndecidedError
from verifier.approx.confidence import mean, proportion
from verifier.approx.count import POINTS
from verifier.approx.matching import recovery_errors
from verifier.approx.noisy_counts import boundary_samples, sampled_estimate, with_noise
from verifier.jobs.paper.conditioning import condition_number
from verifier.jobs.paper.finding import rounds_to, scientific, trend
from verifier.jobs.paper.noisy import drift
from verifier.jobs.paper.record import shipped_record
from verifier.jobs.paper.studies import count_study, recovery_study

SETUP = shipped_record().setup
TWO = Configuration([(0.35, 0.1, 1), (-0.3, 0.45, -0.6)], max_order=8)


@pytest.mark.parametrize(("point", "sensor"), [(0, 0), (37, 5), (128, 9), (200, 15)])
def test_boundary_samples_are_the_fourier_bessel_series(point, sensor):
    root = mpmath.sqrt(0.1 * mpmath.expjpi(2 * point / POINTS))
    total = 0
    for source in TWO.sources:
        rho, phi = math.hypot(source.x, source.y), math.atan2(source.y, source.x)
        for n in range(-60, 61):
            ratio = mpmath.besseli(abs(n), root * rho) / mpmath.besseli(abs(n), root)
            total += float(source.q) * ratio * mpmath.expj(n * (2 * math.pi * sensor / 16 - phi))
    sample = boundary_samples(TWO.sources, 0.1, 16)[point, sensor]
    assert sample == pytest.approx(complex(total) / (-2 * math.pi), abs=1e-13)


def test_noise_is_circular_and_relative_to_the_rms_of_each_row():
    samples = np.outer([1, 100], np.resize([1, 7j], 40_000))
    noise = with_noise(samples, 0.01, np.random.default_rng(0)) - samples
    assert np.sqrt(np.mean(np.abs(noise) ** 2, axis=1)) == pytest.approx([0.05, 5], rel=0.02)
    assert abs(np.mean(noise[0] ** 2)) < 0.03 * 0.05**2


@pytest.mark.parametrize(("size", "max_order", "estimate"), [(1, 8, 1), (4, 8, 4), (5, 6, 5), (5, 5, None)])
def test_exact_samples_give_the_number_of_sources(size, max_order, estimate):
    sources = SETUP.families["five"].member(Fraction(size)).sources
    assert sampled_estimate(boundary_samples(sources, 0.1, 64), max_order) == estimate


def test_the_studies_depend_on_the_seed_alone():
    setup, level = replace(SETUP, trials=20), Fraction(1, 10)
    for study in (count_study, recovery_study):
        first = study(TWO, level, setup)
        assert first == study(TWO, level, setup)
        assert first != study(TWO, level, replace(setup, seed=2))


def test_one_source_has_the_errors_of_first_order_theory():
    """q moves by σξ_0 and p by σρ(ξ_1 − ξ_0), and the mean of |ξ| is √π/2."""
    level = Fraction(1, 10**6)
    errors = recovery_study(Configuration([(0.3, 0.4, 2)]), level, replace(SETUP, trials=400))
    assert errors["E_q"].value / level == pytest.approx(math.sqrt(math.pi) / 2, rel=0.1)
    assert errors["E_p"].value / level == pytest.approx(0.5 * math.sqrt(math.pi / 2), rel=0.1)


def test_errors_use_the_best_matching_and_not_the_greedy_one():
    sources = Configuration([(0, 0.1, 3), (0.3, 0.1, 4)]).sources
    position, strength = recovery_errors([(0.2 + 0.1j, 4), (0.5 + 0.1j, 3 + 1j)], sources)
    assert (position, strength) == pytest.approx((0.2, 0.2))


@pytest.mark.parametrize("size", range(1, 6))
def test_the_condition_number_is_that_of_the_singular_values(size):
    sources = SETUP.families["five"].member(Fraction(size)).sources
    with mpmath.workdps(40):
        nodes = [mpmath.mpc(mpmath.mpf(float(s.x)), -float(s.y)) for s in sources]
        values = mpmath.svd_c(mpmath.matrix([[z**n for n in range(size)] for z in nodes]), compute_uv=False)
        kappa = condition_number(sources)
        assert max(values) / min(values) in kappa
    assert kappa.width < kappa.lower / 10**8


def test_equal_singular_values_are_enclosed():
    """The nodes ρ·ω^j give the singular values 2ρ^n, and those of V/2 are all nearly 1 when ρ is."""
    for rho in (Fraction(1, 2), 1 - Fraction(1, 10**30)):
        square = Configuration({"rho": rho, "phi_deg": [0, 90, 180, 270], "q": 1})
        assert rho**-3 in condition_number(square.sources)


def test_sources_too_close_for_a_condition_number_are_undecided():
    with pytest.raises(UndecidedError, match="too close"):
        condition_number(Configuration([(0.1, 0, 1), (0.1, "1e-900", 1)]).sources)


def test_three_digits_are_printed_at_any_size():
    values = (0, 2.1787e-5, 9.996, Fraction("1.104e-900"))
    assert list(map(scientific, values)) == ["0.00e0", "2.18e-5", "1.00e1", "1.10e-900"]


@pytest.mark.parametrize("hits", [0, 1, 46, 100])
def test_proportions_are_wilson_intervals(hits):
    low, high = binomtest(hits, 100).proportion_ci(method="wilson")
    assert proportion(hits, 100) == pytest.approx((low, hits / 100, high))


def test_the_interval_of_a_mean():
    assert mean([1, 3, 1, 3]) == pytest.approx((0.8684, 2, 3.1316), abs=1e-4)


@pytest.mark.parametrize(
    ("printed", "lower", "upper", "agrees"),
    [
        ("1.10e-18", "1.0951e-18", "1.1049e-18", True),
        ("1.10e-18", "1.1e-18", "1.1051e-18", False),
        ("1.10e-18", "1.0949e-18", "1.1e-18", False),
        ("1.1e-18", "1.06e-18", "1.14e-18", True),
        ("31.99", "31.996", "31.996", False),
    ],
)
def test_the_printed_digits_set_the_tolerance(printed, lower, upper, agrees):
    assert rounds_to(printed, Fraction(lower), Fraction(upper)) == agrees


def test_a_trend_needs_disjoint_ranges_at_every_step():
    assert trend([(1, 2), (3, 4), (5, 6)]) == "rises"
    assert trend([(5, 6), (3, 4)]) == "falls"
    assert trend([(1, 3), (3, 4), (5, 6)]) == trend([(1, 2), (5, 6), (3, 4)]) == trend([(1, 2)]) == "mixed"


@pytest.mark.parametrize(
    ("hits", "direction"),
    [((100, 45, 52), "falls"), ((0, 0, 31), "rises"), ((60, 55, 50), "mixed"), ((100, 10, 60), "mixed")],
)
def test_a_drift_must_be_significant_and_never_reversed(hits, direction):
    assert drift([proportion(count, 100) for count in hits]) == direction
