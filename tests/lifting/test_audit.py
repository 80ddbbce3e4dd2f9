import math
from fractions import Fraction

import pytest
from hypothesis import given
from reference import delta, inside, mp, real
from strategies import triples
from support import CASES, DATA, EXAMPLES, expected, run

import verifier
from verifier import Configuration, Source, audit
from verifier.lifting import sums, vanishing
from verifier.lifting.structure import zero_moments
from verifier.lifting.sums import Sum
from verifier.lifting.symbolic import leading


def example(name):
    return verifier.load(EXAMPLES / f"{name}.toml")


def degrees(*sources):
    return [Source(rho=rho, phi_deg=angle, q=q) for rho, angle, q in sources]


def orders(result):
    return [order.vanishing_order for order in result.orders]


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_cases_give_their_orders_and_verdicts(name):
    outcome = run("audit", EXAMPLES / f"{name}.toml", "--json", *["--series-up-to", 6] * (name == "twenty"))
    document, wanted = outcome.json, expected(name)
    assert (document["lifting"], document["leading_minors"]) == (wanted["lifting"], wanted["leading_minors"])
    assert outcome.code == (0 if wanted["lifting"] == wanted["leading_minors"] == "proved" else 1)
    assert [o["vanishing_order"] for o in document["orders"]] == [
        o["vanishing_order"] for o in wanted["orders"]
    ]
    assert document["all_orders"] == (name in ("one-high-order", "radians"))
    both = [order["m"] for order in document["orders"] if "sympy" in order["routes"]]
    assert both[:9] == [order["m"] for order in wanted["orders"]][: 6 if name == "twenty" else 9]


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


@pytest.mark.slow
@given(triples(3))
def test_the_routes_agree_and_shares_are_scale_free(sources):
    result = audit(Configuration(sources))
    moved = audit(Configuration([(-y, x, -7 * q) for x, y, q in sources]), series_up_to=0)
    assert orders(result) == orders(moved)
    for before, after in zip(result.orders, moved.orders, strict=True):
        assert "sympy" in before.routes
        assert 0 <= before.share.lower <= before.share.upper <= 1
        assert math.isclose(before.share.midpoint, after.share.midpoint, rel_tol=1e-4)
        assert (before.share.upper == 0) == (before.vanishing_order != max(before.m - len(sources), 0))


def test_the_division_free_route_agrees_on_a_failure(monkeypatch):
    usual = audit(example("lifting-fails"))
    monkeypatch.setattr(Sum, "inverse", lambda self: None)
    assert audit(example("lifting-fails")) == usual


@pytest.mark.parametrize(
    "change",
    [
        lambda term: term._replace(re=term.re * (1 + Fraction(1, 10**12))),
        lambda term: term._replace(im=-term.im),
        lambda term: term._replace(order=term.order + 1),
        lambda term: term._replace(order="infinite"),
    ],
)
def test_routes_that_disagree_are_an_internal_error(change, monkeypatch):
    terms = leading.leading_terms
    monkeypatch.setattr(
        leading, "leading_terms", lambda *a, **k: (change(t) if t.m == 4 else t for t in terms(*a, **k))
    )
    outcome = run("audit", EXAMPLES / "radians.toml")
    assert (outcome.code, outcome.out) == (4, "")
    assert "disagree on Δ_4" in outcome.err


def test_routes_agree_within_the_stated_error(monkeypatch):
    rough = [
        term._replace(re=term.re * Fraction(101, 100), error=abs(term.re) / 50)
        for term in leading.leading_terms(example("radians").sources, 2)
    ]
    monkeypatch.setattr(leading, "leading_terms", lambda *a, **k: rough)
    assert "sympy" in audit(example("radians")).orders[1].routes


def test_the_report_says_how_far_sympy_went():
    report = " ".join(str(audit(example("pair"), series_up_to=3)).split())
    assert "gave the order for every m ≤ 3." in report
    assert "For m = 4 and 5, SymPy gave no second opinion" in report


