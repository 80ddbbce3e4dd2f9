"""A search for the member of a set that is nearest to failing. It only proposes, so floats may steer it."""

import math
from fractions import Fraction

from verifier.checker.arithmetic import Clock, Interval, intervals
from verifier.checker.rings import Rational, combine
from verifier.checker.sets.bounds import (
    WHOLE,
    lower_bounds,
    range_variables,
    strength_variable,
    variable_counts,
)
from verifier.checker.sets.document import Region, middle
from verifier.checker.sets.members import Member
from verifier.checker.taylor import Arithmetic, Taylor, TooWide

_STEPS, _SHRINK = 24, 1 - 1e-12


class _Probe(Arithmetic):
    """Each variable but the contour's stays very near its value in `point`, so linear terms are slopes."""

    def __init__(self, region: Region, bits: int, clock: Clock) -> None:
        super().__init__(bits, clock, *variable_counts(region))
        count = len(region.keys)
        self.discs = [self.disc(j) for j in range(count)]
        reals = [*(strength_variable(self, j) for j in range(count)), *range_variables(self, region).values()]
        self.point, self.reach = dict.fromkeys(self.discs + reals, 0j), Fraction(1, 2 ** (bits // 2))

    def variable(self, monomial: int, factor: Rational = 1) -> Taylor:
        if monomial not in self.point:
            return super().variable(monomial, factor)
        centre = self.from_interval(self.iv.mpc(self.point[monomial].real, self.point[monomial].imag))
        return combine(self, [centre, super().variable(monomial)], [factor, factor * self.reach])

    def slopes(self, f: Taylor) -> dict[int, complex]:
        """For a real f, the steepest ascent in each variable."""
        slopes = {}
        for key in self.point:
            re, im = (float(f.value(part) / self.reach) for part in f.coefficient(key))
            slopes[key] = 2 * complex(re, -im) if key in self.discs else complex(re)
        return slopes


def descend(region: Region, m: int, bits: int, clock: Clock) -> Member:
    """Damped Newton steps towards a zero of the leading coefficient of Δ_m, from the middle of the set."""
    ring, radius = _Probe(region, 48 + 2 * bits, clock), region.box["radius"][1] / 2**32
    small = region._replace(box=region.box | {"radius": (radius, radius)})
    best, step = ring.point, 1.0
    least: Interval = math.inf
    for _ in range(_STEPS):
        try:
            *_, (size, logarithm) = lower_bounds(ring, small, WHOLE, m)
        except TooWide:
            best = ring.point
            break
        if size < least:
            best, least, slopes = ring.point, size, ring.slopes(logarithm)
            step = 1 / max(sum(map(abs, slopes.values())), 1e-3)
        else:
            step = min(step, 1) / 3
        moved = {
            key: value - (slopes[key] and step * slopes[key] / abs(slopes[key]))
            for key, value in best.items()
        }
        ring.point = {key: value / max(1, abs(value)) for key, value in moved.items()}
        if max(abs(ring.point[key] - best[key]) for key in best) < min(step, 1) / 50:
            break
    return _member(region, ring, best)


def _member(region: Region, ring: _Probe, point: dict[int, complex]) -> Member:
    values, sources, iv = middle(region.box) | {"radius": region.box["radius"][1]}, [], intervals(64)
    for name, key in range_variables(ring, region).items():
        low, high = region.box[name]
        values[name] += Fraction(point[key].real) * (high - low) / 2
    for j, place in enumerate(region.places(values)):
        frame = place._replace(x=Fraction(1), y=Fraction(0)).position(iv)
        offset = point[ring.disc(j)] * _SHRINK / complex(float(frame.real.a), float(frame.imag.a))
        dx, dy = (region.within * Fraction(part) for part in (offset.real, offset.imag))
        share = region.strength_within * Fraction(point[strength_variable(ring, j)].real)
        sources.append(place._replace(x=place.x + dx, y=place.y + dy, q=place.q * (1 + share)))
    return Member(sources, values)
