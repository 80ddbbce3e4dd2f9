"""Tables whose columns have names, labels or units, as those of pandas, polars, xarray and astropy do.

Each becomes the table that a file of it would be, so that no label is dropped.
"""

from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from verifier.arithmetic.foreign import is_a, shortest_decimal
from verifier.base.attempt import attempt
from verifier.base.errors import InputError, quote
from verifier.files.decoding import plain
from verifier.files.flux.headers import (
    CURE,
    angle_unit,
    header_angles,
    is_angle_column,
    is_sensor_column,
    is_time,
)
from verifier.files.tables.arrays import float_type
from verifier.files.tables.cells import folded
from verifier.files.tables.clock import SECONDS_IN, in_seconds, time_axis
from verifier.files.tables.numerals import is_numeric
from verifier.files.tables.objects import Column, column_rows, index_columns, named_columns
from verifier.files.tables.table import UNNUMBERED, Table
from verifier.problem.containers import collected, without_unit
from verifier.problem.record import TURN

# A table, and notes on how it was taken.
Labelled = tuple[Table, tuple[str, ...]]


def labelled_table(given: Any, time_column: str | None) -> Labelled | None:
    """The table in an object that names its columns; None for any other. The time may be its index."""
    given = collected(given)
    if is_a(given, "xarray", "DataArray", "Dataset"):
        along, columns, others = _contents(given)
        # A coordinate that only numbers the rows says nothing.
        index = [c for c in along if is_time(folded(c[0])) or not _counts(c[1].values)]
        return _table(index + columns, others) if given.coords or hasattr(given, "data_vars") else None
    if (named := _named(given)) is None:
        return None
    index = index_columns(given)
    if any(is_time(folded(name)) or name == time_column for name, _ in named):
        index = [column for column in index if column[0]]
    table, notes = _table(index + named)
    return table, notes + (_renamed(named) if type(given) is np.ndarray else ())


def timed_table(times: Any, readings: Any) -> Labelled | None:
    """The table of some times and of readings whose columns have labels. None if they have only numbers."""
    readings = collected(readings)
    labelled = is_a(readings, "xarray", "DataArray", "Dataset")
    along, columns, others = _contents(readings) if labelled else ([], _named(readings) or [], [])
    _check_same_times(times, along)
    return None if _numbered(columns) else _table([("t", times), *columns], others, time=0)


def _contents(given: Any) -> tuple[list[Column], list[Column], list[list[str]]]:
    """The coordinates of the rows of an object of xarray, its columns, and any further header rows."""
    arrays = list(given.data_vars.values()) if is_a(given, "xarray", "Dataset") else [given]
    if not is_a(given, "xarray", "Dataset") or [array.ndim for array in arrays] == [2]:
        array = by_time(arrays[0])
        return _along(array, array.dims[0]), *_sensors(array)
    if len(given.sizes) != 1 or any(array.ndim != 1 for array in arrays):
        raise InputError(
            f"flux: the Dataset has the variables {quote(list(given), 80)}. Give the one with the readings."
        )
    return _along(given, *given.sizes), [(plain(str(array.name)), array) for array in arrays], []


def by_time(array: Any) -> Any:
    """An array of xarray with its time first, as the names of its dimensions and coordinates show."""
    if array.ndim != 2 or any(labels.ndim > 1 for labels in array.coords.values()):
        raise InputError(
            f"flux: the array has the dimensions {quote(array.dims, 80)}. Give one for the time and one for "
            "the sensors, with coordinates along one of them at a time."
        )

    def evidence(dimension: object) -> int:
        along = _along(array, dimension)
        names = [folded(str(name)) for name in (dimension, *(name for name, _ in along))]
        timed = any(map(is_time, names)) or any(labels.dtype.kind in "mM" for _, labels in along)
        return timed - any(is_angle_column(name) or is_sensor_column(name) for name in names)

    return array.T if evidence(array.dims[1]) > evidence(array.dims[0]) else array


def _along(array: Any, dimension: object) -> list[Column]:
    """The coordinates along one dimension, with its own first."""
    found = [(name, labels) for name, labels in array.coords.items() if labels.dims == (dimension,)]
    return [(plain(str(name)), labels) for name, labels in sorted(found, key=lambda c: c[0] != dimension)]


def _counts(values: Any) -> bool:
    return bool(values.tolist() == list(range(len(values))))


