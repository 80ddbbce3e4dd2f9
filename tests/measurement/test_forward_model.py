"""The forward model and its tails, against SciPy's Bessel functions and against a contour integral."""

from fractions import Fraction

import numpy as np
import pytest
from models import ANGLES, UNEVEN, drawn, rig_of
from scipy.special import iv, ivp, jn_zeros, jnp_zeros, jv

from verifier import Flux, UndecidedError
from verifier.arithmetic.balls import precision
from verifier.measurement import averaged_kernel
from verifier.measurement.design import Design
from verifier.measurement.forward_model import ForwardModel
from verifier.measurement.shared_constants import SharedConstants
from verifier.problem.bounds import Bounds

P = Fraction("0.7")
TIMES = np.r_[-0.1, np.geomspace(0.03, 0.6, 12), np.geomspace(0.75, 40, 12)]
REFERENCE_ERROR = 2e-12
RIMS = ["cold", "insulated"]


def zeros(rim, order, count):
    return (jn_zeros if rim == "cold" else jnp_zeros)(order, count)


def mode(rim, n, j, radii):
    below = j * jv(n + 1, j) if rim == "cold" else (j * j - n * n) * jv(n, j)
    return (1 + bool(n)) / np.pi * jv(n, j * radii) / below


def usage(rig, position, noise="1e-9", angle_error=0, times=TIMES, seed=0):
    """The share of its remainder by which each average of the kernel misses a rig at a corner."""
    random = np.random.default_rng(seed)
    true = drawn(rig, random, angle_error=angle_error)
    readings = true.readings(np.array([position]), np.ones(1), times)
    readings[random.random(readings.shape) < 0.1] = np.nan
    bounds = Bounds(Fraction(noise), P, Fraction(1), angle_error=Fraction(angle_error))
    with precision(128):
        stated = SharedConstants.of(rig)
        design = Design(Flux(times, readings, angles=UNEVEN), rig, bounds, stated, sharp=True)
        kernel, values = design.kernel(stated), design.averages.values.mid
        actual = {"rate": true.rate, "loss": true.plate.loss, "start": true.start, "stop": true.stop}
        shares = [
            (actual[n] - float(stated.interval(n).midpoint)) / stated.radius(n) for n in stated.uncertain
        ]
    turns, w = (true.angles - ANGLES) / np.radians(float(angle_error) or 1), np.array([position / float(P)])
    for term in kernel.terms:
        shared, sensor, power = term.monomial
        values = (
            values - np.prod(np.power(shares, shared)) * turns[sensor] ** power * kernel.approx(w, term)[:, 0]
        )
    allowed = kernel.remainder @ abs(w[0]) ** np.arange(kernel.remainder.shape[1])
    return np.abs(values) / (allowed + REFERENCE_ERROR), allowed


@pytest.mark.parametrize("rim", RIMS)
def test_no_eigenvalue_is_missed_and_each_peak_is_a_close_bound(rim):
    table, first = ForwardModel(rim, Fraction(1)).modes(16), int(rim == "insulated")
    true = sorted((j, n) for n in range(16) for j in zeros(rim, n, 7) if j <= 16)
    assert table.rates.mid[first:] == pytest.approx([j * j for j, _ in true], rel=1e-14)
    shares = [np.abs(mode(rim, n, j, np.linspace(0, 1, 400))).max() for j, n in true] / table.peaks[first:]
    assert 0.8 < shares.min() <= shares.max() <= 1


@pytest.mark.parametrize(("rim", "least"), [("cold", 0.02), ("insulated", 0.001)])
def test_the_transient_tail_is_true(rim, least):
    model, pairs = ForwardModel(rim, P), [(n, j) for n in range(40) for j in zeros(rim, n, 15)]
    for rate, time in ((3.3, 0.31), (14, 0.5), (100, 0.05), (400, 0.02)):
        terms = [
            np.abs(mode(rim, n, j, np.linspace(0, 1, 30))) * np.exp(-j * j * time)
            for n, j in pairs
            if rate <= j * j < rate + 20 / time
        ]
        assert least < np.sum(terms, axis=0).max() / model.transient_tail(rate, time) <= 1
    assert model.transient_tail(10, 0.09) == np.inf


