"""A Taylor model of the Hankel matrix on a cell, in a basis that makes it the identity at the centre.

Let s = u². The basis is P_a = Π_(b<a) (x − z_b), divided by u from a = N on. The first N zeros z_b are the
sources and move with them; the others are fixed. The matrix is then a sum of W·U_a·U_b over the points of the
quadrature and the sources themselves, and its minor of order m is ±(2π·F_0)^m·Δ_m/s^max(m − N, 0).
"""

from fractions import Fraction
from functools import lru_cache, partial, reduce
from operator import mul
from typing import NamedTuple

from verifier.checker.arithmetic import Clock, root_above
from verifier.checker.sets.arcs import PI_ABOVE, Arc, position, rotation
from verifier.checker.sets.neighbourhoods.cells import SourceBounds
from verifier.checker.sets.neighbourhoods.quadrature import Quadrature, quadrature
from verifier.checker.sets.neighbourhoods.taylor import (
    Arithmetic,
    Array,
    Number,
    TaylorModel,
    entrywise,
    joined,
    plus,
)

# The variables: u, and for source j its node, its ρ² and its strength, numbered 3j + one of these.
CONTOUR, NODE, SQUARE, STRENGTH = -1, 0, 1, 2


class Matrix(NamedTuple):
    """The upper triangle, row by row, after each basis function a is multiplied by scales[a] and mixed with
    the earlier ones. A single source is held at 1, which divides Δ_m by a number of modulus ρ^(m² − m)."""

    model: TaylorModel
    scales: Array


def matrix(
    sources: list[SourceBounds], radius: Fraction, arc: Arc, top: int, degree: int, bits: int, clock: Clock
) -> Matrix:
    """For the orders up to `top`. On the whole circle, it holds for the disk inside too."""
    ring, rule = Arithmetic(degree, bits, clock), quadrature(2 * top - 1, radius, bits - 16, clock)
    lift, by_square = _on_arc(2 * top - 1, radius, arc, degree, bits, clock)
    weights = [_weights(ring, j, source, by_square) for j, source in enumerate(sources)]
    points = _Points(ring, rule, sources)
    zeros = points.leja_zeros([f.terms[()] for f in weights], top - 1)
    bases = []
    for j in range(len(sources)):
        values = [ring.affine([1] * 2 * top)]
        for zero in zeros:
            values.append(ring.product(values[-1], points.factor(j, zero)))
        bases.append(joined([ring.product(f, lift) if a < len(sources) else f for a, f in enumerate(values)]))
    weights, gram = [joined([f] * top) for f in weights], partial(_gram, top)
    shares = (
        gram(entrywise(w.terms[()], f.terms[()]), f.terms[()]) for w, f in zip(weights, bases, strict=True)
    )
    columns = _orthonormal(reduce(plus, shares), top)
    change = ring.affine([c for column in columns for c in column])
    bases = [ring.product(f, change, partial(_mixed, top)) for f in bases]
    total = ring.total(ring.product(ring.product(w, f), f, gram) for w, f in zip(weights, bases, strict=True))
    return Matrix(total, [column[-1] for column in columns])


@lru_cache(maxsize=256)
def _on_arc(
    count: int, radius: Fraction, arc: Arc, degree: int, bits: int, clock: Clock
) -> tuple[TaylorModel, list[TaylorModel]]:
    """The factor of the first N basis functions (u, but 1 at the source), and the weights by powers of ρ²."""
    ring, rule = Arithmetic(degree, bits, clock), quadrature(count, radius, bits - 16, clock)
    centre, reach = 0, 1  # of u/√radius
    if arc.depth:
        centre = ring.complex(rotation(arc.middle / 2, Fraction(0), bits + 8), bits + 8)
        reach = ring.real(PI_ABOVE / (2 << arc.depth))
    unit = ring.affine([centre] * (count + 1), {CONTOUR: [reach] * (count + 1)})
    root, square = ring.real(root_above(radius, bits + 8)), ring.product(unit, unit)
    lift = ring.affine([root * centre] * count + [1], {CONTOUR: [root * reach] * count + [0]})

    def numbers(row: list[int]) -> Array:
        return [ring.real(Fraction(term, 1 << rule.precision)) for term in row]

    by_square = [ring.polynomial([ring.affine(numbers(row)) for row in rows], square) for rows in rule.terms]
    error = TaylorModel({}, numbers([rule.error] * (count + 1)))
    return lift, [ring.total([by_square[0], error]), *by_square[1:]]


def _weights(ring: Arithmetic, j: int, source: SourceBounds, by_square: list[TaylorModel]) -> TaylorModel:
    """q·(ρ² − 1)·w_i at each point, and last q·F_0 at the source."""
    count = len(by_square[0].remainder) - 1
    (y, y_reach), (q, q_reach) = (
        ((low + high) / 2, ring.real((high - low) / 2)) for low, high in (source.square, source.strength)
    )
    square = ring.affine([ring.real(y)] * (count + 1), {3 * j + SQUARE: [y_reach] * (count + 1)})
    depth = ring.affine([ring.real(y - 1)] * count + [1], {3 * j + SQUARE: [y_reach] * count + [0]})
    strength = ring.affine([ring.real(q)] * (count + 1), {3 * j + STRENGTH: [q_reach] * (count + 1)})
    return ring.product(ring.product(ring.polynomial(by_square, square), depth), strength)


