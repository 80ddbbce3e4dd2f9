"""Which column of a table is the time, and which are not read."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, pairwise, takewhile

from verifier.base.errors import InputError
from verifier.files.flux.clock import is_clock
from verifier.files.flux.headers import (
    CURE,
    denies_time,
    has_angle,
    is_angle_column,
    is_counter,
    is_only_time,
    is_time,
)
from verifier.files.flux.options import Options, columns_named, unknown
from verifier.files.flux.search import is_value
from verifier.files.tables.cells import folded, is_comment, is_gap, is_unnamed
from verifier.files.tables.numerals import is_numeric
from verifier.files.tables.table import Table

TIME_CURE = "Head the time column t, or name it with --time-column."
_SAMPLE_ROWS = 40
_AT_A_TIME = re.compile(r"\b(?:t|time) ?= ?[0-9]")


@dataclass(frozen=True)
class Survey:
    """A table, with its first rows of data to judge the columns by."""

    table: Table
    sample: list[list[str]]

    @cached_property
    def names(self) -> list[str]:
        return list(map(folded, self.table.header))

    def cells(self, index: int) -> list[str]:
        """The first cells of a column that are not gaps."""
        return [row[index].strip() for row in self.sample if index < len(row) and not is_gap(row[index])]

    def has_numbers(self, index: int) -> bool:
        return any(is_numeric(row[index]) for row in self.sample if index < len(row))

    def is_blank(self, index: int) -> bool:
        return not any(row[index].strip() for row in self.sample if index < len(row))

    def has_clock(self, index: int) -> bool:
        return any(map(is_clock, self.cells(index)[:1]))

    def counts(self, index: int) -> bool:
        """Whether a column is headed as a counter or a label, and holds nothing else. N may be north."""
        name = self.names[index]
        if not (is_counter(name) or (is_unnamed(name) and index == 0)):
            return False
        cells = self.cells(index)
        if not all(cell.isdecimal() for cell in cells if is_numeric(cell)):
            return False
        return len(name) > 1 or all(
            a.isdecimal() and b.isdecimal() and float(a) < float(b) for a, b in pairwise(cells)
        )


@dataclass(frozen=True)
class Columns:
    """`times` all give the time, and `date` its date. `rest` may hold readings, or are `ignored`."""

    times: list[int]
    date: int | None
    named: bool
    rest: list[int]
    ignored: frozenset[int]
    # Counters, and other columns of time.
    passed: list[int]
    # What `ignore` names that is no header, and so must be a sensor's angle.
    unmatched: tuple[str, ...]


def survey(table: Table) -> Survey:
    rows = list(islice(table.below, _SAMPLE_ROWS))
    sample = [
        cells
        for _, cells in rows
        if any(map(is_value, cells)) and not is_comment(cells) and not table.repeats_header(cells)
    ]
    return Survey(replace(table, below=chain(rows, table.below)), sample)


def sort_columns(seen: Survey, options: Options) -> Columns:
    matches = {name: columns_named(seen.table.header, name) for name in options.ignore}
    ignored = frozenset(chain(*matches.values()))
    used = [index for index, name in enumerate(seen.names) if name or not seen.is_blank(index)]
    span = range(used[0], used[-1] + 1) if used else range(0)
    free = [index for index in span if index not in ignored]
    times = _named_times(seen, free, options.time_column)
    if options.time_column is None and all(map(seen.has_clock, times)) and (own := _seconds(seen, free)):
        named, times = False, own
    else:
        named, times = bool(times), times or [_unnamed_time(seen, free)]
    others = [index for index in free if index not in times]
    dates = (
        [i for i in others if seen.has_clock(i) and not re.search(":|sec", seen.cells(i)[0])]
        if seen.has_clock(times[0])
        else []
    )
    passed = [
        index
        for index in others
        if not seen.names[index][:1].isdigit()
        and (seen.counts(index) or (is_time(seen.names[index]) and seen.names[index] != "t"))
    ]
    taken = {*times, *dates[:1], *passed}
    return Columns(
        times,
        dates[0] if dates else None,
        named,
        [index for index in span if index not in taken],
        ignored,
        passed,
        tuple(name for name, found in matches.items() if not found),
    )


def _named_times(seen: Survey, free: list[int], time_column: str | None) -> list[int]:
    """The column headed as the time, and any with the same header. Seconds are preferred to a clock."""
    table = seen.table
    if time_column is not None:
        if chosen := columns_named(table.header, time_column):
            return chosen
        raise unknown("time-column", time_column, table.header)
    named = [index for index in free if is_time(seen.names[index])]
    # T may be a temperature, and "scan time" the length of one scan.
    if all(table.header[index] != "T" and is_only_time(seen.names[index]) for index in named):
        named = [index for index in named if seen.has_numbers(index) and not seen.has_clock(index)] or named
    for index in named:
        if table.header[index] != table.header[named[0]]:
            raise InputError(
                f"{table.column(named[0])} and {table.column(index)} both give the time. "
                "Choose one with --time-column."
            )
    return named


def _seconds(seen: Survey, free: list[int]) -> list[int]:
    """The column between a clock and the first angle, if it has numbers and is headed as a time."""
    *earlier, last = list(takewhile(lambda index: not has_angle(seen.names[index]), free)) or [0]
    if not any(map(seen.has_clock, earlier)) or last == free[-1] or not seen.has_numbers(last):
        return []
    return [last] * is_only_time(seen.names[last])


def _is_transposed(seen: Survey, free: list[int]) -> bool:
    """Whether a wide table has angles down its first column, or times along its header."""
    down = is_angle_column(seen.names[free[0]]) or any(has_angle(folded(c)) for c in seen.cells(free[0])[:1])
    return down or all(_AT_A_TIME.search(seen.names[index]) for index in free[-2:])


def _unnamed_time(seen: Survey, free: list[int]) -> int:
    """The last of the clock times, or the column just before the first angle, or else the first."""
    if clocks := [index for index in free if seen.has_clock(index)]:
        return next((index for index in clocks if ":" in seen.cells(index)[0]), clocks[0])
    if len(free) > 3 and _is_transposed(seen, free):
        raise InputError(
            f"each row seems to be a sensor, and {seen.table.column(free[0])} no time. Transpose the table, "
            "so that each row is a time, or name the time with --time-column."
        )
    first_angle = next((place for place, index in enumerate(free) if has_angle(seen.names[index])), 1)
    if not first_angle or not free:
        raise InputError(f"there is no time column. {TIME_CURE if free else CURE}")
    time = free[first_angle - 1]
    if denies_time(seen.names[time]):
        raise InputError(f"there is no time column: {seen.table.column(time)} is not one. {TIME_CURE}")
    if any(seen.has_numbers(index) and not seen.counts(index) for index in free[: first_angle - 1]):
        raise InputError(f"more than one column may be the time. {TIME_CURE}")
    return time
