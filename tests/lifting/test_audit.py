import math
from fractions import Fraction
from itertools import pairwise

import pytest
from flint import acb, arb
from hypothesis import given
from reference import delta, inside, mp, real
from strategies import triples
from support import CASES, EXAMPLES, expected, run

import verifier
from verifier import Configuration, Interval, Source, audit
from verifier.lifting import routes, variation
from verifier.lifting.field import ExactField, exact_field
from verifier.lifting.structure import silent_moments


def example(name):
    return verifier.load(EXAMPLES / f"{name}.toml")


def degrees(*sources):
    return [Source(rho=rho, phi_deg=angle, q=q) for rho, angle, q in sources]


def orders(result):
    return [order.vanishing_order for order in result.orders]


@pytest.mark.parametrize("name", CASES)
def test_cases_give_their_orders_and_verdicts(name):
    outcome = run("audit", EXAMPLES / f"{name}.toml", "--json", *["--series-up-to", 6] * (name == "twenty"))
    document, wanted = outcome.json, expected(name)
    assert (document["lifting"], document["leading_minors"]) == (wanted["lifting"], wanted["leading_minors"])
    assert outcome.code == (0 if wanted["lifting"] == wanted["leading_minors"] == "proved" else 1)
    assert [o["vanishing_order"] for o in document["orders"]] == [
        o["vanishing_order"] for o in wanted["orders"]
    ]
    assert document["all_orders"] == (name == "one-high-order")
    both = [order["m"] for order in document["orders"] if {"closed form", "series"} <= set(order["routes"])]
    assert len(both) == {"radians": 0, "twenty": 6}.get(name, len(wanted["orders"]))


@pytest.mark.parametrize(
    "sources",
    [
        example("lifting-fails").sources,
        example("radians").sources,
        example("dipole").sources,
        degrees((0.5, 17, 85), (0.25, 197, -128)),
        degrees((0.5, 10, 1), (0.3, 77, -2)),
        [Source(rho=0.5, phi=1, q=1), Source(rho=0.3, phi=2, q=-1)],
    ],
)
def test_leading_terms_match_mpmath_near_zero(sources):
    s = mp.mpf(10) ** -25
    for order in audit(Configuration(sources, max_order=4)).orders:
        truth = delta(sources, order.m, s) / s**order.vanishing_order
        found = mp.mpc(real(order.coefficient.re.midpoint), real(order.coefficient.im.midpoint))
        assert abs(found / truth - 1) < 1e-10
        if order.exact:
            assert abs(mp.mpc(*map(real, order.exact)) / (-2 * mp.pi) ** order.m / truth - 1) < 1e-15


@given(triples(3))
def test_the_routes_agree_and_shares_are_scale_free(sources):
    result = audit(Configuration(sources))
    moved = audit(Configuration([(-y, x, -7 * q) for x, y, q in sources]), series_up_to=0)
    assert orders(result) == orders(moved)
    for before, after in zip(result.orders, moved.orders, strict=True):
        assert "series" in before.routes
        assert 0 <= before.share.lower <= before.share.upper <= 1
        assert math.isclose(before.share.midpoint, after.share.midpoint, rel_tol=1e-4)
        assert (before.share.upper == 0) == (before.vanishing_order != max(before.m - len(sources), 0))


def test_the_division_free_route_agrees_on_a_failure(monkeypatch):
    usual = audit(example("lifting-fails"))
    monkeypatch.setattr(ExactField, "divides_cheaply", False)
    assert audit(example("lifting-fails")) == usual


def test_routes_that_disagree_are_an_internal_error(monkeypatch):
    closed_form = routes.exact_closed_form
    monkeypatch.setattr(routes, "exact_closed_form", lambda field, m: closed_form(field, m) * (1 + (m == 7)))
    outcome = run("audit", EXAMPLES / "five.toml")
    assert (outcome.code, outcome.out) == (4, "")
    assert "disagree on Δ_7" in outcome.err


def test_a_near_failure_is_not_a_failure_and_its_share_shows_how_near():
    for digits in (6, 300):
        result = audit(Configuration([(0.5, 0, 85), (-0.25, 0, -128 + Fraction(1, 10**digits))]))
        assert result.verdict == "proved"
        assert inside(mp.mpf(10) ** -digits / 256, result.orders[2].share)


def test_a_share_is_one_when_nothing_cancels():
    result = audit(Configuration([(0.5, 0, 1), (-0.25, 0, 3), (0.1, 0, 2)]))
    assert all(order.share.lower > 0.9999 for order in result.orders)


@pytest.mark.parametrize(
    ("sources", "covered"),
    [
        ([(0.1, 0.2, -1), (-0.2, -0.4, -3), (0, 0, 5)], True),
        ([(0.1, 0.1, 1), *degrees((0.5, 225, 1))], True),
        ([(-0.1, 0.1, 1), *degrees((0.5, 135, 1), (0.2, -45, 2))], True),
        ([(0, 0.1, 1), *degrees((0.5, 270, 1))], True),
        ([Source(rho=0.5, phi=1, q=1), Source(rho=0.2, phi=1, q=1)], True),
        ([(0.1, 0.1, 1), *degrees((0.5, 135, 1))], False),
        ([(0.5, 0, 1), (0, 0.5, 1)], False),
        ([(0.5, 0, 1), (0.2, 0, -2)], False),
        ([(0.5, 0, 1), (0.2, "1e-50", 1)], False),
        ([Source(rho=0.5, phi=0, q=1), Source(rho=0.2, phi="3.14159265358979323846", q=1)], False),
        ([(0, 0, 1)], False),
    ],
)
def test_a_theorem_is_claimed_only_where_it_applies(sources, covered):
    result = audit(Configuration(sources))
    assert result.all_orders == covered
    assert ("A theorem covers every m" if covered else "Only m ≤") in str(result)


