"""The verdict follows from the claims alone."""

from dataclasses import replace
from fractions import Fraction
from itertools import permutations

import pytest

from verifier import Interval
from verifier.inversion.claims import AtLeast, Contradiction, Enclosures, Isolated, PositiveCount
from verifier.inversion.conclusion import conclude
from verifier.inversion.enclosures import SourceEnclosure
from verifier.problem.bounds import Bounds

BOUNDS = Bounds(Fraction(1), Fraction(1), Fraction(1))


def disc(x, radius, low=1, high=2):
    return SourceEnclosure(
        Fraction(x), Fraction(0), Fraction(radius), Interval(Fraction(low), Fraction(high))
    )


PAIR = (disc(0, 1), disc(10, 1))


def counted(exactly, regions=PAIR):
    return PositiveCount(Fraction(0), len(regions), regions, exactly)


def test_no_claim_gives_no_count_and_a_contradiction_leaves_nothing():
    assert (conclude([], BOUNDS).verdict, conclude([], BOUNDS).stated) == ("undecided", None)
    found = conclude([Enclosures(PAIR), Contradiction("why")], BOUNDS)
    assert (found.verdict, found.reason, found.stated, found.sources) == ("refuted", "why", None, ())


def test_enclosures_count_only_until_more_sources_are_proved():
    assert conclude([AtLeast(1), Enclosures(PAIR)], BOUNDS).sources == PAIR
    for claims in permutations([Enclosures(PAIR), AtLeast(3), Enclosures(())]):
        found = conclude(claims, BOUNDS)
        assert (found.verdict, found.least, found.stated, found.sources) == ("undecided", 3, 3, ())


def test_the_sharper_enclosure_of_each_source_is_kept_where_the_sources_can_be_matched():
    first, second = (disc(0, 1, 1, 3), disc(10, 3, 1, 2)), (disc(1, 2, 2, 4), disc(9, 1, 1, 5))
    assert conclude([Enclosures(first), Enclosures(second)], BOUNDS).sources == (
        disc(0, 1, 2, 3),
        disc(9, 1, 1, 2),
    )
    wide, narrow = (disc(0, 6, 1, 5), disc(9, 2, 1, 5)), (disc(-2, 1, 4, 5), disc(5, 3, 1, 2))
    merged = conclude([Enclosures(wide), Enclosures(narrow)], BOUNDS).sources
    assert merged == narrow
    both = (disc(0, 2, 1, 5), disc(5, 2, 1, 5)), (disc(-4, 3, 4, 5), disc(4, 3, 1, 2))
    assert conclude(list(map(Enclosures, both)), BOUNDS).sources[0].q == Interval(1, 5)


def test_provisional_enclosures_are_reported_only_if_there_are_no_others():
    small = Enclosures((disc(0, "0.1"), disc(10, "0.1")), provisional=True)
    assert conclude([small], BOUNDS).sources == small.sources
    assert conclude([small, Enclosures(PAIR)], BOUNDS).sources == PAIR


@pytest.mark.parametrize(("least", "stated"), [(2, 2), (3, 2), (4, 4)])
def test_one_source_more_than_the_last_row_shows_is_not_announced(least, stated):
    found = conclude([Isolated(2), AtLeast(least)], BOUNDS)
    assert (found.least, found.stated) == (least, stated)


def test_regions_are_enclosures_only_with_an_exact_count_and_if_they_are_disjoint():
    assert conclude([counted(2)], BOUNDS).reason.startswith("the number of sources is exactly 2")
    for claims in ([counted(None)], [counted(3), AtLeast(3)], [counted(2, (disc(0, 6), disc(10, 6)))]):
        assert conclude(claims, BOUNDS).verdict == "undecided"
    assert conclude([counted(2), AtLeast(3)], BOUNDS).verdict == "refuted"


@pytest.mark.parametrize(
    ("limit", "allowed", "broken"), [("min_strength", 2, "2.1"), ("min_separation", 12, "12.1")]
)
def test_only_an_exact_count_can_break_a_least_value(limit, allowed, broken):
    lenient, strict = (replace(BOUNDS, **{limit: Fraction(value)}) for value in (allowed, broken))
    assert conclude([counted(2)], lenient).verdict == "proved"
    assert conclude([counted(2)], strict).verdict == "refuted"
    assert conclude([counted(None), Enclosures(PAIR)], strict).verdict == "proved"
