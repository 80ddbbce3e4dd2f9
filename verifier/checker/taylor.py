"""Taylor models in many variables, in integer arithmetic. One with no variable is a complex ball.

A monomial is an integer with one byte for each exponent, so a product of monomials is a sum. The lowest
bytes belong to variables u_j in the unit disc, the next to their conjugates, and the next to variables in
[−1, 1]. The rest of the integer is the exponent, of either sign, of a variable on the unit circle.
"""

from collections.abc import Iterable
from fractions import Fraction
from itertools import accumulate, count
from typing import NamedTuple

from mpmath.ctx_iv import MPIntervalContext

from verifier.checker.arithmetic import Clock, Gaussian, Interval, divide, fixed, intervals, modulus, shifted
from verifier.checker.rings import Rational, combine

_GUARD = 24


class Taylor(NamedTuple):
    """A function within error·2^exponent of 2^exponent·Σ (re + i·im)·monomial, everywhere."""

    terms: list[tuple[int, int, int, int]]  # (a bound on the modulus, monomial, re, im), largest first
    tails: list[int]  # tails[k] is the sum of those bounds from term k on
    error: int
    exponent: int

    @property
    def size(self) -> int:
        return self.tails[0] + self.error

    def value(self, units: int) -> Fraction:
        return units * Fraction(2) ** self.exponent

    def coefficient(self, monomial: int) -> Gaussian:
        return next(((re, im) for _, key, re, im in self.terms if key == monomial), (0, 0))

    def enclosed(self, iv: MPIntervalContext, monomial: int = 0) -> Interval:
        """One coefficient, widened by the error, as a complex interval."""
        error = iv.mpf([-self.error, self.error])
        return iv.mpc(*(iv.ldexp(error + part, self.exponent) for part in self.coefficient(monomial)))


def model(terms: dict[int, Gaussian], error: int = 0, exponent: int = 0) -> Taylor:
    sized = sorted(((modulus(c), key, *c) for key, c in terms.items() if any(c)), reverse=True)
    return Taylor(
        sized, list(accumulate((term[0] for term in reversed(sized)), initial=0))[::-1], error, exponent
    )


class TooWide(Exception):
    """The `culprit` varies too much, or has too large an error, for the step that was asked."""

    def __init__(self, culprit: Taylor) -> None:
        self.culprit = culprit


