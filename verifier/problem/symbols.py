"""Sources whose values may be SymPy expressions. Every symbol stands for a real number."""

from collections.abc import Mapping
from typing import Any

from sympy import Basic, Dummy, Expr, Float, I, Rational, S, exp, im, log
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import InverseTrigonometricFunction, TrigonometricFunction

from verifier.arithmetic.numbers import exact
from verifier.base.errors import InputError, quote
from verifier.problem.configuration import MAX_SOURCES, Configuration
from verifier.problem.rows import Sources, read_rows, read_values
from verifier.problem.source import SOURCE_KEYS, Source

# An analytic function has one generic vanishing order. |a| or a Piecewise could have several.
_ANALYTIC = (exp, log, TrigonometricFunction, InverseTrigonometricFunction, HyperbolicFunction)


def exact_values(source: Source) -> dict[str, Expr]:
    return {key: Rational(value) for key in SOURCE_KEYS if (value := getattr(source, key)) is not None}


def symbolic_sources(given: Sources) -> list[dict[str, Expr]]:
    """The values of each source by key. What can be checked without values for the symbols is checked."""
    rows = read_values(given, MAX_SOURCES)
    if not any(map(_has_expression, rows)) or len(rows) > MAX_SOURCES:
        return [exact_values(source) for source in Configuration(rows).sources]
    sources = []
    for number, row in enumerate(rows, 1):
        try:
            sources.append(_source(row) if _has_expression(row) else exact_values(read_rows([row], 1)[0]))
        except InputError as error:
            raise InputError(f"source {number}: {str(error).removeprefix('source 1: ')}") from None
    return sources


def _is_expression(value: object) -> bool:
    return isinstance(value, Basic) and not value.is_Number


def _has_expression(row: Any) -> bool:
    values = row.values() if isinstance(row, Mapping) else () if isinstance(row, Source) else row
    return any(map(_is_expression, values))


def _source(row: Any) -> dict[str, Expr]:
    if not isinstance(row, Mapping):
        if len(row) not in (2, 3):
            raise InputError(f"{quote(tuple(row))} is not a source. Give (x, y, q), or (x + I*y, q).")
        row = dict(zip("xyq", row, strict=True)) if len(row) == 3 else {**_place(row[0]), "q": row[1]}
    expressions = {key: _real(value, key) for key, value in row.items() if _is_expression(value)}
    # With a harmless number for each expression, the keys and the other values get their usual checks.
    numbers = {key: int(key == "q") for key, value in expressions.items() if not value.is_Rational}
    values = exact_values(Source.from_dict({**row, **expressions, **numbers})) | expressions
    lengths = [values[key] for key in ("x", "y", "rho") if key in values and values[key].is_number]
    room = S.One - sum(length**2 for length in lengths)
    if not room.is_positive or values.get("rho", S.Zero).is_negative:
        raise InputError("the point is not inside the unit disk. Give x² + y² < 1, or 0 ≤ rho < 1.")
    return values


def _place(position: Any) -> dict[str, Any]:
    if not _is_expression(position):
        return {key: value for key, value in read_rows([(position, 1)], 1)[0].to_dict().items() if key != "q"}
    reals = {symbol: Dummy(real=True) for symbol in position.free_symbols}
    back = {real: symbol for symbol, real in reals.items()}
    return {
        key: part.xreplace(back)
        for key, part in zip("xy", position.xreplace(reals).as_real_imag(), strict=True)
    }


def _decimal(number: Float, key: str) -> Rational:
    return Rational(exact(float(number) if number == Float(float(number)) else str(number), key))


def _real(value: Basic, key: str) -> Expr:
    """The expression with exact numbers. A Float in it means its shortest decimal, as a float does."""
    parts = list(value.atoms(Basic)) if isinstance(value, Expr) else []
    plain = (p.is_Atom or p.is_Add or p.is_Mul or p.is_Pow or isinstance(p, _ANALYTIC) for p in parts)
    if (
        not parts
        or not all(plain)
        or not value.is_commutative
        or value.has(S.NaN, S.Infinity, -S.Infinity, S.ComplexInfinity)
    ):
        raise InputError(
            f"{key}: {quote(value)} is not supported. Give a finite expression in powers, exp, log and "
            "trigonometric functions, or put a symbol in its place."
        )
    value = value.xreplace({number: _decimal(number, key) for number in value.atoms(Float)})
    real = value.xreplace({symbol: Dummy(real=True) for symbol in value.free_symbols})
    if real.is_real is False or ((value.has(I) or value.is_number) and im(real).expand() != 0):
        raise InputError(f"{key}: {quote(value)} is not real. Give a real value; symbols are taken as real.")
    return value
