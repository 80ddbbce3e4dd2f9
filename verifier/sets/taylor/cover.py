"""Covering the contour with arcs on which no member of a set has a zero of any Δ_m."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from verifier.arithmetic.balls import ball, precision
from verifier.arithmetic.interval import Interval
from verifier.base.errors import UndecidedError
from verifier.sets.taylor.matrix_model import MatrixModel
from verifier.sets.taylor.quadrature import Quadrature
from verifier.sets.taylor.source_bounds import SourceBounds

MOST_ORDERS = 48
_DOUBLINGS = 3
_FIRST_ARCS = 4
_DEEPEST = 14

# Given the spectral radius for a set that is too large, a subset of it to go on with; or None to give up.
Shrink = Callable[[float], Sequence[SourceBounds] | None]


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


class Cell(NamedTuple):
    """An arc, and an interval for each strength, after `depth` halvings."""

    arc: Arc
    strengths: tuple[Interval, ...]
    depth: int = 0

    def of(self, sources: Sequence[SourceBounds]) -> list[SourceBounds] | None:
        """The members of a set that have these strengths. None if there are none."""
        members = [
            source._replace(
                strength=Interval(
                    max(own.lower, source.strength.lower), min(own.upper, source.strength.upper)
                )
            )
            for source, own in zip(sources, self.strengths, strict=True)
        ]
        return None if any(source.strength.width < 0 for source in members) else members

    def halves(self) -> list["Cell"]:
        """Two cells that cover this one. Successive depths halve the strengths in turn."""
        j = self.depth % len(self.strengths)
        before, span, after = self.strengths[:j], self.strengths[j], self.strengths[j + 1 :]
        pieces = Interval(span.lower, span.midpoint), Interval(span.midpoint, span.upper)
        return [Cell(self.arc, (*before, piece, *after), self.depth + 1) for piece in pieces]


class ContourCover:
    """Lower bounds on Δ_1 … Δ_orders, on contours up to `radius`. `models` counts the Taylor models built."""

    def __init__(self, orders: int, radius: Fraction) -> None:
        self._radius, self._orders = radius, orders
        self._tables: dict[int, Quadrature] = {}
        self.models = 0

    def cover(
        self,
        sources: Sequence[SourceBounds],
        radius: Fraction,
        limit: float,
        shrink: Shrink = lambda spectral_radius: None,
        failing_order: int | None = None,
        cuts: int = 0,
    ) -> list[arb] | None:
        """For each m, a positive lower bound on |Δ_m/s^max(m − N, 0)| for |s| = radius and all members.

        An arc that fails is cut, unless the spectral radius at its middle is above `limit`. Then the
        strengths are halved, up to `cuts` times. Failing that the set is too large, and the bounds are for
        the last subset that `shrink` gave. None proves nothing.

        The whole disc is tried first, unless a `failing_order` has zeros inside. The bounds then end there.
        """
        if self._orders > MOST_ORDERS:
            raise UndecidedError(
                f"a set can be proved only up to order {MOST_ORDERS}; lower --max-order, which must exceed N"
            )
        least: list[arb] = []
        strengths = tuple(source.strength for source in sources)
        cells = [Cell(arc, strengths) for arc in (Arc().pieces() if failing_order else [Arc()])]
        while cells:
            cell = cells.pop()
            if (members := cell.of(sources)) is None:
                continue
            model, reach = self._expand(members, cell.arc, radius)
            if bounds := model.least_minors(reach, failing_order):
                least = [a.min(b) for a, b in zip(bounds, least or bounds, strict=True)]
            elif (spectral_radius := model.spectral_radius(failing_order)) < limit:
                cells += [cell._replace(arc=arc) for arc in cell.arc.pieces()]
            elif spectral_radius < limit * cuts ** (1 / len(sources)) and self._worth_halving(
                cell, members, radius, limit
            ):
                cells, cuts = cells + cell.halves(), cuts - 1
            elif smaller := shrink(spectral_radius):
                cells, sources = [*cells, cell], smaller
            else:
                return None
        return least

    def _worth_halving(
        self, cell: Cell, members: Sequence[SourceBounds], radius: Fraction, limit: float
    ) -> bool:
        """Whether the cell is not yet small, and fixed strengths would leave much room below the limit."""
        fixed = [source._replace(strength=Interval(*[source.strength.midpoint] * 2)) for source in members]
        return (
            cell.depth < _DEEPEST and self._expand(fixed, cell.arc, radius)[0].spectral_radius() < 0.6 * limit
        )

    def _expand(self, sources: Sequence[SourceBounds], arc: Arc, radius: Fraction) -> tuple[MatrixModel, arb]:
        """The model on an arc and the radius of its disc, at a precision that makes rounding negligible."""
        self.models += 1
        for doublings in range(_DOUBLINGS + 1):
            bits = (64 + 8 * self._orders) << doublings
            with precision(bits):
                if bits not in self._tables:
                    self._tables[bits] = Quadrature(2 * self._orders - 1, self._radius)
                centre, reach = arc.disc(radius)
                model = MatrixModel(sources, self._tables[bits], centre)
            if model.rounding.sum() < 2**-12:
                break
        return model, reach
