"""Complex numbers as typed."""

import numbers
import re
from fractions import Fraction

from verifier.base.errors import InputError, quote
from verifier.exact.numbers import Number, exact

ComplexNumber = Number | complex | tuple[Number, Number]

# The sign that starts the second term: one that neither opens the text nor belongs to an exponent.
_SECOND_TERM = re.compile(r"(?<=[^eE])(?=[+-])")


def exact_complex(value: object, field: str) -> tuple[Fraction, Fraction]:
    """The real and imaginary parts of a number, a pair, or text such as -0.1+2i, 1/3-j or 2e-3i."""
    if isinstance(value, tuple | list) and len(value) == 2:
        return exact(value[0], field), exact(value[1], field)
    if isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real):
        return exact(value.real, field), exact(value.imag, field)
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
