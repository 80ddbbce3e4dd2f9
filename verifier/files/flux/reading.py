"""Finding the one table in a file or in a Python object."""

import os
import re
from dataclasses import replace
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np

from verifier.base.errors import InputError, quote
from verifier.files.atomic import PathLike
from verifier.files.decoding import MEGABYTE, ZIP_MARK, decode, file_name, naming, plain, read_bytes
from verifier.files.flux.headers import CURE
from verifier.files.flux.labelled import labelled_table, timed_table
from verifier.files.flux.options import Options
from verifier.files.flux.search import Found, by_angles, by_numbers
from verifier.files.flux.table import read_flux
from verifier.files.tables.arrays import float_type, refuse_labels
from verifier.files.tables.lines import Line, grid_lines, is_cut_off, text_lines
from verifier.files.tables.objects import listed_rows
from verifier.files.tables.workbook import sheet_lines
from verifier.problem.containers import is_collection, is_matrix, without_unit
from verifier.problem.record import Record

MAX_BYTES = 500 * MEGABYTE

_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
# `save_flux` ends a file with the options that its cells cannot show.
_OPTION = re.compile(r"^# Give (--(?:start|angle-error) [-+./0-9e]++)$", re.MULTILINE)
_CUT = "The file ends in a number that is shorter than those above it. If it was cut off, remove that row."


def read_record(given: Any, chosen: Options) -> Record:
    """The valid record in a file, in a table with named columns, or in rows that each hold a time."""
    if isinstance(given, str | os.PathLike):
        with naming(file_name(given)):
            sheets, notes = _sheets(given)
            return _read_sheets(sheets, chosen, notes=notes)
    if labelled := labelled_table(given, chosen.time_column):
        return read_flux(labelled[0], chosen, labelled[1])
    if not is_collection(given) or getattr(given, "ndim", 2) != 2:
        raise InputError(
            f"flux: {quote(given)} is not a record. Give a Flux, a path, a table, or times and readings."
        )
    refuse_labels(given, "flux")
    given = without_unit(given)[0]
    rows = given.tolist() if is_matrix(given) else list(given)
    lines = grid_lines(partial(listed_rows, rows))
    across = (
        np.asarray(given).T
        if isinstance(given, np.ndarray)
        else zip_longest(*filter(is_collection, rows), fillvalue=0)
    )
    return _read_sheets({"": lines}, chosen, tuple(map(float_type, across)))


def read_pair(times: Any, readings: Any, chosen: Options) -> Record | None:
    """The valid record of some times and of readings whose columns have labels. None if they have none."""
    labelled = timed_table(times, readings)
    return labelled and read_flux(labelled[0], replace(chosen, time_column="column 1"), labelled[1])


def _sheets(path: PathLike) -> tuple[dict[str, list[Line]], tuple[str, ...]]:
    """The first lines of each sheet, and any notes. Text is one sheet with no name."""
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(_OLD_OFFICE_MARK):
        raise InputError("this is an .xls or an encrypted workbook. Save it as plain .xlsx or as CSV.")
    if data.startswith(ZIP_MARK):
        return sheet_lines(data, MAX_BYTES), ()
    text = decode(data)
    del data
    reminders = (f"The file was saved for use with {option}." for option in _OPTION.findall(text[-4096:]))
    return {"": text_lines(plain(text))}, (_CUT,) * is_cut_off(text) + tuple(reminders)


def _read_sheets(
    sheets: dict[str, list[Line]], chosen: Options, types: tuple[str, ...] = (), notes: tuple[str, ...] = ()
) -> Record:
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
