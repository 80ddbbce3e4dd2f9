"""Sentences that account for every row and column of a table that was read."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import groupby

from verifier.arithmetic.numbers import brief
from verifier.base.errors import quote
from verifier.base.words import listed, plural
from verifier.files.flux.columns import Columns
from verifier.files.flux.headers import time_unit
from verifier.files.flux.sample import ColumnSample
from verifier.files.flux.times import Times
from verifier.files.tables.cells import is_label, is_unnamed
from verifier.files.tables.table import UNNUMBERED, Table

_LABELS = "Not read, as labels of the rows"
_UNNAMED = "Not read, as --sensor does not name them"
_SECONDS = ("s", "sec", "secs", "second", "seconds")


def spans(noun: str, numbers: Iterable[int]) -> str:
    """Numbers as in "rows 2 to 9 and 11"."""
    ordered = sorted(numbers)
    runs = [[n for _, n in run] for _, run in groupby(enumerate(ordered), lambda pair: pair[1] - pair[0])]
    parts = [part for run in runs for part in ([f"{run[0]} to {run[-1]}"] if len(run) > 2 else run)]
    return f"{noun}{'s' * (len(ordered) > 1)} {listed(parts)}"


def header_sentence(table: Table) -> str:
    numbers = [n for n in (table.header_row, *(n for n, _ in table.other_headers)) if n > 0]
    if table.header_row == UNNUMBERED:
        return "The header is the names of the table's columns."
    if not numbers:
        return "The table has no header." + " The rows above it are not read." * bool(table.preamble)
    preamble = " The rows above it are not read." * any(n < min(numbers) for n, _ in table.preamble)
    if table.header_row:
        return f"The header is in {spans('row', numbers)}.{preamble}"
    return f"The table has no header, but {spans('row', numbers)} above it may name its columns."


def nameless_notes(sample: ColumnSample, even: bool) -> tuple[str, ...]:
    """What a user should check where --angles places columns that no header tells apart."""
    table = sample.table
    notes = [
        f"Row {number} names {len(names)} channels, but does not line up with the columns, and is not used."
        for number, names in table.preamble[:2]
        if names
    ]
    if even and sample.rows and all(len(row) > len(table.header) for row in sample.rows):
        notes.append(
            f"The empty cells after column {len(table.header)} are taken as trailing separators. If they are "
            "a sensor with no readings, write nan in them."
        )
    return tuple(notes)


def time_sentence(sample: ColumnSample, columns: Columns, times: Times) -> str:
    table, kind = sample.table, "numbers that are used as they stand"
    if times.clock:
        kind = f"clock times that are read as seconds since {times.clock}"
    elif sample.has_clock(columns.times[0]):
        kind = "durations that are read as seconds"
    parts = {"The days are": columns.date, "The fractions of a second are": times.fraction}
    more = [f" {part} in {table.column(index)}." for part, index in parts.items() if index is not None]
    if twins := [index + 1 for index in columns.times[1:]]:
        more.append(f" The same times stand in {spans('column', twins)}.")
    return f"The time is in {table.column(columns.times[0])}, as {kind}.{''.join(more)}"


def time_notes(sample: ColumnSample, columns: Columns) -> tuple[str, ...]:
    """What a user should check: a time that no header vouches for, and a unit of time."""
    time = columns.times[0]
    where = sample.table.column(time)
    notes = [] if columns.named else [f"The time is read from {where}."]
    units = [] if sample.has_clock(time) else [time_unit(row[time].lower()) for row in sample.descriptions]
    if unit := next(filter(None, units), ""):
        notes.append(f"The times in {where} are used as they stand, with no change of unit.")
        if unit not in _SECONDS:
            notes[-1] += f" They are in {quote(unit)}, not seconds: --start and --diffusivity must be so too."
    return tuple(notes)


def start_notes(first: int, start: Fraction, silent: bool) -> tuple[str, ...]:
    """The default `start` of a clock, if events come before its row `first`, or that row is `silent`."""
    later = f"is the first with a reading, {brief(start)} s after the first row"
    note = (
        f"Row {first} {'has no reading' if silent else later}. Without --start, the sources switch on there."
    )
    return (note,) * bool(start or silent)


def sensor_sentence(table: Table, columns: Sequence[int], key: int | None, by: str, unit: str) -> str:
    """`key` is the column that names the sensors of a long table."""
    stated = f" The readings are in {quote(unit)}, and are used as they stand." * bool(unit)
    if key is not None:
        where, names = table.column(columns[0]), table.column(key)
        return f"Each row has one reading in {where}, and its sensor in {names}.{stated}"
    first, last = (table.title(index) for index in (min(columns), max(columns)))
    names = f", from {first} to {last}" if first and last and len(columns) > 1 else ""
    origin = "the header" if by == "header" else by
    where = spans("column", (index + 1 for index in columns))
    return f"The readings are in {where}{names}, and the angles come from {origin}.{stated}"


def left_out_sentences(sample: ColumnSample, columns: Columns, read: set[int | None]) -> list[str]:
    """One sentence for each reason for which columns are not read."""
    reasons: dict[str, list[str]] = {}
    for index in sorted({*columns.rest, *columns.passed, *columns.ignored, *columns.unnamed} - read):
        name = sample.names[index]
        if index in columns.ignored:
            reason = "Ignored"
        elif index in columns.unnamed:
            reason = _UNNAMED
        elif is_label(name) or is_unnamed(name):
            reason = _LABELS
        else:
            reason = (
                "Not read, as no sensor's" if index in columns.passed else "Not read, for lack of numbers"
            )
        reasons.setdefault(reason, []).append(sample.table.column(index))
    return [f"{reason}: {listed(named)}." for reason, named in reasons.items()]


def unread_sensors(names: Sequence[str]) -> tuple[str, ...]:
    """A note on the sensors of a long table that were given no angle."""
    return (f"Not read, for lack of an angle: {listed(list(map(quote, names)))}.",) if names else ()


def noteworthy(left_out: Iterable[str]) -> list[str]:
    """Those of the `left_out_sentences` that a user may not expect."""
    return [sentence for sentence in left_out if not sentence.startswith((_LABELS, _UNNAMED))]


def row_sentence(table: Table, rows: Sequence[int], skipped: Sequence[int]) -> str:
    text = set(skipped).difference(rows, (number for number, _ in table.other_headers)) if skipped else ()
    left = f" Skipped, as text or comments: {spans('row', text)}." if text else ""
    return f"The data are the {plural(len(rows), 'row')} from row {rows[0]} to row {rows[-1]}.{left}"