def _sensors(array: Any) -> tuple[list[Column], list[list[str]]]:
    """The columns of an array, headed by their angles if it has them, and its other labels as header rows."""
    angles, others = [], []
    for name, labels in _along(array, array.dims[1]):
        values, stated = without_unit(labels)
        if is_angle_column(folded(name)) or angle_unit(folded(stated)):
            angles.append([_angle_header(value, name, stated) for value in values])
        elif not _counts(values):
            others.append([plain(str(value)) for value in values.tolist()])
    if len(angles) > 1:
        raise InputError("flux: two coordinates of the array give the sensors' angles. Keep one of them.")
    names, *others = [*angles, *others] or [list(map(str, range(array.shape[1])))]
    return [(name, array.variable[:, index]) for index, name in enumerate(names)], others


def _angle_header(value: object, name: str, stated: str) -> str:
    """One label of an axis of angles, with the unit that the axis has in its name or as an attribute."""
    units = {unit for word in (name, stated) if (unit := angle_unit(folded(word)))}
    if len(units) > 1 or (stated and not (is_angle_column(folded(stated)) or stated == "°")):
        raise InputError(f"flux: the angles {quote(name)} are in {quote(stated)}. Use one of deg and rad.")
    decimal = shortest_decimal(float(value) if isinstance(value, np.integer) else value)
    word = plain(str(value)) if decimal is None else f"{Decimal(decimal):f}"
    return f"{word} {''.join(units)}".strip() if is_numeric(word) else word


def _check_same_times(times: Any, along: list[Column]) -> None:
    """Times that are given beside a labelled array may differ from its own only in where they count from."""
    for name, labels in along:
        if is_time(folded(name)) or labels.dtype.kind in "mM":
            own, given = (time_axis(values)[0].ravel() for values in (labels, times))
            if len(own) == len(given) and not np.allclose(own - own[:1], given - given[:1], 1e-6, 0):
                raise InputError(
                    f"flux: the times differ from the coordinate {quote(name)} of the readings. "
                    "Give the readings alone, or drop that coordinate."
                )


def _named(given: Any) -> list[Column] | None:
    """The named columns. In a long table that was pivoted, the axis of the columns holds their unit."""
    columns = named_columns(given)
    axis = str(getattr(getattr(given, "columns", None), "name", ""))
    if columns is None or not is_angle_column(folded(axis)):
        return columns
    unit = angle_unit(folded(axis)) or ""
    return [(f"{name} {unit}" if is_numeric(name) else name, v) for name, v in columns]


def _numbered(columns: list[Column]) -> bool:
    """Columns numbered from 0, as those of a DataFrame with no names are, have no header."""
    return all(name == str(index) for index, (name, _) in enumerate(columns))


def _table(columns: list[Column], others: list[list[str]] | None = None, time: int = -1) -> Labelled:
    """The table of some columns. `others` are further header rows for the last of them.

    A column with a unit of time becomes seconds, and one with a unit of angle gets that unit in its header.
    """
    if len(columns) < 2:
        raise InputError(f"the table has fewer than two columns. {CURE}")
    bare, units, notes = [], [], tuple[str, ...]()
    for index, (name, column) in enumerate(columns):
        values, unit = without_unit(column)
        if unit and (index == time or unit in SECONDS_IN or is_time(folded(name))):
            values, converted = in_seconds(column, f"column {quote(name)}")
            notes += converted
        elif unit and is_angle_column(folded(name)):
            name = f"angle {_angle_header(0.0, name, unit).removeprefix('0.0 ')}"
        bare.append((name, values))
        units.append(unit)
    names = [name for name, _ in bare]
    table = Table.headed(UNNUMBERED, names, column_rows(bare))
    if _numbered(bare):
        table = Table(0, [""] * len(names), table.below, len(names))
    further = tuple((UNNUMBERED, [""] * (len(names) - len(row)) + row) for row in others or ())
    types = tuple(float_type(values) for _, values in bare)
    return replace(table, types=types, units=tuple(units), other_headers=further), notes


def _renamed(columns: list[Column]) -> tuple[str, ...]:
    """`numpy.genfromtxt` drops signs and decimal points from names, which seldom leaves angles in order."""
    named = attempt(lambda: header_angles({index: name for index, (name, _) in enumerate(columns)}), {})
    turns = [angle.value / TURN[angle.unit] for angle in named.values()]
    if not turns or any(mark in name for name, _ in columns for mark in " .-"):
        return ()
    cause = "NumPy may have dropped signs and decimal points from the sensors' names"
    if turns != sorted(turns) or turns[-1] > 1:
        raise InputError(f"{cause}. Give the file itself, or read it with deletechars=''.")
    return (f"{cause}. Check their angles.",)
