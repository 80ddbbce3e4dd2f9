"""Bounds on the moments of any number of sources, from dual vectors on a reduced record."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import acb, acb_poly, arb

from verifier.arithmetic.arrays import Balls
from verifier.arithmetic.boxes import cover, scattered
from verifier.arithmetic.discs import Disc
from verifier.arithmetic.rounding import Reals, inflate, norm
from verifier.arithmetic.taylor_models import Polynomials
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.inversion.moments.functional import MomentDiscs
from verifier.inversion.moments.rank import MAX_MOMENTS
from verifier.measurement.reduced_record import ReducedRecord

_SAMPLES = 1000
_HALVINGS = 10
# A moment is at most 1, so one with a larger error than this is of no use.
_USELESS = 0.2
_PENALTIES = 10.0 ** np.arange(-2, 4, 0.5)


@dataclass(frozen=True, kw_only=True)
class FittedMoments(MomentDiscs):
    """The moments Σ q_j·p_jⁿ. That of order n is within `biases[n]` of c·(data − e), for c = `duals[n]`.

    Each of the `discs` covers the noise too. A combination of moments meets the same e only once.
    """

    duals: Balls
    biases: Sequence[arb]
    radius: float

    def apply(self, polynomial: acb_poly, shift: int = 0) -> Disc:
        plain, factors = super().apply(polynomial, shift), polynomial.coeffs()
        real, imaginary = Balls.of([c.real for c in factors]), Balls.of([c.imag for c in factors])
        c = (real + imaginary * 1j) @ self.duals[shift : shift + len(factors)]
        # For real e, |c·e|² ≤ ‖e‖²·(‖c‖² + |c·c|)/2.
        noise = inflate(self.radius * np.sqrt((c.norm() ** 2 + (c @ c).size) / 2))
        bias = sum((abs(c) * size for c, size in zip(factors, self.biases[shift:], strict=False)), arb(0))
        centre = sum((c * d.centre for c, d in zip(factors, self.discs[shift:], strict=False)), acb(0))
        joint = Disc.around(centre, bias + float(noise))
        return joint if joint.radius < plain.radius else plain


def moments(model: ReducedRecord) -> MomentDiscs:
    """Discs for the first moments Σ q_j·p_jⁿ of any sources in the model. A good ring gives many."""
    duals = attempt(lambda: _moment_weights(model).reshape(-1, 2, len(model.data)), None)
    if duals is None or not (len(duals) and np.isfinite(duals).all()):
        return MomentDiscs([])
    duals = duals[: model.kernel.coefficients.shape[2]]
    count, rows = len(duals), duals.reshape(-1, len(model.data))
    fitted = model.kernel.combined(rows)
    coefficients = fitted.coefficients.reshape(count, 2, *fitted.coefficients.shape[2:])
    targets = np.zeros(coefficients.shape, dtype=np.complex128)
    targets[np.arange(count), :, np.arange(count), 0] = 1, -1j
    misses = Balls.exact(coefficients) - targets
    errors = norm(fitted.errors.reshape(count, 2, -1), 1)
    errors[:, 0] += misses.rad.sum(axis=(1, 2, 3))
    boxes = cover(_HALVINGS - 2)
    nuisance = norm(model.nuisance_bound(rows, boxes).reshape(len(boxes), count, 2)).max(axis=0)
    values = (Balls.exact(rows) @ model.data).reshape(count, 2)
    misfit = Polynomials(misses.mid, inflate(errors)).largest(cover(_HALVINGS))
    biases = inflate(misfit + nuisance + norm(values.rad))
    radii = inflate(biases + norm(model.noise_bound(rows).reshape(count, 2)))
    return FittedMoments(
        [
            Disc(acb(*value), arb(size))
            for value, size in zip(values.mid.tolist(), radii.tolist(), strict=True)
        ],
        duals=Balls.exact(duals[:, 0] + 1j * duals[:, 1]),
        biases=[arb(size) for size in biases.tolist()],
        radius=model.errors.radius,
    )


def _moment_weights(model: ReducedRecord) -> Reals:
    """For the real and imaginary part of each useful wⁿ, a dual vector that balances bias and noise."""
    points = scattered(_SAMPLES)
    left, sizes, right = np.linalg.svd(model.approx(points), full_matrices=False)
    filters = sizes / (sizes**2 + _SAMPLES / _PENALTIES[:, None])
    rows = []
    for order in range(MAX_MOMENTS):
        checkpoint()
        fits = filters * (points**order @ left)
        errors = np.abs((fits * sizes) @ left.T - points**order).max(axis=1) + norm(fits) / np.sqrt(2)
        if errors.min() > _USELESS:
            break
        best = fits[errors.argmin()] @ right
        rows.append([best.real, best.imag])
    return np.array(rows)
