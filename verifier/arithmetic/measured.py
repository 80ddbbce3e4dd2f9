"""Measured numbers, which are enclosed in every way that they can be meant."""

import math
import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from typing import Any

from flint import acb, arb

from verifier.arithmetic.balls import ball, precision
from verifier.arithmetic.complex_numbers import exact_complex
from verifier.arithmetic.foreign import complex_parts, ends, is_a, is_binary, scalar, shortest_decimal
from verifier.arithmetic.interval import ComplexInterval, Interval
from verifier.arithmetic.numbers import exact, round_nearest, text
from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote

_DOUBLE_BITS = 53
_FORMULA_BITS = 512
_CONSTANTS: dict[str, Callable[[], acb]] = {
    "Pi": acb.pi,
    "Exp1": lambda: acb(1).exp(),
    "ImaginaryUnit": lambda: acb(0, 1),
}
_OPERATORS = {"Add": operator.add, "Mul": operator.mul, "Pow": operator.pow}
_FUNCTIONS = ("exp", "log", "sin", "cos", "tan", "conjugate")


def measured_complex(value: Any, field: str) -> ComplexInterval:
    """A rectangle that holds every reading of a number, ball, interval or SymPy formula."""
    real, imaginary = _parts(value, field)
    return ComplexInterval(measured(real, field), measured(imaginary, field))


def measured(value: Any, field: str) -> Interval:
    """An interval that holds every reading of a real value: for a float, the binary and the decimal."""
    value = scalar(value, field)
    if isinstance(value, Interval):
        low, high = measured(value.lower, field), measured(value.upper, field)
        if low.lower > high.upper:
            raise InputError(f"{field}: the interval is empty. Give its lower end first.")
        return Interval(low.lower, high.upper)
    readings = list(ends(value, field) or [exact(value, field)])
    if is_binary(value):
        readings.append(_decimal(value, readings[0]))
    return Interval(min(readings), max(readings))


def written_digits(value: Any, field: str) -> int | None:
    """The significant digits of a float or a decimal. None for a type that is never silently rounded."""
    counts = []
    typed = isinstance(value, str) and "/" not in value
    for part in _parts(value, field):
        if typed or is_binary(part) or isinstance(part, Decimal):
            readings = measured(part, field)
            spellings = (text(abs(end)).partition("e")[0] for end in (readings.lower, readings.upper))
            counts.append(min(len(word.replace(".", "").strip("0")) for word in spellings))
    return max(counts, default=None)


def _parts(value: Any, field: str) -> tuple[Any, Any]:
    value = scalar(value, field)
    if isinstance(value, ComplexInterval):
        return value.re, value.im
    if isinstance(value, str):
        return exact_complex(value, field)
    if is_a(value, "sympy", "Expr") and not value.is_Number:
        with precision(_FORMULA_BITS):
            value = _evaluate(value, field)
    return complex_parts(value) or (value, 0)


def _decimal(value: Any, binary: Fraction) -> Fraction:
    """The decimal that a float stands for. One of any precision has at least the bits of a double."""
    if (word := shortest_decimal(value)) is not None:
        return Fraction(word)
    top = abs(binary.numerator)
    bits = max(_DOUBLE_BITS, top.bit_length() - (top & -top).bit_length() + 1)
    decimal = round_nearest(binary, math.floor((bits - 1) * math.log10(2)))
    return decimal if abs(decimal - binary) * 2**bits <= abs(binary) else binary


def _evaluate(formula: Any, field: str) -> acb:
    """A ball that holds the value of a SymPy formula. Both libraries take principal branches."""
    checkpoint()
    if formula.is_Number:
        readings = measured(formula, field)
        return acb(arb.union(ball(readings.lower), ball(readings.upper)))
    name = type(formula).__name__ if type(formula).__module__.startswith("sympy.") else None
    if name in _CONSTANTS:
        return _CONSTANTS[name]()
    if name in _OPERATORS:
        return reduce(_OPERATORS[name], (_evaluate(term, field) for term in formula.args))
    if name in _FUNCTIONS and len(formula.args) == 1:
        value: acb = getattr(_evaluate(formula.args[0], field), name)()
        return value
    raise InputError(f"{field}: {quote(formula)} cannot be enclosed. Give its digits, and bound their error.")
