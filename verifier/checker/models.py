"""Polynomial models of the determinants on a disk, from their values at roots of unity.

Write F_n(s) = ₀F₁(; n+1; s/4). With the strengths divided by Σ|q| and the positions by max ρ, the function
A_m = F_0·Δ_m is analytic on |s| ≤ 12, and `determinant_bounds` bounds it there. A_0 is F_0. Signs and complex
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
    log2,
    norm,
    shifted,
    times,
)
from verifier.checker.bounds import FAR, NEAR, DeterminantBounds, determinant_bounds
from verifier.checker.fields import Source
from verifier.checker.intervals import intervals


class SeriesModel(NamedTuple):
    """The power series 2^exponent·(Σ coefficients[k]·z^k + Σ e_k·z^k), for some e with Σ|e_k| ≤ error."""

    coefficients: list[Gaussian]
    error: int
    exponent: int

    def trimmed(self, bits: int) -> "SeriesModel":
        """A model of the same series with integers of about `bits` bits, and no terms lost in the error."""
        shift = max(0, norm(self.coefficients).bit_length() - bits, self.error.bit_length() - 16)
        kept = [(re >> shift, im >> shift) for re, im in self.coefficients]
        error = (self.error >> shift) + 1 + 2 * len(kept)
        dropped = 0
        while len(kept) > 1 and dropped + norm(kept[-1:]) <= error:
            dropped += norm([kept.pop()])
        return SeriesModel(kept, error + dropped, self.exponent + shift)


def scale(iv: MPIntervalContext, sources: list[Source], m: int) -> Interval:
    """|Δ_m| divided by its normalised value."""
    strength, rho = _units(iv, sources)
    return (strength / (2 * iv.pi)) ** m * rho ** (m * (m - 1))


def build(sources: list[Source], radius: Fraction, top: int, bits: int, clock: Clock) -> list[SeriesModel]:
    """Models of z ↦ A_m(radius·z) for m = 0 … top, about `bits` bits below their sizes. Needs radius ≤ 6."""
    circle = radius if radius <= 5 else Fraction(6)  # |F_n| ≥ 1/64 on it, for every n
    wanted = bits + 4 * top  # `determinant_bounds` gives away a few bits an order
    (logs, loss), count, tails = _plan(sources, circle, top, wanted, clock)
    precision = wanted + loss + 80
    iv = intervals(precision + 64)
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

    series = list(_moment_series(sources, circle, 2 * top - 1, precision, clock))
    values = [(transform(numerator, 1), transform(bessel, 1)) for numerator, bessel in series]
    samples = []  # A_m in units of 2^(logs[m] − precision)
    for k, pole_factor in enumerate(values[0][1]):
        moments = [divide(numerator[k], bessel[k], precision) for numerator, bessel in values]
        minors = zip(leading_minors(moments, pole_factor, precision, clock), logs, strict=True)
        samples.append([(shifted(re, e - log), shifted(im, e - log)) for ((re, im), e), log in minors])

    entry_error = 2**30 * top * len(sources) * len(series[0][0]) << loss
    models = []
    for m in range(top + 1):
        sums = transform([sample[m] for sample in samples], -1)
        coefficients = [times(total, factor, precision) for total, factor in zip(sums, shrink, strict=True)]
        error = count * ((2 * m * m + 3) * entry_error + 8 * count) + shifted(4, tails[m] + precision) + 1
        models.append(SeriesModel(coefficients, error, logs[m] - precision))
    return models


def _plan(
    sources: list[Source], circle: Fraction, top: int, wanted: int, clock: Clock
) -> tuple[DeterminantBounds, int, list[int]]:
    """The sizes on this circle, a number of samples, and for each m a t near −wanted or below it.

    Coefficient count + k of A_m(circle·z) is at most 2^(logs[m] + t − k), by Cauchy's estimate on the outer
    circle, of the few tried, that needs the fewest samples.
    """
    room = math.ceil(log2(FAR / circle))
    bits = wanted + 4 * top + room
    weights, nodes = _normalised(sources, bits, clock)
    inner, plans = determinant_bounds(weights, nodes, bits, circle, top, clock), []
    for outer in {FAR, NEAR, circle * 2 ** (room // 2), circle * 2 ** (3 * room // 4)}:
        if 2 * circle <= outer <= FAR:
            logs = determinant_bounds(weights, nodes, bits, outer, top, clock).logs
            growth = [far - near for far, near in zip(logs, inner.logs, strict=True)]
            plans.append((int((max(growth) + wanted) / log2(outer / circle)) + 1, outer, growth))
    count, outer, growth = min(plans)
    iv = intervals(64)
    decay = int(iv.mag(enclose(iv, circle / outer) ** count))
    return inner, count, [log + decay for log in growth]


def _units(iv: MPIntervalContext, sources: list[Source]) -> tuple[Interval, Interval]:
    strength = sum(enclose(iv, abs(source.q)) for source in sources)
    return strength, iv.sqrt(enclose(iv, max(source.rho_squared for source in sources) or Fraction(1)))


def _normalised(sources: list[Source], bits: int, clock: Clock) -> tuple[list[Gaussian], list[Gaussian]]:
    """The strengths over Σ|q|, and the positions over max ρ."""
    iv = intervals(bits + 64)
    strength, rho = _units(iv, sources)
    nodes = []
    for source in sources:
        clock.tick()
        point = source.position(iv)
        nodes.append((fixed(point.real / rho, bits), fixed(point.imag / rho, bits)))
    return [(fixed(enclose(iv, source.q) / strength, bits), 0) for source in sources], nodes


def bessel_terms(n: int, circle: Fraction, precision: int) -> list[int]:
    """The coefficients of F_n(circle·z), each within 2, cut where the tail is below 8. Needs circle ≤ 6."""
    terms, term = [], 1 << precision
    while term > 2:
        terms.append(term)
        term = term * circle.numerator // (4 * circle.denominator * len(terms) * (n + len(terms)))
    return terms


def _moment_series(
    sources: list[Source], circle: Fraction, count: int, precision: int, clock: Clock
) -> Iterator[tuple[list[Gaussian], list[Gaussian]]]:
    """For n < count, the numerator and denominator of M_n(circle·z), each cut where its tail is below 8."""
    weights, nodes = _normalised(sources, precision, clock)
    squares = [(math.floor(source.rho_squared * 2**precision), 0) for source in sources]
    radial = [[(1 << precision, 0)] * len(sources)]  # radial[k][j] is ρ_j^2k
    for n in range(count):
        clock.tick()
        bessel = [(term, 0) for term in bessel_terms(n, circle, precision)]
        while len(radial) < len(bessel):
            radial.append([times(a, b, precision) for a, b in zip(radial[-1], squares, strict=True)])
        numerator = [
            times(dot(weights, row), c, 2 * precision) for row, c in zip(radial, bessel, strict=False)
        ]
        yield numerator, bessel
        weights = [times(weight, node, precision) for weight, node in zip(weights, nodes, strict=True)]


def leading_minors(
    moments: list[Gaussian], factor: Gaussian, precision: int, clock: Clock
) -> Iterator[tuple[Gaussian, int]]:
    """(f, e) with f·2^e = factor·det (H + E)_m for m = 0, 1, …, for one E whose entries are below 3·size.

    In Gaussian elimination, to round an updated entry is to change that entry of H by as much. So no
    pivot is too small, and one that is zero is replaced by one unit. f is rounded to over `precision` bits.
    """
    size, exponent, guard = (len(moments) + 1) // 2, 0, 0
    columns: list[list[Gaussian]] = [[] for _ in range(size)]  # of the upper triangle, as far as it is known
    pivots: list[tuple[int, int, int]] = []  # each with its squared modulus
    yield factor, exponent
    for k in range(size):  # the arithmetic is written out, as most of the checker's time is spent here
        clock.tick()
        multipliers = [
            ((a * c + b * d << guard) // square, (b * c - a * d << guard) // square)
            for (a, b), (c, d, square) in zip(columns[k], pivots, strict=True)
        ]
        sizes = 0
        for j in range(k, size):
            u = v = 0
            for (a, b), (c, d) in zip(multipliers, columns[j], strict=True):
                u += a * c - b * d
                v += a * d + b * c
            x, y = moments[k + j]
            x, y = x - (u >> guard), y - (v >> guard)
            columns[j].append((x, y) if j > k or x or y else (1, 0))
            sizes += abs(x) + abs(y)
        guard = max(guard, (sizes + 1).bit_length())
        (a, b), (c, d) = factor, columns[k][k]
        pivots.append((c, d, c * c + d * d))
        shift = max(0, (abs(a) + abs(b)).bit_length() + (abs(c) + abs(d)).bit_length() - precision - 8)
        factor, exponent = (a * c - b * d >> shift, a * d + b * c >> shift), exponent + shift - precision
        yield factor, exponent
