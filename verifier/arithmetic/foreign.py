"""The values of numbers from NumPy, mpmath, SymPy and python-flint, read from their bits.

No library is imported here, since a number of its type exists only once the caller has imported it. No
number's own `str` is used: that depends on print options, on the caller's precision, and on subclasses.
"""

import numbers
import sys
from fractions import Fraction
from typing import Any

from verifier.base.errors import InputError, quote

# Exact fractions beyond this many bits take too long to build.
_MAX_BITS = 400_000


def is_a(value: object, module: str, *names: str) -> bool:
    """Whether the value has one of these types of a module."""
    library = sys.modules.get(module)
    return library is not None and isinstance(value, tuple(getattr(library, name, ()) for name in names))


def scalar(value: Any, field: str) -> Any:
    """The value itself, or the one inside an array of no dimensions. Refuses a masked one."""
    if not is_a(value, "numpy", "ndarray") or value.ndim:
        return value
    if is_a(value, "numpy.ma", "MaskedArray") and sys.modules["numpy.ma"].is_masked(value):
        raise InputError(f"{field}: the value is masked. Give a number.")
    return value[()]


def shortest_decimal(value: Any) -> str | None:
    """The shortest decimal that gives a float of Python or NumPy in its own type. None for other types."""
    if isinstance(value, float):
        return float.__repr__(value)
    if is_a(value, "numpy", "floating"):
        return str(sys.modules["numpy"].format_float_scientific(value, unique=True))
    return None


def is_binary(value: Any) -> bool:
    """Whether the value is a floating-point number of any library, and so may have been rounded."""
    return is_a(value, "sympy", "Float") or _is_mpf(value) or shortest_decimal(value) is not None


def ends(value: Any, field: str) -> tuple[Fraction, Fraction] | None:
    """The exact ends of a real ball or interval; of a rational or binary number, its value twice.

    None for any other type. Raises InputError if the value is not finite, or is too long to write.
    """
    if is_a(value, "flint", "arb"):
        if not value.is_finite():
            raise InputError(f"{field}: the ball is not finite. Compute it at a higher precision.")
        middle, radius = (_dyadic(part.man_exp(), field) for part in (value.mid(), value.rad()))
        return middle - radius, middle + radius
    if is_a(value, "mpmath.ctx_iv", "ivmpf"):
        low, high = (_from_mpf(end, field) for end in value._mpi_)
        return low, high
    point = _point(value, field)
    return None if point is None else (point, point)


def _point(value: Any, field: str) -> Fraction | None:
    if isinstance(value, bool) or is_a(value, "numpy", "timedelta64"):
        return None
    if isinstance(value, int):
        return Fraction(int.__int__(value))
    if isinstance(value, numbers.Rational) or is_a(value, "flint", "fmpz", "fmpq"):
        return Fraction(int(value.numerator), int(value.denominator))
    if is_a(value, "sympy", "Float") or _is_mpf(value):
        return _from_mpf(value._mpf_, field)
    if shortest_decimal(value) is None:
        return None
    try:
        return Fraction(*(float if isinstance(value, float) else type(value)).as_integer_ratio(value))
    except (OverflowError, ValueError):
        raise InputError(f"{field}: {quote(value)} is not a finite number. Give one that is.") from None


def _is_mpf(value: object) -> bool:
    """A constant such as mpmath.pi is no mpf: it takes another value at each precision."""
    return is_a(value, "mpmath.ctx_mp_python", "_mpf") and not is_a(
        value, "mpmath.ctx_mp_python", "_constant"
    )


def _from_mpf(parts: tuple[int, int, int, int], field: str) -> Fraction:
    negative, mantissa, exponent, _ = parts
    if exponent and not mantissa:  # how mpmath marks infinity and NaN
        raise InputError(f"{field}: this is not a finite number. Give one that is.")
    return _dyadic((-mantissa if negative else mantissa, exponent), field)


def _dyadic(mantissa_and_exponent: tuple[Any, Any], field: str) -> Fraction:
    top, power = map(int, mantissa_and_exponent)
    if max(top.bit_length(), abs(power + top.bit_length())) > _MAX_BITS:
        raise InputError(f"{field}: the number is too long to write exactly. Round or rescale it.")
    return top * Fraction(2) ** power


def complex_parts(value: Any) -> tuple[Any, Any] | None:
    """The real and imaginary parts, unrounded, of a value of a complex type. None for other types."""
    if isinstance(value, complex):
        plain = complex.__complex__(value)
        return plain.real, plain.imag
    if (
        is_a(value, "numpy", "complexfloating")
        or is_a(value, "flint", "acb")
        or is_a(value, "mpmath.ctx_mp_python", "_mpc")
        or is_a(value, "mpmath.ctx_iv", "ivmpc")
    ):
        return value.real, value.imag
    if is_a(value, "sympy", "Expr") and value.has((sympy := sys.modules["sympy"]).I):
        # Expanding would round any Float.
        real, rest = (value if value.has(sympy.Float) else value.expand(complex=True)).as_coeff_Add()
        imaginary, unit = rest.as_coeff_Mul()
        if unit is sympy.I or rest.is_zero:
            return real, imaginary
    return None


def multiple_of_pi(value: Any) -> Any:
    """The number c, if the value is c·π in SymPy. Otherwise None."""
    if is_a(value, "sympy", "Expr"):
        factor, rest = value.as_coeff_Mul()
        if rest is sys.modules["sympy"].pi:
            return factor
    return None


def polar_parts(value: Any) -> tuple[Any, Any] | None:
    """The number ρ ≥ 0 and the angle φ, if the value is ρ·exp(iφ) in SymPy. Otherwise None."""
    if is_a(value, "sympy", "Expr"):
        sympy = sys.modules["sympy"]
        rho, rest = value.as_coeff_Mul()
        if isinstance(rest, sympy.exp) and (phi := rest.exp.as_coefficient(sympy.I)) is not None:
            return (rho, phi) if rho >= 0 else (-rho, phi + sympy.pi)
    return None
