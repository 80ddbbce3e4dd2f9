from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from strategies import triples
from support import CASES, EXAMPLES, expected, run

import verifier
from verifier import Configuration, stability
from verifier.approx.count import approx_moments
from verifier.base.errors import OutOfTimeError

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


@pytest.mark.parametrize("name", ["five", "radians"])
def test_a_planned_experiment_counts_the_sources_from_simulated_flux(name):
    configuration = verifier.load(EXAMPLES / f"{name}.toml")
    plan = stability(configuration)
    flux = verifier.simulate(configuration, sensors=plan.sensors, duration=plan.duration, step=plan.step)
    noise = float(plan.noise) * np.random.default_rng(1).choice([-1, 1], plan.sensors)
    m, s = len(plan.orders), float(plan.radius) * CIRCLE[::16, None]
    modes = np.fft.fft(flux.readings + noise, axis=1)[:, : 2 * m - 1] / plan.sensors
    means = -np.diff(np.exp(-s * flux.times)) / (s * np.diff(flux.times))
    moments = modes[0] + means @ np.diff(modes, axis=0)
    assert len(flux.times) < 10_000
    assert (
        np.abs(moments - approx_moments(configuration.sources, s[:, 0], 2 * m - 1)).max()
        < plan.orders[-1].tolerance
    )
    assert (count(moments[:, :-2]), count(moments)) == (0, 1)


@pytest.mark.parametrize(
    "kept", [(), ("sensors",), ("duration",), ("noise",), ("step",), ("sensors", "noise")]
)
def test_what_is_left_out_is_chosen_and_then_passes_when_given(kept):
    settings = {"sensors": 48, "duration": 3, "noise": Fraction(1, 10**6), "step": Fraction(1, 1000)}
    given = {key: settings[key] for key in kept}
    plan = stability(FIVE, **given)
    chosen = {key: getattr(plan, key) for key in settings}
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
        ((48, 3, "1e-7", "0.02"), "Interpolation"),
    ],
)
def test_a_broken_budget_is_undecided_and_names_the_term_and_a_cure(experiment, term):
    flags = [
        part
        for pair in zip(("--sensors", "--duration", "--noise", "--step"), experiment, strict=False)
        for part in pair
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


@pytest.mark.parametrize(
    "step", ["search.isolate", "search._score", "search.paper_tolerance", "run._spending"]
)
@pytest.mark.parametrize("error", [OverflowError, OutOfTimeError])
def test_a_failed_search_or_comparison_costs_no_proof(step, error, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr(f"verifier.jobs.stability.{step}", fail)
    assert stability(Configuration(FIVE.sources[:2])).proved


def test_a_given_experiment_is_judged_even_if_none_can_be_chosen(monkeypatch):
    monkeypatch.setattr("verifier.jobs.stability.run.complete", lambda *_: 1 / 0)
    pair = Configuration(FIVE.sources[:2], "0.1")
    assert stability(pair, sensors=48, duration=3, noise="1e-7", step="0.001").proved
    assert stability(pair, sensors=48, duration=3, noise=1, step="0.001").verdict == "undecided"
