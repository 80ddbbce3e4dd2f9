from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from flint import acb, acb_mat, arb, fmpz
from hypothesis import assume, given
from hypothesis import strategies as st
from reference import from_ball, hankel, moment, mp
from scipy.special import jn_zeros, jv
from strategies import triples
from support import CASES, EXAMPLES, expected, run

import verifier
from verifier import Configuration, stability
from verifier.approx.count import approx_moments
from verifier.counts import tolerance
from verifier.counts.tolerance import _allowance, _spectral_norm, least_on_circle
from verifier.determinants import matrix_models
from verifier.determinants.matrix_models import MatrixModel, adjugate_model, hankel_model
from verifier.determinants.models import Model
from verifier.measurement.experiment import Budget, Experiment, noise_gain, paper_noise_bound

FIVE = verifier.load(EXAMPLES / "five.toml")
CIRCLE = np.exp(2j * np.pi * np.arange(2048) / 2048)


def as_hankel(values):
    m = (values.shape[-1] + 1) // 2
    return values[..., np.add.outer(np.arange(m), np.arange(m))]


def count(moments):
    values = np.linalg.det(as_hankel(moments))
    return round(np.angle(np.roll(values, -1) / values).sum() / (2 * np.pi))


def worst_error(moments, eta):
    """The constant error of size η that does most to cancel the determinant, by fixed-point search."""

    def gradient(values):
        inverse = np.linalg.inv(as_hankel(values))[..., ::-1]
        m = inverse.shape[-1]
        return np.stack([np.trace(inverse, m - 1 - n, -2, -1) for n in range(2 * m - 1)], axis=-1)

    weakest = moments[np.abs(gradient(moments)).sum(axis=-1).argmax()]
    error = np.zeros_like(weakest)
    for _ in range(5):
        error = -eta * np.exp(-1j * np.angle(gradient(weakest + error / 2)))
    return error


@pytest.mark.parametrize("name", [name for name in CASES if name != "centre"])
def test_tolerances_reach_two_thirds_of_the_first_order_limit(name):
    orders = run("stability", EXAMPLES / f"{name}.toml", "--json").json["orders"]
    limit = Fraction(expected(name)["orders"][len(orders) - 1]["noise_limit"])
    assert 0 < Fraction(orders[-1]["paper_tolerance"]) < Fraction(orders[-1]["tolerance"])
    assert Fraction(2, 3) < Fraction(orders[-1]["tolerance"]) / limit < 1.001


@pytest.mark.parametrize("name", ["five", "five-wide", "radians", "stray-zero", "dipole"])
def test_no_error_within_the_tolerance_changes_the_count_but_one_a_little_above_does(name):
    configuration, draw = verifier.load(EXAMPLES / f"{name}.toml"), np.random.default_rng(5)
    result = stability(configuration)
    for order in result.orders:
        moments = approx_moments(configuration.sources, float(result.radius) * CIRCLE, 2 * order.m - 1)
        eta = float(order.tolerance)
        errors = [eta * np.exp(2j * np.pi * draw.random(2 * order.m - 1)) for _ in range(5)]
        assert {count(moments + error) for error in [worst_error(moments, eta), *errors]} == {order.winding}
    assert count(moments + worst_error(moments, 1.15 * eta)) != order.winding


@given(triples(3), st.sampled_from(["0.1", "2"]))
def test_the_worst_error_within_the_tolerance_keeps_random_counts(sources, radius):
    configuration = Configuration(sources, radius)
    order = stability(configuration).orders[-1]
    assume(order.tolerance and order.tolerance > 1e-11)
    moments = approx_moments(configuration.sources, float(radius) * CIRCLE, 2 * order.m - 1)
    assert count(moments + worst_error(moments, float(order.tolerance))) == order.winding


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
    eta = float(_allowance([acb(entry) for entry in entries], 2)(arb(spread)))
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
    scalar = Model([fmpz(100)], [fmpz(0)], fmpz(scalar_error), arb(2), 0)
    matrix = MatrixModel.of([[acb(4)]], arb(matrix_error))
    for name, value in (("f0_model", scalar), ("hankel_model", matrix), ("adjugate_model", matrix)):
        monkeypatch.setattr(tolerance, name, lambda *_, value=value: value)
    contour = SimpleNamespace(models={1: scalar}, family=FIVE, radius=Fraction(1))
    worst = (200 - 2 * scalar_error) / (4 + matrix_error)
    assert 0.99 < 2 * np.pi * tolerance.sharp_tolerance(contour, 1) / worst <= 1
    assert 1 - 1e-12 <= 2 * np.pi * float(tolerance._largest_norm(contour, 1)) * worst < 1.01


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


