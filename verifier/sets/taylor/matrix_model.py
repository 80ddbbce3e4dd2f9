"""A Taylor model of the Hankel matrix on a set, in a basis that makes it the identity at the centre."""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np
from flint import acb, arb, arb_mat

from verifier.arithmetic.balls import approx_log2, ball, precision
from verifier.base.budget import checkpoint
from verifier.determinants.nodes import unit_factor
from verifier.sets.taylor.bounds import BOUND_BITS, BallArray, balls, inner, moduli
from verifier.sets.taylor.quadrature import Quadrature
from verifier.sets.taylor.segment import Contribution, Segment
from verifier.sets.taylor.source_bounds import SourceBounds


class MatrixModel:
    """The matrix G around s = u² and the centres of the sources' bounds.

    Its leading minor of order m is (−2π·F_0(s))^m · Δ_m(s)/s^max(m − N, 0), times the squares of the first m
    leading coefficients of the basis. `rounding` bounds the entries of G − I at the centre.
    """

    def __init__(self, sources: Sequence[SourceBounds], weights: Quadrature, u: acb) -> None:
        sources = _ordered(sources)
        nodes, reaches, self._least_square = _nodes(sources)
        at_centre = weights.at(u * u, [source.square for source in sources])
        segments = [
            Segment(j, nodes, source, weights.abscissae, at_centre[j], u) for j, source in enumerate(sources)
        ]
        basis = _orthonormal(reduce(np.add, (segment.plain_contribution() for segment in segments)))
        self.basis, self._first = basis, segments[0]
        self._contributions = [Contribution(segment, basis, reaches) for segment in segments]
        self.rounding = moduli(
            sum(contribution.value for contribution in self._contributions)
            - np.identity(len(basis), dtype=object)
        )
        self._by_u = _symmetric(reduce(np.add, (contribution.by_u() for contribution in self._contributions)))
        self._linear = sum(
            contribution.own_change() for contribution in self._contributions
        ) + self._node_change(reaches)

    def _node_change(self, reaches: Sequence[arb]) -> BallArray:
        """A bound on the linear terms in the nodes. The contributions are added first, as they cancel."""
        change = np.full(self.basis.shape, arb(0))
        for i, reach in enumerate(reaches):
            if not reach.is_zero():
                slope = reduce(np.add, (contribution.by_node(i) for contribution in self._contributions))
                change = change + _symmetric(inner(slope.T, self.basis)) * reach
        return change

    def deviation(self, u_reach: arb) -> BallArray:
        """A bound on each entry of G − I, for every member and every u this near with |u²| ≤ radius."""
        return moduli(self.rounding + self._linear + self._by_u * u_reach + self.remainder(u_reach))

    def remainder(self, u_reach: arb) -> BallArray:
        """The part of `deviation` that bounds all but the constant and linear terms."""
        with precision(BOUND_BITS):
            return reduce(np.add, (contribution.remainder(u_reach) for contribution in self._contributions))

    def spectral_radius(self, top: int | None = None) -> float:
        """About that of the first `top` rows and columns of the deviation at one point s. It only steers.

        The test of `least_minors` passes where it is below 1.
        """
        if not self._least_square > 0:
            return math.inf
        with precision(BOUND_BITS):
            size = approx_log2((arb_mat(self.deviation(arb(0))[:top, :top].tolist()) ** 1024).trace()) / 1024
        return math.inf if size > 1000 else 2**size

    def least_minors(self, u_reach: arb, top: int | None = None) -> list[arb] | None:
        """Lower bounds on |Δ_m/s^max(m − N, 0)| up to m = top, for the members and the u of `deviation`.

        If the leading minors of I − deviation are positive, they bound those of G from below (Ostrowski).
        None means only that they are not proved positive.
        """
        rows, bounds = np.identity(len(self.basis), dtype=object) - self.deviation(u_reach), [arb(1)]
        weight = self._first.weight_bounds(u_reach)
        most_f0 = (weight.value + weight.linear + weight.remainder)[-1, 0]
        for a, leading in enumerate(self.basis.diagonal()[:top]):
            pivot = rows[0, 0]
            bounds.append(
                bounds[-1] * pivot * self._least_square**a / (2 * arb.pi() * most_f0 * abs(leading * leading))
            )
            if not bounds[-1] > 0:
                return None
            rows = rows[1:, 1:] - rows[1:, :1] * (rows[:1, 1:] / pivot)
        return bounds[1:]


def _nodes(sources: Sequence[SourceBounds]) -> tuple[list[acb], list[arb], arb]:
    """The nodes, how far each may move, and a c such that c^(m(m−1)/2) times their |Δ_m| is a lower bound.

    At fixed ρ², Δ_m is homogeneous of degree m(m − 1) in the nodes. So a single node can be held at 1.
    """
    if len(sources) == 1:
        return [acb(1)], [arb(0)], ball(sources[0].square.lower)
    return [_node(source) for source in sources], [ball(source.reach) for source in sources], arb(1)


def _node(source: SourceBounds) -> acb:
    centre = source.centre
    return (acb(ball(centre.re), ball(centre.im)) * unit_factor(centre)).conjugate()


def _ordered(sources: Sequence[SourceBounds]) -> list[SourceBounds]:
    """Each source is the one that weighs most in the next P_b² (Leja's order). Any order is sound."""
    left, ordered = [(abs(ball(source.strength.midpoint)), _node(source), source) for source in sources], []
    while left:
        _, chosen, source = left.pop(max(range(len(left)), key=lambda j: left[j][0].mid()))
        ordered.append(source)
        left = [
            (weight * abs((node - chosen) * (node - chosen)), node, other) for weight, node, other in left
        ]
    return ordered


def _symmetric(half: BallArray) -> BallArray:
    return moduli(half + half.T)


def _orthonormal(matrix: BallArray) -> BallArray:
    """An exact upper triangular C for which Cᵀ·matrix·C is near I. Any C is sound, so midpoints serve."""
    middle = np.frompyfunc(lambda entry: acb(entry).mid(), 1, 1)
    size = len(matrix)
    rows = middle(np.hstack([matrix, np.identity(size, dtype=object)]))
    for a in range(size):
        checkpoint()
        rows[a] = middle(rows[a] * (1 if rows[a, a].is_zero() else rows[a, a].rsqrt()))
        if not rows[a, a].is_zero():
            rows[a + 1 :] = middle(rows[a + 1 :] - rows[a + 1 :, [a]] * (rows[a] / rows[a, a]))
    return balls(rows[:, size:].T)
