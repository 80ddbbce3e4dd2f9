"""No guess and no cross-check can cost a proof, and nor can a zero next to the contour."""

import math
from fractions import Fraction
from itertools import count
from types import SimpleNamespace

import pytest
from flint import acb, arb, fmpz
from reference import delta, mp, real
from support import EXAMPLES

import verifier
from verifier import Configuration, certify
from verifier.base.budget import checkpoint
from verifier.base.errors import OutOfTimeError
from verifier.counts.approx_zeros import approx_nearest_root
from verifier.counts.contour import Contour
from verifier.determinants.family import Family
from verifier.determinants.models import PolynomialModel

STRAY = Configuration(verifier.load(EXAMPLES / "stray-zero.toml").sources, max_order=6)
NEAREST = Fraction("0.0962")  # the modulus of its stray zero, rounded down
DISTANCE = "verifier.counts.isolation.approx_log2_distance"
ROOT = "verifier.counts.isolation.approx_nearest_root"
CROSS_CHECK = "verifier.approx.count.sampled_counts"


def fail(*_):
    raise FloatingPointError


def stall(*_):
    while True:
        checkpoint()


def answer(value):
    return lambda *_: value


@pytest.fixture
def ticking_clock(monkeypatch):
    ticks = count()
    monkeypatch.setattr("verifier.base.budget.time", SimpleNamespace(monotonic=lambda: next(ticks)))
    return ticks


@pytest.mark.usefixtures("ticking_clock")
@pytest.mark.parametrize(
    ("target", "step"),
    [(target, step) for target in (DISTANCE, ROOT, CROSS_CHECK) for step in (fail, stall, answer("none"))]
    + [(DISTANCE, answer(value)) for value in (math.nan, -math.inf, -1e9, -300.0, 1e9)]
    + [(ROOT, answer((5, root))) for root in (0j, 0.01j, 0.5, 1.09, 7, complex(math.nan), complex(math.inf))]
    + [(ROOT, answer((99, 0.96))), (CROSS_CHECK, answer([math.nan] * 6)), (CROSS_CHECK, answer([7] * 99))],
)
def test_a_failed_or_false_proposal_leaves_the_proof_and_nearly_the_best_radius(target, step, monkeypatch):
    monkeypatch.setattr(target, step)
    result = certify(STRAY, timeout=100_000)
    assert (result.verdict, result.windings) == ("proved", (0, 0, 0, 0, 0, 1))
    assert NEAREST * 2 / 3 < result.radius == result.isolation_radius < NEAREST
    assert all(order.margin for order in result.orders)
    assert result.to_json()


def test_margins_do_not_need_the_place_of_the_dip(monkeypatch):
    quick = certify(STRAY)
    monkeypatch.setattr("verifier.counts.single_minimum.approx_lowest_angle", fail)
    for a, b in zip(quick.orders, certify(STRAY).orders, strict=True):
        assert max(a.margin.lower, b.margin.lower) < min(a.margin.upper, b.margin.upper)


def test_counts_alone_find_a_radius_many_powers_of_ten_away(monkeypatch):
    pair = Configuration(verifier.load(EXAMPLES / "close-pair.toml").sources)
    guided = certify(pair).radius
    monkeypatch.setattr(DISTANCE, fail)
    monkeypatch.setattr(ROOT, fail)
    assert 0.8 < certify(pair).radius / guided < 1.4


def test_a_search_that_runs_out_of_time_keeps_the_radius_that_it_had_proved(monkeypatch):
    monkeypatch.setattr(DISTANCE, answer(-11))

    def narrow_only(family, radius, *within):
        if radius > Fraction(1, 100):
            raise OutOfTimeError("the time limit was reached")
        return Contour(family, radius, *within)

    monkeypatch.setattr("verifier.counts.isolation.Contour", narrow_only)
    result = certify(STRAY)
    assert (result.verdict, result.radius) == ("proved", result.isolation_radius)
    assert 0.001 < result.radius < 0.01
    assert "wider circle" in result.reason
    assert "time limit" in result.reason


def test_roots_are_found_in_a_model_too_long_for_doubles():
    terms = [fmpz(2) ** 1100, fmpz(2) ** 1101, fmpz(1) << 50, *[fmpz(1)] * 4000]
    order, root = approx_nearest_root({3: PolynomialModel(terms, [fmpz(0)] * len(terms), fmpz(1), arb(1), 0)})
    assert (order, root) == (3, pytest.approx(-0.5))


@pytest.mark.parametrize(("strength", "side"), [("-1.125", 1), ("-1.005", 1), ("-0.99", -1)])
def test_a_zero_of_a_lower_minor_next_to_a_sample_costs_no_count(strength, side):
    """Δ_1 has a real zero. The contour passes 1e-60 from it, and the recurrence divides by Δ_1 there."""
    sources = Configuration([(0.5, 0, 1), (0, 0, strength)]).sources
    zero = mp.findroot(lambda s: mp.besseli(0, mp.sqrt(s) / 2).real + real(strength), 0.1)
    assert abs(delta(sources, 1, zero)) < 1e-100
    result = certify(Configuration(sources, Fraction(mp.nstr(abs(zero), 90)) + side * Fraction("1e-60"), 3))
    assert result.windings == (side == 1, 0, 1)
    assert all(order.margin for order in result.orders)
    fits = Family(sources, {1: 0, 2: 0, 3: 1}, ()).models(result.radius, [2, 3], 30)
    assert all(fits[m].error * 2**24 < max(map(abs, fits[m].re)) for m in (2, 3))
    assert 0.7 * abs(zero) < real(result.isolation_radius) < abs(zero)


def test_a_zero_next_to_the_trial_point_costs_no_count(monkeypatch):
    monkeypatch.setattr("verifier.determinants.family.probe_direction", lambda: acb(1))
    test_a_zero_of_a_lower_minor_next_to_a_sample_costs_no_count("-1.005", 1)
