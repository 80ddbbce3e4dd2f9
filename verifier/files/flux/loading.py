"""A valid flux record from a file, a DataFrame, an array or a Flux."""

import os
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np

from verifier.base.attempt import attempt
from verifier.base.errors import InputError, quote
from verifier.files.atomic import PathLike
from verifier.files.decoding import MEGABYTE, ZIP_MARK, decode, file_name, naming, plain, read_bytes
from verifier.files.flux.clock import seconds_after
from verifier.files.flux.flux import Flux
from verifier.files.flux.headers import CURE, angle_unit, header_angles, is_angle_column, is_time
from verifier.files.flux.options import Options, options
from verifier.files.flux.record import check_shapes, tidy, with_angles, without
from verifier.files.flux.search import Found, by_angles, by_numbers
from verifier.files.flux.table import read_flux
from verifier.files.tables.arrays import float_type
from verifier.files.tables.cells import folded
from verifier.files.tables.lines import Line, grid_lines, is_cut_off, text_lines
from verifier.files.tables.numerals import is_numeric
from verifier.files.tables.objects import Column, column_rows, index_columns, listed_rows, named_columns
from verifier.files.tables.table import UNNUMBERED, Table
from verifier.files.tables.workbook import sheet_lines
from verifier.problem.containers import is_collection, is_matrix
from verifier.problem.record import TURN, Unit

MAX_BYTES = 500 * MEGABYTE

_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
# A record that begins this many of its own lengths after 0 is likely to be timed by a clock.
_LATE = 10**4
_CUT = "The file ends in a number that is shorter than those above it. If it was cut off, remove that row."


def load_flux(
    path: PathLike,
    *,
    angles: object = None,
    time_column: str | None = None,
    ignore: str | Iterable[str] = (),
    start: object = None,
    sensors: object = None,
) -> Flux:
    """The record in a text file or an .xlsx workbook. An even ring of sensors is put in order of angle.

    `angles` gives the sensors' angles in degrees, in column order, or is "even", for a table that does not
    give them. `time_column` is the header of the time, and `ignore` names columns to leave out. `start` is
    when the sources switch on: a number, or a clock time. It becomes `Flux.start`, and shifts no time.

    Raises InputError, with the file, the row or column and the cure, for a file that is not valid or is
    ambiguous.
    """
    file_name(path)
    return as_flux(path, angles=angles, time_column=time_column, ignore=ignore, start=start, sensors=sensors)[
        0
    ]


def as_flux(
    given: object,
    *,
    angles: object = None,
    time_column: str | None = None,
    ignore: str | Iterable[str] = (),
    start: object = None,
    sensors: object = None,
) -> tuple[Flux, Fraction]:
    """A record that is valid as `tidy` says, and when the sources switch on, on its own time axis.

    `given` is a Flux, a path, a table, or a pair of times and readings. The keywords are `load_flux`'s.
    """
    chosen = options(angles, time_column, ignore, sensors=sensors)
    if isinstance(given, tuple | list) and len(given) == 2 and _has_rows(given[1]):
        given, chosen = Flux(*given, angles=angles), replace(chosen, angles=(), even=False)
    if not isinstance(given, Flux):
        flux = _read(given, chosen)
    elif time_column is None:
        check_shapes(given)
        flux = tidy(without(with_angles(given, chosen), chosen.ignore))
    else:
        raise InputError("time-column: a Flux has its times already. Give the option with a file or a table.")
    first, last = float(flux.times[0]), float(flux.times[-1])
    if start is not None:
        flux = replace(flux, start=seconds_after(flux.clock, start, last))
    elif not flux.start and first > _LATE * (last - first) > 0:
        note = f"The record begins at t = {first:g}. If the sources were not switched on at 0, give --start."
        flux = replace(flux, notes=tuple(dict.fromkeys((*flux.notes, note))))
    return flux, flux.start


def _has_rows(value: Any) -> bool:
    if hasattr(value, "ndim"):
        return bool(value.ndim == 2)
    if is_matrix(value):
        return True
    return isinstance(value, list | tuple) and any(map(is_collection, value[:1]))


