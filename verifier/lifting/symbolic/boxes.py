"""Enclosures of exact SymPy numbers, and of their determinants, in mpmath's real intervals."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

from mpmath.ctx_iv import MPIntervalContext
from mpmath.libmp import to_rational
from sympy import I
from sympy.polys.rings import PolyElement

from verifier.base.budget import checkpoint
from verifier.lifting.symbolic.algebra import Algebra


@dataclass(frozen=True)
class Box:
    """A rectangle in the complex plane. mpmath's own can miss the true product by part of the last bit."""

    re: Any
    im: Any

    def __add__(self, other: "Box") -> "Box":
        return Box(self.re + other.re, self.im + other.im)

    def __neg__(self) -> "Box":
        return Box(-self.re, -self.im)

    def __mul__(self, other: "Box") -> "Box":
        return Box(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)

    def norm(self) -> Any:
        return self.re**2 + self.im**2

    def inverse(self) -> "Box":
        return Box(self.re / self.norm(), -self.im / self.norm())

    def centre_and_error(self) -> tuple[Fraction, Fraction, Fraction]:
        """The real and the imaginary part of the centre, and a bound on the error of each."""
        (a, b), (c, d) = ([Fraction(*to_rational(end)) for end in part._mpi_] for part in (self.re, self.im))
        return (a + b) / 2, (c + d) / 2, max(b - a, d - c) / 2


class Evaluator:
    """Encloses the numbers of an algebra whose generators are w and at most one exp(i·r), with r rational."""

    def __init__(self, algebra: Algebra, bits: int) -> None:
        self._algebra, self._intervals = algebra, MPIntervalContext()
        self._intervals.prec = self._bits = bits
        self._radians = [generator.args[0] / I for generator in algebra.generators[:-1]]
        self._unit = cache(self._compute_unit)

    def __call__(self, number: PolyElement) -> Box:
        total = Box(self._intervals.zero, self._intervals.zero)
        for monomial, coefficient in number.items():
            self._algebra.spend(self._step())
            checkpoint()
            weight, unit = self._real(coefficient), self._unit(monomial)
            total += Box(weight * unit.re, weight * unit.im)
        return total

    def determinant(self, rows: list[list[Box]]) -> Box | None:
        """By Gaussian elimination with row pivoting. None if a column may hold only zeros."""
        self._algebra.spend(self._step() * len(rows) ** 3 / 2)
        product = Box(self._intervals.one, self._intervals.zero)
        while rows:
            checkpoint()
            best = max(range(len(rows)), key=lambda a: rows[a][0].norm().a)
            pivot, *top = rows[best]
            if not pivot.norm().a > 0:
                return None
            product, factor = product * (-pivot if best % 2 else pivot), -pivot.inverse()
            ratios = [(row[0] * factor, row[1:]) for a, row in enumerate(rows) if a != best]
            rows = [[x + ratio * y for x, y in zip(rest, top, strict=True)] for ratio, rest in ratios]
        return product

    def _step(self) -> float:
        """About the microseconds that a product of boxes takes."""
        return float(60 + self._bits**1.6 / 3000)

    def _real(self, value: Any) -> Any:
        return self._intervals.mpf(int(value.numerator)) / int(value.denominator)

    def _compute_unit(self, monomial: tuple[int, ...]) -> Box:
        intervals, (_, *exponents, turns) = self._intervals, monomial
        self._algebra.spend(self._step() * (2 + self._bits / 300))
        angle = 2 * intervals.pi * self._real(Fraction(turns, self._algebra.period))
        for exponent, radians in zip(exponents, self._radians, strict=True):
            angle += self._real(exponent * radians)
        return Box(intervals.cos(angle), intervals.sin(angle))