class Arithmetic:
    """A ring of models. Terms below 2^−bits of a result, or far below its error, are moved into the error."""

    def __init__(self, bits: int, clock: Clock, discs: int = 0, reals: int = 0) -> None:
        self.bits, self._clock, self._discs, self._bytes = bits, clock, discs, 2 * discs + reals
        self._full = int.from_bytes(b"\x80" * self._bytes)  # no exponent is kept above 127, so none carries
        self._linear = {1 << 8 * byte for byte in range(self._bytes + 1)}
        self.iv, self.one = intervals(bits + _GUARD + 64), self.number(1)

    def disc(self, index: int) -> int:
        return 1 << 8 * index

    def real(self, index: int) -> int:
        return 1 << 8 * (2 * self._discs + index)

    def circle(self) -> int:
        return 1 << 8 * self._bytes

    def influence(self, f: Taylor, variable: int) -> int:
        """The total size of the terms in which this variable or its conjugate appears."""
        mask = -variable if variable == self.circle() else 255 * variable
        if variable < self.disc(self._discs):
            mask |= mask << 8 * self._discs
        return sum(size for size, key, _, _ in f.terms if key & mask)

    def number(self, value: Rational, monomial: int = 0) -> Taylor:
        top, bottom = value.numerator, value.denominator
        shift = self.bits + _GUARD + bottom.bit_length() - top.bit_length()
        return model({monomial: (shifted(top, shift) // bottom, 0)}, int(top != 0), -shift)

    def within(self, radius: Rational) -> Taylor:
        """Any function whose modulus is at most `radius`."""
        bound = self.number(radius)
        return model({}, bound.size, bound.exponent)

    def from_interval(self, value: Interval) -> Taylor:
        """A complex interval that is narrow for its size, as `iv` makes it."""
        if value == 0:
            return model({})
        shift = self.bits + _GUARD - int(self.iv.mag(value))
        return model({0: (fixed(value.real, shift), fixed(value.imag, shift))}, 3, -shift)

    def conjugate(self, value: Taylor) -> Taylor:
        width, terms = 8 * self._discs, {}
        for _, key, re, im in value.terms:
            turns, rest = divmod(key, self.circle())
            rest, plain = divmod(rest, 1 << width)
            reals, barred = divmod(rest, 1 << width)
            terms[(((reals << width) + plain) << width) + barred - turns * self.circle()] = re, -im
        return model(terms, value.error, value.exponent)

    def dot(self, left: Iterable[Taylor], right: Iterable[Taylor], beside_one: bool = False) -> Taylor:
        """Σ f·g over the shorter sequence. A result that will stand `beside_one` needs fewer terms."""
        self._clock.tick()
        pairs = [
            (f, g, f.exponent + g.exponent) for f, g in zip(left, right, strict=False) if f.size and g.size
        ]
        if not pairs:
            return model({})
        unit = max((f.size * g.size).bit_length() + e for f, g, e in pairs)
        unit = (max(unit, 0) if beside_one else unit) - self.bits - _GUARD
        error = sum(shifted(f.error * g.size + f.tails[0] * g.error, e - unit) + 1 for f, g, e in pairs)
        least = max(1 << _GUARD, error >> self.bits // 2)
        sums: dict[int, Gaussian] = {}
        for f, g, e in pairs:
            up, down = max(e - unit, 0), max(unit - e, 0)
            kept, dropped, threshold = len(g.terms), 0, shifted(least, unit - e)
            for size, key, a, b in f.terms:
                while kept and size * g.terms[kept - 1][0] < threshold:
                    kept -= 1
                if kept > 64:
                    self._clock.tick()
                dropped, error = dropped + size * g.tails[kept], error + 2 * kept
                a, b = a << up, b << up
                for _, other, c, d in g.terms[:kept]:
                    re, im = sums.get(other := other + key, (0, 0))
                    sums[other] = re + (a * c - b * d >> down), im + (a * d + b * c >> down)
            error += shifted(dropped, e - unit) + 1
        for key in [key for key, (re, im) in sums.items() if abs(re) + abs(im) < least or key & self._full]:
            error += modulus(sums.pop(key))
        return model(sums, error, unit)

    def exp(self, g: Taylor) -> Taylor:
        """After the term of degree n ≥ 2·|g|, the rest of the series is no larger than that term."""
        terms = [self.one]
        for n in count(1):
            terms.append(self.dot([combine(self, terms[-1:], [Fraction(1, n)])], [g], beside_one=True))
            if n >= 2 * g.value(g.size) and self._negligible(terms[-1], g):
                break
        return combine(self, [*terms, self.within(terms[-1].value(terms[-1].size))], [1] * (len(terms) + 1))

    def factor(self, f: Taylor) -> tuple[Fraction, Taylor, Taylor]:
        """(c, l, 1/f) with c·|exp(l)| ≤ |f|. Raises TooWide unless this shows that f has no zero.

        Write y·f·exp(−g) = 1 − h, where y is near 1/f(0) and g is the linear part of y·f. If |h| < 1, then
        the series of log(1 − h) and 1/(1 − h) converge, and past h^n each leaves at most |h^n|·|h|/(1 − |h|).
        """
        if not any(centre := f.coefficient(0)):
            raise TooWide(f)
        shift = self.bits + _GUARD + modulus(centre).bit_length()
        y = model({0: divide((1, 0), centre, shift)}, 0, -shift - f.exponent)
        scaled = self.dot([f], [y])
        minus_g = model(
            {key: (-re, -im) for _, key, re, im in scaled.terms if key in self._linear}, 0, scaled.exponent
        )
        if minus_g.value(minus_g.size) > 3 or scaled.value(scaled.error) > 1:
            raise TooWide(f)
        damping = self.exp(minus_g)
        h = self.dot([self.one, scaled], [self.one, combine(self, [damping], [-1])])
        if (size := h.value(h.size)) > Fraction(3, 4):
            raise TooWide(f)
        terms = [h]
        while not self._negligible(terms[-1], h):
            terms.append(self.dot(terms[-1:], [h], beside_one=True))
        rest = self.within(terms[-1].value(terms[-1].size) * size / (1 - size))
        logarithm = combine(
            self, [minus_g, rest, *terms], [-1, 1, *(Fraction(-1, n + 1) for n in range(len(terms)))]
        )
        series = combine(self, [self.one, rest, *terms], [1] * (len(terms) + 2))
        return 1 / y.value(y.size), logarithm, self.dot([series], [self.dot([damping], [y])])

    def _negligible(self, term: Taylor, base: Taylor) -> bool:
        return (
            not term.terms
            or term.value(term.size) <= Fraction(1, 1 << self.bits) + base.value(base.error) / 8
        )
