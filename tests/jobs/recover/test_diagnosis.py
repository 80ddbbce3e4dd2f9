"""The diagnosis names what was not stated, with options that work, and nothing on a rig that is as stated."""

import json
import pickle
from dataclasses import replace
from functools import cache
from unittest import mock

import numpy as np
import pytest
from support import DATA, run

import verifier
from verifier import Flux
from verifier.approx.heat.constants import Constants
from verifier.approx.heat.fit import summary
from verifier.approx.heat.sample import sampled
from verifier.jobs.recover.estimate import fitted
from verifier.jobs.recover.pipeline import Diagnostics, Pipeline
from verifier.problem.bounds import Bounds
from verifier.problem.rig import Rig
from verifier.problem.tolerances import tolerance

pytestmark = pytest.mark.slow

SOURCES = [(0.4, 0.15, 1), (-0.3, -0.4, 1.3)]
DEGREES, TIMES = np.arange(10) * 36, np.arange(-4, 36) / 30 + 0.01
SIGMA, WAVE = 5e-4, np.sin(np.arange(10) ** 2)
OPTIONS = {"sigma": SIGMA, "max_rho": "0.7", "max_total_strength": 4, "heat_flux": True, "timeout": None}
ONE = np.arange(10) == 3


def record(sources=SOURCES, rim="cold", times=TIMES, degrees=DEGREES, errors=0, **constants):
    true = replace(Constants.nominal(Rig(rim=rim, heat_flux=True), np.radians(degrees)), **constants)
    x, y, q = np.array(sources).T
    readings = true.readings(x + 1j * y, q, times)
    readings += errors + np.random.default_rng(1).normal(0, SIGMA, readings.shape)
    return Flux(times, readings, angles=degrees.tolist())


def diagnosed(flux, **options):
    """With no proof, which the diagnosis does not need."""
    with mock.patch.object(Pipeline, "run", return_value=Diagnostics()):
        return verifier.recover(flux, **OPTIONS | options)


def encloses(result, sources):
    return len(result.sources) == len(sources) and all(
        any(disc.contains(*source) for disc in result.sources) for source in sources
    )


@cache
def slow_plate():
    return verifier.recover(record(diffusivity=0.97), **OPTIONS)


@pytest.mark.parametrize(
    ("name", "value"),
    [("diffusivity", 3), ("start", 0.4), ("start", -0.002), ("stop", 1.05), ("heat_loss", 0.4)],
)
def test_a_shared_constant_is_named_and_its_tolerance_holds_the_truth(name, value):
    found = diagnosed(record(**{name: value})).diagnosis
    assert (found.sources, found.parameters) == (2, {name: pytest.approx(value, rel=0.1)})
    allowed = tolerance(found.options[name], name)
    assert allowed.lower < value < allowed.upper
    assert allowed.width < abs(value)


@pytest.mark.parametrize(
    ("name", "values", "error"),
    [("gain", 1 + 0.02 * WAVE, 0.01), ("offset", 0.003 * WAVE, 6e-4), ("angles", DEGREES + 2 * WAVE, 1.2)],
)
def test_a_constant_of_the_sensors_gets_one_value_a_sensor(name, values, error):
    result = diagnosed(record(**{name: np.radians(values) if name == "angles" else values}))
    assert result.diagnosis.to_dict()["parameters"] == {name: pytest.approx(values, abs=error)}
    assert (result.diagnosis.sources, result.suspect) == (2, None)


def test_the_report_leads_with_the_diagnosis_and_its_option_gives_a_proof():
    result = slow_plate()
    paragraphs = [" ".join(part.split()) for part in str(result).split("\n\n")]
    assert (result.proved, len(result.fit.positions)) == (False, 2)
    assert paragraphs[1].startswith("Diagnosis, unproved: 2 sources fit if the diffusivity is 0.9")
    assert result.advice == (str(result.diagnosis),)
    assert np.abs(result.fit.readings(result.flux) - result.flux.readings).max() < 5 * SIGMA
    assert pickle.loads(pickle.dumps(result)) == result
    followed = verifier.recover(result.flux, **OPTIONS | result.diagnosis.options)
    assert encloses(followed, SOURCES)
    assert followed.diagnosis is None
    assert followed.fit.constants.diffusivity == pytest.approx(0.97, abs=0.003)


def test_the_picture_shows_the_diagnosis_and_the_residuals_against_time():
    figure = slow_plate().plot()
    (axes,) = (axes for axes in figure.axes if axes.get_title() == "Residuals against time")
    assert "Diagnosis, unproved: 2 sources fit" in figure.get_suptitle()
    assert axes.lines[0].get_xdata() == pytest.approx(TIMES)
    assert np.std(axes.lines[0].get_ydata()) == pytest.approx(SIGMA, rel=0.3)