def tabled_flux(first: object, readings: object, angles: object, unit: Unit) -> Flux:
    """What `Flux` makes of one table, or of times and a table of readings that has headers."""
    chosen = options(angles, unit=unit)
    if readings is None:
        return _read(first, chosen)
    table = _table([("t", first), *(named_columns(readings) or [])])
    return read_flux(table, replace(chosen, time_column="t"))


def _read(given: Any, chosen: Options) -> Flux:
    if isinstance(given, str | os.PathLike):
        with naming(file_name(given)):
            sheets, notes = _sheets(given)
            return _read_sheets(sheets, chosen, notes=notes)
    columns = named_columns(given)
    if columns is not None:
        index = index_columns(given)
        axis = folded(str(getattr(getattr(given, "columns", None), "name", "")))
        if is_angle_column(axis):  # a long table that was pivoted
            columns = [(f"{name} {angle_unit(axis)}" if is_numeric(name) else name, v) for name, v in columns]
        if any(is_time(folded(name)) or name == chosen.time_column for name, _ in columns):
            index = [column for column in index if column[0]]
        notes = _renamed(columns) if type(given) is np.ndarray else ()
        return read_flux(_table(index + columns), chosen, notes)
    if not is_collection(given) or getattr(given, "ndim", 2) != 2:
        raise InputError(
            f"flux: {quote(given)} is not a record. Give a Flux, a path, a table, or times and readings."
        )
    rows = given.tolist() if is_matrix(given) else list(given)
    lines = grid_lines(partial(listed_rows, rows))
    across = (
        np.asarray(given).T
        if isinstance(given, np.ndarray)
        else zip_longest(*filter(is_collection, rows), fillvalue=0)
    )
    return _read_sheets({"": lines}, chosen, tuple(map(float_type, across)))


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


def _table(columns: list[Column]) -> Table:
    """Columns numbered from 0, as those of a DataFrame with no names are, have no header."""
    names = [name for name, _ in columns]
    if len(names) < 2:
        raise InputError(f"the table has fewer than two columns. {CURE}")
    rows, types = column_rows(columns), tuple(float_type(values) for _, values in columns)
    if names == list(map(str, range(len(names)))):
        return Table(0, [""] * len(names), rows, len(names), types)
    return replace(Table.headed(UNNUMBERED, names, rows), types=types)


def _sheets(path: PathLike) -> tuple[dict[str, list[Line]], tuple[str, ...]]:
    """The first lines of each sheet, and any notes. Text is one sheet with no name."""
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(_OLD_OFFICE_MARK):
        raise InputError("this is an .xls or an encrypted workbook. Save it as plain .xlsx or as CSV.")
    if data.startswith(ZIP_MARK):
        return sheet_lines(data, MAX_BYTES), ()
    text = decode(data)
    del data
    return {"": text_lines(plain(text))}, (_CUT,) * is_cut_off(text)


def _read_sheets(
    sheets: dict[str, list[Line]], chosen: Options, types: tuple[str, ...] = (), notes: tuple[str, ...] = ()
) -> Flux:
    found = _tables(sheets, chosen)
    if not found:
        raise InputError(f"no row is a header of sensors, and there is no table of numbers. {CURE}")
    name, *more = found
    if more:
        raise InputError(
            f"the sheets {quote(name)} and {quote(more[0])} both hold a table. "
            "Save the one to read as a file of its own."
        )
    table, skipped = found[name]
    if not any(table.header) and not chosen.places_sensors:
        raise InputError(f"no row is a header of sensors. {CURE}")
    note = f"Numbers above the table are not read, from row {min(skipped, default=0)} on."
    with naming(f"sheet {quote(name)}" if name else ""):
        return read_flux(replace(table, types=types), chosen, notes + (note,) * bool(skipped))


def _tables(sheets: dict[str, list[Line]], chosen: Options) -> dict[str, Found]:
    """The best kind of table that any sheet has. A header that fits no row serves for a precise refusal."""
    headed = {name: best for name, lines in sheets.items() if (best := by_angles(lines))}
    if fitting := {name: found for name, (found, fits) in headed.items() if fits}:
        return fitting
    unfit = {name: found for name, (found, _) in headed.items()}
    bare = {name: found for name, lines in sheets.items() if (found := by_numbers(lines, chosen.time_column))}
    if chosen.places_sensors or any(found.table.header_row for found in bare.values()):
        return bare or unfit
    return unfit or bare
