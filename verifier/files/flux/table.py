"""From a table to a record. A wide table has a column a sensor, and a long one a row a reading."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from verifier.base.budget import checkpoint
from verifier.base.errors import InputError
from verifier.files.decoding import naming
from verifier.files.flux import account
from verifier.files.flux.body import data_rows, from_first_reading, reading_unit
from verifier.files.flux.columns import Columns, assign_roles
from verifier.files.flux.long import Long, long_columns, long_sensors, spread
from verifier.files.flux.membership import Candidate, check_preamble
from verifier.files.flux.options import Options
from verifier.files.flux.placing import Sensors, find_sensors, named_sensors
from verifier.files.flux.plausibility import check_even_ring, check_readings, check_time
from verifier.files.flux.readings import read_numbers
from verifier.files.flux.sample import ColumnSample, sample_columns
from verifier.files.flux.times import row_times
from verifier.files.flux.validity import located, validated, without
from verifier.files.tables.arrays import coarsest
from verifier.files.tables.cells import folded, is_unnamed, printable
from verifier.files.tables.table import Table
from verifier.problem.record import Provenance, Record

_UNKNOWN_CURE = "Leave it out with --ignore, or head it by its angle."


class _Body(NamedTuple):
    """The number and the time of each row, its readings, and its key if the table is long."""

    rows: Sequence[int]
    times: NDArray[np.float64]
    readings: NDArray[np.float64]
    keys: list[str]
    clock: str | None
    notes: tuple[str, ...]
    sentences: tuple[str, ...]


def read_flux(table: Table, options: Options, notes: tuple[str, ...] = ()) -> Record:
    """The valid record in a table, with `notes` before its own."""
    sample = sample_columns(table)
    table = sample.table
    with naming(f"row {table.header_row}" if table.header_row > 0 else ""):
        columns = assign_roles(sample, options)
        long = long_columns(sample, columns, bool(options.sensors))
        if long is None:
            candidates = _candidates(sample, columns)
            sensors = _wide_sensors(sample, candidates, options)
    if long is None:
        body = _read(sample, columns, sensors.columns, None, sensors.by)
        notes += check_time(sample, columns, body.times)
        if sensors.by == "--angles":
            check_readings(sample, sensors.columns, body.readings, options.even)
    else:
        body, candidates, sensors = _read_long(sample, columns, long, options)
        notes += check_time(sample, columns, body.times)
    record = _record(body, candidates, sensors, notes)
    if table.types:
        reading_type = coarsest(table.types[index] for index in ([long.value] if long else sensors.columns))
        record = replace(record, time_type=table.types[columns.times[0]], reading_type=reading_type)
    record = without(record, [name for name in columns.unmatched if name not in body.keys], table.titles)
    record = validated(record, body.rows.__getitem__)
    if options.even and sensors.by == "--angles":
        check_even_ring(record)
    return record


def _candidates(sample: ColumnSample, columns: Columns) -> dict[int, Candidate]:
    table = sample.table
    others = [row for row in sample.descriptions if row is not table.titles]

    def candidate(index: int) -> Candidate:
        checkpoint()
        numeric = sample.has_numbers(index)
        return Candidate(
            table.header[index],
            table.titles[index],
            partial(table.column, index),
            tuple(row[index] for row in others),
            numeric,
            not numeric and not sample.cells(index),
            index in columns.ignored,
        )

    return {index: candidate(index) for index in columns.rest}


def _wide_sensors(sample: ColumnSample, candidates: dict[int, Candidate], options: Options) -> Sensors:
    if options.sensors:
        return named_sensors(candidates, sample.headers, options)
    sensors = find_sensors(candidates, options)
    if options.even and sensors.by == "--angles" and len({candidates[i].title for i in sensors.given}) == 1:
        check_preamble(sample.table.preamble[:2], len(sensors.given))
    return sensors


def _read_long(
    sample: ColumnSample, columns: Columns, long: Long, options: Options
) -> tuple[_Body, dict[int, Candidate], Sensors]:
    body = _read(sample, replace(columns, passed=columns.passed + long.labels), [long.value], long.key, "")
    candidates, ranks, sensors = long_sensors(sample, long, body.times, body.keys, options)
    first, readings = spread(body.times, candidates, ranks, body.readings[:, 0], body.rows, sensors.columns)
    rows = [body.rows[index] for index in first]
    return body._replace(rows=rows, times=body.times[first], readings=readings), candidates, sensors


def _record(
    body: _Body, candidates: dict[int, Candidate], sensors: Sensors, notes: tuple[str, ...]
) -> Record:
    """A sensor is labelled as --sensor names it, or by its header if that tells it from the others."""
    headed = sensors.by == "header"
    titles = [printable(candidates[i].name if headed else candidates[i].title) for i in sensors.columns]
    usable = headed or (len(set(titles)) == len(titles) and not any(map(is_unnamed, map(folded, titles))))
    ranks = {index: rank for rank, index in enumerate(sensors.given)}
    provenance = Provenance(
        body.sentences,
        tuple(titles if usable else (f"column {index + 1}" for index in sensors.columns)),
        tuple((ranks[index],) for index in sensors.columns),
        len(ranks),
    )
    labels = tuple(printable(sensors.names[index]) for index in sensors.columns if sensors.names)
    labels = labels or (tuple(titles) if usable else ())
    record = Record(body.times, body.readings, notes=notes, labels=labels, clock=body.clock)
    record = located(replace(record, provenance=provenance), sensors.placement)
    return replace(record, notes=record.notes + body.notes)


def _read(sample: ColumnSample, columns: Columns, sensors: list[int], key: int | None, by: str) -> _Body:
    """Read the rows, and check that each column which is left out holds only what its role allows."""
    table, time = sample.table, columns.times[0]
    clocked, unit = sample.has_clock(time), reading_unit(sample, sensors)
    texts = [index for index in (columns.date, columns.fraction, key) if index is not None]
    texts += columns.times if clocked or len(columns.times) > 1 else []
    skipped, events = list[int](), list[int]()
    below = data_rows(sample, time, sensors, skipped)
    if clocked and key is None:
        below = from_first_reading(below, sensors, columns.rest, events)
    unchecked = {*columns.ignored, *columns.passed, *columns.unnamed}
    rows, values, words = read_numbers(
        replace(table, below=below), sensors if clocked else [time, *sensors], texts, _UNKNOWN_CURE, unchecked
    )
    if not rows:
        raise InputError(
            f"there are no readings below the header in row {max(1, table.header_row)}. Add some."
        )
    numbers = np.frombuffer(values).reshape(len(rows), -1)
    readings = numbers if clocked else numbers[:, 1:].copy()
    times = row_times(sample, columns, words, rows, None if clocked else numbers[:, 0].copy())
    left_out = account.left_out_sentences(sample, columns, {*sensors, key, columns.date, times.fraction})
    notes = (*account.time_notes(sample, columns), *account.noteworthy(left_out), *times.notes)
    if times.clock and key is None:
        notes += account.origin_notes(rows[0], bool(events), bool(np.isnan(readings[0]).all()))
    sentences = (
        account.header_sentence(table),
        account.time_sentence(sample, columns, times),
        account.sensor_sentence(table, sensors, key, by, unit),
        *left_out,
        account.row_sentence(table, rows, skipped, events),
    )
    keys = [] if key is None else [cell.strip() for cell in words[key]]
    return _Body(rows, times.values, readings, keys, times.clock, notes, sentences)