def test_a_proved_result_is_warned_of_a_constant_that_fits_far_better():
    result = verifier.recover(record(SOURCES[:1], diffusivity=0.994), **OPTIONS | {"confidence": 1 - 1e-12})
    assert (result.verdict, list(result.diagnosis.parameters)) == ("proved", ["diffusivity"])
    assert "may be false if the diagnosis is right" in " ".join(str(result).split())


def test_a_tolerance_that_is_too_narrow_is_noticed_with_unknown_noise():
    found = diagnosed(record(diffusivity=1.04), diffusivity="1±1%", sigma="auto").diagnosis
    assert found.parameters == {"diffusivity": pytest.approx(1.04, abs=0.005)}


@pytest.mark.parametrize(
    ("third", "sigma"), [((0, 0.65, 0.01), SIGMA), ((0.25, 0.3, 0.7), SIGMA), ((-0.3, 0.45, 0.2), 20 * SIGMA)]
)
def test_a_real_further_source_is_not_explained_away(third, sigma):
    result = diagnosed(record([*SOURCES, third]), sigma=sigma)
    assert (result.diagnosis, result.suspect) == (None, None)


def test_a_weak_source_is_kept_beside_a_wrong_constant():
    found = diagnosed(record([*SOURCES, (-0.3, 0.5, 0.03)], start=0.01)).diagnosis
    assert (found.sources, list(found.parameters)) == (3, ["start"])


def test_errors_within_the_noise_bound_are_no_fault():
    flux = record(errors=0.005 * WAVE)
    assert diagnosed(flux, noise="0.005").diagnosis is None
    assert diagnosed(flux, sigma=None, noise="0.007").diagnosis is None
    assert list(diagnosed(flux, sigma=None, noise="0.002").diagnosis.parameters) == ["offset"]


@pytest.mark.parametrize(
    "fault", [{"gain": 1 + 0.03 * ONE}, {"errors": 0.003 * np.outer(np.sin(TIMES * 999), ONE)}]
)
def test_one_faulty_sensor_is_left_out(fault):
    result = diagnosed(record(**fault))
    assert (result.suspect, len(result.fit.positions), result.fit.within_errors) == ("108 deg", 2, True)
    assert '--ignore "column 4"' in result.advice[0]


def test_correlated_noise_is_named_and_no_constant_is_blamed():
    times = np.arange(-10, 140) / 100
    drift = np.random.default_rng(2).normal(0, SIGMA / 3, (160, 10)).cumsum(axis=0)
    result = diagnosed(record(times=times, errors=drift[10:] - drift[:-10]), sigma=1.5 * SIGMA)
    assert result.diagnosis is None
    assert any("from row to row" in words for words in result.advice)


def test_temperatures_that_are_given_as_flux_get_options_that_name_the_rim():
    path = DATA / "rigs/thermocouples.csv"
    plate = (
        "--disk-radius",
        0.05,
        "--diffusivity",
        9.7e-5,
        "--start",
        12,
        "--sigma",
        0.01,
        "--max-rho",
        0.035,
    )
    outcome = run("recover", path, *plate, "--max-total-strength", 9600, "--json", "--timeout", 900)
    found, truth = outcome.json["diagnosis"], json.loads(path.with_suffix(".truth.json").read_text())["rig"]
    assert (outcome.code, found["sources"], found["parameters"]["rim"]) == (1, 3, "insulated")
    assert "Try --rim insulated" in outcome.json["advice"][-1]
    for name, value in {**truth, "stop": 30}.items():
        assert (allowed := tolerance(found["options"][name], name)).lower < value < allowed.upper


def test_a_large_record_is_fitted_as_closely_as_all_of_its_readings_allow():
    flux = record(SOURCES[:1], times=np.linspace(0, 1, 1000), degrees=np.arange(200) * 1.8)
    sample = sampled(flux, Rig(heat_flux=True), Bounds(0, 1, 4, tolerance(SIGMA, "sigma").lower))
    fit = summary(fitted(sample, (np.array([0.3 + 0.1j]), np.ones(1))))
    unit = (
        record(SOURCES[:1], times=flux.times, degrees=np.arange(200) * 1.8, gain=2).readings - flux.readings
    )
    assert sample.readings.size < flux.readings.size / 15
    assert SIGMA / np.linalg.norm(unit) < fit.errors[0][2] < 1.3 * SIGMA / np.linalg.norm(unit)
    assert abs(fit.strengths[0] - 1) < 3 * fit.errors[0][2]
    assert fit.rms == pytest.approx(SIGMA, rel=0.01)
