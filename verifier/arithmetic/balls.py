"""The one place where FLINT's global precision is set, and conversions between balls and fractions."""

import math
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from flint import acb, arb, ctx, fmpq

from verifier.arithmetic.interval import ComplexInterval, Interval
from verifier.base.budget import time_limit
from verifier.base.errors import UndecidedError

# Exact fractions beyond 10^±100,000 take too long to build and to print.
_MAX_EXPONENT = 100_000
_MAX_BINARY_EXPONENT = 4 * _MAX_EXPONENT

_lock = threading.RLock()


def _renew_lock() -> None:
    """A forked child must not inherit a lock held by a thread that it does not have."""
    global _lock
    _lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew_lock)


@contextmanager
def precision(bits: int) -> Iterator[None]:
    """Set FLINT's precision, which all threads share, and restore the caller's after."""
    with _lock:
        saved = ctx.prec
        try:
            ctx.prec = bits
            yield
        finally:
            ctx.prec = saved


@contextmanager
def job(timeout: float | None) -> Iterator[None]:
    """The scope of one job: 64 bits unless it asks for more, and a clock that starts once it has FLINT."""
    with precision(64), time_limit(timeout):
        yield


def rational(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def ball(value: Fraction | int) -> arb:
    """A ball that contains the exact value, at the current precision."""
    return arb(rational(value))


def disc(radius: arb) -> acb:
    """A complex ball that contains every z with |z| ≤ radius."""
    side = arb(0, radius.abs_upper())
    return acb(side, side)


def _dyadic(point: arb) -> Fraction:
    if not point.is_finite():
        raise UndecidedError("a bound is not finite at this precision")
    mantissa, exponent = (int(part) for part in point.man_exp())
    if abs(exponent + mantissa.bit_length()) > _MAX_BINARY_EXPONENT:
        raise _too_extreme()
    return Fraction(mantissa << exponent) if exponent >= 0 else Fraction(mantissa, 1 << -exponent)


def _too_extreme() -> UndecidedError:
    return UndecidedError(f"a value beyond 10^±{_MAX_EXPONENT:,} is too long to write exactly")


def lower(value: arb) -> Fraction:
    """The lower end of a ball, exactly. Raises UndecidedError if the ball is not finite."""
    return _dyadic(value.mid()) - _dyadic(value.rad())


def upper(value: arb) -> Fraction:
    """The upper end of a ball, exactly. Raises UndecidedError if the ball is not finite."""
    return _dyadic(value.mid()) + _dyadic(value.rad())


def enclose(value: arb, digits: int) -> Interval:
    """An interval with decimal ends that contains the ball. Raises UndecidedError if it is too long."""
    exponent = approx_log2(value.abs_upper()) * math.log10(2)
    if not 1000 < abs(exponent) < math.inf:
        return Interval(lower(value), upper(value)).rounded(digits)
    if abs(exponent) > _MAX_EXPONENT:
        raise _too_extreme()
    # Rounding long fractions is slow, so the power of ten is taken out first.
    with precision(4 * digits + 64):
        near_one = enclose(value / arb(10) ** round(exponent), digits)
    scale = Fraction(10) ** round(exponent)
    return Interval(near_one.lower * scale, near_one.upper * scale)


def enclose_complex(value: acb, digits: int) -> ComplexInterval:
    """A rectangle with decimal corners that contains the ball."""
    return ComplexInterval(enclose(value.real, digits), enclose(value.imag, digits))


def approx_log2(value: arb) -> float:
    """About log2 of the size of a ball's midpoint, for choosing parameters. It proves nothing."""
    if not value.is_finite():
        return math.inf
    mantissa, exponent = value.mid().man_exp()
    return math.log2(abs(int(mantissa))) + int(exponent) if mantissa else -math.inf
