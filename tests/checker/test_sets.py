"""Certificates of sets: what `certify` writes is confirmed, and no false claim is."""

import itertools
import json
from fractions import Fraction
from types import SimpleNamespace

import pytest

import verifier
from tests.checker.documents import changed, span, status
from tests.checker.test_bounds import determinant, mp
from tests.support import DATA, EXAMPLES
from verifier.checker import MalformedCertificate, arithmetic, check_certificate, check_document
from verifier.checker.intervals import intervals
from verifier.checker.sets import facts
from verifier.checker.sets.document import parse_set
from verifier.checker.sets.members import Member
from verifier.checker.sets.neighbourhoods import cover

SAVED = DATA / "certificates/format-2"
SLIVER = [{"x": "1/2", "y": "0", "q": "1"}, {"x": "-1/4", "y": "0", "q": "-1.1"}]
POLAR = [{"rho": "0.5", "phi": "0.4", "q": "1"}, {"rho": "0.6", "phi_deg": "200", "q": "2"}]
NEARLY_DIPOLE = [{"x": "0.5", "y": "0", "q": "1"}, {"x": "0", "y": "0.3", "q": "-0.9"}]


def saved(name):
    return json.loads((SAVED / f"{name}.json").read_text("utf-8"))


def number(value):
    return mp.mpf(value.numerator) / value.denominator


def polar(places):
    """(ρ, φ, q) for each."""
    points = (place.position(intervals(500)) for place in places)
    values = (mp.mpc(mp.mpf(point.real.a), mp.mpf(point.imag.a)) for point in points)
    return [(abs(value), mp.arg(value), number(place.q)) for value, place in zip(values, places, strict=True)]


def claim(sources, radius="0.1", top=3, margins=None, **fields):
    """A certificate that says no more than that the set is proved."""
    orders = [{"m": m, "margin": (margins or {}).get(m)} for m in range(1, top + 1)]
    empty = dict.fromkeys(
        ["within", "strength_within", "counterexample", "counterexample_at", "fails_within"]
    )
    top = {"format": 2, "verdict": "proved", "sources": sources, "radius": radius, "orders": orders}
    return top | empty | {"ranges": {}, "proved_parts": []} | fields


@pytest.mark.parametrize("name", sorted({"five-within"} | {path.stem for path in SAVED.glob("*.json")}))
def test_saved_certificates_of_format_2_stay_accepted(name):
    assert {finding.status for finding in check_certificate(saved(name), None)} == {"confirmed"}


@pytest.mark.parametrize(
    "options", [{"within": "0.002"}, {"within": "0.01", "strength_within": "0.02", "max_order": 6}]
)
@pytest.mark.slow
def test_fresh_neighbourhoods_of_five_are_confirmed(options):
    certificate = verifier.certify(EXAMPLES / "five.toml", timeout=None, **options)
    assert certificate.proved
    assert verifier.check(certificate, timeout=None).proved


@pytest.mark.parametrize(
    ("sources", "radius", "holds", "fails"),
    [
        # The failure is a sliver about q2 = −128/85 = −1.50588…
        (
            SLIVER,
            "1e-4",
            {"ranges": {"q2": span("-1.505", "-1.1")}},
            {"ranges": {"q2": span("-1.9", "-1.1")}},
        ),
        (SLIVER, "1e-9", {"strength_within": "0.04"}, {"ranges": {"q2": span("-1.506", "-1.1")}}),
        (NEARLY_DIPOLE, "0.1", {"strength_within": "0.04"}, {"strength_within": "0.052"}),
        (
            NEARLY_DIPOLE,
            "0.1",
            {"ranges": {"radius": span("0.01", "0.1")}},
            {"radius": "4", "ranges": {"radius": span("0.01", "4")}},
        ),
    ],
)
@pytest.mark.slow
def test_a_set_that_is_enlarged_past_a_failure_is_false(sources, radius, holds, fails):
    assert status(claim(sources, radius) | holds, "verdict") == "confirmed"
    assert status(claim(sources, radius) | fails, "verdict") == "false"


def test_a_failure_inside_the_discs_is_found_without_a_hint():
    document = saved("pair-auto")
    enlarged = claim(
        document["sources"],
        top=document["max_order"],
        within=str(Fraction(document["fails_within"]) * Fraction(21, 20)),
    )
    assert status(enlarged, "verdict") == "false"
    assert status(document | {"within": document["fails_within"]}, "verdict") == "false"


@pytest.mark.parametrize("guess", ["outside", ZeroDivisionError])
def test_a_failed_search_decides_nothing(monkeypatch, guess):
    def descend(region, *_):
        if isinstance(guess, type):
            raise guess
        first, second = region.places({})
        return Member([first, second._replace(q=-first.q)], {})

    monkeypatch.setattr(cover, "descend", descend)
    assert status(claim(NEARLY_DIPOLE, strength_within="0.052"), "verdict", 4000) == "undecided"
    assert status(claim(NEARLY_DIPOLE, strength_within="0.04"), "verdict") == "confirmed"


