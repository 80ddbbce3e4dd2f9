import math
import random
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import delta, inside, least_modulus, mp, real
from strategies import strengths, triples
from support import CASES, EXAMPLES, expected, run

import verifier
from verifier import Configuration, Source, certify


def example(name):
    return verifier.load(EXAMPLES / f"{name}.toml")


def as_fraction(value, digits):
    return Fraction(mp.nstr(value, digits))


@pytest.fixture(scope="module")
def stray_zero():
    sources = example("stray-zero").sources
    return mp.findroot(lambda s: delta(sources, 5, s) * 10**10, mp.mpc(-0.0958, -0.0094), tol=1e-150)


@pytest.mark.parametrize("name", CASES)
def test_cases_give_their_verdicts_counts_and_margins(name):
    outcome, wanted = run("certify", EXAMPLES / f"{name}.toml", "--json"), expected(name)
    document = outcome.json
    assert (outcome.code, outcome.err) == ({"proved": 0, "refuted": 1}[wanted["certify"]], "")
    assert document["verdict"] == wanted["certify"]
    assert document["estimate"] == len(document["sources"])
    for order, truth in zip(document["orders"], wanted["orders"], strict=True):
        assert (order["winding"], order["vanishing_order"]) == (truth["winding"], truth["vanishing_order"])
        if truth["winding"] is None:
            assert order["margin"] is None
        else:
            low, high = Fraction(order["margin"]["lower"]), Fraction(order["margin"]["upper"])
            assert low <= Fraction(truth["margin"]) <= high <= low * (1 + Fraction(1, 10**6))


@pytest.mark.parametrize(
    ("name", "phrases", "paper_estimate"),
    [
        ("stray-zero", ["stray zero", "Δ_5", "s = -0.0958 - 0.00939i", "up to 0.077"], 4),
        ("close-pair", ["stray zero", "e-23"], 1),
        ("dipole", ["leading minor", "m = 1", "No radius"], 0),
        ("lifting-fails", ["Lifting fails", "order 2 instead of 1", "No radius"], 2),
        ("triangle", ["identically zero", "2, 5 and 8", "No radius"], None),
    ],
)
def test_a_refutation_names_its_cause(name, phrases, paper_estimate):
    result = certify(example(name))
    assert all(phrase in result.reason for phrase in phrases), result.reason
    assert result.paper_estimate == paper_estimate


@pytest.mark.parametrize(
    ("sources", "radius"),
    [
        ([(0.3, 0.1, "1e-12"), (-0.2, 0.5, "1e12"), (0.1, -0.6, 1)], None),
        ([(0, 0, 1), ("1e-9", 0, 2), (0, "0.999999", -1)], None),
        ([("1e-9", 0, 1)], "0.1"),
        ([(0, "0.999999", 1)], "5.7"),
        ([{"rho": 0.5, "phi": "1e40", "q": 1}, {"rho": 0.2, "phi_deg": 12.345, "q": -2}], "3"),
    ],
)
def test_margins_of_extreme_configurations_contain_the_value_of_mpmath(sources, radius):
    result = certify(Configuration(sources, radius, len(sources) + 1))
    assert result.verdict == "proved"
    order = result.orders[-1]
    assert inside(least_modulus(result.sources, order.m, result.radius), order.margin)


@pytest.mark.parametrize(("side", "count"), [(-1, 0), (1, 1)])
def test_a_radius_within_1e_30_of_a_stray_zero_is_decided(stray_zero, side, count):
    gap = Fraction(1, 10**30)
    result = certify(example("stray-zero"), radius=as_fraction(abs(stray_zero), 60) + side * gap, max_order=6)
    assert result.windings == (0, 0, 0, 0, count, 1)
    nearest = delta(result.sources, 5, stray_zero / abs(stray_zero) * real(result.radius))
    assert inside(abs(nearest), result.orders[4].margin)


def test_a_radius_too_near_a_zero_for_the_precision_is_undecided(stray_zero, monkeypatch):
    monkeypatch.setattr("verifier.counts.contour._MAX_BITS", 64)
    result = certify(example("stray-zero"), radius=as_fraction(abs(stray_zero), 60))
    assert (result.verdict, result.exit_code) == ("undecided", 3)
    assert result.windings == (0, 0, 0, 0, None, 1, 2)
    assert result.paper_estimate is None
    assert "too near to zero" in result.reason
    assert "up to 0.077" in result.reason


def test_a_radius_within_1e_15_of_the_pole_is_decided():
    radius = as_fraction(mp.besseljzero(0, 1) ** 2, 40) - Fraction(1, 10**15)
    result = certify(Configuration([(0.35, 0.1, 1)], radius, 3))
    assert result.windings == (0, 1, 2)
    assert inside(least_modulus(result.sources, 2, radius), result.orders[1].margin)


