"""The constants of a rig that all sources and sensors share, as intervals that a proof may narrow."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from itertools import count, product
from typing import NamedTuple

from verifier.arithmetic.arrays import Balls
from verifier.arithmetic.balls import ball
from verifier.arithmetic.expansions import Expansion
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.rounding import above
from verifier.problem.rig import Rig

NAMES = ("rate", "loss", "start", "stop")
# The widths of the finest cells: as a share of the rate, and in the time of the unit disk.
_RATE_WIDTH, _TIME_WIDTH = Fraction(1, 30), Fraction(1, 300)
_MOST_CELLS = 8
# The finest grid has this share of the risk. Each coarser one has half of what is left.
_FINEST = Fraction(8, 10)


class SharedConstants(NamedTuple):
    """A reading at the user's time t is taken at the time `rate`·(t − `start`) of the unit disk, whose heat
    loss is `loss`. Without a `stop`, that field is an unused point.
    """

    rate: Interval
    loss: Interval
    start: Interval
    stop: Interval
    stops: bool

    @classmethod
    def of(cls, rig: Rig) -> "SharedConstants":
        low, high = (end / rig.disk_radius**2 for end in (rig.diffusivity.lower, rig.diffusivity.upper))
        loss = Interval(rig.heat_loss.lower / high, rig.heat_loss.upper / low)
        stop = rig.stop or Interval(Fraction(0), Fraction(0))
        return cls(Interval(low, high), loss, rig.start, stop, rig.stop is not None)

    @property
    def switches(self) -> tuple[str, ...]:
        return ("start", "stop") if self.stops else ("start",)

    @property
    def uncertain(self) -> list[str]:
        """The constants that have a tolerance. The i-th is variable i + 1 of an Expansion."""
        return [name for name in NAMES if self.interval(name).width]

    def interval(self, name: str) -> Interval:
        values: Interval = getattr(self, name)
        return values

    def radius(self, name: str) -> float:
        """The constant is its midpoint plus this radius times its variable, which lies in [−1, 1]."""
        return above(ball(self.interval(name).width / 2))

    def expansion(self, name: str) -> Expansion:
        """One constant, with two axes of length 1. Variable 0 is left free, for the time of a reading."""
        centre, uncertain = Balls.of([ball(self.interval(name).midpoint)])[None], self.uncertain
        slopes = {1 + uncertain.index(name): self.radius(name)} if name in uncertain else {}
        return Expansion.affine(centre, dict(slopes), 1 + len(uncertain))

    def within(self, name: str, values: Interval) -> "SharedConstants":
        """With one constant cut to these values. Its interval is reversed if none of them is left."""
        old = self.interval(name)
        new = Interval(max(old.lower, values.lower), min(old.upper, values.upper))
        return self._replace(**{name: new})  # type: ignore[arg-type]

    @property
    def is_empty(self) -> bool:
        return any(self.interval(name).width < 0 for name in NAMES)

    @staticmethod
    def union(parts: Sequence["SharedConstants"]) -> "SharedConstants":
        ends = [[(part.interval(name).lower, part.interval(name).upper) for part in parts] for name in NAMES]
        rate, loss, start, stop = (Interval(min(map(min, pairs)), max(map(max, pairs))) for pairs in ends)
        return SharedConstants(rate, loss, start, stop, parts[0].stops)

    def cells(self, known: "SharedConstants") -> tuple[list["SharedConstants"], Fraction]:
        """A few cells that cover `known`, from the finest of fixed grids on these tolerances that allows
        that.

        It also gives that grid's share of the risk. Each grid has cells twice as wide as the last.
        """
        widths = {"rate": _RATE_WIDTH * self.rate.lower, "loss": (4 + self.loss.lower) / 8}
        for level in count():
            steps, places = [], []
            for name in self.uncertain:
                stated, values = self.interval(name), known.interval(name)
                parts = math.ceil(
                    stated.width / (2**level * widths.get(name, _TIME_WIDTH / self.rate.midpoint))
                )
                steps.append(stated.width / parts)
                first, last = (
                    min(parts - 1, (end - stated.lower) // steps[-1]) for end in (values.lower, values.upper)
                )
                places.append(range(first, last + 1))
            if math.prod(part.stop - part.start for part in places) <= _MOST_CELLS:
                break
        cells = []
        for indices in product(*places):
            cells.append(self)
            for name, step, index in zip(self.uncertain, steps, indices, strict=True):
                start = self.interval(name).lower + index * step
                cells[-1] = cells[-1].within(name, Interval(start, start + step))
        return cells, (1 - _FINEST) / 2**level if level else _FINEST

    def meet(self, other: "SharedConstants") -> "SharedConstants":
        return reduce(lambda common, name: common.within(name, other.interval(name)), NAMES, self)
