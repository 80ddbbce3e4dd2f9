"""Halving the strengths proves larger sets, and hides no failure."""

from fractions import Fraction
from itertools import product

import pytest

import verifier
from verifier import Source
from verifier.arithmetic.balls import lower
from verifier.sets.taylor.cover import ContourCover
from verifier.sets.taylor.source_bounds import bound_source

RADIUS, ZERO = Fraction(1, 10), Fraction(0)
PAIR = [("0.42", "-0.17", Fraction(1)), ("-0.25", "0.5", Fraction("-0.9"))]


def spreads(share, within=ZERO, sign=1):
    return [bound_source([Source(x, y, sign * q)], within, Fraction(share)) for x, y, q in PAIR]


def test_the_bounds_hold_at_every_corner():
    assert ContourCover(3, RADIUS).cover(spreads("0.04"), RADIUS, 0.98) is None
    bounds = ContourCover(3, RADIUS).cover(spreads("0.04"), RADIUS, 0.98, cuts=200)
    least = []
    for factors in product((Fraction("0.96"), Fraction("1.04")), repeat=2):
        member = [(x, y, q * factor) for (x, y, q), factor in zip(PAIR, factors, strict=True)]
        least.append(
            [order.margin.upper for order in verifier.certify(member, radius=RADIUS, max_order=3).orders]
        )
    for m, (bound, margins) in enumerate(zip(bounds, zip(*least, strict=True), strict=True), 1):
        assert 0 < lower(bound) * RADIUS ** max(m - 2, 0) < min(margins)


@pytest.mark.slow
@pytest.mark.parametrize("sign", [1, -1])
def test_a_corner_where_the_strengths_cancel_is_never_covered(sign):
    assert ContourCover(3, RADIUS).cover(spreads("1/19", sign=sign), RADIUS, 0.98, cuts=10**6) is None


def test_a_set_that_shrinks_is_still_covered():
    sizes = iter([spreads("0.001")])
    bounds = ContourCover(3, RADIUS).cover(spreads("0.2"), RADIUS, 0.98, lambda spectral_radius: next(sizes))
    assert list(map(lower, bounds)) == list(
        map(lower, ContourCover(3, RADIUS).cover(spreads("0.001"), RADIUS, 0.98))
    )


@pytest.mark.slow
def test_the_command_proves_strengths_that_one_model_cannot():
    result = verifier.certify(PAIR, strength_within="0.04", max_order=3)
    assert result.proved
    assert verifier.check(result).proved
