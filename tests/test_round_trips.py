"""A sample of each suite of round trips, and the judge of their statements."""

import importlib
from dataclasses import replace
from fractions import Fraction

import pytest
from support import ROOT

import verifier
from verifier import Interval


@pytest.fixture
def trips(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return tuple(importlib.import_module(f"trips.{name}") for name in ("draws", "verdicts", "tables"))


@pytest.mark.parametrize(
    ("suite", "seeds"),
    [("gaussian", (1, 3, 4, 6)), ("bounded", (2, 3, 6)), ("hiding", (0, 22)), ("ring", (0, 1))],
)
def test_a_sample_makes_no_false_statement(trips, suite, seeds):
    draws, verdicts, tables = trips
    rows = [verdicts.outcome(getattr(draws, suite)(seed), 60) for seed in seeds]
    assert not any(row["false"] for row in rows)
    assert sum(row["exact" if suite == "hiding" else "enclosed"] for row in rows) >= len(rows) / 2
    assert f"| All | {len(rows)} | 0 |" in next(tables.tables(suite, rows))


def test_the_judge_notices_each_kind_of_false_statement(trips):
    sources = [(Fraction(1, 4), Fraction(0), Fraction(1))]
    flux = verifier.simulate(sources, sensors=12, duration=4, step=1)
    true = verifier.recover(flux, noise="1e-5", max_rho="0.3", max_total_strength=2)
    (disc,) = true.sources
    changes = {
        "refuted": {"verdict": "refuted"},
        "count denied": {"reason": "1 source cannot explain the data"},
        "count too high": {"at_least": 2},
        "enclosure missed": {"sources": (replace(disc, x=-disc.x),)},
        "exact count wrong": {"exactly": 0},
        "region wrong": {"regions": (replace(disc, q=Interval(Fraction(2), Fraction(3))),)},
        "more outside": {"strength_outside": Fraction(1, 2)},
    }
    assert trips[1].false_statements(true, sources) == []
    for name, change in changes.items():
        assert trips[1].false_statements(replace(true, **change), sources) == [name]
