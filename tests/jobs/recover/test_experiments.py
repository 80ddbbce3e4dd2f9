"""Recovery from noisy records: any sensors, gaps, physical units, and the estimate beside the proof."""

import json
import math
from dataclasses import replace
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from models import UNEVEN
from support import DATA, run

import verifier
from verifier import Flux, InputError
from verifier.arithmetic.boxes import WHOLE
from verifier.inversion.search.source_boxes import SourceBoxes

FOLDER = DATA / "experiments"
NAMES = sorted(path.name.removesuffix(".truth.json") for path in FOLDER.glob("*.truth.json"))
THREE = [(0.35, 0.1, 1), (-0.3, 0.45, 0.8), (-0.2, -0.55, 1.2)]
BOUNDS = {"max_rho": "0.7", "max_total_strength": 5}


def encloses(result, sources):
    return result.proved and all(
        any(found.contains(*source) for found in result.sources) for source in sources
    )


def simulated(sources, **options):
    return verifier.simulate(sources, **{"duration": 1, "seed": 1, **options})


@pytest.mark.parametrize("name", NAMES)
def test_each_experiment_is_enclosed_within_ten_cramer_rao_errors(name):
    truth = json.loads((FOLDER / f"{name}.truth.json").read_text())
    document = run("recover", FOLDER / f"{name}.csv", *truth["options"], "--json", "--timeout", 1000).json
    assert (document["verdict"], document["confidence"]) == ("proved", "0.999")
    estimates, least = document["estimate"]["sources"], truth["cramer_rao"]
    for found, guess, (x, y, q) in zip(document["sources"], estimates, sorted(truth["sources"]), strict=True):
        assert (
            math.dist((x, y), (Fraction(found["x"]), Fraction(found["y"])))
            < Fraction(found["radius"])
            < 10 * least
        )
        assert Fraction(found["q"]["lower"]) < q < Fraction(found["q"]["upper"])
        assert all(
            abs(guess[k] - v) < 4 * guess["standard_errors"][k] for k, v in zip("xyq", (x, y, q), strict=True)
        )
    errors = [math.hypot(guess["standard_errors"]["x"], guess["standard_errors"]["y"]) for guess in estimates]
    assert max(errors) == pytest.approx(least, rel=0.2)


@pytest.mark.parametrize(
    ("name", "sources", "bounds"),
    [
        ("fit-withdraws", [(0.7, 0, 1.4)], {"noise": "1e-4", "max_total_strength": "1.4"}),
        ("rounded-angles", [(0.5, 0.2, 1)], {"noise": "1e-7", "max_rho": "0.6", "max_total_strength": 2}),
        ("one-gap", THREE, {}),
        ("before-start", THREE, {}),
    ],
)
def test_awkward_records_are_enclosed(name, sources, bounds):
    result = verifier.recover(FOLDER / f"{name}.csv", **{**BOUNDS, "noise": "3e-5", **bounds})
    assert encloses(result, sources)
    assert max(source.radius for source in result.sources) < 0.005
    assert result.suspect is None


def test_a_dead_sensor_is_named_and_can_be_ignored():
    result = verifier.recover(FOLDER / "dead-sensor.csv", noise="3e-5", **BOUNDS)
    assert (result.proved, result.suspect, len(result.fit.positions)) == (False, "67.5 deg", 3)
    assert '--ignore "67.5 deg"' in result.advice[0]
    assert encloses(
        verifier.recover(FOLDER / "dead-sensor.csv", noise="3e-5", ignore="67.5 deg", **BOUNDS), THREE
    )


def test_a_gain_error_that_a_further_source_absorbs_is_named():
    flux = simulated(THREE[:2], angles="5,70,110,190,250,320", sigma="1e-3")
    result = verifier.recover(
        replace(flux, readings=flux.readings * [1, 1, 1.1, 1, 1, 1]), sigma="1e-3", **BOUNDS
    )
    assert (result.proved, result.suspect, len(result.fit.positions)) == (False, "110 deg", 2)


