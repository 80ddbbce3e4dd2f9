"""Format 3: proved parts, failing parts, and the theorem for every member of a set."""

import pytest

import verifier
from tests.checker.documents import changed, span, status
from tests.checker.test_sets import SLIVER, claim
from verifier.checker import MalformedCertificate, check_certificate

# At r = 0.01, Δ_3 has a second zero inside the contour for q2 within about 1.6e-4 of −128/85 = −1.50588…
FAILING, PROVED = ("-1.5059", "-1.50586"), ("-1.5", "-1.1")
CENTRE = {"x": "0", "y": "0", "q": "-3"}


def part(ranges, within=None, **more):
    return {"within": within, "strength_within": None, "ranges": ranges} | more


def third(sources, ranges, radius="0.01", **fields):
    newer = {"format": 3, "verdict": "undecided", "failing_parts": [], "all_orders": False, "theorem": None}
    return claim(sources, radius, top=len(sources) + 1, ranges=ranges) | newer | fields


def sliver(key, entry, **fields):
    return third(SLIVER, {"q2": span("-1.9", "-1.1")}, **{key: [entry]}, **fields)


@pytest.mark.parametrize("within", [None, "1e-9"])
@pytest.mark.parametrize(
    ("ends", "m", "winding", "expected"),
    [
        (FAILING, 3, 2, "confirmed"),
        (FAILING, 3, 3, "false"),
        (FAILING, 2, 1, "false"),
        (FAILING, 3, None, "false"),
        (PROVED, 3, 1, "false"),
        (PROVED, 3, 2, "false"),
        (("-1.95", "-1.5"), 3, 2, "false"),
    ],
)
def test_a_failing_part_must_fail_as_it_says(ends, m, winding, expected, within):
    entry = part({"q2": span(*ends)}, within, m=m, winding=winding)
    assert status(sliver("failing_parts", entry, within=within), "failing_parts") == expected


@pytest.mark.parametrize("within", [None, "1e-9"])
def test_a_failing_part_with_some_good_members_is_false(within):
    entry = part({"q2": span("-1.5069", "-1.5049")}, within, m=3, winding=2)
    assert status(sliver("failing_parts", entry, within=within), "failing_parts") == "false"


@pytest.mark.parametrize(("least", "expected"), [("0.005", "confirmed"), ("1e-9", "false")])
def test_a_failing_part_fails_on_its_least_contour(least, expected):
    ranges = {"q2": span(*FAILING), "radius": span(least, "0.01")}
    document = third(SLIVER, ranges, failing_parts=[part(ranges, m=3, winding=2)])
    assert status(document, "failing_parts") == expected


def test_one_false_part_among_true_ones_is_found_and_spoils_no_other():
    rows = [("-1.9", "-1.6"), ("-1.6", "-1.501"), ("-1.501", "-1.1")]
    ranges = {"q1": span(1, "1.0001"), "q2": span("-1.9", "-1.1")}
    parts = [part(ranges | {"q2": span(*ends)}) for ends in rows]
    found = check_certificate(third(SLIVER, ranges, "1e-6", proved_parts=parts), None)
    assert [finding.status for finding in found] == ["confirmed", "false", "confirmed"]


def test_a_part_that_holds_one_degenerate_member_is_false():
    ranges = {"x2": span("0.2", "0.6")}
    document = third([SLIVER[0], SLIVER[0] | {"x": "0.2"}], ranges, "1e-30", proved_parts=[part(ranges)])
    assert status(document, "proved_parts") == "false"


@pytest.mark.parametrize(
    ("sources", "ranges", "m", "expected"),
    [
        ([SLIVER[0], SLIVER[1] | {"q": "-1"}], {"x2": span("-0.6", 0)}, 1, "confirmed"),
        (SLIVER, {"q2": span("-1.1", "-0.9")}, 1, "undecided"),  # only the middle member cancels
        ([CENTRE], {"q1": span(1, 2)}, 2, "confirmed"),
        ([CENTRE], {"x1": span("-0.1", "0.1")}, 2, "undecided"),
        (SLIVER, {"q2": span("-128/85", "-128/85")}, 3, "confirmed"),
    ],
)
def test_a_higher_vanishing_order_is_confirmed_only_for_all_members(sources, ranges, m, expected):
    document = third(sources, ranges, failing_parts=[part(ranges, m=m, winding=None)])
    assert status(document, "failing_parts") == expected


