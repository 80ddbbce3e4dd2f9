"""One source's contribution to G = Σ_points W·U·Uᵀ: its value, its slopes, and a bound on the remainder.

The points are z = t·λ for each abscissa t. Let s = u², P_b(z) = Π_{i<b} (z − λ_i) and P = P_N. Basis function
a is U_a = u·r_a(z) + P(z)·ψ_a(z) there. At the last point, the source itself, it is r_a(λ). The polynomial
ψ_a is fixed, and r_a is a fixed combination of P_0 … P_(N−1). Arrays have a row for each point.
"""

from collections.abc import Sequence
from functools import reduce
from itertools import accumulate

import numpy as np
from flint import acb, arb

from verifier.arithmetic.balls import ball
from verifier.sets.taylor.bounds import BallArray, TaylorBounds, balls, inner, moduli, real_inner
from verifier.sets.taylor.polynomials import taylor
from verifier.sets.taylor.quadrature import Weight
from verifier.sets.taylor.source_bounds import SourceBounds


class Segment:
    """The points of source `index`, with all parameters at their centres."""

    def __init__(
        self,
        index: int,
        nodes: Sequence[acb],
        source: SourceBounds,
        abscissae: BallArray,
        weight: Weight,
        u: acb,
    ):
        self.index, self.abscissae, self.weight, self.u = index, abscissae, weight, u
        self.strength = TaylorBounds(ball(source.strength.midpoint), ball(source.strength.width / 2), 0)
        self.y_reach = ball(source.square.width / 2)
        points = abscissae * nodes[index]
        self.powers = _products(np.hstack([points] * (len(abscissae) // 2 - len(nodes))))[:, :-1]
        self.inside = balls([[1]] * (len(abscissae) - 1) + [[0]])
        self.lift = self.inside * u + (1 - self.inside)
        self.factors = np.hstack([points - node for node in nodes])
        self.factors[:, [index]] = (abscissae - 1) * nodes[index]
        self.products = _products(self.factors)

    def plain(self, products: BallArray) -> BallArray:
        """The plain basis P_0, …, P_(N−1), P, zP, … at the points, given P_0 … P_N or their slopes."""
        return np.hstack([products[:, :-1] * self.lift, self.powers * products[:, -1:]])

    def plain_contribution(self) -> BallArray:
        values = self.plain(self.products)
        return inner(values, values * (self.weight.value * self.strength.value))

    def by_factor(self, i: int) -> BallArray:
        """The slopes of P_0 … P_N by their factor z − λ_i."""
        others = _products(self.factors[:, i + 1 :]) * self.products[:, [i]]
        return np.hstack([np.zeros((len(others), i + 1), dtype=object), others])

    def weight_bounds(self, u_reach: arb) -> TaylorBounds:
        """Bounds on the weights of a unit source, when u moves by up to `u_reach`. The last is F_0(s)."""
        u = TaylorBounds(abs(self.u), u_reach, 0)
        return self.weight.bounds(u.times(u), self.y_reach)


class Contribution:
    """A segment's contribution in another basis, when node i may move by reaches[i].

    The columns of `basis` are coefficients in the plain basis. A slope X stands for X + Xᵀ.
    """

    def __init__(self, segment: Segment, basis: BallArray, reaches: Sequence[arb]) -> None:
        self._segment = segment
        count, step = len(reaches), segment.abscissae * reaches[segment.index]
        self._r = inner(segment.products[:, :-1].T, basis[:count])
        psi, psi_bounds = taylor(segment.powers, basis[count:, count:], step)
        self._values = _add(self._r * segment.lift, psi * segment.products[:, -1:])
        self._weighted = self._values * (segment.weight.value * segment.strength.value)
        self.value = inner(self._values, self._weighted)
        *lower, whole = self._product_bounds(step, reaches)
        linear, remainder = (
            np.hstack([getattr(size, part) for size in lower]).T for part in ("linear", "remainder")
        )
        mixture = moduli(basis[:count])
        self._r_bounds = TaylorBounds(
            moduli(self._r), real_inner(linear, mixture), real_inner(remainder, mixture)
        )
        self._high_bounds = psi_bounds.times(whole)

    def _product_bounds(self, step: BallArray, reaches: Sequence[arb]) -> list[TaylorBounds]:
        """Bounds on P_0 … P_N."""
        segment = self._segment
        changes = [step + reach for reach in reaches]
        changes[segment.index] = (1 - segment.abscissae) * reaches[segment.index]
        sizes, zero = moduli(segment.factors), step * 0
        factors = (TaylorBounds(sizes[:, [i]], change, 0) for i, change in enumerate(changes))
        return list(accumulate(factors, TaylorBounds.times, initial=TaylorBounds(zero + 1, zero, zero)))

    def own_change(self) -> BallArray:
        """A bound on the linear terms in this source's q and ρ², which no other contribution has."""
        segment, strength = self._segment, self._segment.strength
        by_y = inner(self._values, self._values * (segment.weight.by_y * strength.value))
        by_q = moduli(self.value) / abs(strength.value)
        return balls(by_q * strength.linear + moduli(by_y) * segment.y_reach)

    def by_u(self) -> BallArray:
        segment, weight = self._segment, self._segment.weight
        slope = self._values * (weight.by_s * segment.u) + self._r * (weight.value * segment.inside)
        return inner(slope * segment.strength.value, self._values)

    def by_node(self, i: int) -> BallArray:
        """The slope by node i, with the plain basis on its right. The own node moves the points too."""
        segment = self._segment
        slope = -segment.by_factor(i)
        if i != segment.index:
            return inner(self._weighted, segment.plain(slope))
        by_z = segment.plain(reduce(np.add, map(segment.by_factor, range(segment.factors.shape[1]))))
        degrees = np.arange(segment.powers.shape[1]).astype(object)
        by_z = _add(by_z, np.roll(segment.powers, 1, axis=1) * degrees * segment.products[:, -1:])
        return inner(self._weighted, segment.plain(slope) + by_z * segment.abscissae)

    def remainder(self, u_reach: arb) -> BallArray:
        """A bound on all but the constant and linear terms, when u moves by up to `u_reach`."""
        segment = self._segment
        strength = TaylorBounds(abs(segment.strength.value), segment.strength.linear, 0)
        weight = segment.weight_bounds(u_reach).times(strength)
        low, high = (
            self._r_bounds.times(TaylorBounds(moduli(segment.lift), segment.inside * u_reach, 0)),
            self._high_bounds,
        )
        values = TaylorBounds(
            moduli(self._values), _add(low.linear, high.linear), _add(low.remainder, high.remainder)
        )
        bound: BallArray = values.remainder_times(values.times(weight), real_inner)
        return bound


def _add(low: BallArray, high: BallArray) -> BallArray:
    """The sum, where `high` lacks the first N columns because ψ_a = 0 for a < N."""
    width = high.shape[1]
    return np.hstack([low[:, :-width], low[:, -width:] + high])


def _products(factors: BallArray) -> BallArray:
    """In each row: 1, the first factor, the product of the first two, and so on."""
    return np.cumprod(np.hstack([np.ones((len(factors), 1), dtype=object), factors]), axis=1)
