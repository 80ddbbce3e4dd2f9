"""The checker's intervals hold the exact value, also where mpmath's own miss it."""

import operator
from fractions import Fraction

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from mpmath.libmp import to_rational

from verifier.checker.intervals import intervals

BITS = 200
# A·B lies just below 1, and SMALL² carries it over. mpmath 1.3.0 and 1.4.1 give 1 as an upper bound.
A, B = Fraction(2**150 - 1, 2**150), Fraction(2**150 + 1, 2**150)
SMALL = Fraction(2**199 + 1, 2**320)
DYADIC = st.builds(
    lambda sign, length, low, shift: sign * Fraction(2**length + low, 2 ** (length + shift)),
    st.sampled_from([1, -1]),
    st.sampled_from([110, 150, 199]),
    st.integers(-3, 3),
    st.sampled_from([0, 105, 121, 210]),
)


def point(value, bits=BITS):
    return intervals(bits).mpf(value.numerator) / value.denominator


def assert_encloses(interval, value):
    low, high = (Fraction(*to_rational(end)) for end in interval._mpi_)
    assert low <= value <= high


@given(DYADIC, DYADIC, DYADIC, DYADIC)
@example(A, SMALL, B, -SMALL)
@example(A, SMALL, B, SMALL)
@settings(max_examples=60, derandomize=True, deadline=None)
def test_complex_products_quotients_and_moduli(a, b, c, d):
    iv = intervals(BITS)
    x, y = iv.mpc(point(a), point(b)), iv.mpc(point(c), point(d))
    assert_encloses((x * y).real, a * c - b * d)
    assert_encloses((x * y).imag, a * d + b * c)
    assert_encloses((x / y).real, (a * c + b * d) / (c * c + d * d))
    assert_encloses((x / y).imag, (b * c - a * d) / (c * c + d * d))
    low, high = (Fraction(*to_rational(end)) for end in abs(x)._mpi_)
    assert low**2 <= a * a + b * b <= high**2
    assert high - low < low / 2 ** (BITS - 4)


@pytest.mark.parametrize(("operation", "sign"), [(operator.add, 1), (operator.sub, -1)])
def test_a_sum_with_an_operand_from_a_higher_precision(operation, sign):
    iv, small = intervals(BITS), sign * SMALL**2
    long, other = iv.convert(point(A * B, 500)), iv.convert(point(small, 500))
    assert_encloses(operation(long, other), operation(A * B, small))
    assert_encloses(operation(iv.mpc(0, long), iv.mpc(0, other)).imag, operation(A * B, small))


def test_a_complex_power_is_refused():
    with pytest.raises(TypeError):
        intervals(BITS).mpc(1, 1) ** 3
