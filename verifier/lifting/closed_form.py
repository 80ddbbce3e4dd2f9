"""The Hankel matrices whose determinants are the leading coefficients, over balls or exact sums.

With the scaled moments, and k = m − N ≥ 1, det(m_{a+b}(s)) = D_N · det(b_{a+b})_{k×k} · s^k + O(s^{k+1}).
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from verifier.base.budget import checkpoint
from verifier.problem.source import Source

# A ball, or an exact sum.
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
    def dot(self, pairs: Iterable[tuple[Element, Element]]) -> Element:
        """The sum of the products."""

    @abstractmethod
    def power_sums(self, weights: Sequence[Fraction], count: int) -> list[Element]:
        """Σ_j weights[j]·λ_j^n for n < count."""

    @abstractmethod
    def squared_annihilator(self) -> list[Element]:
        """The 2N + 1 coefficients of P(x)², lowest first, where P(x) = Π (x − λ_j)."""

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


def lifting_moments(field: Embedding, strengths: Sequence[Fraction], count: int) -> list[Element]:
    """b_n = Σ_j q_j (ρ_j² − 1)/4 · ∫₀¹ P(tλ_j)² (tλ_j)^n dt for n < count, with q = strengths."""
    square = field.squared_annihilator()
    weights = [q * (rho_squared - 1) for q, rho_squared in zip(strengths, field.rho_squared, strict=True)]
    sums = field.power_sums(weights, len(square) + count - 1)
    slopes = [total * field.number(Fraction(1, 4 * n + 4)) for n, total in enumerate(sums)]
    return [field.dot(zip(square, slopes[n:], strict=False)) for n in range(count)]
