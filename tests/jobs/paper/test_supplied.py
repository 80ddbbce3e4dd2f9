"""`--setup`: claims are reproduced or refuted on the sources that a user supplies."""

import json
import pickle
from dataclasses import replace
from fractions import Fraction

import pytest
from support import EXAMPLES, run

import verifier
from verifier import InputError, Interval
from verifier.jobs.paper.computations import PaperComputations
from verifier.jobs.paper.finding import printed_value, proved_trend
from verifier.jobs.paper.record import shipped_record
from verifier.jobs.paper.supplied import with_supplied

RECORD = shipped_record()

ENTRIES = {entry.id: entry for entry in RECORD.entries if entry.experiment}
FAR, NEAR = ([(0.35, 0.1, 1), (x, 0.1, 1)] for x in (-0.05, 0.335))


@pytest.fixture
def only_supplied(monkeypatch):
    """Skip the claims that stay on our sources."""

    def moved(record, given):
        record = with_supplied(record, given)
        return replace(record, entries=tuple(e for e in record.entries if e.family.startswith("supplied")))

    monkeypatch.setattr("verifier.jobs.paper.run.with_supplied", moved)


def runs(name, most=None):
    family = RECORD.setup.families[name]
    return [family.member(value) for value in family.values[:most]]


def statuses(result):
    return {claim.id: claim.status for claim in result.claims}


def test_each_consistent_claim_is_reproduced_on_sources_that_attain_it(only_supplied):
    setup = {"counts": runs("fitted-five"), "recovery": runs("fitted-five", 4)}
    setup |= {"close": runs("fitted-pair")[::-1], "weak": runs("fitted-weak")}
    result = verifier.paper(setup=setup, timeout=None)
    assert statuses(result) == dict.fromkeys(ENTRIES, "reproduced")
    assert {entry.id for entry in RECORD.entries if entry.status == "consistent"} <= ENTRIES.keys()
    assert {claim.basis for claim in result.supplied} == {"proved"}
    assert all(("assumes" in claim.note) == (claim.section != "5.1") for claim in result.supplied)
    assert (result.outcome, result.exit_code) == ("reproduced", 0)
    assert pickle.loads(pickle.dumps(result)) == result


def test_other_sources_refute_what_they_contradict(only_supplied):
    result = verifier.paper(setup={"close": [FAR, NEAR], "recovery": runs("five", 2)}, timeout=None)
    found = statuses(result)
    assert [name for name in found if found[name] != "refuted"] == ["close-trend", "condition-1"]
    assert len(found) == 7
    assert (result.outcome, result.exit_code) == ("refuted", 1)


def test_a_claim_moves_only_if_all_its_runs_are_given():
    moved = with_supplied(RECORD, {"counts": runs("five", 1), "close": [NEAR]}).entries
    changed = [new.id for old, new in zip(RECORD.entries, moved, strict=True) if new != old]
    assert changed == ["counts-1", "margin-1", "close-margin-0.015"]


def test_our_values_between_the_ends_are_not_put_on_the_paper():
    moved = {entry.id: entry for entry in with_supplied(RECORD, {"close": [NEAR, FAR]}).entries}
    assert moved["close-counts"].at == (Fraction("0.4"), Fraction("0.015"))


def test_the_example_runs_from_the_command_line(only_supplied):
    outcome = run("paper", "--setup", EXAMPLES / "paper-setup.toml", "--json")
    claims = outcome.json["claims"]
    assert (outcome.code, len(claims)) == (1, 15)
    assert [claim["id"] for claim in claims if claim["status"] != "reproduced"] == ["margin-2"]
    assert outcome.json["families"]["supplied-counts"]["runs"][0] == [
        {"rho": "0.35", "phi_deg": "0", "q": "1"}
    ]


def test_a_run_may_be_a_file_beside_the_setup(only_supplied, tmp_path):
    (tmp_path / "one.csv").write_text("x,y,q\n0.2,0,1\n")
    (tmp_path / "setup.json").write_text(json.dumps({"counts": ["one.csv"]}))
    report = " ".join(run("paper", "--setup", tmp_path / "setup.json").out.split())
    assert report.startswith("REFUTED: On the supplied sources, 1 reproduced and 1 refuted.")
    assert "margin-1: the paper has 2.18e-5" in report
    assert "refuted*" in report


def test_a_determinant_that_vanishes_refutes_the_counts(only_supplied):
    result = verifier.paper(setup={"counts": [[(0, 0, 1)]]})
    assert statuses(result) == {"counts-1": "refuted", "margin-1": "refuted"}


def on_supplied(name):
    record = with_supplied(RECORD, {"close": [FAR, NEAR]})
    return next(entry for entry in record.entries if entry.id == name), PaperComputations(record.setup)


@pytest.mark.parametrize(
    ("lower", "upper", "status"),
    [
        ("2.735", "2.745", "reproduced"),
        ("2.745", "2.8", "undecided"),
        ("2.7", "2.735", "undecided"),
        ("2.7451", "2.8", "refuted"),
        ("2.7", "2.7349", "refuted"),
    ],
)
def test_only_an_enclosure_wholly_outside_the_digits_refutes(lower, upper, status):
    enclosure = Interval(Fraction(f"{lower}e-8"), Fraction(f"{upper}e-8"))
    assert printed_value(*on_supplied("close-margin-0.4"), enclosure).status == status


@pytest.mark.parametrize(
    ("last", "status"), [((1, 2), "reproduced"), ((2, 5), "undecided"), ((5, 6), "refuted")]
)
def test_only_a_proved_step_the_other_way_refutes_a_trend(last, status):
    row = [Interval(7, 8), Interval(3, 4), Interval(*last)]
    assert proved_trend(*on_supplied("close-trend"), [row], "").status == status


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("# no runs", "names no experiment"),
        ("[family.five]", "'family' is not an experiment"),
        ("[close]\nsources = []", r"head each run with \[\[close\]\]"),
        ("close = []", "from 1 to 50 runs"),
        ("close = 3", "not a list"),
        ("close = ['none.toml']", "close, run 1: .*none.toml"),
        ("[[close]]\nsources = [[0, 0, 1]]", "found 1 source. The paper's experiment has 2"),
        ("[[close]]\nsources = [[0, 0, 1], [0.5, 0, 1]]", "the separation is 0.5"),
        ("[[close]]\nsources = [[0, 0, 1], [0.2, 0, 1]]", "only with those at 0.4 and 0.015"),
        ("[[weak]]\nsources = [[0, 0, 1], [0.2, 0, 1], [0.4, 0, -1]]", "the third strength is -1"),
        ("[[counts]]\nsources = [[0, 0, 1]]\n" * 2, "run 2: an earlier run has"),
        ("[[counts]]\nsources = [[2, 0, 1]]", "counts, run 1: source 1: .* unit disk"),
        ("[[counts]]\nx = 0.1\ny = 0\nq = 1", "counts, run 1: "),
        ("counts = [", "not valid TOML"),
    ],
)
def test_a_bad_setup_is_refused_with_its_place(content, message, tmp_path):
    (tmp_path / "setup.toml").write_text(content)
    with pytest.raises(InputError, match=f"setup.toml: .*{message}"):
        verifier.paper(setup=tmp_path / "setup.toml")
