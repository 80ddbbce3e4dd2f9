"""Polynomial models of the determinants on a disk, from their values at roots of unity.

Write F_n(s) = ₀F₁(; n+1; s/4). With the strengths divided by Σ|q| and the positions by max ρ, the function
A_m = F_0·Δ_m is analytic on |s| ≤ 12, and `_hadamard` bounds it there. A_0 is F_0. Signs and complex
conjugation change no claim, so q and p stand for w and λ.

Numbers are Gaussian integers in units of 2^−precision, and errors are stated in those units.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from mpmath.ctx_iv import MPIntervalContext

from verifier.checker.arithmetic import (
    Clock,
    Gaussian,
    Interval,
    divide,
    dot,
    enclose,
    fixed,
    intervals,
    norm,
    times,
)
from verifier.checker.certificate import Source


class Model(NamedTuple):
    """The power series 2^exponent·(Σ coefficients[k]·z^k + Σ e_k·z^k), for some e with Σ|e_k| ≤ error."""

    coefficients: list[Gaussian]
    error: int
    exponent: int

    def trimmed(self, bits: int) -> "Model":
        """A model of the same series with integers of about `bits` bits, and no terms lost in the error."""
        shift = max(0, norm(self.coefficients).bit_length() - bits, self.error.bit_length() - 16)
        kept = [(re >> shift, im >> shift) for re, im in self.coefficients]
        error = (self.error >> shift) + 1 + 2 * len(kept)
        dropped = 0
        while len(kept) > 1 and dropped + norm(kept[-1:]) <= error:
            dropped += norm([kept.pop()])
        return Model(kept, error + dropped, self.exponent + shift)


def scale(iv: MPIntervalContext, sources: list[Source], m: int) -> Interval:
    """|Δ_m| divided by its normalised value."""
    strength, rho = _units(iv, sources)
    return (strength / (2 * iv.pi)) ** m * rho ** (m * (m - 1))


def build(sources: list[Source], radius: Fraction, top: int, bits: int, clock: Clock) -> list[Model]:
    """Models of z ↦ A_m(radius·z) for m = 0 … top, with errors near 2^−bits. Needs 0 < radius ≤ 6."""
    circle = radius if radius <= 5 else Fraction(6)  # |F_n| ≥ 1/64 on it, for every n
    wanted = bits + _hadamard(top).bit_length()
    count = int(wanted / (math.log2(12 * circle.denominator) - math.log2(circle.numerator))) + 1
    precision = wanted + 48
    iv = intervals(precision + 2 * top + 64 + max(int(abs(s.radians)).bit_length() for s in sources))
    ratio, roots, shrink = enclose(iv, radius / circle), [], []
    for k in range(count):
        clock.tick()
        angle = 2 * iv.pi * k / count
        roots.append((fixed(iv.cos(angle), precision), fixed(iv.sin(angle), precision)))
        shrink.append((fixed(ratio**k / count, precision), 0))

    def transform(values: list[Gaussian], sign: int) -> list[Gaussian]:
        sums = []
        for k in range(count):
            clock.tick()
            sums.append(dot(values, (roots[sign * j * k % count] for j in range(len(values))), precision))
        return sums

    series = list(_moment_series(iv, sources, circle, 2 * top - 1, precision, clock))
    values = [(transform(numerator, 1), transform(bessel, 1)) for numerator, bessel in series]
    samples = []
    for k, pole_factor in enumerate(values[0][1]):
        moments = [divide(numerator[k], bessel[k], precision) for numerator, bessel in values]
        samples.append(list(_minors(moments, pole_factor, precision, clock)))

    entry_error = 2**26 * (len(sources) * len(series[0][0]) + top)
    tail = 4 * (fixed((enclose(iv, circle) / 12) ** count, precision) + 2)
    models = []
    for m in range(top + 1):
        sums = transform([sample[m] for sample in samples], -1)
        coefficients = [times(total, factor, precision) for total, factor in zip(sums, shrink, strict=True)]
        error = _hadamard(m) * (count * ((2 * m + 2) * entry_error + 4 * count) + tail)
        models.append(Model(coefficients, error, -precision))
    return models


def _hadamard(m: int) -> int:
    """K_m ≥ 2^16·(m+1)³·m^(m/2), which bounds |A_m| on |s| ≤ 12."""
    return 2**16 * (m + 1) ** 3 * (math.isqrt(m**m) + 1)


def _units(iv: MPIntervalContext, sources: list[Source]) -> tuple[Interval, Interval]:
    strength = sum(enclose(iv, abs(source.q)) for source in sources)
    return strength, iv.sqrt(enclose(iv, max(source.rho_squared for source in sources) or Fraction(1)))


def _moment_series(
    iv: MPIntervalContext, sources: list[Source], circle: Fraction, count: int, precision: int, clock: Clock
) -> Iterator[tuple[list[Gaussian], list[Gaussian]]]:
    """For n < count, the numerator and denominator of M_n(circle·z), each cut where its tail is below 8."""
    quarter = enclose(iv, circle / 4)
    strength, rho = _units(iv, sources)
    weights = [iv.mpc(enclose(iv, source.q) / strength) for source in sources]
    nodes, squares = [], [enclose(iv, source.rho_squared) for source in sources]
    for source in sources:
        clock.tick()
        angle = 2 * iv.pi * enclose(iv, source.turn) + enclose(iv, source.radians)
        point = iv.mpc(enclose(iv, source.x) / rho, enclose(iv, source.y) / rho)
        nodes.append(point * iv.mpc(iv.cos(angle), iv.sin(angle)))
    radial: list[list[Gaussian]] = []  # radial[k][j] is ρ_j^2k
    for n in range(count):
        angular = [(fixed(weight.real, precision), fixed(weight.imag, precision)) for weight in weights]
        numerator, bessel, term, k = [], [], iv.one, 0
        while (coefficient := fixed(term, precision)) > 2:
            clock.tick()
            if k == len(radial):
                radial.append([(fixed(square**k, precision), 0) for square in squares])
            bessel.append((coefficient, 0))
            numerator.append(times(dot(angular, radial[k]), bessel[k], 2 * precision))
            k += 1
            term *= quarter / (k * (n + k))
        yield numerator, bessel
        weights = [weight * node for weight, node in zip(weights, nodes, strict=True)]


def _minors(moments: list[Gaussian], factor: Gaussian, precision: int, clock: Clock) -> Iterator[Gaussian]:
    """factor·det (H + E)_m for m = 0, 1, …, rounded once, for one E whose entries are below 3·size.

    In Gaussian elimination, to round an updated entry is to change that entry of H by as much. So no
    pivot is too small, and one that is zero is replaced by one unit.
    """
    size = (len(moments) + 1) // 2
    rows = [moments[2 * a : a + size] for a in range(size)]  # the upper triangle, from the diagonal on
    yield factor
    for k, row in enumerate(rows):
        pivot = row[0] if any(row[0]) else (1, 0)
        guard = norm(row).bit_length()
        for a in range(1, len(row)):
            clock.tick()
            multiplier = divide(row[a], pivot, guard)
            updates = (times(multiplier, entry, guard) for entry in row[a:])
            rows[k + a] = [(x - u, y - v) for (x, y), (u, v) in zip(rows[k + a], updates, strict=True)]
        factor = times(factor, pivot)
        yield factor[0] >> (k + 1) * precision, factor[1] >> (k + 1) * precision
