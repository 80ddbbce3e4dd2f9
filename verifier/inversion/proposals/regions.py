"""Where to draw the regions, and how large. Floats choose, and nothing here is proved."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Complexes
from verifier.arithmetic.rounding import Reals
from verifier.base.attempt import attempt
from verifier.inversion.positive.zones import Disc, Zone
from verifier.inversion.proposals.positive_duals import DualProposer

MAX_REGIONS = 32
SMALLEST = 1e-4
# A disc of this radius about any point of the unit disc covers it.
WHOLE_RADIUS = 2.125
# A region is worth drawing if this share of the strength fitted to it can be proved to be there.
_OCCUPIED = 0.1
# A source whose whole signal is below this share of the noise cannot stand out.
_FAINT = 0.5
_NEAR, _FAR = 0.02, 0.3
_RUNG = math.sqrt(2)


class Region(NamedTuple):
    """A region, and the strength that fits best there."""

    disc: Disc
    strength: float


def choose(proposer: DualProposer) -> list[Region]:
    """Disjoint discs that each seem to hold some strength, with little outside them."""
    fit = proposer.fit()
    centres, strengths = _resolved(proposer, fit.points, fit.strengths)
    if not len(centres):
        return []
    radius, places = _balanced(proposer, centres, strengths.min()), []
    for centre, strength, cap in zip(centres, strengths, _caps(centres), strict=True):
        sizes = (Disc(complex(centre), size) for size in ladder(radius, cap))
        disc = next(disc for disc in sizes if disc.radius == cap or _occupied(proposer, disc, strength))
        places.append(Region(disc, float(strength)))
    return sorted(places, key=lambda place: (place.disc.centre.real, place.disc.centre.imag))


def core_radius(proposer: DualProposer, place: Region) -> float:
    """About the least radius at which the region can still be proved to hold some strength."""
    region, strength = place
    while region.radius > SMALLEST:
        if not _occupied(proposer, smaller := Disc(region.centre, region.radius / _RUNG), strength):
            break
        region = smaller
    return region.radius


def stray(proposer: DualProposer, discs: Sequence[Disc]) -> float:
    """About the bound on the strength outside the discs."""
    return attempt(lambda: proposer.propose(Zone(outside=tuple(discs)), 1).estimate, math.inf)


def ladder(first: float, last: float) -> Iterator[float]:
    """Radii that grow from `first`, up to exactly `last`."""
    yield from itertools.takewhile(lambda size: size < last, (first * _RUNG**n for n in itertools.count()))
    yield float(last)


def _occupied(proposer: DualProposer, disc: Disc, strength: float) -> bool:
    return attempt(lambda: -proposer.propose(Zone((disc,)), -1).estimate > _OCCUPIED * strength, False)


def gaps(points: Complexes) -> Reals:
    return np.asarray(np.abs(points[:, None] - points) + np.diag(np.full(len(points), np.inf)))


def _caps(centres: Complexes) -> Reals:
    """The largest radii that keep the discs apart, also when they are rounded outward."""
    return np.asarray(np.minimum(0.47 * gaps(centres).min(axis=1), WHOLE_RADIUS))


def _resolved(proposer: DualProposer, points: Complexes, strengths: Reals) -> tuple[Complexes, Reals]:
    """Merge fitted sources, the weakest first, until each stands out from the others."""
    while len(points) > 1 and (nearest := gaps(points).min(axis=1)).min() < _NEAR:
        points, strengths = _merged(points, strengths, int(nearest.argmin()))
    while len(points):
        signals = strengths * np.linalg.norm(proposer.model.approx(points), axis=1)
        if len(points) <= MAX_REGIONS and signals.min() > _FAINT:
            break
        points, strengths = _merged(points, strengths, int(signals.argmin()))
    while len(points):
        discs = [Disc(complex(point), float(cap)) for point, cap in zip(points, _caps(points), strict=True)]
        vague = (int(j) for j in np.argsort(strengths) if not _occupied(proposer, discs[j], strengths[j]))
        if (index := next(vague, None)) is None:
            break
        points, strengths = _merged(points, strengths, index)
    return points, strengths


def _merged(points: Complexes, strengths: Reals, index: int) -> tuple[Complexes, Reals]:
    """Join one source to its nearest neighbour. One that is far and much weaker is dropped."""
    distances, points, strengths = gaps(points)[index], points.copy(), strengths.copy()
    other = int(distances.argmin())
    if distances[other] < _FAR or strengths[index] > strengths[other] / 4:
        pair = [index, other]
        points[other], strengths[other] = (
            np.average(points[pair], weights=strengths[pair]),
            strengths[pair].sum(),
        )
    return np.delete(points, index), np.delete(strengths, index)


def _balanced(proposer: DualProposer, centres: Complexes, weakest: float) -> float:
    """A radius that weighs the size of the regions against the strength that may be outside them."""
    caps = _caps(centres)

    def cost(radius: float) -> float:
        discs = [Disc(complex(centre), min(radius, cap)) for centre, cap in zip(centres, caps, strict=True)]
        return stray(proposer, discs) / weakest + 2 * radius

    radius = float(min(0.25, caps.max()))
    least = cost(radius)
    for factor in (1 / _RUNG, _RUNG):
        start = radius
        while SMALLEST < radius * factor < _RUNG * caps.max() and (value := cost(radius * factor)) < least:
            radius, least = radius * factor, value
        if radius != start:
            break
    return radius
