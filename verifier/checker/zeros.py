"""Proofs that something is exactly zero, which no enclosure can give.

A `Sum` maps (k, a, b) to the rational coefficient of s^k·exp(i·a/unit)·ζ^b, where ζ = exp(2πi/order).
A sum that reduces to no terms is zero. Nothing is concluded from one that does not.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from functools import partial
from typing import TypeAlias

from verifier.checker.arithmetic import Clock
from verifier.checker.fields import MAX_SOURCES, Source
from verifier.checker.rings import Rational, annihilator, determinant

Sum: TypeAlias = dict[tuple[int, int, int], Rational]

MAX_TERMS, MAX_BITS, MAX_ANGLE_BITS = 50_000, 100_000, 15_000
_PRIMES = [p for p in range(2, MAX_SOURCES + 1) if all(p % d for d in range(2, p))]


class TooLarge(Exception):
    """The exact numbers have outgrown the limits on their size."""


class Exact:
    """Exact facts about the Hankel determinants of these sources. Methods may raise TooLarge."""

    def __init__(self, sources: list[Source], clock: Clock) -> None:
        self._sources, self._clock = sources, clock
        self._order, unit = 4, 1
        # All numbers are then Gaussian rationals, and a sum that keeps a term is not zero.
        self.plain = not any(source.turn or source.radians for source in sources)
        for source in sources:
            self._order = math.lcm(self._order, source.turn.denominator)
            unit = math.lcm(unit, source.radians.denominator)
            if (self._order * unit).bit_length() > MAX_ANGLE_BITS:
                raise TooLarge
        self._prime_powers = [
            (p, math.gcd(self._order, p ** self._order.bit_length())) for p in _PRIMES if self._order % p == 0
        ]
        self.nodes: list[Sum] = []
        self._rings: dict[Fraction, list[int]] = defaultdict(list)
        for j, source in enumerate(sources):
            clock.tick()
            a, b = int(source.radians * unit), int(source.turn * self._order)
            self.nodes.append({(0, a, b): source.x, (0, a, b + self._order // 4): source.y})
            self._rings[source.rho_squared].append(j)
        self._powers = [[self.number(source.q)] for source in sources]
        self._vanishes: dict[int, bool] = {}
        self._series: dict[tuple[int, int], Sum] = {}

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

    def series(self, m: int, length: int) -> Sum:
        """(−2π)^m·conj(Δ_m) up to s^length, with s real."""
        if (m, length) not in self._series:
            self._series[m, length] = self._expand(m, length)
        return self._series[m, length]

    def _expand(self, m: int, length: int) -> Sum:
        """Row a ≥ N is replaced by the combination of rows that x^(a − N)·Π(x − p_j) gives. That is a
        multiple of s, so the factor s^(m − N) costs no terms.
        """
        count = len(self._sources)
        excess = max(m - count, 0)
        if length <= excess:
            return {}
        moments = [self._moment(n, length - excess + (excess > 0)) for n in range(2 * m - 1)]
        vanishing = annihilator(self, self.nodes) if excess else []
        sums = [self.dot(vanishing, moments[n:]) for n in range(m + excess - 1)]
        lowered = [{(k - 1, a, b): value for (k, a, b), value in total.items() if k} for total in sums]
        rows = [moments[a : a + m] if a < count else lowered[a - count : a - count + m] for a in range(m)]
        return self.dot([self.determinant(rows, length - excess)], [{(excess, 0, 0): 1}])

    def determinant(self, rows: list[list[Sum]], length: float = math.inf) -> Sum:
        """Up to s^length. Each row is first cleared of fractions, as integers are much quicker."""
        whole, divisor = list[list[Sum]](), 1
        for row in rows:
            common = 1
            for value in (value for entry in row for value in entry.values()):
                self._clock.tick()
                common = int(_bounded(math.lcm(common, value.denominator)))
            scaled = (self.dot([entry], [self.number(common)]) for entry in row)
            whole.append([{key: int(value) for key, value in entry.items()} for entry in scaled])
            divisor = int(_bounded(divisor * common))
        return self.dot(
            [determinant(self, whole, partial(self.dot, length=length))], [self.number(Fraction(1, divisor))]
        )

    def number(self, value: Rational) -> Sum:
        return {(0, 0, 0): value}

    def conjugate(self, value: Sum) -> Sum:
        return self.dot([{(k, -a, -b): x for (k, a, b), x in value.items()}], [self.number(1)])

    def gaussian(self, re: Rational, im: Rational) -> Sum:
        return {(0, 0, 0): re, (0, 0, self._order // 4): im}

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
                self._powers[j].append(self.dot(self._powers[j][-1:], [self.nodes[j]]))
        return self.dot([self._powers[j][n] for j in ring], [self.number(1)] * len(ring))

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
        return self.dot([self._ring_sum(ring, n) for ring in self._rings.values()], ratios, length)

    def dot(self, left: Iterable[Sum], right: Iterable[Sum], length: float = math.inf) -> Sum:
        """Σ f·g over the shorter sequence, up to s^length, reduced by Σ_j ζ^(b + j·order/p) = 0."""
        self._clock.tick()
        total: Sum = {}

        def add(k: int, a: int, b: int, value: Rational) -> None:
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


def _bounded(value: Rational) -> Rational:
    if max(value.numerator.bit_length(), value.denominator.bit_length()) > MAX_BITS:
        raise TooLarge
    return value
