"""Every margin for the rounding of doubles, with its derivation.

The bounds rest on IEEE 754 alone. With u = 2⁻⁵³, each of + − × ÷ √ errs by a share of at most u, or by
2⁻¹⁰⁷⁴ if it underflows. So n roundings in a row err by a share of at most 2nu, as long as nu ≤ 1/2. No other
function of NumPy, such as exp, is trusted. An overflow gives infinity or NaN, which passes no test.
"""

from typing import Any

import numpy as np
from flint import arb
from numpy.typing import ArrayLike, NDArray

Reals = NDArray[np.float64]

UNIT = 2.0**-53
# The share by which 16 roundings err. It also bounds the error of 8 operations whose results are at most 2.
FEW_ROUNDINGS = 2 * 16 * UNIT
# The share by which 512 roundings err. In a sum, that is a share of the sum of the moduli of the terms.
MANY_ROUNDINGS = 2 * 512 * UNIT
# The share by which 2²² roundings err, and a bound on what underflow loses, even under a square root.
_COUNTLESS_ROUNDINGS, _UNDERFLOW = 2 * 2**22 * UNIT, 2.0**-400


def up(value: ArrayLike) -> Reals:
    """An upper bound on the exact result of the one operation that gave `value`."""
    return np.asarray(np.nextafter(value, np.inf))


def down(value: ArrayLike) -> Reals:
    """A lower bound on the exact result of the one operation that gave `value`."""
    return np.asarray(np.nextafter(value, -np.inf))


def inflate(value: ArrayLike) -> Reals:
    """An upper bound on a formula in + × ÷ √ of nonnegative numbers, with under 2²² roundings a term."""
    return np.asarray(np.multiply(value, 1 + _COUNTLESS_ROUNDINGS) + _UNDERFLOW)


def product_error(length: int) -> float:
    """The error of a sum of so many real or complex products, as a share of the sum of their moduli.

    It holds for any order of the sum, and with or without fused operations. A complex sum is two real ones
    of twice the length, whose moduli add up to at most as much each: 2n roundings, times √2.
    """
    return 4 * (length + 1) * UNIT


def modulus(values: NDArray[Any]) -> Reals:
    """An upper bound on the modulus of each entry, which is exact for a real one."""
    return inflate(np.sqrt(values.real**2 + values.imag**2)) if np.iscomplexobj(values) else np.abs(values)


def norm(values: NDArray[Any], axis: int = -1) -> Reals:
    """An upper bound on the Euclidean norm."""
    squares = values.real**2 + values.imag**2 if np.iscomplexobj(values) else values * values
    return inflate(np.sqrt(squares.sum(axis)))


def above(value: arb) -> float:
    """A double that is no less than any number in the ball."""
    return float(up(float(value.upper())))
