"""Restricting a Chebyshev model, and its winding number."""

from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from flint import fmpz
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import mp

from sets.chebyshev.values import value
from verifier.sets.chebyshev import winding
from verifier.sets.chebyshev.model import ChebyshevModel
from verifier.sets.chebyshev.winding import Winding


def model(rows, error=0, scale=1):
    """rows[l][j] is the coefficient of z^l·T_j(t)."""
    values = np.array(rows, dtype=complex)
    parts = np.frompyfunc(lambda x: fmpz(int(x * scale)), 1, 1)(np.array([values.real, values.imag]))
    return ChebyshevModel(parts, fmpz(int(error * scale)), 0)


def bound(found):
    return int(found.error) * mp.mpf(2) ** found.exponent


def test_dropped_terms_and_dropped_bits_join_the_error():
    exact = [[2**60 + 2**21, 2**55 + 2**21, 2**39], [2**37, 0, 0]]
    small = model(exact)
    assert small.coefficients.shape == (2, 1, 2)
    assert 0.999 < (sum(map(sum, exact)) - value(small, 1, [1]).real) / bound(small) <= 1
    rounded = model([[2**60 + 2**21]], error=2**45)
    assert 2**45 < 2**60 + 2**21 + 2**45 - value(rounded, 1, [1]).real <= bound(rounded)


def test_a_restriction_is_the_same_function_up_to_its_rounding():
    whole = model([[1001, -703j, 505, 307], [99j, 77, -55, 33]])
    part, smaller = whole.restricted(0, Fraction(-1, 3), Fraction(3, 5)), whole.on_circle(Fraction(2, 7))
    assert 0 < abs(value(part, 1j, [1]) - value(whole, 1j, ["3/5"])) <= bound(part) <= 32
    assert 0 < abs(value(part, 1, [-1]) - value(whole, 1, ["-1/3"])) <= bound(part)
    assert 0 < abs(value(smaller, 1, [1]) - value(whole, mp.mpf(2) / 7, [1])) <= bound(smaller) <= 16


numbers = st.complex_numbers(max_magnitude=1)


@settings(max_examples=40)
@given(st.lists(numbers, min_size=2, max_size=4), numbers, st.floats(0, 0.1))
def test_a_winding_number_that_is_proved_counts_the_roots(centre, slope, error):
    rows = [[c, slope / 10 * (k == 0)] for k, c in enumerate(centre)]
    test = Winding(model(rows, error, 2**40))
    circle = np.exp(2j * np.pi * np.arange(720) / 720)
    for t in (-1, 0, 1):
        polynomial = [c + t * d for c, d in rows][::-1]
        least = np.abs(np.polyval(polynomial, circle)).min() - error
        if test.least is None:
            assert t or least < 0.05 + 0.3 * error + 0.2 * abs(slope)
        else:
            assert 0 < float(test.least) / 2**40 <= least
            assert test.count == round(
                np.angle(np.roll(v := np.polyval(polynomial, circle), -1) / v).sum() / (2 * np.pi)
            )


@pytest.mark.parametrize(("rows", "error"), [([[1, 1.01]], 0), ([[1]], 1.01), ([[0.5, 0.51], [1, 0]], 0)])
def test_a_model_that_allows_a_zero_on_the_circle_is_not_passed(rows, error):
    assert Winding(model(rows, error, 2**40)).least is None


def test_a_dip_between_the_ends_of_an_arc_is_not_missed(monkeypatch):
    """At the eighth roots of unity, 1 + z⁸ is always 2."""
    monkeypatch.setattr(winding, "_MOST_ARCS", 8)
    assert Winding(model([[1], *[[0]] * 7, [1]], scale=2**40)).least is None


def test_terms_below_the_unit_of_the_test_count_against_the_least_modulus():
    coefficients = np.zeros((2, 30, 20), dtype=object)
    coefficients[0] = 2**31 - 1
    coefficients[0, 0, :2] = -(2**59), 7 * 2**56
    rough = SimpleNamespace(coefficients=coefficients, size=np.abs(coefficients).sum(), error=0, exponent=0)
    assert 0 < float(Winding(rough).least) <= -coefficients.sum()


def test_the_rounding_of_the_values_is_bounded():
    coefficients = np.random.default_rng(0).integers(-(2**25), 2**25, (2, 4, 2))
    values, rounding = winding._values(coefficients, 16)
    powers = np.exp(2j * np.pi * np.outer(np.arange(17), np.arange(4)) / 16)
    errors = np.abs(values[0] + 1j * values[1] - powers @ (coefficients[0] + 1j * coefficients[1]))
    assert rounding / 5 < errors.sum(axis=1).max() <= rounding
