import math
from fractions import Fraction
from itertools import pairwise

import pytest
from flint import acb, arb, fmpq, fmpz_poly
from hypothesis import given
from hypothesis import strategies as st
from reference import delta, inside, mp
from support import EXAMPLES, run

import verifier
from verifier import Configuration, Interval, Source, audit
from verifier.arithmetic.balls import precision
from verifier.lifting import variation
from verifier.lifting.parameters import Strength, _simplest, parameter_for
from verifier.lifting.polynomials import without_factor
from verifier.lifting.roots import real_roots
from verifier.lifting.sums import Ring
from verifier.problem.fields import SourceField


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
    assert "nowhere, except perhaps within" in str(result)
    assert all("grow too long" in f.obstacle for f in result.failures)


EIGHTHS = Ring(8, 1, 1)
ROOT_TWO = EIGHTHS.total([(fmpq(1), 1, 0), (fmpq(1), 7, 0)])
TURN = EIGHTHS.total([(fmpq(1), 0, 1)])  # exp(i)


def with_roots(*roots):
    terms = [TURN]
    for root in roots:
        root = EIGHTHS.number(root) if isinstance(root, int | Fraction) else root
        terms = [a - b * root for a, b in zip([EIGHTHS.zero, *terms], [*terms, EIGHTHS.zero], strict=True)]
    return terms


def exact_roots(terms, precisions=(280, 1120, 4480)):
    parameter = Strength([Source(0.5, 0, 1)], SourceField(0, "q"))
    return variation.exact_roots(
        parameter, without_factor(terms, [EIGHTHS.zero, EIGHTHS.one]), [], precisions
    )


def test_roots_that_are_multiple_zero_or_not_real_are_told_apart():
    off = EIGHTHS.total([(fmpq(1, 10**60), 2, 0)])
    terms = with_roots(0, Fraction(-1, 3), Fraction(-1, 3), ROOT_TWO, ROOT_TWO, EIGHTHS.one + off)
    third, root_two = exact_roots(terms)
    assert third == Interval(Fraction(-1, 3), Fraction(-1, 3))
    assert inside(mp.sqrt(2), root_two)
    assert exact_roots(with_roots(2, TURN, EIGHTHS.one + off)) == (Interval(2, 2),)
    assert exact_roots(with_roots(ROOT_TWO + off, ROOT_TWO - off)) == ()


def test_a_root_that_balls_cannot_tell_from_a_real_one_is_not_called_real():
    off = EIGHTHS.total([(fmpq(1, 10**200), 2, 0)])
    assert exact_roots(with_roots(ROOT_TWO + off), [256]) == ()


def test_irrational_roots_beside_a_rational_one_are_not_taken_for_it():
    third, gap = EIGHTHS.number(Fraction(1, 3)), ROOT_TWO * EIGHTHS.number(Fraction(1, 10**90))
    below, middle, above = exact_roots(with_roots(third - gap, third, third + gap))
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
        found = real_roots([acb(0, c) for c in coefficients], -arb(2**21 + 1), arb(2**21), 100)
        wanted = [(root.real, count) for root, count in polynomial.complex_roots() if root.imag.is_zero()]
    if not any(coefficients):
        assert found is None
        return
    assert all(any(ball.overlaps(root) for ball, _ in found) for root, _ in wanted)
    assert all(any(ball.overlaps(root) for root, _ in wanted) for ball, _ in found)
    simple = [ball for ball, is_simple in found if is_simple]
    assert len(simple) == sum(count == 1 for _, count in wanted)
    assert all(ball.rad() < 2**-256 for ball in simple)


def test_rough_coefficients_that_allow_a_double_root_give_no_simple_one():
    def roots(*coefficients):
        return real_roots([acb(c) for c in coefficients], arb(-3), arb(4), 60)

    with precision(128):
        ((ball, simple),) = roots(arb(1, 1e-12), -2, 1)
        assert ball.contains(arb(1, 0.9e-6))
        assert not simple
        assert any(root.ball.contains(-2.6) for root in roots(arb(3.5, 1), 1))
        assert roots(arb(1.001, 1e-12), -2, 1) == []
        assert roots(arb.nan(), 1) is None


@given(st.fractions(-3, 3, max_denominator=200), st.fractions(0, 1, max_denominator=3000))
def test_the_simplest_fraction_has_the_least_denominator(low, width):
    least = next(d for d in range(1, 201) if math.ceil(low * d) <= (low + width) * d)
    found = _simplest(low, low + width, 200)
    assert low <= found <= low + width
    assert found.denominator == least
    assert _simplest(low, low + width, least - 1) is None


def polar(*sources, key="phi_deg"):
    return [Source(rho=rho, q=q, **{key: angle}) for rho, angle, q in sources]


def varied(sources, field, top):
    """For each order, the values at which it departs. Both the prover and the checker must settle them."""
    result = audit(Configuration(sources, max_order=top), vary=field, series_up_to=0, lifting_up_to=0)
    assert verifier.check(result, timeout=None).proved
    found = {f.m: f for f in (*result.minor_failures, *result.failures)}
    assert {f.kind for f in found.values()} <= {"exactly", "always"}
    return {m: "always" if f.kind == "always" else f.values for m, f in found.items()}


def exactly(*values):
    return tuple(Interval(Fraction(value), Fraction(value)) for value in values)


