"""A search for the member of a set that is nearest to failing. It only proposes, so floats may steer it."""

import math
from fractions import Fraction

from verifier.checker.arithmetic import Clock, log2
from verifier.checker.sets.document import Region, middle
from verifier.checker.sets.members import Member
from verifier.checker.sets.samples import Sampler

_STEPS, _INSIDE, _NUDGE = 40, 1 - 1e-12, 2.0**-30


def descend(region: Region, m: int, radius: Fraction, clock: Clock) -> Member:
    """Damped Newton steps towards a zero of Δ_m next to s = 0, from the middle of the set.

    A point has a complex number in the unit disc for each place, and a real one for each strength and field.
    """
    count, near = len(region.keys), min(radius, Fraction(1)) / 2**32
    largest = (
        max(abs(value) for value in (keys["q"], *region.box.get(f"q{j}", ())))
        for j, keys in enumerate(region.keys, 1)
    )
    precision = 256 + 8 * m * m - round(max(m - count, 0) * log2(near))
    sampler = Sampler((2 * sum(largest, Fraction(0)), Fraction(1)), near, 1, m, precision, clock)

    def height(point: list[complex]) -> float:
        re, im = sampler.values(_member(region, point, radius).sources)[m]
        return math.log(re * re + im * im + 1) / 2

    def slope(point: list[complex], k: int, direction: complex, here: float) -> complex:
        nudge = _NUDGE * (-1 if (point[k] / direction).real > 0 else 1)
        return (
            direction * (height([*point[:k], point[k] + nudge * direction, *point[k + 1 :]]) - here) / nudge
        )

    best = point = [0j] * (2 * count + len(region.settings))
    least, step, slopes = math.inf, 1.0, list[complex]()
    for _ in range(_STEPS):
        if (here := height(point)) < least:
            best, least = point, here
            slopes = [
                sum(slope(point, k, direction, here) for direction in (1, 1j)[: 1 + (k < count)])
                for k in range(len(point))
            ]
            step = 1 / max(sum(map(abs, slopes)), 1e-3)
        else:
            step = min(step, 1) / 3
        moved = (value - (g and step * g / abs(g)) for value, g in zip(best, slopes, strict=True))
        point = [value / max(1, abs(value)) for value in moved]
        if max(abs(a - b) for a, b in zip(point, best, strict=True)) < min(step, 1) / 50:
            break
    return _member(region, best, radius)


def _member(region: Region, point: list[complex], radius: Fraction) -> Member:
    """Each offset is taken in the frame of its source's angle, so the source keeps that angle exactly."""
    count, values, sources = len(region.keys), middle(region.box) | {"radius": radius}, []
    for name, t in zip(region.settings, point[2 * count :], strict=True):
        values[name] += Fraction(t.real) * (region.box[name][1] - region.box[name][0]) / 2
    for place, offset, share in zip(region.places(values), point, point[count:], strict=False):
        dx, dy = (region.within * Fraction(part * _INSIDE) for part in (offset.real, offset.imag))
        q = place.q * (1 + region.strength_within * Fraction(share.real))
        sources.append(place._replace(x=place.x + dx, y=place.y + dy, q=q))
    return Member(sources, values)
