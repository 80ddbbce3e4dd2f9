"""Exact sums against mpmath, and the exact determinants against SymPy."""

from fractions import Fraction

import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st
from reference import from_ball, mp

from verifier import Source, UndecidedError
from verifier.arithmetic.balls import precision
from verifier.lifting import expansion, sums
from verifier.lifting.field import ExactField
from verifier.lifting.polynomials import trimmed
from verifier.lifting.sums import Ring, TooLargeError

RING = Ring(12, 50, 7)
monomials = st.lists(st.tuples(st.integers(-5, 5), st.integers(-700, 700), st.integers(-3, 3)), max_size=4)


def exact(terms):
    return RING.total((fmpq(r), a, b) for r, a, b in terms)


def value(terms):
    return sum(r * mp.expj(2 * mp.pi * a / 600 + mp.mpf(b) / 7) for r, a, b in terms)


def matches(total, truth):
    with precision(300):
        return abs(from_ball(total.enclose()) - truth) < 1e-70


@given(monomials, monomials, monomials)
def test_arithmetic_matches_mpmath(a, b, c):
    assert matches(exact(a) * exact(b) - exact(c).conjugate(), value(a) * value(b) - mp.conj(value(c)))
    assert exact(a) * (exact(b) + exact(c)) == exact(c) * exact(a) + exact(b) * exact(a)


@given(st.integers(-700, 700), st.integers(-3, 3), st.integers(-5, 5))
def test_an_inverse_inverts(a, b, r):
    total = exact([(3, a, b), (2 * r, a + 50, b)])
    assert total * total.inverse() == RING.one
    assert (total + exact([(1, a, b + 1)])).inverse() is None


@given(monomials, monomials)
def test_a_prime_outside_the_conductor_has_its_relation(a, b):
    ring = Ring(12, 50, 7, [5])
    first, second = (ring.total((fmpq(r), *angle) for r, *angle in terms) for terms in (a, b))
    assert matches(first * second, value(a) * value(b))
    assert not sum((first * ring.total([(fmpq(1), 120 * k, 0)]) for k in range(5)), ring.zero)


def test_a_zero_that_the_ring_does_not_know_is_never_called_nonzero(monkeypatch):
    """This ring has no relation for the fifth roots of unity."""
    monkeypatch.setattr(sums, "_MAX_PRECISION", 1024)
    hidden = exact([(1, 120 * k, 0) for k in range(5)])
    assert hidden
    with pytest.raises(UndecidedError, match="no ball tells it from zero"):
        hidden.nonzero()
    with pytest.raises(UndecidedError):
        trimmed([RING.one, hidden])


@pytest.mark.parametrize("count", [5, 7, 11, 199])
def test_a_polygon_cancels_beside_any_angle(count):
    angles = [Fraction(360 * k, count) + Fraction("0.123456789") for k in range(count)]
    field = ExactField([Source(rho=0.1, phi=1, q=1), *(Source(rho=0.5, phi_deg=a, q=1) for a in angles)])
    assert [n for n in (0, 1, 2, count) if field.power_sum([0] + [1] * count, n)] == [0, count]


entries = st.lists(st.sampled_from([0, 0, 0, 1, -1, 2]), min_size=3, max_size=3)


@given(st.integers(1, 5).flatmap(lambda n: st.lists(entries, min_size=n * n, max_size=n * n)), st.booleans())
def test_the_leading_term_is_that_of_sympy(flat, divides):
    """What is claimed must hold whatever follows the three known terms."""
    size, (polynomials, s) = round(len(flat) ** 0.5), sympy.ring("s", sympy.ZZ)
    whole = [a + b * s + c * s**2 + k * s**3 for k, (a, b, c) in enumerate(flat)]
    matrix = sympy.polys.matrices.DomainMatrix.from_list_flat(whole, (size, size), polynomials.to_domain())
    truth = matrix.det()
    scale = RING.one if divides else exact([(1, 0, 0), (1, 0, 1)])
    series = [[RING.number(c) * scale for c in entry] for entry in flat]
    order, coefficient = expansion._leading_term([series[i * size : (i + 1) * size] for i in range(size)])
    assert all(power >= order for (power,) in truth)
    if coefficient is None:
        assert order >= 3
    else:
        wanted = RING.number(int(truth[(order,)]))
        for _ in range(size):
            wanted *= scale
        assert coefficient == wanted


def test_long_numbers_are_refused_before_they_are_computed():
    field = ExactField([Source(Fraction(1, 10**999 + 7), Fraction(1, 10**999 + 9), 1)])
    with pytest.raises(TooLargeError):
        field.power_sum([1], 10**6)
    number = RING.number(Fraction(3**600_000))
    with pytest.raises(TooLargeError):
        number * number


def test_memory_is_limited(monkeypatch):
    monkeypatch.setattr(sums, "_MAX_MEMORY", 100_000)
    wide = exact([(1, 0, 10**k) for k in range(20)])
    with pytest.raises(TooLargeError):
        wide * wide
    with pytest.raises(TooLargeError):
        sums.require_room([wide], 10)
