"""The Hankel matrices whose determinants are the leading coefficients, over balls or an exact field.

With the scaled moments, and k = m − N ≥ 1, det(m_{a+b}(s)) = D_N · det(b_{a+b})_{k×k} · s^k + O(s^{k+1}).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import acb

from verifier.base.budget import checkpoint
from verifier.determinants.nodes import nodes
from verifier.exact.balls import ball
from verifier.exact.source import Source

# A ball, or an element of a SymPy field.
Element = Any


@dataclass(frozen=True)
class Embedding:
    """The nodes λ_j of some sources in a field, and the way to bring a fraction into it."""

    sources: Sequence[Source]
    nodes: Sequence[Element]
    number: Callable[[Fraction], Element]

    def power_sums(self, weights: Sequence[Fraction], count: int) -> list[Element]:
        """Σ_j weights[j]·λ_j^n for n < count."""
        terms = [self.number(weight) for weight in weights]
        sums = []
        for _ in range(count):
            checkpoint()
            sums.append(sum(terms[1:], terms[0]))
            terms = [term * node for term, node in zip(terms, self.nodes, strict=True)]
        return sums

    @property
    def strengths(self) -> list[Fraction]:
        return [source.q for source in self.sources]


def in_balls(sources: Sequence[Source]) -> Embedding:
    """The sources at the current precision."""
    return Embedding(sources, [node.value for node in nodes(sources)], lambda value: acb(ball(value)))


def vandermonde_minor(field: Embedding) -> Element:
    """D_N = det(m_{a+b}(0)) of order N = Π q_j · Π_{i<j} (λ_j − λ_i)², which is never zero."""
    product = field.number(Fraction(1))
    for j, (node, strength) in enumerate(zip(field.nodes, field.strengths, strict=True)):
        checkpoint()
        gaps = field.number(Fraction(1))
        for other in field.nodes[:j]:
            gaps *= node - other
        product *= gaps * gaps * field.number(strength)
    return product


def annihilator(field: Embedding, power: int) -> list[Element]:
    """The coefficients of P(x)^power, lowest first, where P(x) = Π (x − λ_j)."""
    zero, coefficients = field.number(Fraction(0)), [field.number(Fraction(1))]
    for node in list(field.nodes) * power:
        checkpoint()
        coefficients = [
            a - b * node for a, b in zip([zero, *coefficients], [*coefficients, zero], strict=True)
        ]
    return coefficients


def lifting_moments(field: Embedding, strengths: Sequence[Fraction], count: int) -> list[Element]:
    """b_n = Σ_j q_j (ρ_j² − 1)/4 · ∫₀¹ P(tλ_j)² (tλ_j)^n dt for n < count, with q = strengths."""
    square = annihilator(field, 2)
    weights = [q * (s.position.rho_squared - 1) / 4 for q, s in zip(strengths, field.sources, strict=True)]
    sums = field.power_sums(weights, len(square) + count - 1)
    slopes = [total * field.number(Fraction(1, n + 1)) for n, total in enumerate(sums)]
    moments = []
    for n in range(count):
        checkpoint()
        terms = [c * slope for c, slope in zip(square, slopes[n:], strict=False)]
        moments.append(sum(terms[1:], terms[0]))
    return moments
