"""--range, alone and with a neighbourhood."""

import itertools
from fractions import Fraction

import pytest

import verifier
from sets.members import assert_claims_nothing, assert_fails, assert_parts_are_true, example
from verifier import Configuration, Interval, Source
from verifier.sets import bisection
from verifier.sets.parts import merged
from verifier.sets.region import Region

PAIR, SLIVER = example("pair"), example("sliver")
THIN = Fraction(-128, 85)


def spans(result, name):
    return [(part.ranges[name].lower, part.ranges[name].upper) for part in result.proved_parts]


@pytest.mark.slow
def test_a_range_of_strengths_is_proved_with_margins_for_its_weakest_member():
    three = example("five", 3)
    result = verifier.certify(three, ranges={"q3": ("0.01", 1)})
    assert result.proved
    for q in ("0.01", "0.1", 1):
        alone = verifier.certify([*three.sources[:2], Source("-0.2", "-0.55", q)], radius="0.1")
        assert all(
            0 < a.margin.lower < b.margin.lower for a, b in zip(result.orders, alone.orders, strict=True)
        )


def test_a_range_of_separations_is_refuted_with_the_part_that_holds():
    result = verifier.certify(PAIR, max_order=3, ranges=["separation=0.015:0.4"])
    assert result.verdict == "refuted"
    x = Fraction("0.35") - result.counterexample_at["separation"]
    assert_fails(result, [PAIR.sources[0], Source(x, "0.1", 1)])
    assert_claims_nothing(result)
    ((low, high),) = spans(result, "separation")
    assert high == Fraction("0.4")
    for gap, verdict in ((low, "proved"), (low - Fraction("0.001"), "refuted")):
        assert (
            verifier.certify([PAIR.sources[0], (Fraction("0.35") - gap, "0.1", 1)], radius="0.1").verdict
            == verdict
        )
    line = result.to_dict()["ranges"]["separation"]
    assert (line["origin"], line["direction"]) == ({"x": "0.35", "y": "0.1"}, {"x": "-1", "y": "0"})


@pytest.mark.parametrize("radius", ["1e-4", "1e-30"])
def test_a_sliver_is_found(radius):
    result = verifier.certify(SLIVER, radius=radius, max_order=3, range="q2=-1.9:-1.1")
    assert result.verdict == "refuted"
    assert_fails(result, [SLIVER.sources[0], Source("-0.25", 0, result.counterexample_at["q2"])])
    (first, left), (right, last) = spans(result, "q2")
    assert (first, last) == (Fraction("-1.9"), Fraction("-1.1"))
    assert THIN - Fraction("0.001") < left < THIN < right < THIN + Fraction("0.001")
    assert {(part.m, part.winding) for part in result.failing_parts} == {(3, 2)}
    assert_parts_are_true(result)


def test_a_failure_that_is_never_found_is_undecided(monkeypatch):
    monkeypatch.setattr(bisection, "_EXTRA_CUTS", -90)
    monkeypatch.setattr(bisection, "simple_values", lambda boxes: boxes[0].region.middle)
    result = verifier.certify(SLIVER, radius="1e-30", max_order=3, range="q2=-1.93:-1.1001")
    assert (result.verdict, result.failing_parts) == ("undecided", ())
    assert "too near to a failure" in result.reason
    assert not any(low <= THIN <= high for low, high in spans(result, "q2"))


def test_a_range_that_ends_next_to_a_failure_is_proved():
    assert verifier.certify(SLIVER, max_order=3, range="q2=-1.9:-1.50592").proved


@pytest.mark.slow
def test_a_thin_curve_in_two_fields_is_found_and_no_proved_part_touches_it():
    result = verifier.certify(SLIVER, max_order=3, ranges={"q1": "0.9:1.1", "q2": "-1.9:-1.2"})
    q1, q2 = result.counterexample_at.values()
    assert_fails(result, [Source("0.5", 0, q1), Source("-0.25", 0, q2)])
    assert result.proved_share > 0.99
    assert {(part.m, part.winding) for part in result.failing_parts} == {(3, 2)}
    for one, two in zip(spans(result, "q1"), spans(result, "q2"), strict=True):
        assert len({b / a > THIN for a, b in itertools.product(one, two)}) == 1


@pytest.mark.slow
def test_a_failure_at_one_exact_point_is_found():
    result = verifier.certify([("0.4", 0, 1)], max_order=2, radius="0.1", range=["x=-0.3:0.41", "y=-0.1:0.2"])
    assert result.counterexample == (Source(0, 0, 1),)
    centre = {"x1": Interval(0, 0), "y1": Interval(0, 0)}
    assert [(part.ranges, part.m, part.winding) for part in result.failing_parts] == [(centre, 2, None)]
    assert not result.all_orders


