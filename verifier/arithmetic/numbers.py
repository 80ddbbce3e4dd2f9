"""Numbers as typed: parsing within the limits, one spelling for each value, and decimal rounding."""

import math
import re
from decimal import Decimal
from fractions import Fraction

from verifier.arithmetic.foreign import ends, is_a, scalar, shortest_decimal
from verifier.base.errors import InputError, quote

Number = int | float | str | Fraction | Decimal

MAX_DIGITS = 1000
MAX_EXPONENT = 1000

_DECIMAL = re.compile(r"[+-]?(?P<digits>[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE](?P<exponent>[+-]?[0-9]+))?")
_RATIO = re.compile(r"(?P<top>[+-]?[0-9]+)\s*/\s*(?P<bottom>[0-9]+)")
_TOO_LONG = f"has more than {MAX_DIGITS:,} digits. Round it."


def exact(value: object, field: str) -> Fraction:
    """The value of a real number of any accepted type. `field` names it in errors.

    Text is read as typed, and a float of Python or NumPy means its shortest decimal. Numbers of mpmath,
    SymPy and python-flint keep every bit. A value that is not one rational number is refused.
    """
    value = scalar(value, field)
    if isinstance(value, str):
        return _parse(str.__str__(value), field)
    if isinstance(value, Decimal):
        return _parse(Decimal.__str__(value), field)
    if (decimal := shortest_decimal(value)) is not None:
        return _parse(decimal, field)
    span = ends(value, field)
    if span is None:
        raise InputError(f"{field}: {quote(value)} {_refusal(value)}")
    if span[0] != span[1]:
        raise InputError(f"{field}: {quote(value)} is an interval, not one number. Give an exact value.")
    if max(abs(span[0].numerator), span[0].denominator).bit_length() > 4 * (MAX_DIGITS + MAX_EXPONENT):
        raise InputError(f"{field}: the number {_TOO_LONG}")
    return _parse(text(span[0]), field)


def _refusal(value: object) -> str:
    if is_a(value, "sympy", "Expr") or is_a(value, "mpmath.ctx_mp_python", "_constant"):
        return "is not a rational number. Round it; only an angle may be a SymPy multiple of pi."
    return "is not a number. Write one such as 0.35 or 1/10."


def _parse(typed: str, field: str) -> Fraction:
    word = typed.strip().replace("−", "-")
    if len(word) > 3 * MAX_DIGITS:
        raise InputError(f"{field}: {quote(typed)} {_TOO_LONG}")
    if ratio := _RATIO.fullmatch(word):
        if max(len(ratio["top"].lstrip("+-")), len(ratio["bottom"])) > MAX_DIGITS:
            raise InputError(f"{field}: {quote(typed)} {_TOO_LONG}")
        if int(ratio["bottom"]) == 0:
            raise InputError(f"{field}: {quote(typed)} divides by zero. Give a finite number.")
        return Fraction(int(ratio["top"]), int(ratio["bottom"]))
    decimal = _DECIMAL.fullmatch(word)
    if decimal is None:
        raise InputError(f"{field}: {quote(typed)} is not a finite number. Write one such as 0.35 or 1/10.")
    digits = decimal["digits"].replace(".", "").lstrip("0")
    if len(digits) > MAX_DIGITS:
        raise InputError(f"{field}: {quote(typed)} {_TOO_LONG}")
    if abs(int(decimal["exponent"] or 0)) > MAX_EXPONENT or (
        digits and abs(Decimal(word).adjusted()) > MAX_EXPONENT
    ):
        raise InputError(f"{field}: {quote(typed)} has an exponent beyond ±{MAX_EXPONENT:,}. Rescale it.")
    return Fraction(word)


def positive(value: object, field: str) -> Fraction:
    """An exact number that must be above zero."""
    number = exact(value, field)
    if number <= 0:
        raise InputError(f"{field}: {brief(number)} is not positive. Give a number above 0.")
    return number


def whole(value: object, field: str, least: int, most: int) -> int:
    """An integer in [least, most]."""
    number = exact(value, field)
    if number.denominator != 1 or not least <= number <= most:
        raise InputError(
            f"{field}: {brief(number)} is not valid. Give a whole number from {least:,} to {most:,}."
        )
    return int(number)


def text(value: Fraction) -> str:
    """The one spelling of a value: a decimal where a short one is exact, otherwise a fraction."""
    twos = (value.denominator & -value.denominator).bit_length() - 1
    odd = value.denominator >> twos
    fives = round(math.log(odd, 5))
    places = max(twos, fives)
    if 5**fives == odd:
        scaled = abs(value.numerator) * 2 ** (places - twos) * 5 ** (places - fives)
        padded = f"{Decimal(scaled):f}"  # str(int) refuses long numbers
        digits = padded.rstrip("0") or "0"
        if len(digits) <= MAX_DIGITS or max(abs(value.numerator), value.denominator) >= 10**MAX_DIGITS:
            sign = "-" if value < 0 else ""
            return sign + _place_point(digits, len(padded) - 1 - places)
    return f"{Decimal(value.numerator):f}/{Decimal(value.denominator):f}".removesuffix("/1")


def _place_point(digits: str, exponent: int) -> str:
    """Spell d.ddd × 10^exponent, without the exponent where that is easier to read."""
    if -4 <= exponent < 0:
        return "0." + "0" * (-exponent - 1) + digits
    point = exponent + 1 if 0 <= exponent < 16 else 1
    body = f"{digits[:point].ljust(point, '0')}.{digits[point:]}".removesuffix(".")
    return body if 0 <= exponent < 16 else f"{body}e{exponent}"


def optional_text(value: Fraction | None) -> str | None:
    """`text`, for a JSON field that may be null."""
    return None if value is None else text(value)


def log10(value: Fraction) -> float:
    """The approximate logarithm of a positive number, even one outside the range of doubles."""
    return math.log10(value.numerator) - math.log10(value.denominator)


def _unit(value: Fraction, digits: int) -> Fraction:
    """The place value of significant digit number `digits`."""
    top, bottom = abs(value.numerator), value.denominator
    if top == 0:
        return Fraction(1)
    guess = math.floor(math.log10(top) - math.log10(bottom))  # of the exponent, and within one of it
    lead = top // (bottom * 10**guess) if guess >= 0 else top * 10**-guess // bottom
    place = guess + (lead >= 10) - (lead == 0) - digits + 1
    return Fraction(10**place) if place >= 0 else Fraction(1, 10**-place)


def round_down(value: Fraction, digits: int) -> Fraction:
    """The largest decimal of so many significant digits that is at most `value`."""
    unit = _unit(value, digits)
    return (value // unit) * unit


def round_up(value: Fraction, digits: int) -> Fraction:
    """The smallest decimal of so many significant digits that is at least `value`."""
    unit = _unit(value, digits)
    return -(-value // unit) * unit


def round_nearest(value: Fraction, digits: int) -> Fraction:
    """The nearest decimal of so many significant digits."""
    unit = _unit(value, digits)
    return round(value / unit) * unit


def brief(value: Fraction, digits: int = 6) -> str:
    """A value for a person: exact if that is short, otherwise rounded and marked so."""
    spelled = text(value)
    return spelled if len(spelled) <= 40 else f"≈{text(round_nearest(value, digits))}"
