"""Simulated flux, against a finite-element solve, the eigenfunction series and the half-plane."""

import math
from functools import cache

import numpy as np
import pytest
from scipy.special import jn_zeros, jv
from support import EXAMPLES, run

import verifier
from verifier import Configuration, InputError, Source, UndecidedError
from verifier.approx.heat.flux import heat_accuracy, heat_flux

THREE = Configuration([(0.35, 0.1, 1), (-0.3, 0.45, 0.8), (-0.2, -0.55, 1.2)])
FIVE = EXAMPLES / "five.toml"


@cache
def bessel_zeros(order):
    return jn_zeros(order, 2 + (150 - order) // 3)


def eigenfunction_series(position, times, sensors):
    """The flux of a unit source, term by term, for t ≥ 0.002."""
    angles = 2 * np.pi * np.arange(sensors) / sensors if isinstance(sensors, int) else sensors
    rho, angles = abs(position), angles - np.angle(position)
    total = np.tile((1 - rho**2) / (1 - 2 * rho * np.cos(angles) + rho**2), (len(times), 1))
    for n in range(140):
        j = bessel_zeros(n)
        mode = np.exp(-np.outer(times, j * j)) @ (2 * jv(n, j * rho) / (j * jv(n + 1, j)))
        total -= (2 if n else 1) * np.outer(mode, np.cos(n * angles))
    return total / (-2 * math.pi)


def test_it_matches_the_finite_element_solve():
    solved = verifier.load_flux(EXAMPLES / "three.csv")
    flux = verifier.simulate(THREE, sensors=32, duration=3)
    assert np.array_equal(flux.times, solved.times)
    assert np.abs(flux.readings - solved.readings).max() < 3e-5


@pytest.mark.parametrize("position", [0, 1e-9, 0.3 - 0.4j, -0.9j, 0.99, 0.99 * np.exp(0.02j), 0.999999j])
@pytest.mark.parametrize("sensors", [7, np.array([5.9, 0.03, 1.7, 2.0])], ids=["even", "uneven"])
def test_it_matches_the_eigenfunction_series_to_the_stated_accuracy(position, sensors):
    times = np.array([0.002, 0.0079, 0.008, 0.0081, 0.03, 0.08, 0.1, 0.8, 0.81, 3, 8, 8.1, 100])
    model = np.array([position], dtype=complex), np.ones(1), times, sensors
    error = np.abs(heat_flux(*model) - eigenfunction_series(position, times, sensors)).max()
    assert error < heat_accuracy(*model) < 1e-8


def test_the_flux_at_a_time_does_not_depend_on_the_other_times():
    sources, times = (np.array([0.3 - 0.8j]), np.ones(1)), np.linspace(0.1, 0.8, 99)
    assert np.abs(heat_flux(*sources, times, 7)[::9] - heat_flux(*sources, times[::9], 7)).max() < 1e-13


def test_at_the_earliest_times_the_boundary_looks_flat():
    depth, times = 1e-3, np.array([1e-300, 1e-9, 1e-7, 3e-7, 1e-6, 1e-5])
    flux = heat_flux(np.array([1 - depth + 0j]), np.ones(1), times, 4)
    flat = -np.exp(-(depth**2) / (4 * times)) / (math.pi * depth)
    assert np.allclose(flux[:, 0], flat, rtol=5e-3, atol=1e-9)
    assert np.abs(flux[:, 1:]).max() < 1e-10


def test_it_says_when_accuracy_cannot_be_met():
    edge = Configuration([Source(rho="0.999999", phi_deg=0, q=1)])
    with pytest.raises(UndecidedError, match="accurately"):
        verifier.simulate(edge, sensors=8, duration="1e-9")
    with pytest.raises(InputError, match="too small"):
        verifier.simulate(THREE, sensors=8, duration=1, noise="1e-15")


def test_noise_is_seeded_uniform_and_within_the_bound_after_writing(tmp_path):
    files = [tmp_path / f"{name}.csv" for name in "abc"]
    for path, seed in zip(files, (1, 1, 2), strict=True):
        options = ("--sensors", 16, "--duration", 3, "--noise", "1e-4", "--seed", seed, "--output", path)
        assert run("simulate", FIVE, *options).code == 0
    assert files[0].read_bytes() == files[1].read_bytes() != files[2].read_bytes()
    clean = verifier.simulate(verifier.load(FIVE), sensors=16, duration=3)
    noise = verifier.load_flux(files[0]).readings - clean.readings
    assert not clean.readings[0].any()
    assert not noise[0].any()
    assert 0.99e-4 < np.abs(noise).max() < 1e-4
    assert noise[1:].std() == pytest.approx(1e-4 / math.sqrt(3), rel=0.05)


def test_noise_leaves_room_for_the_error_of_the_computation():
    clean, noisy = (verifier.simulate(THREE, sensors=16, duration=3, noise=e) for e in (0, "1e-11"))
    assert 5e-12 < np.abs(noisy.readings - clean.readings).max() < 9e-12


@pytest.mark.parametrize(
    ("duration", "step", "rows", "second"),
    [("1", "0.3", 5, 0.3), ("0.1", None, 51, 0.002), ("1000", None, 5001, 0.2), ("1", "7", 2, 1)],
)
def test_the_times_end_at_the_duration(duration, step, rows, second):
    times = verifier.simulate(THREE, sensors=3, duration=duration, step=step).times
    assert (len(times), times[0], times[1], times[-1]) == (rows, 0, second, float(duration))


def test_the_json_describes_the_file(tmp_path):
    outcome = run("simulate", FIVE, "--sensors", 5, "--duration", 2, "--output", tmp_path / "f.csv", "--json")
    assert (outcome.json["rows"], outcome.json["sensors"], outcome.json["noise"]) == (101, 5, "0")


@pytest.mark.parametrize(
    ("option", "value", "code", "words"),
    [
        ("--sensors", "0", 2, "sensors"),
        ("--sensors", "1e9", 2, "sensors"),
        ("--duration", "-1", 2, "duration"),
        ("--duration", "1e900", 2, "duration"),
        ("--step", "1e-12", 2, "limit"),
        ("--noise", "-1", 2, "negative"),
        ("--noise", "nan", 2, "noise"),
        ("--seed", "0.5", 2, "seed"),
        ("--output", "no-such-folder/f.csv", 2, "does not exist"),
        ("--timeout", "1e-9", 3, "time limit"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, option, value, code, words):
    options = {"--sensors": 8, "--duration": 1, "--output": tmp_path / "f.csv", option: value}
    outcome = run("simulate", FIVE, *(part for pair in options.items() for part in pair))
    assert (outcome.code, outcome.out) == (code, "")
    assert words in outcome.err
    assert not list(tmp_path.iterdir())
