"""From a table to a record. A wide table has a column a sensor, and a long one a row a reading."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from verifier.base.budget import checkpoint
from verifier.base.errors import InputError
from verifier.files.decoding import naming
from verifier.files.flux import account, plausibility
from verifier.files.flux.body import data_rows, noting_events, reading_unit
from verifier.files.flux.columns import Columns, assign_roles
from verifier.files.flux.long import long_columns, long_sensors, spread
from verifier.files.flux.membership import Candidate
from verifier.files.flux.options import Options
from verifier.files.flux.placing import Sensors, find_sensors, named_sensors
from verifier.files.flux.readings import read_numbers
from verifier.files.flux.sample import ColumnSample, sample_columns
from verifier.files.flux.times import Times, clock_times
from verifier.files.flux.validity import located, validated, without
from verifier.files.tables.arrays import coarsest
from verifier.files.tables.cells import folded, is_unnamed, printable
from verifier.files.tables.table import Table
from verifier.problem.record import Provenance, Record

# A column beside the time is judged by so many of its cells.
_JUDGED = 1000


class _Body(NamedTuple):
    """A record whose sensors are not yet placed, the number of each row, and its key if the table is long."""

    record: Record
    rows: Sequence[int]
    keys: list[str]


def read_flux(table: Table, options: Options, notes: tuple[str, ...] = ()) -> Record:
    """The valid record in a table, with `notes` before its own."""
    sample = sample_columns(table)
    table = sample.table
    with naming(f"row {table.header_row}" if table.header_row > 0 else ""):
        columns = assign_roles(sample, options)
        if (long := long_columns(sample, columns, bool(options.sensors))) is None:
            candidates = {
                index: _candidate(sample, index, index in columns.ignored) for index in columns.rest
            }
            named = options.sensors and named_sensors(candidates, sample.headers, options)
            sensors = named or find_sensors(candidates, options)
    if long is None:
        record, rows, keys = _read(sample, columns, sensors.columns, None, sensors.by)
    else:
        roles = replace(columns, passed=columns.passed + long.labels)
        record, rows, keys = _read(sample, roles, [long.value], long.key, "")
        candidates, ranks, sensors = long_sensors(sample, long, record.times, keys, options)
        first, readings = spread(
            record.times, candidates, ranks, record.readings[:, 0], rows, sensors.columns
        )
        record, rows = replace(record, times=record.times[first], readings=readings), [rows[i] for i in first]
        notes += account.unread_sensors([c.name for i, c in candidates.items() if i not in sensors.given])
    notes += plausibility.check_time(sample, columns, record.times)
    by_order = sensors.by == "--angles"
    nameless = by_order and len({candidates[index].title for index in sensors.given}) == 1
    if by_order and long is None:
        plausibility.check_readings(sample, sensors.columns, record.readings, options.even)
    if nameless and options.even:
        plausibility.check_listed_channels(table, len(sensors.given))
    if nameless:
        notes += account.nameless_notes(sample, options.even)
    record = _with_sensors(record, candidates, sensors, notes)
    record = without(record, [name for name in columns.unmatched if name not in keys], table.titles)
    record = validated(record, rows.__getitem__)
    if (by_order and options.even) or (nameless and any(names for _, names in table.preamble[:2])):
        plausibility.check_behaviour(record, options.even)
    return record


def _candidate(sample: ColumnSample, index: int, ignored: bool) -> Candidate:
    checkpoint()
    table, numeric = sample.table, sample.has_numbers(index)
    others = tuple(row[index] for row in sample.descriptions if row is not table.titles)
    empty, describe = not numeric and not sample.cells(index), partial(table.column, index)
    return Candidate(table.header[index], table.titles[index], describe, others, numeric, empty, ignored)


def _with_sensors(
    record: Record, candidates: dict[int, Candidate], sensors: Sensors, notes: tuple[str, ...]
) -> Record:
    """A sensor is labelled as --sensor names it, or by its header if that tells it from the others."""
    headed = sensors.by == "header"
    titles = [printable(candidates[i].name if headed else candidates[i].title) for i in sensors.columns]
    usable = headed or (len(set(titles)) == len(titles) and not any(map(is_unnamed, map(folded, titles))))
    ranks = {index: rank for rank, index in enumerate(sensors.given)}
    provenance = record.provenance._replace(
        columns=tuple(titles if usable else (f"column {index + 1}" for index in sensors.columns)),
        ranks=tuple((ranks[index],) for index in sensors.columns),
        listed=len(ranks),
    )
    labels = tuple(printable(sensors.names[index]) for index in sensors.columns if sensors.names)
    labels = labels or (tuple(titles) if usable else ())
    placed = located(replace(record, notes=notes, labels=labels, provenance=provenance), sensors.placement)
    return replace(placed, notes=placed.notes + record.notes)


def _read(sample: ColumnSample, columns: Columns, sensors: list[int], key: int | None, by: str) -> _Body:
    """Read the rows, and check that each column which is left out holds only what its role allows."""
    table, (time, *twins) = sample.table, columns.times
    clocked, unit = sample.has_clock(time), reading_unit(sample, sensors)
    # No header vouches for the column after the time if --sensor leaves it out, or --angles only counts it.
    beside: int | None = max(time, columns.date or 0) + 1
    if beside in columns.ignored or not (
        beside in columns.unnamed or (by == "--angles" and beside in sensors)
    ):
        beside = None
    texts = [index for index in (columns.date, columns.fraction, key, beside) if index is not None]
    texts += columns.times if clocked or twins else []
    skipped, events = list[int](), set[int]()
    below = data_rows(sample, time, sensors, skipped)
    if clocked and key is None:
        below = noting_events(below, sensors, columns.rest, events)
    unchecked = {*columns.ignored, *columns.passed, *columns.unnamed}
    rows, numbers, words = read_numbers(
        replace(table, below=below), sensors if clocked else [time, *sensors], texts, unchecked
    )
    for twin in twins:
        if words[twin] != words[time]:
            raise InputError(f"{table.column(time)} and {table.column(twin)} give different times. Keep one.")
    readings = numbers if clocked else numbers[:, 1:].copy()
    first = next((place for place, row in enumerate(rows) if row not in events), 0)
    times = clock_times(sample, columns, words, rows, first) if clocked else Times(numbers[:, 0].copy())
    if beside is not None and times.fraction is None:
        by_header = beside in columns.unnamed
        plausibility.check_finer_time(sample, beside, words[beside][:_JUDGED], times.values, by_header)
    left_out = account.left_out_sentences(sample, columns, {*sensors, key, columns.date, times.fraction})
    notes = (*account.time_notes(sample, columns), *account.noteworthy(left_out), *times.notes)
    if times.clock and key is None:
        notes += account.start_notes(rows[first], times.start, bool(np.isnan(readings[first]).all()))
    sentences = (
        account.header_sentence(table),
        account.time_sentence(sample, columns, times),
        account.sensor_sentence(table, sensors, key, by, unit),
        *left_out,
        account.row_sentence(table, rows, skipped),
    )
    record = Record(times.values, readings, notes=notes, start=times.start, clock=times.clock)
    record = replace(record, provenance=Provenance(sentences))
    if types := table.types:
        record = replace(record, time_type=types[time], reading_type=coarsest(types[i] for i in sensors))
    return _Body(record, rows, [] if key is None else [cell.strip() for cell in words[key]])
