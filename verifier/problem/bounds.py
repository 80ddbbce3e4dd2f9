"""What the user vouches for."""

from dataclasses import dataclass, replace
from fractions import Fraction

from flint import arb

from verifier.arithmetic.balls import ball
from verifier.problem.units import Units


@dataclass(frozen=True)
class Bounds:
    """Bounds on the error of each reading, on every ρ_j, and on Σ|q_j|.

    With `sigma`, each reading has a further Gaussian error of at most that standard deviation, and claims
    hold with the chance `confidence`. Each sensor may be off by `angle_error` degrees. With
    `positive` there are no sinks, and no source is weaker or closer to another than the last two allow.
    """

    noise: Fraction
    max_rho: Fraction
    max_total_strength: Fraction
    sigma: Fraction | None = None
    confidence: Fraction | None = None
    angle_error: Fraction = Fraction(0)
    positive: bool = False
    min_strength: Fraction | None = None
    min_separation: Fraction | None = None

    @property
    def total_weight(self) -> arb:
        return ball(self.max_total_strength) / (2 * arb.pi())

    def scaled(self, units: Units) -> "Bounds":
        """The errors and `max_rho` for the unit disk."""
        size = units.disk_radius
        sigma = None if self.sigma is None else self.sigma * size
        return replace(self, noise=self.noise * size, max_rho=self.max_rho / size, sigma=sigma)
