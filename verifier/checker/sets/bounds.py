"""Lower bounds on |Δ_m| over one cell of a set, from Taylor models of the pivots of H_m.

The basis is Newton's, p_a = Π_(i<a) (x − z_i), where z_i is source i, or 0 past the last source. It moves
with the sources, so at s = 0 the rows from N on are exactly zero for every member. Each p_a is monic, so the
leading minors are those of H. Signs and conjugation change no modulus, so q and p stand for 2πw and λ.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from verifier.checker.arithmetic import Interval, enclose
from verifier.checker.elimination import minors
from verifier.checker.fields import Source
from verifier.checker.rings import combine, powers
from verifier.checker.sets.document import Region, middle
from verifier.checker.sets.variables import SetRing
from verifier.checker.taylor import Taylor, TooWide, model

Arc: TypeAlias = tuple[Fraction, Fraction]  # in turns
WHOLE: Arc = (Fraction(0), Fraction(1))


def _sources(ring: SetRing, region: Region) -> tuple[list[Taylor], list[Taylor]]:
    """The strength and the position of each source."""
    centres, slopes = region.keys_at(middle(region.box)), {}
    for name, monomial in ring.fields.items():
        low, high = region.box[name]
        for j, key, _, slope in region.settings[name]:
            slopes[j, key] = ring.variable(monomial, slope * (high - low) / 2)
    strengths, positions, zero, i = [], [], model({}), model({0: (0, 1)})
    degree = ring.from_interval(ring.iv.mpc(ring.iv.pi / 180))
    for j, place in enumerate(region.places(middle(region.box))):
        x, y, rho, phi, degrees, q = (
            slopes.get((j, key), zero) for key in ("x", "y", "rho", "phi", "phi_deg", "q")
        )
        turn, radians = (centres[j].get(key, Fraction(0)) for key in ("phi_deg", "phi"))
        heading = Source(Fraction(1), Fraction(0), turn / 360 % 1, radians, place.q)
        outward = ring.from_interval(heading.position(ring.iv))
        rotation = _rotation(ring, ring.dot([phi, degrees], [ring.one, degree]))
        start = ring.dot(
            [ring.from_interval(place.position(ring.iv)), x, y, rho], [ring.one, ring.one, i, outward]
        )
        positions.append(
            ring.dot([start, ring.one], [rotation, ring.variable(ring.places[j], region.within)])
        )
        share = combine(ring, [ring.one, ring.variable(ring.strengths[j], region.strength_within)], [1, 1])
        strengths.append(ring.dot([ring.number(place.q), q], [share, share]))
    return strengths, positions


def lower_bounds(
    ring: SetRing, region: Region, arc: Arc, top: int, wild: Callable[[Taylor], bool] = lambda f: False
) -> Iterator[tuple[Interval, Taylor]]:
    """For m = 1 … top, a lower bound on |Δ_m| over this arc of the largest contour, and the model behind it.

    That is log|Δ_m| less a constant, or a pivot that may vanish if the bound is 0. May raise TooWide.
    """
    iv, z, radius = ring.iv, _contour(ring, arc), region.box["radius"][1]
    strengths, positions = _sources(ring, region)
    increments = _increments(ring, strengths, positions, radius, z, 2 * top - 1)
    # The pivots from N on are multiples of s, and |z| = 1.
    turns = [ring.one if a < len(positions) else ring.conjugate(z) for a in range(top)]
    rows = list(_rows(ring, strengths, positions, increments))
    for m, (size, logarithm, pivot) in enumerate(minors(ring, rows, turns, wild=wild), 1):
        real = combine(ring, [logarithm, ring.conjugate(logarithm)], [Fraction(1, 2)] * 2)
        kept = enclose(iv, max(1 - real.value(real.size) / 1024, Fraction(0))) ** 1024  # e^−x ≥ (1 − x/n)^n
        yield (enclose(iv, size) * kept / (2 * iv.pi) ** m).a, real if size else pivot


def _rotation(ring: SetRing, angle: Taylor) -> Taylor:
    if angle.value(angle.size) > 1:
        raise TooWide(angle)
    return ring.exp(ring.dot([angle], [model({0: (0, 1)})]))


def _contour(ring: SetRing, arc: Arc) -> Taylor:
    """s / radius."""
    if arc == WHOLE:
        return ring.variable(ring.circle())
    iv, (start, end) = ring.iv, arc
    angle, half = (
        iv.pi * enclose(iv, start + end),
        ring.from_interval(iv.mpc(iv.pi * enclose(iv, end - start))),
    )
    turn = _rotation(ring, ring.dot([half], [ring.variable(ring.arc)]))
    return ring.dot([ring.from_interval(iv.mpc(iv.cos(angle), iv.sin(angle)))], [turn])


def _increments(
    ring: SetRing,
    strengths: list[Taylor],
    positions: list[Taylor],
    radius: Fraction,
    z: Taylor,
    count: int,
) -> list[Taylor]:
    """M_n(s) − M_n(0) = Σ q·p^n·(F_n(ρ²s) − F_n(s)) / F_n(s) for n < count."""
    sizes = [
        radius / 4
    ]  # of the terms of F_0, from s¹ on. Those of F_n are smaller, and each is below half the last
    while len(sizes) < 2 or sizes[-1] > sizes[0] / 2**ring.bits:
        sizes.append(sizes[-1] * radius / (4 * (len(sizes) + 1) ** 2))
    length = len(sizes) - 1
    circle = [*powers(ring, z, z, length), ring.within(2)]  # the last entry stands for the rest of the series
    squares = [ring.dot([p], [ring.conjugate(p)]) for p in positions]
    radial = [
        [combine(ring, [y, ring.one], [1, -1]) for y in powers(ring, square, square, length)]
        + [ring.within(1)]
        for square in squares
    ]
    weights, increments = strengths, []
    for n in range(count):
        terms = [combine(ring, [power], [size]) for power, size in zip(circle, sizes, strict=True)]
        bessel = combine(ring, [ring.one, *terms], [1] * (length + 2))
        numerator = ring.dot(weights, [ring.dot(row, terms) for row in radial])
        increments.append(ring.dot([numerator], [ring.factor(bessel)[2]]))
        weights = [ring.dot([weight], [p]) for weight, p in zip(weights, positions, strict=True)]
        sizes = [size * (n + 1) / (n + k + 2) for k, size in enumerate(sizes)]
    return increments


def _rows(
    ring: SetRing, strengths: list[Taylor], positions: list[Taylor], increments: list[Taylor]
) -> Iterator[list[Taylor]]:
    """Row a of the matrix L_s[p_a·p_b], from the diagonal on: L_s − L_0 by recurrence, and L_0 as a sum."""
    top, count = (len(increments) + 1) // 2, len(positions)
    zeros = positions + [model({})] * len(increments)

    def gap(i: int, j: int) -> Taylor:
        return combine(ring, [zeros[i], zeros[j]], [1, -1]) if i != j else model({})

    row = []  # (L_s − L_0)[p_a·p_b] for b ≥ a
    for b in range(len(increments)):
        row.append(increments[0])
        factor = [gap(count, b), ring.one]
        increments = [ring.dot(pair, factor) for pair in pairwise(increments)]
    values = [[ring.one] * count]  # p_a at each source
    for a in range(top - 1):
        values.append([ring.dot([value], [gap(j, a)]) for j, value in enumerate(values[-1])])
    for a in range(top):
        weighted = [ring.dot([q], [value]) for q, value in zip(strengths, values[a], strict=True)]
        yield [ring.dot([ring.one, *weighted], [row[b - a], *values[b]]) for b in range(a, top)]
        row = [ring.dot(pair, [gap(b, a), ring.one]) for b, pair in enumerate(pairwise(row[1:]), a + 1)]
