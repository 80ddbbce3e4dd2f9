"""Fixed polynomials at points that move."""

import math

import numpy as np
from flint import arb

from verifier.sets.taylor.bounds import BallArray, TaylorBounds, balls, inner, moduli

# Terms are computed one by one until a rough bound on all later ones is this share of the values.
_NEGLIGIBLE = 2**-20


def taylor(powers: BallArray, coefficients: BallArray, step: BallArray) -> tuple[BallArray, TaylorBounds]:
    """The values of polynomials, and bounds on them when each point moves by up to `step`.

    A column of `coefficients` is a polynomial, and a row of `powers` is 1, z, z², … at one point. The last
    point has the largest modulus and the largest step.
    """
    values = _term(powers, coefficients, 0)
    sizes, slopes = moduli(values), np.full(values.shape, arb(0))
    remainder, longest = slopes, step[-1, 0]
    if len(coefficients) > 1 and not longest.is_zero():
        slopes = _term(powers, coefficients, 1)
        rough, enough = moduli(coefficients), sizes.sum(axis=0) * _NEGLIGIBLE
        for k in range(2, len(coefficients)):
            later = _later_terms(rough, k, abs(powers[-1, 1]), longest)
            if k > 2 and all(later < enough):
                remainder = remainder + later
                break
            remainder = remainder + moduli(_term(powers, coefficients, k)) * moduli(step) ** k
    return values, TaylorBounds(sizes, moduli(slopes) * step, remainder)


def _shifted(coefficients: BallArray, k: int) -> BallArray:
    """The coefficients of the k-th derivative over k!."""
    return balls(coefficients[k:] * balls([[math.comb(n, k)] for n in range(k, len(coefficients))]))


def _term(powers: BallArray, coefficients: BallArray, k: int) -> BallArray:
    return inner(powers[:, : len(coefficients) - k].T, _shifted(coefficients, k))


def _later_terms(sizes: BallArray, k: int, modulus: arb, step: arb) -> BallArray:
    """A bound on the Taylor terms from number k on: Lagrange's remainder, with coefficients `sizes`."""
    farthest = (modulus + step).abs_upper()
    reach = balls([[farthest**n] for n in range(len(sizes) - k)])
    return balls((_shifted(sizes, k) * reach).sum(axis=0) * step.abs_upper() ** k)
