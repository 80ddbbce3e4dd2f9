"""Gaussian integers, the passage from intervals to fixed point, and the time limit."""

import math
import time
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, TypeAlias

from mpmath.ctx_iv import MPIntervalContext

Gaussian: TypeAlias = tuple[int, int]
Interval: TypeAlias = Any  # mpmath has no type annotations


class OutOfTime(Exception):
    """The time limit has passed."""


class Clock:
    """A deadline, which every long loop consults."""

    def __init__(self, seconds: float | None) -> None:
        self._deadline = math.inf if seconds is None else time.monotonic() + seconds

    def tick(self) -> None:
        if time.monotonic() >= self._deadline:
            raise OutOfTime


def enclose(iv: MPIntervalContext, value: Fraction) -> Interval:
    return iv.mpf(value.numerator) / value.denominator


def fixed(value: Interval, bits: int) -> int:
    """An integer less than 2 from value·2^bits. The interval must be narrow enough to have one."""
    scaled = value.ctx.ldexp(value, bits)
    low, high = int(scaled.a), int(scaled.b)
    if high - low > 1:
        raise ArithmeticError("an interval is too wide for its fixed-point precision")
    return low


def times(a: Gaussian, b: Gaussian, shift: int = 0) -> Gaussian:
    """a·b / 2^shift, each part rounded down."""
    return (a[0] * b[0] - a[1] * b[1]) >> shift, (a[0] * b[1] + a[1] * b[0]) >> shift


def divide(a: Gaussian, b: Gaussian, shift: int) -> Gaussian:
    """2^shift·a / b, each part rounded down."""
    re, im = times(a, (b[0], -b[1]))
    square = b[0] ** 2 + b[1] ** 2
    return (re << shift) // square, (im << shift) // square


def dot(left: Iterable[Gaussian], right: Iterable[Gaussian], shift: int = 0) -> Gaussian:
    """Σ a·b / 2^shift over the shorter sequence, each part rounded down once."""
    re = im = 0
    for (a, b), (c, d) in zip(left, right, strict=False):
        re += a * c - b * d
        im += a * d + b * c
    return re >> shift, im >> shift


def norm(values: Iterable[Gaussian]) -> int:
    """An upper bound on the sum of the moduli."""
    return sum(abs(re) + abs(im) for re, im in values)


def modulus(value: Gaussian) -> int:
    """An upper bound on the modulus, at most 1 above it."""
    return math.isqrt(value[0] ** 2 + value[1] ** 2) + 1


def shifted(value: int, shift: int) -> int:
    """value·2^shift, rounded down."""
    return value << shift if shift >= 0 else value >> -shift


def root_above(square: Fraction | int, bits: int = 64) -> Fraction:
    """An upper bound on the square root, good to about this many bits. It is 0 for 0."""
    top, bottom = square.as_integer_ratio()
    shift = max(0, bits + (bottom.bit_length() - top.bit_length()) // 2 + 1)
    return Fraction(math.isqrt((top << 2 * shift) // bottom) + 1 if top else 0, 1 << shift)


def log2(value: Fraction) -> float:
    """In double precision, however large or small the value is."""
    return math.log2(value.numerator) - math.log2(value.denominator)
