"""A polynomial with integer coefficients and an error bound, and its restriction to a smaller box."""

from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from flint import arb, arb_mat, fmpz, fmpz_mat
from numpy.typing import NDArray

from verifier.arithmetic.balls import ball, precision
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.determinants.models import floor

# NumPy only stores and adds the entries, which are FLINT's integers.
Integers = NDArray[Any]

# The unit of a model is about this many bits below the terms that are negligible.
_GUARD_BITS = 18


class ChebyshevModel:
    """A function f(z, t) of |z| ≤ 1 and real t in [−1, 1]^d, within `error` of a polynomial.

    coefficients[0 or 1, l, j, …] is the real or imaginary part of the coefficient of z^l·T_j(t_1)·…, and
    their moduli sum to at most `size`. All are in units of 2^exponent. No term exceeds its coefficient, so
    the highest degrees are moved into the error as long as they are negligible.
    """

    def __init__(self, coefficients: Integers, error: fmpz, exponent: int) -> None:
        sizes = np.abs(coefficients).sum(axis=0)
        variation = sizes.reshape(len(sizes), -1)[:, 1:].sum()
        negligible = max(error >> 5, min(_small_value(coefficients) >> 16, fmpz(variation) >> 12))
        for axis in range(sizes.ndim):
            before, dropped = (slice(None),) * axis, fmpz(0)
            while sizes.shape[axis] > 1 and dropped + (last := sizes[*before, -1:].sum()) <= negligible:
                sizes, dropped = sizes[*before, :-1], dropped + last
            error += dropped
        self.coefficients = coefficients[:, *map(slice, sizes.shape)]
        self.size, self.error, self.exponent = sizes.sum(), error, exponent
        if (shift := int(negligible.bit_length()) - _GUARD_BITS) > 4:
            self.coefficients, self.exponent = self.coefficients >> shift, exponent + shift
            self.size, self.error = ((value >> shift) + 1 + 2 * sizes.size for value in (self.size, error))

    def restricted(self, variable: int, low: Fraction, high: Fraction) -> "ChebyshevModel":
        """The model in which t_variable runs over [low, high] ⊂ [−1, 1] only."""
        axis, bits = 2 + variable, bits_for(self.size)
        matrix = _restriction(self.coefficients.shape[axis], low, high, bits)
        coefficients = transformed(matrix, self.coefficients, axis, bits)
        return ChebyshevModel(coefficients, self.error + 2 * coefficients.size, self.exponent)

    def on_circle(self, share: Fraction) -> "ChebyshevModel":
        """The model of f(share·z, t), for 0 < share ≤ 1."""
        if share == 1:
            return self
        coefficients = self.coefficients.copy()
        for degree in range(1, coefficients.shape[1]):
            power = share**degree
            coefficients[:, degree] = coefficients[:, degree] * power.numerator // power.denominator
        return ChebyshevModel(coefficients, self.error + coefficients.size, self.exponent)


def _small_value(coefficients: Integers) -> fmpz:
    """A guess at the polynomial's smaller values, from those at t_i = −1, 0 and 1. It proves nothing."""
    values = coefficients[:, :2]
    for axis in range(2, values.ndim):
        if values.shape[axis] > 1:
            a, b, odd = (
                values[*[slice(None)] * axis, k].sum(axis, keepdims=True) for k in np.s_[::4, 2::4, 1::2]
            )
            values = np.concatenate([a + b - odd, a - b, a + b + odd], axis)
    sizes = np.abs(values).sum(axis=(0, 1))
    return fmpz(sizes.min() ** 2 // (sizes.max() + 1))


def bits_for(size: fmpz) -> int:
    """A multiple of 16 such that 2^bits is at least twice `size`."""
    return (int(size.bit_length()) // 16 + 1) * 16


def fixed_point(matrix: arb_mat, bits: int) -> fmpz_mat:
    """Integers within 2 of 2^bits times each entry."""
    scaled = (matrix * arb(2) ** bits).entries()
    if not all(entry.rad() < 1 for entry in scaled):
        raise UndecidedError("a table of Chebyshev polynomials is too rough")
    return fmpz_mat(matrix.nrows(), matrix.ncols(), [floor(entry) for entry in scaled])


def transformed(matrix: fmpz_mat, values: Integers, axis: int, bits: int) -> Integers:
    """The product, along this axis, with the matrix that `fixed_point` rounded.

    If 2^bits is at least twice the sum of the moduli of the values, each entry errs by at most 2: by 1 from
    the matrix, and by 1 from the floor.
    """
    checkpoint()
    front = values.swapaxes(0, axis)
    product = matrix * fmpz_mat(len(front), front.size // len(front), front.ravel().tolist())
    entries: Integers = np.fromiter(product.entries(), "O", front.size)
    return entries.reshape(front.shape).swapaxes(0, axis) >> bits


def chebyshev_points(count: int) -> list[arb]:
    """The zeros of T_count."""
    return [(arb(2 * i + 1) / (2 * count)).cos_pi() for i in range(count)]


def interpolation_matrix(count: int) -> arb_mat:
    """From values at the `chebyshev_points` to coefficients. The moduli in a row sum to at most 2."""
    cosines = [(arb(k) / (2 * count)).cos_pi() / count for k in range(4 * count)]
    return arb_mat(
        [
            [cosines[j * (2 * i + 1) % (4 * count)] * (2 if j else 1) for i in range(count)]
            for j in range(count)
        ]
    )


@lru_cache(4096)
def _restriction(count: int, low: Fraction, high: Fraction, bits: int) -> fmpz_mat:
    """Column k has the coefficients of T_k on [low, high]. Interpolation is exact at this degree."""
    with precision(bits + 2 * count + 64):
        points = [ball((low + high) / 2) + ball((high - low) / 2) * x for x in chebyshev_points(count)]
        values = arb_mat([[point.chebyshev_t(k) for k in range(count)] for point in points])
        return fixed_point(interpolation_matrix(count) * values, bits)
