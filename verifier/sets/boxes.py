"""One box of the ranges, with the model that decides it or says where to cut it.

A box without tolerances has Chebyshev models, which its halves inherit at little cost. Any other box, and one
whose Chebyshev models would cost too much, has a Taylor model of its own.
"""

from abc import ABC, abstractmethod
from fractions import Fraction

from flint import arb

from verifier.arithmetic.balls import ball
from verifier.base.errors import OutOfTimeError, UndecidedError
from verifier.determinants.moments import bessel_f0
from verifier.lifting.vanishing import generic_order
from verifier.sets.chebyshev.interpolation import Interpolation
from verifier.sets.chebyshev.model import ChebyshevModel
from verifier.sets.chebyshev.winding import Winding
from verifier.sets.proposals.cuts import clearance, decidable_slice, influences
from verifier.sets.prover import FailingPiece, ProvedPiece, SetProver
from verifier.sets.region import Region
from verifier.sets.taylor.cover import MOST_ORDERS

# Spectral radii above which a box is cut. Cutting does not shrink a tolerance, so that gets the higher one.
_LIMIT, LIMIT_WITH_TOLERANCE = 0.75, 0.98
# Work is counted in tests of one small Chebyshev model. The last two of these are multiplied by m².
_WORK_OF_TERM, _WORK_OF_POINT, _WORK_OF_TAYLOR_MODEL = 1 / 300, 1 / 70, 8
_MOST_WORK_OF_GRID = 130_000


class Box(ABC):
    """`piece` is what is proved of the whole box, or None. The other attributes only steer the bisection.

    `orders` are those that are not decided, where 0 stands for any. A box with a smaller `clearance` is
    likelier to hold a failure. `work` is what this box cost, and `depth` counts the cuts that led to it.
    """

    region: Region
    depth: int
    piece: ProvedPiece | FailingPiece | None = None
    orders: tuple[int, ...] = (0,)
    clearance = 0.0
    work = 0.0

    @abstractmethod
    def refined(self) -> list["Box"]:
        """Boxes that cover this one: its halves, or itself with a better model."""


class TaylorBox(Box):
    """`final` means that Chebyshev models have been tried on it, or on a box around it, in vain."""

    def __init__(self, region: Region, prover: SetProver, depth: int = 0, final: bool = False) -> None:
        self.region, self._prover, self.depth = region, prover, depth
        # One source needs no more: its Taylor model leaves out the node, and with it all that varies fast.
        self._final = final or region.has_tolerance or len(region.base.sources) == 1
        before = prover.contour.models
        limit = LIMIT_WITH_TOLERANCE if region.has_tolerance or not region.free else _LIMIT
        self.piece = prover.proved(region, limit) or (prover.failing(region) if region.ranges else None)
        self.work = _WORK_OF_TAYLOR_MODEL * prover.orders**2 * max(1, prover.contour.models - before)

    def refined(self) -> list[Box]:
        region, prover = self.region, self._prover
        if not region.free:
            return []
        if not self._final and prover.orders <= MOST_ORDERS:
            try:
                if box := _modelled(region, prover, self.depth, list(range(1, prover.orders + 1)), {}):
                    return [box]
            except OutOfTimeError:
                raise
            except UndecidedError:
                self._final = True
        halves = region.halves(region.free[self.depth % len(region.free)])
        return [TaylorBox(half, prover, self.depth + 1, self._final) for half in halves]


class ChebyshevBox(Box):
    """`models` are those of the orders still open, on contours up to `radius`.

    `least` has a lower bound on |Δ_m| for each other order, which is proved to have the count of the pattern.
    """

    def __init__(
        self,
        region: Region,
        prover: SetProver,
        depth: int,
        radius: Fraction,
        models: dict[int, ChebyshevModel],
        least: dict[int, arb],
    ) -> None:
        self.region, self._prover, self.depth, self._radius = region, prover, depth, radius
        self._radii, self._least, self.fresh = region.radii(prover.radius), dict(least), False
        self._models: dict[int, ChebyshevModel] = {}
        self._worst: Winding | None = None
        for m, model in models.items():
            if self.piece is None:
                self._test(m, model)
        self.orders = tuple(self._models)
        if self.piece is None and not self.orders:
            self.piece = ProvedPiece(region, [self._least[m] for m in range(1, prover.orders + 1)])

    def _test(self, m: int, model: ChebyshevModel) -> None:
        """The model's zeros are those of Δ_m beyond the pattern's, so its winding number should be 0."""
        self.work += 1 + _WORK_OF_TERM * model.coefficients.size
        expected = generic_order(m, len(self.region.base.sources))
        low, high = self._radii.lower / self._radius, self._radii.upper / self._radius
        outer = Winding(model.on_circle(high))
        if outer.least is not None and outer.count == 0:
            divisor = bessel_f0(ball(self._radii.upper)) * (2 * arb.pi()) ** m
            self._least[m] = outer.least * ball(low) ** expected / divisor
            return
        inner = outer if low == high else Winding(model.on_circle(low))
        if inner.least is not None and inner.count > 0:
            self.piece = FailingPiece(self.region, m, expected + inner.count)
            return
        self._models[m] = model
        test = inner if outer.least is not None else outer
        signed = -clearance(test) if inner.count else clearance(test)
        if self._worst is None or signed < self.clearance:
            self._worst, self.clearance = test, signed

    def refined(self) -> list[Box]:
        test, region, names = self._worst, self.region, self.region.moving
        if test is None:
            return [self]
        causes = dict(zip(names, influences(test), strict=False))
        if "radius" in region.free:
            causes["radius"] = test.slope * float(self._radii.width / self._radii.upper) / 2
        if test.variation + causes.get("radius", 0) < 2 * test.floor:
            return [self._remodelled()]
        name = max(causes, key=lambda name: causes[name])
        if name != "radius" and (cut := decidable_slice(test)):
            name = names[cut.variable]
            return [self._half(half, name) for half in region.halves(name, (cut.low, cut.high))]
        return [self._half(half, name) for half in region.halves(name)]

    def _half(self, half: Region, name: str) -> Box:
        models = self._models
        if name != "radius":
            span, part = self.region.ranges[name], half.ranges[name]
            low, high = (2 * (end - span.lower) / span.width - 1 for end in (part.lower, part.upper))
            variable = self.region.moving.index(name)
            models = {m: model.restricted(variable, low, high) for m, model in models.items()}
        return ChebyshevBox(half, self._prover, self.depth + 1, self._radius, models, self._least)

    def _remodelled(self) -> Box:
        """The box with new models, as the error of the inherited ones hides the answer."""
        try:
            box = (
                None
                if self.fresh
                else _modelled(self.region, self._prover, self.depth, list(self.orders), self._least)
            )
        except OutOfTimeError:
            raise
        except UndecidedError:
            box = None
        return box or TaylorBox(self.region, self._prover, self.depth, final=True)


def _modelled(
    region: Region, prover: SetProver, depth: int, orders: list[int], least: dict[int, arb]
) -> Box | None:
    """The box with new Chebyshev models of these orders; None if they would cost too much."""
    radius = region.radii(prover.radius).upper
    grid = Interpolation(region, radius, orders)
    if (work := grid.evaluations * max(orders) ** 2 * _WORK_OF_POINT) > _MOST_WORK_OF_GRID:
        return None
    box = ChebyshevBox(region, prover, depth, radius, grid.models(), least)
    box.fresh, box.work = True, box.work + work
    return box
