"""How a record in physical units relates to the unit disk."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from verifier.base.pickling import stored
from verifier.problem.record import Record


@stored
@dataclass(frozen=True)
class Units:
    """A reading at time t is ±∂u/∂ν of the unit disk, over R, at the time A·(t − start)/R².

    R is `disk_radius` and A is `diffusivity`. The sign is minus with `heat_flux`. Strengths are not scaled.
    """

    disk_radius: Fraction = Fraction(1)
    diffusivity: Fraction = Fraction(1)
    start: Fraction = Fraction(0)
    heat_flux: bool = False

    @property
    def rate(self) -> Fraction:
        """The time of the unit disk that passes in one unit of the user's."""
        return self.diffusivity / self.disk_radius**2

    @property
    def gain(self) -> Fraction:
        """∂u/∂ν of the unit disk for a reading of 1."""
        return -self.disk_radius if self.heat_flux else self.disk_radius

    def times(self, flux: Record) -> NDArray[np.float64]:
        """About the times of the unit disk."""
        return np.asarray((flux.times - float(self.start)) * float(self.rate))

    def readings(self, flux: Record) -> NDArray[np.float64]:
        """About ∂u/∂ν of the unit disk."""
        return np.asarray(flux.readings * float(self.gain))


UNIT_DISK = Units()
