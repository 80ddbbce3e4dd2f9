"""The Hankel matrices whose determinants are the leading coefficients, in any arithmetic.

With the scaled moments, and k = m − N ≥ 1, det(m_{a+b}(s)) = D_N · det(b_{a+b})_{k×k} · s^k + O(s^{k+1}).
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property, reduce
from itertools import pairwise
from typing import Any

from verifier.base.budget import checkpoint
from verifier.problem.source import Position, Source

# A ball, an exact sum, or a residue modulo a prime.
Element = Any


class Embedding(ABC):
    """The nodes λ_j of some sources, in one kind of arithmetic."""

    nodes: Sequence[Element]

    def __init__(self, sources: Sequence[Source]) -> None:
        self.sources = sources
        self.strengths = [source.q for source in sources]

    @abstractmethod
    def number(self, value: Fraction) -> Element:
        """The fraction, in this arithmetic."""

    @abstractmethod
    def node(self, position: Position) -> Element:
        """The node of a source at this position."""

    @abstractmethod
    def dot(self, pairs: Iterable[tuple[Element, Element]]) -> Element:
        """The sum of the products."""

    @abstractmethod
    def power_sums(self, weights: Sequence[Fraction], count: int) -> list[Element]:
        """Σ_j weights[j]·λ_j^n for n < count."""

    def squared_annihilator(self) -> list[Element]:
        """The 2N + 1 coefficients of P(x)², lowest first, where P(x) = Π (x − λ_j)."""
        return reduce(self.with_root, [*self.nodes, *self.nodes], [self.number(Fraction(1))])

    def with_root(self, polynomial: list[Element], root: Element) -> list[Element]:
        """The coefficients of (x − root) times this polynomial, lowest first."""
        checkpoint()
        zero = self.number(Fraction(0))
        return [lower - root * same for lower, same in pairwise([zero, *polynomial, zero])]

    @cached_property
    def rho_squared(self) -> list[Fraction]:
        return [source.position.rho_squared for source in self.sources]


def vandermonde_minor(field: Embedding) -> Element:
    """D_N = det(m_{a+b}(0)) of order N = Π q_j · Π_{i<j} (λ_j − λ_i)², which is never zero."""
    product = one = field.number(Fraction(1))
    for j, (node, strength) in enumerate(zip(field.nodes, field.strengths, strict=True)):
        checkpoint()
        gaps = one
        for other in field.nodes[:j]:
            gaps *= node - other
        product *= gaps * gaps * field.number(strength)
    return product


def lifting_moments(field: Embedding, count: int) -> list[Element]:
    """b_n = Σ_j q_j (ρ_j² − 1)/4 · ∫₀¹ P(tλ_j)² (tλ_j)^n dt for n < count."""
    square = field.squared_annihilator()
    return segment_integrals(field, square, field.power_sums(lifting_weights(field), len(square) + count - 1))


def lifting_weights(field: Embedding) -> list[Fraction]:
    """Each q_j (ρ_j² − 1)."""
    return [q * (rho_squared - 1) for q, rho_squared in zip(field.strengths, field.rho_squared, strict=True)]


def segment_integrals(field: Embedding, square: list[Element], sums: list[Element]) -> list[Element]:
    """As many b_n as follow from the coefficients of P² and the power sums with the lifting weights."""
    means = []
    for n, total in enumerate(sums):
        checkpoint()
        means.append(total * field.number(Fraction(1, 4 * n + 4)))
    count = len(sums) - len(square) + 1
    return [field.dot(zip(square, means[n : n + len(square)], strict=True)) for n in range(count)]
