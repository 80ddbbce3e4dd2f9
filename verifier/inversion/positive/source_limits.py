"""What a least strength and a least separation add: zones without a source, and discs with at most one."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.boxes import WHOLE, halves, meets_disc
from verifier.arithmetic.rounding import FEW_ROUNDINGS, MANY_ROUNDINGS, Reals
from verifier.base.attempt import attempt
from verifier.inversion.positive.lower_bounds import is_void
from verifier.inversion.positive.mass_bounds import MassBounds
from verifier.inversion.positive.zones import Disc, Zone
from verifier.inversion.proposals.regions import SMALLEST, WHOLE_RADIUS, Region, core_radius, ladder

_MOST_PIECES = 150
TOO_FINE = "the readings need sources that are weaker or closer together than stated"


class SourceLimits(NamedTuple):
    """The least strength of a source and the least distance between two, in the model's units."""

    strength: Fraction | None
    separation: Fraction | None


class Refutation(Exception):
    """The data contradict the assumptions. The text says how."""


def apply_limits(
    masses: MassBounds, places: list[Region], outside: Fraction, limits: SourceLimits
) -> tuple[MassBounds, dict[Region, Disc], bool]:
    """What the limits add, given disjoint regions that each hold a source and at most `outside` elsewhere.

    It returns three things: the mass bounds without the zones that the limits prove empty; for each region a
    disc with at most one source, if there is a least separation; and whether every source is in a region.
    """
    regions, exclusive = {place: place.disc for place in places}, {}
    rest = Zone(outside=tuple(regions.values()))
    if complete := limits.strength is not None and outside < limits.strength:
        masses = _emptied(masses, [rest], "the readings need a source that is weaker than --min-strength")
    if limits.separation is not None and limits.separation > SMALLEST:
        exclusive, rings = dict(regions), []
        for place in places:
            others = (other.disc.centre for other in places if other != place)
            cramped = any(abs(centre - place.disc.centre) < limits.separation for centre in others)
            if cramped or not (complete and 2 * Fraction(place.disc.radius) < limits.separation):
                exclusive[place], empty = exclusive_disc(masses, place, limits.separation)
                rings += empty
        masses = _emptied(masses, rings, TOO_FINE)
        settled = complete and all(exclusive[place].radius >= place.disc.radius for place in places)
        if not settled and is_vacant(
            masses, beyond := Zone(outside=tuple(exclusive.values())), limits.strength
        ):
            # There are no more sources than exclusive discs, so each region has one and there is no other.
            return _emptied(masses, [beyond, rest], TOO_FINE), regions, True
    if not complete and is_vacant(masses, rest, limits.strength):
        return _emptied(masses, [rest], TOO_FINE), exclusive, True
    return masses, exclusive, complete


def _emptied(masses: MassBounds, zones: list[Zone], flaw: str) -> MassBounds:
    """The mass bounds without zones that are proved to hold no source. The data may then be impossible."""
    if zones and (masses := masses.without(*zones)).impossible():
        raise Refutation(flaw)
    return masses


def exclusive_disc(masses: MassBounds, place: Region, separation: Fraction) -> tuple[Disc, list[Zone]]:
    """A disc about the centre of an occupied region that holds at most one source, and zones with none.

    Any disc of radius below D/2 holds at most one. If a core of radius r < D/2 holds a source, every other
    point nearer to its centre than D − r is too close to that source, so that larger disc holds just it.
    """
    inner = core(masses, place)
    reach = max(separation / 2, separation - Fraction(inner.radius))
    disc = Disc(inner.centre, float(min(reach, Fraction(WHOLE_RADIUS))) * (1 - FEW_ROUNDINGS))
    return disc, [Zone((disc,), (inner,))] if inner.radius < disc.radius else []


def core(masses: MassBounds, place: Region) -> Disc:
    """A small disc about the centre of an occupied region that is proved to hold a source too."""
    centre, widest = place.disc
    hoped = attempt(lambda: float(core_radius(masses.proposer, place)), widest)
    for radius in ladder(hoped if hoped > SMALLEST / 2 else widest, widest):
        if radius < widest and masses.least(Zone((Disc(centre, radius),)), 0, Fraction(0)) > 0:
            return Disc(centre, radius)
    return place.disc


def is_vacant(masses: MassBounds, zone: Zone, strength: Fraction | None) -> bool:
    """True only if no source of at least this strength is in the zone.

    The zone is cut into pieces until each is proved to hold less. Strength that could be spread thinly
    round a source does not then add up.
    """
    if strength is None:
        return is_void(zone)
    pending, finest = [WHOLE[0]], min((disc.radius for disc in zone.outside), default=1) / 4
    for _ in range(_MOST_PIECES):
        box = pending.pop()
        piece = Zone((*zone.inside, cover := _cover(box)), zone.outside)
        if not (is_void(piece) or masses.most(piece, 0, strength) < strength):
            if cover.radius < finest:
                return False
            pending += _quarters(masses, piece, box)
        if not pending:
            return True
    return False


def _cover(box: Reals) -> Disc:
    """A disc that contains the box."""
    left, right, bottom, top = box.tolist()
    return Disc(
        complex(left + right, bottom + top) / 2,
        math.sqrt((right - left) * (right - left) + (top - bottom) * (top - bottom)) / 2 + MANY_ROUNDINGS,
    )


def _quarters(masses: MassBounds, piece: Zone, box: Reals) -> list[Reals]:
    """Boxes that cover the box within the unit disc. The likeliest to fail is last, so it is tried first."""
    quarters = halves(halves(box[None]))
    quarters = quarters[meets_disc(quarters)]

    def crowding() -> list[float]:
        proposal = masses.proposer.propose(piece, 1)
        zones = (Zone((_cover(quarter),), piece.outside) for quarter in quarters)
        return [float(proposal.strengths @ zone.approx_has(proposal.points, 0.05)) for zone in zones]

    order = attempt(lambda: np.argsort(np.reshape(crowding(), len(quarters))), np.arange(len(quarters)))
    return list(quarters[order])
