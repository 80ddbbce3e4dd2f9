"""A bound on F_0(s)·det(m_{a+b}(s)) in a large disc, which sees the cancellation in the determinant."""

import math
from collections.abc import Sequence
from functools import reduce

from flint import acb, arb

from verifier.determinants.matrices import gram_minors, multiply, powers
from verifier.determinants.moments import bessel_f0, bessel_terms, with_tail
from verifier.determinants.nodes import Node
from verifier.determinants.nodes import nodes as nodes_of
from verifier.exact.balls import precision
from verifier.exact.source import Source

# Every moment but m_0 is analytic for |s| < j_{1,1}² = 14.68…, and so is F_0·m_0.
REACH = 13


def majorants(nodes: Sequence[Node], top: int, reach: arb) -> list[arb]:
    """K_1 … K_top with |F_0(s)·det(m_{a+b}(s))| ≤ K_m for |s| ≤ R = reach ≤ REACH.

    With S = Σ|q|·F_0(Rρ²), P = max ρ and the Gram matrix Q of `gram_matrix`: K_1 = S, and
    K_m = det Q_{m−1} · P^{m−2} · (P·S + F_0(R)·Q_00). docs/method.md has the proof.
    A bound that this precision cannot reach is not finite.
    """
    first = _corner_bound(nodes, reach)
    if top == 1:
        return [first]
    minors = gram_minors(gram_matrix(nodes, top - 1, reach))
    farthest = reduce(arb.max, (node.rho_squared for node in nodes)).sqrt()
    border = farthest * first + bessel_f0(reach) * minors[1]
    return [first] + [minors[m - 1] * farthest ** (m - 2) * border for m in range(2, top + 1)]


def entry_bounds(sources: Sequence[Source], order: int) -> tuple[arb, arb]:
    """Bounds for |s| ≤ REACH on each entry of F_0·H, and of F_0·adj H, where H = (m_{a+b}(s)).

    A minor is at most the product of the 1-norms of its rows. F_0 joins row 0, whose pole it clears.
    """
    with precision(96):
        balls, reach = nodes_of(sources), arb(REACH)
        sizes = [
            sum((abs(node.strength) * size for node, size in zip(balls, row, strict=True)), arb(0))
            for row in mode_profiles(balls, 2 * order - 1, reach)[1:]
        ]
        rows = [sum(sizes[a:], arb(0)) for a in range(order)]  # row a + 1 is at most rows[a]
        first = _corner_bound(balls, reach) + bessel_f0(reach) * rows[0]
        return first, math.prod(rows[: order - 2], start=first) if order > 1 else bessel_f0(reach)


def _corner_bound(nodes: Sequence[Node], reach: arb) -> arb:
    """A bound on F_0·m_0 = Σ q·F_0(sρ²)."""
    return sum((abs(node.strength) * bessel_f0(reach * node.rho_squared) for node in nodes), arb(0))


def gram_matrix(nodes: Sequence[Node], size: int, reach: arb) -> list[list[acb]]:
    """The upper triangle of Q_ab = Σ_j |q_j| ρ_j λ_j^a conj(λ_j)^b F_n(−Rρ_j²)/F_n(−R), n = a + b + 1."""
    outer = [node for node in nodes if not node.rho_squared.is_zero()]
    radii = [node.rho_squared.sqrt() for node in outer]
    profiles = mode_profiles(outer, 2 * size, reach)[1:]
    phases = [
        powers(node.value.conjugate() / rho, size, abs(node.strength))
        for node, rho in zip(outer, radii, strict=True)
    ]
    sums = multiply(profiles, phases)
    return [[sums[a + b][b - a] for b in range(a, size)] for a in range(size)]


def mode_profiles(nodes: Sequence[Node], count: int, reach: arb) -> list[list[arb]]:
    """Row n < count holds ρ_j^n F_n(−Rρ_j²)/F_n(−R) for each source.

    This bounds the same expression at any |s| ≤ R, if R < j_{n,1}².
    """
    terms = bessel_terms(count, reach)
    columns = [with_tail(-square, len(terms[0])) for square in (arb(1), *(n.rho_squared for n in nodes))]
    values = multiply(terms, list(zip(*columns, strict=True)))
    scales = zip(*(powers(node.rho_squared.sqrt(), count) for node in nodes), strict=True)
    return [
        [(value * factor / row[0]).real for value, factor in zip(row[1:], scale, strict=True)]
        for row, scale in zip(values, scales, strict=True)
    ]
