"""Numbers of other libraries keep their value on the way in, or are refused."""

import enum
import numbers
from decimal import Decimal, localcontext
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from flint import acb, arb, fmpq, fmpz
from hypothesis import given
from hypothesis import strategies as st

from verifier import ComplexInterval, InputError, Interval
from verifier.arithmetic.balls import precision
from verifier.arithmetic.complex_numbers import exact_complex
from verifier.arithmetic.measured import measured, measured_complex
from verifier.arithmetic.numbers import exact

THIRD = Fraction(1, 3)
LONG = Fraction(2**200 // 3, 2**200)


def with_bits(value):
    """A dyadic number in each binary type, built at a precision that is then left."""
    top, power = value.numerator, 1 - value.denominator.bit_length()
    with mpmath.workprec(400), precision(400):
        number = mpmath.ldexp(top, power)
        return [number, sympy.Float(number, precision=400), mpmath.iv.mpf(number), arb((top, power))]


def misprinted(kind):
    return type("Misprinted", (kind,), dict.fromkeys(("__str__", "__repr__"), lambda _: "7"))


@given(st.integers(-(2**300), 2**300), st.integers(0, 600))
def test_binary_numbers_keep_every_bit_at_any_precision(top, power):
    value = Fraction(top, 2**power)
    typed = with_bits(value)
    with mpmath.workprec(10), precision(10):
        assert [exact(number, "x") for number in typed] == [value] * 4


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        (fmpq(-1, 3), -THIRD),
        (fmpz(10) ** 30, 10**30),
        (sympy.Rational(1, 3), THIRD),
        (sympy.Integer(-4), -4),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (np.int8(-128), -128),
        (np.float16(0.1), Fraction("0.1")),
        (np.longdouble("0.1"), Fraction("0.1")),
        (np.array(0.1, np.float32), Fraction("0.1")),
        (np.ma.array(0.25, mask=False), Fraction("0.25")),
        (np.str_("1/3"), THIRD),
        (enum.IntEnum("Level", "low high").high, 2),
        (misprinted(float)(0.1), Fraction("0.1")),
        (misprinted(int)(3), 3),
        (misprinted(str)("0.1"), Fraction("0.1")),
        (misprinted(Decimal)("0.1"), Fraction("0.1")),
        (misprinted(Fraction)(1, 3), THIRD),
    ],
    ids=lambda value: type(value).__name__,
)
def test_each_type_has_its_value(typed, value):
    assert exact(typed, "x") == value


def test_print_options_change_nothing():
    with np.printoptions(legacy="1.13", precision=2), localcontext(prec=2):
        assert exact(np.float64(1 / 3), "x") == Fraction("0.3333333333333333")
        assert exact(np.float32(1 / 3), "x") == Fraction("0.33333334")
        assert exact(Decimal("0.12345"), "x") == Fraction("0.12345")


@numbers.Real.register
class Unknown:
    def __str__(self):
        return "0.5"


NEVER = [
    mpmath.pi,
    mpmath.inf,
    mpmath.nan,
    mpmath.mpf(2) ** 10**12,
    mpmath.iv.mpf([0, "inf"]),
    sympy.Symbol("a"),
    sympy.oo,
    sympy.nan,
    sympy.true,
    arb("nan"),
    np.True_,
    np.float32("inf"),
    np.timedelta64(3, "ms"),
    np.array([0.5]),
    np.ma.masked,
    np.ma.array(0.5, mask=True),
    pd.NA,
    Unknown(),
]
NOT_ONE_REAL = [sympy.sqrt(2), sympy.pi, sympy.I, mpmath.mpc(1, 1), mpmath.iv.pi, arb(1, 1e-30), acb(1, 1)]


@pytest.mark.parametrize("typed", NEVER + NOT_ONE_REAL, ids=lambda value: type(value).__name__)
def test_what_is_not_one_rational_number_is_refused(typed):
    with pytest.raises(InputError, match=r"^x: "):
        exact(typed, "x")


