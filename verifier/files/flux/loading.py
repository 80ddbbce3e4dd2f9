"""A valid Flux from a file, a table, a pair of arrays or another Flux."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from verifier.base.errors import InputError
from verifier.files.atomic import PathLike
from verifier.files.decoding import file_name
from verifier.files.flux.flux import Flux, record_fields
from verifier.files.flux.options import Options, options
from verifier.files.flux.reading import read_pair, read_record
from verifier.files.flux.validity import check_shapes, validated, with_angles, with_sensors, without
from verifier.files.tables.clock import seconds_after
from verifier.problem.containers import is_collection, is_matrix
from verifier.problem.record import Record

# A record that begins this many of its own lengths after 0 is likely to be timed by a clock.
_LATE = 10**4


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
    give them. Or `sensors` maps the name of each sensor's column to its exact angle in degrees, and no other
    column is a sensor. `time_column` is the header of the time, and `ignore` names columns to leave out.
    `start` is when the sources switch on: a number, or a clock time. It becomes `Flux.start`, and shifts no
    time. `Flux.how_read` says how the rows and columns were taken.

    Raises InputError, with the file, the row or column and the cure, for a file that is not valid or is
    ambiguous.
    """
    file_name(path)
    flux, _ = as_flux(
        path, angles=angles, time_column=time_column, ignore=ignore, start=start, sensors=sensors
    )
    return flux


def as_flux(
    given: object,
    *,
    angles: object = None,
    time_column: str | None = None,
    ignore: str | Iterable[str] = (),
    start: object = None,
    sensors: object = None,
) -> tuple[Flux, Fraction]:
    """A record that is valid as `validated` says, and when the sources switch on, on its own time axis.

    `given` is a Flux, a path, a table, or a pair of times and readings. The keywords are `load_flux`'s.
    """
    chosen = options(angles, time_column, ignore, sensors)
    pair = given if isinstance(given, tuple | list) and len(given) == 2 and _has_rows(given[1]) else ()
    if time_column is not None and (pair or isinstance(given, Flux)):
        raise InputError("time-column: a Flux has its times already. Give the option with a file or a table.")
    if isinstance(given, Flux):
        record = _with_options(given, chosen)
    elif pair:
        record = read_pair(pair[0], pair[1], chosen) or _with_options(
            Flux(*pair, angles=angles), replace(chosen, angles=(), even=False)
        )
    else:
        record = read_record(given, chosen)
    first, last = float(record.times[0]), float(record.times[-1])
    if start is not None:
        record = replace(record, start=seconds_after(record.clock, start, last))
    elif not record.start and first > _LATE * (last - first) > 0:
        note = f"The record begins at t = {first:g}. If the sources were not switched on at 0, give --start."
        record = replace(record, notes=tuple(dict.fromkeys((*record.notes, note))))
    flux = Flux.__new__(Flux)  # the record is valid, so nothing in it is read again
    vars(flux).update(record_fields(record))
    return flux, flux.start


def _with_options(flux: Flux, chosen: Options) -> Record:
    record = Record(**record_fields(flux))
    check_shapes(record)
    if chosen.sensors:
        return validated(with_sensors(record, chosen))
    return validated(without(with_angles(record, chosen), chosen.ignore))


def _has_rows(value: Any) -> bool:
    if hasattr(value, "ndim"):
        return bool(value.ndim == 2)
    if is_matrix(value) or isinstance(value, Mapping) or "columns" in dir(value):
        return True
    return isinstance(value, list | tuple) and any(map(is_collection, value[:1]))
