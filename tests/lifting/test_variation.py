from fractions import Fraction
from itertools import pairwise

import pytest
from flint import arb, fmpq, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st
from reference import delta, inside, mp
from support import EXAMPLES, run

import verifier
from verifier import Configuration, Interval, Source, audit
from verifier.arithmetic.balls import precision
from verifier.lifting import variation
from verifier.lifting.roots import real_roots
from verifier.lifting.sums import Ring


def example(name):
    return verifier.load(EXAMPLES / f"{name}.toml")


def mirror(**angle):
    ((key, value),) = angle.items()
    return [*(Source(rho=0.5, q=1, **{key: sign * value}) for sign in (1, -1)), Source(0.2, 0, 1)]


def test_vary_finds_the_known_failure_exactly(tmp_path):
    path = tmp_path / "pair.csv"
    path.write_text("x,y,q\n1/2,0,1\n-1/4,0,1\n")
    assert "order 3: if and only if the strength is -128/85" in run("audit", path, "--vary", "q2").out
    first = run("audit", path, "--vary", 2, "--json").json["vary"]["orders"][0]
    assert first == {"m": 3, "kind": "exactly", "values": [{"lower": "-128/85", "upper": "-128/85"}]}


@pytest.mark.parametrize("angle", [{"phi_deg": 15}, {"phi": 1}])
def test_vary_encloses_irrational_failures(angle):
    """A mirror-symmetric configuration has real determinants, which change sign across each interval."""
    ((key, value),) = angle.items()
    fixed = [Source(rho=0.5, q=1, **{key: sign * value}) for sign in (1, -1)]
    result = audit(Configuration([*fixed, (0.3, 0, 1)], max_order=5), vary=3)
    assert [len(found.values) for found in result.failures] == [1, 2]
    for found in result.failures:
        assert found.kind == "exactly"
        for interval in found.values:
            ends = [
                delta([*fixed, Source(0.3, 0, q)], found.m, mp.mpf(10) ** -40)
                for q in (interval.lower, interval.upper)
            ]
            assert ends[0].real * ends[1].real < 0


def test_vary_knows_nowhere_everywhere_and_a_root_just_off_the_real_line():
    assert {(f.kind, f.values) for f in audit(example("five"), vary=1).failures} == {("exactly", ())}
    assert {f.kind for f in audit(example("centre"), vary=1).failures} == {"always"}
    assert (
        Interval(Fraction(1), Fraction(1))
        in audit(example("triangle"), vary=1, max_order=5).failures[1].values
    )
    askew = audit(Configuration([(0.5, 0, 1), (-0.25, "1e-200", 1)], max_order=3), vary=2)
    assert (askew.failures[0].kind, askew.failures[0].values) == ("exactly", ())


@pytest.mark.parametrize("gap", ["1e-3", "1e-6", "1e-12"])
def test_vary_keeps_clustered_failures_apart(gap):
    result = audit(Configuration([(0.5, 0, 1), (Fraction(1, 2) + Fraction(gap), 0, 1)]), vary=2)
    assert [(found.kind, len(found.values)) for found in result.failures] == [
        ("exactly", k) for k in (1, 2, 3)
    ]
    assert all(a.upper < b.lower for a, b in pairwise(result.failures[-1].values))


def test_vary_does_not_depend_on_the_scale_of_the_strengths():
    sources = [Source(rho=0.5, phi=1, q="1e100"), Source(rho=0.25, phi=2, q="1e100")]
    assert {(f.kind, f.values) for f in audit(Configuration(sources), vary=2).failures} == {("exactly", ())}


def test_vary_needs_no_division_in_a_large_field():
    found = audit(Configuration(mirror(phi_deg=41)), vary=3).failures[-1]
    assert (found.m, found.kind) == (6, "exactly")
    assert [float(value.midpoint) for value in found.values] == pytest.approx(
        [-53.7142976579573, -0.476516247975941, 275.203092309894], rel=1e-13
    )


