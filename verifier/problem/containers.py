"""The items of a user's list, array or row, with their names and units. What has no order is refused.

No library is imported here, since a container of its type exists only once the caller has imported it.
"""

import sys
from collections.abc import Iterable, Mapping, MappingView, Set
from itertools import islice
from typing import Any

from verifier.arithmetic.foreign import is_a
from verifier.base.errors import InputError, quote


def is_collection(value: Any) -> bool:
    """Whether the value holds several items, as opposed to being one number or word."""
    if isinstance(value, str | bytes | bytearray) or is_a(value, "flint", "arb", "acb"):
        return False
    return getattr(value, "ndim", None) != 0 and (isinstance(value, Iterable) or is_matrix(value))


def is_matrix(value: object) -> bool:
    """Whether the value is a matrix, which does not iterate over plain rows."""
    return (
        is_a(value, "numpy", "matrix")
        or is_a(value, "sympy", "MatrixBase")
        or is_a(value, "mpmath.matrices.matrices", "_matrix")
        or is_a(value, "flint", "fmpz_mat", "fmpq_mat", "arb_mat", "acb_mat")
    )


def items(given: Any, field: str, most: int) -> list[Any]:
    """The items in order, up to one more than `most`."""
    if not is_collection(given):
        raise InputError(f"{field}: {quote(given)} is not a list. Give a list or an array.")
    if isinstance(given, Set) and not isinstance(given, MappingView):
        raise InputError(f"{field}: a set has no order. Give a list.")
    if isinstance(given, Mapping) or hasattr(given, "columns"):  # these iterate over their names
        raise InputError(f"{field}: this is a table, not a list. Give its values in order.")
    if hasattr(given, "to_numpy"):  # pandas widens a float32 as it iterates
        given = given.to_numpy()
    return list(islice(given, most + 1))


def names(given: Any) -> list[Any] | None:
    """The names of the fields of a row, or of the columns of a table. None if it has none."""
    if hasattr(given, "_fields"):
        return list(given._fields)
    if hasattr(given, "columns"):
        return list(given.columns)
    if hasattr(given, "keys"):
        return list(given.keys())
    fields = getattr(getattr(given, "dtype", None), "names", None)
    return None if fields is None else list(fields)


def text_labels(given: Any) -> tuple[str, ...]:
    """The labels of the entries of a Series of pandas or of a vector of xarray, where they are text."""
    axes = given.indexes.values() if is_a(given, "xarray", "DataArray") else [names(given) or ()]
    return tuple(label for axis in axes for label in axis if isinstance(label, str))


def named(given: Any, name: Any) -> Any:
    """The field or column with one of the `names`."""
    return getattr(given, name) if hasattr(given, "_fields") else given[name]


def collected(given: Any) -> Any:
    """A lazy table of polars as a DataFrame. Anything else comes back as it is."""
    return given.collect() if is_a(given, "polars", "LazyFrame") else given


def without_unit(given: Any) -> tuple[Any, str]:
    """The values in a quantity of pint or astropy, or in a labelled array, and its unit if it has one."""
    numbers, unit = given, None
    if is_a(given, "xarray", "DataArray", "Variable"):
        numbers, unit = without_unit(given.data)
        numbers = numbers if unit else given.to_numpy()
        unit = unit or given.attrs.get("units") or given.attrs.get("unit")
    elif is_a(given, "pint", "Quantity"):
        numbers, unit = given.magnitude, given.units
    elif is_a(given, "astropy.units", "Quantity") or is_a(given, "astropy.table", "Column"):
        numbers, unit = given.value, given.unit
        if hasattr(numbers, "unmasked"):
            numbers = numbers.astype(float).filled(float("nan"))
    elif is_a(given, "numpy", "ndarray") and hasattr(given, "units"):  # as in unyt and quantities
        numbers, unit = given.view(sys.modules["numpy"].ndarray), given.units
    elif is_a(given, "polars", "Series") and getattr(given.dtype, "time_unit", "") == "ns":
        numbers = given if getattr(given.dtype, "time_zone", None) else given.to_numpy()  # it iterates in µs
    spelled = "" if unit is None else str(unit).strip()
    return numbers, "" if spelled in ("dimensionless", "1", "-") else spelled
