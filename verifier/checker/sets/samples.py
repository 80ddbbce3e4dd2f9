"""Values of A_m = F_0·Δ_m for many configurations, at the same equally spaced points of one circle.

Numbers are in units of 2^−precision. As in models.py, q and p stand for w and λ.
"""

from fractions import Fraction
from functools import lru_cache
from operator import add, mul

from verifier.checker.arithmetic import Clock, Gaussian, divide, dot, shifted, times
from verifier.checker.bounds import hadamard_log
from verifier.checker.fields import Source
from verifier.checker.models import bessel_terms, leading_minors
from verifier.checker.sets.arcs import position, rotation


class Sampler:
    """The strengths are divided by `strength` ≥ Σ|q|, and the positions by `scale` ≥ max ρ.

    `circle` is at most 5, or is 6, so that |F_n| ≥ 1/64 on it for every n.
    """

    def __init__(
        self,
        units: tuple[Fraction, Fraction],
        circle: Fraction,
        count: int,
        top: int,
        precision: int,
        clock: Clock,
    ) -> None:
        (self._strength, self._scale), self._precision, self._clock = units, precision, clock
        self._logs = [hadamard_log(m) for m in range(top + 1)]
        roots = [rotation(Fraction(k, count), Fraction(0), precision) for k in range(count)]
        self._pole_factors: list[Gaussian] = []
        self._series: list[list[list[tuple[int, ...]]]] = []  # of F_n(y·s)/F_n(s) in y, by n and by point
        for n in range(2 * top - 1):
            terms, row = bessel_terms(n, circle, precision), []
            for i in range(count):
                clock.tick()
                rotated = [times((c, 0), roots[i * k % count], precision) for k, c in enumerate(terms)]
                total = dot(rotated, [(1, 0)] * len(terms))
                row.append(list(zip(*(divide(term, total, precision) for term in rotated), strict=True)))
                self._pole_factors += [total] * (n == 0)
            self._series.append(row)
        self._length = len(self._series[0][0][0])
        self._moments, self._ratios = lru_cache(512)(self._moments_of), lru_cache(512)(self._ratios_at)

    def exponent(self, m: int) -> int:
        """The values of A_m are in units of 2^exponent."""
        return self._logs[m] - self._precision

    def error(self, m: int, sources: int) -> int:
        """A bound on the error of each value of A_m, in those units."""
        return (2 * m * m + 3) * 2**30 * len(self._logs) * sources * self._length**2

    def values(self, sources: list[Source]) -> list[list[int]]:
        """For m = 0 … top, the real and the imaginary part of A_m at each point in turn."""
        total, *others = map(self._moments, sources)
        for moments in others:
            total = list(map(add, total, moments))
        pairs, count = list(zip(total[::2], total[1::2], strict=True)), len(self._pole_factors)
        found: list[list[int]] = [[] for _ in self._logs]
        for i, factor in enumerate(self._pole_factors):
            minors = leading_minors(pairs[i::count], factor, self._precision, self._clock)
            for row, log, ((re, im), exponent) in zip(found, self._logs, minors, strict=True):
                row += shifted(re, exponent - log), shifted(im, exponent - log)
        return found

    def _moments_of(self, source: Source) -> list[int]:
        """The two parts of this source's term in M_n, for each n and each point."""
        bits, node = self._precision, position(source, self._precision, self._scale)
        weight, found = (source.q * 2**bits // self._strength, 0), list[int]()
        for row in self._ratios(source.rho_squared):
            for ratio in row:
                found += times(weight, ratio, bits)
            weight = times(weight, node, bits)
        return found

    def _ratios_at(self, square: Fraction) -> list[list[Gaussian]]:
        self._clock.tick()
        bits, powers = self._precision, [1 << self._precision]
        while len(powers) < self._length:
            powers.append(powers[-1] * square.numerator // square.denominator)
        return [
            [(sum(map(mul, re, powers)) >> bits, sum(map(mul, im, powers)) >> bits) for re, im in row]
            for row in self._series
        ]