def test_balls_alone_say_at_most(monkeypatch):
    exact = audit(Configuration(mirror(phi=1)), vary=3).failures
    monkeypatch.setattr(variation, "_MAX_PRODUCTS", 10)
    result = audit(Configuration(mirror(phi=1)), vary=3)
    assert [(f.kind, f.values) for f in result.failures] == [("at most", f.values) for f in exact]
    assert "nowhere, except perhaps at" in str(result)


EIGHTHS = Ring(8, 1, 1)
ROOT_TWO = EIGHTHS.total([(fmpq(1), 1, 0), (fmpq(1), 7, 0)])
TURN = EIGHTHS.total([(fmpq(1), 0, 1)])  # exp(i)


def with_roots(*roots):
    terms = [TURN]
    for root in roots:
        root = EIGHTHS.number(root) if isinstance(root, int | Fraction) else root
        terms = [a - b * root for a, b in zip([EIGHTHS.zero, *terms], [*terms, EIGHTHS.zero], strict=True)]
    return terms


def test_roots_that_are_multiple_zero_or_not_real_are_told_apart():
    off = EIGHTHS.total([(fmpq(1, 10**60), 2, 0)])
    terms = with_roots(0, Fraction(-1, 3), Fraction(-1, 3), ROOT_TWO, ROOT_TWO, EIGHTHS.one + off)
    third, root_two = variation.exact_roots(terms, 1)
    assert third == Interval(Fraction(-1, 3), Fraction(-1, 3))
    assert inside(mp.sqrt(2), root_two)
    assert variation.exact_roots(with_roots(2, TURN, EIGHTHS.one + off), 1) == (Interval(2, 2),)
    assert variation.exact_roots(with_roots(ROOT_TWO + off, ROOT_TWO - off), 1) == ()


def test_a_root_that_balls_cannot_tell_from_a_real_one_is_not_called_real(monkeypatch):
    monkeypatch.setattr(variation, "_MAX_BITS", 256)
    off = EIGHTHS.total([(fmpq(1, 10**200), 2, 0)])
    assert variation.exact_roots(with_roots(ROOT_TWO + off), 1) == ()


def test_irrational_roots_beside_a_rational_one_are_not_taken_for_it():
    third, gap = EIGHTHS.number(Fraction(1, 3)), ROOT_TWO * EIGHTHS.number(Fraction(1, 10**90))
    below, middle, above = variation.exact_roots(with_roots(third - gap, third, third + gap), 1)
    assert below.upper < middle.lower == Fraction(1, 3) == middle.upper < above.lower


def test_only_a_root_in_the_ball_is_given_as_its_fraction():
    terms = with_roots(Fraction(1, 3), ROOT_TWO)
    with precision(256):
        third = arb(1) / 3
        assert variation._fraction(terms, third) == Fraction(1, 3)
        assert variation._fraction(terms, third + arb(10) ** -60) is None
        assert variation._fraction(terms, arb(1) / 4) is None


@given(st.lists(st.integers(-(10**6), 10**6), min_size=2, max_size=9))
def test_real_roots_are_those_that_flint_finds(coefficients):
    polynomial = fmpz_poly(coefficients)
    with precision(512):
        found = real_roots([arb(c) for c in coefficients])
        wanted = [(root.real, count) for root, count in polynomial.complex_roots() if root.imag.is_zero()]
    if 0 in (coefficients[0], coefficients[-1]) or any(count > 1 for _, count in wanted):
        assert found is None
    else:
        assert len(found) == len(wanted)
        assert all(any(ball.overlaps(root) for root, _ in wanted) for ball in found)
        assert all(ball.rel_accuracy_bits() > 256 for ball in found)


def test_rough_coefficients_that_allow_a_double_root_give_no_answer():
    with precision(128):
        assert real_roots([arb(1, 1e-9), arb(-2), arb(1)]) is None
        assert real_roots([arb(1.001, 1e-9), arb(-2), arb(1)]) == []
        assert real_roots([arb.nan(), arb(1)]) is None
