"""Sweeps from end to end: rows, summaries, plots and the command line."""

import csv
import json
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction

import pytest
from support import DATA, EXAMPLES, expected, run

import verifier
from verifier.base.errors import ContradictionError
from verifier.files.sweep_table import SweepRow, columns, line, spell
from verifier.jobs.sweep import RandomDraws, load_sweep
from verifier.plots.sweep import draw

PAIR = EXAMPLES / "lifting-fails.toml"
STORED = DATA / "sweeps" / "format-1"


@pytest.fixture
def sweep(tmp_path):
    """A sweep in this process, which spares the start of a worker."""
    with ThreadPoolExecutor(1) as executor:
        yield lambda family, **options: verifier.sweep(
            family, tmp_path / "t.csv", executor=executor, **options
        )


def test_rows_hold_what_certify_and_audit_give(sweep):
    result = sweep(verifier.load(PAIR), vary={"q2": [-128, 0, 85]})
    failing, invalid, holding = result.rows()
    assert list(failing.counts) == [order["winding"] for order in expected("lifting-fails")["orders"]]
    assert (failing.verdict, failing.lifting) == ("refuted", "refuted")
    assert (invalid.verdict, invalid.counts) == ("invalid", ())
    assert "strength is zero" in invalid.reason
    certificate = verifier.certify(holding.configuration)
    assert (holding.margin_n, holding.margin_next) == tuple(order.margin for order in certificate.orders[1:3])
    assert (holding.verdict, holding.isolation_radius) == ("proved", certificate.isolation_radius)
    assert (result.exit_code, result.total("lifting_fails"), result.total("invalid")) == (0, 1, 1)
    assert pickle.loads(pickle.dumps(result)) == result
    assert str(result).startswith("COMPLETE: 3 configurations over q2")


def test_a_configuration_cell_is_a_file_for_certify(sweep, tmp_path):
    result = sweep(RandomDraws(1, 3))
    (cells,) = csv.DictReader(result.path.read_text(encoding="utf-8").splitlines())
    (tmp_path / "row.json").write_text(cells["configuration"])
    again = run("certify", tmp_path / "row.json", "--json").json
    assert again["orders"][3]["margin"]["lower"] == cells["margin_next_lower"]


def test_the_time_limit_gives_undecided_rows(sweep):
    result = sweep(RandomDraws(2, 5), timeout=1e-9)
    assert [(row.verdict, row.estimate) for row in result.rows()] == [("undecided", "unknown")] * 2
    assert all("time limit" in row.reason for row in result.rows())
    assert (result.exit_code, result.total("undecided"), result.total("estimate_wrong")) == (3, 2, 0)
    assert draw(result).axes[0].get_legend().texts[-1].get_text() == "undecided"


def test_an_internal_error_is_a_row_with_no_result(sweep, monkeypatch):
    def contradict(*arguments, **options):
        raise ContradictionError("two routes disagree")

    monkeypatch.setattr("verifier.jobs.audit.audit", contradict)
    result = sweep(RandomDraws(1, 1))
    (row,) = result.rows()
    assert (row.verdict, row.paper_estimate, result.exit_code) == ("error", None, 4)
    assert "two routes disagree" in row.reason


def test_a_family_with_no_valid_member_is_bad_input(sweep):
    result = sweep(verifier.load(PAIR), vary={"radius": [-1, 6]})
    assert result.exit_code == 2
    assert [text.get_text() for text in draw(result).legends[0].texts] == ["invalid configuration"]


def test_progress_counts_from_the_rows_already_there(sweep):
    seen = []

    def stop_at_two(done, total):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(RandomDraws(4, 1), progress=stop_at_two)
    assert sweep(RandomDraws(4, 1), progress=lambda *counts: seen.append(counts)).computed == 2
    assert seen == [(2, 4), (3, 4), (4, 4)]


def table_of(path, rows):
    rows = [replace(row, member=number, members=len(rows)) for number, row in enumerate(rows, 1)]
    path.write_bytes(line(columns(rows[0].parameters)) + b"".join(map(spell, rows)))
    return load_sweep(path)


def decided(estimate=2, radius=None, **parameters):
    verdicts = {"lifting": "proved", "leading_minors": "proved"}
    verdict = "proved" if estimate == 2 else "refuted"
    values = {name: Fraction(value) for name, value in parameters.items()}
    return SweepRow("s0", 0, 0, values, 2, "", verdict, None, estimate, radius, **verdicts)