def test_without_a_radius_it_takes_a_tenth_or_nearly_the_best(stray_zero):
    assert certify(Configuration(example("five").sources)).radius == Fraction(1, 10)
    result = certify(Configuration(example("stray-zero").sources))
    assert result.verdict == "proved"
    assert result.radius == result.isolation_radius
    assert 0.7 * abs(stray_zero) < real(result.radius) < abs(stray_zero)


@given(triples())
def test_the_isolation_radius_is_true_and_near_the_best(sources):
    found = certify(Configuration(sources), isolate_up_to=2, cross_check=False)
    finite = [order for order in found.orders if order.vanishing_order != "infinite"]
    assert all(order.winding == order.vanishing_order for order in finite)
    if found.radius < 2:
        wider = certify(Configuration(sources), radius=found.radius * Fraction(3, 2), cross_check=False)
        assert wider.windings != found.windings


def test_fifty_sources_are_proved_with_a_radius_found_for_them():
    draw = random.Random(1)
    result = certify(
        Configuration([(draw.uniform(-0.6, 0.6), draw.uniform(-0.6, 0.6), 1) for _ in range(50)])
    )
    assert result.windings == (0,) * 50 + (1, 2, 3)


def test_every_spelling_of_a_number_gives_the_same_certificate():
    texts = {certify(Configuration([(x, 0.2, 1)], radius=x)).to_json() for x in (0.1, "0.1", "1/10", "1e-1")}
    assert len(texts) == 1


@given(triples(), strengths, st.randoms(use_true_random=False))
def test_turning_reflecting_reordering_and_rescaling_keep_the_counts(sources, factor, draw):
    cos, sin = Fraction(3, 5), Fraction(4, 5)
    moved = [(cos * x - sin * y, -(sin * x + cos * y), factor * q) for x, y, q in sources]
    draw.shuffle(moved)
    before, after = (certify(Configuration(each, "0.1"), cross_check=False) for each in (sources, moved))
    assert before.verdict != "undecided"
    assert (before.verdict, before.windings) == (after.verdict, after.windings)
    for old, new in zip(before.orders, after.orders, strict=True):
        if old.margin is not None:
            assert math.isclose(new.margin.lower / old.margin.lower / abs(factor) ** old.m, 1, rel_tol=1e-6)


@given(st.integers(-720, 720), st.booleans())
def test_a_turned_triangle_keeps_its_identically_zero_determinants(angle, with_centre):
    sources = [Source(rho=0.5, phi_deg=Fraction(angle, 7) + 120 * k, q=1) for k in range(3)]
    result = certify(Configuration(sources + [Source(0, 0, 2)] * with_centre, "0.1", 6))
    assert [order.m for order in result.orders if order.vanishing_order == "infinite"] == [2, 5]


def test_the_report_leads_with_the_verdict_and_shows_the_cross_check():
    assert run("certify", EXAMPLES / "five.toml").out.startswith("PROVED")
    assert "(0,0,0,0,0,1,2,3)" in str(certify(example("five")))
    assert "disagrees" not in str(certify(example("five")))
    outcome = run("certify", EXAMPLES / "one-high-order.toml")
    assert outcome.code == 0
    assert "double-precision count disagrees" in outcome.out


def test_numbers_beyond_the_range_of_doubles_do_not_trouble_the_cross_check():
    result = certify(Configuration([(0.5, 0, "1e1000"), (0, 0.3, "1e-1000")], max_order=3))
    assert result.verdict == "proved"
    assert [order.double_precision for order in result.orders] == [None] * 3


@pytest.mark.parametrize(
    ("name", "suffix", "start"), [("five", "png", b"\x89PNG"), ("centre", "svg", b"<?xml")]
)
def test_plot_is_written(tmp_path, name, suffix, start):
    path = tmp_path / f"plot.{suffix}"
    assert run("certify", EXAMPLES / f"{name}.toml", "--plot", path).code in (0, 1)
    assert path.read_bytes().startswith(start)


def test_the_plotted_curves_are_the_determinants():
    from verifier.jobs.curves import curves

    result = certify(example("five-wide"))
    curve = curves(result, [7])[7]
    first, later = (delta(result.sources, 7, 2 * mp.expjpi((k + 0.5) / 1024)) for k in (0, 700))
    assert curve[700] / abs(curve[0]) == pytest.approx(complex(later / abs(first)))


def test_a_fraction_far_nearer_to_the_pole_than_its_length_suggests():
    radius = "577764875860771311848633651/99904253392947268178568511"
    result = certify(Configuration([(0.5, 0, 1)], radius, 2))
    assert result.windings == (0, 1)
    assert all(order.margin for order in result.orders)


def test_an_order_at_zero_refutes_the_pattern_without_a_count(monkeypatch):
    monkeypatch.setattr("verifier.counts.contour.winding", lambda model: None)
    result = certify(example("centred-dipole"), radius=1, max_order=3)
    assert (result.verdict, result.windings) == ("refuted", (None,) * 3)
    assert "No radius gives the pattern" in result.reason
