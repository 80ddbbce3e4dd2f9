import json
import subprocess
import sys
from fractions import Fraction

import pytest
import strategies
from hypothesis import given, settings
from reference import mp, real
from support import DATA, EXAMPLES
from sympy import I, Rational, exp, pi

import verifier
from verifier.base.errors import ContradictionError
from verifier.lifting.symbolic.algebra import Algebra
from verifier.lifting.symbolic.boxes import Evaluator
from verifier.lifting.symbolic.expansion import Expansion, point
from verifier.lifting.symbolic.leading import leading_terms

INFINITE = "infinite"


def polar(rho, degrees, q=1):
    return {"rho": rho, "phi_deg": degrees, "q": q}


def radians(rho, phi, q=1):
    return {"rho": rho, "phi": phi, "q": q}


CASES = {
    "centre": ([(0, 0, 2)], [0, INFINITE]),
    "failure above N + 1": ([(-0.75, 0, 920), (-0.5, 0, -1575), (-0.25, 0, 504)], [0, 0, 0, 1, 3]),
    "failure on a turned diameter": ([polar(0.5, 12.3, 85), polar(0.25, 192.3, -128)], [0, 0, 2]),
    "failure missed by 1e-90": (
        [polar(0.5, 12.3, 85), polar(0.25, 192.3, Fraction(1, 10**90) - 128)],
        [0, 0, 1],
    ),
    "triangle": ([polar(0.5, 120 * j) for j in range(3)], [0, INFINITE, 0, 1, INFINITE, 3]),
    "heptagon and one": (
        [*(polar(0.5, Fraction(360 * j, 7) + 1) for j in range(7)), radians(0.3, 1)],
        [0, 0, 1, 2, 1, 0, 0, 0, 1],
    ),
    "four opposite pairs": (
        [
            polar(Fraction(j + 1, 5), angle + turn, q)
            for j, angle in enumerate([Fraction("1.23"), 47, Fraction(100, 7), 99])
            for turn, q in ((0, 1), (180, -1))
        ],
        [INFINITE, 0] * 4 + [INFINITE],
    ),
    "eight of all kinds": (
        [
            *[(0, 0, -7), (0.1, 0.2, 1), polar(0.5, Fraction(360, 7)), polar(0.3, 12.345)],
            *[radians(0.4, 1), radians(0.4, 10**9), polar(0.7, 100), polar(0.8, Fraction(1, 3))],
        ],
        [1, 0, 0, 0, 0, 0, 0, 0, 1],
    ),
}


def agrees(term, sampled, sources, tolerance=1e-14):
    value = mp.mpc(real(term.re), real(term.im)) / (-2 * mp.pi) ** term.m
    return abs(value / sampled(sources, term.m, term.order) - 1) < tolerance


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_orders_and_coefficients_agree_with_the_bessel_functions(name, sampled):
    rows, orders = CASES[name]
    sources = verifier.Configuration(rows).sources
    terms = list(leading_terms(sources, len(orders)))
    assert [term.order for term in terms] == orders
    if "1e-90" not in name:  # there, the next term dominates at the sampled s
        assert all(agrees(term, sampled, sources) for term in terms[-3:] if term.order != INFINITE)


@settings(max_examples=8)
@given(strategies.triples(3))
def test_an_enclosure_holds_the_exact_value_and_is_tight(rows):
    """A source in radians needs the enclosure, which the exact series must then lie in."""
    values = [{"x": Rational(x), "y": Rational(y), "q": Rational(q)} for x, y, q in rows]
    sources = verifier.Configuration([*rows, radians(0.9, 2)]).sources
    *_, term = leading_terms(sources, len(sources) + 1)
    expansion = Expansion(
        [point(row) for row in [*values, radians(Rational(9, 10), Rational(2), Rational(1))]]
    )
    (exact,) = expansion.determinant(term.m, 1)
    re, im, error = Evaluator(expansion.algebra, 1000)(exact).centre_and_error()
    assert max(abs(re - term.re), abs(im - term.im)) + error <= term.error < max(abs(re), abs(im)) / 2**50