def test_the_summary_counts_rows_and_ranks_radii(tmp_path):
    rows = [decided(1 if k < 4 else 2, Fraction(k, 30), draw=k) for k in range(20, 0, -1)]
    (summary,) = table_of(tmp_path / "t.csv", rows).to_dict()["by_sources"]
    assert (summary["estimate_wrong"], summary["estimate_right"], summary["refuted"]) == (3, 17, 3)
    assert list(summary["isolation_radii"].values()) == [
        "0.0333",
        "0.0333",
        "0.166",
        "0.333",
        "0.5",
        "0.633",
        "0.666",
    ]


def test_a_map_shows_the_worst_outcome_over_further_fields(tmp_path):
    rows = [
        decided(1 if (a, b, c) == (3, 1, 1) else 2, q1=a, q2=b, x1=c)
        for a in (3, 1, 2)
        for b in (1, 2)
        for c in (1, 2)
    ]
    (axes,) = draw(table_of(tmp_path / "t.csv", rows)).axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("q1", "q2")
    assert axes.images[0].get_array().tolist() == [[1, 1, 5], [1, 1, 1]]


@pytest.mark.parametrize(
    ("values", "scale", "places"),
    [
        (["1e-2", "1e-4", "1"], "log", [1e-4, 1e-2, 1]),
        (["0.01", "0.5", "1"], "linear", [0.01, 0.5, 1]),
        (["1e-900", "1", "1e900"], "linear", [0, 1, 2]),
    ],
)
def test_margins_are_drawn_on_a_scale_that_suits_the_values(values, scale, places, tmp_path):
    margin = verifier.Interval(Fraction(1, 10**400), Fraction(1, 10**400))
    rows = [replace(decided(q1=1, q2=value), margin_n=margin) for value in values]
    axes = draw(table_of(tmp_path / "t.csv", rows)).axes[0]
    assert (axes.get_xscale(), list(axes.lines[0].get_xdata())) == (scale, places)
    assert list(axes.lines[0].get_ydata()) == pytest.approx([-400] * 3)


@pytest.mark.parametrize("name", ["grid", "random", "centre"])
def test_a_saved_table_is_summarised_and_plotted(name, tmp_path):
    outcome = run("sweep", "--read", STORED / f"{name}.csv", "--plot", tmp_path / "p.png", "--json")
    assert (outcome.code, outcome.err, json.loads(outcome.out)["status"]) == (0, "", "complete")
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "either CONFIG"),
        ("pair.toml --random 3", "either CONFIG"),
        ("pair.toml", "no field to vary"),
        ("pair.toml --vary q2", "has no values"),
        ("pair.toml --vary q2=1 --vary q2=2", "given twice"),
        ("pair.toml --vary q2=1 --seed 1", "--seed goes only with --random"),
        ("pair.toml --vary radius=1 --radius 2", "both fixed and varied"),
        ("pair.toml --vary q1=1:1e5 --vary q2=1:1e5", "which is the limit"),
        ("pair.toml --vary q2=1 --workers 0", "workers: 0"),
        ("pair.toml --vary q2=1 --timeout 0", "timeout: 0"),
        ("pair.toml --vary q2=1 --isolate-up-to 6", "isolate_up_to"),
        ("pair.toml --vary q2=1 --plot p.bmp", "unknown image format"),
        ("pair.toml --vary q2=1 --output pair.toml", "input file"),
        ("pair.toml --vary q2=1 --output -", "standard output"),
        ("pair.toml --vary q2=1 --output t.xlsx", "is a CSV file"),
        ("pair.toml --vary q2=1 --output t.png --plot t.png", "also the table"),
        ("pair.toml --vary q2=1 --output none/t.csv", "does not exist"),
        ("--random 3", "--sources is missing"),
        ("--random 0 --sources 2", "number of draws"),
        ("--random 3 --sources 1:1e9", "sources: 201"),
        ("--random 3 --sources 2 --vary radius=1", "no field to vary"),
        ("--random 3 --sources 2:5 --max-order 5", "max_order: 5"),
        ("--random 3 --sources 2 --max-rho 1.1", "outside the unit disk"),
        ("--random 3 --sources 2 --min-separation 2", "min_separation: 2"),
        ("--random 3 --sources 2 --strengths -1:1", "mixed_signs adds signs"),
        ("--read t.csv", "computes nothing"),
    ],
)
def test_bad_input_writes_nothing(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pair.toml").write_bytes(PAIR.read_bytes())
    outcome = run("sweep", "--output", "t.csv", *arguments.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert message in outcome.err
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"pair.toml": PAIR.read_bytes()}
