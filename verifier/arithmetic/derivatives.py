"""Derivatives of Re Σ b[n, m]·wⁿ·uᵐ, where w = x + iy and u = 2|w|² − 1. They have the same form."""

from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Balls, Indices
from verifier.base.budget import checkpoint


class Terms(NamedTuple):
    """The exponents of each term."""

    n: Indices
    m: Indices


def derivatives(coefficients: Balls, degree: int) -> tuple[Terms, list[Balls]]:
    """The terms that may occur, and their coefficients in 1, ∂x, ∂y, ∂x², ∂x∂y, … up to this degree.

    The last two axes of `coefficients` are n and m. In the results, one axis over the terms replaces them.
    """
    room = ((0, 0), (0, 0), (0, degree + 1), (0, 1))
    mid, rad = np.pad(coefficients.mid.astype(np.complex128), room), np.pad(coefficients.rad, room)
    used = np.asarray(mid.any(axis=(0, 1)) | rad.any(axis=(0, 1)))
    used[0, 0] = True
    for _ in range(degree):
        before = used.copy()
        used[1:, :-1] |= before[:-1, 1:]
        used[:-1] |= before[1:]
        used[:-1, :-1] |= before[1:, 1:]
    terms = Terms(*np.nonzero(used))
    places = np.full((used.shape[0] + 1, used.shape[1]), -1)
    places[terms] = np.arange(len(terms.n))
    level = [Balls(mid[:, :, used], rad[:, :, used])]
    parts = list(level)
    for _ in range(degree):
        gradients = [_gradient(part, terms, places) for part in level]
        level = [*(across for across, _ in gradients), gradients[-1][1]]
        parts += level
    return terms, parts


def _gradient(b: Balls, terms: Terms, places: Indices) -> tuple[Balls, Balls]:
    """∂/∂x = ∂ + ∂̄ and ∂/∂y = i(∂ − ∂̄). `places[n, m]` is the index of a term, or −1 if it is zero.

    ∂̄(wⁿuᵐ) = 2m·wⁿ⁺¹uᵐ⁻¹, and ∂(wⁿuᵐ) = wⁿ⁻¹((n + m)uᵐ + m·uᵐ⁻¹) for n > 0. For n = 0 only the real part
    of the coefficient counts, and ∂ gives the conjugate of ∂̄.
    """
    checkpoint()
    n, m = terms
    b = Balls(np.where(n, b.mid, b.mid.real), b.rad)

    def moved(source: Indices, factors: Indices) -> Balls:
        return b[:, :, source] * np.where(source < 0, 0, factors)

    raised = moved(places[n - 1, m + 1], np.where(n == 1, 4, 2) * (m + 1))
    lowered = moved(places[n + 1, m], n + 1 + m) + moved(places[n + 1, m + 1], m + 1)
    turned = lowered - raised
    return lowered + raised, Balls(1j * turned.mid, turned.rad)
