from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import inside, moment, mp, real
from strategies import triples
from support import EXAMPLES, run

import verifier
from verifier import Configuration, moments
from verifier.arithmetic.complex_numbers import exact_complex

FIVE = verifier.load(EXAMPLES / "five.toml")
POLE = Fraction(mp.nstr(mp.besseljzero(0, 1) ** 2, 40))


def assert_true_and_narrow(configuration, at, count, digits):
    result = moments(configuration, at, count, digits)
    assert result.verdict == "proved"
    for n, box in enumerate(result.moments):
        truth = mp.mpc(moment(configuration.sources, n, mp.mpc(*map(real, result.at))))
        for part, side in ((truth.real, box.re), (truth.imag, box.im)):
            assert inside(part, side) or abs(part - real(side.midpoint)) < 1e-100 * max(1, abs(truth))
            assert real(side.width) <= abs(truth) / 10**digits


@pytest.mark.parametrize("at", [0, "-0.1", "-30", "-1e6", "1e5", "3-4000i", "1e-200j", -POLE])
def test_moments_contain_the_bessel_formula_anywhere(at):
    assert_true_and_narrow(FIVE, at, 4, 50)


@given(triples(3), st.integers(-500, 500), st.integers(-500, 500), st.integers(1, 40))
def test_moments_of_random_configurations(sources, re, im, digits):
    assert_true_and_narrow(Configuration(sources), (Fraction(re, 7), Fraction(im, 7)), 3, digits)


@pytest.mark.parametrize(("name", "at", "n"), [("dipole", 0, 0), ("triangle", "2+i", 1), ("centre", -3, 2)])
def test_exact_zeros_are_exact(name, at, n):
    document = run("moments", EXAMPLES / f"{name}.toml", f"--at={at}", "--count", 3, "--json").json
    assert document["verdict"] == "proved"
    assert document["moments"][n] == {part: {"lower": "0", "upper": "0"} for part in ("re", "im")}


def test_a_moment_too_small_to_write_is_bounded_and_undecided():
    result = moments(FIVE, "1e30", 1)
    assert result.exit_code == 3
    assert result.moments[0].re.lower < 0 < result.moments[0].re.upper < Fraction(1, 10**1000)


@pytest.mark.parametrize(
    ("typed", "parts"),
    [
        ("-0.1+0.25i", ("-0.1", "0.25")),
        ("(1e-3 − 2E+2j)", ("0.001", "-200")),
        ("1/3-i", ("1/3", "-1")),
        ("j", ("0", "1")),
        ("2*I + 1", ("1", "2")),
        (0.1 - 0.3j, ("0.1", "-0.3")),
        ((0.1, "1/7"), ("0.1", "1/7")),
    ],
)
def test_complex_numbers_are_read_as_typed(typed, parts):
    assert exact_complex(typed, "at") == tuple(map(Fraction, parts))


@pytest.mark.parametrize("typed", ["", "1+", "i+2i", "1 2", "0,5", "nan", "infj", "1e9999i", True, None])
def test_what_is_not_a_complex_number_is_refused(typed):
    with pytest.raises(verifier.InputError, match="at"):
        exact_complex(typed, "at")
