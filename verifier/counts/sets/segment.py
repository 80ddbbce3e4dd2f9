"""One source's share of the matrix G = Σ_points W·U·Uᵀ: its value, its slopes, and a bound on the rest.

The points are z = t·λ for each place t. With s = u² and P(z) = Π_i (z − λ_i), basis function a is
U_a = u·r_a(z) + P(z)·ψ_a(z) there. At the last point, the source itself, it is r_a(λ). The polynomials
r_a and ψ_a are fixed, and P moves with the nodes. Arrays have a row for each point.
"""

from collections.abc import Sequence
from functools import reduce

import numpy as np
from flint import acb, arb

from verifier.counts.sets.sizes import Balls, Size, balls, inner, moduli, real_inner
from verifier.counts.sets.spread import Spread
from verifier.counts.sets.taylor import taylor
from verifier.counts.sets.weights import Weight
from verifier.exact.balls import ball


class Segment:
    """The points of source `index`, with all parameters at their centres."""

    def __init__(
        self, index: int, nodes: Sequence[acb], source: Spread, places: Balls, weight: Weight, u: acb
    ):
        self.index, self.places, self.weight, self.u = index, places, weight, u
        self.strength = Size(ball(source.strength.midpoint), ball(source.strength.width / 2), 0)
        self.y_reach = ball(source.square.width / 2)
        points = places * nodes[index]
        self.powers = np.cumprod(np.hstack([places * 0 + 1, *[points] * (len(places) // 2 - 1)]), axis=1)
        self.inside = balls([[1]] * (len(places) - 1) + [[0]])
        self.lift = self.inside * u + (1 - self.inside)
        self.factors = np.hstack([points - node for node in nodes])
        self.factors[:, [index]] = (places - 1) * nodes[index]
        self.product = self.factors.prod(axis=1, keepdims=True)

    def plain(self) -> Balls:
        """The share in the basis 1, …, z^(N−1), P, zP, …"""
        count = self.factors.shape[1]
        values = np.hstack([self.powers[:, :count] * self.lift, self.powers[:, :-count] * self.product])
        return inner(values, values * (self.weight.value * self.strength.value))

    def weight_size(self, u_reach: arb) -> Size:
        """Bounds on the weights of a unit source, when u moves by up to `u_reach`. The last is F_0(s)."""
        u = Size(abs(self.u), u_reach, 0)
        return self.weight.size(u.times(u), self.y_reach)


class Share:
    """A segment's share in another basis, when node i may move by reaches[i].

    The columns of `basis` are coefficients in the plain basis. A slope X stands for X + Xᵀ.
    """

    def __init__(self, segment: Segment, basis: Balls, reaches: Sequence[arb]) -> None:
        self._segment, self._reaches = segment, reaches
        count, step = len(reaches), segment.places * reaches[segment.index]
        self._r, self._r_slope, self._r_size = taylor(segment.powers, basis[:count], step)
        self._psi, self._psi_slope, psi_size = taylor(segment.powers, basis[count:, count:], step)
        self._values = _add(self._r * segment.lift, self._psi * segment.product)
        self._weighted = self._values * (segment.weight.value * segment.strength.value)
        self._moving_size = psi_size.times(self._product_size(step))
        self.value = inner(self._values, self._weighted)

    def _product_size(self, step: Balls) -> Size:
        segment = self._segment
        changes = [step + reach for reach in self._reaches]
        changes[segment.index] = (1 - segment.places) * self._reaches[segment.index]
        sizes = moduli(segment.factors)
        return reduce(Size.times, (Size(sizes[:, [i]], change, 0) for i, change in enumerate(changes)))

    def own_change(self) -> Balls:
        """A bound on the linear terms in this source's q and ρ², which no other share has."""
        segment, strength = self._segment, self._segment.strength
        by_y = inner(self._values, self._values * (segment.weight.by_y * strength.value))
        by_q = moduli(self.value) / abs(strength.value)
        return balls(by_q * strength.linear + moduli(by_y) * segment.y_reach)

    def by_u(self) -> Balls:
        segment, weight = self._segment, self._segment.weight
        slope = self._values * (weight.by_s * segment.u) + self._r * (weight.value * segment.inside)
        return inner(slope * segment.strength.value, self._values)

    def add_node_slopes(self, slopes: dict[int, Balls]) -> None:
        """Add to slopes[i] the slope by node i. Each node moves P, and the source's own moves the points."""
        segment, others = self._segment, _cofactors(self._segment.factors)
        width = self._psi.shape[1]
        through_p = inner(self._weighted, np.hstack([self._psi * others[:, [i]] for i in slopes]))
        for place, slope in enumerate(slopes.values()):
            slope[:, -width:] -= through_p[:, place * width : (place + 1) * width]
        if segment.index in slopes:
            high = self._psi * others.sum(axis=1, keepdims=True) + self._psi_slope * segment.product
            slopes[segment.index] += inner(
                self._weighted, _add(self._r_slope * segment.lift, high) * segment.places
            )

    def rest(self, u_reach: arb) -> Balls:
        """A bound on all but the constant and linear terms, when u moves by up to `u_reach`."""
        segment = self._segment
        strength = Size(abs(segment.strength.value), segment.strength.linear, 0)
        weight = segment.weight_size(u_reach).times(strength)
        low, high = (
            self._r_size.times(Size(moduli(segment.lift), segment.inside * u_reach, 0)),
            self._moving_size,
        )
        values = Size(moduli(self._values), _add(low.linear, high.linear), _add(low.rest, high.rest))
        bound: Balls = values.rest_times(values.times(weight), real_inner)
        return bound


def _add(low: Balls, high: Balls) -> Balls:
    """The sum, where `high` lacks the first N columns because ψ_a = 0 for a < N."""
    width = high.shape[1]
    return np.hstack([low[:, :-width], low[:, -width:] + high])


def _cofactors(factors: Balls) -> Balls:
    """For each entry, the product of the others in its row."""
    ones = np.full((len(factors), 1), 1, dtype=object)
    before = np.cumprod(np.hstack([ones, factors[:, :-1]]), axis=1)
    after = np.cumprod(np.hstack([ones, factors[:, :0:-1]]), axis=1)
    return balls(before * after[:, ::-1])
