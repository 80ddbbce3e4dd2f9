"""Taylor models of arrays, in floating point with a margin for its rounding.

Each variable runs over the complex unit disc. A monomial is the sorted tuple of its variables. The numbers
are doubles, or mpmath's when more bits or a wider range of exponents are needed.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from operator import add, mul
from typing import Any, NamedTuple, TypeAlias

from mpmath.ctx_mp import MPContext

from verifier.checker.arithmetic import Clock

Number: TypeAlias = Any
Array: TypeAlias = list[Number]
Bilinear: TypeAlias = Callable[[Array, Array], Array]

DOUBLE = 53
# The rounding margin covers sums of twice this many terms, so no model may have more monomials.
MAX_TERMS = 2**13


class TaylorModel(NamedTuple):
    """Each entry of an array of functions is within its `remainder` of its polynomial."""

    terms: dict[tuple[int, ...], Array]
    remainder: Array


def entrywise(left: Array, right: Array) -> Array:
    return list(map(mul, left, right))


def plus(left: Array, right: Array) -> Array:
    return list(map(add, left, right))


def joined(models: Sequence[TaylorModel]) -> TaylorModel:
    """One model of all these arrays, end to end."""
    keys = dict.fromkeys(key for f in models for key in f.terms)
    terms = {key: [c for f in models for c in f.terms.get(key, [0] * len(f.remainder))] for key in keys}
    return TaylorModel(terms, [bound for f in models for bound in f.remainder])


@lru_cache(maxsize=16)
def _context(bits: int) -> MPContext:
    context = MPContext()
    context.prec = bits
    return context


class Arithmetic:
    """Models up to a total degree. Each step adds `margin` times the sizes of its terms to the remainder.

    That is 2¹⁵ units of rounding, which covers the step's polynomial and the bound itself. No remainder is
    below `_floor`, which covers underflow. An overflow gives inf or nan, which passes no test, or raises.
    """

    def __init__(self, degree: int, bits: int, clock: Clock) -> None:
        self.degree, self.bits, self._clock = degree, bits, clock
        self.margin, self._floor = self.real(Fraction(2**15, 2**bits)), 2.0**-900 if bits == DOUBLE else 0

    def real(self, value: Fraction) -> Number:
        if self.bits == DOUBLE:
            return float(value)
        return _context(self.bits).mpf(value.numerator) / value.denominator

    def complex(self, value: tuple[int, int], bits: int) -> Number:
        """A Gaussian integer in units of 2^−bits."""
        return self.real(Fraction(value[0], 1 << bits)) + 1j * self.real(Fraction(value[1], 1 << bits))

    def affine(self, centre: Array, slopes: Mapping[int | None, Array] | None = None) -> TaylorModel:
        """The numbers may be off by a few roundings. The slopes under None go into the remainder."""
        given, terms = dict(slopes or {}), dict[tuple[int, ...], Array]({(): centre})
        remainder = list(map(abs, given.pop(None, [0] * len(centre))))
        terms |= {(name,): row for name, row in given.items() if name is not None and any(row)}
        return self.total([TaylorModel(terms, remainder)])

    def total(self, models: Iterable[TaylorModel]) -> TaylorModel:
        terms, remainders = dict[tuple[int, ...], Array](), []
        for f in models:
            for key, row in f.terms.items():
                terms[key] = plus(terms[key], row) if key in terms else row
            size = reduce(plus, self._sizes(f))
            remainders.append(
                [r + self.margin * s + self._floor for r, s in zip(f.remainder, size, strict=True)]
            )
        return TaylorModel(terms, reduce(plus, remainders))

    def product(self, f: TaylorModel, g: TaylorModel, operation: Bilinear = entrywise) -> TaylorModel:
        """Each entry that the operation gives must be a plain sum of products of an entry from each side."""
        terms: dict[tuple[int, ...], Array] = {}
        for left, x in f.terms.items():
            self._clock.tick()
            for right, y in g.terms.items():
                if len(left) + len(right) <= self.degree:
                    key, row = tuple(sorted(left + right)), operation(x, y)
                    terms[key] = plus(terms[key], row) if key in terms else row
        sizes = self._sizes(g)
        tail, bounds = [self.margin * size for size in reduce(plus, sizes)], []
        for head, further in zip(self._sizes(f), reversed(sizes), strict=True):
            tail = plus(tail, further)  # all of g that takes this degree of f past the limit
            if any(head):
                bounds.append(operation(head, tail))
        return TaylorModel(terms, [sum(parts) + self._floor for parts in zip(*bounds, strict=True)])

    def polynomial(self, coefficients: Sequence[TaylorModel], x: TaylorModel) -> TaylorModel:
        """Σ coefficients[k]·x^k, entry by entry."""
        return reduce(lambda f, term: self.total([self.product(f, x), term]), reversed(coefficients))

    def _sizes(self, f: TaylorModel) -> list[Array]:
        """The total modulus of the terms of each degree, and last the remainder."""
        sizes = [[0] * len(f.remainder)] * (self.degree + 1)
        for key, row in f.terms.items():
            sizes[len(key)] = list(map(add, sizes[len(key)], map(abs, row)))
        return [*sizes, f.remainder]
