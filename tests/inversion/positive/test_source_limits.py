"""Discs with at most one source, and zones with none."""

from fractions import Fraction

import pytest

from inversion.positive.scenes import TWO, masses
from verifier.inversion.positive import source_limits as count
from verifier.inversion.positive.source_limits import exclusive_disc, is_vacant
from verifier.inversion.positive.zones import Disc, Zone
from verifier.inversion.proposals.regions import Region

LEFT, RIGHT = Disc(-0.5 + 0.25j, 0.25), Disc(0.5 - 0.25j, 0.25)


def test_a_home_reaches_as_far_as_its_core_allows():
    disc, (ring,) = exclusive_disc(masses(), Region(LEFT, 0.25), Fraction(1, 2))
    (core,) = ring.outside
    assert core.radius < 0.1
    assert 0.4999 < disc.radius + core.radius < 0.5


def test_without_a_small_core_a_home_has_half_the_separation():
    disc, rings = exclusive_disc(masses(), Region(LEFT, 0.25), Fraction(1, 64))
    assert 0.999 / 128 < disc.radius < 1 / 128
    assert not rings


def test_a_core_counts_only_if_it_is_proved_to_hold_a_source(monkeypatch):
    monkeypatch.setattr(count, "core_radius", lambda proposer, place: 0.01)
    beside = Disc(LEFT.centre + 0.1, 0.25)
    disc, (ring,) = exclusive_disc(masses(), Region(beside, 0.25), Fraction(3, 4))
    assert 0.1 <= ring.outside[0].radius < beside.radius
    assert disc.radius + ring.outside[0].radius < 0.75


def test_pieces_are_vacant_where_the_whole_zone_could_hold_a_source():
    weigh, rest = masses(TWO[:1], "1e-3"), Zone(outside=(LEFT,))
    assert is_vacant(weigh, rest, weigh.most(rest, 0) * Fraction(2, 3))


@pytest.mark.parametrize("place", [(0, 0), (0.49, 0), (-0.24, -0.24)])
def test_a_zone_with_a_source_of_the_least_strength_is_not_vacant(place):
    weigh = masses((*TWO, (*place, 0.125)))
    assert not is_vacant(weigh, Zone(outside=(LEFT, RIGHT)), Fraction(1, 32))


def test_a_zone_is_not_vacant_for_want_of_work(monkeypatch):
    monkeypatch.setattr(count, "_MOST_PIECES", 1)
    assert not is_vacant(masses(), Zone(outside=(LEFT,)), Fraction(1, 32))
