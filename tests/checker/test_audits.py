"""Audits: true ones are confirmed, each altered claim is caught, and what is not checked is named."""

import json
from fractions import Fraction

import pytest

import verifier
from tests.checker.documents import changed, span, status
from tests.support import DATA
from verifier.checker import MalformedCertificate, check_certificate, check_document, zeros

SAVED = DATA / "audits"


def saved(name):
    return json.loads((SAVED / f"audit-1/{name}.json").read_text("utf-8"))


@pytest.mark.parametrize("name", sorted(f"{path.parent.name}/{path.name}" for path in SAVED.glob("*/*.json")))
def test_saved_audits_stay_accepted(name):
    findings, unchecked = check_document(json.loads((SAVED / name).read_text("utf-8")), None)
    assert {finding.status for finding in findings} == {"confirmed"}
    assert {line.split(".")[0] for line in unchecked} <= {"reason", "routes", "theorem"}


def polar(rho, angles, q=1, key="phi_deg"):
    return [{"rho": rho, key: str(angle), "q": str(q)} for angle in angles]


@pytest.mark.parametrize(
    ("sources", "vary"),
    [
        (polar("0.5", range(0, 360, 90)) + polar("0.3", range(45, 405, 90), -1), None),
        (polar("0.5", [1, -1], key="phi") + polar("0.3", [0], -2), 3),
        (polar("0.5", [17, 197], 2) + polar("0", [0], -1), 3),
        (polar("0.5", [0], 3) + polar("0.25", [180], -1), 1),  # a share of exactly 1/2
        ([{"x": "0.3", "y": "0.4", "q": "1"}, {"x": "0.3", "y": "-0.4", "q": "1"}], 1),
    ],
)
def test_fresh_audits_are_confirmed(sources, vary):
    configuration = verifier.Configuration.from_dict({"source": sources})
    audit = verifier.audit(configuration, vary=vary, max_order=len(sources) + 2, timeout=None)
    assert verifier.check(audit, timeout=None).proved


def only(document, m, key, value):
    """The document with one claim about one order, and no other."""
    orders = [{"m": order["m"]} | ({key: value} if order["m"] == m else {}) for order in document["orders"]]
    verdicts = dict.fromkeys(["verdict", "lifting", "leading_minors"], "undecided")
    return {"sources": document["sources"], "orders": orders} | verdicts


def past(ends):
    """Intervals that touch this one from each side."""
    low, high = Fraction(ends["lower"]), Fraction(ends["upper"])
    gap = (high - low or Fraction(1, 10**40)) / 1000
    return [span(low - 1, low - gap), span(high + gap, high + 1)]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["lifting-fails", "triangle", "pentagon-and-one-radians"])
def test_each_altered_claim_about_an_order_is_false(name):
    document = saved(name)
    for order in document["orders"][1:3]:
        tau, changes = order["vanishing_order"], [("share", value) for value in past(order["share"])]
        if tau == "infinite":
            changes += [("vanishing_order", 9), ("exact", {"re": "0", "im": "0"})]
            changes += [("coefficient", dict.fromkeys(["re", "im"], span(-1, 1)))]
        else:
            changes += [("vanishing_order", value) for value in (tau - 1, tau + 1, "infinite")]
            changes += [("at_least", tau + 1), ("exact", {"re": "1", "im": "0"})]
            for part, ends in order["coefficient"].items():
                changes += [("coefficient", order["coefficient"] | {part: value}) for value in past(ends)]
        for part, value in (order["exact"] or {}).items():
            changes += [("exact", order["exact"] | {part: str(Fraction(value) + Fraction(1, 10**900))})]
        for key, value in changes:
            (finding,) = check_certificate(only(document, order["m"], key, value), None)
            assert finding.status == "false", (order["m"], key, value)


@pytest.mark.parametrize("name", ["five", "dipole", "lifting-fails", "centre", "pentagon-and-one"])
@pytest.mark.parametrize("key", ["verdict", "lifting", "leading_minors"])
def test_each_altered_verdict_is_false(name, key):
    document = saved(name)
    opposite = {"proved": "refuted", "refuted": "proved"}[document[key]]
    assert status(only(document, 0, None, None) | {key: opposite}, key) == "false"


