"""A polynomial model of one determinant over a box of two fields and a disk of s, in integer arithmetic."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, product
from operator import mul
from typing import NamedTuple, TypeAlias

from verifier.checker.arithmetic import Clock, Interval, enclose
from verifier.checker.sets.chebyshev import substitution

Span: TypeAlias = tuple[Fraction, Fraction]
Rectangle: TypeAlias = tuple[Span, Span]
# terms[i][j] belongs to T_i(t₁)·T_j(t₂). It has the real and imaginary parts for z⁰, then for z¹, and so on.
Terms: TypeAlias = list[list[list[int]]]


class Polynomial(NamedTuple):
    """f = F_0·Δ_m/z^excess, divided by a number of modulus `unit`, is within `error` of the polynomial.

    That holds for all t₁ and t₂ in [−1, 1], which run over the box, and all z = s/radius with |z| ≤ 1. The
    argument of that number may depend on the member, but not on z.
    """

    terms: Terms
    error: int
    unit: Interval
    box: Rectangle
    radius: Fraction
    excess: int

    def variations(self) -> tuple[int, int]:
        """The total size of the terms that hold t₁, and of those that hold t₂."""
        return size(chain(*self.terms[1:])), size(line for row in self.terms for line in row[1:])

    def on_disk(self, radius: Fraction) -> "Polynomial":
        """A model for a radius that is no larger."""
        ratio = radius / self.radius
        factors = [(ratio ** (k // 2)).as_integer_ratio() for k in range(len(self.terms[0][0]))]
        terms = [
            [[c * top // bottom for c, (top, bottom) in zip(line, factors, strict=True)] for line in row]
            for row in self.terms
        ]
        unit = self.unit * enclose(self.unit.ctx, ratio) ** self.excess
        return self._replace(terms=terms, error=self.error + entries(terms), unit=unit, radius=radius)

    def on_box(self, box: Rectangle, clock: Clock) -> "Polynomial":
        """A model for a box inside this one."""
        terms, error = self.terms, self.error
        for axis, (old, new) in enumerate(zip(self.box, box, strict=True)):
            if old != new:
                bits, width = size(chain(*terms)).bit_length() + 1, old[1] - old[0]
                offset, slope = (new[0] + new[1] - old[0] - old[1]) / width, (new[1] - new[0]) / width
                matrix = substitution(offset, slope, len(terms[0] if axis else terms), bits)
                terms, error = along(axis, matrix, terms, bits, clock), error + 2 * entries(terms)
        return self._replace(terms=terms, error=error, box=box)

    def _corner_sizes(self) -> Iterator[int]:
        zero = [0] * len(self.terms[0][0])
        classes = (
            map(sum, zip(zero, *(line for row in self.terms[i::2] for line in row[j::2]), strict=True))
            for i, j in product((0, 1), repeat=2)
        )
        parts = list(zip(*classes, strict=True))
        for t, u in product((-1, 1), repeat=2):
            yield sum(abs(a + u * b + t * (c + u * d)) for a, b, c, d in parts)

    def trimmed(self, bits: int) -> "Polynomial":
        """Move into the error the highest terms, as far as they are this many bits below all that counts."""
        sizes = [[sum(map(abs, line)) for line in row] for row in self.terms]
        least = min(sizes[0][0], sum(map(sum, sizes)) - sizes[0][0], *self._corner_sizes())
        budget = max(self.error >> 5, least >> bits)
        rows, first = leading([sum(row) for row in sizes], budget)
        columns, second = leading([sum(column) for column in zip(*sizes[:rows], strict=True)], budget)
        terms = [row[:columns] for row in self.terms[:rows]]
        powers, third = leading(power_sizes(terms), budget)
        error = self.error + first + second + third
        shift = max(0, error.bit_length() - 24)
        terms = [[[c >> shift for c in line[: 2 * powers]] for line in row] for row in terms]
        unit = self.unit.ctx.ldexp(self.unit, shift) if shift else self.unit
        return self._replace(terms=terms, error=(error >> shift) + 1 + entries(terms), unit=unit)


def size(lines: Iterable[list[int]]) -> int:
    return sum(map(abs, chain(*lines)))


def entries(terms: Terms) -> int:
    return len(terms) * len(terms[0]) * len(terms[0][0])


def power_sizes(terms: Terms) -> list[int]:
    """For each power of z, the total size of its terms."""
    parts = [sum(map(abs, part)) for part in zip(*chain(*terms), strict=True)]
    return [re + im for re, im in zip(parts[::2], parts[1::2], strict=True)]


def leading(sizes: list[int], budget: int) -> tuple[int, int]:
    """How many of these must stay, at least one, if the rest may sum to `budget`; and the sum of the rest."""
    kept, dropped = len(sizes), 0
    while kept > 1 and dropped + sizes[kept - 1] <= budget:
        kept, dropped = kept - 1, dropped + sizes[kept - 1]
    return kept, dropped


def along(axis: int, matrix: Sequence[Sequence[int]], terms: Terms, bits: int, clock: Clock) -> Terms:
    """Apply a matrix, in units of 2^−bits, along axis 0 or 1. Each of its rows is aligned at its end.

    If 2^bits exceeds twice the size of the terms, and each entry is within 2 units, each result is within 2.
    """
    found, backward = [], [row[::-1] for row in matrix]
    for lines in terms if axis else zip(*terms, strict=True):
        clock.tick()
        vectors = list(zip(*lines[::-1], strict=True))
        found.append([[sum(map(mul, row, vector)) >> bits for vector in vectors] for row in backward])
    return found if axis else [list(row) for row in zip(*found, strict=True)]
