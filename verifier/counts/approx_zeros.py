"""Guesses at where the nearest zero other than s = 0 lies. They guide a search, and prove nothing."""

import cmath
import math
from collections.abc import Mapping

from flint import acb

from verifier.arithmetic.balls import approx_log2
from verifier.base.budget import checkpoint
from verifier.determinants.models import PolynomialModel, approx_coefficients
from verifier.lifting.vanishing import Vanishing

# The eigenvalue solver behind `np.roots` cannot be interrupted, and takes about 0.1 s at this degree.
_MAX_DEGREE = 200


def approx_log2_distance(known: Mapping[int, Vanishing], count: int) -> float:
    """About log2 of the modulus of the nearest zero, for `count` sources.

    It usually belongs to Δ_N. With c_m the leading coefficients, Δ_N/Δ_{N−1} starts at c_N/c_{N−1}, and its
    slope is of the size of that of Δ_{N+1}/Δ_N, which is c_{N+1}/c_N. Whatever the sources, a wide contour is
    costly at a high order m, so the guess is at most 40/m.
    """
    most = math.log2(40 / max(known))
    if not all(m in known for m in (count - 1, count, count + 1)):
        return most
    before, at, after = (approx_log2(abs(known[count + k].coefficient or acb(0))) for k in (-1, 0, 1))
    return min(most, 2 * at - before - after)


def approx_nearest_root(models: Mapping[int, PolynomialModel]) -> tuple[int, complex]:
    """The order and the place of the root of least modulus; infinity if none is near the disk."""
    import numpy as np

    nearest = 0, complex(cmath.inf)
    for m, model in models.items():
        checkpoint()
        terms = np.array(approx_coefficients(model))
        terms = terms[: np.flatnonzero(np.abs(terms) > 2.0**-60)[-1] + 1][: _MAX_DEGREE + 1]
        if 2 * abs(terms[0]) <= np.polyval(np.abs(terms[::-1]), min(1.1, abs(nearest[1]))):
            roots = [(m, complex(root)) for root in np.roots(terms[::-1])]
            nearest = min([nearest, *roots], key=lambda pair: abs(pair[1]))
    return nearest
