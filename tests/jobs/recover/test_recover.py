"""Recovery from flux: what it proves, what it refutes, and what it says when it can do neither."""

import cmath
import json
import math
import pickle
import re
from dataclasses import replace
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from support import EXAMPLES, run
from threadpoolctl import threadpool_info, threadpool_limits

import verifier
from verifier import Configuration, Flux, InputError
from verifier.approx.count import approx_moments
from verifier.approx.heat.contour import transformed_moments
from verifier.jobs.recover.work import LEAST_WORK

FILE = EXAMPLES / "three.csv"
TRUTH = json.loads((EXAMPLES / "three.truth.json").read_text())
SOURCES = TRUTH.pop("sources")
OPTIONS = [part for key, value in TRUTH.items() for part in (f"--{key.replace('_', '-')}", value)]


@pytest.fixture(scope="module")
def three():
    return verifier.load_flux(FILE)


def recover(flux, **changes):
    return verifier.recover(flux, **{**TRUTH, **changes})


def simulated(sources=SOURCES, sensors=32, duration=3, **options):
    return verifier.simulate(Configuration(sources), sensors=sensors, duration=duration, **options)


def last_row_only(flux, **changes):
    with mock.patch("verifier.jobs.recover.pipeline.Pipeline._whole_record", return_value=iter(())):
        return recover(flux, **changes)


def encloses(result, sources):
    return result.verdict == "proved" and all(any(f.contains(*s) for f in result.sources) for s in sources)


def changed(flux, row, sensor, amount):
    readings = flux.readings.copy()
    readings[row, sensor] += amount
    return replace(flux, readings=readings)


def test_the_finite_element_record_gives_its_three_sources():
    outcome = run("recover", FILE, *OPTIONS, "--json")
    document = outcome.json
    assert (outcome.code, document["verdict"]) == (0, "proved")
    assert (document["at_least"], document["contour_estimate"]) == (3, 3)
    for found, (x, y, q) in zip(document["sources"], sorted(SOURCES), strict=True):
        assert (
            math.dist((x, y), (Fraction(found["x"]), Fraction(found["y"]))) < Fraction(found["radius"]) < 5e-4
        )
        assert Fraction(found["q"]["lower"]) < q < Fraction(found["q"]["upper"])


def test_the_report_gives_every_assumption_and_the_result_pickles(three):
    result = recover(three)
    words = " ".join(str(result).split())
    assert words.startswith("PROVED: there are at least 3 sources")
    assert all(assumption in words for assumption in result.assumptions)
    assert all(any(value in line for line in result.assumptions) for value in TRUTH.values())
    assert pickle.loads(pickle.dumps(result)) == result


def test_the_worst_noise_takes_a_source_most_of_the_way_to_the_edge_of_its_disc():
    flux = simulated([(0, 0, 1)], sensors=64, duration=6)
    push = 0.9999e-4 * np.sign(np.cos(2 * np.pi * np.arange(64) / 64))
    result = recover(replace(flux, readings=flux.readings + push), noise="1e-4", max_rho="0.3")
    assert encloses(result, [(0, 0, 1)])
    assert abs(result.sources[0].x) > 0.85 * result.sources[0].radius


def test_enclosures_do_not_keep_the_aliasing_of_loose_bounds():
    result = recover(simulated(duration=6), noise="1e-9", max_total_strength=50, max_rho="0.75")
    assert encloses(result, SOURCES)
    assert all(source.radius < 1e-7 for source in result.sources)


@pytest.mark.parametrize(("unit", "first", "slack"), [("deg", "-30", "0.5"), ("rad", "2", "0.01")])
def test_the_first_angle_turns_the_sources_and_its_error_widens_them(three, unit, first, slack):
    result = recover(replace(three, first_angle=Fraction(first), unit=unit, angle_error=Fraction(slack)))
    scale = math.pi / 180 if unit == "deg" else 1
    for share, inside in ((-1, True), (1, True), (1.3, False)):
        turn = cmath.exp(1j * scale * (float(first) + share * float(slack)))
        turned = [((p := complex(x, y) * turn).real, p.imag, q) for x, y, q in SOURCES]
        assert encloses(result, turned) == inside


@pytest.mark.parametrize("rows", [[0, 1, 2, 5, 6, 20, 21, 70, 150], [150], list(range(60, 151))])
def test_times_may_be_uneven_or_start_late(three, rows):
    assert encloses(recover(Flux(three.times[rows], three.readings[rows])), SOURCES)


@pytest.mark.parametrize("scale", [Fraction(1, 10**90), Fraction(10**90)])
def test_the_unit_of_strength_does_not_matter(three, scale):
    flux = replace(three, readings=three.readings * float(scale))
    result = recover(flux, noise=scale * Fraction("3e-5"), max_total_strength=5 * scale)
    assert encloses(result, [(x, y, Fraction(str(q)) * scale) for x, y, q in SOURCES])
    assert result.contour_estimate == 3


