"""A range as a map: failing parts, shares, limits, progress, and lifting at every order."""

import itertools
import json

import pytest
from support import DATA

import verifier
from sets.members import assert_claims_nothing, assert_parts_are_true, example, member
from verifier import Source
from verifier.base import budget
from verifier.base.errors import OutOfTimeError
from verifier.base.progress import listening
from verifier.checker.sets.document import MAX_PARTS
from verifier.sets import bisection, boxes, conclusion, lines, strategy

EQUAL = [Source(rho="0.5", phi_deg=0, q=1), Source(rho="0.5", phi_deg=90, q=1)]
OPPOSITE = [("0.5", 0, 1), ("-0.25", 0, -1)]


@pytest.mark.slow
def test_a_map_of_two_fields_shows_the_failure_of_two_equal_sources():
    stages = []
    with listening(lambda stage, share: stages.append((stage, share))):
        result = verifier.certify(
            EQUAL, radius="0.1", max_order=4, range=["phi_deg2=80:110", "rho2=0.45:0.55"]
        )
    assert result.proved_share > 0.99
    assert {part.m for part in result.failing_parts} == {4}
    assert all(abs(float(part.ranges["phi_deg2"]) - 95.687) < 0.5 for part in result.failing_parts)
    assert_parts_are_true(result)
    assert_claims_nothing(result)
    decided = [share for stage, share in stages if stage == "Deciding the ranges"]
    assert decided == sorted(decided)
    assert decided[-1] == pytest.approx(float(result.proved_share + result.failing_share), abs=1e-3)
    labels = [entry.get_text() for entry in result.plot().axes[1].get_legend().get_texts()]
    assert {"undecided", "fails at m = 4"} < set(labels)
    assert "%, at m = 4; the rest is undecided." in result.reason


def test_each_failure_of_a_range_of_strengths_has_its_order():
    result = verifier.certify(OPPOSITE, radius="0.01", range="q2=-2:-0.5")
    places = {(round(float(part.ranges["q2"]), 2), part.m) for part in result.failing_parts}
    assert places == {(-1.51, 3), (-1.0, 1)}
    assert_parts_are_true(result, each=4)


def test_a_proved_range_names_the_orders_that_were_checked():
    """Lifting fails at m = 6 in this range."""
    result = verifier.certify(OPPOSITE, radius="0.001", range="q2=-0.7:-0.55")
    assert "m ≤ 5, so each lifts at m = 3 to 5. Higher orders were not checked." in result.reason
    higher = verifier.certify(OPPOSITE, radius="0.001", max_order=6, range="q2=-0.7:-0.55")
    assert [(part.m, round(float(part.ranges["q2"]), 3)) for part in higher.failing_parts] == [(6, -0.633)]


def test_the_margins_of_chebyshev_models_hold_at_both_ends():
    result = verifier.certify(EQUAL, max_order=4, range=["phi_deg2=110:180", "radius=0.01:2"])
    ends = [member(result, {"phi_deg2": angle}) for angle in (110, 145, 180)]
    alone = [verifier.certify(sources, radius="0.01", max_order=4) for sources in ends]
    for index, order in enumerate(result.orders):
        least = min(certificate.orders[index].margin.upper for certificate in alone)
        assert least / 10**4 < order.margin.lower < least / 2


@pytest.mark.parametrize(
    ("sources", "options", "part"),
    [
        (OPPOSITE, {"range": "x2=-0.6:0.1"}, (1, None)),
        (OPPOSITE, {"range": "x2=-0.6:0.1", "within": "0.01"}, (1, None)),
        ([(0, 0, 1)], {"range": "q1=1:2"}, (2, None)),
        (example("triangle"), {"range": "radius=0.01:0.1"}, (2, None)),
        ([("0.5", 0, 1), ("0.49", 0, 1)], {"range": "q2=1:1.05", "within": "1e-5"}, (2, 1)),
    ],
)
def test_a_set_can_fail_throughout(sources, options, part):
    result = verifier.certify(
        sources, max_order=4, **options, radius=None if "radius" in options["range"] else "0.1"
    )
    assert (result.verdict, result.failing_share) == ("refuted", 1)
    assert {(found.m, found.winding) for found in result.failing_parts} == {part}


@pytest.mark.parametrize(
    ("sources", "options"),
    [
        (OPPOSITE, {"range": "x2=-0.25:-0.25", "strength_within": "0.05"}),
        ([(0, 0, 1)], {"range": "q1=1:1", "within": "0.1"}),
        ([("0.5", 0, 1), ("0.49", 0, 1)], {"range": "q2=1:1", "within": "0.1"}),
    ],
)
def test_a_tolerance_that_reaches_a_sound_member_leaves_no_failing_part(sources, options):
    result = verifier.certify(sources, radius="0.1", max_order=3, **options)
    assert (result.verdict, result.failing_parts) == ("refuted", ())


@pytest.mark.slow
def test_taylor_models_make_the_same_map_where_chebyshev_models_cost_too_much(monkeypatch):
    options = {"radius": "0.1", "max_order": 3, "range": "x2=0.4:0.49"}
    close = [("0.5", 0, 1), ("0.45", 0, 1)]
    fine = verifier.certify(close, **options)
    monkeypatch.setattr(boxes, "_MOST_WORK_OF_GRID", 0)
    monkeypatch.setattr(bisection, "_MOST_WORK", 5000)
    rough = verifier.certify(close, **options)
    assert 0 < rough.failing_share < fine.failing_share
    assert rough.proved_share < fine.proved_share
    assert "The map is unfinished. The cause: the limit on work was reached" in rough.reason
    assert "unfinished" not in fine.reason
    assert_parts_are_true(rough)


