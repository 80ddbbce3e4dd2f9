"""From a table to a record. A wide table has a column a sensor, and a long one a row a reading."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote
from verifier.files.decoding import naming
from verifier.files.flux.body import data_rows
from verifier.files.flux.clock import Elapsed, elapsed
from verifier.files.flux.columns import Columns, Survey, sort_columns, survey
from verifier.files.flux.counting import Candidate
from verifier.files.flux.doubts import check_readings, check_time
from verifier.files.flux.flux import Flux
from verifier.files.flux.headers import is_angle_column, is_duration, time_unit
from verifier.files.flux.long import Long, check_order, long_columns, sensor_candidates, sensor_order, spread
from verifier.files.flux.options import Options, columns_named, unknown
from verifier.files.flux.placing import Sensors, find_sensors
from verifier.files.flux.readings import read_numbers
from verifier.files.flux.record import tidy, without
from verifier.files.tables.arrays import coarsest
from verifier.files.tables.cells import is_label, is_unnamed
from verifier.files.tables.numerals import is_numeric
from verifier.files.tables.table import Table

_UNKNOWN_CURE = "Leave it out with --ignore, or head it by its angle."


class _Body(NamedTuple):
    """The number and the time of each row, its readings, and its key if the table is long."""

    rows: Sequence[int]
    times: NDArray[np.float64]
    readings: NDArray[np.float64]
    keys: list[str]
    clock: str | None
    notes: tuple[str, ...]


def read_flux(table: Table, options: Options, notes: tuple[str, ...] = ()) -> Flux:
    """The valid record in a table, with `notes` before its own."""
    seen, header = survey(table), f"row {table.header_row}" if table.header_row > 0 else ""
    if options.sensors:
        spots = {}
        for name, angle in options.sensors:
            if len(found := columns_named(table.header, name)) != 1:
                raise unknown("sensor", name, table.header)
            spots[found[0]] = angle
        others = [i for i in sort_columns(seen, options).rest if i not in spots]
        ignore = (*options.ignore, *(f"column {index + 1}" for index in others))
        options = replace(options, angles=[spots[index] for index in sorted(spots)], ignore=ignore)
    with naming(header):
        columns = sort_columns(seen, options)
        layout = long_columns(seen, columns) or find_sensors(_candidates(seen, columns), options)
    if isinstance(layout, Long):
        body, sensors = _read_long(seen, columns, layout, options)
    else:
        body, sensors = _read(seen, columns, layout.columns, []), layout
        if not sensors.by_header:
            check_readings(table, sensors.columns, body.readings, options.even)
    notes += check_time(seen, columns, body.times)
    unmatched = [name for name in columns.unmatched if name not in body.keys]
    record = _record(body, sensors, notes)
    if table.types:
        read = [layout.value] if isinstance(layout, Long) else layout.columns
        reading_type = coarsest(table.types[index] for index in read)
        record = replace(record, time_type=table.types[columns.times[0]], reading_type=reading_type)
    return tidy(without(record, unmatched, table.header), body.rows.__getitem__)


def _read_long(seen: Survey, columns: Columns, long: Long, options: Options) -> tuple[_Body, Sensors]:
    body = _read(seen, replace(columns, passed=columns.passed + long.labels), [long.value], [long.key])
    names, ranks = sensor_order(body.times, body.keys)
    if (
        is_angle_column(seen.names[long.key])
        and not (long.unit or options.places_sensors)
        and all(map(is_numeric, names))
    ):
        raise InputError(
            f"{seen.table.column(long.key)} may be in degrees or in radians. Head it angle_deg or angle_rad."
        )
    sensors = find_sensors(sensor_candidates(names, long, columns.unmatched), options)
    if not sensors.by_header:
        check_order(body.times, names, ranks)
    first, readings = spread(body.times, names, ranks, body.readings[:, 0], body.rows, sensors.columns)
    rows = [body.rows[index] for index in first]
    return body._replace(rows=rows, times=body.times[first], readings=readings), sensors


def _record(body: _Body, sensors: Sensors, notes: tuple[str, ...]) -> Flux:
    placed = sensors.placement
    return Flux(
        body.times,
        body.readings,
        placed.first,
        sensors.unit,
        placed.error,
        notes + placed.notes + body.notes,
        angles=placed.directions,
        labels=sensors.labels,
        clock=body.clock,
    )


def _candidates(seen: Survey, columns: Columns) -> dict[int, Candidate]:
    def candidate(index: int) -> Candidate:
        checkpoint()
        numeric = seen.has_numbers(index)
        empty = not numeric and not seen.cells(index)
        return Candidate(
            seen.table.header[index],
            partial(seen.table.column, index),
            numeric,
            empty,
            index in columns.ignored,
        )

    return {index: candidate(index) for index in columns.rest}


def _read(seen: Survey, columns: Columns, sensors: list[int], keys: list[int]) -> _Body:
    table, time, units = seen.table, columns.times[0], list[str]()
    dates = [] if columns.date is None else [columns.date]
    clocked = seen.has_clock(time)
    texts = [*columns.times, *dates, *keys] if clocked or len(columns.times) > 1 else keys
    numeric = sensors if clocked else [time, *sensors]
    body = replace(table, below=data_rows(table, time, sensors, units))
    rows, values, words = read_numbers(
        body, numeric, texts, _UNKNOWN_CURE, {*columns.ignored, *columns.passed}
    )
    if not rows:
        raise InputError(
            f"there are no readings below the header in row {max(1, table.header_row)}. Add some."
        )
    for twin in columns.times[1:]:
        if words[twin] != words[time]:
            raise InputError(f"{table.column(time)} and {table.column(twin)} give different times. Keep one.")
    numbers = np.frombuffer(values).reshape(len(rows), -1)
    key_cells = [cell.strip() for cell in words[keys[0]]] if keys else []
    notes = _notes(seen, columns, {*sensors, *keys}, [] if clocked else [seen.names[time], *units])
    if not clocked:
        return _Body(rows, numbers[:, 0].copy(), numbers[:, 1:].copy(), key_cells, None, notes)
    times, clock = _clock_times(
        words[time], words[dates[0]] if dates else [], rows, table.column(time), is_duration(seen.names[time])
    )
    return _Body(rows, times, numbers.copy(), key_cells, clock.clock, notes + clock.notes)


def _clock_times(
    cells: list[str], dates: list[str], rows: Sequence[int], column: str, durations: bool
) -> tuple[NDArray[np.float64], Elapsed]:
    """The seconds of each row. A time of day takes its date from the column of dates, if there is one."""
    if dates:
        pairs = zip(dates, cells, strict=True)
        cells = [
            f"{date.strip()} {cell.strip()}" if ":" in cell.strip()[:3] else cell for date, cell in pairs
        ]
    distinct = list(dict.fromkeys(cells))
    clock = elapsed(distinct, lambda index: f"row {rows[cells.index(distinct[index])]}, {column}", durations)
    seconds = dict(zip(distinct, clock.seconds, strict=True))
    return np.array([seconds[cell] for cell in cells]), clock


def _notes(seen: Survey, columns: Columns, read: set[int], units: list[str]) -> tuple[str, ...]:
    table, time = seen.table, columns.times[0]
    notes = [] if columns.named else [f"The time is read from {table.column(time)}."]
    if unit := next(filter(None, map(time_unit, units)), ""):
        notes.append(f"The times in {table.column(time)} are used as they stand, with no change of unit.")
        if unit not in ("s", "sec", "secs", "second", "seconds"):
            notes[-1] += f" They are in {quote(unit)}, not seconds: --start and --diffusivity must be so too."

    def listing(opening: str, indices: list[int]) -> list[str]:
        more = f" and {len(indices) - 3} more" * (len(indices) > 3)
        return [f"{opening}: {', '.join(map(table.column, indices[:3]))}{more}."] * bool(indices)

    def told(indices: list[int]) -> list[int]:
        return [
            i for i in indices if i not in read and not (is_label(seen.names[i]) or is_unnamed(seen.names[i]))
        ]

    text = [index for index in columns.rest if index not in columns.ignored and index not in columns.passed]
    notes += listing("Not read, for lack of numbers", told(text))
    notes += listing("Not read, as no sensor's", told(columns.passed))
    return (*notes, *listing("Ignored", sorted(columns.ignored)))
