"""The time of each row, from a clock that may be spread over a date, a time of day and a fraction."""

import re
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from verifier.base.errors import InputError, quote
from verifier.files.flux.columns import Columns
from verifier.files.flux.headers import fraction_digits, is_duration
from verifier.files.flux.sample import ColumnSample
from verifier.files.tables.clock import elapsed

_WHOLE_SECONDS = re.compile(r"[0-9]:[0-9]{2}:[0-9]{2}(?![0-9]|[.,:][0-9])")
_MIDNIGHT = re.compile(r"23:.* 0?0:.*|11:.*PM 12:.*AM", re.IGNORECASE)
_DECIMALS = re.compile(r"0?[.,]([0-9]{1,24})|(0)")


class Times(NamedTuple):
    """The time of each row, the clock time at which it is 0, and any column that gave its fractions.

    `start` is when the sources switch on, unless the user says otherwise.
    """

    values: NDArray[np.float64]
    clock: str | None = None
    notes: tuple[str, ...] = ()
    fraction: int | None = None
    start: Fraction = Fraction(0)


def clock_times(
    sample: ColumnSample, columns: Columns, words: Mapping[int, list[str]], rows: Sequence[int], first: int
) -> Times:
    """The times from the cells `words` of each column. Entry `first` of the `rows` is the first reading."""
    time, fraction = columns.times[0], columns.fraction
    cells, column = words[time], sample.table.column(time)
    if columns.date is not None and sample.has_clock(columns.date):
        pairs = zip(words[columns.date], cells, strict=True)
        cells = [f"{day.strip()} {cell.strip()}" if ":" in cell.strip()[:3] else cell for day, cell in pairs]
    elif columns.date is not None:
        _check_days(words[columns.date], cells, rows, sample.table.column(columns.date))

    def seconds(cells: list[str]) -> Times:
        distinct = list(dict.fromkeys(cells))
        found = elapsed(
            distinct,
            lambda index: f"row {rows[cells.index(distinct[index])]}, {column}",
            is_duration(sample.names[time]),
        )
        places = {cell: index for index, cell in enumerate(distinct)}
        start = found.exactly(places[cells[first]]) if found.clock and first else Fraction(0)
        values = found.seconds()[[places[cell] for cell in cells]]
        return Times(values, found.clock, found.notes, start=start)

    if fraction is None:
        return seconds(cells)
    digits, where = fraction_digits(sample.table.titles[fraction]) or 0, sample.table.column(fraction)
    parts = [_decimals(cell.strip(), digits) for cell in words[fraction]]
    fits = all(parts) and all(map(_WHOLE_SECONDS.search, cells))
    # Within its first second, a count from the start looks like the fractions of a clock that ticks over.
    counts = fits and len(set(cells)) == 2 and len(cells) > 2 and all(a < b for a, b in pairwise(parts))
    if fraction in columns.ignored and fits and not counts and len({part.rstrip("0") for part in parts}) > 1:
        raise InputError(
            f"{where} holds the clock's fractions of a second, so ignoring it would move the times. Leave "
            "it out of --ignore. If it holds something else, give it another header."
        )
    if fraction in columns.ignored or (not fits and fraction in columns.unnamed):
        return seconds(cells)
    if counts or not fits:
        raise InputError(
            f"{where} may belong to the time, but does not clearly hold the fractions of a second for "
            f"{column}. Name it with --time-column if it is the time, or leave it out with --ignore."
        )
    joined = [_WHOLE_SECONDS.sub(rf"\g<0>.{part}", cell) for cell, part in zip(cells, parts, strict=True)]
    return seconds(joined)._replace(fraction=fraction)


def _check_days(days: list[str], cells: list[str], rows: Sequence[int], column: str) -> None:
    """Dates in a form that is not read may change only where the times of day show a midnight."""
    day = days[0]
    for index, (before, after) in enumerate(pairwise(cells), 1):
        previous, day = day, days[index] if days[index].strip() else day  # a day may be written once
        changes = day != previous and ":" in after.strip()[:3]
        if changes and not _MIDNIGHT.fullmatch(f"{before.strip()} {after.strip()}"):
            raise InputError(
                f"row {rows[index]}, {column}: the day changes, but {quote(days[index])} is not a date that "
                "can be read. Write dates as 2026-01-05."
            )


def _decimals(cell: str, digits: int) -> str:
    """The decimals of a second in a whole number of 10^−digits s, or with no digits in a number below 1."""
    if digits:
        return cell.zfill(digits) if cell.isascii() and cell.isdecimal() and len(cell) <= digits else ""
    found = _DECIMALS.fullmatch(cell)
    return found[1] or found[2] if found else ""
