"""A bound on F_0(s)·det(m_{a+b}(s)) in a large disc, which sees the cancellation in the determinant."""

import math
from collections.abc import Sequence
from functools import reduce

from flint import acb, arb, ctx

from verifier.arithmetic.balls import precision
from verifier.base.budget import checkpoint
from verifier.determinants.gram import minor_bounds
from verifier.determinants.matrices import multiply, powers
from verifier.determinants.moments import bessel_f0, bessel_terms, with_tail
from verifier.determinants.nodes import Node
from verifier.determinants.nodes import nodes as nodes_of
from verifier.problem.source import Source

# Every moment but m_0 is analytic for |s| < j_{1,1}² = 14.68…, and so is F_0·m_0.
OUTER_RADIUS = 13
# m_0 itself is analytic for |s| < j_{0,1}² = 5.78….
INNER_RADIUS = 5


def majorants(nodes: Sequence[Node], top: int, outer: arb) -> list[arb]:
    """K_1 … K_top with |F_0(s)·det(m_{a+b}(s))| ≤ K_m for |s| ≤ R = outer ≤ OUTER_RADIUS.

    Let Q and Q′ be the `gram_matrix` from 0 and from 1. If R ≤ INNER_RADIUS, K_m = F_0(R)·det Q_m.
    Otherwise, with S = Σ|q|·F_0(Rρ²) and P = max ρ, K_1 = S and
    K_m = det Q′_{m−1} · P^{m−2} · (P·S + F_0(R)·Q′_00). docs/proofs/counts.md has the proof.
    Too low a precision makes a bound loose, or not finite.
    """
    if outer <= INNER_RADIUS:
        f0 = bessel_f0(outer)
        return [f0 * minor for minor in minor_bounds(gram_matrix(nodes, top, outer, 0))[1:]]
    first = _corner_bound(nodes, outer)
    if top == 1:
        return [first]
    minors = minor_bounds(gram_matrix(nodes, top - 1, outer, 1))
    farthest = reduce(arb.max, (node.rho_squared for node in nodes)).sqrt()
    border = farthest * first + bessel_f0(outer) * minors[1]
    return [first] + [minors[m - 1] * farthest ** (m - 2) * border for m in range(2, top + 1)]


def entry_bounds(sources: Sequence[Source], order: int) -> tuple[arb, arb]:
    """Bounds for |s| ≤ OUTER_RADIUS on each entry of F_0·H, and of F_0·adj H, where H = (m_{a+b}(s)).

    A minor is at most the product of the 1-norms of its rows. F_0 joins row 0, whose pole it clears.
    """
    with precision(96):
        balls, outer = nodes_of(sources), arb(OUTER_RADIUS)
        sizes = [
            sum((abs(node.strength) * size for node, size in zip(balls, row, strict=True)), arb(0))
            for row in mode_profiles(balls, 2 * order - 1, outer)[1:]
        ]
        rows = [sum(sizes[a:], arb(0)) for a in range(order)]  # row a + 1 is at most rows[a]
        first = _corner_bound(balls, outer) + bessel_f0(outer) * rows[0]
        return first, math.prod(rows[: order - 2], start=first) if order > 1 else bessel_f0(outer)


def _corner_bound(nodes: Sequence[Node], outer: arb) -> arb:
    """A bound on F_0·m_0 = Σ q·F_0(sρ²)."""
    with precision(min(ctx.prec, 128)):
        return sum((abs(node.strength) * bessel_f0(outer * node.rho_squared) for node in nodes), arb(0))


def gram_matrix(nodes: Sequence[Node], size: int, outer: arb, first: int) -> list[list[acb]]:
    """The upper triangle of Q_ab = Σ_j |q_j| ρ_j^first λ_j^a conj(λ_j)^b g_n(−R), n = a + b + first.

    Here g_n(s) = F_n(sρ_j²)/F_n(s). A term is a profile, which depends on a + b, times a phase, which
    depends on b − a. Those have one parity, so two matrix products give all the sums.
    """
    nodes = sorted(nodes, key=lambda node: node.rho_squared.mid())  # FLINT is faster on blocks of like size
    profiles = mode_profiles(nodes, 2 * size - 1 + first, outer)[first:]
    phases = [powers(_direction(node), size, abs(node.strength)) for node in nodes]
    sums = [multiply(profiles[odd::2], [row[odd::2] for row in phases]) for odd in range(min(2, size))]
    return [[sums[(a + b) % 2][(a + b) // 2][(b - a) // 2] for b in range(a, size)] for a in range(size)]


def _direction(node: Node) -> acb:
    """conj(λ)/ρ. At the centre any value serves, as only the profile n = 0 is not zero."""
    return acb(1) if node.rho_squared.is_zero() else node.value.conjugate() / node.rho_squared.sqrt()


def mode_profiles(nodes: Sequence[Node], count: int, outer: arb) -> list[list[arb]]:
    """Row n < count holds ρ_j^n F_n(−Rρ_j²)/F_n(−R) for each source.

    This bounds the same expression at any |s| ≤ R, if R < j_{n,1}².
    """
    terms = bessel_terms(count, outer)
    columns = [with_tail(-square, len(terms[0])) for square in (arb(1), *(n.rho_squared for n in nodes))]
    values = multiply(terms, list(zip(*columns, strict=True)))
    radii = [node.rho_squared.sqrt() for node in nodes]
    scales, rows = [arb(1)] * len(nodes), []
    for divisor, *row in values:
        checkpoint()
        inverse = 1 / divisor.real
        rows.append([value.real * inverse * scale for value, scale in zip(row, scales, strict=True)])
        scales = [scale * rho for scale, rho in zip(scales, radii, strict=True)]
    return rows