def test_rational_sources_give_exact_coefficients():
    sources = verifier.Configuration([(0.5, 0, 1), (-0.5, 0, 1)]).sources
    *_, term = leading_terms(sources, 3)
    assert term == (3, 1, -Fraction(16, 15) * Fraction(1, 64) * Fraction(3, 4), 0, 0)


@pytest.mark.parametrize("n", [6, 11, 35, 4 * 9 * 53])
def test_a_sum_of_roots_of_unity_is_zero_only_if_it_is_complete(n):
    stray = exp(2 * pi * I / (10**30 + 57))
    roots = [exp(2 * pi * I * Rational(k, n)) * stray for k in range(n if n < 99 else 53)]
    roots = roots if n < 99 else [exp(2 * pi * I * Rational(36 * k + 1, n)) for k in range(53)]
    algebra = Algebra(roots, 2)
    elements = [algebra.element(root) for root in roots]
    assert algebra.is_zero(sum(elements))
    assert not algebra.is_zero(sum(elements[1:]))


def test_moments_without_rank_n_are_a_contradiction():
    expansion = Expansion([point({"x": Rational(1, 2), "y": Rational(0), "q": Rational(1)})])
    expansion.moment = lambda n, length: expansion.algebra.ring(n * n)
    with pytest.raises(ContradictionError):
        expansion.least_order(2)


WITHOUT_FLINT = """
import json, sys
import flint, verifier
from sympy import Poly, Symbol

files = [verifier.load(path).sources for path in sys.argv[1:]]

class Unusable:
    def __init__(self, *arguments):
        raise SystemExit("a polynomial of FLINT was used")

for name in dir(flint):
    if "poly" in name or "series" in name:
        setattr(flint, name, Unusable)
from verifier.lifting.symbolic.leading import leading_terms

orders = [[term.order for term in leading_terms(sources, 4)] for sources in files]
first_route = ("verifier.lifting.", "verifier.determinants.")
shared = [name for name in sys.modules if name.startswith(first_route) and "symbolic" not in name]
print(json.dumps([orders, shared]))
Poly(Symbol("x") + 1) ** 2
"""


@pytest.mark.slow
def test_the_route_runs_without_flint_polynomials_and_without_the_first_route():
    paths = [DATA / "inputs" / "flint-product.json"]
    paths += [EXAMPLES / f"{name}.toml" for name in ("lifting-fails", "radians", "triangle")]
    done = subprocess.run([sys.executable, "-c", WITHOUT_FLINT, *paths], capture_output=True, text=True)
    assert json.loads(done.stdout) == [[[0, 0, 0, 1], [0, 0, 2, 2], [0, 0, 1, 2], [0, INFINITE, 0, 1]], []]
    assert "a polynomial of FLINT was used" in done.stderr  # by the dense Poly at the end, so the trap works


def test_a_moment_that_is_zero_only_at_s_0_is_not_identically_zero():
    (term,) = leading_terms(verifier.Configuration([(0.5, 0, 1), (0.25, 0, -1)]).sources, 1)
    assert term == (1, 1, (Fraction(1, 4) - Fraction(1, 16)) / 4, 0, 0)


def test_a_zero_moment_need_not_make_the_determinant_zero():
    """Moment 2 is identically zero here, and only the anti-diagonal gives a term of Δ_2."""
    *_, term = leading_terms(verifier.Configuration([(0.5, 0, 1), (0, 0.5, 1)]).sources, 2)
    assert term == (2, 0, 0, Fraction(1, 2), 0)


def test_a_coefficient_that_nearly_cancels_is_still_accurate():
    rows = [polar(0.5, 12.3, 85), polar(0.25, 192.3, Fraction(1, 10**66) - 128)]
    *_, term = leading_terms(verifier.Configuration(rows).sources, 3)
    assert 0 < term.error < max(abs(term.re), abs(term.im)) / 2**50


def test_elimination_never_divides_by_a_box_that_holds_zero():
    algebra = Algebra([I], 2)
    evaluate = Evaluator(algebra, 64)
    third = evaluate(algebra.ring.one / 3)
    assert evaluate.determinant([[third + -third, third]] * 2) is None