def test_the_peaks_of_an_insulated_disk_add_up_to_no_more_than_the_tail_assumes():
    model, radii = ForwardModel("insulated", P), np.linspace(0, 1, 200)
    peaks = [(j, np.abs(mode("insulated", n, j, radii)).max()) for n in range(20) for j in jnp_zeros(n, 8)]
    for x in (2, 4, 20):
        assumed = model.transient_tail(x * x, 1 / x**2 * (1 + 1e-9)) * np.e / 2
        assert assumed == pytest.approx((2 + x / 3) * (2 + np.log(x)) / np.pi)
        assert 0.05 < sum(peak for j, peak in peaks if j <= x) / assumed <= 1


@pytest.mark.parametrize(("rim", "least"), [("cold", 0.999), ("insulated", 0.8)])
def test_the_steady_tail_is_nearly_attained(rim, least):
    for root, smallest in ((1e-3, least), (3, 0)):
        below = iv if rim == "cold" else lambda n, k: k * ivp(n, k)
        true = sum(iv(n, root * 0.7) / below(n, root) for n in range(10, 50)) / np.pi
        assert smallest < true / ForwardModel(rim, P).steady_tail(10) <= 1


@pytest.mark.parametrize("rim", RIMS)
@pytest.mark.parametrize("constants", [{}, {"heat_loss": 0.3}, {"heat_loss": 40, "stop": 0.7}])
def test_an_exact_rig_is_matched_to_nine_digits(rim, constants):
    shares, allowed = usage(rig_of(rim, **constants), 0.7 * np.exp(1j * ANGLES[0]))
    assert shares.max() <= 1
    assert allowed.max() < 1e-9


@pytest.mark.parametrize("rim", RIMS)
@pytest.mark.parametrize(
    ("constants", "angle_error"),
    [
        ({"diffusivity": (1, 0.05)}, 0),
        ({"start": (0, 0.008)}, 0),
        ({"heat_loss": (0.2, 0.2)}, 0),
        ({"stop": (0.7, 0.01), "heat_loss": (8, 2)}, 0),
        ({}, 3),
        ({"start": (0, 0.004), "diffusivity": (2, 0.05)}, 1),
    ],
)
def test_the_remainder_covers_each_tolerance_and_is_partly_used(rim, constants, angle_error):
    shares, _ = usage(rig_of(rim, **constants), 0.7 * np.exp(1j * ANGLES[0] + 0.1j), angle_error=angle_error)
    assert 0.05 < shares.max() <= 1


@pytest.mark.parametrize("rim", RIMS)
def test_what_a_coarse_kernel_leaves_out_is_in_its_remainder(rim, monkeypatch):
    position = 0.7 * np.exp(1j * ANGLES[0])
    assert 0.3 < usage(rig_of(rim), position, noise="0.1")[0].max() <= 1
    monkeypatch.setattr(averaged_kernel, "_NEGLIGIBLE", 1e30)
    assert 0.3 < usage(rig_of(rim, diffusivity=(1, 0.01)), position)[0].max() <= 1
    monkeypatch.setattr(averaged_kernel.Truncation, "rate", lambda self, time: max(3, 2 / time))
    assert 0.001 < usage(rig_of(rim, stop=0.7), position)[0].max() <= 1


def test_rows_that_share_a_bin_are_followed_to_nine_digits(monkeypatch):
    rig, times = rig_of("insulated", heat_loss=0.2), np.linspace(0, 1, 700)
    shares, allowed = usage(rig, 0.5j, times=times)
    assert (shares.max() <= 1, allowed.max() < 1e-9) == (True, True)
    monkeypatch.setattr("verifier.measurement.averages._BIN", 0.2)
    assert 0.02 < usage(rig, 0.5j, times=times)[0].max() <= 1


def test_an_insulated_disk_ends_at_its_closed_form():
    point, bounds = 0.7 * np.exp(0.1j), Bounds(Fraction("1e-9"), P, Fraction(1))
    rig, flux = rig_of("insulated"), Flux([20.0], np.zeros((1, 8)), angles=UNEVEN)
    with precision(128):
        kernel = Design(flux, rig, bounds, stated := SharedConstants.of(rig), sharp=True).kernel(stated)
    true = (20 + 0.49 / 4 - 1 / 8 - np.log(np.abs(1 - point * np.exp(-1j * ANGLES)))) / np.pi
    gaps = np.abs(kernel.approx(np.array([point / 0.7]), kernel.terms[0])[:, 0] - true)
    assert (gaps <= kernel.remainder.sum(axis=1)).all()
    assert kernel.remainder.sum(axis=1).max() < 1e-11


def test_a_heat_loss_beyond_the_series_is_undecided():
    with pytest.raises(UndecidedError, match="heat loss is above"):
        usage(rig_of(heat_loss=3000), 0.1)
