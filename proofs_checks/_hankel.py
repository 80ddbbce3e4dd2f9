"""Moments and Hankel determinants as exact power series, straight from their definitions.

Every ring here has s as its first generator. Instances take the strength q as the weight in place of
−q/2π, which scales Δ_m by a constant and moves none of its zeros.
"""

from collections.abc import Callable, Sequence
from functools import cache
from math import prod
from typing import NamedTuple

from sympy import QQ, QQ_I, I, Rational, ring
from sympy.polys.fields import FracElement
from sympy.polys.ring_series import rs_mul, rs_series_inversion
from sympy.polys.rings import PolyElement

Table = Sequence[tuple[str, str, str]]
"""Rows (x, y, q) of decimals or fractions."""


class Source(NamedTuple):
    weight: PolyElement
    node: PolyElement
    rho_squared: PolyElement


def exact_sources(table: Table) -> list[Source]:
    """The sources of a table, as constants of Q(i)[s]."""
    series, _ = ring("s", QQ_I)
    rows = [map(Rational, row) for row in table]
    return [Source(series(q), series(x - I * y), series(x**2 + y**2)) for x, y, q in rows]


def symbolic_sources(count: int, *extra: str) -> list[Source]:
    """Sources whose weights, nodes and squared radii are independent variables.

    The ring's generators are s, then those named in `extra`, then the sources' own.
    """
    names = [f"{field}{j}" for j in range(count) for field in Source._fields]
    variables = ring(["s", *extra, *names], QQ)[-len(names) :]
    return [Source(*variables[3 * j : 3 * j + 3]) for j in range(count)]


def hypergeometric(n: int | FracElement, argument: PolyElement, length: int) -> PolyElement:
    """The first `length` terms of F_n(argument) = 0F1(; n + 1; argument/4)."""
    terms = [argument.ring.one]
    for k in range(1, length):
        terms.append(terms[-1] * argument / (4 * k * (n + k)))
    return sum(terms)


def power(base: PolyElement, exponent: int) -> PolyElement:
    """A power with 0^0 = 1, which a source at the centre needs and SymPy's rings refuse."""
    return base**exponent if exponent else base.ring.one


def moment(sources: Sequence[Source], n: int, length: int) -> PolyElement:
    """M_n(s) = Σ w λ^n F_n(sρ²)/F_n(s), modulo s^length."""
    s = sources[0].weight.ring.gens[0]
    numerator = sum(w * power(node, n) * hypergeometric(n, s * rho2, length) for w, node, rho2 in sources)
    return rs_mul(numerator, rs_series_inversion(hypergeometric(n, s, length), s, length), s, length)


def determinant(
    rows: Sequence[Sequence[PolyElement]],
    multiply: Callable[[PolyElement, PolyElement], PolyElement] = PolyElement.__mul__,
) -> PolyElement:
    """Laplace expansion with shared minors. It never divides, so `multiply` may truncate."""

    @cache
    def minor(columns: tuple[int, ...]) -> PolyElement:
        row = rows[len(columns) - 1]
        if len(columns) == 1:
            return row[columns[0]]
        return sum(
            (-1) ** (len(columns) - 1 + i) * multiply(row[column], minor(columns[:i] + columns[i + 1 :]))
            for i, column in enumerate(columns)
        )

    return minor(tuple(range(len(rows))))


def hankel(entry: Callable[[int], PolyElement], size: int) -> list[list[PolyElement]]:
    """The matrix (entry(a + b)) for a, b < size."""
    entries = [entry(n) for n in range(2 * size - 1)]
    return [entries[a : a + size] for a in range(size)]


def delta(sources: Sequence[Source], m: int, length: int) -> PolyElement:
    """Δ_m(s) modulo s^length, with no use of the rank of H_m(0)."""
    s = sources[0].weight.ring.gens[0]
    matrix = hankel(lambda n: moment(sources, n, length), m)
    return determinant(matrix, lambda a, b: rs_mul(a, b, s, length))


def vanishing_orders(table: Table, max_order: int) -> tuple[int | None, ...]:
    """τ_1 … τ_max_order. None stands for an order above m, which is not looked for."""
    sources = exact_sources(table)
    expansions = (delta(sources, m, m + 1) for m in range(1, max_order + 1))
    return tuple(series.tail_degree() if series else None for series in expansions)


def segment_mean(polynomial: PolyElement, node: PolyElement) -> PolyElement:
    """∫₀¹ f(t·node) dt, where f is a polynomial in the ring's first generator."""
    degrees = range(polynomial.degree() + 1)
    return sum(polynomial.coeff_wrt(0, d) * power(node, d) / (d + 1) for d in degrees)


def annihilator(sources: Sequence[Source]) -> PolyElement:
    """P = Π(x − λ_j), with the ring's first generator as x."""
    x = sources[0].weight.ring.gens[0]
    return prod(x - source.node for source in sources)


def lifting_entry(sources: Sequence[Source], n: int) -> PolyElement:
    """The entries of B_k with a + b = n: Σ w (ρ² − 1)/4 · ∫₀¹ P(tλ)² (tλ)^n dt."""
    x = sources[0].weight.ring.gens[0]
    integrand = annihilator(sources) ** 2 * x**n
    return sum(w * (rho2 - 1) / 4 * segment_mean(integrand, node) for w, node, rho2 in sources)


def lifting_determinant(sources: Sequence[Source], k: int) -> PolyElement:
    """det B_k."""
    return determinant(hankel(lambda n: lifting_entry(sources, n), k))
