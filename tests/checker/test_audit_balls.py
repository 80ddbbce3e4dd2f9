"""The ball polynomials of the checker hold the exact result, and are not much wider than they must be."""

from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from verifier.checker.arithmetic import Clock, enclose
from verifier.checker.audit.balls import Ball, Balls
from verifier.checker.audit.parameter import _arctan
from verifier.checker.audit.roots import _sign, _sign_changes

RING = Balls(12, Clock(None))
PARTS = st.integers(-(10**6), 10**6)
BALLS = st.builds(
    Ball,
    st.lists(st.tuples(PARTS, PARTS), min_size=1, max_size=4),
    st.sampled_from([0, 10**5]),
    st.integers(-9, 9),
)


def member(ball):
    """A polynomial on the edge of the ball, as pairs of fractions."""
    (re, im), *rest = ball.terms
    return [
        (ball.value(a), ball.value(b)) for a, b in [(re + (ball.error if re > 0 else -ball.error), im), *rest]
    ]


def distance(ball, exact):
    terms = [*ball.terms, *[(0, 0)] * (len(exact) - len(ball.terms))]
    return sum(abs(ball.value(x) - y) for pair in zip(terms, exact) for x, y in zip(*pair))  # noqa: B905


@given(st.lists(st.tuples(BALLS, BALLS), min_size=1, max_size=3))
def test_a_sum_of_products_is_enclosed(pairs):
    exact = [[0, 0] for _ in range(7)]
    for f, g in pairs:
        for j, (a, b) in enumerate(member(f)):
            for k, (c, d) in enumerate(member(g), j):
                exact[k] = [exact[k][0] + a * c - b * d, exact[k][1] + a * d + b * c]
    result = RING.dot(*zip(*pairs, strict=True))
    assert distance(result, exact) <= result.value(result.error)
    assert result.error <= 100 or any(f.error or g.error for f, g in pairs)


@pytest.mark.parametrize("order", [1, -1])
def test_the_error_of_each_factor_counts(order):
    pair = [Ball([(1000, 0)], 500, 0), Ball([(1000, 0)], 0, 0)][::order]
    result = RING.dot(pair[:1], pair[1:])
    assert 500_000 <= result.value(result.error) < 510_000


@given(st.fractions(), st.fractions())
def test_numbers_are_enclosed(x, y):
    number, point = RING.number(x), RING.from_interval(RING.iv.mpc(enclose(RING.iv, x), enclose(RING.iv, y)))
    assert distance(number, [(x, 0)]) <= number.value(number.error) <= abs(x) / 2**10
    assert distance(point, [(x, y)]) <= point.value(point.error) <= (abs(x) + abs(y)) / 2**7


@pytest.mark.parametrize("error", [0, 1, 300])
def test_a_reciprocal_is_enclosed(error):
    result = RING.reciprocal(Ball([(1000, 0)], error, 3))
    worst = distance(result, [(Fraction(1, 8 * (1000 - error)), 0)])
    assert worst <= result.value(result.error) <= worst + result.value(3)
    assert RING.reciprocal(Ball([(1000, 0)], 1000, 3)) is None


def test_a_wrong_proposal_for_an_angle_only_widens_it(monkeypatch):
    iv = RING.iv
    assert 0 in (error := _arctan(iv.one) - iv.pi / 4)
    assert error.delta < 2**-60
    for proposal in (0.7, -1.5, 0.78 + 2 * 3.1416):
        monkeypatch.setattr(iv, "atan2", lambda y, x, proposal=proposal: iv.mpf(proposal))
        assert 0 in _arctan(iv.one) - iv.pi / 4


def test_signs_allow_for_the_errors_of_the_coefficients():
    """The root of 10·x − 9 may be anywhere from 0.8 to 1."""
    line, clock = [(-9, 1), (10, 0)], Clock(None)
    assert [_sign(line, Fraction(k, 100)) for k in (79, 85, 95, 101)] == [-1, 0, 0, 1]
    assert [_sign_changes(line, Fraction(0), Fraction(k, 100), clock) for k in (79, 85, 101)] == [0, None, 1]
