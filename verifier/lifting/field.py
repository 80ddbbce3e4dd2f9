"""The sources as exact sums, whatever their angles."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property

from flint import acb, fmpq, fmpz

from verifier.arithmetic.balls import fraction, precision, rational
from verifier.base.budget import checkpoint
from verifier.determinants.nodes import unit_factor
from verifier.lifting.closed_form import Embedding
from verifier.lifting.sums import Ring, Sum, require_room, require_short
from verifier.problem.source import Position, Source

_MAX_DEGREE = 1024


class ExactField(Embedding):
    """The nodes, once the disk is turned back through the angle of one source.

    Turning the disk multiplies Δ_m by a constant of modulus 1, and changes nothing else. The source is the
    one whose circle holds the fewest, as that keeps the moments of a symmetric layout short.
    """

    def __init__(self, sources: Sequence[Source], further: Sequence[Position] = ()) -> None:
        """`node` takes any position whose angle is that of a source, or of one of the `further` points."""
        super().__init__(sources)
        positions = [source.position for source in sources]
        on_circle = Counter(self.rho_squared)
        self._rotation = min(
            positions or further, key=lambda p: (p.rho_squared == 0, on_circle[p.rho_squared])
        )
        turned = [self._turned(p) for p in (*positions, *further)]
        self._order = math.lcm(4, _common_denominator(p.turn for p in turned))
        self.ring = _ring(self._order, _common_denominator(p.radians for p in turned), len(turned))
        self.has_variables = self.ring.steps > 1 or any(p.radians for p in turned)
        # λ_j = (re + i·im)·w^a·z^b
        self._factors = [(rational(p.re), rational(-p.im)) for p in turned[: len(sources)]]
        self._angles = [self._exponents(p) for p in turned[: len(sources)]]

    def _turned(self, position: Position) -> Position:
        return position.rotated(-self._rotation.turn, -self._rotation.radians)

    def _exponents(self, turned: Position) -> tuple[int, int]:
        """The powers of w and z in the node of this point."""
        checkpoint()
        a, b = -turned.turn * self._order, -turned.radians * self.ring.unit
        if a.denominator != 1 or b.denominator != 1:
            raise ValueError("the ring was not built for this angle")
        return a.numerator, b.numerator

    def rescale(self) -> None:
        """Divide all nodes by the rational factor of the first, which must be off the centre.

        Only whether a power sum vanishes keeps its meaning. On one circle, the numbers become much shorter.
        """
        a, b = self._factors[0]
        size = a * a + b * b
        self._factors = [((x * a + y * b) / size, (y * a - x * b) / size) for x, y in self._factors]

    @cached_property
    def nodes(self) -> list[Sum]:  # type: ignore[override]
        return [self.ring.total(self._monomials(j, Fraction(1), 1)) for j in range(len(self.sources))]

    def number(self, value: Fraction) -> Sum:
        return self.ring.number(value)

    def node(self, position: Position) -> Sum:
        a, b = self._exponents(turned := self._turned(position))
        return self.ring.total([(rational(turned.re), a, b), (rational(-turned.im), a + self._order // 4, b)])

    def dot(self, pairs: Iterable[tuple[Sum, Sum]]) -> Sum:
        return self.ring.dot(pairs)

    def power_sum(self, weights: Sequence[Fraction], n: int) -> Sum:
        """Σ_j weights[j]·λ_j^n."""
        return self.ring.total(term for j, w in enumerate(weights) if w for term in self._monomials(j, w, n))

    def power_sums(self, weights: Sequence[Fraction], count: int) -> list[Sum]:
        sums = []
        for n in range(count):
            sums.append(self.power_sum(weights, n))
            require_room(sums[-1:], count)
        return sums

    def with_root(self, polynomial: list[Sum], root: Sum) -> list[Sum]:
        coefficients = super().with_root(polynomial, root)
        require_room(coefficients, 1)
        return coefficients

    def enclose_minor(self, value: Sum, order: int) -> acb:
        """An accurate ball for a nonzero coefficient of the determinant of this order, turned forward again.

        Raises UndecidedError if the coefficient cannot be told from zero.
        """
        with precision(192):
            return value.nonzero() * unit_factor(self._rotation).conjugate() ** (order * (order - 1))

    def gaussian(self, value: Sum) -> tuple[Fraction, Fraction]:
        """The real and imaginary parts. Every source must have rational x and y."""
        parts = {a: weight for weight, a, _ in value.monomials()}
        return fraction(parts.get(0, fmpq())), fraction(parts.get(1, fmpq()))

    def _monomials(self, j: int, weight: Fraction, n: int) -> Iterator[tuple[fmpq, int, int]]:
        """weight·λ_j^n, as `Ring.total` takes it."""
        (a, b), scale = self._angles[j], rational(weight)
        for quarters, part in enumerate(_gaussian_power(*self._factors[j], n)):
            if part:
                yield scale * part, n * a + quarters * self._order // 4, n * b


def _gaussian_power(re: fmpq, im: fmpq, n: int) -> tuple[fmpq, fmpq]:
    """The parts of (re + i·im)^n."""
    scale = re.q.lcm(im.q)
    a, b, x, y = (re * scale).p, (im * scale).p, fmpz(1), fmpz(0)
    require_short(n * max(a.bit_length(), b.bit_length(), scale.bit_length()), 2)
    for bit in f"{n:b}":
        x, y = (x + y) * (x - y), 2 * x * y
        if bit == "1":
            x, y = x * a - y * b, x * b + y * a
    return fmpq(x, scale**n), fmpq(y, scale**n)


def _common_denominator(values: Iterable[Fraction]) -> int:
    common = fmpz(1)
    for value in values:
        checkpoint()
        common = common.lcm(value.denominator)
    return int(common)


def _ring(order: int, unit: int, count: int) -> Ring:
    """A ring for these denominators. Any choice is sound; this one leaves out few relations.

    ζ has the whole order if that field is small. Otherwise it has each prime of the order once, as far as
    there is room. Of the other primes, only those up to the number of sources can make a moment vanish.
    """
    if order <= 8 * _MAX_DEGREE and fmpz(order).euler_phi() <= _MAX_DEGREE:
        return Ring(order, 1, unit)
    conductor, degree, others = 4, 2, []
    for p in range(3, _MAX_DEGREE // 2 + 2, 2):
        if order % p or not fmpz(p).is_prime():
            continue
        if degree * (p - 1) <= _MAX_DEGREE:
            conductor, degree = conductor * p, degree * (p - 1)
        elif p <= count:
            others.append(p)
    return Ring(conductor, order // conductor, unit, others)
