"""A Taylor model of the Hankel matrix on a set, in a basis that makes it the identity at the centre."""

import math
from collections.abc import Sequence
from functools import reduce

import numpy as np
from flint import acb, arb, arb_mat

from verifier.arithmetic.balls import approx_log2, ball, precision
from verifier.base.budget import checkpoint
from verifier.determinants.nodes import unit_factor
from verifier.sets.enclosure.segment import Segment, Share
from verifier.sets.enclosure.sizes import BOUND_BITS, Balls, balls, inner, moduli
from verifier.sets.enclosure.spread import Spread
from verifier.sets.enclosure.weights import Weights


class Expansion:
    """The matrix G around s = u² and the centres of the spreads.

    Its leading minor of order m is (−2π·F_0(s))^m · Δ_m(s)/s^max(m − N, 0), times the squares of the first m
    leading coefficients of the basis. `rounding` bounds the entries of G − I at the centre.
    """

    def __init__(self, spreads: Sequence[Spread], weights: Weights, u: acb) -> None:
        spreads = _ordered(spreads)
        nodes, reaches, self._least_square = _nodes(spreads)
        at_centre = weights.at(u * u, [source.square for source in spreads])
        segments = [
            Segment(j, nodes, source, weights.places, at_centre[j], u) for j, source in enumerate(spreads)
        ]
        basis = _orthonormal(reduce(np.add, (segment.plain_share() for segment in segments)))
        self.basis, self._first = basis, segments[0]
        self._shares = [Share(segment, basis, reaches) for segment in segments]
        self.rounding = moduli(
            sum(share.value for share in self._shares) - np.identity(len(basis), dtype=object)
        )
        self._by_u = _symmetric(reduce(np.add, (share.by_u() for share in self._shares)))
        self._linear = sum(share.own_change() for share in self._shares) + self._node_change(reaches)

    def _node_change(self, reaches: Sequence[arb]) -> Balls:
        """A bound on the linear terms in the nodes. The shares are added first, as they cancel."""
        change = np.full(self.basis.shape, arb(0))
        for i, reach in enumerate(reaches):
            if not reach.is_zero():
                slope = reduce(np.add, (share.by_node(i) for share in self._shares))
                change = change + _symmetric(inner(slope.T, self.basis)) * reach
        return change

    def deviation(self, u_reach: arb) -> Balls:
        """A bound on each entry of G − I, for every member and every u this near with |u²| ≤ radius."""
        return moduli(self.rounding + self._linear + self._by_u * u_reach + self.rest(u_reach))

    def rest(self, u_reach: arb) -> Balls:
        """The part of `deviation` that bounds all but the constant and linear terms."""
        with precision(BOUND_BITS):
            return reduce(np.add, (share.rest(u_reach) for share in self._shares))

    def load(self) -> float:
        """About the spectral radius of the deviation at one point s. The test passes where it is below 1."""
        if not self._least_square > 0:
            return math.inf
        with precision(BOUND_BITS):
            size = approx_log2((arb_mat(self.deviation(arb(0)).tolist()) ** 1024).trace()) / 1024
        return math.inf if size > 1000 else 2**size

    def least_minors(self, u_reach: arb) -> list[arb] | None:
        """Lower bounds on each |Δ_m/s^max(m − N, 0)|, for the members and the u of `deviation`.

        If the leading minors of I − deviation are positive, they bound those of G from below (Ostrowski).
        None means only that they are not proved positive.
        """
        rows, bounds = np.identity(len(self.basis), dtype=object) - self.deviation(u_reach), [arb(1)]
        weight = self._first.weight_size(u_reach)
        most_f0 = (weight.value + weight.linear + weight.rest)[-1, 0]
        for a, leading in enumerate(self.basis.diagonal()):
            pivot = rows[0, 0]
            bounds.append(
                bounds[-1] * pivot * self._least_square**a / (2 * arb.pi() * most_f0 * abs(leading * leading))
            )
            if not bounds[-1] > 0:
                return None
            rows = rows[1:, 1:] - rows[1:, :1] * (rows[:1, 1:] / pivot)
        return bounds[1:]


def _nodes(spreads: Sequence[Spread]) -> tuple[list[acb], list[arb], arb]:
    """The nodes, how far each may move, and a c such that c^(m(m−1)/2) times their |Δ_m| is a lower bound.

    At fixed ρ², Δ_m is homogeneous of degree m(m − 1) in the nodes. So a single node can be held at 1.
    """
    if len(spreads) == 1:
        return [acb(1)], [arb(0)], ball(spreads[0].square.lower)
    return [_node(source) for source in spreads], [ball(source.reach) for source in spreads], arb(1)


def _node(source: Spread) -> acb:
    centre = source.centre
    return (acb(ball(centre.re), ball(centre.im)) * unit_factor(centre)).conjugate()


def _ordered(spreads: Sequence[Spread]) -> list[Spread]:
    """Each source is the one that weighs most in the next P_b² (Leja's order). Any order is sound."""
    left, ordered = [(abs(ball(source.strength.midpoint)), _node(source), source) for source in spreads], []
    while left:
        _, chosen, source = left.pop(max(range(len(left)), key=lambda j: left[j][0].mid()))
        ordered.append(source)
        left = [
            (weight * abs((node - chosen) * (node - chosen)), node, other) for weight, node, other in left
        ]
    return ordered


def _symmetric(half: Balls) -> Balls:
    return moduli(half + half.T)


def _orthonormal(matrix: Balls) -> Balls:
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