@pytest.mark.parametrize("typed", NEVER, ids=lambda value: type(value).__name__)
def test_what_cannot_be_enclosed_is_no_measurement(typed):
    with pytest.raises(InputError, match=r"^x: "):
        measured_complex(typed, "x")


def test_complex_numbers_keep_both_parts():
    number, real, _, ball = with_bits(LONG)
    with mpmath.workprec(400):
        pairs = [mpmath.mpc(number, 2), real + 2 * sympy.I, acb(ball, 2), (number, 2)]
    assert [exact_complex(pair, "at") for pair in pairs] == [(LONG, 2)] * 4
    assert exact_complex(1 / (2 + sympy.I), "at") == (Fraction(2, 5), Fraction(-1, 5))
    assert exact_complex(np.array(0.1 - 0.2j, np.complex64), "at") == (Fraction("0.1"), Fraction("-0.2"))
    with pytest.raises(InputError, match="not a rational number"):
        exact_complex(0.1 * sympy.exp(sympy.I), "at")


@pytest.mark.parametrize("kind", [float, np.float16, np.float32, np.longdouble, mpmath.mpf, sympy.Float])
def test_a_measured_float_covers_both_readings_and_no_more(kind):
    binary = Fraction(*kind("0.1").as_integer_ratio()) if kind.__module__ == "numpy" else Fraction(0.1)
    assert measured(kind("0.1"), "x") == Interval(*sorted([binary, Fraction("0.1")]))
    assert measured(kind("0.25"), "x").width == 0


def test_a_long_float_covers_the_decimal_that_it_was_made_from():
    with mpmath.workdps(50):
        tenth, third = mpmath.mpf("0.1"), mpmath.mpf(1) / 3
    assert Fraction("0.1") in measured(tenth, "x")
    assert max(measured(tenth, "x").width, measured(third, "x").width) < 1e-50


def test_measured_intervals_keep_their_ends():
    assert measured(mpmath.iv.mpf([-1, 2]), "x") == Interval(-1, 2)
    assert measured(Interval(0.1, 0.3), "x") == Interval(Fraction("0.1"), Fraction("0.3"))
    assert measured_complex(mpmath.iv.mpc([1, 2], 3), "x") == ComplexInterval(Interval(1, 2), Interval(3, 3))
    wide = measured(arb(1, 0.25), "x")
    assert 0.7499 < wide.lower <= 0.75
    assert 1.25 <= wide.upper < 1.2501


@pytest.mark.parametrize(
    "formula",
    [
        "-1/(6*pi)",
        "exp(2*pi*I/7)/3",
        "(-2)**(1/3) + E",
        "log(-3)*cos(1) + sin(2)*tan(3)",
        "(1 + sqrt(2)*I)**5",
    ],
)
def test_a_formula_is_enclosed_tightly(formula):
    value = sympy.sympify(formula)
    box = measured_complex(value, "x")
    for side, part in zip((box.re, box.im), value.evalf(250).as_real_imag(), strict=True):
        assert part in side
        assert side.width < 1e-140


def test_a_float_inside_a_formula_covers_both_readings():
    side = measured_complex(0.1 * sympy.I, "x").im
    assert Fraction("0.1") in side
    assert Fraction(0.1) in side


def test_an_interval_compares_exactly_and_converts_to_its_midpoint():
    above = Interval(LONG + Fraction(1, 2**300), Fraction(1))
    for number in with_bits(LONG):
        assert number in Interval(LONG, LONG)
        assert number not in above
    assert float("nan") not in above
    assert arb(1, 0.5) not in above
    side = Interval(Fraction(1), Fraction(2))
    assert (float(side), complex(side)) == (1.5, 1.5)
    assert complex(ComplexInterval(side, Interval(-3, -3))) == 1.5 - 3j
