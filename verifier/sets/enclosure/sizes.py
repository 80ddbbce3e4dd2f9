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
Balls = NDArray[Any]

# An upper bound needs few digits.
BOUND_BITS = 53


def balls(entries: Any) -> Balls:
    return np.array(entries, dtype=object)


def moduli(values: Balls) -> Balls:
    """An upper bound on the modulus of each entry."""
    with precision(BOUND_BITS):
        return balls([entry.abs_upper() for entry in values.flat]).reshape(values.shape)


def inner(left: Balls, right: Balls, kind: Any = acb_mat) -> Balls:
    """leftᵀ·right, with no conjugation."""
    checkpoint()
    return balls((kind(left.T.tolist()) * kind(right.tolist())).tolist())


def real_inner(left: Balls, right: Balls) -> Balls:
    return inner(left, right, arb_mat)


@dataclass(frozen=True)
class Size:
    """Bounds on the three parts of a function on a set, entry by entry.

    The parts are its value at the centre, its linear term in the parameters, and all the rest.
    """

    value: Any
    linear: Any
    rest: Any

    def times(self, other: "Size", product: Callable[[Any, Any], Any] = operator.mul) -> "Size":
        """The same bounds for a product, which is bilinear with no negative coefficient."""
        linear = product(self.value, other.linear) + product(self.linear, other.value)
        return Size(product(self.value, other.value), linear, self.rest_times(other, product))

    def rest_times(self, other: "Size", product: Callable[[Any, Any], Any]) -> Any:
        """The last of the bounds of `times`."""
        outer = product(self.value, other.rest) + product(self.rest, other.value)
        return outer + product(self.linear + self.rest, other.linear + other.rest)
