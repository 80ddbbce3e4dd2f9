"""Covering the contour with arcs on which no member of a set has a zero of any Δ_m."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from verifier.base.errors import UndecidedError
from verifier.counts.sets.expansion import Expansion
from verifier.counts.sets.spread import Spread
from verifier.counts.sets.weights import Weights
from verifier.exact.balls import ball, precision

MOST_ORDERS = 48
_DOUBLINGS = 3
_FIRST_ARCS = 4

# Given the load of a set that is too large, a subset of it to go on with; or None to give up.
Shrink = Callable[[float], Sequence[Spread] | None]


class Arc(NamedTuple):
    """The points radius·exp(2πi·turn) with a turn within `half` of `middle`. With no middle, all."""

    middle: Fraction | None = None
    half: Fraction = Fraction(1, 2)

    def pieces(self) -> list["Arc"]:
        if self.middle is None:
            return [Arc(Fraction(k, _FIRST_ARCS), self.half / _FIRST_ARCS) for k in (1, 3, 0, 2)]
        return [Arc(self.middle + side * self.half / 2, self.half / 2) for side in (-1, 1)]

    def disc(self, radius: Fraction) -> tuple[acb, arb]:
        """The centre and radius of a disc that holds a square root of each point."""
        root = ball(radius).sqrt()
        if self.middle is None:
            return acb(0), root
        return root * acb(ball(self.middle)).exp_pi_i(), root * arb.pi() * ball(self.half)


class Prover:
    """Lower bounds on Δ_1 … Δ_orders, on contours up to `radius`. `models` counts the work done."""

    def __init__(self, orders: int, radius: Fraction) -> None:
        self._radius, self._orders = radius, orders
        self._tables: dict[int, Weights] = {}
        self.models = 0

    def cover(
        self,
        spreads: Sequence[Spread],
        radius: Fraction,
        most_load: float,
        shrink: Shrink = lambda load: None,
        zeros_inside: bool = False,
    ) -> list[arb] | None:
        """For each m, a positive lower bound on |Δ_m/s^max(m − N, 0)| for |s| = radius and all members.

        An arc that fails is cut, unless the load at its middle is above `most_load`. The set is then too
        large, and the bounds are for the last subset that `shrink` gave. None proves nothing.
        The whole disc is tried first, unless there are `zeros_inside`.
        """
        if self._orders > MOST_ORDERS:
            raise UndecidedError(
                f"a set can be proved only up to order {MOST_ORDERS}; lower --max-order, which must exceed N"
            )
        least: list[arb] = []
        arcs = Arc().pieces() if zeros_inside else [Arc()]
        while arcs:
            expansion, reach = self._expand(spreads, arcs[-1], radius)
            if bounds := expansion.least_minors(reach):
                least = [a.min(b) for a, b in zip(bounds, least or bounds, strict=True)]
                arcs.pop()
            elif (load := expansion.load()) < most_load:
                arcs += arcs.pop().pieces()
            elif smaller := shrink(load):
                spreads = smaller
            else:
                return None
        return least

    def _expand(self, spreads: Sequence[Spread], arc: Arc, radius: Fraction) -> tuple[Expansion, arb]:
        """The model on an arc and the radius of its disc, at a precision that makes rounding negligible."""
        self.models += 1
        for doublings in range(_DOUBLINGS + 1):
            bits = (64 + 8 * self._orders) << doublings
            with precision(bits):
                if bits not in self._tables:
                    self._tables[bits] = Weights(2 * self._orders - 1, self._radius)
                centre, reach = arc.disc(radius)
                expansion = Expansion(spreads, self._tables[bits], centre)
            if expansion.rounding.sum() < 2**-12:
                break
        return expansion, reach