@pytest.mark.parametrize("name", ["five", "lifting-fails", "centre", "triangle"])
@pytest.mark.parametrize("claim", [{"all_orders": True}, {"theorem": "one applies"}])
def test_a_theorem_that_does_not_apply_is_false(name, claim):
    assert status(only(saved(name), 0, None, None) | claim, "all_orders") == "false"


def test_a_part_that_is_nearly_zero_is_not_zero():
    sources = [{"x": "0.5", "y": "1e-60", "q": "1"}]
    audit = verifier.audit(verifier.Configuration.from_dict({"source": sources}), max_order=2).to_dict()
    coefficient = audit["orders"][1]["coefficient"] | {"im": span(0, 0)}
    assert status(only(audit, 2, "coefficient", coefficient), "order 2") == "false"


def test_a_share_that_is_nearly_exact_is_not_exact():
    sources = {"sources": polar("0.5", [0], "3." + "0" * 60 + "1") + polar("0.25", [180], -1)}
    assert status(only(saved("dipole") | sources, 1, "share", span("0.5", "0.5")), "order 1") == "false"


NEAR_ROOT = -128 - Fraction(1, 10**100)
ROOTS = saved("lifting-fails-vary")["vary"]["orders"][1]["values"]


@pytest.mark.parametrize(
    ("m", "kind", "values", "expected"),
    [
        (3, "exactly", [], "false"),
        (3, "exactly", [span(-127, -127)], "false"),
        (3, "exactly", [span(-128, -128), span(0, 0)], "false"),
        (3, "exactly", [span(-129, -127)], "confirmed"),
        (3, "at most", [span(-128, -128), span(1, 1), span(2, 3)], "confirmed"),
        (3, "exactly", [span(NEAR_ROOT, NEAR_ROOT), span(-128, -128)], "false"),
        (3, "exactly", [span(NEAR_ROOT, NEAR_ROOT)], "false"),
        (3, "always", [], "false"),
        (4, "exactly", ROOTS[:1], "false"),
        (4, "at most", ROOTS[1:], "false"),
        (4, "exactly", [span(-4000, -1)], "false"),
        (4, "at most", [span(-4000, -1)], "confirmed"),
        (4, "exactly", [*ROOTS, span(1, 2)], "false"),
    ],
)
def test_the_roots_of_vary(m, kind, values, expected):
    document = saved("lifting-fails-vary")
    vary = changed(document["vary"], ["orders", m - 3], {"m": m, "kind": kind, "values": values})
    assert status(only(document, 0, None, None) | {"vary": vary}, f"vary, order {m}") == expected


def test_a_root_that_is_nearly_real_is_not_real():
    document = saved("lifting-fails-vary")
    document = changed(
        only(document, 0, None, None) | {"vary": document["vary"]}, ["sources", 0, "y"], "1e-200"
    )
    assert status(document, "vary, order 4") == "false"


def second(name, **claims):
    """A document of the second format, with these claims and no other."""
    document = json.loads((SAVED / f"audit-2/{name}.json").read_text("utf-8"))
    return only(document, 0, None, None) | {"format": "audit-2", "vary": document["vary"]} | claims


@pytest.mark.parametrize(
    ("name", "key", "order", "expected"),
    [
        ("late-failure", "lifting_up_to", 4, "confirmed"),
        ("late-failure", "lifting_up_to", 5, "false"),
        ("late-failure", "lifting_up_to", 1000, "false"),
        ("late-failure", "lifting_fails_at", 4, "false"),
        ("late-failure", "lifting_fails_at", 5, "confirmed"),
        ("late-failure", "lifting_fails_at", 6, "undecided"),  # residues stop at the failure before it
        ("triangle-angle", "lifting_up_to", 5, "false"),
        ("equal-pair", "lifting_fails_at", 40, "false"),
        ("radians", "lifting_fails_at", 99_999, "false"),
        ("radians", "lifting_up_to", 100_000, "confirmed"),
    ],
)
def test_claims_about_high_orders(name, key, order, expected):
    assert status(second(name, vary=None, **{key: order}), key) == expected


ANGLES = second("equal-pair")["vary"]["orders"][1]["values"]


