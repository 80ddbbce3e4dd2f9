"""A lower bound on the number of sources, from the rank of Hankel matrices of uncertain moments."""

from typing import NamedTuple

import numpy as np
from flint import acb, acb_poly, arb
from numpy.typing import NDArray

from verifier.arithmetic.products import product
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.inversion.moments.functional import MomentDiscs, solution_bound

MAX_MOMENTS = 64
# Leaving out the first moments helps when they carry most of the error, as in a short record.
_MAX_SHIFT = 3
_ATTEMPTS = 4


class _Window(NamedTuple):
    """Approximate singular vectors of the matrix (M_{shift+a+b}), and each value over its error."""

    shift: int
    left: NDArray[np.complex128]
    right: NDArray[np.complex128]
    promise: list[float]


def least_count(moments: MomentDiscs) -> int:
    """A number k such that no fewer than k sources have these moments.

    For polynomials x_i and y_j, the matrix Σ w λ^shift x_i(λ) y_j(λ) has rank at most the number of
    sources. Floats propose the polynomials, and balls prove the matrix invertible. A small k proves
    nothing about the greatest number of sources.
    """
    windows: list[_Window] = attempt(lambda: _windows(moments), [])
    checkpoint()
    count = 0
    while True:
        able = [window for window in windows if len(window.promise) > count and window.promise[count] > 1]
        able.sort(key=lambda window: -window.promise[count])
        if not any(_invertible(moments, window, count + 1) for window in able[:_ATTEMPTS]):
            return count
        count += 1


def _invertible(moments: MomentDiscs, window: _Window, size: int) -> bool:
    left, right = (
        [acb_poly([acb(complex(entry)) for entry in vector]) for vector in side[:size]]
        for side in (window.left, window.right)
    )
    matrix = [[moments.apply(product(x, y), window.shift) for y in right] for x in left]
    return solution_bound(matrix, [row[i].largest for i, row in enumerate(matrix)]) is not None


def _windows(moments: MomentDiscs) -> list[_Window]:
    discs = moments.discs[:MAX_MOMENTS]
    scale = (sum((disc.largest for disc in discs), arb(0)) + moments.noise).upper()
    if not scale > 0:
        return []
    values = np.array([complex(disc.centre / scale) for disc in discs])
    errors = np.array([float(disc.radius / scale) for disc in discs]) + 1e-17
    noise = float(moments.noise / scale)
    return [
        _window(values[shift:stop], errors[shift:stop], noise, shift)
        for shift in range(_MAX_SHIFT + 1)
        for stop in range(shift + 1, len(discs) + 1)
    ]


def _window(values: NDArray[np.complex128], errors: NDArray[np.float64], noise: float, shift: int) -> _Window:
    checkpoint()
    rows = (len(values) + 1) // 2
    hankel = values[np.add.outer(np.arange(rows), np.arange(len(values) + 1 - rows))]
    u, singular, vh = np.linalg.svd(hankel, full_matrices=False)
    left, right = u.T.conj(), vh.conj()
    products = np.abs([np.convolve(x, y) for x, y in zip(left, right, strict=True)])
    error = products @ errors + noise * np.linalg.norm(products, axis=1) / np.sqrt(2)
    return _Window(shift, left, right, list(singular / error))