def test_a_zero_that_only_balls_could_see_is_left_undecided():
    """M_0(0) = M_1(0) = 0, so Δ_2(0) = 0; but with two angles in radians only Δ_1 has exact arithmetic."""
    rays = [(0.5, 1, 1), (0.25, 1, -2), (0.5, 2, 2), (0.25, 2, -4), (0, 0, 3)]
    sources = [Source(rho=rho, phi=phi, q=q) for rho, phi, q in rays]
    result = audit(Configuration(sources, max_order=6))
    assert orders(result)[:2] == [1, None]
    assert result.leading_minors == "refuted"
    assert "not settled for m = 2" in result.reason
    certificate = verifier.certify(Configuration(sources, "0.01", 6))
    assert certificate.verdict == "refuted"
    assert certificate.isolation_radius is None


@pytest.mark.parametrize(
    ("sources", "silent"),
    [
        (
            degrees(*[(0.5, Fraction(360 * k, 7) + Fraction(1, 99991), 1) for k in range(7)]),
            {1, 2, 3, 4, 5, 6},
        ),
        (degrees((0.5, 0, 1), (0.5, 180, 1), (0.5, "0.00001", 2), (0.5, "180.00001", 2)), {1, 3, 5, 7}),
        (Configuration([(0.3, 0.4, 1), (-0.3, -0.4, -1)]).sources, {0, 2, 4, 6}),
        (Configuration([(0.3, 0.4, 1), (-0.3, -0.4, -1), (0, 0, 1)]).sources, {2, 4, 6}),
        (degrees((0.5, 0, 1), (0.5, 180 + Fraction(1, 10**60), 1)), set()),
        (degrees((0.5, 0, 1), (0.5, 180, 1 + Fraction(1, 10**60))), set()),
        (degrees((0.5, 0, 1), (0.25, 180, 2)), set()),
        ([Source(rho=0.5, phi=0, q=1), Source(rho=0.5, phi="1e-60", q=-1)], {0}),
    ],
)
def test_moments_are_silent_only_when_they_cancel_exactly_on_each_ring(sources, silent):
    assert silent_moments(sources, 8) == silent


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
        assert found.kind == ("exactly" if key == "phi_deg" else "at most")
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


def test_a_ball_that_only_touches_the_real_line_gives_no_real_root(monkeypatch):
    """(q − √2)² + 1e-6 has the roots √2 ± 0.001i, one in each of these disjoint balls."""
    field = exact_field(degrees((0.5, 0, 1), (0.5, 45, 1)))
    root_two = field.root + field.root**7
    coefficients = [field.number(Fraction("2.000001")), -2 * root_two, field.domain.one]
    assert variation._real_roots(field, coefficients) == ()
    rough = [acb(arb(1.4, 0.1), arb(0.001, 0.0014)), acb(arb(1.4, 0.1), arb(-0.001, 0.0001))]
    monkeypatch.setattr(variation, "_isolated_roots", lambda _: rough)
    assert variation._real_roots(field, coefficients) is None


def test_irrational_roots_beside_a_rational_one_are_not_taken_for_it():
    """The roots are 1/3 and 1/3 ± √gap, which are closer than the first precision can tell."""
    field, gap = exact_field([Source(0.5, 0, 1)]), Fraction(2, 10**180)
    coefficients = [gap / 3 - Fraction(1, 27), Fraction(1, 3) - gap, Fraction(-1), Fraction(1)]
    below, middle, above = variation._real_roots(field, [field.number(c) for c in coefficients])
    assert below.upper < middle.lower == Fraction(1, 3) == middle.upper < above.lower


def test_a_rough_ball_for_a_rational_root_does_not_swallow_its_neighbours(monkeypatch):
    """q³ − q² − 2q + 2 has the roots 1 and ±√2."""
    field = exact_field([Source(0.5, 0, 1)])
    coefficients = [field.number(Fraction(c)) for c in (2, -2, -1, 1)]
    assert len(variation._real_roots(field, coefficients)) == 3
    monkeypatch.setattr(variation, "ball", lambda value: arb(int(value), 0.5))
    assert variation._real_roots(field, coefficients) is None


def test_vary_does_not_depend_on_the_scale_of_the_strengths():
    sources = [Source(rho=0.5, phi=1, q="1e100"), Source(rho=0.25, phi=2, q="1e100")]
    assert {(f.kind, f.values) for f in audit(Configuration(sources), vary=2).failures} == {("exactly", ())}


def test_more_precise_balls_settle_a_lone_first_minor():
    sources = [Source(rho=0.5, phi=0, q=85), Source(rho=0.25, phi="3.141592653589793238462643", q=-128)]
    assert orders(audit(Configuration(sources, max_order=3))) == [0, 0, 1]
