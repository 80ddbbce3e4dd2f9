"""What the user vouches for, and the units in which the record and the bounds are given."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from flint import arb

from verifier.exact.balls import ball
from verifier.exact.flux import Flux
from verifier.inversion.arrays import Balls, Reals


@dataclass(frozen=True)
class Bounds:
    """Bounds on the error of each reading, on every ρ_j, and on Σ|q_j|.

    With `sigma`, each reading has a further Gaussian error of at most that standard deviation, and claims
    hold with the chance `confidence`. Each sensor may be off by `angle_error` degrees.
    """

    noise: Fraction
    max_rho: Fraction
    max_total_strength: Fraction
    sigma: Fraction | None = None
    confidence: Fraction | None = None
    angle_error: Fraction = Fraction(0)

    @property
    def total_weight(self) -> arb:
        return ball(self.max_total_strength) / (2 * arb.pi())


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

    def scaled(self, bounds: Bounds) -> Bounds:
        """The same bounds for the unit disk."""
        size = self.disk_radius
        sigma = None if bounds.sigma is None else bounds.sigma * size
        return replace(bounds, noise=bounds.noise * size, max_rho=bounds.max_rho / size, sigma=sigma)

    def elapsed(self, times: Reals) -> Balls:
        """The times of the unit disk, for all the numbers that round to these doubles."""
        return (Balls.typed(times) - Balls.of([ball(self.start)])) * Balls.of([ball(self.rate)])

    def times(self, flux: Flux) -> Reals:
        """About the times of the unit disk."""
        return np.asarray((flux.times - float(self.start)) * float(self.rate))

    def readings(self, flux: Flux) -> Reals:
        """About ∂u/∂ν of the unit disk."""
        return np.asarray(flux.readings * float(self.gain))
