"""Weights, and smaller discs for the nodes, from Hermite polynomials that use all the moments."""

from collections.abc import Sequence

from flint import acb, acb_poly, arb

from verifier.arithmetic.discs import Disc
from verifier.arithmetic.products import compose
from verifier.base.budget import checkpoint
from verifier.inversion.moments.functional import (
    Atom,
    MomentDiscs,
    approx_inverse,
    as_polynomials,
    solution_bound,
)
from verifier.inversion.moments.nodes import powers


def weigh(moments: MomentDiscs, nodes: Sequence[Disc]) -> list[Atom] | None:
    """Discs for the weights, and for the nodes again, of any sources that have these moments and one
    node in each of `nodes`. None means that the discs are too wide to separate the weights.

    Take g_i and h_i with g_i ≈ δ_ij and h_i ≈ δ_ij·(x − z_j) on the disc about z_j, to second order. The
    functional gives w_i on g_i and w_i·(λ_i − z_i) on h_i, up to Σ_j |w_j| times those deviations.
    """
    tests = _hermite_polynomials(moments, [node.centre for node in nodes])
    weights = _weights(moments, nodes, tests[: len(nodes)])
    if weights is None:
        return None
    atoms = []
    for i, (test, weight) in enumerate(zip(tests[len(nodes) :], weights, strict=True)):
        value = moments.apply(test)
        leak = _leak(_deviations(test, nodes, i, 1), weights)
        atoms.append(Atom(_moved(nodes[i], Disc.around(value.centre, value.radius + leak), weight), weight))
    return atoms


def _weights(moments: MomentDiscs, nodes: Sequence[Disc], tests: Sequence[acb_poly]) -> list[Disc] | None:
    """Solve G·w = values, where G = (g_i(λ_j)) is near the identity, for the distance of w from `values`."""
    values = [moments.apply(test) for test in tests]
    centres = [Disc(value.centre, arb(0)) for value in values]
    deviations = [_deviations(test, nodes, i, 0) for i, test in enumerate(tests)]
    matrix = [
        [Disc(acb(int(i == j)), size) for j, size in enumerate(row)] for i, row in enumerate(deviations)
    ]
    radii = solution_bound(
        matrix, [value.radius + _leak(row, centres) for value, row in zip(values, deviations, strict=True)]
    )
    if radii is None:
        return None
    return [Disc(value.centre, radius) for value, radius in zip(values, radii, strict=True)]


def _leak(deviations: Sequence[arb], weights: Sequence[Disc]) -> arb:
    return sum((size * weight.largest for size, weight in zip(deviations, weights, strict=True)), arb(0))


def _moved(node: Disc, product: Disc, weight: Disc) -> Disc:
    """The smaller of `node` and the disc for z + product/weight."""
    if not weight.smallest > 0:
        return node
    step = product.centre / weight.centre
    moved = Disc.around(node.centre + step, (product.radius + abs(step) * weight.radius) / weight.smallest)
    return moved if moved.radius < node.radius else node


def _deviations(test: acb_poly, nodes: Sequence[Disc], index: int, power: int) -> list[arb]:
    """For each disc j, a bound on |test(x) − δ_{index,j}·(x − z_j)^power| there, by Taylor's formula."""
    bounds = []
    for j, node in enumerate(nodes):
        checkpoint()
        local = compose(test, acb_poly([node.centre, 1])) - acb_poly([0] * power + [int(j == index)])
        bound = arb(0)
        for coefficient in reversed(local.coeffs()):
            bound = bound * node.radius + coefficient.abs_upper()
        bounds.append(bound.upper())
    return bounds


def _hermite_polynomials(moments: MomentDiscs, points: Sequence[acb]) -> list[acb_poly]:
    """Approximate g_i, then h_i, with the least weighted coefficients. Any choice would be sound."""
    trust = [1 / variance for variance in moments.approx_variances()[: useful_length(len(points))]]
    values = [powers(point, len(trust)) for point in points]
    slopes = [[acb(0), *(n * power for n, power in enumerate(row[:-1], 1))] for row in values]
    return as_polynomials(approx_inverse(values + slopes, trust))


def useful_length(count: int) -> int:
    """How many moments are worth the work of using them to locate so many sources."""
    return 2 * count + 16
