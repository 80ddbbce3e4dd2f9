import re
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
    "step",
    [
        "jobs.stability.search.isolate",
        "jobs.stability.search._score",
        "counts.contour_tolerances.paper_tolerance",
        "jobs.stability.run._spending",
    ],
)
@pytest.mark.parametrize("error", [OverflowError, OutOfTimeError])
def test_a_failed_search_or_comparison_costs_no_proof(step, error, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr(f"verifier.{step}", fail)
    assert stability(Configuration(FIVE.sources[:2])).proved


def test_a_given_experiment_is_judged_even_if_none_can_be_chosen(monkeypatch):
    monkeypatch.setattr("verifier.jobs.stability.run.complete", lambda *_: 1 / 0)
    pair = Configuration(FIVE.sources[:2], "0.1")
    assert stability(pair, sensors=48, duration=3, noise="1e-7", step="0.001").proved
    assert stability(pair, sensors=48, duration=3, noise=1, step="0.001").verdict == "undecided"


ONE = {"source": [{"x": "0.025", "y": 0, "q": 400}], "disk_radius": "0.05", "diffusivity": "1e-4"}


def test_a_plan_in_the_units_of_a_rig_is_that_of_the_unit_disk():
    """Here one time of the unit disk is 25 s, and a flux of 1 on it reads 3/0.05."""
    plan = stability(ONE | {"gain": -3, "offset": 7, "start": "09:00:00"}, radius="0.3")
    unit = stability([(0.5, 0, 400)], radius="0.3")
    assert plan.proved
    assert (plan.sensors, plan.duration, plan.step) == (unit.sensors, 25 * unit.duration, 25 * unit.step)
    assert plan.noise / unit.noise == pytest.approx(60, rel=0.1)
    fixed = {"radius": "0.3", "sensors": plan.sensors, "duration": plan.duration, "step": plan.step}
    assert stability(ONE | {"gain": -3}, noise=60 * unit.noise, **fixed).errors == unit.errors
    assert not stability(ONE, noise=plan.noise, **fixed).proved


@pytest.mark.parametrize(
    "keys",
    [
        {"diffusivity": "1e-4±1%"},
        {"start": [0, 1]},
        {"gain": "1±0.1"},
        {"offset": "0±1"},
        {"angle_error": 1},
        {"angles": "0,90,200"},
        {"sensors": {"A": 0, "B": 120, "C": 240}, "ignore": "C"},
    ],
)
def test_a_rig_that_the_bounds_do_not_cover_is_refused(keys):
    with pytest.raises(verifier.InputError, match=f"^{next(iter(keys))}: "):
        stability(ONE | keys)


def test_a_rig_file_gives_the_settings_but_not_a_noise_that_is_only_part_of_the_error():
    ring = {f"T{rank}": 5 - 18 * rank for rank in range(20)}
    plan = stability(ONE | {"sensors": ring, "noise": "1e-3", "radius": "0.3"})
    assert (plan.sensors, plan.noise) == (20, Fraction("1e-3"))
    plan = stability(ONE | {"sigma": 20, "noise": "1e-3", "radius": "0.3"})
    assert plan.noise > 0.5
    assert "nothing is proved for that noise" in plan.notes[-1]


@pytest.mark.slow
def test_advice_comes_from_the_contour_that_suits_it_and_works_when_followed():
    three = [(0.35, 0.1, 400), (-0.3, 0.45, 320), (-0.2, -0.55, 480)]
    pattern = r"suffice: (\d+) sensors, T = (\S+), step (\S+), readings good to (\S+), with --radius (\S+)\."
    words = re.search(pattern, stability(three, sensors=8).reason).groups()
    advised = dict(zip(("sensors", "duration", "step", "noise", "radius"), words, strict=True))
    assert stability(three, **advised).proved
    assert Fraction(advised["noise"]) == stability(three).noise
