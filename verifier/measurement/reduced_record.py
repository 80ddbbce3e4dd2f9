"""A record reduced to a few numbers, with all that is known about their errors."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from verifier.arithmetic.arrays import Balls, Complexes
from verifier.arithmetic.rounding import Reals, inflate
from verifier.arithmetic.taylor_models import Polynomials
from verifier.measurement.averaged_kernel import Monomial
from verifier.measurement.design import Design
from verifier.measurement.error_set import ErrorSet
from verifier.measurement.shared_constants import SharedConstants


@dataclass(frozen=True, eq=False)
class ReducedRecord:
    """`data` = Σ_j q_j·A(p_j) + e, for sources in the closed unit disc with Σ|q_j| ≤ 1, and e in `errors`.

    A is `kernel` + Σ_m φ_m·`nuisance`[m]. The φ_m come from the rig: they are unknown, but at most 1 in
    modulus, and the same for all sources. They are the `monomials` in the variables of the rig
    for these shared `constants`.

    The errors are scaled to a radius of about 1, and the first components see the most of the sources. A
    position of 1 is `length` in the user's units, and a strength of 1 is `strength`. The user's frame may be
    turned from this one by `turn` radians. Under Gaussian noise, `local` has the design that these components
    come from, and the share of the risk that is left for events at the true sources.
    """

    data: Reals
    kernel: Polynomials
    errors: ErrorSet
    constants: SharedConstants
    nuisance: Polynomials | None = None
    monomials: tuple[Monomial, ...] = ()
    length: Fraction = Fraction(1)
    strength: Fraction = Fraction(1)
    turn: float = 0.0
    local: tuple[Design, Fraction] | None = None

    def noise_bound(self, duals: Reals) -> Reals:
        """A bound on |c·e| for each row c."""
        return self.errors.bound(duals)

    def measured(self, duals: Reals) -> tuple[Reals, Reals]:
        """Bounds on Σ q_j·c·A(p_j) for each row c."""
        values = Balls.exact(duals) @ self.data + Balls(np.zeros(len(duals)), self.noise_bound(duals))
        return values.lower, values.upper

    def nuisance_bound(self, duals: Reals, boxes: Reals) -> Reals:
        """A bound on |c·(A − kernel)|, as [box, row c]."""
        if self.nuisance is None:
            return np.zeros((len(boxes), len(duals)))
        sizes = self.nuisance.combined(duals).ranges(boxes, 3).size
        return inflate(sizes.reshape(len(boxes), -1, len(duals)).sum(axis=1))

    def approx(self, points: Complexes) -> Reals:
        """About the kernel at each point, for proposals."""
        return self.kernel.approx(points)[:, 0, 0]

    def approx_slopes(self, points: Complexes) -> Reals:
        """About the kernel and its derivatives in x and y at each point."""
        return self.kernel.approx(points, 1)[:, 0]

    def approx_nuisance(self, points: Complexes) -> Reals:
        """About each nuisance term at each point, as [point, term, component]."""
        if self.nuisance is None:
            return np.zeros((len(points), 0, len(self.data)))
        return self.nuisance.approx(points)[:, :, 0]