@pytest.mark.parametrize(
    ("spike", "bounds", "words"),
    [
        ((0, 3, 4e-5), {}, "at t = 0, sensor 33.75 deg"),
        ((140, 1, 1e-4), {}, "sensor 11.25 deg span"),
        ((3, 2, 50), {}, "at t = 0.06, sensor 22.5 deg"),
        ((0, 0, 0), {"max_total_strength": "2.99"}, "net strength of at least 2.99"),
        ((0, 0, 0), {"max_rho": "0.45"}, "--max-rho"),
    ],
)
def test_contradicted_assumptions_leave_no_claim(three, spike, bounds, words):
    result = recover(changed(three, *spike), **bounds)
    assert (result.verdict, result.at_least, result.sources, result.exit_code) == ("refuted", None, (), 1)
    assert words in result.reason
    assert "at least 3 sources" not in str(result)


def test_understated_noise_is_refuted_with_nearly_its_true_size():
    result = recover(simulated(duration=6, noise="1e-3"))
    assert result.verdict == "refuted"
    assert 0.98e-3 < float(re.search(r"noise is at least (\S+),", result.reason)[1]) <= 1e-3


def test_readings_exactly_on_the_bounds_are_not_refuted():
    flux = Flux(np.array([0.0, 20, 21]), np.array([[0.1] * 4, [-0.1] * 4, [0.1] * 4]))
    result = recover(flux, noise="0.1", max_rho=0, max_total_strength="1e-40")
    assert (result.verdict, result.at_least) == ("undecided", 0)
    assert recover(flux, noise="0.0999999", max_rho=0, max_total_strength="1e-40").verdict == "refuted"


@pytest.mark.parametrize(
    ("sources", "bounds", "words"),
    [
        (SOURCES, {"max_rho": "0.58"}, "ρ ≥ 0.585"),
        ([(0.3, 0, 1), (-0.3, 0, -1)], {"max_total_strength": "1.99", "max_rho": "0.5"}, "Σ|q| ≥ 1.99"),
    ],
)
def test_sources_found_beyond_a_bound_are_not_enclosed(sources, bounds, words):
    result = recover(simulated(sources), **bounds)
    assert (result.verdict, result.at_least, result.sources) == ("undecided", len(sources), ())
    assert words in result.reason
    assert result.advice[0].startswith("Raise that bound")


def test_noise_that_pushes_the_fit_past_a_bound_is_no_objection():
    flux = simulated([(0.5, 0, 1)], duration=6)
    push = 0.999e-4 * np.sign(0.5 + np.cos(2 * np.pi * np.arange(32) / 32))
    result = recover(
        replace(flux, readings=flux.readings - push), noise="1e-4", max_rho="0.5", max_total_strength=1
    )
    assert encloses(result, [(0.5, 0, 1)])


def test_unused_moments_reveal_a_source_that_the_rank_does_not():
    flux = simulated([(0.5, 0, 1), (-0.2, 0.3, 1e-4)], sensors=16, duration=5)
    assert encloses(recover(flux, noise="1e-9", max_rho="0.6"), [(0.5, 0, 1), (-0.2, 0.3, 1e-4)])
    result = last_row_only(flux, noise="1e-9", max_rho="0.6")
    assert (result.verdict, result.at_least, result.sources) == ("undecided", 2, ())
    assert result.reason.startswith("1 source cannot explain")


@pytest.mark.parametrize("rows", [151, 6001])
def test_one_bad_early_reading_withdraws_the_enclosures(rows):
    flux = changed(simulated(step=Fraction(3, rows - 1), noise="3e-5"), 7, 5, 1e-4)
    result = recover(flux)
    assert (result.verdict, result.at_least, result.sources) == ("undecided", 3, ())
    assert f"t = {flux.times[7]:g}, sensor 56.25 deg" in result.reason


def test_slightly_understated_noise_is_not_blamed_on_the_sensors(three):
    result = recover(three, noise="1e-5")
    assert (result.verdict, result.at_least) == ("undecided", 3)
    assert "too few" not in result.reason
    assert result.advice[1].startswith("If there are more sources: use")
    assert encloses(recover(three, noise=re.search(r"--noise (\S+)", result.advice[0])[1]), SOURCES)


def test_a_generous_noise_bound_is_not_doubted_when_more_sources_explain_every_reading(three):
    with mock.patch("verifier.jobs.recover.pipeline.search_work", return_value=(LEAST_WORK, False)):
        result = recover(three, noise="0.1")
    assert (result.verdict, result.at_least, len(result.fit.positions)) == ("undecided", 2, 3)
    assert result.diagnosis is None
    assert not any("would cover the misfit" in words for words in result.advice)


@pytest.mark.parametrize("noise", ["1e-3", "1e-4", "1e-8"])
def test_a_last_row_that_shows_too_few_sources_does_not_end_the_search(noise):
    sources = [(0.35, 0.1, 1), (-0.3, 0.45, 0.8)]
    result = recover(simulated(sources, sensors=8, duration=1), noise=noise, max_total_strength=3)
    assert encloses(result, sources)


def test_no_picture_of_a_record_that_was_not_read_in_time_costs_the_exit_code(tmp_path):
    outcome = run("recover", FILE, *OPTIONS, "--timeout", "1e-9", "--plot", tmp_path / "out.png")
    assert outcome.code == 3
    assert "No picture was drawn" in outcome.err


