"""NumPy arrays of balls, and the arithmetic of bounds on the parts of a Taylor model."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import acb_mat, arb_mat
from numpy.typing import NDArray

from verifier.arithmetic.balls import precision
from verifier.base.budget import checkpoint

# NumPy only loops over the entries. Each is a ball or an integer, never a float.
BallArray = NDArray[Any]

# An upper bound needs few digits.
BOUND_BITS = 53


def balls(entries: Any) -> BallArray:
    return np.array(entries, dtype=object)


def moduli(values: BallArray) -> BallArray:
    """An upper bound on the modulus of each entry."""
    with precision(BOUND_BITS):
        return balls([entry.abs_upper() for entry in values.flat]).reshape(values.shape)


def inner(left: BallArray, right: BallArray, kind: Any = acb_mat) -> BallArray:
    """leftᵀ·right, with no conjugation."""
    checkpoint()
    return balls((kind(left.T.tolist()) * kind(right.tolist())).tolist())


def real_inner(left: BallArray, right: BallArray) -> BallArray:
    return inner(left, right, arb_mat)


@dataclass(frozen=True)
class TaylorBounds:
    """Bounds on the three parts of a function on a set, entry by entry.

    The parts are its value at the centre, its linear term in the parameters, and the remainder.
    """

    value: Any
    linear: Any
    remainder: Any

    def times(
        self, other: "TaylorBounds", product: Callable[[Any, Any], Any] = operator.mul
    ) -> "TaylorBounds":
        """The same bounds for a product, which is bilinear with no negative coefficient."""
        linear = product(self.value, other.linear) + product(self.linear, other.value)
        return TaylorBounds(product(self.value, other.value), linear, self.remainder_times(other, product))

    def remainder_times(self, other: "TaylorBounds", product: Callable[[Any, Any], Any]) -> Any:
        """The last of the bounds of `times`."""
        outer = product(self.value, other.remainder) + product(self.remainder, other.value)
        return outer + product(self.linear + self.remainder, other.linear + other.remainder)