def test_the_report_names_only_the_methods_that_gave_an_order():
    lines = str(audit(example("centre"), max_order=2)).splitlines()
    assert [line.split("  ")[-1] for line in lines if line[:1].isdigit()] == [
        "closed form, SymPy",
        "structure, SymPy",
    ]


@pytest.mark.slow
def test_a_product_that_flint_gets_wrong_changes_no_order():
    """The exact sums gave τ_4 = 0 here, through FLINT's product of polynomials."""
    result = audit(DATA / "inputs/flint-product.json", series_up_to=4, lifting_up_to=0, timeout=None)
    assert (result.verdict, result.leading_minors) == ("refuted", "refuted")
    assert (result.orders[3].vanishing_order, result.orders[3].routes) == (1, ("series", "sympy"))


def test_a_near_failure_is_not_a_failure_and_its_share_shows_how_near():
    for digits in (6, 300):
        result = audit(Configuration([(0.5, 0, 85), (-0.25, 0, -128 + Fraction(1, 10**digits))]))
        assert result.verdict == "proved"
        assert inside(mp.mpf(10) ** -digits / 256, result.orders[2].share)


def test_a_share_is_one_when_nothing_cancels():
    result = audit(Configuration([(0.5, 0, 1), (-0.25, 0, 3), (0.1, 0, 2)]))
    assert all(order.share.lower > 0.9999 for order in result.orders)


def polygon(count, turn=0, rho=0.5):
    return degrees(*[(rho, Fraction(360 * k, count) + Fraction(turn), 1) for k in range(count)])


def rays(**angles):
    """M_0(0) = M_1(0) = 0, whatever the angles are."""
    ((key, values),) = angles.items()
    pairs = [Source(rho=rho, q=q, **{key: value}) for value in values for rho, q in ((0.5, 1), (0.25, -2))]
    return [*pairs, Source(0, 0, len(values))]


PENTAGON_AND_ONE = [0, 0, 1, 0, 0, 0, 1, 2, 3]


@pytest.mark.parametrize(
    ("sources", "wanted"),
    [
        ([*polygon(5), *degrees((0.3, "12.34", 1))], PENTAGON_AND_ONE),
        ([*polygon(5), Source(rho=0.3, phi=1, q=1)], PENTAGON_AND_ONE),
        ([*polygon(5, "0.000000001"), Source(rho=0.3, phi="1e40", q=1)], PENTAGON_AND_ONE),
        ([*polygon(5, Fraction(1, 99991)), Source(0.3, 0.1, 1)], PENTAGON_AND_ONE),
        ([*polygon(7, "1.2345"), Source(rho=0.3, phi="0.7", q=-2)], [0, 0, 1, 2, 1, 0, 0, 0, 1]),
        (rays(phi=[1, 2]), [1, 1, 0, 0, 0, 1]),
        (rays(phi=[1, "2.000001", "-0.3"]), [1, 1, 0, 0, 0, 0, 0, 1]),
        (rays(phi_deg=["12.34", "100.00007", Fraction(1, 7)]), [1, 1, 0, 0, 0, 0, 0, 1]),
    ],
)
def test_awkward_angles_get_an_exact_answer(sources, wanted):
    result = audit(Configuration(sources, max_order=len(wanted)), series_up_to=0)
    assert orders(result) == wanted
    s = mp.mpf(10) ** -20
    for order in result.orders:
        found = mp.mpc(real(order.coefficient.re.midpoint), real(order.coefficient.im.midpoint))
        assert abs(found * s**order.vanishing_order / delta(sources, order.m, s) - 1) < 1e-9


def test_a_relation_between_awkward_angles_is_not_assumed():
    """A vertex that is off by 1e-300 degrees, or radians, restores the paper's order."""
    for off in ({"phi_deg": "1e-300"}, {"phi": "1e-300"}):
        sources = [Source(rho=0.5, q=1, **off), *polygon(5)[1:], Source(rho=0.3, phi=1, q=1)]
        assert orders(audit(Configuration(sources, max_order=7), series_up_to=0)) == [0] * 6 + [1]


