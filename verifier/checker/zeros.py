"""Proofs that something is exactly zero, which no enclosure can give.

A `Sum` maps (k, a, b) to the rational coefficient of s^k·exp(i·a/unit)·ζ^b, where ζ = exp(2πi/order).
A sum that reduces to no terms is zero. Nothing is concluded from one that does not.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import TypeAlias

from verifier.checker.arithmetic import Clock
from verifier.checker.certificate import MAX_SOURCES, Source

Sum: TypeAlias = dict[tuple[int, int, int], Fraction]

MAX_TERMS, MAX_BITS, MAX_ANGLE_BITS = 50_000, 100_000, 15_000
_PRIMES = [p for p in range(2, MAX_SOURCES + 1) if all(p % d for d in range(2, p))]


class TooLarge(Exception):
    """The exact numbers have outgrown the limits on their size."""


def _constant(value: Fraction | int) -> Sum:
    return {(0, 0, 0): Fraction(value)}


class Exact:
    """Exact facts about the Hankel determinants of these sources. Methods may raise TooLarge."""

    def __init__(self, sources: list[Source], clock: Clock) -> None:
        self._sources, self._clock = sources, clock
        self._order, unit = 4, 1
        for source in sources:
            self._order = math.lcm(self._order, source.turn.denominator)
            unit = math.lcm(unit, source.radians.denominator)
            if (self._order * unit).bit_length() > MAX_ANGLE_BITS:
                raise TooLarge
        self._prime_powers = [
            (p, math.gcd(self._order, p ** self._order.bit_length())) for p in _PRIMES if self._order % p == 0
        ]
        self._nodes: list[Sum] = []
        self._rings: dict[Fraction, list[int]] = defaultdict(list)
        for j, source in enumerate(sources):
            clock.tick()
            a, b = int(source.radians * unit), int(source.turn * self._order)
            self._nodes.append({(0, a, b): source.x, (0, a, b + self._order // 4): source.y})
            self._rings[source.rho_squared].append(j)
        self._powers = [[_constant(source.q)] for source in sources]
        self._vanishes: dict[int, bool] = {}

    def identically_zero(self, m: int) -> bool:
        """True if every term of Leibniz's formula for Δ_m has a moment that is identically zero."""
        owners: dict[int, int] = {}

        def match(row: int, seen: set[int]) -> bool:
            self._clock.tick()
            for column in reversed(range(m)):
                if column not in seen and not self._moment_vanishes(row + column):
                    seen.add(column)
                    if column not in owners or match(owners[column], seen):
                        owners[column] = row
                        return True
            return False

        return self._moment_vanishes(m - 1) and not all(match(row, set()) for row in range(m))

    def zero_terms(self, m: int, length: int) -> int:
        """How many of the first `length` Taylor coefficients of Δ_m, from s⁰ on, are proved zero.

        Berkowitz's recurrence for the characteristic polynomial does not divide, so no pivot can fail.
        """
        moments = [self._moment(n, length) for n in range(2 * m - 1)]
        characteristic = [_constant(1)]
        for k in range(m):
            border = vector = moments[k : 2 * k]
            column = [moments[2 * k]]
            for _ in range(k):
                column.append(self._dot(border, vector, length))
                vector = [self._dot(moments[a : a + k], vector, length) for a in range(k)]
            column = [_constant(1)] + [{key: -value for key, value in entry.items()} for entry in column]
            characteristic = [self._dot(column[i::-1], characteristic, length) for i in range(k + 2)]
        return min((k for k, _, _ in characteristic[-1]), default=length)

    def _moment_vanishes(self, n: int) -> bool:
        """M_n ≡ 0 if Σ q·p^n is zero on each ring of sources with equal ρ."""
        if any(rho and len(ring) == 1 for rho, ring in self._rings.items()):
            return False
        if n not in self._vanishes:
            self._vanishes[n] = not any(self._ring_sum(ring, n) for ring in self._rings.values())
        return self._vanishes[n]

    def _ring_sum(self, ring: list[int], n: int) -> Sum:
        for j in ring:
            while len(self._powers[j]) <= n:
                self._powers[j].append(self._dot(self._powers[j][-1:], [self._nodes[j]], 1))
        return self._dot([self._powers[j][n] for j in ring], [_constant(1)] * len(ring), 1)

    def _moment(self, n: int, length: int) -> Sum:
        """Σ q·p^n·F_n(ρ²s)/F_n(s), up to s^length."""
        bessel = [Fraction(1, 4**k * math.factorial(k) * math.perm(n + k, k)) for k in range(length)]
        ratios = []
        for square in self._rings:
            ratio: Sum = {}
            for k in range(length):
                self._clock.tick()
                known = sum(ratio[i, 0, 0] * bessel[k - i] for i in range(k))
                ratio[k, 0, 0] = _bounded(bessel[k] * square**k - known)
            ratios.append(ratio)
        return self._dot([self._ring_sum(ring, n) for ring in self._rings.values()], ratios, length)

    def _dot(self, left: Iterable[Sum], right: Iterable[Sum], length: int) -> Sum:
        """Σ f·g over the shorter sequence, up to s^length, reduced by Σ_j ζ^(b + j·order/p) = 0."""
        self._clock.tick()
        total: Sum = {}

        def add(k: int, a: int, b: int, value: Fraction) -> None:
            self._clock.tick()
            key = (k, a, b % self._order)
            total[key] = _bounded(total.get(key, 0) + value)
            if len(total) > MAX_TERMS:
                raise TooLarge

        for f, g in zip(left, right, strict=False):
            for (k, a, b), x in f.items():
                for (k2, a2, b2), y in g.items():
                    if k + k2 < length:
                        add(k + k2, a + a2, b + b2, x * y)
        for p, power in self._prime_powers:
            for k, a, b in [key for key in total if key[2] % power >= power - power // p]:
                value = total.pop((k, a, b))
                for j in range(1, p):
                    add(k, a, b + j * self._order // p, -value)
        return {key: value for key, value in total.items() if value}


def _bounded(value: Fraction) -> Fraction:
    if max(value.numerator.bit_length(), value.denominator.bit_length()) > MAX_BITS:
        raise TooLarge
    return value
