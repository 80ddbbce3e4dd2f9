"""Each bound on a measured moment holds, and is nearly attained."""

import math
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, acb_poly, arb
from scipy.special import jn_zeros, jv

from verifier import Flux
from verifier.approx.heat.flux import heat_flux
from verifier.arithmetic.balls import ball, precision
from verifier.arithmetic.discs import Disc
from verifier.inversion.moments.functional import Atom
from verifier.inversion.moments.last_row import LastRow, as_typed, fourier_modes
from verifier.measurement.errors import aliasing, pointwise_transient, survival, transient
from verifier.problem.bounds import Bounds

UNIT_WEIGHT = np.array([-2 * math.pi])


@pytest.fixture(autouse=True)
def _enough_bits():
    with precision(128):
        yield


def flux_of(position, times, sensors):
    return heat_flux(np.array([position], dtype=complex), UNIT_WEIGHT, np.array(times, dtype=float), sensors)


def series_transient(order, time, rho):
    j = jn_zeros(order, 60)
    return float(np.sum(2 * jv(order, j * rho) / (j * jv(order + 1, j)) * np.exp(-j * j * time)))


@pytest.mark.parametrize("order", range(9))
def test_the_transient_bound_holds_and_is_attained_near_the_centre(order):
    for rho in (0.05, 0.5, 0.95):
        for time in (0.005, 0.05, 0.3, 1, 3):
            assert series_transient(order, time, rho) <= float(transient(order, arb(time), arb(rho))) + 1e-14
    if order <= 5:
        assert series_transient(order, 1, 0.01) > 0.999 * float(transient(order, arb(1), arb(0.01)))


def test_the_edges_of_the_bounds():
    assert float(survival(0, arb(1))) * math.exp(5.783185) == pytest.approx(1.60197, abs=1e-5)
    assert survival(0, arb(0)) == survival(3, arb(-5)) == survival(0, arb(2, 2)) == 1
    assert (transient(0, arb(0), arb(0)), transient(1, arb(0), arb(0)), aliasing(1, 8, arb(0))) == (1, 0, 0)
    assert not aliasing(1, 8, arb(1, 0.1)).is_finite()
    assert not pointwise_transient(arb(1), arb(1, 0.1)).is_finite()


@pytest.mark.parametrize(("rho", "sensors"), [(0.5, 8), (0.9, 7), (0.99, 16)])
def test_the_aliasing_bound_is_attained_in_front_of_a_sensor(rho, sensors):
    for n in range(4):
        bound = float(aliasing(n, sensors, arb(rho)))
        points = rho * np.exp(1j * np.linspace(0, 1, 9))
        errors = [
            abs(np.fft.fft(flux_of(p, [9], sensors)[0])[n] / sensors - p.conjugate() ** n) for p in points
        ]
        assert errors[0] == pytest.approx(bound, rel=1e-9)
        assert max(errors) == errors[0]


@pytest.mark.parametrize(("rho", "time", "share"), [(0.01, 1, 0.999), (0.1, 0.3, 0.9), (0.9, 1e-5, 0.999)])
def test_the_pointwise_transient_holds_and_is_nearly_attained(rho, time, share):
    early, late = flux_of(rho, [time, 9], 16)
    assert share < np.abs(late - early).max() / float(pointwise_transient(arb(time), arb(rho))) < 1 + 1e-9


def last_row(position, time, sensors, noise=1e-13, offset=0):
    bounds = Bounds(Fraction(noise), Fraction(abs(position)) + Fraction(1, 10**12), Fraction("6.28318531"))
    return LastRow(Flux(np.array([float(time)]), flux_of(position, [time], sensors) + offset), bounds)


def usage(moments, order, true):
    """The share of its radius by which a moment's disc is off centre."""
    disc = moments.discs[order]
    return float(abs(disc.centre - acb(true)) / (disc.radius + moments.noise))