def test_a_range_through_a_coincidence_is_refuted_by_distinct_sources():
    result = verifier.certify(PAIR, radius="1e-6", max_order=3, range="x2=0.3:0.4")
    assert_fails(result, [PAIR.sources[0], Source(result.counterexample_at["x2"], "0.1", 1)])


def test_a_separation_on_a_rounded_line_is_not_proved_where_the_true_line_fails():
    turned = [Source(rho="1/2", phi_deg=30, q=85), Source(rho="1/4", phi_deg=210, q=-128)]
    assert verifier.certify(turned, radius="1e-20", max_order=3).verdict == "refuted"
    result = verifier.certify(turned, radius="1e-20", max_order=3, range="separation=0.75:0.75")
    assert result.verdict == "undecided"
    assert "rational line" in result.reason
    assert verifier.certify(turned, radius="1e-20", max_order=3, range="separation=0.6:0.7").proved


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "verdict"),
    [
        ({"radius": "1e-12"}, "undecided"),
        ({"radius": "1e-12", "within": "1e-10"}, "undecided"),
        ({"radius": "1e-12", "strength_within": "1e-10"}, "undecided"),
        ({"radius": "1e-12", "within": "1e-6"}, "refuted"),
        ({"radius": "1e-3"}, "refuted"),
    ],
)
def test_a_separation_on_a_rounded_line_is_refuted_only_where_the_true_line_fails(options, verdict):
    """The line is rounded to the x axis, which holds an exact cancellation."""
    tilted = [Source("1/2", 0, 85), Source("-1/4", "1e-7", -128)]
    assert verifier.certify(tilted, radius=options["radius"], max_order=3).proved == (
        options["radius"] == "1e-12"
    )
    result = verifier.certify(tilted, max_order=3, range="separation=0.75:0.75", **options)
    assert result.verdict == verdict
    assert (result.counterexample is None) == (verdict == "undecided")


def test_a_range_of_radii_has_the_margins_of_its_smallest_contour():
    result = verifier.certify(PAIR, max_order=4, range="radius=0.001:0.2")
    assert (result.verdict, result.radius) == ("proved", Fraction("0.2"))
    smallest = verifier.certify(PAIR, max_order=4, radius="0.001")
    assert all(
        0 < a.margin.lower < b.margin.lower for a, b in zip(result.orders, smallest.orders, strict=True)
    )


def test_a_range_of_radii_ends_at_the_stray_zero():
    close = Configuration([("0.35", "0.1", 1), ("0.3", "0.1", 1)], None, 3)
    result = verifier.certify(close, range="radius=0.01:0.2")
    assert_fails(result)
    ((_, high),) = spans(result, "radius")
    assert verifier.certify(close, radius=high).proved
    failing = result.failing_parts[0].ranges["radius"]
    assert high < failing.lower < high * Fraction("1.01")
    assert verifier.certify(close, radius=failing.lower).verdict == "refuted"


@pytest.mark.slow
def test_a_neighbourhood_of_a_range_fails_where_the_range_holds():
    options = {"max_order": 3, "range": "q2=-1.49:-1.3"}
    assert verifier.certify(SLIVER, **options).proved
    result = verifier.certify(SLIVER, within="0.003", **options)
    assert result.verdict == "refuted"
    assert_fails(result, [SLIVER.sources[0], Source("-0.25", 0, result.counterexample_at["q2"])])
    smaller = result.proved_parts[-1]
    assert smaller.ranges == result.ranges
    assert 0 < smaller.within < Fraction("0.003")
    bracket = verifier.certify(SLIVER, within="auto", **options)
    assert bracket.proved
    assert bracket.within < bracket.fails_within < min(Fraction("0.003"), 20 * bracket.within)


def test_only_pieces_that_meet_along_a_whole_side_are_joined():
    def box(a, b, c, d, within=0):
        return Region(PAIR, {"q1": Interval(a, b), "q2": Interval(c, d)}, within)

    pieces = [
        box(1, 2, 1, 2),
        box(2, 3, 1, 2),
        box(1, 3, 2, 3),
        box(4, 5, 1, 3),
        box(5, 6, 1, 2),
        box(3, 4, 1, 3, 1),
    ]
    assert merged(pieces) == [box(3, 4, 1, 3, 1), box(1, 3, 1, 3), box(4, 5, 1, 3), box(5, 6, 1, 2)]
