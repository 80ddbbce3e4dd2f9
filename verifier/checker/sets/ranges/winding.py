"""The winding number that all members of a box share, from its polynomial model."""

from itertools import chain
from operator import mul

from verifier.checker.arithmetic import Clock, Interval
from verifier.checker.circle import count_zeros
from verifier.checker.models import SeriesModel
from verifier.checker.sets.arcs import Arc, bessel_bound, on_unit_circle
from verifier.checker.sets.ranges.polynomial import Polynomial, size

# The doubles below are scaled to a total size of 1. This covers their rounding, in sums of up to 2¹¹ terms.
ROUNDING = 2.0**-38
_MAX_TERMS = 2**11


def winding(model: Polynomial, level: Interval | None, clock: Clock) -> int | None:
    """The number of zeros of Δ_m inside the contour, with a proof that |Δ_m| > level on it for every member.

    None proves nothing. Scaling down the terms in t and the error never moves a zero across the contour, so
    every member has the count of the term that is constant in t.
    """
    lines, centre = list(chain(*model.terms)), model.terms[0][0]
    total = size(lines) + model.error
    if total > 8 * size([centre]) or len(lines) + len(centre) > _MAX_TERMS:
        return None
    pairs = [list(zip(line[::2], line[1::2], strict=True)) for line in lines]
    rows = [[complex(re / total, im / total) for re, im in line] for line in pairs]
    height = 0.0 if level is None else _scaled(level / model.unit / total)
    if not _clear(rows, model.error / total + ROUNDING, height, float(model.radius), clock):
        return None
    count = count_zeros(SeriesModel([(re << 40, im << 40) for re, im in pairs[0]], 0, 0), clock)
    return None if count is None else count + model.excess


def _scaled(value: Interval) -> float:
    """A double that is no smaller, or one too large for any model of size 1 to exceed."""
    return 2.0**60 if not value < 2**60 else (int(value.ctx.ldexp(value, 60).b) + 1) / 2**60


def _clear(rows: list[list[complex]], error: float, level: float, radius: float, clock: Clock) -> bool:
    """True only if |Σ rows[i](z)·t_i| > error + level·|F_0| for |z| = 1, t_0 = 1, and other t_i in [−1, 1].

    On each arc, the values lie in a sum of segments and a disc, and a line separates that from 0.
    """
    centre, *others = rows
    sizes, variation = list(map(abs, centre)), sum(map(abs, chain(*others)))
    if 2 * max(sizes) - sum(sizes) - variation > error + level * bessel_bound(radius, Arc()):
        return True
    tangent = [1j * k * term for k, term in enumerate(centre)]
    curvature = sum(k * k * size for k, size in enumerate(sizes)) / 2
    drift = sum(k * abs(term) for row in others for k, term in enumerate(row))
    arcs = Arc().pieces(2)
    while arcs:
        clock.tick()
        arc = arcs.pop()
        (z, half), powers = on_unit_circle(arc), [1 + 0j]
        while len(powers) < len(centre):
            powers.append(powers[-1] * z)
        value, step, *segments = (sum(map(mul, row, powers)) for row in (centre, tangent, *others))
        segments.sort(key=abs, reverse=True)
        directions = [value, *(1j * segment for segment in segments[:3])]
        bend = half * (drift + half * curvature) * (1 + ROUNDING) + half * len(centre) * ROUNDING
        distance = _distance(value, [half * step, *segments], [*directions, 1j * step])
        if distance > error + bend + level * bessel_bound(radius, arc):
            continue
        is_short = bend + half * (abs(step) + level * radius) < (variation + error) / 64
        if is_short or _distance(value, segments, directions) <= error:
            return False  # a shorter arc would not do much better
        arcs += arc.pieces()
    return True


def _distance(centre: complex, segments: list[complex], directions: list[complex]) -> float:
    """A lower bound on |centre + Σ t·segment| for all t in [−1, 1], from the best of these directions."""
    best = 0.0
    for direction in directions:
        if (length := abs(direction)) > 2.0**-100:
            unit = direction.conjugate() / length
            best = max(best, abs((centre * unit).real) - sum([abs((g * unit).real) for g in segments]))
    return best
