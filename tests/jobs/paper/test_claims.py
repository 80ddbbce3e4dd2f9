"""The paper's claims have their recorded status, and a wrong record cannot pass."""

import pickle
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest
from support import EXAMPLES, run

import verifier
from verifier.base.budget import time_limit
from verifier.base.errors import OutOfTimeError
from verifier.jobs.paper.computations import PaperComputations
from verifier.jobs.paper.record import Record, shipped_record
from verifier.jobs.paper.run import check_claim
from verifier.plots.paper.figures import FIGURES

RECORD = shipped_record()
ENTRIES = {entry.id: entry for entry in RECORD.entries}
STATUSES = ("reproduced", "consistent", "refuted", "not-checkable")
STEPS, RANGES = [], {}


@pytest.fixture(scope="module")
def result():
    return verifier.paper(timeout=None, progress=lambda *step: STEPS.append(step))


def bench_with(name, **changes):
    """A fresh bench on which one family is altered."""
    families = RECORD.setup.families
    return PaperComputations(
        replace(RECORD.setup, families=families | {name: replace(families[name], **changes)})
    )


def run_with(monkeypatch, entries, *arguments, setup=RECORD.setup):
    monkeypatch.setattr("verifier.jobs.paper.run.shipped_record", lambda: Record(setup, tuple(entries)))
    return run("paper", *arguments)


def test_every_claim_has_its_recorded_status(result):
    rows = result.claims + result.extensions
    assert [(c.id, c.status) for c in rows] == [(e.id, e.status) for e in RECORD.entries]
    assert {claim.status for claim in result.claims} == set(STATUSES)
    assert len(ENTRIES) == len(rows)
    assert result.exit_code == 0
    assert [(done, len(ENTRIES)) for done in range(1, len(ENTRIES) + 1)] == STEPS


def test_what_the_paper_does_not_say_is_not_counted_as_its_claim(result):
    ours = {"radius-range", "close-range", "weak-range", "exact-in-general"}
    assert {claim.id for claim in result.extensions} == ours
    assert {claim["id"] for claim in result.to_dict()["extensions"]} == ours
    assert not [claim for claim in result.claims if "every" in claim.statement]
    assert len(result.having("refuted")) == 5


@pytest.mark.parametrize(("status", "code"), [("failed", 1), ("undecided", 3)])
def test_an_extension_that_loses_its_status_sets_the_exit_code(result, status, code):
    assert replace(result, extensions=(replace(result.extensions[0], status=status),)).exit_code == code


def test_every_number_that_the_experiments_print_has_a_row():
    printed = """2.18e-5 1.05e-7 1.66e-10 7.17e-14 1.10e-18 100% 2.74e-8 1.14e-12 3.99e-10 2.42e-12
        3.24e-16 1.30e-15 1.74e-5 1.44e-4 1.25e-1 8.03e-1 1.00 3.06 8.83 31.99"""
    assert set(printed.split()) <= {entry.paper for entry in RECORD.entries}


def test_a_status_claims_no_more_than_its_evidence(result):
    families = RECORD.setup.families
    assert not any(families[claim.family].fitted for claim in result.having("reproduced"))
    assert all(families[claim.family].fitted for claim in result.having("consistent"))
    assert {claim.basis for claim in result.having("refuted")} == {"proved"}
    assert all(claim.note for claim in result.having("refuted") + result.having("not-checkable"))


@pytest.fixture
def remembered(monkeypatch):
    """Prove each range once, however often its record is altered."""

    def certify(base, **options):
        key = repr((base, options))
        if key not in RANGES:
            RANGES[key] = verifier.certify(base, **options)
        return RANGES[key]

    monkeypatch.setattr("verifier.jobs.paper.ranges.certify", certify)


def test_any_other_recorded_status_fails(result, remembered):
    for entry in RECORD.entries:
        for status in set(STATUSES) - {entry.status}:
            assert check_claim(replace(entry, status=status), result.bench).status == "failed", entry.id


def wrong_values(entry):
    """Near misses: one unit in the last printed digit, one count, or the opposite word."""
    if entry.check in ("margin", "condition", "error_slope"):
        unit = Decimal(1).scaleb(Decimal(entry.paper).as_tuple().exponent)
        return [str(Decimal(entry.paper) + step) for step in (unit, -unit)]
    words = {"rises": "falls", "falls": "rises", "too high": "too low", "E_q": "E_p", "100%": "99%"}
    words |= {"order 1e-15": "order 1e-19", "3, 4, 5, 6": "0, 4, 5, 6", "recovered": "missed"}
    words |= {"finite": "infinite", "necessary": "sufficient"}
    if entry.paper in words:
        return [words[entry.paper]]
    last = max(index for index, character in enumerate(entry.paper) if character.isdigit())
    return [f"{entry.paper[:last]}{int(entry.paper[last]) + 1}{entry.paper[last + 1 :]}"]