@pytest.mark.parametrize(
    ("fields", "m", "worst", "radius"),
    [
        ({"within": "0.01"}, 2, ("0.49", "0", "1"), "0.1"),
        ({"strength_within": "0.1"}, 2, ("0.5", "0", "0.9"), "0.1"),
        ({"ranges": {"x1": span("0.4", "0.6")}}, 2, ("0.4", "0", "1"), "0.1"),
        ({"ranges": {"radius": span("0.05", "0.1")}}, 2, ("0.5", "0", "1"), "0.05"),
    ],
)
def test_a_margin_is_confirmed_below_the_truth_and_false_above(fields, m, worst, radius):
    least = abs(determinant([worst], m, mp.mpf(radius)))
    for factor, expected in [(0.9, "confirmed"), (1.0001, "false")]:
        margins = {m: span(mp.nstr(least * factor, 12), 1)}
        document = claim([{"x": "0.5", "y": "0", "q": "1"}], top=2, margins=margins, **fields)
        assert status(document, f"order {m}: margin ≥") == expected
    document["orders"][m - 1]["margin"] = span(0, mp.nstr(least * 0.9, 12))
    assert status(document, f"order {m}: margin ≤") == "false"


@pytest.mark.parametrize(
    ("name", "path", "value", "start"),
    [
        ("five-within", ["verdict"], "refuted", "verdict"),
        ("five-within", ["estimate"], 4, "estimate"),
        ("five-within", ["paper_estimate"], 6, "paper_estimate"),
        ("five-within", ["orders", 5, "winding"], 0, "order 6: winding"),
        ("five-within", ["orders", 5, "vanishing_order"], 2, "order 6: vanishing"),
        ("pair-auto", ["isolation_radius"], "5", "isolation_radius"),
        ("pair-auto", ["fails_within"], "0.01", "counterexample lies"),
        ("pair-auto", ["fails_within"], "-1", "counterexample lies"),
        ("pair-refuted", ["verdict"], "proved", "verdict"),
        ("pair-refuted", ["counterexample", 0, "q"], "1.2", "counterexample is"),
        ("pair-refuted", ["counterexample", 0, "x"], "0.9", "counterexample fails"),
        ("pair-refuted", ["counterexample", 0], {"rho": "0.9", "phi": "1", "q": "1"}, "counterexample is"),
        ("sliver", ["counterexample_at", "q2"], "-1.5", "counterexample is"),
        ("sliver", ["ranges", "q2", "lower"], "-1.4", "counterexample is"),
        ("sliver", ["proved_parts", 0, "ranges", "q2"], span("-1.6", "-1.4"), "proved_parts[0]"),
        ("sliver", ["proved_parts", 0, "ranges", "q2"], span("-1.2", "-1.05"), "proved_parts[0]"),
        ("sliver", ["proved_parts", 0, "within"], "1e-9", "proved_parts[0]"),
    ],
)
def test_each_altered_claim_is_false(name, path, value, start):
    document = changed(saved(name), path, value)
    if not start.startswith("proved_parts"):
        document["proved_parts"] = []
    if start.startswith("counterexample"):
        document["verdict"] = "undecided"
    assert status(document, start) == "false"


def test_a_claim_that_the_pattern_does_not_give_is_not_confirmed():
    assert status(claim(POLAR, within="0.001", isolation_radius="0.11"), "isolation") == "undecided"