@pytest.mark.parametrize(
    "row",
    [(0.7, 9, 8), (0.001, 1, 32), (0.1, 9, 32, 1e-4, 0.99999e-4)],
    ids=["aliasing", "transient", "noise"],
)
def test_each_error_can_fill_the_disc_of_a_moment(row):
    assert 0.999 < usage(last_row(*row).moments(), 0, 1) <= 1


def test_alternating_errors_escape_no_disc():
    # They would fill mode L/2, which has no conjugate to share Parseval's sum with.
    moments = last_row(0, 9, 8, 1e-4, 0.9999e-4 * (-1.0) ** np.arange(8)).moments()
    assert all(moments.apply(acb_poly([1]), n).smallest < 0 for n in range(1, len(moments)))


@pytest.mark.parametrize(
    ("position", "time", "node", "weight", "order"),
    [
        (0.7, 9, (0.69, 0.010001), (1, 0), 0),
        (0.7, 9, (0.7, 0), (0.99, 0.010001), 0),
        (0.001, 1, (0.001, 0), (1, 0), 0),
        (0.001, 1, (0, 0.001), (1, 0), 1),
        (0.001, 1, (0.001, 0), (0.5, 0.5), 0),
    ],
    ids=["node", "weight", "transient", "transient and node", "transient and weight"],
)
def test_each_error_can_fill_the_disc_given_an_enclosure(position, time, node, weight, order):
    row = last_row(position, time, 8)
    row.bounds = Bounds(row.bounds.noise, Fraction("0.9"), Fraction(100))
    atom = Atom(*(Disc(acb(centre), arb(radius)) for centre, radius in (node, weight)))
    assert 0.999 < usage(row.moments_given([atom]), order, position**order) <= 1


def test_an_enclosure_that_reaches_the_boundary_changes_no_disc():
    row = last_row(0.7, 1, 8)
    atom = Atom(Disc(acb(0.7), arb(0.4)), Disc(acb(1), arb(0)))
    assert row.moments_given([atom]) == row.moments()


def test_the_slowest_aliased_mode_sets_the_transient_of_the_aliasing():
    row = last_row(0.003, 0.4, 3)
    row.bounds = Bounds(row.bounds.noise, Fraction("0.9"), Fraction(100))
    moments = row.moments_given([Atom(Disc(acb(0.003), arb(0)), Disc(acb(1), arb(0)))])
    assert 0.999 < usage(moments, 1, 0.003) <= 1


@pytest.mark.parametrize("time", [1e-4, 0.01, 0.1, 9])
def test_subtracted_aliasing_allows_for_its_own_transient(time):
    position = 0.7 * np.exp(0.2j)
    row = last_row(position, time, 8)
    row.bounds = Bounds(row.bounds.noise, Fraction("0.9"), Fraction(100))
    moments = row.moments_given([Atom(Disc(acb(position.conjugate()), arb(0)), Disc(acb(1), arb(0)))])
    assert all(usage(moments, n, position.conjugate() ** n) <= 1 for n in range(4))
    assert time < 9 or all(disc.radius < 1e-20 for disc in moments.discs)


@pytest.mark.parametrize("sensors", [257, 512, 66_000])
def test_a_long_row_has_the_modes_of_one_transform(sensors):
    row = np.random.default_rng(sensors).normal(size=sensors)
    whole = acb.dft([acb(value) for value in row.tolist()])[:5]
    for mode, total in zip(fourier_modes(row, 5), whole, strict=True):
        assert mode.overlaps(total / sensors)
        assert abs(mode - total / sensors) < 1e-30


def test_doubles_stand_for_the_decimals_that_were_typed():
    assert as_typed(0.1).contains(ball(Fraction(1, 10)))
    assert as_typed(0.0).contains(ball(Fraction(1, 10**400)))
    row = LastRow(
        Flux(np.ones(1), np.full((1, 4), 0.1)), Bounds(Fraction(1, 10**30), Fraction(0), Fraction(1))
    )
    assert row.time.contains(1 - arb(2) ** -55)
    assert abs(row.modes[0] - ball(Fraction(1, 10))) < row.noise < 2e-17