def test_any_altered_value_fails(result, remembered):
    for entry in RECORD.entries:
        for value in wrong_values(entry) if entry.status != "not-checkable" else ():
            assert check_claim(replace(entry, paper=value), result.bench).status == "failed", entry.id


@pytest.mark.parametrize(
    "name", [e.id for e in RECORD.entries if e.status == "consistent" and e.paper[1:2] in (".", "1")]
)
def test_a_moved_witness_fails(name):
    entry = ENTRIES[name]
    (x, y, q), *rest = RECORD.setup.families[entry.family].sources
    moved = bench_with(entry.family, sources=((x + Fraction(1, 30), y, q), *rest))
    assert check_claim(entry, moved).status == "failed"


@pytest.mark.parametrize(
    ("name", "sources"),
    [
        ("counting-theorem", [("0.5", 0, 1), (0, 0, 1)]),
        # The estimate is 0 here too, but no theorem gives the hypothesis of lifting.
        ("counting-theorem", [("0.5", 0, 1), (0, "0.3", -1)]),
        ("finite-order", [("0.1", 0, 1)]),
        ("close-in-general", [("-0.2", 0, 1), ("0.2", 0, 1)]),
        # The estimate is wrong for another reason than closeness.
        ("close-in-general", [("0.1", 0, 1), ("0.5", 0, -1)]),
        ("exact-in-general", RECORD.setup.families["five"].sources),
        ("truncated-transform", [*RECORD.setup.families["five"].sources[:4], (0, 0, "-3.7")]),
    ],
)
def test_a_false_counterexample_refutes_nothing(name, sources):
    entry = ENTRIES[name]
    bench = bench_with(entry.family, sources=tuple(tuple(map(Fraction, source)) for source in sources))
    assert check_claim(entry, bench).status == "failed"


def sliver():
    """The counts are right at both ends of this range, and wrong on a thin part between them."""
    bench = bench_with("anchored-pair", sources=(("1/2", 0, 1), ("-1/4", 0, -1)), max_order=3)
    ends, radius = (Fraction("-1.9"), Fraction("-1.1")), Fraction("1e-4")
    return replace(ENTRIES["close-range"], paper="(0,0,1)", vary="q2", between=ends, radii=(radius,)), bench


def test_a_range_is_not_judged_by_its_ends():
    claim = check_claim(*sliver())
    assert claim.status == "refuted"
    assert -1.9 < Fraction(claim.computed.split()[-1]) < -1.1


def test_a_range_that_is_not_decided_is_not_reproduced(monkeypatch):
    def hurried(base, **options):
        return verifier.certify(base, **options | {"timeout": 1e-9})

    monkeypatch.setattr("verifier.jobs.paper.ranges.certify", hurried)
    assert check_claim(ENTRIES["weak-range"], PaperComputations(RECORD.setup)).status == "undecided"


def test_a_change_within_the_margin_does_not_refute_necessity(monkeypatch):
    monkeypatch.setattr("verifier.jobs.paper.counterexamples._GAIN", Fraction(11, 10))
    assert check_claim(ENTRIES["rouche-necessary"], PaperComputations(RECORD.setup)).status == "failed"


@pytest.mark.parametrize("name", ["close-in-general", "exact-in-general"])
def test_a_smaller_contour_counts_the_counterexamples_rightly(name):
    entry = ENTRIES[name]
    certificate = verifier.certify(PaperComputations(RECORD.setup).member(entry.family, *entry.at))
    assert certificate.verdict == "proved"
    assert certificate.radius < min(entry.radii)


@pytest.mark.parametrize("name", ["five", "centre", "centred-dipole", "stray-zero", "anchored-pair"])
def test_families_are_the_examples_of_the_same_name(name):
    family = RECORD.setup.families[name]
    example = verifier.load(EXAMPLES / f"{name.removeprefix('anchored-')}.toml")
    assert family.member(family.values[-1]).sources == example.sources


def test_the_result_pickles_and_displays(result):
    assert pickle.loads(pickle.dumps(result)) == result
    text = " ".join(str(result).split())
    assert text.startswith(f"AS RECORDED: {len(result.claims)} claims")
    assert "That is not a reproduction" in text
    assert result._repr_html_().count("<tr>") == len(ENTRIES) + 2


