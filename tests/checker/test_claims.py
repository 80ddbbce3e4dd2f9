"""The checker as a user meets it: true claims pass, false ones are caught, bad input is refused."""

import ast
import itertools
import json
import random
import subprocess
import sys
import tomllib
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import mpmath
import pytest

import verifier
from verifier.checker import MalformedCertificate, arithmetic, check_certificate, facts

ROOT = Path(__file__).parents[2]
NAMES = sorted(path.name.split(".")[0] for path in (ROOT / "tests/data/cases").glob("*.expected.json"))
SAVED = ROOT / "tests/data/certificates/format-1"
SMALL = ["centre", "close-pair", "dipole", "five", "lifting-fails", "radians", "stray-zero", "triangle"]
ISOLATION = {"close-pair": "1e-25", "stray-zero": "0.01"}


def example(name):
    """A true certificate, from the example and its independently computed values."""
    config = tomllib.loads((ROOT / f"examples/{name}.toml").read_text("utf-8"), parse_float=str)
    expected = json.loads((ROOT / f"tests/data/cases/{name}.expected.json").read_text("utf-8"))
    orders = [
        {key: order[key] for key in ("m", "winding", "vanishing_order")}
        | {"margin": padded(order["margin"]) if "margin" in order else None}
        for order in expected["orders"]
    ]
    first = next(order for order in orders if order["winding"] != 0)
    return {
        "format": 1,
        "verdict": expected["certify"],
        "sources": [{key: str(value) for key, value in source.items()} for source in config["source"]],
        "radius": str(config["radius"]),
        "max_order": config["max_order"],
        "isolation_radius": ISOLATION.get(name, str(config["radius"])),
        "paper_estimate": first["m"] - 1 if first["winding"] else None,
        "estimate": len(config["source"]),
        "orders": orders,
    }


def padded(margin):
    value = Decimal(margin)
    return {"lower": str(value * Decimal("0.99999998")), "upper": str(value * Decimal("1.00000002"))}


def bare(sources, max_order, claims=None, **fields):
    """A certificate that claims only what is given; `claims` maps m to the fields of that order."""
    orders = [{"m": m} | (claims or {}).get(m, {}) for m in range(1, max_order + 1)]
    return {
        "format": 1,
        "verdict": "undecided",
        "sources": sources,
        "radius": "0.1",
        "orders": orders,
    } | fields


def statuses(document, timeout=None):
    return [finding.status for finding in check_certificate(document, timeout)]


def assert_only_false(document, start):
    (failed,) = [finding for finding in check_certificate(document) if finding.status != "confirmed"]
    assert failed.status == "false"
    assert failed.claim.startswith(start)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.slow
def test_examples_are_confirmed(name):
    document = example(name)
    finite = sum(order["winding"] is not None for order in document["orders"])
    claims = 3 + (document["paper_estimate"] is not None) + document["max_order"] + 3 * finite
    assert statuses(document) == ["confirmed"] * claims


@pytest.mark.parametrize("name", sorted({"five"} | {path.stem for path in SAVED.glob("*.json")}))
def test_saved_certificates_of_format_1_stay_accepted(name):
    assert set(statuses(json.loads((SAVED / f"{name}.json").read_text("utf-8")))) == {"confirmed"}


@pytest.mark.parametrize("name", SMALL)
def test_false_summaries_are_caught(name):
    true = example(name)
    opposite = {"proved": "refuted", "refuted": "proved"}[true["verdict"]]
    assert_only_false(true | {"verdict": opposite}, "verdict")
    for key, step in itertools.product(["estimate", "paper_estimate"], [-1, 1]):
        assert_only_false(true | {key: (true[key] or 0) + step}, key)


@pytest.mark.parametrize("name", SMALL)
@pytest.mark.slow
def test_each_false_claim_about_an_order_is_caught(name):
    true = example(name)
    for order in true["orders"]:
        m, winding, tau, margin = (order[key] for key in ("m", "winding", "vanishing_order", "margin"))
        if tau == "infinite":
            changes = [("winding", 0), ("vanishing_order", m), ("margin", {"lower": "1e-900", "upper": "1"})]
        else:
            changes = [("winding", winding + step) for step in (-1, 1)]
            changes += [("vanishing_order", value) for value in (tau - 1, tau + 1, "infinite")]
            changes += [("margin", {"lower": end, "upper": end}) for end in margin.values()]
        for key, value in changes:
            document = bare(true["sources"], true["max_order"], {m: {key: value}})
            assert_only_false(document, f"order {m}: {key}")


