"""One box of the ranges, with the model that decides it or says where to cut it.

A box without tolerances has Chebyshev models, which its halves inherit at little cost. Any other box, and one
whose Chebyshev models would cost too much, has a Taylor model of its own.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction

from flint import arb

from verifier.arithmetic.balls import ball
from verifier.base.errors import OutOfTimeError, UndecidedError
from verifier.determinants.moments import bessel_f0
from verifier.lifting.vanishing import generic_order
from verifier.sets.chebyshev.interpolation import Interpolation
from verifier.sets.chebyshev.model import ChebyshevModel
from verifier.sets.chebyshev.winding import Winding
from verifier.sets.proposals.cuts import Advice, advice
from verifier.sets.prover import FailingPiece, ProvedPiece, SetProver
from verifier.sets.region import Region
from verifier.sets.taylor.cover import MOST_ORDERS

Models = dict[int, tuple[Fraction, ChebyshevModel]]

# The relative accuracy, in bits, at which a first Chebyshev model aims, and one that replaces it.
_BITS, _BITS_WHEN_REBUILT = 18, 26
# Spectral radii above which a box is cut. Cutting does not shrink a tolerance, so that gets the higher one.
_LIMIT, _LIMIT_WITH_TOLERANCE = 0.75, 0.98
# Work is counted in tests of one small Chebyshev model. The last two of these are multiplied by m².
_WORK_OF_TERM, _WORK_OF_POINT, _WORK_OF_TAYLOR_MODEL = 1 / 300, 1 / 70, 8
_WORK_OF_PLAN, _MOST_WORK_OF_GRID = 200, 130_000


class Box(ABC):
    """`piece` is what is proved of the whole box, or None. The other attributes only steer the bisection.

    `advice` has an entry for each order that is open, where 0 stands for all. `work` is what this box cost,
    and `depth` counts the cuts that led to it.
    """

    region: Region
    depth: int
    piece: ProvedPiece | FailingPiece | None = None
    advice: dict[int, Advice]
    work = 0.0

    def clearance(self, m: int) -> float:
        """The smaller it is, the likelier the box is to hold a failure at this order."""
        return self.advice[m].clearance if m in self.advice else math.inf

    @abstractmethod
    def refined(self, m: int = 0) -> list["Box"]:
        """Boxes that cover this open one: two sides of a cut, or itself with a better model.

        The cut serves the order m if that is open.
        """


class TaylorBox(Box):
    """`final` means that Chebyshev models have been tried on it, or on a box around it, in vain."""

    def __init__(self, region: Region, prover: SetProver, depth: int = 0, final: bool = False) -> None:
        self.region, self._prover, self.depth = region, prover, depth
        # One source needs no more: its Taylor model leaves out the node, and with it all that varies fast.
        self._final = final or region.has_tolerance or len(region.base.sources) == 1
        self.advice, before = {0: Advice(0, None)}, prover.contour.models
        limit = _LIMIT_WITH_TOLERANCE if region.has_tolerance or not region.free else _LIMIT
        self.piece = prover.proved(region, limit) or (prover.failing(region) if region.ranges else None)
        self.work = _WORK_OF_TAYLOR_MODEL * prover.orders**2 * max(1, prover.contour.models - before)

    def refined(self, m: int = 0) -> list[Box]:
        region, prover = self.region, self._prover
        if not region.free:
            return []
        orders = range(1, prover.orders + 1)
        if (
            not self._final
            and len(orders) <= MOST_ORDERS
            and (built := _build(region, prover, orders, _BITS))
        ):
            box = ChebyshevBox(region, prover, self.depth, built[0], {})
            box.work += built[1]
            return [box]
        halves = region.halves(region.free[self.depth % len(region.free)])
        return [TaylorBox(half, prover, self.depth + 1, self._final) for half in halves]


class ChebyshevBox(Box):
    """`models` has, for each order that is still open, the radius of a contour and the model inside it.

    `least` has a lower bound on |Δ_m| for each other order, which is proved to have the count of the pattern.
    """

    def __init__(
        self, region: Region, prover: SetProver, depth: int, models: Models, least: dict[int, arb]
    ) -> None:
        self.region, self._prover, self.depth = region, prover, depth
        self._radii, self._least = region.radii(prover.radius), dict(least)
        self._models: Models = {}
        self._rebuilt: set[int] = set()
        self.advice = {}
        for m in sorted(models):
            if self.piece is None:
                self._test(m, *models[m])
        if self.piece is None and not self._models:
            self.piece = ProvedPiece(region, [self._least[m] for m in range(1, prover.orders + 1)])

    def _test(self, m: int, radius: Fraction, model: ChebyshevModel) -> None:
        """The model's zeros are those of Δ_m beyond the pattern's, so its winding number should be 0."""
        self.work += 1 + _WORK_OF_TERM * model.coefficients.size
        expected = generic_order(m, len(self.region.base.sources))
        low, high = self._radii.lower / radius, self._radii.upper / radius
        outer = Winding(model.on_circle(high))
        if outer.least is not None and outer.count == 0:
            divisor = bessel_f0(ball(self._radii.upper)) * (2 * arb.pi()) ** m
            self._least[m] = outer.least * ball(low) ** expected / divisor
            return
        inner = outer if low == high else Winding(model.on_circle(low))
        if inner.least is not None and inner.count > 0:
            self.piece = FailingPiece(self.region, m, expected + inner.count)
            return
        self._models[m] = radius, model
        self.advice[m] = advice(inner if outer.least is not None else outer, self.region, inner.count > 0)

    def refined(self, m: int = 0) -> list[Box]:
        m = m if m in self.advice else min(self.advice, key=self.clearance)
        _, field, window = self.advice[m]
        if field is None:
            return [self._with_new_model(m)]
        return [self._half(half, field) for half in self.region.halves(field, window)]

    def _half(self, half: Region, name: str) -> Box:
        models = self._models
        if name != "radius":
            span, part = self.region.ranges[name], half.ranges[name]
            low, high = (2 * (end - span.lower) / span.width - 1 for end in (part.lower, part.upper))
            variable = self.region.moving.index(name)
            models = {m: (r, model.restricted(variable, low, high)) for m, (r, model) in models.items()}
        return ChebyshevBox(half, self._prover, self.depth + 1, models, self._least)

    def _with_new_model(self, m: int) -> Box:
        """The error of the model of order m hides the answer. If a new one does too, try a Taylor model."""
        built = None if m in self._rebuilt else _build(self.region, self._prover, [m], _BITS_WHEN_REBUILT)
        if not built:
            return TaylorBox(self.region, self._prover, self.depth, final=True)
        box = ChebyshevBox(self.region, self._prover, self.depth, self._models | built[0], self._least)
        box._rebuilt, box.work = self._rebuilt | {m}, box.work + built[1]
        return box


def _build(
    region: Region, prover: SetProver, orders: Sequence[int], bits: int
) -> tuple[Models, float] | None:
    """New models of these orders, and the work that they took. None if they fail or cost too much."""
    radius = region.radii(prover.radius).upper
    try:
        grid = Interpolation(region, radius, orders, bits)
        work = _WORK_OF_PLAN + grid.evaluations * max(orders) ** 2 * _WORK_OF_POINT
        if work > _MOST_WORK_OF_GRID:
            return None
        return {m: (radius, model) for m, model in grid.models().items()}, work
    except OutOfTimeError:
        raise
    except UndecidedError:
        return None