LINE = [{"x": "0.5", "y": "0", "q": "1"}, {"x": "-0.25", "y": "0", "q": "2"}]
RADIANS = [{"rho": "0.5", "phi": "1", "q": "1"}, {"rho": "0.5", "phi": "2", "q": "1"}]
DEGREES = [{"rho": "0.5", "phi_deg": "30", "q": "1"}, {"rho": "0.5", "phi_deg": "210", "q": "1"}]
RADII = {"radius": span("0.001", "0.01")}
ALONG = {"origin": {"x": "0.5", "y": "0"}, "direction": {"x": "-1", "y": "0"}}


@pytest.mark.parametrize(
    ("sources", "ranges", "fields", "holds"),
    [
        (LINE[:1], {"x1": span("0.1", "0.5"), "y1": span("-0.5", "0.5")}, {"within": "0.09"}, True),
        (LINE[:1], {"x1": span("0.1", "0.5"), "y1": span("-0.5", "0.5")}, {"within": "0.1"}, False),
        (RADIANS[:1], {"rho1": span(0, "0.5")}, {}, False),
        ([RADIANS[0], CENTRE], {"phi1": span(0, 7)}, {}, True),
        ([RADIANS[0], CENTRE], {"phi1": span(0, 7)}, {"within": "1e-9"}, False),
        ([*LINE, CENTRE], {"x2": span("-0.5", "0.9")}, {"strength_within": "0.5"}, True),
        (LINE, {"separation": span("0.1", "0.9") | ALONG}, {}, True),
        (LINE, {"x1": span(0, "0.5"), "x2": span("-0.5", 0)}, {}, False),
        (LINE, {"y2": span(0, "1e-30")}, {}, False),
        (LINE, {"q2": span(-2, -1)}, {}, False),
        (DEGREES, {"rho2": span(0, "0.9")}, {}, True),
        (DEGREES, {"phi_deg2": span(30, 210)}, {}, False),
        (RADIANS, RADII, {}, True),
        (RADIANS, RADII, {"strength_within": "1e-9"}, False),
        (RADIANS, {"q1": span(1, 2)}, {}, False),
    ],
)
def test_the_theorem_is_confirmed_only_under_its_hypotheses(sources, ranges, fields, holds):
    for key, value in (("all_orders", True), ("theorem", "any words")):
        found = status(third(sources, ranges, **fields, **{key: value}), "all_orders")
        assert found == ("confirmed" if holds else "false")


@pytest.mark.parametrize(
    ("path", "value", "field"),
    [
        (["format"], 2, "not 'failing_parts'"),
        (["format"], 4, "format"),
        (["all_orders"], 1, "all_orders"),
        (["theorem"], True, "theorem"),
        (["failing_parts"], None, "failing_parts"),
        (["failing_parts", 0, "m"], 4, "an order"),
        (["failing_parts", 0, "m"], None, "an order"),
        (["failing_parts", 0, "winding"], "2", "winding"),
        (["failing_parts", 0, "Winding"], 2, "not 'Winding'"),
    ],
)
def test_malformed_parts_are_refused(path, value, field):
    document = sliver("failing_parts", part({"q2": span(*FAILING)}, m=3, winding=2))
    with pytest.raises(MalformedCertificate, match=field):
        check_certificate(changed(document, path, value))


@pytest.mark.slow
def test_the_map_of_one_source_over_a_square_is_confirmed():
    square = {"x1": ("-0.5", "0.5"), "y1": ("-0.5", "0.5")}
    certificate = verifier.certify([{"x": "0.3", "y": "0.2", "q": "1"}], ranges=square, timeout=None)
    assert certificate.proved_parts
    assert certificate.failing_parts
    assert verifier.check(certificate, timeout=None).proved
