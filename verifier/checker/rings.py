"""Algebra that is written once, for exact sums and for Taylor models alike."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Protocol, TypeAlias, TypeVar

Rational: TypeAlias = Fraction | int
T = TypeVar("T")


class Ring(Protocol[T]):
    def number(self, value: Rational) -> T: ...

    def conjugate(self, value: T) -> T: ...

    def dot(self, left: Iterable[T], right: Iterable[T]) -> T:
        """Σ f·g over the shorter sequence."""


def combine(ring: Ring[T], values: Iterable[T], factors: Iterable[Rational]) -> T:
    return ring.dot(values, map(ring.number, factors))


def powers(ring: Ring[T], first: T, ratio: T, count: int) -> list[T]:
    """first·ratio^n for n < count."""
    values = [first]
    while len(values) < count:
        values.append(ring.dot(values[-1:], [ratio]))
    return values


def annihilator(ring: Ring[T], nodes: Iterable[T]) -> list[T]:
    """The coefficients of Π (x − node), lowest first."""
    zero, one = ring.number(0), ring.number(1)
    terms = [one]
    for node in nodes:
        factor = [one, combine(ring, [node], [-1])]
        terms = [ring.dot(pair, factor) for pair in zip([zero, *terms], [*terms, zero], strict=True)]
    return terms


def determinant(
    ring: Ring[T], rows: Sequence[Sequence[T]], dot: Callable[[Iterable[T], Iterable[T]], T]
) -> T:
    """By Berkowitz's recurrence for the characteristic polynomial. It never divides, so it cannot fail."""
    characteristic = [ring.number(1)]
    for k, row in enumerate(rows):
        vector, column = [above[k] for above in rows[:k]], [row[k]]
        for step in range(k):
            vector = [dot(above, vector) for above in rows[:k]] if step else vector
            column.append(dot(row, vector))
        column = [ring.number(1)] + [combine(ring, [entry], [-1]) for entry in column]
        characteristic = [dot(column[i::-1], characteristic) for i in range(k + 2)]
    return combine(ring, characteristic[-1:], [(-1) ** len(rows)])
