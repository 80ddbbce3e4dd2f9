"""Test a list of the values of one field at which an order departs: the real roots of one determinant."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, cached_property
from itertools import pairwise
from typing import Literal, TypeAlias, TypeVar

from verifier.checker.arithmetic import Clock, enclose
from verifier.checker.audit.balls import VARIABLE, Ball, Balls
from verifier.checker.audit.document import Failures
from verifier.checker.audit.parameter import Parameter, Polynomials
from verifier.checker.fields import Source
from verifier.checker.findings import Outcome
from verifier.checker.intervals import intervals
from verifier.checker.rings import combine, determinant
from verifier.checker.zeros import Exact, Sum, TooLarge

T = TypeVar("T")
# A real polynomial up to a positive factor: each coefficient, lowest first, and a bound on its error.
Real: TypeAlias = list[tuple[int, int]]
# Where some values lie: in the listed interval of this index, in none of them, or out of the field's range.
Place: TypeAlias = int | Literal["unlisted", "outside"]

_PRECISIONS = (256, 1024, 4096)
# Bisection goes so many bits deeper than the listed intervals are written.
_DEPTH = 128
_ZERO, _ONE = Fraction(0), Fraction(1)


class Roots:
    """Balls give the coefficients. Exact sums prove zeros, exact roots, and that the polynomial is real."""

    def __init__(self, parameter: Parameter, said: Failures, clock: Clock) -> None:
        self._parameter, self._said, self._clock = parameter, said, clock
        # The listed exact values are divided out, and so is the angle 0, which has no value of t.
        listed = {low for low, high in said.values if low == high} | (
            {_ZERO} if parameter.is_angle else set()
        )
        iv = intervals(_PRECISIONS[-1])
        self._points = [v for v in sorted(listed) if parameter.allows(enclose(iv, v), enclose(iv, v))]
        self._exact_terms = cache(self._exact_quotient)

    def test(self) -> Outcome:
        """None if this method cannot tell, as at a repeated root that is not listed exactly."""
        try:
            return next(filter(None, map(self._test, _PRECISIONS)), None)
        except TooLarge:
            return None

    def _test(self, bits: int) -> Outcome:
        ring, kind = Balls(bits, self._clock), self._said.kind
        balls = Polynomials(self._parameter, ring, lambda point: ring.from_interval(point.position(ring.iv)))
        minor = determinant(ring, balls.matrix(self._said.m, VARIABLE), ring.dot)
        terms = [minor.coefficient(k) for k in range(self._parameter.degree(self._said.m) + 1)]
        if not any(map(_is_nonzero, terms)):
            unsettled = any(self._exact_terms(())) or (kind == "at most" and self._parameter.key != "q")
            return None if unsettled else (kind == "always", "It departs at every value.")
        if kind == "always":
            return False, "The determinant is not zero at every value."
        removed: tuple[int, ...] = ()
        for index, factor in enumerate(factors := self._factors(balls)):
            while not any(map(_is_nonzero, (parts := balls.divided(terms, factor))[1])):
                if any(self._exact.divided(self._exact_terms(removed), self._factors(self._exact)[index])[1]):
                    return None
                terms, removed = parts[0], (*removed, index)
        first = len(factors) - len(self._points)
        exact = [point for index, point in enumerate(self._points, first) if index in removed]
        return self._compare(ring, balls.in_real_variable(terms), removed, exact)

    def _factors(self, polynomials: Polynomials[T]) -> list[list[T]]:
        return [*polynomials.excluded(), *map(polynomials.factor, self._points)]

    def _compare(
        self, ring: Balls, terms: list[Ball], removed: tuple[int, ...], exact: Sequence[Fraction]
    ) -> Outcome:
        """Place the `exact` roots and those of the polynomial in t, and count them in each interval."""
        pivot = max(range(len(terms)), key=lambda k: terms[k].value(terms[k].size))
        bound = self._bound(terms, removed)
        if bound is None or not _is_nonzero(terms[pivot]):
            return None
        parts = _parts([ring.dot([term], [ring.conjugate(terms[pivot])]) for term in terms])
        if (places := self._places(parts, -bound, bound * 33 / 32, ring.bits)) is None:
            return None
        if places and not self._is_real(removed, pivot):
            return None
        listed = list(enumerate(self._said.values))
        counts = Counter(places) + Counter(
            next((j for j, (low, high) in listed if low <= point <= high), "unlisted") for point in exact
        )
        if counts["unlisted"]:
            return False, "A root is not listed."
        if self._said.kind == "exactly" and any(counts[j] != 1 for j, _ in listed):
            return False, "An interval does not hold just one root."
        return True, "The real roots of the determinant are as listed."

    def _bound(self, terms: list[Ball], removed: tuple[int, ...]) -> Fraction | None:
        """A bound on |t| at every root in the field's range, which is Cauchy's if that range has none."""
        if self._parameter.direction is not None:
            return Fraction(65, 64)
        if not _is_nonzero(terms[-1]) and not self._parameter.is_angle:
            terms = terms[: 1 + max(k for k, term in enumerate(self._exact_terms(removed)) if term)]
        if not _is_nonzero(lead := terms[-1]):
            return None
        least = lead.value(lead.least)
        return Fraction(2 + max(term.value(term.size) for term in terms) // least)

    def _places(self, parts: list[Real], low: Fraction, high: Fraction, bits: int) -> list[Place] | None:
        """The place of each root of the real part that matters, by Descartes' rule and bisection.

        Roots at which a second part is not zero are left out. None if the precision does not suffice.
        """
        written = [end.denominator.bit_length() for ends in self._said.values for end in ends]
        limit = min(2 * bits, _DEPTH + bits // 16 + int(high).bit_length() + max(written, default=0))
        pieces, places = [(low, high, limit)], list[Place]()
        while pieces:
            low, high, depth = pieces.pop()
            place = self._place(low, high)
            if place == "outside" or (self._said.kind == "at most" and isinstance(place, int)):
                continue
            changes = [_sign_changes(part, low, high, self._clock) for part in parts]
            if changes == [1]:
                if (place := self._place_of_root(parts[0], low, high, bits)) is None:
                    return None
                if place != "outside" and (self._said.kind == "exactly" or place == "unlisted"):
                    places.append(place)
            elif 0 not in changes:
                if not depth:
                    return None
                pieces += [(low, cut := _cut(low, high), depth - 1), (cut, high, depth - 1)]
        return places

    def _place_of_root(self, part: Real, low: Fraction, high: Fraction, bits: int) -> Place | None:
        """The place of the one simple root from `low` to `high`."""
        before = _sign(part, low)
        for _ in range(2 * bits):
            self._clock.tick()
            if (place := self._place(low, high)) is not None:
                return place
            if not before * (sign := _sign(part, cut := _cut(low, high))):
                break
            low, high = (cut, high) if sign == before else (low, cut)
        return None

    def _place(self, low: Fraction, high: Fraction) -> Place | None:
        """The one place of all values with t from `low` to `high`, if that is proved."""
        first, last = self._parameter.values(low, high)
        if not (allowed := self._parameter.allows(first, last)):
            return None if allowed is None else "outside"
        for index, ends in enumerate(self._said.values):
            start, end = (enclose(first.ctx, value) for value in ends)
            if not (last.b < start.a or end.b < first.a):
                return index if start.b <= first.a and last.b <= end.a else None
        return "unlisted"

    @cached_property
    def _ring(self) -> tuple[Exact, dict[Source, Sum]]:
        free = self._parameter
        points = [*free.others, free.foot, Source(_ZERO, _ONE, _ZERO, _ZERO, _ONE)]
        points += map(free.turned_to, self._points) if free.is_angle else [free.direction or free.source]
        exact = Exact(points, self._clock)
        return exact, dict(zip(points, exact.nodes, strict=True))

    @cached_property
    def _exact(self) -> Polynomials[Sum]:
        return Polynomials(self._parameter, self._ring[0], self._ring[1].__getitem__)

    def _exact_quotient(self, removed: tuple[int, ...]) -> list[Sum]:
        """The polynomial, divided by the factors with these indices. The s of the sums stands for v."""
        if removed:
            factor = self._factors(self._exact)[removed[-1]]
            return self._exact.divided(self._exact_terms(removed[:-1]), factor)[0]
        minor = self._ring[0].determinant(self._exact.matrix(self._said.m, {(1, 0, 0): 1}))
        terms: list[Sum] = [{} for _ in range(self._parameter.degree(self._said.m) + 1)]
        for (k, a, b), value in minor.items():
            terms[k][0, a, b] = value
        return terms

    def _is_real(self, removed: tuple[int, ...], pivot: int) -> bool:
        """True only if the polynomial in t, times the conjugate of one coefficient, is real."""
        exact, terms = self._ring[0], self._exact.in_real_variable(self._exact_terms(removed))
        factors = [exact.conjugate(terms[pivot]), combine(exact, [terms[pivot]], [-1])]
        return not any(exact.dot([term, exact.conjugate(term)], factors) for term in terms)


def _is_nonzero(ball: Ball) -> bool:
    return ball.least > 0


def _parts(terms: list[Ball]) -> list[Real]:
    """The real part, and the imaginary part too if it is proved not to be zero."""
    unit = min(term.exponent for term in terms if term.size)
    shifts = [max(term.exponent - unit, 0) for term in terms]
    parts = [
        [(term.terms[0][part] << k, term.error << k) for term, k in zip(terms, shifts, strict=True)]
        for part in (0, 1)
    ]
    return parts if any(abs(value) > error for value, error in parts[1]) else parts[:1]


def _cut(low: Fraction, high: Fraction) -> Fraction:
    """A short binary fraction near the middle."""
    width = high - low
    unit = Fraction(2) ** (width.numerator.bit_length() - width.denominator.bit_length() - 12)
    return ((low + high) / 2 // unit | 1) * unit


def _sign(terms: Real, point: Fraction) -> int:
    """The sign of the value, or 0 if it is not proved."""
    value, error, power = 0, 0, 1
    for term, radius in reversed(terms):
        value, error = value * point.numerator + term * power, error * abs(point.numerator) + radius * power
        power *= point.denominator
    return (value > error) - (value < -error)


def _sign_changes(terms: Real, low: Fraction, high: Fraction, clock: Clock) -> int | None:
    """In the coefficients of (1 + x)^degree·f((low + high·x)/(1 + x)), if none may be zero."""
    common = math.lcm(low.denominator, high.denominator)
    a, b = int(low * common), int(high * common)

    def transformed(coefficients: Sequence[int], a: int, b: int) -> list[int]:
        total, power = [coefficients[-1]], [1]
        for term in reversed(coefficients[:-1]):
            clock.tick()
            power = [(x + y) * common for x, y in pairwise([0, *power, 0])]
            total = [
                x * b + y * a + term * c for (x, y), c in zip(pairwise([0, *total, 0]), power, strict=True)
            ]
        return total

    values, errors = zip(*terms, strict=True)
    total = transformed(values, a, b)
    if any(
        abs(value) <= error for value, error in zip(total, transformed(errors, abs(a), abs(b)), strict=True)
    ):
        return None
    return sum((x > 0) != (y > 0) for x, y in pairwise(total))
