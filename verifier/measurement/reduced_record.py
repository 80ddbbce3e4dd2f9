"""A record reduced to a few numbers, with all that is known about their errors."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from verifier.arithmetic.arrays import Balls, Complexes, Reals, inflate, norm
from verifier.arithmetic.taylor_models import Polynomials, TaylorModels


@dataclass(frozen=True, eq=False)
class Noise:
    """An error mixing·(random∘g + b) + f, where |b| ≤ `bounded` in each entry, and ‖f‖ ≤ `floor`.

    The part of g in the row space of mixing·diag(random) has a norm of at most 1. That is the one event to
    which a confidence refers. `gain` bounds the spectral norm of `mixing`.
    """

    mixing: Reals
    gain: float
    random: Reals
    bounded: Reals
    floor: float

    @property
    def radius(self) -> float:
        """A bound on the norm of the error."""
        return float(inflate(self.gain * (self.random.max() + norm(self.bounded)) + self.floor))

    def noise_bound(self, duals: Reals) -> Reals:
        """A bound on |c·error| for each row c, however it was chosen."""
        spread, length = (Balls.exact(duals) @ self.mixing).size, norm(duals)
        parts = norm(spread * self.random) + spread @ self.bounded + self.floor * length
        return inflate(np.minimum(parts, self.radius * length))


@dataclass(frozen=True, eq=False)
class ReducedRecord:
    """`data` = Σ q_j·A(p_j) + e, for sources in the closed unit disc with Σ|q_j| ≤ 1, and e as in `noise`.

    The noise is scaled to a radius of about 1. A is `kernel`, if the sensors are where they should be. If
    not, it has the further term mixing·v, and `sway(boxes)` bounds each entry of v on each box.

    A position of 1 is `length` in the user's units, and a strength of 1 is `strength`. The user's frame may
    be turned from this one by `turn` radians.
    """

    data: Reals
    kernel: Polynomials
    noise: Noise
    sway: Callable[[Reals], Reals] | None = None
    length: Fraction = Fraction(1)
    strength: Fraction = Fraction(1)
    turn: float = 0.0

    def noise_bound(self, duals: Reals) -> Reals:
        """A bound on |c·e| for each row c."""
        return self.noise.noise_bound(duals)

    def measured(self, duals: Reals) -> tuple[Reals, Reals]:
        """Bounds on Σ q_j·c·A(p_j) for each row c."""
        values = Balls.exact(duals) @ self.data + Balls(np.zeros(len(duals)), self.noise_bound(duals))
        return values.lower, values.upper

    def combined(self, duals: Reals) -> Balls:
        """The coefficients of c·kernel for each row c."""
        coefficients = self.kernel.coefficients
        flat = duals @ coefficients.reshape(len(self.data), -1)
        return flat.reshape(len(duals), 1, *coefficients.mid.shape[2:])

    def swayed(self, duals: Reals, boxes: Reals) -> Reals:
        """A bound on |c·(A − kernel)|, as [box, row c]."""
        if self.sway is None:
            return np.zeros((len(boxes), len(duals)))
        return inflate(self.sway(boxes) @ (Balls.exact(duals) @ self.noise.mixing).size.T)

    def ranges(self, duals: Reals, boxes: Reals) -> tuple[Reals, Reals]:
        """Bounds on c·A, as [box, row c]."""
        values = Polynomials(self.combined(duals)).ranges(boxes)
        values = Balls(values.mid, inflate(values.rad + self.swayed(duals, boxes)))
        return values.lower, values.upper

    def taylor_models(self, boxes: Reals) -> TaylorModels:
        """Taylor models of A, as [box, …]."""
        terms, remainder = self.kernel.taylor_models(boxes)
        return TaylorModels(terms[:, 0], inflate(remainder[:, 0] + self.sway_norms(boxes)))

    def sway_norms(self, boxes: Reals) -> Reals:
        """A bound on the norm of A − kernel on each box."""
        return (
            np.zeros(len(boxes)) if self.sway is None else inflate(self.noise.gain * norm(self.sway(boxes)))
        )

    def given(self, boxes: Reals, sizes: Reals) -> "ReducedRecord":
        """The model with no sway, for sources that are one in each box, with |q| up to these sizes."""
        if self.sway is None:
            return self
        noise = replace(self.noise, bounded=inflate(self.noise.bounded + sizes @ self.sway(boxes)))
        return replace(self, noise=noise, sway=None)

    def approx(self, points: Complexes) -> Reals:
        """About A at each point, for proposals."""
        return self.kernel.derivatives(points, 1)[:, 0, 0]

    def approx_slopes(self, points: Complexes) -> Reals:
        """About A, ∂A/∂x and ∂A/∂y at each point."""
        return self.kernel.derivatives(points, 3)[:, 0]