def test_six_sources_of_both_signs_on_a_good_ring():
    sources = [*THREE, (0.4, -0.45, -0.7), (-0.55, -0.05, 0.9), (0.15, 0.6, 1)]
    flux = simulated(sources, sensors=64, sigma="2e-4")
    assert encloses(verifier.recover(flux, sigma="2e-4", max_rho="0.7", max_total_strength=8), sources)


def test_a_wide_enclosure_from_the_moments_does_not_end_the_search():
    sources = [(0.45, 0.2, 1), (-0.3, 0.4, -0.7), (-0.1, -0.5, 0.8)]
    flux = simulated(sources, angles="3,25,70,88,121,160,185,222,240,281,310,338", sigma="1e-3")
    wide = SourceBoxes.within(WHOLE, np.array([0.01]), np.array([1.0]))
    with (
        mock.patch("verifier.inversion.moments.routes.least_count", return_value=1),
        mock.patch("verifier.inversion.moments.routes.enclose_atoms"),
        mock.patch("verifier.inversion.moments.routes.tighten"),
        mock.patch("verifier.inversion.moments.routes._boxes", return_value=wide),
    ):
        assert encloses(verifier.recover(flux, sigma="1e-3", **BOUNDS), sources)


def test_a_bounded_offset_on_uneven_sensors_with_no_room_in_the_bounds():
    sources = [(0.7, 0, 1), (-0.1, 0.3, -0.5)]
    flux = simulated(sources, angles=UNEVEN)
    flux = replace(flux, readings=flux.readings + 0.99999e-3)
    result = verifier.recover(flux, noise="1e-3", max_rho="0.7", max_total_strength="1.5")
    assert encloses(result, sources)
    assert result.confidence is result.to_dict()["confidence"] is None


def test_misplaced_sensors_mislead_unless_their_error_is_given():
    source, moved = [(0.35, 0.4, 1)], ",".join(str(int(angle) + 0.2) for angle in UNEVEN.split(","))
    flux = simulated(source, angles=moved, sigma="1e-4")
    flux = Flux(flux.times, flux.readings, angles=UNEVEN)
    assert not encloses(verifier.recover(flux, sigma="1e-4", **BOUNDS), source)
    result = verifier.recover(flux, sigma="1e-4", angle_error="0.2", **BOUNDS)
    assert encloses(result, source)
    assert result.sources[0].radius < 0.01
    assert encloses(verifier.recover(replace(flux, angle_error="0.2"), sigma="1e-4", **BOUNDS), source)


@pytest.mark.parametrize("errors", [{"noise": "0.01"}, {"sigma": "0.01"}])
def test_physical_units_and_the_hint_at_the_sign(errors):
    units = {"disk_radius": "20", "diffusivity": "97", "start": "12"}
    flux = simulated([(7, 2, 400)], sensors=16, duration=15, heat_flux=True, **units, **errors)
    options = {"max_rho": 14, "max_total_strength": 500, **units, **errors}
    result = verifier.recover(flux, heat_flux=True, **options)
    assert encloses(result, [(7, 2, 400)])
    assert result.sources[0].radius < 0.1
    assert not any("--heat-flux" in words for words in result.advice)
    assert np.abs(result.fit.readings(flux) - flux.readings).max() < 0.05
    other = verifier.recover(flux, **options)
    assert encloses(other, [(7, 2, -400)])
    assert "give --heat-flux" in other.advice[0]


def test_reports_under_gaussian_noise_say_that_they_are_confidence_statements():
    flux = simulated(THREE[:1], angles=UNEVEN, sigma="0.01")
    for sigma, verdict in (("0.01", "proved"), ("0.0003", "refuted")):
        result = verifier.recover(flux, sigma=sigma, confidence="0.99", **BOUNDS)
        words = " ".join(str(result).split())
        assert result.verdict == verdict
        assert all(
            part in words for part in ("with confidence 0.99", "confidence statement", "It is unproved")
        )
    with pytest.raises(InputError, match="confidence"):
        verifier.recover(flux, sigma=1, confidence=1, **BOUNDS)


