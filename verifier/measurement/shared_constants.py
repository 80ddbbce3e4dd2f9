"""The constants of a rig that all sources and sensors share, as intervals that a proof may narrow."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from verifier.arithmetic.arrays import Balls
from verifier.arithmetic.balls import ball
from verifier.arithmetic.expansions import Expansion
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.rounding import above
from verifier.measurement.events import grid_share
from verifier.problem.rig import Rig

# The spacing of the finest grid: as a share of the rate, and in the time of the unit disk.
_RATE_SPACING, _TIME_SPACING = Fraction(1, 50), Fraction(1, 250)
# Each grid is so many times coarser than the finest, and has this share of the risk. One share is left over.
_GRIDS = {1: Fraction(85, 100), 4: Fraction(5, 100), 16: Fraction(5, 100)}
NO_GRID = 1 - sum(_GRIDS.values())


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
        return [name for name in self._fields[:4] if self.interval(name).width]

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

    def cells(self, known: "SharedConstants") -> Iterator[tuple["SharedConstants", int, Fraction]]:
        """Cells of fixed grids on these tolerances that contain `known`, from the finest grid on.

        Each comes with the coarseness of its grid, and with its share of a risk as in `grid_share`.
        """
        time = _TIME_SPACING / self.rate.midpoint
        spacings = {"rate": _RATE_SPACING * self.rate.lower, "loss": (4 + self.loss.lower) / 16}
        for coarseness, share in _GRIDS.items():
            cell = self
            for name in self.uncertain:
                stated, values = self.interval(name), known.interval(name)
                if stated.width > 2 * (spacing := coarseness * spacings.get(name, time)):
                    ends = ((end - stated.midpoint) / spacing for end in (values.lower, values.upper))
                    point, part = grid_share(Interval(*ends))
                    ends = (stated.midpoint + (point + side) * spacing for side in (-1, 1))
                    cell, share = cell.within(name, Interval(*ends)), share * part
            if share:
                yield cell, coarseness, share
