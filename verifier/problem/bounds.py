"""What the user vouches for."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

from flint import arb

from verifier.arithmetic.balls import ball
from verifier.base.pickling import stored
from verifier.problem.units import Units


@stored
@dataclass(frozen=True)
class Bounds:
    """Bounds on the error of each reading, on every ρ_j, and on Σ|q_j|.

    With `sigma`, each reading has a further Gaussian error, and claims hold with the chance `confidence`.
    `sigma` bounds its standard deviation for all sensors, or for each sensor of the record in turn; "auto"
    says that each sensor has a constant one, which is not known. Errors are in the units of the readings.

    Each sensor may be off by `angle_error` degrees. With `positive` there are no sinks, and no source is
    weaker or closer to another than the last two allow.
    """

    noise: Fraction
    max_rho: Fraction
    max_total_strength: Fraction
    sigma: Fraction | tuple[Fraction, ...] | Literal["auto"] | None = None
    confidence: Fraction | None = None
    angle_error: Fraction = Fraction(0)
    positive: bool = False
    min_strength: Fraction | None = None
    min_separation: Fraction | None = None

    @property
    def total_weight(self) -> arb:
        return ball(self.max_total_strength) / (2 * arb.pi())

    @property
    def gaussian(self) -> bool:
        """Whether the readings have Gaussian errors, so that claims hold only with some chance."""
        return self.sigma is not None

    def deviations(self, sensors: int) -> tuple[Fraction, ...] | None:
        """The stated bound on the standard deviation of each of so many sensors. None if none is stated."""
        if isinstance(self.sigma, Fraction):
            return (self.sigma,) * sensors
        return self.sigma if isinstance(self.sigma, tuple) else None

    def scaled(self, units: Units) -> "Bounds":
        """The errors and `max_rho` for the unit disk."""
        size = units.disk_radius
        sigma = self.sigma
        if isinstance(sigma, tuple):
            sigma = tuple(deviation * size for deviation in sigma)
        elif isinstance(sigma, Fraction):
            sigma *= size
        return replace(self, noise=self.noise * size, max_rho=self.max_rho / size, sigma=sigma)
