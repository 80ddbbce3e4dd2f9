"""The constants of an experiment, each with the interval in which the user vouches that it lies."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from verifier.arithmetic.interval import Interval
from verifier.base.pickling import stored
from verifier.problem.units import Units

Rim = Literal["cold", "insulated"]

_ZERO, _ONE = Interval(Fraction(0), Fraction(0)), Interval(Fraction(1), Fraction(1))


@stored
@dataclass(frozen=True)
class Rig:
    """The plate, its heaters' timing and its sensors, in the user's units. An exact constant is an interval
    of no width.

    The sources are on from `start` until `stop`, or for ever. The heat equation has the term −`heat_loss`·u.
    At a cold `rim` the sensors read ∂u/∂ν, or with `heat_flux` its negative. At an insulated one they read
    the rise in temperature, u/`conductivity`. A reading is a gain times that value, plus an offset, plus
    noise. Each sensor has its own constant gain in `gain`, and its own constant offset in `offset`.
    """

    disk_radius: Fraction = Fraction(1)
    diffusivity: Interval = _ONE
    start: Interval = _ZERO
    stop: Interval | None = None
    heat_loss: Interval = _ZERO
    gain: Interval = _ONE
    offset: Interval = _ZERO
    rim: Rim = "cold"
    conductivity: Fraction = Fraction(1)
    heat_flux: bool = False

    @classmethod
    def of(cls, units: Units) -> "Rig":
        """The ideal rig with these units."""
        diffusivity, start = (Interval(value, value) for value in (units.diffusivity, units.start))
        return cls(units.disk_radius, diffusivity, start, heat_flux=units.heat_flux)

    @property
    def units(self) -> Units:
        """The units at the middle of the tolerances."""
        return Units(self.disk_radius, self.diffusivity.midpoint, self.start.midpoint, self.heat_flux)

    @property
    def reading_scale(self) -> Fraction:
        """The reading, at a gain of 1, for an outward heat flux or a temperature of 1 on the unit disk."""
        if self.rim == "insulated":
            return 1 / self.conductivity
        return (1 if self.heat_flux else -1) / self.disk_radius

    @property
    def papers_model(self) -> bool:
        """Whether the rim is cold, the faces lose no heat and the sources stay on, as in the paper."""
        return self.rim == "cold" and self.heat_loss == _ZERO and self.stop is None

    @property
    def ideal(self) -> bool:
        """Whether this is the paper's model with exact constants, a gain of 1 and no offset."""
        exact = not (self.diffusivity.width or self.start.width)
        return self.papers_model and exact and (self.gain, self.offset) == (_ONE, _ZERO)


IDEAL = Rig()