@pytest.mark.parametrize(("key", "value"), [("x", "0.350001"), ("y", "0.100001"), ("q", "1.00001")])
def test_an_altered_source_is_caught(key, value):
    document = example("five")
    document["sources"][0][key] = value
    assert "false" in statuses(document)


def test_an_altered_radius_is_caught():
    assert "false" in statuses(example("five") | {"radius": "0.100001"})


@pytest.mark.parametrize(
    ("name", "radius"), [("stray-zero", "0.1"), ("close-pair", "1e-15"), ("stray-zero", "100")]
)
def test_a_false_isolation_radius_is_caught(name, radius):
    assert_only_false(example(name) | {"isolation_radius": radius}, "isolation_radius")


def test_an_isolation_radius_past_the_pole_is_never_confirmed():
    assert statuses(bare([{"x": "0", "y": "0", "q": "1"}], 2, isolation_radius="6")) == ["undecided"]


@pytest.mark.parametrize("name", ["dipole", "lifting-fails", "triangle"])
def test_optional_fields_may_be_missing_and_hints_are_ignored(name):
    document = example(name) | {"unproved": {"winding": [7]}, "hints": {"precision": 1}}
    del document["max_order"]
    for order in document["orders"]:
        del order["vanishing_order"]
    assert set(statuses(document)) == {"confirmed"}


def test_the_verdict_does_not_rest_on_the_listed_windings():
    assert statuses(bare(example("stray-zero")["sources"], 7, verdict="proved")) == ["false"]
    assert statuses(bare(example("five")["sources"], 7, verdict="refuted")) == ["false"]


@pytest.mark.parametrize(
    ("name", "status"), [("triangle", "confirmed"), ("dipole", "confirmed"), ("stray-zero", "false")]
)
def test_a_refutation_without_a_radius_must_hold_on_every_contour(name, status):
    assert statuses(bare(example(name)["sources"], 6, verdict="refuted", radius=None)) == [status]


@pytest.mark.parametrize(
    ("lower", "upper", "expected"),
    [
        ("1e-1000000", "1e1000000", ["confirmed", "confirmed"]),
        ("1e1000000", "1e-1000000", ["false", "false"]),
        ("0", "0", ["confirmed", "false"]),
        ("-1", "-1", ["confirmed", "false"]),
        ("7/10", "3/4", ["confirmed", "confirmed"]),
    ],
)
def test_extreme_margins(lower, upper, expected):
    claims = {1: {"margin": {"lower": lower, "upper": upper}}}
    assert statuses(bare(example("five")["sources"], 6, claims)) == expected


def polar(rho, angles, strengths, key="phi_deg"):
    return [{"rho": rho, key: str(a), "q": str(q)} for a, q in zip(angles, strengths, strict=False)]


@pytest.mark.parametrize(
    ("sources", "m", "tau"),
    [
        (polar("0.5", ["12.345", "132.345", "252.345"], [1, 1, 1]), 5, "infinite"),
        (polar("0.5", [Fraction(360 * k, 7) for k in range(7)], [2] * 7), 6, "infinite"),
        (polar("0.5", range(0, 360, 30), [1, -1] * 6), 5, "infinite"),
        (polar("0.5", ["0.4", "2.3"], [1, -1], "phi"), 1, "infinite"),
        (polar("0.5", ["0.4"], [1], "phi") + polar("0.3", ["17"], [-1]), 1, 1),
        (polar("0.5", ["0.4"], [85], "phi") + polar("0.25", ["0.4"], [-85], "phi"), 1, 1),
        (polar("0.5", ["10.1"], [85]) + polar("0.25", ["190.1"], [-128]), 3, 2),
        ([{"x": "0.3", "y": "0.4", "q": "85"}, {"x": "-0.15", "y": "-0.2", "q": "-128"}], 3, 2),
        ([{"x": "0", "y": "-0.5", "q": "1"}, *polar("0.5", [30, 150], [1, 1])], 2, "infinite"),
    ],
)
def test_exact_zeros_are_proved_and_near_misses_are_not(sources, m, tau):
    claims, top = {m: {"vanishing_order": tau}}, max(m, len(sources) + 1)
    assert statuses(bare(sources, top, claims)) == ["confirmed"]
    nudged = [source | {"q": str(Fraction(source["q"]) + Fraction(1, 10**30))} for source in sources[:1]]
    assert statuses(bare(nudged + sources[1:], top, claims)) == ["false"]


CENTRE = {"x": "0", "y": "0", "q": "1"}
WEAK = [{"x": "0.5", "y": "0", "q": "1"}, {"x": "0", "y": "0.3", "q": "1e-600"}]


