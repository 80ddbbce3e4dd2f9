"""A search for the member of a set that is nearest to failing. It only proposes, so floats may steer it."""

import math
from fractions import Fraction

from verifier.checker.arithmetic import Clock, Interval, intervals
from verifier.checker.sets.bounds import WHOLE, lower_bounds
from verifier.checker.sets.document import Region, middle
from verifier.checker.sets.members import Member
from verifier.checker.sets.variables import Patch, SetRing
from verifier.checker.taylor import Taylor, TooWide

_STEPS, _SHRINK = 24, 1 - 1e-12


def descend(region: Region, m: int, bits: int, clock: Clock) -> Member:
    """Damped Newton steps towards a zero of the leading coefficient of Δ_m, from the middle of the set.

    Each variable is confined to a tiny patch about its value, so that the linear terms are slopes.
    """
    ring, radius = SetRing(region, 48 + 2 * bits, clock), region.box["radius"][1] / 2**32
    small, reach = (
        region._replace(box=region.box | {"radius": (radius, radius)}),
        Fraction(1, 2 ** (24 + bits)),
    )
    best = point = dict.fromkeys([*ring.places, *ring.strengths, *ring.fields.values()], 0j)
    least: Interval = math.inf
    for _ in range(_STEPS):
        ring.patches = {key: Patch(Fraction(c.real), Fraction(c.imag), reach) for key, c in point.items()}
        try:
            *_, (size, logarithm) = lower_bounds(ring, small, WHOLE, m)
        except TooWide:
            return _member(region, ring, point)
        if size < least:
            best, least, slopes = point, size, {key: _slope(ring, logarithm, key, reach) for key in point}
            step = 1 / max(sum(map(abs, slopes.values())), 1e-3)
        else:
            step = min(step, 1) / 3
        moved = {key: best[key] - (slope and step * slope / abs(slope)) for key, slope in slopes.items()}
        point = {key: value / max(1, abs(value)) for key, value in moved.items()}
        if max(abs(point[key] - best[key]) for key in best) < min(step, 1) / 50:
            break
    return _member(region, ring, best)


def _slope(ring: SetRing, f: Taylor, key: int, reach: Fraction) -> complex:
    """The steepest ascent of a real f in one variable."""
    re, im = (float(f.value(part) / reach) for part in f.coefficient(key))
    return 2 * complex(re, -im) if key in ring.places else complex(re)


def _member(region: Region, ring: SetRing, point: dict[int, complex]) -> Member:
    values, sources, iv = middle(region.box) | {"radius": region.box["radius"][1]}, [], intervals(64)
    for name, key in ring.fields.items():
        low, high = region.box[name]
        values[name] += Fraction(point[key].real) * (high - low) / 2
    for j, place in enumerate(region.places(values)):
        frame = place._replace(x=Fraction(1), y=Fraction(0)).position(iv)
        offset = point[ring.places[j]] * _SHRINK / complex(float(frame.real.a), float(frame.imag.a))
        dx, dy = (region.within * Fraction(part) for part in (offset.real, offset.imag))
        share = region.strength_within * Fraction(point[ring.strengths[j]].real)
        sources.append(place._replace(x=place.x + dx, y=place.y + dy, q=place.q * (1 + share)))
    return Member(sources, values)
