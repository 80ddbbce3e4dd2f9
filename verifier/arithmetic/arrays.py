"""Arrays of balls in NumPy doubles. `rounding.py` derives the margins that bound every rounding."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb
from numpy.typing import ArrayLike, NDArray

from verifier.arithmetic.doubles import DOUBLE, roundoff
from verifier.arithmetic.rounding import UNIT, Reals, down, inflate, modulus, norm, product_error, up

Complexes = NDArray[np.complex128]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

_LARGEST_EXPONENT = 128
_SQUARINGS = 7


def powers(values: NDArray[Any], count: int) -> NDArray[Any]:
    """Powers 0, 1, … by repeated multiplication, a row for each value."""
    factors = np.ones((len(values), count), dtype=values.dtype)
    factors[:, 1:] = values[:, None]
    return np.cumprod(factors, axis=1)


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
        return up(modulus(self.mid) + self.rad)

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
        return Balls(mid, inflate(self.rad + other.rad + UNIT * modulus(mid)))

    def __sub__(self, other: "Balls | ArrayLike") -> "Balls":
        return self + -Balls.exact(other)

    def __rsub__(self, other: ArrayLike) -> "Balls":
        return -self + other

    def __mul__(self, other: "Balls | ArrayLike") -> "Balls":
        other = Balls.exact(other)
        mine, theirs = modulus(self.mid), modulus(other.mid)
        spread = mine * (other.rad + 8 * UNIT * theirs) + self.rad * (theirs + other.rad)
        return Balls(self.mid * other.mid, inflate(spread))

    __radd__, __rmul__ = __add__, __mul__

    def __matmul__(self, other: "Balls | ArrayLike") -> "Balls":
        other = Balls.exact(other)
        share, theirs = product_error(self.mid.shape[-1]), modulus(other.mid)
        spread = modulus(self.mid) @ (other.rad + share * theirs)
        if self.rad.any():
            spread = spread + self.rad @ (theirs + other.rad)
        return Balls(self.mid @ other.mid, inflate(spread))

    def __rmatmul__(self, other: ArrayLike) -> "Balls":
        return Balls.exact(other) @ self

    def sum(self, axis: int = -1) -> "Balls":
        share = 2 * self.mid.shape[axis] * UNIT
        return Balls(self.mid.sum(axis), inflate((self.rad + share * modulus(self.mid)).sum(axis)))

    def sums(self, starts: Indices) -> "Balls":
        """The sum of the rows from each of the increasing `starts` to the next."""
        share = 2 * np.diff(starts, append=len(self.mid)).max() * UNIT
        spread = np.add.reduceat(self.rad + share * modulus(self.mid), starts)
        return Balls(np.add.reduceat(self.mid, starts), inflate(spread))

    def powers(self, count: int) -> "Balls":
        """Powers 0 to `count` − 1, a row for each ball."""
        found, factor = Balls.exact(np.ones((len(self.mid), 1), dtype=self.mid.dtype)), self[:, None]
        while (known := found.mid.shape[1]) < count:
            found, factor = Balls.joined([found, found[:, : count - known] * factor], axis=1), factor * factor
        return found

    def spectral_norm(self) -> float:
        """An upper bound on the spectral norm of a real matrix, which is within about 1% of it.

        Its square is the spectral radius of the Gram matrix, and that of a power is at most any row sum.
        """
        power, scales = self @ self.T, []
        for _ in range(_SQUARINGS):
            scales.append(2.0 ** min(1000, math.frexp(power.size.max())[1]))
            power = power * (1 / scales[-1])
            power = power @ power
        bound = inflate(power.size.sum(axis=1).max())
        for scale in reversed(scales):
            bound = inflate(scale * np.sqrt(bound))
        return float(inflate(np.sqrt(bound)))

    def decay(self) -> "Balls":
        """exp(−x), for real balls of radius at most 1 about x ≥ 0. Others get an infinite radius.

        The series of exp(x/128) has positive terms, so 20 of them and their rounding err by a share of 64u.
        Seven squarings and a division make that less than 2¹⁴u. Beyond 128, the ball reaches down to zero.
        """
        small, total = np.minimum(1, self.mid / _LARGEST_EXPONENT), np.zeros(self.mid.shape)
        for power in range(20, -1, -1):
            total = total * small + 1 / math.factorial(power)
        for _ in range(_SQUARINGS):
            total *= total
        share = 2**14 * UNIT + 2 * self.rad + (self.mid > _LARGEST_EXPONENT)
        return Balls(1 / total, np.where((small >= 0) & (self.rad <= 1), inflate(share / total), np.inf))