@pytest.mark.parametrize(
    ("name", "where", "kind", "values", "expected"),
    [
        ("equal-pair", ("orders", 1), "exactly", ANGLES[:1], "false"),
        ("equal-pair", ("orders", 1), "at most", ANGLES[1:], "false"),
        ("equal-pair", ("orders", 1), "exactly", [past(ANGLES[0])[0], ANGLES[1]], "false"),
        ("equal-pair", ("orders", 1), "exactly", [span(90, 270)], "false"),
        ("equal-pair", ("orders", 1), "at most", [span(90, 270)], "confirmed"),
        ("equal-pair", ("orders", 0), "exactly", [span(0, 0)], "false"),  # the sources coincide
        ("equal-pair", ("minors", 0), "always", [], "false"),
        ("triangle-angle", ("minors", 1), "exactly", [], "undecided"),
        ("triangle-angle", ("minors", 1), "exactly", [span(120, 120), span(121, 121)], "false"),
        ("triangle-angle", ("minors", 1), "at most", [span(480, 480)], "undecided"),
        ("triangle-angle", ("minors", 1), "at most", [span(119, 121)], "confirmed"),
        ("lifting-fails-x", ("orders", 0), "exactly", [span("-0.25", "-0.25")], "false"),
        ("lifting-fails-x", ("minors", 0), "exactly", [span(2, 3)], "false"),
    ],
)
def test_the_roots_of_any_field(name, where, kind, values, expected):
    vary = second(name)["vary"]
    for key in ("orders", "minors"):
        vary[key] = [{"m": entry["m"], "kind": "undecided", "values": []} for entry in vary[key]]
    vary[where[0]][where[1]] |= {"kind": kind, "values": values}
    assert status(second(name, vary=vary), "vary") == expected


@pytest.mark.parametrize(
    ("path", "value", "field"),
    [
        (["lifting_up_to"], 1, "lifting_up_to"),
        (["lifting_up_to"], 10**9, "lifting_up_to"),
        (["lifting_fails_at"], 2, "lifting_fails_at"),
        (["vary", "field"], "x2", "vary.field"),
        (["vary", "field"], "phi_deg1", "vary.field"),
        (["vary", "minors"], [], "vary.minors"),
    ],
)
def test_malformed_audits_of_the_second_format_are_refused(path, value, field):
    with pytest.raises(MalformedCertificate, match=field):
        check_certificate(changed(second("equal-pair", lifting_up_to=2, lifting_fails_at=None), path, value))


def test_a_claim_out_of_reach_is_undecided(monkeypatch):
    monkeypatch.setattr(zeros, "MAX_TERMS", 0)
    document = saved("lifting-fails-vary")
    findings = check_certificate(only(document, 0, None, None) | {"vary": document["vary"]}, None)
    assert [finding.status for finding in findings] == ["undecided"] * 3


@pytest.mark.parametrize(
    ("path", "value", "field"),
    [
        (["format"], "audit-3", "format"),
        (["lifting"], True, "lifting"),
        (["all_orders"], "yes", "all_orders"),
        (["radius"], "0.1", "not 'radius'"),
        (["max_order"], 6, "orders"),
        (["orders", 0, "Share"], span(0, 1), "not 'Share'"),
        (["orders", 0, "at_least"], "0", "at_least"),
        (["orders", 0, "coefficient"], span(0, 1), "coefficient"),
        (["orders", 0, "exact", "re"], -43, "exact.re"),
        (["lifting_up_to"], 2, "not 'lifting_up_to'"),
        (["vary", "field"], "x2", "not 'field'"),
        (["vary", "source"], 3, "vary.source"),
        (["vary", "orders"], [], "vary.orders"),
        (["vary", "orders", 0, "m"], 4, r"vary.orders\[0\].m"),
        (["vary", "orders", 0, "kind"], "always", "none, for this kind"),
        (["vary", "orders", 0, "kind"], "some", "kind"),
        (["vary", "orders", 0, "values"], [span(1, 3), span(2, 4)], "disjoint"),
    ],
)
def test_malformed_audits_are_refused(path, value, field):
    with pytest.raises(MalformedCertificate, match=field):
        check_certificate(changed(saved("lifting-fails-vary"), path, value))
