"""Arrays of balls in NumPy doubles, with every rounding bounded.

The bounds rest on IEEE 754 alone. With u = 2⁻⁵³, each of + − × ÷ √ errs by a share of at most u, or by
2⁻¹⁰⁷⁴ if it underflows. So a sum of n products, in any order and with or without fused operations, errs by
at most 2nu times the sum of their moduli, and by 4(n + 1)u times that if they are complex. No other
function of NumPy, such as exp, is trusted. An overflow gives infinity or NaN, which passes no test.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb
from numpy.typing import ArrayLike, NDArray

from verifier.arithmetic.doubles import DOUBLE, roundoff

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

UNIT = 2.0**-53
_TINY = 2.0**-400
_LARGEST_EXPONENT = 128


def up(value: ArrayLike) -> Reals:
    """An upper bound on the exact result of the one operation that gave `value`."""
    return np.asarray(np.nextafter(value, np.inf))


def down(value: ArrayLike) -> Reals:
    """A lower bound on the exact result of the one operation that gave `value`."""
    return np.asarray(np.nextafter(value, -np.inf))


def inflate(value: ArrayLike) -> Reals:
    """An upper bound on a formula in +, × and √ of nonnegative numbers, with under 2²² roundings a term."""
    return np.asarray(np.multiply(value, 1 + 2.0**-30) + _TINY)


def norm(values: NDArray[Any], axis: int = -1) -> Reals:
    """An upper bound on the Euclidean norm."""
    squares = values.real**2 + values.imag**2 if np.iscomplexobj(values) else values * values
    return inflate(np.sqrt(squares.sum(axis)))


def above(value: arb) -> float:
    """A double that is no less than any number in the ball."""
    return float(up(float(value.upper())))


def _modulus(values: NDArray[Any]) -> Reals:
    return inflate(np.sqrt(values.real**2 + values.imag**2)) if np.iscomplexobj(values) else np.abs(values)


@dataclass(frozen=True, eq=False)
class Balls:
    """Real or complex numbers, each within `rad` of `mid`. A plain array in an operation counts as exact."""

    mid: NDArray[Any]
    rad: Reals

    # Makes NumPy leave `array * balls` to this class.
    __array_ufunc__ = None

    @classmethod
    def exact(cls, values: "Balls | ArrayLike") -> "Balls":
        if isinstance(values, Balls):
            return values
        mid = np.asarray(values) * 1.0
        return cls(mid, np.zeros(mid.shape))

    @classmethod
    def typed(cls, values: Reals, kind: str = DOUBLE) -> "Balls":
        """All the numbers that round to these in one type of float."""
        share, floor = roundoff(kind)
        return cls(values, up(np.abs(values) * share + floor))

    @classmethod
    def of(cls, balls: Sequence[arb]) -> "Balls":
        mid = np.array([float(ball) for ball in balls])
        return cls(mid, inflate(np.array([float(ball.rad()) for ball in balls]) + 2 * UNIT * np.abs(mid)))

    @classmethod
    def joined(cls, parts: Sequence["Balls"], axis: int = 0) -> "Balls":
        return cls(np.concatenate([p.mid for p in parts], axis), np.concatenate([p.rad for p in parts], axis))

    @property
    def lower(self) -> Reals:
        return down(self.mid - self.rad)

    @property
    def upper(self) -> Reals:
        return up(self.mid + self.rad)

    @property
    def size(self) -> Reals:
        """An upper bound on the modulus."""
        return up(_modulus(self.mid) + self.rad)

    @property
    def least(self) -> Reals:
        """A lower bound on the modulus."""
        return np.maximum(
            0, down(_modulus(self.mid) * (1 - 2.0**-29) - 2 * _TINY - self.rad * (1 + 2.0**-29))
        )

    @property
    def T(self) -> "Balls":
        return Balls(self.mid.T, self.rad.T)

    def norm(self, axis: int = -1) -> Reals:
        """An upper bound on the Euclidean norm."""
        return norm(self.size, axis)

    def reshape(self, *shape: int) -> "Balls":
        return Balls(self.mid.reshape(shape), self.rad.reshape(shape))

    def __getitem__(self, index: Any) -> "Balls":
        return Balls(self.mid[index], self.rad[index])

    def __neg__(self) -> "Balls":
        return Balls(-self.mid, self.rad)

    def __add__(self, other: "Balls | ArrayLike") -> "Balls":
        other = Balls.exact(other)
        mid = self.mid + other.mid
        return Balls(mid, inflate(self.rad + other.rad + UNIT * _modulus(mid)))

    def __sub__(self, other: "Balls | ArrayLike") -> "Balls":
        return self + -Balls.exact(other)

    def __rsub__(self, other: ArrayLike) -> "Balls":
        return -self + other

    def __mul__(self, other: "Balls | ArrayLike") -> "Balls":
        other = Balls.exact(other)
        mine, theirs = _modulus(self.mid), _modulus(other.mid)
        spread = mine * (other.rad + 8 * UNIT * theirs) + self.rad * (theirs + other.rad)
        return Balls(self.mid * other.mid, inflate(spread))

    __radd__, __rmul__ = __add__, __mul__

    def __matmul__(self, other: "Balls | ArrayLike") -> "Balls":
        other = Balls.exact(other)
        share, theirs = 4 * (self.mid.shape[-1] + 1) * UNIT, _modulus(other.mid)
        spread = _modulus(self.mid) @ (other.rad + share * theirs)
        if self.rad.any():
            spread = spread + self.rad @ (theirs + other.rad)
        return Balls(self.mid @ other.mid, inflate(spread))

    def __rmatmul__(self, other: ArrayLike) -> "Balls":
        return Balls.exact(other) @ self

    def sum(self, axis: int = -1) -> "Balls":
        share = 2 * self.mid.shape[axis] * UNIT
        return Balls(self.mid.sum(axis), inflate((self.rad + share * _modulus(self.mid)).sum(axis)))

    def sums(self, starts: Indices) -> "Balls":
        """The sum of the rows from each of the increasing `starts` to the next."""
        share = 2 * np.diff(starts, append=len(self.mid)).max() * UNIT
        spread = np.add.reduceat(self.rad + share * _modulus(self.mid), starts)
        return Balls(np.add.reduceat(self.mid, starts), inflate(spread))

    def decay(self) -> "Balls":
        """exp(−x), for real balls of radius at most 1 about 0 ≤ x ≤ 128. Others get an infinite radius.

        The series of exp(x/128) has positive terms, so 20 of them and their rounding err by a share of 64u.
        Seven squarings and a division make that less than 2¹⁴u.
        """
        small, total = self.mid / _LARGEST_EXPONENT, np.zeros(self.mid.shape)
        for power in range(20, -1, -1):
            total = total * small + 1 / math.factorial(power)
        for _ in range(7):
            total *= total
        valid = (small >= 0) & (small <= 1) & (self.rad <= 1)
        return Balls(1 / total, np.where(valid, inflate((2**14 * UNIT + 2 * self.rad) / total), np.inf))
