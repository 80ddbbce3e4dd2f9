"""Isolating the nodes: the roots of every annihilating polynomial that the moments allow."""

from collections.abc import Sequence

from flint import acb, acb_mat, acb_poly, arb

from verifier.analysis.prony_discs import Disc, MomentDiscs, solution_bound
from verifier.base.budget import checkpoint


def guess_nodes(moments: MomentDiscs, count: int, shift: int = 0) -> list[acb] | None:
    """Prony's nodes for the centres of M_shift … M_{shift+2·count−1}. They prove nothing."""
    checkpoint()
    first, second = (
        acb_mat([[moments.discs[start + a + b].centre for b in range(count)] for a in range(count)])
        for start in (shift, shift + 1)
    )
    companion = first.solve(second, nonstop=True, algorithm="approx")
    if not all(entry.is_finite() for entry in companion.entries()):
        return None
    guesses = [value.mid() for value in companion.eig(algorithm="approx")]
    apart = all((a - b).abs_lower() > 0 for i, a in enumerate(guesses) for b in guesses[:i])
    return guesses if apart else None


def lagrange_basis(points: Sequence[acb]) -> tuple[list[acb_poly], list[acb]]:
    """The Lagrange polynomials l_i of the points z, and P′(z_i) for P = Π(x − z_j)."""
    basis, slopes = [], []
    for i, point in enumerate(points):
        others = acb_poly.from_roots([*points[:i], *points[i + 1 :]])
        slopes.append(others(point))
        basis.append(others * (1 / slopes[-1]))
    return basis, slopes


def isolate_nodes(moments: MomentDiscs, count: int, shift: int = 0) -> list[Disc] | None:
    """Disjoint discs such that any `count` or fewer sources with these moments have one node in each.

    Write the sources' annihilating polynomial as Q = P + Σ u_j l_j, where P has approximate nodes for
    roots. The functional vanishes on x^shift·Q·l_i, which is a nearly diagonal system for u. Its matrix
    being invertible shows that there are no fewer nodes, so every root of Q is one. None means that the
    moments are too uncertain for this.
    """
    guesses = guess_nodes(moments, count, shift)
    if guesses is None:
        return None
    basis, slopes = lagrange_basis(guesses)
    product = acb_poly.from_roots(guesses)
    matrix = []
    for row in basis:
        checkpoint()
        matrix.append([moments.apply(row * column, shift) for column in basis])
    bounds = solution_bound(matrix, [moments.apply(product * row, shift).largest for row in basis])
    if bounds is None:
        return None
    corrections = [(bound / slope.abs_lower()).upper() for bound, slope in zip(bounds, slopes, strict=True)]
    discs = [disc for i in range(count) if (disc := _root_disc(guesses, corrections, i)) is not None]
    return discs if len(discs) == count and disjoint(discs) else None


def _root_disc(points: Sequence[acb], corrections: Sequence[arb], index: int) -> Disc | None:
    """A disc about z_index with one root of Q, where Q/P = 1 + Σ c_j/(x − z_j) and |c_j| ≤ corrections[j].

    By Rouché's theorem, a disc has one if it holds no other z_j and Σ |c_j|/|x − z_j| < 1 on its edge.
    """
    others = [((z - points[index]).abs_lower(), corrections[j]) for j, z in enumerate(points) if j != index]
    for percent in (101, 105, 110, 125, 150, 200, 300):
        radius = (corrections[index] * percent / 100).upper()
        total = sum((size / (gap - radius) for gap, size in others), corrections[index] / radius)
        if all(gap > radius for gap, _ in others) and total < 1:
            return Disc(points[index], radius)
    return None


def disjoint(discs: Sequence[Disc]) -> bool:
    """True only if no two of the discs meet."""
    return all(
        (a.centre - b.centre).abs_lower() > a.radius + b.radius
        for i, a in enumerate(discs)
        for b in discs[:i]
    )
