"""The pieces of the Taylor model, each where its bound is attained or nearly so."""

import math
from fractions import Fraction

import pytest
from flint import acb, arb
from hypothesis import given
from hypothesis import strategies as st
from reference import from_ball, mp, real

from verifier import Interval, Source, UndecidedError
from verifier.arithmetic.balls import ball, precision
from verifier.sets.taylor import quadrature
from verifier.sets.taylor.bounds import TaylorBounds, balls
from verifier.sets.taylor.polynomials import taylor
from verifier.sets.taylor.quadrature import Quadrature
from verifier.sets.taylor.source_bounds import bound_source

parts = st.tuples(*[st.integers(0, 9)] * 3)


@given(parts, parts)
def test_the_bounds_on_a_product_are_attained_by_positive_factors(a, b):
    product = TaylorBounds(*a).times(TaylorBounds(*b))
    assert (product.value, product.linear) == (a[0] * b[0], a[0] * b[1] + a[1] * b[0])
    assert product.value + product.linear + product.remainder == sum(a) * sum(b)


@pytest.mark.parametrize("step", ["1/4", "1/1000"])
def test_the_bounds_on_a_polynomial_are_attained_by_positive_coefficients(step):
    step, z = Fraction(step), Fraction(1, 2)
    with precision(200):
        powers = balls([[acb(ball(z**n)) for n in range(8)]])
        _, size = taylor(powers, balls([[acb(n + 1)] for n in range(8)]), balls([[ball(step)]]))
    first = sum((n + 1) * n * z ** (n - 1) for n in range(8))
    rest = sum((n + 1) * ((z + step) ** n - z**n) for n in range(8)) - first * step
    assert float(size.linear[0, 0]) == pytest.approx(first * step)
    assert rest <= float(size.remainder[0, 0]) <= 1.0001 * rest


def true_weights(places, s, y):
    """By solving the defining equations with mpmath."""
    count, f0 = len(places), mp.hyp0f1(1, s / 4)
    sides = [f0 * (mp.hyp0f1(n + 1, s * y / 4) / mp.hyp0f1(n + 1, s / 4) - 1) / s for n in range(count)]
    return [*mp.lu_solve(mp.matrix([[t**n for t in places] for n in range(count)]), sides), f0]


def weights_at(radius, s, square):
    with precision(128):
        table = Quadrature(5, Fraction(radius))
        (weight,) = table.at(acb(ball(Fraction(s))), [square])
    return [from_ball(place) for place in table.abscissae[:-1, 0]], weight


@pytest.mark.parametrize(("ds", "dy"), [("1/2", 0), (0, "1/8"), ("1/100", "1/8"), ("-1/2", "-1/8")])
@pytest.mark.parametrize("s", [-4, "1/4"])
def test_the_weights_stay_within_their_bounds(s, ds, dy):
    ds, dy, y = Fraction(ds), Fraction(dy), Fraction(1, 4)
    places, weight = weights_at(abs(Fraction(s)) + abs(ds), s, Interval(y - abs(dy), y + abs(dy)))
    size = weight.bounds(TaylorBounds(0, ball(abs(ds)), arb(0)), ball(abs(dy)))
    for i, true in enumerate(true_weights(places, real(s) + real(ds), real(y + dy))):
        value, by_s, by_y = (from_ball(column[i, 0]) for column in weight[:3])
        linear = by_s * real(ds) + by_y * real(dy)
        assert abs(linear) <= 1.000001 * float(size.linear[i, 0])
        assert abs(true - value - linear) <= float(size.remainder[i, 0]) < 0.02


def test_a_change_of_s_that_is_all_remainder_is_bounded():
    places, weight = weights_at(2, 1, Interval(Fraction(1, 4), Fraction(1, 4)))
    size = weight.bounds(TaylorBounds(0, arb(0), arb(0.125)), arb(0))
    for i, true in enumerate(true_weights(places, real("9/8"), real("1/4"))):
        assert abs(true - from_ball(weight.value[i, 0])) <= float(size.remainder[i, 0])


@pytest.mark.parametrize(("length", "depth"), [(3, 40), (90, 1)])
def test_each_cut_of_the_series_is_in_the_error(monkeypatch, length, depth):
    monkeypatch.setattr(quadrature, "_lengths", lambda radius: (length, depth))
    places, weight = weights_at(1, -1, Interval(Fraction(1, 4), Fraction(1, 4)))
    rest = weight.bounds(TaylorBounds(0, arb(0), arb(0)), arb(0)).remainder
    errors = [
        abs(true - from_ball(weight.value[i, 0]))
        for i, true in enumerate(true_weights(places, -mp.one, 0.25))
    ]
    assert max(errors) > 1e-5
    assert all(error <= float(bound) for error, bound in zip(errors, rest[:, 0], strict=True))


def test_the_constant_in_the_cauchy_estimate_is_true():
    assert mp.hyp0f1(1, quadrature._WIDE / 4) / mp.hyp0f1(2, -quadrature._WIDE / 4) < quadrature._MOST
    assert mp.besseljzero(1, 1) ** 2 > quadrature._WIDE


def test_series_that_would_fill_the_memory_are_refused():
    with precision(4000), pytest.raises(UndecidedError, match="too long"):
        Quadrature(95, Fraction(5))


@pytest.mark.parametrize(
    "corners",
    [
        [Source("0.3", 0, 1), Source("0.5", 0, 2)],
        [Source(x, y, -1) for x in ("-0.1", "0.2") for y in ("-0.1", "0.3")],
        [Source(rho="0.4", phi=1, q=-3), Source(rho="0.6", phi=1, q=-2)],
        [Source(rho="0.5", phi=1, q=1), Source(rho="0.5", phi="1.1", q=1)],
        [Source(rho=rho, phi_deg=phi, q=1) for rho in ("0.5", "0.51") for phi in (350, 370)],
        [Source("0.01", 0, 1)],
    ],
)
def test_a_spread_holds_its_extreme_members_and_little_more(corners):
    within, share = Fraction(1, 50), Fraction(1, 10)
    bounds = bound_source(corners, within, share)

    def point(position):
        return complex(position.re, position.im) * complex(
            mp.expj(math.tau * position.turn + position.radians)
        )

    moves = [within * complex(mp.expjpi(k / 32)) for k in range(64)]
    members = [
        point(corner.position) + move * size for corner in corners for move in moves for size in (0.5, 1)
    ]
    farthest = max(abs(member - point(bounds.centre)) for member in members)
    assert farthest - 1e-12 <= bounds.reach <= 1.1 * farthest
    assert all(
        bounds.square.lower - 1e-12 <= abs(member) ** 2 <= bounds.square.upper + 1e-12 for member in members
    )
    strengths = [corner.q * (1 + sign * share) for corner in corners for sign in (-1, 1)]
    assert bounds.strength == Interval(min(strengths), max(strengths))
