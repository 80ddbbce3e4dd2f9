"""Simulated records at any angles, with Gaussian noise, and in physical units."""

import math
from fractions import Fraction

import numpy as np
import pytest
from support import EXAMPLES, run

import verifier
from verifier import InputError
from verifier.base import budget
from verifier.base.errors import OutOfTimeError
from verifier.jobs import simulate as job

THREE = [(0.35, 0.1, 1), (-0.3, 0.45, 0.8), (-0.2, -0.55, 1.2)]
FIVE = EXAMPLES / "five.toml"


@pytest.mark.parametrize("angles", [[90, 0, 202.5], "90,0,202.5", np.array([450, -360, 202.5])])
def test_sensors_at_any_angles_read_what_the_finite_element_solve_has_there(angles):
    solved = verifier.load_flux(EXAMPLES / "three.csv")
    flux = verifier.simulate(THREE, angles=angles, duration=3)
    assert np.abs(flux.readings - solved.readings[:, [8, 0, 18]]).max() < 3e-5


def test_an_even_ring_need_not_start_at_zero():
    whole = verifier.simulate(THREE, sensors=8, angles="even", duration=1)
    turned = verifier.simulate(THREE, angles=[45, 135, 225, 315], duration=1)
    assert turned.even
    assert np.abs(turned.readings - whole.readings[:, 1::2]).max() < 1e-12


def test_gaussian_noise_has_the_stated_deviation_and_tails():
    clean, noisy = (verifier.simulate(THREE, sensors=64, duration=3, sigma=s).readings for s in (0, "0.01"))
    errors = (noisy - clean)[1:] / 0.01
    assert errors.std() == pytest.approx(1, abs=0.03)
    assert abs(errors.mean()) < 0.04
    assert (np.abs(errors) > 2).mean() == pytest.approx(0.0455, abs=0.01)


@pytest.mark.parametrize("radius", [Fraction(1, 20), Fraction(40)])
def test_physical_units_rescale_lengths_times_and_readings(radius):
    sources = [(Fraction(str(x)) * radius, Fraction(str(y)) * radius, 400 * q) for x, y, q in THREE]
    unit = radius**2 / Fraction("9.7e-5")
    options = {"disk_radius": radius, "diffusivity": "9.7e-5", "start": 12, "sensors": 32}
    flux = verifier.simulate(sources, duration=3 * unit, step=unit / 50, heat_flux=True, **options)
    solved = verifier.load_flux(EXAMPLES / "three.csv")
    assert flux.times == pytest.approx(12 + float(unit) * solved.times, rel=1e-14)
    assert np.abs(flux.readings * float(radius) / -400 - solved.readings).max() < 3e-5
    slope = verifier.simulate(sources, duration=3 * unit, step=unit / 50, **options)
    assert np.array_equal(slope.readings, -flux.readings)


def test_the_heat_that_leaves_a_settled_plate_is_the_heat_put_in(tmp_path):
    (sources := tmp_path / "plate.csv").write_text("x,y,q\n1.5,0.2,300\n-0.4,-1,100\n")
    options = ("--disk-radius", 2.5, "--diffusivity", 0.5, "--start", -3, "--heat-flux", "--sigma", "1e-9")
    outcome = run(
        "simulate", sources, "--sensors", 64, "--duration", 99, *options, "--output", tmp_path / "f"
    )
    assert "from -3 to 96, with Gaussian noise of standard deviation 1e-9." in outcome.out
    assert verifier.load_flux(tmp_path / "f").readings[-1].mean() * math.tau * 2.5 == pytest.approx(400)


def test_uneven_angles_survive_the_file(tmp_path):
    run("simulate", FIVE, "--angles", "95,0,30.25", "--duration", 1, "--output", tmp_path / "f.csv")
    stored, made = (
        verifier.load_flux(tmp_path / "f.csv"),
        verifier.simulate(FIVE, angles="95,0,30.25", duration=1),
    )
    assert dict(zip(stored.directions, stored.readings[-1], strict=True)) == dict(
        zip(made.directions, made.readings[-1], strict=True)
    )


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "sensors are missing"),
        ({"angles": "even"}, "sensors are missing"),
        ({"angles": "0,30", "sensors": 3}, "2 for 3 sensors"),
        ({"angles": "0,30,390"}, "same place"),
        ({"angles": "0,north"}, "angles"),
        ({"sensors": 4, "sigma": -1}, "sigma: -1 is negative"),
        ({"sensors": 4, "sigma": "1e400"}, "sigma"),
        ({"sensors": 4, "disk_radius": 0}, "disk-radius"),
        ({"sensors": 4, "disk_radius": 0.5}, "radius 0.5"),
        ({"sensors": 4, "diffusivity": "1e-101"}, "diffusivity"),
        ({"sensors": 4, "start": 1e15}, "tell the times apart"),
        ({"sensors": 4, "heat_flux": "no"}, "heat_flux"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(InputError, match=words):
        verifier.simulate(THREE, duration=1, **options)


def test_a_configuration_too_large_for_the_plate_is_refused():
    with pytest.raises(InputError, match="unit of --disk-radius"):
        verifier.simulate(verifier.Configuration(THREE), sensors=4, duration=1, disk_radius="0.05")


def test_a_long_list_of_times_can_be_interrupted():
    with budget.time_limit(1e-9), pytest.raises(OutOfTimeError):
        job._progression(Fraction(0), Fraction(1, 3), 10**7)
