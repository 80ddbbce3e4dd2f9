"""Simulated records at any angles, with Gaussian noise, and in physical units."""

import math
from fractions import Fraction

import numpy as np
import pytest
from reference import mp
from support import EXAMPLES, run

import verifier
from verifier import InputError
from verifier.base import budget
from verifier.base.errors import OutOfTimeError
from verifier.jobs import simulate as job
from verifier.jobs.drawn_rig import draw_rig
from verifier.jobs.options import resolved, timed, valid_rig
from verifier.problem.tolerances import tolerance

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


def test_a_dict_of_sources_may_be_in_the_units_of_a_large_plate():
    listed = verifier.simulate([(1.5, 0, 1)], sensors=2, duration=1, disk_radius=2)
    table = verifier.simulate({"source": [{"x": 1.5, "y": 0, "q": 1}]}, sensors=2, duration=1, disk_radius=2)
    assert np.array_equal(table.readings, listed.readings)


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
        ({"sensors": 4, "sigma": "auto"}, "how much noise"),
        ({"sensors": 4, "sigma": "1,2"}, "2 values for 4"),
        ({"sensors": {"A": 0}, "angles": "0"}, "one of them"),
        ({"sensors": {"=A1": 0}, "output": "unwritten.csv"}, "safely"),
        ({"sensors": 4, "start": "05/01/2026 09:00:00"}, "or give seconds"),
        ({"sensors": 4, "disk_radius": 0}, "disk-radius"),
        ({"sensors": 4, "disk_radius": 0.5}, "radius 0.5"),
        ({"sensors": 4, "diffusivity": "1e-101"}, "diffusivity"),
        ({"sensors": 4, "start": 1e15}, "tell the times apart"),
        ({"sensors": 4, "heat_flux": "no"}, "heat-flux"),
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


RIG = {
    "source": [{"x": 0.02, "y": 0.01, "q": 400}],
    "disk_radius": 0.05,
    "diffusivity": "1e-4 ± 20%",
    "start": "12 ± 1",
    "stop": "20 ± 1",
    "heat_loss": [0, 0.05],
    "gain": "2 ± 10%",
    "offset": "22 ± 1",
    "angle_error": 5,
    "rim": "insulated",
    "conductivity": 200,
    "sensors": {"B": 100, "A": 10},
    "duration": 16,
    "step": 2,
    "baseline": 3,
}


def rehearsed(rig, **options):
    with resolved(job.simulate, rig, **options) as keywords:
        return job.rehearse(keywords)


def temperature(time, angle, rate, loss):
    """The rise for RIG's source, by Talbot's inversion in mpmath of the sum over angular modes."""
    rho, phi = mp.hypot(0.4, 0.2), mp.atan2(0.2, 0.4)

    def transform(s):
        k = mp.sqrt(s + loss / rate)
        rim = [mp.besseli(n, k) for n in range(12)]
        modes = (
            mp.besseli(n, k * rho) / (k * rim[n + 1] + n * rim[n]) * mp.cos(n * (angle - phi))
            for n in range(11)
        )
        return (next(modes) + 2 * sum(modes)) / (2 * mp.pi * s)

    return 400 / 200 * float(mp.invertlaplace(transform, rate * time, method="talbot", degree=12))


@pytest.mark.slow
def test_the_readings_are_those_of_the_rig_that_was_drawn():
    flux, drawn, *_ = rehearsed(RIG, seed=3)
    assert flux.times.tolist() == list(range(8, 29, 2))
    assert flux.readings[0].tolist() == [float(offset) for offset in drawn.offset]
    angle, rate = math.radians(10 + drawn.angle_error[1]), float(drawn.diffusivity * 400)
    with mp.workdps(10):
        on, off = (
            temperature(float(24 - t), angle, rate, float(drawn.heat_loss)) for t in (drawn.start, drawn.stop)
        )
    assert flux.readings[8, 1] == pytest.approx(drawn.gain[1] * (on - off) + drawn.offset[1], abs=1e-4)


def test_the_draws_fill_the_tolerances_and_follow_the_seed():
    rig = timed(valid_rig(RIG), RIG["start"], RIG["stop"])
    draws = [draw_rig(rig, Fraction(5), 2, seed) for seed in range(100)]
    assert draws[7] == draw_rig(rig, Fraction(5), 2, 7)
    for key, span in (vars(rig) | {"angle_error": tolerance("0±5", "")}).items():
        if key in draws[0].uncertain:
            shares = (np.array([getattr(d, key) for d in draws]) - span.lower) / span.width
            assert 0 <= shares.min() < 0.1
            assert 0.9 < shares.max() <= 1
    assert len(draws[0].to_dict()) == 7
    assert draws[0].gain[0] != draws[0].gain[1]


def test_each_sensor_gets_its_own_noise():
    clean, noisy = (verifier.simulate(THREE, sensors=2, duration=20, sigma=s).readings for s in (0, "1,5"))
    assert (noisy - clean).std(axis=0) == pytest.approx([1, 5], rel=0.08)


def test_a_released_seed_keeps_its_readings():
    flux = verifier.simulate(THREE, sensors=2, duration=1, step=0.5, noise=0.01, sigma=0.1, seed=5, start=3)
    released = [0.0, 0.0, -0.2910446777958, -0.2934074890379, -0.4922912886186, -0.4198604923901]
    assert flux.readings.ravel() == pytest.approx(released, abs=1e-12)


@pytest.mark.parametrize(
    "keys",
    [
        'start = 12\nignore = ["Battery", "B"]\ntime_column = "Zeit"\nsigma = [0.1, 0.2]\n'
        '[sensors]\nB = 100\n"T, 1" = 10.5\nC = 200.25',
        'start = "09:00:02 ± 0.1"\nstop = "09:00:10"\nangles = [10.5, 200.25]',
        "start = 2026-01-01 00:00:02+01:00\n[sensors]\n101 = 10.5\n102 = 200.25",
    ],
)
def test_recover_reads_the_file_with_the_same_rig_file(tmp_path, monkeypatch, keys):
    monkeypatch.setattr("verifier.jobs.recover.run.explained", lambda result, _: result)
    rig, record = tmp_path / "rig.toml", tmp_path / "record.csv"
    rig.write_text(
        f"duration = 16\nstep = 2\nbaseline = 3\n{keys}\n[[source]]\nx = 0.5\ny = 0\nq = 1\n", "utf-8"
    )
    assert run("simulate", "--rig", rig, "--output", record).code == 0
    made, read = (
        verifier.simulate(rig),
        verifier.recover(record, rig=rig, noise=1, max_rho=0.6, max_total_strength=1e-9),
    )
    assert [angle for _, angle in read.sensors] == [10.5, 200.25]
    assert (read.flux.times - float(read.rig.start)).tolist() == list(range(-4, 17, 2))
    assert np.array_equal(read.flux.readings, made.readings[:, -2:])


def test_the_example_record_is_the_rehearsal_of_its_rig_file():
    made = verifier.simulate(EXAMPLES / "thermocouples.toml")
    assert np.loadtxt(EXAMPLES / "thermocouples.csv", delimiter=",", skiprows=1)[:, 1:] == pytest.approx(
        made.readings, abs=5.1e-5
    )