@pytest.mark.parametrize(
    ("sources", "options", "verdict"),
    [
        (polar("0.5", range(12, 372, 72), [1] * 5), {}, "refuted"),
        ([*polar("0.5", [0, 120, 240], [1] * 3), CENTRE], {"radius": "0.1"}, "refuted"),
        (polar("0.5", [0, 120, "240.000000001"], [1] * 3), {}, "proved"),
        ([*polar("0.5", [1, -1], [1, -1], "phi"), CENTRE], {}, "proved"),
        (polar("0.5", ["1e900", "1e-900"], [1, 2], "phi"), {"radius": "0.1"}, "proved"),
        ([CENTRE], {"radius": "5.783"}, "refuted"),
        (example("stray-zero")["sources"], {"radius": "0.09627"}, "proved"),
        (example("stray-zero")["sources"], {"radius": "0.0963"}, "refuted"),
        (WEAK, {"timeout": 1e-9}, "undecided"),
    ],
)
@pytest.mark.slow
def test_fresh_certificates_are_confirmed(sources, options, verdict):
    certificate = verifier.certify(verifier.Configuration.from_dict({"source": sources}), **options)
    assert (certificate.verdict, verifier.check(certificate).verdict) == (verdict, "proved")


def test_a_tiny_contour_needs_no_model_of_a_larger_circle(monkeypatch):
    certificate = verifier.certify(verifier.Configuration.from_dict({"source": WEAK}), max_order=3)

    def build(sources, radius, *others, build=facts.build):
        assert radius == certificate.radius < Fraction("1e-500")
        return build(sources, radius, *others)

    monkeypatch.setattr(facts, "build", build)
    assert set(statuses(certificate.to_dict())) == {"confirmed"}


def source(**fields):
    return {"sources": [{"q": "1"} | fields]}


def first_order(**fields):
    return {"orders": [{"m": 1} | fields] + [{"m": m} for m in range(2, 9)]}


def numbered(*orders):
    return {"orders": [{"m": m} for m in orders]}


POINT = {"x": "0", "y": "0.5", "q": "1"}
MALFORMED = [
    ({"format": 4}, "format"),
    ({"format": True}, "format"),
    ({"verdict": ["proved"]}, "verdict"),
    ({"sources": []}, "sources"),
    ({"sources": [POINT] * 201}, "sources"),
    ({"sources": [POINT, POINT | {"y": "1/2"}]}, "distinct"),
    ({"sources": [POINT, *polar("0.5", [-270], [2])]}, "distinct"),
    ({"sources": polar("0.5", [10, 370], [1, 2])}, "distinct"),
    ({"sources": polar("0", [1, 2], [1, 2], "phi")}, "distinct"),
    ({"sources": polar("0.5", [0], [1], "phi") + polar("0.5", [360], [1])}, "distinct"),
    (source(x="0", y="0", q="0"), r"sources\[0\].q"),
    (source(x="0.6", y="0.8"), "rho < 1"),
    (source(rho="-0.5", phi="0"), "0 ≤ rho"),
    (source(x="0", y="0", rho="0"), "x and y, or"),
    *[
        (source(x=bad, y="0"), r"sources\[0\].x")
        for bad in [0.1, None, "", "nan", "1/0", "1e-1001", "1e999999999", "0." + "1" * 1001, "1" * 5000]
    ],
    *[({"radius": bad}, "^radius") for bad in [None, "0", "-1", "6", "5.78318596294678452118", 0.1]],
    ({"isolation_radius": "0"}, "isolation_radius"),
    ({"isolation radius": "5"}, "not 'isolation radius'"),
    ({"format": 4, "new": 1}, "only 1, 2, 3, audit-1 and audit-2"),
    ({"format": 2}, 'the key "within"'),
    (first_order(Winding=7), "not 'Winding'"),
    ({"\u0435stimate": 7}, r"not '\\u0435stimate'"),
    (first_order(margin={"lower": "0", "upper": "1", "exact": "7"}), "not 'exact'"),
    (source(x="0", y="0", z="0.5"), "not 'z'"),
    ({"estimate": True}, "estimate"),
    ({"paper_estimate": 10**5000}, "paper_estimate"),
    ({"max_order": 9}, "orders"),
    ({"orders": None}, "orders"),
    (numbered(1, 2, 3, 4, 5, 6, 7), "orders"),
    (numbered(1, 2, 3, 4, 4, 6, 7, 8), r"orders\[4\].m"),
    (numbered(1, 2, 3, 4, 6, 7, 8) | {"max_order": None}, r"orders\[4\].m"),
    (numbered(1, 2, 3, 4, 5) | {"max_order": 5}, "max_order"),
    (numbered(*range(1, 258)) | {"max_order": 257}, "orders"),
    (first_order(m=True), r"orders\[0\].m"),
    (first_order(winding=0.0), "winding"),
    (first_order(vanishing_order="many"), "vanishing_order"),
    (first_order(margin={"lower": "0"}), "upper"),
    (first_order(margin={"lower": "1e-999999999", "upper": "1"}), "margin.lower"),
]


