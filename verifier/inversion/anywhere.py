"""What weights prove about any number of sources: their moments, or that none give the data."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import acb, acb_poly, arb

from verifier.arithmetic.arrays import Balls, Reals, above, grown, norm
from verifier.arithmetic.boxes import cover, scattered
from verifier.arithmetic.taylor_models import Polynomials
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.inversion.discs import Atom, Disc, MomentDiscs
from verifier.inversion.proposals import proposed
from verifier.inversion.rank import MAX_MOMENTS
from verifier.inversion.refinement import Places
from verifier.measurement.reduced_record import Model

_SAMPLES = 1000
_HALVINGS = 10
# A moment is at most 1, so one with a larger error than this is of no use.
_USELESS = 0.2
_PENALTIES = 10.0 ** np.arange(-2, 4, 0.5)
_REWEIGHTINGS = 20


@dataclass(frozen=True, kw_only=True)
class FittedMoments(MomentDiscs):
    """The moments Σ q_j·p_jⁿ. That of order n is within `biases[n]` of c·(data − e), for c = `weights[n]`.

    Each of the `discs` covers the noise too. A combination of moments meets the same e only once.
    """

    weights: Balls
    biases: Sequence[arb]
    radius: float

    def apply(self, polynomial: acb_poly, shift: int = 0) -> Disc:
        plain, factors = super().apply(polynomial, shift), polynomial.coeffs()
        real, imaginary = Balls.of([c.real for c in factors]), Balls.of([c.imag for c in factors])
        c = (real + imaginary * 1j) @ self.weights[shift : shift + len(factors)]
        # For real e, |c·e|² ≤ ‖e‖²·(‖c‖² + |c·c|)/2.
        noise = grown(self.radius * np.sqrt((c.norm() ** 2 + (c @ c).size) / 2))
        bias = sum((abs(c) * size for c, size in zip(factors, self.biases[shift:], strict=False)), arb(0))
        centre = sum((c * d.centre for c, d in zip(factors, self.discs[shift:], strict=False)), acb(0))
        joint = Disc.around(centre, bias + float(noise))
        return joint if joint.radius < plain.radius else plain


def moments(model: Model) -> MomentDiscs:
    """Discs for the first moments Σ q_j·p_jⁿ of any sources in the model. A good ring gives many."""
    weights = attempt(lambda: _moment_weights(model).reshape(-1, 2, len(model.data)), None)
    if weights is None or not (len(weights) and np.isfinite(weights).all()):
        return MomentDiscs([])
    weights = weights[: model.kernel.coefficients.mid.shape[2]]
    count, rows = len(weights), weights.reshape(-1, len(model.data))
    fitted = model.combined(rows)
    fitted = fitted.reshape(count, 2, *fitted.mid.shape[2:])
    powers = np.zeros(fitted.mid.shape, dtype=np.complex128)
    powers[np.arange(count), :, np.arange(count), 0] = 1, -1j
    boxes = cover(_HALVINGS)
    sway = norm(model.swayed(rows, boxes).reshape(len(boxes), count, 2)).max(axis=0)
    values = (Balls.exact(rows) @ model.data).reshape(count, 2)
    biases = grown(Polynomials(fitted - powers).largest(boxes) + sway + norm(values.rad))
    radii = grown(biases + norm(model.allowance(rows).reshape(count, 2)))
    return FittedMoments(
        [
            Disc(acb(*value), arb(size))
            for value, size in zip(values.mid.tolist(), radii.tolist(), strict=True)
        ],
        weights=Balls.exact(weights[:, 0] + 1j * weights[:, 1]),
        biases=[arb(size) for size in biases.tolist()],
        radius=model.noise.radius,
    )


def _moment_weights(model: Model) -> Reals:
    """For the real and imaginary part of each useful wⁿ, weights that balance their bias and their noise."""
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


def as_places(atoms: Sequence[Atom]) -> Places:
    """Places that hold the sources of atoms, for moments as `moments` gives them."""
    x = Balls.of([arb(atom.node.centre.real, atom.node.radius) for atom in atoms])
    y = Balls.of([arb(atom.node.centre.imag, atom.node.radius) for atom in atoms])
    places = Places.around(
        x, y, Balls.of([arb(atom.weight.centre.real, atom.weight.radius) for atom in atoms])
    )
    radii = np.array([above(atom.node.radius) for atom in atoms])
    return places._replace(
        centres=x.mid + 1j * y.mid, radii=grown(radii + 2.0**-50 * norm(np.c_[x.mid, y.mid]))
    )


def impossible(model: Model) -> bool:
    """Whether it is proved that no sources at all give the data: for some c, c·data exceeds what the noise
    and the largest |c·A| can make up. False proves nothing.
    """
    weights = proposed(lambda: _separating(model), 1, len(model.data))
    needed = model.measured(weights)[0][0]
    if not needed > 0:
        return False
    lower, upper = model.ranges(weights, cover(_HALVINGS + 2))
    return bool(needed > np.maximum(-lower, upper).max())


def _separating(model: Model) -> Reals:
    """The residual of sources at many points, reweighted until their strengths add up to about 1."""
    values = model.approx(scattered(_SAMPLES))
    strengths, noise = np.full(_SAMPLES, 1 / _SAMPLES), model.noise.radius
    best, most, scale = model.data, -np.inf, 1.0
    for _ in range(_REWEIGHTINGS):
        checkpoint()
        weights = np.linalg.solve(
            scale * (values.T * strengths) @ values + np.eye(len(model.data)), model.data
        )
        weights /= np.linalg.norm(weights)
        sizes = np.abs(values @ weights)
        if (share := weights @ model.data / (noise + sizes.max())) > most:
            best, most = weights, share
        strengths = strengths * sizes / (strengths @ sizes)
        scale = 1 / (noise * (strengths @ sizes))
    return best
