"""Complex numbers as typed."""

import re
from fractions import Fraction

from verifier.arithmetic.foreign import complex_parts, polar_parts, scalar
from verifier.arithmetic.numbers import Number, exact
from verifier.base.errors import InputError, quote

ComplexNumber = Number | complex | tuple[Number, Number]

# The sign that starts the second term: one that neither opens the text nor belongs to an exponent.
_SECOND_TERM = re.compile(r"(?<=[^eE])(?=[+-])")


def _pair(value: object) -> tuple[object, object] | None:
    """A named pair counts only if its names say that the real part is first."""
    if not isinstance(value, tuple | list) or len(value) != 2:
        return None
    in_order = getattr(value, "_fields", ("x", "y")) in (("x", "y"), ("re", "im"), ("real", "imag"))
    return (value[0], value[1]) if in_order else None


def is_complex(value: object) -> bool:
    """Whether the value is written as a complex number, even one with no imaginary part."""
    if isinstance(value, str):
        return any(unit in value for unit in "ijIJ")
    return (_pair(value) or complex_parts(value) or polar_parts(value)) is not None


def exact_complex(value: object, field: str) -> tuple[Fraction, Fraction]:
    """The real and imaginary parts of a number, a pair, or text such as -0.1+2i, 1/3-j or 2e-3i."""
    value = scalar(value, field)
    if (pair := _pair(value) or complex_parts(value)) is not None:
        return exact(pair[0], field), exact(pair[1], field)
    if not isinstance(value, str):
        return exact(value, field), Fraction(0)
    word = re.sub(
        r"\s*([-+*])\s*", r"\1", value.replace("−", "-").strip().removeprefix("(").removesuffix(")")
    )
    terms = _SECOND_TERM.split(word)
    real = [term for term in terms if not term.endswith(tuple("ijIJ"))]
    imaginary = [term[:-1].rstrip(" *") for term in terms if term not in real]
    if len(real) > 1 or len(imaginary) > 1 or "," in word:
        raise InputError(f"{field}: {quote(value)} is not a complex number. Write one such as -0.1+0.25i.")
    parts = (real, [f"{term}1" if term in ("", "+", "-") else term for term in imaginary])
    re_part, im_part = (exact(part[0], field) if part else Fraction(0) for part in parts)
    return re_part, im_part