def test_the_command_gives_json_and_figures(result, monkeypatch, tmp_path):
    monkeypatch.setattr("verifier.jobs.paper.paper", lambda **_: result)
    outcome = run("paper", "--json", "--figures", tmp_path / "new" / "folder")
    assert (outcome.code, outcome.err) == (0, "")
    claims = {claim["id"]: claim for claim in outcome.json["claims"]}
    assert all(claim["status"] and claim["paper"] and claim["computed"] for claim in claims.values())
    low, high = (Fraction(end) for end in claims["margin-1"]["enclosure"].values())
    assert Fraction("2.1787e-5") < low <= high < Fraction("2.1789e-5")
    counts = outcome.json["monte_carlo"]["counts"]
    assert {sum(row["histogram"]) + row["no_estimate"] for row in counts} == {100}
    files = sorted((tmp_path / "new" / "folder").iterdir())
    assert [path.name for path in files] == list(FIGURES)
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in files)


@pytest.mark.parametrize(
    ("change", "code"), [({}, 0), ({"paper": "2.19e-5"}, 1), ({"status": "reproduced"}, 1)]
)
def test_the_exit_code_follows_the_record(monkeypatch, change, code):
    outcome = run_with(monkeypatch, [ENTRIES["counts-1"], replace(ENTRIES["margin-1"], **change)])
    assert outcome.code == code
    assert ("margin-1: recorded as" in outcome.out) == bool(code)


def test_an_altered_witness_fails_the_command(monkeypatch):
    setup = bench_with("fitted-five", sources=((Fraction("0.351"), Fraction(0), Fraction(1)),)).setup
    outcome = run_with(monkeypatch, [ENTRIES["margin-1"]], "--json", setup=setup)
    assert (outcome.code, outcome.json["claims"][0]["status"]) == (1, "failed")


def test_no_time_leaves_every_claim_undecided(tmp_path):
    outcome = run("paper", "--json", "--timeout", "1e-9", "--figures", tmp_path)
    assert outcome.code == 3
    assert {claim["status"] for claim in outcome.json["claims"]} == {"undecided"}
    assert "No figures" in outcome.err
    assert not list(tmp_path.iterdir())
    assert "raise --timeout" in " ".join(run("paper", "--timeout", "1e-9").out.split())


@pytest.mark.parametrize(
    "method", [PaperComputations.certificate, PaperComputations.tally, PaperComputations.errors]
)
def test_work_that_is_cut_short_is_not_kept(method):
    bench = PaperComputations(RECORD.setup)
    with time_limit(1e-9), pytest.raises(OutOfTimeError):
        method(bench, "five", Fraction(2), Fraction(1, 10))
    assert bench == PaperComputations(RECORD.setup)


def test_trials_run_last_and_their_failure_costs_no_proof(monkeypatch):
    entries = [ENTRIES[name] for name in ("success-noiseless", "position-error-0", "counts-1")]

    def crash(*_):
        called.append(True)
        raise OverflowError

    called, steps = [], []
    monkeypatch.setattr("verifier.jobs.paper.computations.count_study", crash)
    monkeypatch.setattr("verifier.jobs.paper.studies.recovery_errors", lambda *_: (float("nan"), 0))
    outcome = run_with(monkeypatch, entries, "--json")
    assert outcome.code == 3
    assert [claim["status"] for claim in outcome.json["claims"]] == ["undecided", "undecided", "reproduced"]
    called.clear()
    verifier.paper(progress=lambda *_: steps.append(bool(called)))
    assert steps == [False, True, True]


def test_the_plot_shows_each_claim_and_each_enclosed_value(result):
    statuses, values = result.plot().axes
    assert sum(bar.get_width() for bar in statuses.patches) == len(result.claims)
    gaps = [line.get_xdata()[0] for line in values.lines]
    assert len(gaps) == 13
    assert max(map(abs, gaps)) <= 0.5
    assert verifier.paper(timeout=1e-9).plot()._repr_png_().startswith(b"\x89PNG")


def test_bad_options_are_refused_before_any_work(monkeypatch, tmp_path):
    monkeypatch.setattr("verifier.jobs.paper.paper", None)
    (tmp_path / "file").write_text("kept")
    outcome = run("paper", "--figures", tmp_path / "file")
    assert outcome.code == 2
    assert "cannot make this folder" in outcome.err
    assert run("paper", "--timeout", "0", "--figures", tmp_path / "new").code == 2
    assert [path.name for path in tmp_path.iterdir()] == ["file"]