@pytest.mark.parametrize(
    ("name", "path", "value", "field"),
    [
        ("five-within", ["within"], "0.4", "inside the disk"),
        ("five-within", ["within"], "-0.1", "within"),
        ("five-within", ["strength_within"], "1", "strength_within"),
        ("five-within", ["radius"], None, "radius"),
        ("five-within", ["fails_within"], "0.1", "counterexample"),
        ("five-within", ["ranges"], {"rho1": span(0, 1)}, "a key that this source has"),
        ("five-within", ["ranges"], {"q6": span(1, 2)}, "a key that this source has"),
        ("five-within", ["ranges"], {"Q1": span(1, 2)}, "not 'Q1'"),
        ("five-within", ["ranges"], {"q1": span(2, 1)}, "lower ≤ upper"),
        ("five-within", ["ranges"], {"q1": span(-1, 2)}, "reaches zero"),
        ("five-within", ["ranges"], {"x1": span(0, 1)}, "rho < 1"),
        ("five-within", ["ranges"], {"radius": span("0.1", "0.2")}, "upper end"),
        ("five-within", ["ranges"], {"radius": span(0, "0.1")}, "positive"),
        ("five-within", ["ranges"], dict.fromkeys(["q1", "q2", "q3"], span(1, 2)), "at most two"),
        ("five-within", ["proved_parts"], None, "proved_parts"),
        ("separation", ["ranges", "x1"], span(0, "0.1"), "no other field"),
        ("separation", ["ranges", "separation", "lower"], "-0.1", "not negative"),
        ("separation", ["ranges", "separation", "origin", "x"], "0.36", "origin"),
        ("separation", ["ranges", "separation", "direction", "x"], "1", "direction"),
        ("separation", ["ranges", "separation", "direction", "x"], "-0.9999999", "direction"),
        ("separation", ["ranges", "separation", "origin", "y"], "0.100000000000001", "exactly the place"),
        ("separation", ["counterexample_at"], None, "counterexample_at"),
        ("separation", ["counterexample"], SLIVER[:1], "as many sources"),
        ("separation", ["proved_parts", 0, "ranges"], {}, "separation"),
    ],
)
def test_malformed_sets_are_refused(name, path, value, field):
    with pytest.raises(MalformedCertificate, match=field):
        check_certificate(changed(saved(name), path, value))


@pytest.mark.parametrize("ticks", [30, 700])
def test_running_out_of_time_midway_gives_no_wrong_finding(monkeypatch, ticks):
    monkeypatch.setattr(arithmetic, "time", SimpleNamespace(monotonic=itertools.count().__next__))
    found = {finding.status for finding in check_certificate(saved("sliver"), ticks)}
    assert found == {"confirmed", "undecided"}


def test_a_margin_on_a_range_of_radii_is_that_of_the_least_contour(monkeypatch):
    monkeypatch.setattr(facts.SetFacts, "some", lambda *_: None)  # so no member can disprove it
    least = abs(determinant([("0.5", "0", "1")], 2, mp.mpf("0.05")))
    margins, ranges = {2: span(mp.nstr(least * 1.2, 12), 1)}, {"radius": span("0.05", "0.1")}
    document = claim([{"x": "0.5", "y": "0", "q": "1"}], top=2, margins=margins, ranges=ranges)
    assert status(document, "order 2: margin ≥", 3000) == "undecided"


def test_wide_discs_and_strengths_are_confirmed():
    one = [{"x": "0.4", "y": "0", "q": "1"}]
    assert status(claim(one, top=2, within="0.25"), "verdict") == "confirmed"
    assert status(claim(one, top=2, strength_within="0.95"), "verdict") == "confirmed"


@pytest.mark.parametrize("second", ["-0.999999999999999999", "1e-400"])
@pytest.mark.slow
def test_a_set_that_doubles_cannot_resolve_is_confirmed(second):
    sources = [{"x": "0.5", "y": "0", "q": "1"}, {"x": "0", "y": "0.3", "q": second}]
    assert status(claim(sources, "1e-500", within="1e-30"), "verdict") == "confirmed"


def test_the_line_of_a_separation_is_exact_where_it_can_be_and_named_otherwise():
    t, document = Fraction(1, 10**6), saved("separation") | {"proved_parts": []}
    assert not check_document(document, None).unchecked[0].startswith("ranges")
    tilted = {"x": str((t * t - 1) / (1 + t * t)), "y": str(2 * t / (1 + t * t))}
    with pytest.raises(MalformedCertificate, match="the exact direction"):
        check_document(changed(document, ["ranges", "separation", "direction"], tilted))
    unchecked = check_document(changed(document, ["sources", 1, "y"], "0.1000007"), None).unchecked
    assert unchecked[0].startswith("ranges.separation")


def test_polar_sources_on_an_axis_need_an_exact_line_too():
    sources = [{"rho": "1/2", "phi": "0", "q": "1"}, {"rho": "1/4", "phi_deg": "180", "q": "1"}]
    line = span("0.7", "0.8") | {"origin": {"x": "1/2", "y": "0"}, "direction": {"x": "-1", "y": "0"}}
    document = claim(sources, ranges={"separation": line})
    assert parse_set(document).rounded_lines == []
    with pytest.raises(MalformedCertificate, match="exactly the place"):
        parse_set(changed(document, ["ranges", "separation", "origin", "y"], "1e-15"))


@pytest.mark.parametrize(("within", "expected"), [("0.1", "confirmed"), ("0.0999", "false")])
def test_the_centre_is_at_an_exact_distance_from_a_polar_place(within, expected):
    place, centre = [{"rho": "0.1", "phi_deg": "30", "q": "1"}], [{"x": "0", "y": "0", "q": "1"}]
    document = claim(place, top=2, verdict="undecided", within=within, counterexample=centre)
    assert status(document, "counterexample is a member") == expected
