"""A change of basis in which the errors nearly fill a ball. It only proposes: any basis gives true bounds."""

import numpy as np

from verifier.arithmetic.rounding import Reals
from verifier.measurement.error_set import ErrorSet

_ROUNDS = 8


def whitening(errors: ErrorSet, further: Reals, samples: Reals) -> tuple[Reals, Reals]:
    """The matrix of that change, and the shares for the error set.

    It takes the least ellipsoid about the errors and the `further` columns to the unit ball. Its rows are
    the principal axes of the `samples` of the kernel, with the longest first.
    """
    gaussian = errors.quantile * errors.mixing.mid * errors.deviations
    covariance, columns = gaussian @ gaussian.T, np.hstack([errors.generators.mid, further])
    sizes = np.append(np.sqrt(np.trace(covariance)), np.linalg.norm(columns, axis=0))
    for _ in range(_ROUNDS):
        shares = np.maximum(sizes / sizes.sum(), 1e-12)
        squares, axes = np.linalg.eigh(covariance / shares[0] + (columns / shares[1:]) @ columns.T)
        transform = axes.T / np.sqrt(np.maximum(squares, 1e-15 * squares[-1]))[:, None]
        spread = np.sqrt(np.abs(np.sum(transform @ covariance * transform)))
        sizes = np.append(spread, np.linalg.norm(transform @ columns, axis=0))
    transform = (
        np.linalg.svd(transform @ samples, full_matrices=len(samples) > samples.shape[1])[0].T @ transform
    )
    if not (np.isfinite(transform).all() and (shares > 0).all()):
        raise ValueError("the errors are not finite")
    return transform, shares[: len(errors.shares)]