def test_an_undecided_result_has_the_estimate_and_a_noise_that_would_do():
    sources = [(0.3, 0, 1), (0.3, 0.25, -1)]
    flux = simulated(sources, angles=UNEVEN, sigma="0.02")
    result = verifier.recover(flux, sigma="0.02", **BOUNDS)
    assert (result.verdict, result.at_least, len(result.fit.positions)) == ("undecided", 2, 2)
    enough = result.advice[0].split("--sigma ")[1].split(",")[0]
    assert encloses(
        verifier.recover(simulated(sources, angles=UNEVEN, sigma=enough), sigma=enough, **BOUNDS), sources
    )


def test_a_source_beyond_the_bound_is_not_mimicked_by_two_within():
    flux = simulated([(0.72, 0, 1)], angles=UNEVEN, sigma="1e-3")
    result = verifier.recover(flux, sigma="1e-3", **BOUNDS)
    assert not result.proved
    assert result.fit.positions == pytest.approx([0.72], abs=1e-3)


def test_positive_sources_get_regions_and_an_exact_count():
    flux, options = (
        simulated(THREE[:1], angles=UNEVEN, sigma="1e-3"),
        {"sigma": "1e-3", "positive": True, **BOUNDS},
    )
    result = verifier.recover(flux, min_strength="0.6", **options)
    assert str(result).startswith("PROVED: there is exactly 1 source")
    assert encloses(result, THREE[:1])
    document = result.to_dict()
    assert (document["exactly"], len(document["regions"])) == (1, 1)
    assert Fraction(document["strength_outside"]) < 0.6
    assert verifier.recover(flux, min_strength="1.01", **options).verdict == "refuted"


def test_a_forgotten_start_is_refuted_under_gaussian_noise():
    flux = simulated(THREE[:2], angles=UNEVEN, sigma="1e-3")
    result = verifier.recover(replace(flux, times=flux.times + 1000), sigma="1e-3", **BOUNDS)
    assert result.verdict == "refuted"
    assert "--start" in result.reason


@pytest.mark.parametrize(("deviations", "verdict"), [(7.5, "proved"), (9, "refuted")])
def test_only_a_gross_reading_before_the_start_refutes(deviations, verdict):
    flux = simulated(THREE[:1], angles=UNEVEN, sigma="1e-3")
    flux.readings[0, 0] = deviations * 1e-3
    assert verifier.recover(flux, sigma="1e-3", **BOUNDS).verdict == verdict


def test_a_search_that_spends_its_work_does_not_blame_the_data():
    flux = simulated(THREE, angles=UNEVEN, sigma="1e-3")
    with mock.patch.multiple("verifier.jobs.recover.work", _WORK_RATE=1, LEAST_WORK=1, _USUAL_WORK=1):
        result = verifier.recover(flux, sigma="1e-3", **BOUNDS)
    assert result.verdict == "undecided"
    assert "higher --timeout" in result.reason


def test_a_misfit_that_the_averages_hide_is_put_next_to_the_verdict():
    flux = simulated(THREE[:1], angles=UNEVEN, sigma="1e-3", step="0.001")
    zigzag = 3e-3 * (-1) ** np.arange(len(flux.times))[:, None]
    doubted = verifier.recover(replace(flux, readings=flux.readings + zigzag), sigma="1e-3", **BOUNDS)
    assert (verifier.recover(flux, sigma="1e-3", **BOUNDS).advice, doubted.proved) == ((), True)
    assert "more than the stated errors allow" in doubted.advice[0]


def test_no_sensor_is_blamed_for_a_source_that_is_proved_to_exist():
    flux = simulated(THREE[:2], angles=UNEVEN, sigma="1e-4")
    options = {"sigma": "1e-4", "positive": True, "min_strength": "0.7", **BOUNDS}

    def blame(fit, whole, most):
        return 0, replace(fit, sources=fit.sources[:1])

    with mock.patch("verifier.jobs.recover.explanation.faulty_sensor", blame):
        result = verifier.recover(flux, **options)
    assert (result.exactly, result.suspect, len(result.fit.positions)) == (2, None, 2)
