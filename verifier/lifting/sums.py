"""Exact sums of rational multiples of exp(iθ), for angles θ that are rational in turns and in radians.

A sum is a polynomial in ζ = exp(2πi/conductor), w = exp(2πi/(conductor·steps)) and z = exp(i/unit), with
negative powers of z. It is reduced only by true relations, such as the cyclotomic polynomial of ζ and
w^steps = ζ. So a sum with no terms is zero. One with terms is taken for nonzero only once a ball shows it.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from flint import acb, arb, fmpq, fmpq_poly, fmpz, fmpz_poly

from verifier.arithmetic.balls import precision, rational
from verifier.arithmetic.products import divide, inverse_modulo, product
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.determinants.nodes import unit_factor
from verifier.lifting.enclosures import is_accurate
from verifier.problem.source import Position

# The exponents of w and of z.
Angle = tuple[int, int]

# Limits that keep each call of FLINT to about a second, and the memory to about a gigabyte.
_MAX_COST, _MAX_BITS, _MAX_MEMORY, _MAX_PRECISION = 1 << 31, 1 << 24, 1 << 31, 1 << 18
# An inverse has coordinates `degree` times as long, which large fields cannot afford.
_DIVIDING_DEGREE, _INVERSE_BITS = 16, 1 << 17


class TooLargeError(UndecidedError):
    """The exact numbers have outgrown their limits."""

    def __init__(self) -> None:
        super().__init__(
            "the exact numbers grow too long; fewer digits, or fewer unrelated angles, shorten them"
        )


@dataclass(frozen=True, slots=True)
class Sum:
    """Σ terms[a, b](ζ)·w^a·z^b, with 0 ≤ a < steps. No term is zero. `bits` is about its memory."""

    ring: "Ring"
    terms: dict[Angle, fmpq_poly]
    bits: int = field(compare=False)

    def __bool__(self) -> bool:
        return bool(self.terms)

    def __neg__(self) -> "Sum":
        return Sum(self.ring, {angle: -part for angle, part in self.terms.items()}, self.bits)

    def __add__(self, other: "Sum") -> "Sum":
        return self.ring.dot([(other, self.ring.one)], self)

    def __sub__(self, other: "Sum") -> "Sum":
        return self + -other

    def __mul__(self, other: "Sum") -> "Sum":
        return self.ring.dot([(self, other)])

    def monomials(self) -> Iterator[tuple[fmpq, int, int]]:
        """Each (r, a, b) of Σ r·w^a·z^b, with the powers of ζ written as powers of w."""
        for (a, b), part in self.terms.items():
            for k, weight in enumerate(part.coeffs()):
                if weight:
                    checkpoint()
                    yield weight, a + k * self.ring.steps, b

    def conjugate(self) -> "Sum":
        return self.ring.total((weight, -a, -b) for weight, a, b in self.monomials())

    def inverse(self) -> "Sum | None":
        """1/self if that is cheap: for a monomial, or for one short term in a small field. Else None."""
        if len(self.terms) != 1:
            return None
        (((a, b), part),) = self.terms.items()
        if part.truncate(part.degree()).is_zero():
            return self.ring.total((1 / weight, -a, -b) for weight, a, b in self.monomials())
        if not self.ring.is_small or self.ring.degree * _height(part) > _INVERSE_BITS:
            return None
        if (inverse := inverse_modulo(part, self.ring.modulus)) is None:
            return None
        return self.ring.reduced({(0, 0): inverse}) * self.ring.total([(fmpq(1), -a, -b)])

    def enclose(self) -> acb:
        """A ball that contains the value, at the current precision."""
        ring, total = self.ring, acb(0)
        for weight, a, b in self.monomials():
            turn, radians = Fraction(a, ring.conductor * ring.steps), Fraction(b, ring.unit)
            total += unit_factor(Position(Fraction(1), Fraction(0), turn, radians)) * arb(weight)
        return total

    def nonzero(self) -> acb:
        """An accurate ball for the value, which excludes zero. Raises UndecidedError if none is found."""
        bits = 128
        while bits <= _MAX_PRECISION:
            with precision(bits):
                if is_accurate(value := self.enclose()):
                    return value
            bits *= 2
        raise UndecidedError(
            "an exact sum keeps some terms, yet no ball tells it from zero; give the angles with fewer digits"
        )


class Ring:
    """The sums in one ζ, w and z. It raises TooLargeError after `products_left` products of terms.

    Each of `primes` divides `steps` and not `conductor`. The ring knows that its roots of unity sum to zero.
    """

    def __init__(self, conductor: int, steps: int, unit: int, primes: Iterable[int] = ()) -> None:
        self.conductor, self.steps, self.unit = conductor, steps, unit
        self._prime_powers = [(p, _part(steps, p)) for p in primes]
        self.modulus = fmpq_poly(fmpz_poly.cyclotomic(conductor))
        self.degree = self.modulus.degree()
        self.is_small = self.degree <= _DIVIDING_DEGREE
        self.products_left = math.inf
        self._overhead = 2000 + (steps * unit).bit_length()
        self.zero, self.one = self.reduced({}), self.number(Fraction(1))

    def number(self, value: Fraction) -> Sum:
        return self.reduced({(0, 0): fmpq_poly([rational(value)])})

    def total(self, monomials: Iterable[tuple[fmpq, int, int]]) -> Sum:
        """Σ r·w^a·z^b over these (r, a, b)."""
        weights: dict[Angle, dict[int, fmpq]] = defaultdict(lambda: defaultdict(fmpq))
        for weight, a, b in monomials:
            checkpoint()
            power, a = divmod(a % (self.conductor * self.steps), self.steps)
            weights[a, b][power] += weight
            require_short(weights[a, b][power].height_bits())
        parts: dict[Angle, fmpq_poly] = {}
        for angle, powers in weights.items():
            parts[angle] = part = fmpq_poly()
            for power, weight in powers.items():
                checkpoint()
                part[power] = weight
                require_short(part.denom().bit_length(), part.length())
        return self.reduced(parts)

    def dot(self, pairs: Iterable[tuple[Sum, Sum]], start: Sum | None = None) -> Sum:
        """The sum of the products, added to `start`."""
        parts = dict(start.terms) if start else {}
        for left, right in pairs:
            self.products_left -= len(left.terms) * len(right.terms)
            if self.products_left < 0:
                raise TooLargeError
            for (a, b), first in left.terms.items():
                for (c, d), second in right.terms.items():
                    checkpoint()
                    term, angle = product(first, second), (a + c, b + d)
                    if a + c >= self.steps:
                        term, angle = term.left_shift(1), (a + c - self.steps, b + d)
                    parts[angle] = parts[angle] + term if angle in parts else term
                if len(parts) * (left.bits // len(left.terms) + self._overhead) > _MAX_MEMORY:
                    raise TooLargeError
        return self.reduced(parts)

    def reduced(self, parts: dict[Angle, fmpq_poly]) -> Sum:
        """The sum of these terms, reduced by the relations."""
        for p, power in self._prime_powers:
            for angle in [(a, b) for a, b in parts if a % power >= power - power // p]:
                self._spread(parts, angle, p)
        terms, bits = {}, 0
        for angle, part in parts.items():
            checkpoint()
            height, length = _height(part), part.length()
            require_short(height, length)
            if length > self.degree:
                _, part = divide(part, self.modulus)
            if part:
                terms[angle] = part
                bits += height * part.length() + self._overhead
        return Sum(self, terms, bits)

    def _spread(self, parts: dict[Angle, fmpq_poly], angle: Angle, p: int) -> None:
        """Replace one term by minus the other p − 1 vertices of its regular polygon."""
        part, order = parts.pop(angle), self.conductor * self.steps
        for vertex in range(1, p):
            checkpoint()
            power, a = divmod((angle[0] + vertex * order // p) % order, self.steps)
            parts[a, angle[1]] = parts.get((a, angle[1]), fmpq_poly()) - part.left_shift(power)
        if len(parts) * (self.degree * _height(part) + self._overhead) > _MAX_MEMORY:
            raise TooLargeError


def _part(number: int, p: int) -> int:
    """The highest power of p that divides the number."""
    return int(fmpz(number).gcd(fmpz(p) ** number.bit_length()))


def _height(part: fmpq_poly) -> int:
    return max(int(part.numer().height_bits()), part.denom().bit_length())


def require_short(bits: int, length: int = 1) -> None:
    """Raise TooLargeError unless one operation on so many numbers of this size is short."""
    if length * bits**1.5 > _MAX_COST or length * bits > _MAX_BITS:
        raise TooLargeError


def require_room(values: Collection[Sum], copies: int) -> None:
    """Raise TooLargeError unless there is memory for so many lists like this one."""
    if copies * sum(value.bits for value in values) > _MAX_MEMORY:
        raise TooLargeError
