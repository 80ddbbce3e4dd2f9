"""From any array of real numbers to the nearest doubles, with NaN for what is missing."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from verifier.arithmetic.doubles import DOUBLE
from verifier.arithmetic.numbers import exact
from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote
from verifier.problem.containers import is_matrix, names, without_unit

_PLAIN = {float, int, np.float64}


def doubles(given: object, field: str) -> NDArray[np.float64]:
    """The double nearest to each entry. A masked entry, None and pandas' NA become NaN.

    So each number lies within half a unit in the last place of its double, which the proofs allow for.
    Booleans, complex numbers, dates and ragged rows are refused. `field` names the array in errors.
    """
    if isinstance(given, Sequence) and not isinstance(given, str | bytes):
        return _from_sequence(given, field)
    refuse_labels(given, field)
    if is_matrix(given):
        return _from_sequence(cast(Any, given).tolist(), field)
    array = np.asarray(given)
    missing = np.ma.getmaskarray(given) if isinstance(given, np.ma.MaskedArray) else None
    if array.dtype.kind in "fiu":
        with np.errstate(over="ignore", under="ignore"):
            values = array.astype(np.float64, copy=False)
        return values if missing is None else np.where(missing, np.nan, values)
    if array.dtype.kind not in "OUT":
        raise InputError(f"{field}: the type {array.dtype} is not that of real numbers. Convert it.")
    entries = array if missing is None else np.where(missing, np.array(None), array.astype(object))
    return np.array([double(entry, field) for entry in entries.ravel().tolist()]).reshape(array.shape)


def refuse_labels(given: Any, field: str) -> None:
    """Refuse an array whose unit or coordinates would be lost, as those of one row among many would."""
    if type(given) is not np.ndarray and (without_unit(given)[1] or len(getattr(given, "coords", ()))):
        raise InputError(
            f"{field}: a unit or coordinates would be lost here. Give the times as one array, and the "
            "readings as another."
        )


def _from_sequence(entries: Sequence[object], field: str) -> NDArray[np.float64]:
    """Entry by entry, because NumPy would drop the masks of rows, and take True for 1."""
    checkpoint()
    if any(map(names, [entries, *islice(entries, 1)])):
        raise InputError(f"{field}: the rows have names, which would be lost. Give the whole DataFrame.")
    try:
        if set(map(type, entries)) <= _PLAIN:
            return np.array(entries, np.float64)
        parts = [doubles(entry, field) if _is_row(entry) else double(entry, field) for entry in entries]
    except OverflowError:
        raise InputError(f"{field}: a number is too large for a double. Rescale the data.") from None
    try:
        return np.array(parts, np.float64)
    except ValueError:
        raise InputError(f"{field}: the rows differ in length. Put NaN for a missing reading.") from None


def _is_row(entry: object) -> bool:
    return isinstance(entry, list | tuple | range) or getattr(entry, "ndim", 0) > 0


def double(value: object, field: str) -> float:
    """The double nearest to one number, or NaN if it is missing."""
    if isinstance(value, float | np.floating):
        return float(value)
    checkpoint()
    if is_missing(value):
        return math.nan
    if isinstance(value, np.timedelta64):
        raise InputError(f"{field}: {quote(value)} is a duration, not a number. Give numbers alone.")
    try:
        return float(value if type(value) is int else exact(value, field))
    except OverflowError:
        raise InputError(f"{field}: {quote(value)} is too large for a double. Rescale the data.") from None


def float_type(given: Any) -> str:
    """The coarsest type of float in a number, a list, an array or a table. None is finer than a double."""
    checkpoint()
    if hasattr(given, "columns"):
        return coarsest(map(str, getattr(given, "dtypes", ())))
    kind = str(getattr(getattr(getattr(given, "dtype", None), "categories", given), "dtype", ""))
    if kind == "object":
        given = np.asarray(given).ravel().tolist()
    if isinstance(given, Sequence) and not isinstance(given, str | bytes):
        return coarsest(float_type(entry) for entry in given if type(entry) not in _PLAIN)
    return coarsest([kind])


def coarsest(types: Iterable[str]) -> str:
    """The coarsest float among types as NumPy, pandas and Arrow name them, or else the double."""
    found = {name.lower() for name in types}
    if any("float16" in name or "halffloat" in name or name[1:] == "f2" for name in found):
        return "float16"
    single = any("float32" in name or name.startswith("float[") or name[1:] == "f4" for name in found)
    return "float32" if single else DOUBLE


def is_missing(value: object) -> bool:
    """Whether a value is one of the ways in which Python's libraries say that there is none."""
    if isinstance(value, str):
        return value.strip().lower() in ("", "nan")
    if isinstance(value, Decimal):
        return value.is_nan()
    kind = type(value).__name__
    absent = value is None or value is np.ma.masked or kind in ("NAType", "NaTType", "NaN")
    return absent or (kind in ("mpf", "float") and value != value)