class _Points:
    """The points t·λ_j of each source, with t = 1 last. Differences of nodes are taken before rounding."""

    def __init__(self, ring: Arithmetic, rule: Quadrature, sources: list[SourceBounds]) -> None:
        self._ring, self._bits = ring, 2 * ring.bits + 128
        self._places = [ring.real(t) for t in rule.points] + [1]
        self._gaps = [ring.real(t - 1) for t in rule.points] + [0]
        self._exact = [position(source.centre, self._bits) for source in sources]
        self._moves: list[tuple[int | None, Number]] = [
            (3 * j + NODE if source.reach else None, ring.real(source.reach + Fraction(5, 1 << self._bits)))
            for j, source in enumerate(sources)
        ]
        if len(sources) == 1:
            self._exact, self._moves = [(1 << self._bits, 0)], [(None, 0)]
        self._nodes = [ring.complex(node, self._bits) for node in self._exact]

    def factor(self, j: int, zero: int | Number) -> TaylorModel:
        """x − z at the points of source j. An integer names the source that is z; another number is z."""
        ring, node, (name, reach), count = self._ring, self._nodes[j], self._moves[j], len(self._places)
        is_source = isinstance(zero, int)
        bases = self._gaps if is_source else self._places
        slopes = self._gaps if is_source and zero == j else self._places
        own = ring.affine([t * node for t in bases], {name: [t * reach for t in slopes]})
        if not is_source:
            return ring.total([own, ring.affine([-zero] * count)])
        if zero == j:
            return own
        name, reach = self._moves[zero]
        return ring.total([own, ring.affine([self._gap(j, zero)] * count, {name: [-reach] * count})])

    def leja_zeros(self, weights: list[Array], count: int) -> list[int | Number]:
        """The sources and then other points, each where W·P_a² is then largest. Any such list is sound."""
        left, zeros = {j: abs(row[-1]) for j, row in enumerate(weights)}, list[int | Number]()
        while left:
            zeros.append(chosen := max(left, key=left.__getitem__))
            left = {j: size * abs(self._gap(j, chosen)) ** 2 for j, size in left.items() if j != chosen}
        points = [t * node for node in self._nodes for t in self._places]
        sizes = [abs(weight) for row in weights for weight in row]
        for a in range(count):
            if a == len(zeros):
                zeros.append(points[sizes.index(max(sizes))])
            zero = self._nodes[zeros[a]] if a < len(weights) else zeros[a]
            sizes = [size * abs(point - zero) ** 2 for size, point in zip(sizes, points, strict=True)]
        return zeros[:count]

    def _gap(self, j: int, other: int) -> Number:
        (a, b), (c, d) = self._exact[j], self._exact[other]
        return self._ring.complex((a - c, b - d), self._bits)


def _rows(top: int, values: Array) -> list[Array]:
    return [values[start : start + 2 * top] for start in range(0, len(values), 2 * top)]


def _gram(top: int, left: Array, right: Array) -> Array:
    """The upper triangle of Σ_points left_a·right_b."""
    rows = _rows(top, right)
    return [sum(map(mul, x, y)) for a, x in enumerate(_rows(top, left)) for y in rows[a:]]


def _mixed(top: int, values: Array, change: Array) -> Array:
    """The values of the new basis functions. `change` has the a + 1 coefficients of each in turn."""
    points = list(zip(*_rows(top, values), strict=True))
    columns = (change[a * (a + 1) // 2 : (a + 1) * (a + 2) // 2] for a in range(top))
    return [sum(map(mul, column, point)) for column in columns for point in points]


def unfolded(triangle: Array, top: int) -> list[Array]:
    """The whole symmetric matrix."""
    starts = [a * top - a * (a + 1) // 2 for a in range(top)]
    return [[triangle[starts[min(a, b)] + max(a, b)] for b in range(top)] for a in range(top)]


def _orthonormal(triangle: Array, top: int) -> list[Array]:
    """Triangular coefficients that make the matrix nearly the identity, by Gram–Schmidt. Any are sound."""
    rows, columns, images = unfolded(triangle, top), list[Array](), list[Array]()
    for a in range(top):
        column: Array = [0] * a + [1]
        for earlier, image in zip(columns, images, strict=True):
            overlap = sum(map(mul, column, image))
            column = [c - overlap * e for c, e in zip(column, earlier, strict=False)] + column[len(earlier) :]
        image = [sum(map(mul, row, column)) for row in rows]
        length = (sum(map(mul, column, image)) + 0j) ** 0.5 or 1
        columns.append([c / length for c in column])
        images.append([c / length for c in image])
    return columns