def test_a_map_that_stops_at_its_limit_on_parts_still_shows_a_thin_failure(monkeypatch):
    monkeypatch.setattr(bisection, "_MOST_PIECES", 3)
    result = verifier.certify(OPPOSITE, radius="1e-6", max_order=3, range="q2=-2:-1")
    assert 3 in {part.m for part in result.failing_parts}
    assert "limit on work" in result.reason


def test_a_failing_part_on_a_rounded_line_fails_on_the_true_line_too():
    """The line is rounded to the x axis, which holds an exact cancellation that the true line misses."""
    tilted = [Source("1/2", 0, 85), Source("-1/4", "1e-7", -128)]
    result = verifier.certify(tilted, radius="1e-12", max_order=3, range="separation=0.749:0.751")
    assert (result.verdict, result.failing_parts) == ("undecided", ())
    assert result.proved_share > 0.99


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"range": "separation=0.1:0.11"},
        {"range": "separation=0.01:0.2", "radius": "0.1"},
        {"range": "separation=0.1:0.11", "within": "auto"},
        {"within": "0.1", "strength_within": "0.1"},
        {},
    ],
)
def test_time_may_run_out_at_any_moment(monkeypatch, options):
    for ticks in (0.5, 3, 10, 40, 150, 600):
        lines.line.cache_clear()
        monkeypatch.setattr(budget, "time", type("Clock", (), {"monotonic": itertools.count().__next__}))
        result = verifier.certify(example("radians"), max_order=3, timeout=ticks, **options)
        assert result.verdict != "undecided" or "time limit" in result.reason
        assert ticks > 1 or result.verdict == "undecided"
        assert json.loads(result.to_json())["reason"] in " ".join(str(result).split())


@pytest.mark.parametrize(
    ("sources", "options", "covered"),
    [
        ([("0.5", 0, 1), ("-0.25", 0, 1)], {"range": "q2=0.5:2"}, True),
        ([("0.5", 0, 1), ("-0.25", 0, 1)], {"range": "separation=0.7:0.8"}, True),
        ([("0.5", 0, 1)], {"range": "y1=-0.1:0.1", "within": "0.01"}, True),
        ([("0.5", 0, 1), ("-0.25", 0, 1)], {"range": "y2=0:1e-9"}, False),
        ([("0.5", 0, 1), ("-0.25", 0, 1)], {"range": "q2=0.5:2", "within": "1e-9"}, False),
        ([("0.5", 0, 1), ("-0.25", "1e-7", 1)], {"range": "separation=0.7:0.8"}, False),
        (OPPOSITE, {"range": "q2=-0.7:-0.65"}, False),
    ],
)
def test_lifting_at_every_order_is_claimed_only_under_a_theorem(sources, options, covered):
    result = verifier.certify(sources, radius="0.001", max_order=3, **options)
    assert result.all_orders == result.to_dict()["all_orders"] == covered
    assert ("lifts at every order" in result.reason) == covered
    assert ("Higher orders were not checked" in result.reason) != covered


@pytest.mark.parametrize(
    "path", sorted((DATA / "certificates" / "format-3").glob("*.json")), ids=lambda p: p.stem
)
def test_a_stored_map_is_confirmed(path):
    assert verifier.check(path).proved


def test_the_theorem_is_not_claimed_for_the_sources_near_a_range():
    """A source that moves off the diameter leaves the theorem's hypothesis."""
    sources = [("0.5", 0, 1), ("-0.25", 0, 1)]
    result = verifier.certify(sources, radius="0.1", max_order=3, range="x2=0.48:0.49", within="auto")
    assert result.reason.startswith("Not every configuration near these ranges")
    assert "every member whose sources are distinct and stay at their places lifts" in result.reason


@pytest.mark.slow
def test_no_area_is_counted_twice_when_a_second_try_proves_the_full_tolerances(monkeypatch):
    class Interrupted(bisection.RangeBisection):
        def run(self, **options):
            super().run(**options)
            self.proved.pop()
            raise OutOfTimeError("the time limit was reached")

    monkeypatch.setattr(strategy, "RangeBisection", Interrupted)
    monkeypatch.setattr(strategy, "failures", lambda *arguments, auto: [])
    sources = [("0.5", 0, 1), ("-0.25", 0, 1)]
    result = verifier.certify(sources, radius="0.1", max_order=3, range="x2=-0.5:-0.1", within="1e-6")
    assert (result.verdict, result.proved_share) == ("proved", 1)


def test_the_upper_end_of_a_margin_is_not_claimed_on_the_true_line():
    """Next to an exact cancellation, the margin on the true line is 6% above the end that is printed."""
    first, options = Source("1/2", 0, 85), {"radius": "1e-14", "max_order": 3}
    result = verifier.certify(
        [first, Source("-1/4", "1e-7", -128)], range="separation=0.7500003:0.7500003", **options
    )
    true = verifier.certify([first, Source("-0.2500003", "1.0000004e-7", -128)], **options)
    assert result.orders[2].margin.upper < true.orders[2].margin.lower
    assert "holds on both, except the upper ends of the margins" in result.reason


def test_a_map_lists_no_more_parts_than_the_checker_reads(monkeypatch):
    assert conclusion._MOST_PARTS == MAX_PARTS
    options = {"radius": "0.01", "max_order": 3, "range": "q2=-2:-0.5"}
    _, *largest = sorted(
        verifier.certify(OPPOSITE, **options).proved_parts, key=lambda p: p.ranges["q2"].width
    )
    monkeypatch.setattr(conclusion, "_MOST_PARTS", len(largest))
    assert verifier.certify(OPPOSITE, **options).proved_parts == tuple(reversed(largest))