@pytest.mark.parametrize(("change", "field"), MALFORMED)
def test_malformed_certificates_are_refused(change, field):
    with pytest.raises(MalformedCertificate, match=field):
        check_certificate(example("five") | change)


@pytest.mark.parametrize("document", [None, [], "proved", {}, {"format": 1}])
def test_other_documents_are_refused(document):
    with pytest.raises(MalformedCertificate, match="the document"):
        check_certificate(document)


def test_a_radius_just_inside_the_pole_is_checked():
    assert statuses(bare([POINT], 3, verdict="proved", radius="5.78318596294678452117")) == ["confirmed"]


def test_no_time_leaves_everything_undecided():
    assert set(statuses(example("five"), timeout=0)) == {"undecided"}


@pytest.mark.parametrize("ticks", [10, 100, 300, 1000, 3000])
def test_running_out_of_time_midway_gives_no_wrong_finding(monkeypatch, ticks):
    monkeypatch.setattr(arithmetic, "time", SimpleNamespace(monotonic=itertools.count().__next__))
    assert set(statuses(example("close-pair"), timeout=ticks)) == {"confirmed", "undecided"}


def test_the_time_limit_stops_the_largest_problem():
    sources = [{"x": f"{k}/201", "y": "0", "q": "1"} for k in range(200)]
    assert statuses(bare(sources, 256, verdict="proved"), timeout=0.3) == ["undecided"]


def test_the_precision_limit_gives_undecided(monkeypatch):
    monkeypatch.setattr(facts, "MAX_BITS", 40)
    assert set(statuses(example("one-high-order"))) == {"confirmed", "undecided"}


def test_global_precision_is_neither_read_nor_changed(monkeypatch):
    expected = check_certificate(example("radians"))
    monkeypatch.setattr(mpmath.mp, "prec", 7)
    monkeypatch.setattr(mpmath.iv, "prec", 9)
    assert check_certificate(example("radians")) == expected
    assert (mpmath.mp.prec, mpmath.iv.prec) == (7, 9)


def test_the_source_imports_only_mpmath_and_the_standard_library():
    modules = set()
    for path in (ROOT / "verifier/checker").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                modules |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                modules.add(node.module)
    outside = {name.split(".")[0] for name in modules if not name.startswith("verifier.checker")}
    assert outside - sys.stdlib_module_names == {"mpmath"}


def test_a_check_loads_no_proof_code():
    script = (
        "import json, sys; from verifier.checker import check_certificate;"
        "assert check_certificate(json.load(sys.stdin)); print(*sys.modules)"
    )
    document = json.dumps(example("dipole"))
    output = subprocess.check_output([sys.executable, "-c", script], input=document, text=True, cwd=ROOT)
    loaded = output.split()
    assert not {"flint", "numpy", "scipy", "sympy"} & set(loaded)
    # The package's own __init__ loads the exception and result classes in verifier.base.
    assert {name.split(".")[1] for name in loaded if name.startswith("verifier.")} <= {"base", "checker"}


def test_an_excess_vanishing_order_refutes_the_pattern_without_a_count(monkeypatch):
    monkeypatch.setattr(facts, "count_zeros", lambda *_: None)
    document = bare(example("lifting-fails")["sources"], 3, {3: {"vanishing_order": 2}}, verdict="refuted")
    assert statuses(document) == ["confirmed", "confirmed"]
    assert_only_false(document | {"verdict": "proved"}, "verdict")


@pytest.mark.parametrize("verdict", ["refuted", "undecided"])
def test_the_report_names_the_verdict_that_it_confirms(verdict):
    report = str(verifier.check(example("dipole") | {"verdict": verdict}))
    assert report.startswith("CONFIRMED")
    assert f"verdict = {verdict}" in report


@pytest.mark.slow
def test_many_sources_need_few_samples(monkeypatch):
    draw = random.Random(0)
    sources = [(draw.randint(-650, 650) / 1000, draw.randint(-650, 650) / 1000, 1) for _ in range(30)]
    certificate, lengths = verifier.certify(verifier.Configuration(sources), cross_check=False), []

    def build(*arguments, build=facts.build):
        models = build(*arguments)
        lengths.append(len(models[0].coefficients))
        return models

    monkeypatch.setattr(facts, "build", build)
    assert set(statuses(certificate.to_dict())) == {"confirmed"}
    assert sum(lengths) < 30
