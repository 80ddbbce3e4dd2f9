"""Polynomials with complex ball coefficients, in integer arithmetic. One of degree 0 is a complex ball.

The norm of a polynomial is the sum of |re| + |im| over its coefficients. That of a product is at most the
product of the norms.
"""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from mpmath.ctx_iv import MPIntervalContext

from verifier.checker.arithmetic import Clock, Gaussian, Interval, fixed, norm, shifted
from verifier.checker.intervals import intervals
from verifier.checker.rings import Rational


class Ball(NamedTuple):
    """In units of 2^exponent: a polynomial within `error`, in norm, of the one with these terms."""

    terms: list[Gaussian]
    error: int
    exponent: int

    @property
    def size(self) -> int:
        return norm(self.terms) + self.error

    @property
    def least(self) -> int:
        """A lower bound on the modulus of the constant term, if it is positive."""
        return max(map(abs, self.terms[0])) - self.error

    def value(self, units: int) -> Fraction:
        return units * Fraction(2) ** self.exponent

    def coefficient(self, k: int) -> "Ball":
        return Ball(self.terms[k : k + 1] or [(0, 0)], self.error, self.exponent)

    def enclosed(self, iv: MPIntervalContext) -> Interval:
        """The constant term, as a complex interval."""
        return iv.mpc(
            *(iv.ldexp(iv.mpf([x - self.error, x + self.error]), self.exponent) for x in self.terms[0])
        )


ZERO, VARIABLE = Ball([(0, 0)], 0, 0), Ball([(0, 0), (1, 0)], 0, 0)


class Balls:
    """The ring of these polynomials. Each result is rounded to about `bits` bits of its norm."""

    def __init__(self, bits: int, clock: Clock) -> None:
        self.bits, self._clock, self.iv = bits, clock, intervals(bits + 64)

    def number(self, value: Rational) -> Ball:
        top, bottom = value.numerator, value.denominator
        shift = self.bits + bottom.bit_length() - top.bit_length()
        return Ball([(shifted(top, shift) // bottom, 0)], int(top != 0), -shift)

    def from_interval(self, value: Interval) -> Ball:
        """A complex interval that is narrow for its size, as `iv` makes it."""
        if value == 0:
            return ZERO
        shift = self.bits - int(self.iv.mag(value))
        return Ball([(fixed(value.real, shift), fixed(value.imag, shift))], 4, -shift)

    def conjugate(self, value: Ball) -> Ball:
        return value._replace(terms=[(re, -im) for re, im in value.terms])

    def dot(self, left: Iterable[Ball], right: Iterable[Ball]) -> Ball:
        """Σ f·g over the shorter sequence."""
        sized = ((f, f.size, g, g.size) for f, g in zip(left, right, strict=False))
        if not (pairs := [(f, x, g, y, f.exponent + g.exponent) for f, x, g, y in sized if x and y]):
            return ZERO
        unit = max((x * y).bit_length() + e for _, x, _, y, e in pairs) - self.bits
        length = max(len(f.terms) + len(g.terms) - 1 for f, _, g, _, _ in pairs)
        real, imaginary, error = [0] * length, [0] * length, 0
        for f, f_size, g, g_size, e in pairs:
            self._clock.tick()
            error += shifted(f.error * g_size + f_size * g.error, e - unit) + 1
            up, down = max(e - unit, 0), max(unit - e, 0)
            for start, (a, b) in enumerate(f.terms):
                for k, (c, d) in enumerate(g.terms if a or b else (), start):
                    real[k] += (a * c - b * d) << up >> down
                    imaginary[k] += (a * d + b * c) << up >> down
            error += 2 * len(f.terms) * len(g.terms)
        return Ball(list(zip(real, imaginary, strict=True)), error, unit)

    def reciprocal(self, value: Ball) -> Ball | None:
        """1/value for a number that is known to be real. None unless it is proved to be well above zero."""
        middle, error = value.terms[0][0], value.error
        if middle <= 2 * error:
            return None
        shift = self.bits + middle.bit_length()
        spread = (error << shift) // (middle * (middle - error))
        return Ball([((1 << shift) // middle, 0)], spread + 2, -shift - value.exponent)
