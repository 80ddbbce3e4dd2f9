"""The quick proof of a least ratio: true wherever floats send it, and as narrow as the subdivision."""

import math
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, acb_poly, arb, fmpz
from hypothesis import example, given
from hypothesis import strategies as st

from verifier.arithmetic.balls import ball, precision
from verifier.counts.circle import least_ratio
from verifier.counts.single_minimum import least_ratio_at_single_minimum, positive_on_circle
from verifier.determinants.models import PolynomialModel

CIRCLE = np.exp(2j * np.pi * np.arange(4000) / 4000)


def model(*terms):
    return PolynomialModel(
        [fmpz(int(t.real)) for t in terms], [fmpz(int(t.imag)) for t in terms], fmpz(0), arb(1), 0
    )


def gaussian(size):
    return st.builds(complex, st.integers(-size, size), st.integers(-size, size))


BOTTOM = model(10**6, 25_000, 156)


@given(gaussian(10**5), gaussian(10**4), gaussian(10**3))
def test_it_agrees_with_the_subdivision(first, second, third):
    top = model(10**6, first, second, third)
    with precision(64):
        found = least_ratio_at_single_minimum(top, BOTTOM)
        low, high = least_ratio(top, BOTTOM, Fraction(1, 100))
        assert found is None or (found * found).overlaps(ball(low).union(ball(high)))
        assert found is None or found.rad() < 7e-8 * found


@pytest.mark.parametrize("top", [model(10**6), model(10**6, 8e5j), model(3e6j, -9e4 + 7e4j, 900, 8j)])
@pytest.mark.parametrize("bottom", [model(5), BOTTOM])
def test_a_plain_dip_is_settled(top, bottom):
    with precision(64):
        assert least_ratio_at_single_minimum(top, bottom) is not None


@pytest.mark.parametrize("angle", [0.0, 2e-4, 0.01, 1.0, math.pi, math.nan, math.inf, 1e300, None, "left"])
def test_a_wrong_place_proves_nothing_wrong(angle, monkeypatch):
    monkeypatch.setattr("verifier.counts.single_minimum.approx_lowest_angle", lambda *_: angle)
    with precision(64):
        found = least_ratio_at_single_minimum(model(4, -1), model(1))
    assert found.contains(3) if angle in (0.0, 2e-4) else found is None


@example([1.1, 1, 0.3], 0)  # the highest point
@example([0.02, -1, 1], 0)  # the first harmonic dips here, and the second does not
@example([0.04, -0.1, 0.1], 0)
@example([0.9, -1], 0.5)  # on a slope
@example([-3, 1], 0)
@given(st.lists(st.complex_numbers(max_magnitude=2), min_size=1, max_size=4), st.floats(0, 7))
def test_a_polynomial_called_positive_is_positive(terms, angle):
    with precision(64):
        claimed = positive_on_circle(acb_poly([acb(term) for term in terms]), acb(0, angle).exp())
    assert not claimed or np.polyval(terms[::-1], CIRCLE).real.min() > -1e-12


def test_the_curvature_of_the_higher_terms_counts():
    """At z = 1 the slope is zero and Re C′ < 0, but the point is a local maximum."""
    with precision(64):
        assert not positive_on_circle(acb_poly([2.01, -3, 1]), acb(1))
        assert positive_on_circle(acb_poly([2.91, -3, 0.1]), acb(1))
