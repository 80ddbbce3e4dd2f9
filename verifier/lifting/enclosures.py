"""The closed form in balls. A ball that excludes zero proves the paper's order."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction

from flint import acb

from verifier.arithmetic.balls import ball, precision
from verifier.arithmetic.products import from_roots, product
from verifier.base.budget import checkpoint
from verifier.determinants.hankel import chebyshev_minors, hankel
from verifier.determinants.matrices import determinant, multiply, powers, unknown
from verifier.determinants.nodes import nodes, unit_factor
from verifier.lifting.closed_form import Embedding, lifting_moments, vandermonde_minor
from verifier.problem.source import Position, Source

_ACCURATE_BITS = 48


def is_accurate(value: acb) -> bool:
    """True only if the ball excludes zero, and gives the digits that a report needs."""
    return value.is_finite() and value.abs_lower() > 0 and value.rel_accuracy_bits() >= _ACCURATE_BITS


def most_bits(top: int) -> int:
    """The highest precision at which one operation on a row of `top` balls is still short."""
    return min(1 << 17, (1 << 23) // top)


class Balls(Embedding):
    """The sources at the current precision."""

    def __init__(self, sources: Sequence[Source]) -> None:
        super().__init__(sources)
        self.points = nodes(sources)
        self.nodes = [point.value for point in self.points]

    def number(self, value: Fraction) -> acb:
        return acb(ball(value))

    def node(self, position: Position) -> acb:
        return (acb(ball(position.re), ball(position.im)) * unit_factor(position)).conjugate()

    def dot(self, pairs: Iterable[tuple[acb, acb]]) -> acb:
        checkpoint()
        return sum((a * b for a, b in pairs), acb(0))

    def power_sums(self, weights: Sequence[Fraction], count: int) -> list[acb]:
        """With n = i·step + k, the sums are the product of the matrices (w_j·λ_j^{i·step}) and (λ_j^k)."""
        if not self.nodes:
            return [acb(0)] * count
        step = math.isqrt(count - 1) + 1
        long, short = [], []
        for node, weight in zip(self.nodes, weights, strict=True):
            checkpoint()
            *row, stride = powers(node, step + 1)
            short.append(row)
            long.append(powers(stride, -(-count // step), ball(weight)))
        return [total for row in multiply(list(zip(*long, strict=True)), short) for total in row][:count]

    def squared_annihilator(self) -> list[acb]:
        annihilator = from_roots(self.nodes)
        return list(product(annihilator, annihilator).coeffs())


class ClosedForm:
    """Balls of one precision for the coefficient of s^max(m − N, 0) in det(m_{a+b}), for m ≤ top."""

    def __init__(self, sources: Sequence[Source], top: int, bits: int) -> None:
        self._count, self._top, self._bits = len(sources), top, bits
        self._sequences: dict[bool, tuple[list[acb], list[acb]]] = {}
        with precision(bits):
            self._field = Balls(sources)
        with precision(128 + 2 * len(sources)):  # nothing cancels in a product
            self._full: acb = vandermonde_minor(self._field)

    def coefficient(self, m: int, pivoting: bool) -> acb:
        """`pivoting` gets past a lower minor that may be zero, at more cost."""
        if m == self._count:
            return self._full
        above = m > self._count
        size = m - self._count * above
        with precision(self._bits):
            moments, minors = self._sequence(above)
            if size <= len(minors):
                minor = minors[size - 1]
            else:
                minor = determinant(hankel(moments, size)) if pivoting else unknown()
            return self._full * minor if above else minor

    def _sequence(self, above: bool) -> tuple[list[acb], list[acb]]:
        """The entries of B_k or of H_m(0), and the minors that the recurrence reaches."""
        if above not in self._sequences:
            field = self._field
            size = self._top - self._count if above else min(self._top, self._count - 1)
            count = 2 * size - 1
            moments = lifting_moments(field, count) if above else field.power_sums(field.strengths, count)
            self._sequences[above] = moments, chebyshev_minors(moments, size)
        return self._sequences[above]