def test_a_large_polygon_with_one_more_source_is_settled():
    result = audit(Configuration([*polygon(16), Source(rho=0.3, phi=1, q=1)]), series_up_to=0)
    assert orders(result) == [0, 0, 1, 2, 3, 4, 5, 6, 6, 5, 4, 3, 2, 1, 0, 0, 0, 1, 2, 3]


def test_series_settle_what_balls_cannot(monkeypatch):
    usual = audit(example("radians"))
    monkeypatch.setattr(vanishing, "is_accurate", lambda value: False)
    result = audit(example("radians"), series_up_to=0)
    assert orders(result) == orders(usual)
    assert {order.routes for order in result.orders} == {("series",)}


def test_an_order_that_a_theorem_gives_is_not_called_unsettled(monkeypatch):
    monkeypatch.setattr(vanishing, "is_accurate", lambda value: False)
    monkeypatch.setattr(vanishing._Search, "_by_series", lambda *arguments: None)
    result = audit(Configuration([(0.5, 0, 1)], max_order=3), series_up_to=0)
    assert result.proved
    assert orders(result) == [None] * 3
    assert "leading coefficient is not known for m = 1, 2 and 3" in result.reason
    assert "not settled" not in result.reason


def test_numbers_that_outgrow_their_limits_leave_the_order_undecided(monkeypatch):
    monkeypatch.setattr(sums, "_MAX_BITS", 1)
    assert orders(audit(example("lifting-fails"))) == [0, 0, 2, 2, 3]  # by SymPy alone
    result = audit(example("lifting-fails"), series_up_to=0)
    assert orders(result) == [0, 0, None, 2, 3]
    assert result.verdict == "undecided"
    assert "not settled for m = 3: the exact numbers grow too long" in result.reason
    assert verifier.certify(example("lifting-fails")).isolation_radius is None
    assert orders(audit(example("triangle"), series_up_to=0))[1] is None


@pytest.mark.parametrize(
    ("sources", "zero"),
    [
        (
            degrees(*[(0.5, Fraction(360 * k, 7) + Fraction(1, 99991), 1) for k in range(7)]),
            {1, 2, 3, 4, 5, 6},
        ),
        ([source for n in (7, 11, 13, 17) for source in polygon(n, n)], {1, 2, 3, 4, 5, 6}),
        ([*polygon(7, 7), *polygon(11, 11), *polygon(13)[1:], *degrees((0.5, "1e-60", 1))], set()),
        (degrees((0.5, 0, 1), (0.5, 180, 1), (0.5, "0.00001", 2), (0.5, "180.00001", 2)), {1, 3, 5, 7}),
        (Configuration([(0.3, 0.4, 1), (-0.3, -0.4, -1)]).sources, {0, 2, 4, 6}),
        (Configuration([(0.3, 0.4, 1), (-0.3, -0.4, -1), (0, 0, 1)]).sources, {2, 4, 6}),
        (degrees((0.5, 0, 1), (0.5, 180 + Fraction(1, 10**60), 1)), set()),
        (degrees((0.5, 0, 1), (0.5, 180, 1 + Fraction(1, 10**60))), set()),
        (degrees((0.5, 0, 1), (0.25, 180, 2)), set()),
        ([Source(rho=0.5, phi=0, q=1), Source(rho=0.5, phi="1e-60", q=-1)], {0}),
    ],
)
def test_moments_are_zero_only_when_they_cancel_exactly_on_each_ring(sources, zero):
    assert zero_moments(sources, 8) == zero


def test_more_precise_balls_settle_a_lone_first_minor():
    sources = [Source(rho=0.5, phi=0, q=85), Source(rho=0.25, phi="3.141592653589793238462643", q=-128)]
    assert orders(audit(Configuration(sources, max_order=3))) == [0, 0, 1]
