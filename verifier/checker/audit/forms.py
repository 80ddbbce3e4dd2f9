"""The matrices of the closed form and of the shares, in any ring. See docs/proofs/findings.md."""

from collections.abc import Sequence
from fractions import Fraction
from typing import TypeVar

from verifier.checker.fields import Source
from verifier.checker.rings import Ring, annihilator, combine, powers

T = TypeVar("T")


def lifting_weights(ring: Ring[T], sources: Sequence[Source]) -> list[T]:
    return [ring.number(source.q * (source.rho_squared - 1) / 4) for source in sources]


def lifting_matrix(ring: Ring[T], nodes: Sequence[T], weights: Sequence[T], size: int) -> list[list[T]]:
    """The matrix of Σ weight·∫₀¹ P(tp)²·(tp)^(a + b) dt, which is B_k with the `lifting_weights`."""
    square, count = annihilator(ring, [*nodes, *nodes]), 2 * (len(nodes) + size) - 1
    columns = zip(*(powers(ring, w, p, count) for w, p in zip(weights, nodes, strict=True)), strict=True)
    slopes = [combine(ring, column, [Fraction(1, n + 1)] * len(nodes)) for n, column in enumerate(columns)]
    entries = [ring.dot(square, slopes[n:]) for n in range(2 * size - 1)]
    return [entries[a : a + size] for a in range(size)]


def gram_matrix(
    ring: Ring[T], sources: Sequence[Source], nodes: Sequence[T], lifted: bool, size: int
) -> list[list[T]]:
    """The Gram matrix of 1, x, … for the modulus of the measure behind H(0), or behind B_k if `lifted`."""
    vanishing = annihilator(ring, nodes) if lifted else []
    rising, weighted = [], []
    for source, node in zip(sources, nodes, strict=True):
        rising.append(powers(ring, ring.number(1), node, max(size, len(vanishing))))
        weights = [ring.number(abs(source.q))] * (2 * size - 1)  # weights[a + b] multiplies p^a·conj(p)^b
        if lifted:
            along = [ring.dot([c], [power]) for c, power in zip(vanishing, rising[-1], strict=False)]
            backward, last = [ring.conjugate(c) for c in reversed(along)], len(nodes)
            square = [
                ring.dot(along[max(i - last, 0) :], backward[max(last - i, 0) :]) for i in range(2 * last + 1)
            ]
            mass = abs(source.q) * (1 - source.rho_squared) / 4
            weights = [
                combine(ring, square, (mass / (i + n + 1) for i in range(len(square))))
                for n in range(2 * size - 1)
            ]
        weighted.append((weights, [ring.conjugate(power) for power in rising[-1][:size]]))
    return [
        [
            ring.dot((row[a] for row in rising), (ring.dot([w[a + b]], [bar[b]]) for w, bar in weighted))
            for b in range(size)
        ]
        for a in range(size)
    ]
