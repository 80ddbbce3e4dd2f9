"""A sample of each suite of round trips, and the judge of their statements."""

import importlib
from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest
from support import ROOT

import verifier
from verifier import Interval


@pytest.fixture
def trips(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    names = ("draws", "rigs", "verdicts", "tables")
    return SimpleNamespace(**{name: importlib.import_module(f"trips.{name}") for name in names})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("module", "suite", "seeds"),
    [
        ("draws", "gaussian", (3, 6)),
        ("draws", "bounded", (3,)),
        ("draws", "hiding", (0,)),
        ("draws", "ring", (11,)),
        ("rigs", "tolerances", (6, 11)),
        ("rigs", "bounded_tolerances", (4,)),
    ],
)
def test_a_sample_makes_no_false_statement(trips, module, suite, seeds):
    rows = [trips.verdicts.outcome(getattr(getattr(trips, module), suite)(seed), 60) for seed in seeds]
    assert not any(row["false"] for row in rows)
    assert all(row["exact" if suite == "hiding" else "enclosed"] for row in rows)
    assert f"| All | {len(rows)} | 0 |" in next(trips.tables.tables(suite, rows))


@pytest.mark.slow
def test_a_fault_that_is_not_stated_is_named_and_its_option_is_tried(trips):
    row = trips.verdicts.diagnosis_outcome(trips.rigs.unstated(23), 60)
    assert "| One gain | 1 | 1 | 1 | 1 | 1 | 1 | 1 | 0 |" in next(trips.tables.tables("unstated", [row]))


def test_the_flux_of_an_ellipse_settles_to_what_a_conformal_map_gives(trips):
    angles = np.array([0, 0.7, 2])
    term = trips.rigs.ellipse_term(trips.draws.Scene(np.zeros(1, complex), np.ones(1), np.array([9]), angles))
    assert term[0] == pytest.approx(-3 * np.cos(2 * angles) / (2 * np.pi), abs=1e-6)  # The map is z + εz³.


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
    assert trips.verdicts.false_statements(true, sources) == []
    for name, change in changes.items():
        assert trips.verdicts.false_statements(replace(true, **change), sources) == [name]