def test_single_readings_reveal_a_close_pair_and_unproved_misfit_is_only_a_warning():
    flux = simulated([(0.35, 0.1, 1), (0.36, 0.1, 1)], sensors=64, duration=4, noise="2e-5")
    assert not recover(flux, noise="2e-5").proved
    with mock.patch("verifier.jobs.recover.pipeline.witness", return_value=None):
        result = recover(flux, noise="2e-5")
    assert (result.verdict, result.at_least) == ("proved", 1)
    assert any("it suggests more sources" in words for words in result.advice)
    assert result.diagnosis is None


def test_a_proof_gets_advice_only_if_more_than_the_noise_limits_it(three):
    assert recover(three).advice == ()
    short = recover(Flux(three.times[:51], three.readings[:51]))
    assert encloses(short, SOURCES)
    assert short.advice[0].startswith("Record until t = 2.1")


def test_a_wrong_unit_of_time_is_noticed(three):
    result = recover(replace(three, times=three.times * 1.01))
    assert result.verdict == "undecided"
    assert "not the whole time series" in result.reason


@pytest.mark.parametrize(
    ("sensors", "duration", "few", "short"),
    [(64, "0.1", False, True), (9, 3, True, False), (2, "0.3", True, True)],
)
def test_following_the_advice_gives_a_proof(sensors, duration, few, short):
    result = last_row_only(simulated(sensors=sensors, duration=duration))
    assert result.verdict == "undecided"
    assert ("sensors are too few" in result.reason, "record is too short" in result.reason) == (few, short)
    better = simulated(sensors=result.limits.sensors or sensors, duration=result.limits.duration or duration)
    assert encloses(last_row_only(better), SOURCES)


def test_the_suggested_noise_separates_a_close_pair():
    pair = [(0.3, 0, 1), (0.32, 0, 1)]
    flux = simulated(pair, sensors=64, duration=6)
    result = last_row_only(flux, noise="3e-6")
    assert (result.verdict, result.at_least) == ("undecided", 2)
    assert encloses(last_row_only(flux, noise=re.search(r"about (\S+) may do", result.advice[0])[1]), pair)


def test_the_tail_term_makes_the_transform_match_the_moments():
    s = np.array([0, 0.1, -0.1, 0.3j])
    measured = transformed_moments(simulated(sensors=64, duration=4, step="0.002"), s, 7)
    assert np.abs(measured - approx_moments(Configuration(SOURCES).sources, s, 7)).max() < 1e-6


def test_no_contour_estimate_is_made_from_one_row(three):
    assert recover(Flux(three.times[-1:], three.readings[-1:])).to_dict()["contour_estimate"] is None


def test_the_bounds_that_are_suggested_work():
    outcome = run("recover", FILE)
    assert (outcome.code, outcome.out) == (2, "")
    suggested = [part for pair in re.findall(r"suggest (\S+) (\S+)", outcome.err) for part in pair]
    assert run("recover", FILE, *suggested, "--json").json["verdict"] == "proved"
    only = run("recover", FILE, *OPTIONS[2:]).err
    assert "--noise bounds the error" in only
    assert "suggest --sigma" in only
    assert "--max-rho" not in only


@pytest.mark.parametrize(("noise", "code"), [("3e-5", 0), ("1e-5", 3), ("1e-9", 1)])
def test_every_verdict_can_be_drawn(tmp_path, noise, code):
    outcome = run("recover", FILE, *OPTIONS, "--noise", noise, "--plot", tmp_path / "out.svg")
    assert outcome.code == code
    assert outcome.out.split(":")[0].capitalize() in (tmp_path / "out.svg").read_text()


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("noise", "0"),
        ("noise", "1e-900"),
        ("max-rho", "1"),
        ("max-rho", "-0.1"),
        ("max-total-strength", "x"),
        ("sigma", "0"),
        ("confidence", "0.9"),
        ("angle-error", "-1"),
        ("disk-radius", "0"),
        ("diffusivity", "1e40"),
        ("min-strength", "0.1"),
        ("min-separation", "0.1"),
    ],
)
def test_bad_bounds_are_refused(option, value):
    outcome = run("recover", FILE, *OPTIONS, f"--{option}", value)
    assert outcome.code == 2
    assert option in outcome.err


@pytest.mark.parametrize(
    ("flux", "words"),
    [
        (Flux(np.ones(2), np.ones((3, 4))), "shapes"),
        (Flux(np.arange(2.0), np.array([[0], [1e200]])), "sensor .0 deg. at t = 1"),
    ],
)
def test_bad_records_are_refused(flux, words):
    with pytest.raises(InputError, match=words):
        recover(flux)


def test_the_work_uses_one_thread_and_restores_the_callers(three):
    def threads():
        return {pool["num_threads"] for pool in threadpool_info()}

    with (
        mock.patch("verifier.jobs.recover.run.explained", side_effect=lambda *_: threads()),
        threadpool_limits(2),
    ):
        before = threads()
        assert recover(three) == {1}
        assert threads() == before