@pytest.mark.parametrize(
    ("key", "first", "degree"),
    [
        ("phi_deg", 0, 1),
        ("phi_deg", "301.123456789", 1),
        ("phi", 1, math.pi / 180),
        ("phi", -20, math.pi / 180),
    ],
)
def test_two_equal_sources_fail_at_one_angle_between_them(key, first, degree):
    found = varied(polar((0.3, first, 2), (0.3, 2, 2), key=key), f"{key}2", 4)
    wanted = sorted((float(first) / degree + sign * 95.686663016825) % 360 * degree for sign in (1, -1))
    assert (found[1], found[3]) == ((), ())
    assert [float(value) for value in found[4]] == pytest.approx(wanted, rel=1e-12)


@pytest.mark.parametrize(
    ("sources", "field", "low"),
    [
        ([Source(0.5, 0, 85), Source(-0.3, 0, -127)], "x2", -1),
        ([Source(0, 0.5, 3), Source(0, 0.1, -1)], "y1", -1),
        (polar((0.5, 17, 3), (0.2, 197, -4)), "rho2", 0),
    ],
)
def test_a_coordinate_fails_where_the_paper_s_determinant_changes_sign(sources, field, low):
    """On one diameter Δ_3/s is real up to a constant factor, so mpmath sees every simple root."""
    index, key = int(field[-1]) - 1, field[:-1]

    def leading(value):
        moved = Source.from_dict(sources[index].to_dict() | {key: value})
        return delta([moved, sources[1 - index]], 3, mp.mpf(10) ** -40)

    values, unit = varied(sources, field, 3)[3], leading(Fraction(1, 7))
    assert values
    assert all((leading(v.lower) / unit).real * (leading(v.upper) / unit).real < 0 for v in values)
    signs = [(leading(Fraction(k, 19)) / unit).real > 0 for k in range(18 * low, 19)]
    assert sum(a != b for a, b in pairwise(signs)) == sum(abs(v.midpoint) < 18 / 19 for v in values)


@pytest.mark.parametrize(
    ("sources", "field", "wanted"),
    [
        ([(0.3, 0.4, 2), (0.3, -0.4, 1)], "q2", {1: exactly(-2), 3: ()}),
        ([(0.3, 0.4, 1), (0.3, -0.4, -1)], "y2", {1: "always", 3: ()}),  # and 0.4, where they coincide
        (polar((0.5, 0, 1), (0.5, 90, -1)), "phi_deg2", {1: "always", 3: exactly(180)}),
        ([(0.5, 0, 1)], "x", {2: exactly(0), 3: exactly(0)}),  # and the rim
        ([(0.5, 0.5, 1)], "x1", {2: (), 3: ()}),
        (polar((0, 10, 1)), "rho1", {2: exactly(0)}),
        (polar((0, 10, 1)), "phi_deg1", {2: "always"}),
        (polar((0.5, 120, 1), (0.5, 240, 1), (0.5, 77, 1)), "phi_deg3", {1: (), 2: exactly(0), 4: ()}),
        (polar((0.5, 120, 1), (0.5, 240, 1), (0.5, 1, 1)), "q1", {1: exactly(-2), 2: (), 4: ()}),
        (polar((0.5, 1, 85), (0.25, 2, -128)), "phi_deg2", {1: (), 3: exactly(181)}),
        ([Source(-0.5, 0, 85), Source(rho=0.25, phi=2, q=-128)], "phi2", {1: (), 3: exactly(0)}),
    ],
)
def test_exact_values_are_given_and_invalid_ones_are_left_out(sources, field, wanted):
    assert varied(sources, field, max(wanted)) == wanted


def test_a_failure_at_half_a_turn_in_radians_is_enclosed():
    sources = polar((0.5, 1, 85), (0.25, 2, -128), key="phi")
    (found,) = audit(Configuration(sources, max_order=3), vary="phi2").failures
    assert found.kind == "exactly"
    assert [inside(1 + mp.pi, value) for value in found.values] == [True]


def test_a_failure_at_the_one_angle_that_has_no_real_variable_is_found():
    sources = [Source("10/29", "21/58", 85), Source(rho=0.25, phi_deg=0, q=-128)]
    (found,) = audit(Configuration(sources, max_order=3), vary="phi_deg2").failures
    assert found.kind == "exactly"
    assert [inside(180 + mp.degrees(mp.atan2(21, 20)), value) for value in found.values] == [True]


def test_balls_alone_cover_a_failure_at_the_angle_zero_from_both_sides():
    parameter = parameter_for(polar((0.5, 180, 85), (0.25, 9, -128)), SourceField(1, "phi_deg"))
    first, last = variation.by_balls(parameter, 3).values
    assert 0 in first
    assert 360 in last


@pytest.mark.parametrize("vary", ["q2", " Q2", "2", 2])
def test_a_strength_has_the_same_names_in_python_as_in_the_command(vary):
    assert audit(example("lifting-fails"), vary=vary, max_order=3).varied_field == "q2"


@pytest.mark.parametrize("vary", ["rho2", "x3", "q", "separation", "", "0", "-1", 3, True, 1.5])
def test_a_field_that_the_sources_lack_is_refused(vary):
    with pytest.raises(verifier.InputError, match="vary"):
        audit(example("lifting-fails"), vary=vary)


def test_a_list_of_fields_is_refused_with_the_names_that_would_work():
    with pytest.raises(verifier.InputError, match="such as q2"):
        audit(example("lifting-fails"), vary=["q1", "q2"])


def test_latex_keeps_the_failing_values_and_the_theorem():
    latex = audit(Configuration([(0.5, 0, 85), (-0.25, 0, 1)], max_order=3), vary=2).to_latex()
    assert all(part in latex for part in ("128", "85", "one diameter", "leading minor"))
