"""The role of each column of a table: a part of the time, a counter, ignored, or one that may be a sensor."""

import re
from dataclasses import dataclass
from itertools import chain, takewhile

from verifier.base.errors import InputError
from verifier.files.flux.headers import (
    CURE,
    denies_time,
    fraction_digits,
    has_angle,
    is_angle_column,
    is_only_time,
    is_time,
)
from verifier.files.flux.options import Options, columns_of_sensor, unknown
from verifier.files.flux.sample import ColumnSample
from verifier.files.tables.cells import folded

TIME_CURE = "Head the time column t, or name it with --time-column."
_DATE = re.compile(r"(?:date|day|datum|doy)(?: ?[(\[].*)?")
_AT_A_TIME = re.compile(r"\b(?:t|time) ?= ?[0-9]")


@dataclass(frozen=True)
class Columns:
    """Each column that is not blank is one of `times`, the `date`, the `fraction`, `passed` or the `rest`.

    `times` all give the time, and are `named` if a header or an option says so. A clock may have its date
    and its fractions of a second in columns of their own. `passed` are counters and other columns of time.
    The `rest` may hold readings, unless they are `ignored`, or `unnamed` by --sensor. `unmatched` has the
    names to ignore that are no header, and so must be a sensor's angle.
    """

    times: list[int]
    named: bool
    date: int | None
    fraction: int | None
    passed: list[int]
    rest: list[int]
    ignored: frozenset[int]
    unnamed: frozenset[int]
    unmatched: tuple[str, ...]


def assign_roles(sample: ColumnSample, options: Options) -> Columns:
    sensors = {name: columns_of_sensor(sample.headers, name) for name, _ in options.sensors}
    listed = {found[0] for found in sensors.values() if len(found) == 1}
    matches = {name: sensors.get(name) or sample.columns_named(name) for name in options.ignore}
    ignored = frozenset(chain(*matches.values()))
    titles = sample.table.titles
    used = [
        i
        for i, name in enumerate(sample.names)
        if name or titles[i] or i in listed or any(sample.all_cells(i))
    ]
    span = range(used[0], used[-1] + 1) if used else range(0)
    free = [index for index in span if index not in ignored]
    times = _named_times(sample, [index for index in free if index not in listed], options.time_column)
    if options.time_column is None and all(map(sample.has_clock, times)) and (own := _seconds(sample, free)):
        named, times = False, own
    else:
        named, times = bool(times), times or [_unnamed_time(sample, free)]
    if both := listed.intersection(times):
        raise InputError(f"{sample.table.column(min(both))} is both a sensor and the time. {TIME_CURE}")
    others = [index for index in span if index not in times and index not in listed]
    date, fraction = _clock_parts(sample, others, ignored) if sample.has_clock(times[0]) else (None, None)
    passed = [
        index
        for index in others
        if index not in ignored
        and index not in (date, fraction)
        and not sample.names[index][:1].isdigit()
        and (sample.counts(index) or (is_time(sample.names[index]) and sample.names[index] != "t"))
    ]
    taken = {*times, date, fraction, *passed}
    return Columns(
        times,
        named,
        date,
        fraction,
        passed,
        [index for index in span if index not in taken],
        ignored,
        frozenset(set(others).difference(passed) if listed else ()),
        tuple(name for name, found in matches.items() if not found),
    )


def _clock_parts(
    sample: ColumnSample, others: list[int], ignored: frozenset[int]
) -> tuple[int | None, int | None]:
    """The columns of a clock's date and of its fractions of a second, which the rows must confirm."""
    free = [index for index in others if index not in ignored and sample.cells(index)]
    dates = [i for i in free if sample.has_clock(i) and not re.search(":|sec", sample.cells(i)[0])]
    dates += [i for i in free if _DATE.fullmatch(sample.names[i]) and not sample.has_clock(i)]
    fractions = [
        i for i in others if fraction_digits(sample.table.titles[i]) is not None and sample.has_numbers(i)
    ]
    if len(kept := [index for index in fractions if index not in ignored]) > 1:
        raise InputError(
            f"{sample.table.column(kept[0])} and {sample.table.column(kept[1])} may each hold the clock's "
            "fractions of a second. Leave one out with --ignore."
        )
    return next(iter(dates), None), next(iter(kept or fractions), None)


def _named_times(sample: ColumnSample, free: list[int], time_column: str | None) -> list[int]:
    """The column headed as the time, and any with the same header. Seconds are preferred to a clock."""
    table = sample.table
    if time_column is not None:
        if chosen := sample.columns_named(time_column):
            return chosen
        raise unknown("time-column", time_column, table.header)
    named = [index for index in free if is_time(sample.names[index])]
    # T may be a temperature, and "scan time" the length of one scan.
    if all(table.header[index] != "T" and is_only_time(sample.names[index]) for index in named):
        named = [
            index for index in named if sample.has_numbers(index) and not sample.has_clock(index)
        ] or named
    for index in named:
        if table.header[index] != table.header[named[0]]:
            raise InputError(
                f"{table.column(named[0])} and {table.column(index)} both give the time. "
                "Choose one with --time-column."
            )
    return named


def _seconds(sample: ColumnSample, free: list[int]) -> list[int]:
    """The column between a clock and the first angle, if it has numbers and is headed as a time."""
    *earlier, last = list(takewhile(lambda index: not has_angle(sample.names[index]), free)) or [0]
    if not any(map(sample.has_clock, earlier)) or last == free[-1] or not sample.has_numbers(last):
        return []
    return [last] * is_only_time(sample.names[last])


def _is_transposed(sample: ColumnSample, free: list[int]) -> bool:
    """Whether a wide table has angles down its first column, or times along its header."""
    down = is_angle_column(sample.names[free[0]]) or any(
        has_angle(folded(c)) for c in sample.cells(free[0])[:1]
    )
    return down or all(_AT_A_TIME.search(sample.names[index]) for index in free[-2:])


def _unnamed_time(sample: ColumnSample, free: list[int]) -> int:
    """The last of the clock times, or the column just before the first angle, or else the first."""
    if clocks := [index for index in free if sample.has_clock(index) and not has_angle(sample.names[index])]:
        return next((index for index in clocks if ":" in sample.cells(index)[0]), clocks[0])
    if len(free) > 3 and _is_transposed(sample, free):
        raise InputError(
            f"each row seems to be a sensor, and {sample.table.column(free[0])} no time. Transpose the "
            "table, so that each row is a time, or name the time with --time-column."
        )
    first_angle = next((place for place, index in enumerate(free) if has_angle(sample.names[index])), 1)
    if not first_angle or not free:
        raise InputError(f"there is no time column. {TIME_CURE if free else CURE}")
    time = free[first_angle - 1]
    if denies_time(sample.names[time]):
        raise InputError(f"there is no time column: {sample.table.column(time)} is not one. {TIME_CURE}")
    if any(sample.has_numbers(index) and not sample.counts(index) for index in free[: first_angle - 1]):
        raise InputError(f"more than one column may be the time. {TIME_CURE}")
    return time
