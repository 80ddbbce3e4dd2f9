"""Products of polynomials against Python's integers, on the inputs that FLINT 3.6 gets wrong."""

import math
from fractions import Fraction

import flint
import flint_guard
import pytest
from flint import acb, acb_poly, arb, arb_poly, fmpq, fmpq_poly, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

from verifier.arithmetic import products
from verifier.arithmetic.balls import ball, precision
from verifier.arithmetic.products import compose, divide, from_roots, inverse_modulo, power, product

KINDS = [fmpz_poly, fmpq_poly, arb_poly, acb_poly]
# The product of two rows of this length, with terms of so many bits, exactly fills FLINT's transform.
TRAPS = [(8, 286, 286), (16, 318, 317), (32, 317, 317), (32, 445, 445), (64, 317, 316)]

integers = st.lists(st.integers(-(2**90), 2**90), max_size=20)


def convolution(a, b):
    total = [0] * (len(a) + len(b))
    for i, x in enumerate(a):
        for j, y in enumerate(b):
            total[i + j] += x * y
    return total


def holds(polynomial, terms):
    """Equality, which for balls means that they are right and exact."""
    return len(polynomial) <= len(terms) and all(polynomial[k] == term for k, term in enumerate(terms))


def rows(length, left_bits, right_bits):
    return [2**left_bits - 1] * length, [1 - 2**right_bits] * length


@pytest.mark.skipif(flint.__FLINT_VERSION__ != "3.6.0", reason="the fault is fixed after this version")
def test_the_traps_catch_flint_itself_and_its_errors_are_all_positive():
    for kind in KINDS:
        with precision(1100):
            wrong = [
                t for t in TRAPS if not holds(kind(rows(*t)[0]) * kind(rows(*t)[1]), convolution(*rows(*t)))
            ]
        assert wrong, kind
    for a, b in (rows(*trap) for trap in TRAPS):
        errors = (fmpz_poly(a) * fmpz_poly(b) - fmpz_poly(convolution(a, b))).coeffs()
        assert all(error == 0 or (error > 0 and int(error - 1).bit_count() == 1) for error in errors)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("trap", TRAPS, ids=str)
def test_a_product_is_right_on_the_traps(kind, trap):
    a, b = rows(*trap)
    with precision(1100):
        assert holds(product(kind(a), kind(b)), convolution(a, b))
        assert holds(product(kind(b + b[:3]), kind(a)), convolution(b + b[:3], a))


def test_a_rational_product_is_right_on_the_traps():
    a, b = rows(*TRAPS[0])
    assert product(fmpq_poly(a, 2**5), fmpq_poly(b, 2**9)) == fmpq_poly(convolution(a, b), 2**14)


@pytest.mark.parametrize("kind", KINDS)
@given(integers, integers)
def test_products_powers_and_compositions_are_those_of_integers(kind, a, b):
    with precision(2000):
        assert holds(product(kind(a), kind(b)), convolution(a, b))
        assert holds(power(kind(a), 3), convolution(a, convolution(a, a)))
        assert holds(power(kind(a), 0), [1])
        for inner in (b[:3], [1, 2], [-1, 2], [0, -1], [5, 1]):
            total = []
            for term in reversed(a):
                total = convolution(total, inner) or [0]
                total[0] += term
            assert holds(compose(kind(a), kind(inner)), total)


@pytest.mark.parametrize("shift", [1, -1])
def test_a_long_shift_of_terms_just_below_a_power_of_two_is_right(shift):
    for bits in range(300, 364, 7):
        poly = fmpz_poly([1 - 2**bits] * 512)
        assert compose(poly, fmpz_poly([shift, 1]))(3) == poly(3 + shift)


def test_a_polynomial_from_its_roots():
    assert holds(from_roots([acb(1)] * 9), [math.comb(9, k) * (-1) ** (9 - k) for k in range(10)])
    assert holds(from_roots([acb(0, 1), acb(2)]), [acb(0, 2), acb(-2, -1), 1])


@given(integers, integers.filter(any), integers)
def test_division_mends_any_quotient_that_flint_proposes(a, b, error):
    class Faulty(fmpq_poly):
        def __floordiv__(self, other):
            return fmpq_poly(a) // other + fmpq_poly(error)

    for dividend in (fmpq_poly(a), Faulty(a)):
        assert divide(dividend, fmpq_poly(b)) == divmod(fmpq_poly(a), fmpq_poly(b))


def test_an_inverse_is_returned_only_if_it_is_one():
    modulus = fmpq_poly([1, 0, 1])
    assert inverse_modulo(fmpq_poly([1, 2]), modulus) == fmpq_poly([fmpq(1, 5), fmpq(-2, 5)])
    assert inverse_modulo(modulus * fmpq_poly([3, 1]), modulus) is None


@pytest.mark.parametrize("length", [1, 2, 7, 33])
def test_a_quotient_of_series_is_true_and_tight(length):
    top, bottom = ([Fraction(1, math.factorial(k + n)) for k in range(40)] for n in (0, 2))
    exact = []
    for k in range(length):
        exact.append((top[k] - sum(q * bottom[k - j] for j, q in enumerate(exact))) / bottom[0])
    with precision(200):
        found = products.series_quotient(*(arb_poly(list(map(ball, row))) for row in (top, bottom)), length)
    with precision(400):
        assert all(
            b.contains(ball(q)) and b.rad() < arb(2) ** -190 for b, q in zip(found, exact, strict=True)
        )


@pytest.mark.parametrize(
    ("code", "refused"),
    [
        *((code, True) for code in ("p * p", "p *= p", "p**2", "p(p)", "p % p", "divmod(p, p)", "p.gcd(p)")),
        *((code, True) for code in ("acb_poly.from_roots([1])", "acb_poly(p) * p", "p * acb_poly(p)")),
        *((code, False) for code in ("p * 2", "3 * p", "p(2)", "p / 2", "p + p", "p.left_shift(1)")),
    ],
)
def test_the_guard_sees_a_product_in_any_other_module(code, refused):
    exec(code, {"__name__": "verifier.elsewhere", "p": fmpq_poly([1, 2]), "acb_poly": acb_poly})
    found, flint_guard.offences[:] = list(flint_guard.offences), []
    assert bool(found) == refused
