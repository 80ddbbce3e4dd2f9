"""Taylor models hold the true value at every point, also when so few bits are kept that each error counts."""

import random
from fractions import Fraction

import mpmath
import pytest

from verifier.checker.arithmetic import Clock
from verifier.checker.elimination import minors
from verifier.checker.rings import combine, determinant, powers
from verifier.checker.taylor import Arithmetic, TooWide, model

mp = mpmath.mp.clone()
mp.dps = 60
# A disc variable, a real one and one on the circle. The first point makes all errors add up.
POINTS = [(mp.one, mp.one, mp.one), (-mp.one, -mp.one, -mp.one), (mp.expj(1), -0.5, mp.expj(2))]


def ring(bits):
    return Arithmetic(bits, Clock(None), 1, 1)


def at(f, point):
    """The polynomial's value, and the error."""
    u, v, z = point
    total = mp.zero
    for _, key, re, im in f.terms:
        total += (
            mp.mpc(re, im)
            * u ** (key & 255)
            * mp.conj(u) ** (key >> 8 & 255)
            * mp.mpf(v) ** (key >> 16 & 255)
            * z ** (key >> 24)
        )
    return total * mp.ldexp(1, f.exponent), mp.ldexp(f.error, f.exponent)


def assert_holds(f, point, truth):
    value, error = at(f, point)
    assert abs(value - truth) <= error


def drawn(seed, spread=200):
    """A polynomial near 1, with no error. For even seeds its terms are positive."""
    draw, keys = random.Random(seed), [1, 256, 1 << 16, 1 << 24, -1 << 24, 2, 257 + (1 << 16)]
    sizes = [max(1, spread >> 2 * k) for k in range(len(keys))]
    terms = [
        (draw.randint(-n, n), draw.randint(-n, n)) if seed % 2 else (draw.randint(1, n), 0) for n in sizes
    ]
    return model({0: (1024, 0), **dict(zip(keys, terms, strict=True))}, 0, -10)


@pytest.mark.parametrize("bits", [4, 9, 60])
@pytest.mark.parametrize("seed", range(4))
def test_sums_of_products(seed, bits):
    arithmetic, f, g = ring(bits), drawn(seed), drawn(seed + 2)
    product = arithmetic.dot([f, arithmetic.number(Fraction(1, 3))], [arithmetic.conjugate(g), g])
    for point in POINTS:
        a, b = at(f, point)[0], at(g, point)[0]
        assert_holds(product, point, a * mp.conj(b) + b / 3)
    assert product.value(product.error) < Fraction(64, 2**bits)


def test_errors_of_both_factors_are_carried():
    wide, exact = model({0: (8, 0)}, 1), model({0: (8, 0)})
    for left, right, truth in [(wide, exact, 72), (exact, wide, 72), (wide, wide, 81)]:
        assert_holds(ring(40).dot([left], [right]), POINTS[0], truth)


def test_each_rounding_is_counted():
    ones = model(dict.fromkeys(range(60), (2**40 - 1, 0)), 0, -40)
    assert_holds(ring(20).dot([ones], [ones]), POINTS[0], (60 * (1 - mp.ldexp(1, -40))) ** 2)
    assert_holds(ring(20).number(Fraction(1, 3)), POINTS[0], mp.one / 3)
    arithmetic = ring(20)
    assert_holds(
        arithmetic.from_interval(arithmetic.iv.mpc(+arithmetic.iv.pi, -1) / 3),
        POINTS[0],
        mp.mpc(mp.pi, -1) / 3,
    )


def test_a_high_power_does_not_turn_into_another_variable():
    arithmetic = ring(20)
    assert_holds(
        powers(arithmetic, arithmetic.one, arithmetic.number(1, 1), 257)[-1], POINTS[2], mp.expj(256)
    )


@pytest.mark.parametrize("bits", [5, 10, 24])
@pytest.mark.parametrize("seed", range(4))
def test_exponential_logarithm_and_inverse(seed, bits):
    arithmetic, f = ring(bits), drawn(seed)
    exponential, (size, logarithm, inverse) = arithmetic.exp(f), arithmetic.factor(f)
    for point in POINTS:
        value = at(f, point)[0]
        assert_holds(exponential, point, mp.exp(value))
        assert_holds(inverse, point, 1 / value)
        centre, error = at(logarithm, point)
        assert abs(mp.log(abs(value) * size.denominator / size.numerator) - centre.real) <= error + 2.0 ** -(
            bits + 20
        )
    assert logarithm.value(logarithm.error) < Fraction(2000, 2**bits)


def test_the_tails_of_the_series_are_kept():
    blurred = model({0: (1024, 0), 2: (-600, 0)}, 16, -10)  # its error stops the series early
    _, logarithm, inverse = ring(30).factor(blurred)
    assert_holds(inverse, POINTS[0], mp.mpf(1024) / 408)
    assert_holds(logarithm, POINTS[0], mp.log(mp.mpf(408) / 1024))
    assert_holds(ring(30).exp(model({0: (8, 0)}, 0, -4)), POINTS[0], mp.exp(0.5))
    assert_holds(ring(30).exp(model({0: (1 << 30, 0)}, 1 << 30, -32)), POINTS[0], mp.exp(0.5))


@pytest.mark.parametrize("terms", [{0: (10, 0), 1: (10, 0)}, {0: (10, 0), 2: (0, 11)}, {1 << 24: (5, 0)}, {}])
def test_a_model_that_may_vanish_has_no_inverse(terms):
    with pytest.raises(TooWide):
        ring(20).factor(model(terms))


@pytest.mark.parametrize("wild", [lambda f: False, lambda f: True])
def test_minors_are_the_same_whichever_pivot_waits(wild):
    arithmetic = ring(14)
    numbers = [[4, 1, -1, 1], [1, 5, 2, 0], [-1, 2, -6, 1], [1, 0, 1, 7]]
    full = [
        [combine(arithmetic, [drawn(a * b, 20)], [x]) for b, x in enumerate(row)]
        for a, row in enumerate(numbers)
    ]
    found = minors(arithmetic, [row[a:] for a, row in enumerate(full)], [arithmetic.one] * 4, wild=wild)
    for m, (size, logarithm, _) in enumerate(found, 1):
        for point in POINTS:
            truth = mp.det(mp.matrix([[at(f, point)[0] for f in row[:m]] for row in full[:m]]))
            centre, error = at(logarithm, point)
            assert abs(mp.log(abs(truth) / float(size)) - centre.real) <= error < 0.05
    assert_holds(determinant(arithmetic, full, arithmetic.dot), point, truth)