@pytest.mark.parametrize("name", ["five", "radians"])
def test_a_planned_experiment_counts_the_sources_from_simulated_flux(name):
    configuration = verifier.load(EXAMPLES / f"{name}.toml")
    plan = stability(configuration)
    flux = verifier.simulate(configuration, sensors=plan.sensors, duration=plan.duration, step="0.001")
    noise = float(plan.noise) * np.random.default_rng(1).choice([-1, 1], plan.sensors)
    m, s = len(plan.orders), float(plan.radius) * CIRCLE[::8, None]
    modes = np.fft.fft(flux.readings + noise, axis=1)[:, : 2 * m - 1] / plan.sensors
    middles = (flux.times[1:] + flux.times[:-1]) / 2
    moments = modes[0] + np.exp(-s * middles) @ np.diff(modes, axis=0)
    assert (
        np.abs(moments - approx_moments(configuration.sources, s[:, 0], 2 * m - 1)).max()
        < plan.orders[-1].tolerance
    )
    assert (count(moments[:, :-2]), count(moments)) == (0, 1)


@pytest.mark.parametrize("kept", [(), ("sensors",), ("duration",), ("noise",), ("sensors", "noise")])
def test_what_is_left_out_is_chosen_and_then_passes_when_given(kept):
    given = {key: {"sensors": 48, "duration": 3, "noise": Fraction(1, 10**6)}[key] for key in kept}
    plan = stability(FIVE, **given)
    chosen = {key: getattr(plan, key) for key in ("sensors", "duration", "noise")}
    assert given.items() <= chosen.items()
    assert plan.verdict == stability(FIVE, **chosen).verdict == "proved"
    assert plan.sensors <= 48
    assert plan.duration <= 3
    assert plan.noise >= Fraction(1, 10**6)


@pytest.mark.parametrize(
    ("experiment", "term"),
    [
        ((8, 3, "1e-7"), "Aliasing"),
        ((30, 3, 0), "Aliasing"),
        ((48, 1, 0), "Truncation"),
        ((48, 3, "2e-6"), "Reading noise"),
    ],
)
def test_a_broken_budget_is_undecided_and_names_the_term_and_a_cure(experiment, term):
    flags = [
        part for pair in zip(("--sensors", "--duration", "--noise"), experiment, strict=True) for part in pair
    ]
    outcome = run("stability", EXAMPLES / "five.toml", *flags, "--json")
    assert (outcome.code, outcome.json["verdict"]) == (3, "undecided")
    assert outcome.json["reason"].startswith(term)
    assert "would suffice" in outcome.json["reason"]


@pytest.mark.parametrize("name", ["five", "stray-zero"])
def test_the_chosen_radius_allows_more_noise_than_others(name):
    free = Configuration(verifier.load(EXAMPLES / f"{name}.toml").sources)
    best = stability(free)
    assert (best.verdict, best.paper_estimate) == ("proved", 5)
    assert all(
        stability(free, radius=best.radius * factor).noise < best.noise
        for factor in (Fraction(1, 3), Fraction(1, 10))
    )
    assert name != "five" or stability(free, radius=best.radius * 3).noise < best.noise


def test_stable_but_useless_counts_come_with_a_warning():
    assert "estimate 0, not 2" in stability(verifier.load(EXAMPLES / "dipole.toml")).reason
    triangle = stability(verifier.load(EXAMPLES / "triangle.toml"))
    assert (triangle.verdict, triangle.orders[1].tolerance) == ("undecided", None)
    assert "identically zero" in str(triangle)


@pytest.mark.parametrize(
    ("x", "options", "phrase"),
    [
        (0.5, {"radius": "5.7831859", "sensors": 1000}, "Even a record to T = 10,000 is too short"),
        ("0.99999999999999", {"radius": 0.1, "duration": 50}, "a source is too near the boundary"),
    ],
)
def test_a_limit_that_no_experiment_meets_is_named(x, options, phrase):
    result = stability(Configuration([(x, 0, 1)]), **options)
    assert result.verdict == "undecided"
    assert phrase in result.reason
