"""Numbers mean what was typed, within the limits, and round in the stated direction."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

from verifier import InputError, Interval
from verifier.arithmetic.balls import ball, enclose, lower, precision, upper
from verifier.arithmetic.numbers import (
    brief,
    exact,
    positive,
    round_down,
    round_nearest,
    round_up,
    text,
    whole,
)

decimals = st.builds(
    lambda digits, power: digits * Fraction(10) ** power,
    st.integers(-(10**40), 10**40),
    st.integers(-900, 900),
)
values = decimals | st.fractions()


@pytest.mark.parametrize(
    "typed",
    [0.1, "0.1", "1/10", " 2 / 20 ", ".1", "+1E-1", Fraction(1, 10), Decimal("0.10"), np.float32(0.1)],
    ids=repr,
)
def test_every_spelling_of_a_tenth_is_the_same(typed):
    assert exact(typed, "x") == Fraction(1, 10)


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("−0.5", Fraction(-1, 2)),
        (np.int64(3), 3),
        ("1e1000", 10**1000),
        ("1e-1000", Fraction(1, 10**1000)),
        ("0." + "3" * 1000, Fraction(10**1000 // 3, 10**1000)),
    ],
    ids=["minus", "numpy", "largest", "smallest", "longest"],
)
def test_numbers_at_the_limits_are_exact(typed, value):
    assert exact(typed, "x") == value


REFUSED = {
    "not a number": [True, None, 1j, [1], b"1"],
    "not a finite number": [
        float("nan"),
        float("inf"),
        Decimal("NaN"),
        "",
        "1,5",
        "1_0",
        "0x10",
        "٣",
        "1/-2",
    ],
    "divides by zero": ["1/0"],
    "more than 1,000 digits": ["1" * 1001, "1/" + "7" * 1001, 10**1001 + 1, 1 << 10**6, "1" * 10**6],
    "exponent beyond": ["1e1001", "1e-1001", "10e1000", "0e99999999999999999999", 10**1001],
}


@pytest.mark.parametrize("reason", REFUSED)
def test_refusals_name_the_field_and_stay_short(reason):
    for typed in REFUSED[reason]:
        with pytest.raises(InputError, match=f"^strength: .*{reason}") as caught:
            exact(typed, "strength")
        assert len(str(caught.value)) < 150


@given(values)
def test_text_reads_back(value):
    assert Fraction(text(value)) == exact(text(value), "x") == value


@pytest.mark.parametrize("bottom", [2**3321, 5**1430, 10**1000 - 1], ids=["twos", "fives", "nines"])
def test_the_longest_fractions_read_back(bottom):
    value = exact(f"1/{bottom}", "x")
    assert exact(text(value), "x") == exact(value, "x") == Fraction(1, bottom)


@pytest.mark.parametrize("spelled", ["0", "100", "-0.35", "0.0001", "1e-5", "1.5e16", "1/3", "-22/7"])
def test_text_is_the_familiar_spelling(spelled):
    assert text(Fraction(spelled)) == spelled


@given(values, st.integers(1, 20))
def test_rounding_is_outward_and_tight(value, digits):
    below, above = round_down(value, digits), round_up(value, digits)
    assert below <= value <= above
    assert above - below <= abs(value) / 10 ** (digits - 1)
    assert abs(round_nearest(value, digits) - value) == min(value - below, above - value)


@pytest.mark.parametrize("power", [-900, 0, 15, 900])
def test_rounding_beside_a_power_of_ten(power):
    unit = Fraction(10) ** power
    assert round_down(unit * (1 - Fraction(1, 10**40)), 3) == unit * Fraction("0.999")
    assert round_up(unit * (1 + Fraction(1, 10**40)), 3) == unit * Fraction("1.01")
    assert round_down(unit, 3) == round_up(unit, 3) == unit


def test_brief_marks_what_it_rounds():
    assert brief(Fraction(1, 3)) == "1/3"
    assert brief(Fraction("0." + "6" * 60)) == "≈0.666667"


def test_positive_and_whole():
    assert positive("1e-1000", "noise") == Fraction(1, 10**1000)
    assert whole("8.0", "count", 1, 8) == 8
    with pytest.raises(InputError, match="noise: 0 is not positive"):
        positive(0, "noise")
    for wrong in (0, 9, 2.5):
        with pytest.raises(InputError, match="whole number from 1 to 8"):
            whole(wrong, "count", 1, 8)


def test_an_interval_rounds_outward():
    interval = Interval(Fraction(-1, 3), Fraction(2, 3)).rounded(2)
    assert interval.to_dict() == {"lower": "-0.34", "upper": "0.67"}
    assert Fraction("0.67") in interval
    assert 0.68 not in interval


@pytest.mark.parametrize("exponent", [-99_000, -1001, -999, 0, 1001, 99_000])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_ball_of_any_size_is_enclosed_tightly(exponent, sign):
    value = sign * Fraction(10) ** exponent / 3
    with precision(64):
        enclosure = enclose(ball(value), 6)
    assert value in enclosure
    assert enclosure.width == Fraction(10) ** (exponent - 6)


def test_the_ends_of_a_ball_include_its_radius():
    wide = arb(1, 0.25)
    assert 0.7499 < lower(wide) <= 0.75
    assert 1.25 <= upper(wide) < 1.2501


@pytest.mark.parametrize("power", [-400, -23, -1, 0, 15, 22, 400])
def test_rounding_finds_the_decade_just_beside_a_power_of_ten(power):
    scale, nudge = Fraction(10) ** power, Fraction(1, 10**30)
    assert round_down(scale * (1 - nudge), 3) == scale * Fraction("0.999")
    assert round_up(scale * (1 + nudge), 3) == scale * Fraction("1.01")
    assert round_down(scale, 3) == round_up(scale, 3) == scale


def test_an_interval_takes_the_formats_of_a_float_and_of_text():
    interval = Interval(Fraction(1), Fraction(2))
    assert f"{interval:.2f} {interval} {interval:>7}" == "1.50 [1, 2]  [1, 2]"
