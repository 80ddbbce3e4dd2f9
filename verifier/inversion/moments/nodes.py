"""Isolating the nodes: the roots of every annihilating polynomial that the moments allow."""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb

from verifier.arithmetic.discs import Disc
from verifier.arithmetic.products import from_roots, product
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.inversion.moments.functional import MomentDiscs, approx_inverse, as_polynomials, solution_bound
from verifier.inversion.proposals.stepwise import approx_eigenvalues, matrix_product


class Guess(NamedTuple):
    """Approximate nodes z_i, and polynomials y_i with w_i·y_i(z_j) ≈ δ_ij. They prove nothing."""

    nodes: list[acb]
    tests: list[acb_poly]


def guess_nodes(moments: MomentDiscs, count: int, length: int) -> Guess | None:
    """Prony's method on the centres of the first `length` moments, by least squares weighted for errors."""
    checkpoint()
    rows = range(length - count)
    variances = moments.approx_variances()
    trust = [(1 / sum(variances[a : a + count + 1], arb(0))).mid() for a in rows]
    first, second = ([[moments.discs[a + b + k].centre for a in rows] for b in range(count)] for k in (0, 1))
    inverse = approx_inverse(first, trust)
    companion = matrix_product(inverse, acb_mat(second).transpose())
    if not all(entry.is_finite() for entry in companion.entries()):
        return None
    nodes = approx_eigenvalues(companion)
    if not all((a - b).abs_lower() > 0 for a, b in combinations(nodes, 2)):
        return None
    return Guess(nodes, as_polynomials(matrix_product(acb_mat([powers(z, count) for z in nodes]), inverse)))


def powers(point: acb, count: int) -> list[acb]:
    checkpoint()
    return [point**n for n in range(count)]


def lagrange_basis(points: Sequence[acb]) -> tuple[list[acb_poly], list[acb]]:
    """The Lagrange polynomials l_i of the points z, and P′(z_i) for P = Π(x − z_j)."""
    basis, slopes = [], []
    for i, point in enumerate(points):
        checkpoint()
        others = from_roots([*points[:i], *points[i + 1 :]])
        slopes.append(others(point))
        basis.append(others * (1 / slopes[-1]))
    return basis, slopes


def isolate_nodes(moments: MomentDiscs, count: int, length: int) -> list[Disc] | None:
    """Disjoint discs such that any `count` or fewer sources with these moments have one node in each.

    Write the sources' annihilating polynomial as Q = P + Σ u_j l_j, where P has approximate nodes for
    roots. The functional vanishes on Q·y_i for any y_i, and the guessed ones make this a nearly diagonal
    system for u. Its matrix being invertible shows that there are no fewer nodes, so every root of Q is
    one. None means that the first `length` moments are too uncertain for this.
    """
    guess = attempt(lambda: guess_nodes(moments, count, length), None)
    checkpoint()
    if guess is None:
        return None
    basis, slopes = lagrange_basis(guess.nodes)
    monic = from_roots(guess.nodes)
    matrix = [[moments.apply(product(test, column)) for column in basis] for test in guess.tests]
    bounds = solution_bound(matrix, [moments.apply(product(test, monic)).largest for test in guess.tests])
    if bounds is None:
        return None
    corrections = [(bound / slope.abs_lower()).upper() for bound, slope in zip(bounds, slopes, strict=True)]
    discs = [disc for i in range(count) if (disc := _root_disc(guess.nodes, corrections, i)) is not None]
    return discs if len(discs) == count and _disjoint(discs) else None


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


def _disjoint(discs: Sequence[Disc]) -> bool:
    return all((a.centre - b.centre).abs_lower() > a.radius + b.radius for a, b in combinations(discs, 2))
