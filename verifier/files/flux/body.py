"""The rows below a header that hold readings, apart from further header rows, events and a footer."""

import re
from collections.abc import Iterator, Sequence

from verifier.base.errors import InputError, quote
from verifier.files.flux.headers import has_angle
from verifier.files.flux.sample import ColumnSample
from verifier.files.tables.cells import folded, headers, is_comment, is_gap, is_rule
from verifier.files.tables.delimited import Row
from verifier.files.tables.numerals import is_numeric
from verifier.files.tables.table import Table

_NUMBER_START = frozenset("0123456789+-.,")
_READING_UNIT = re.compile(r"[kmµμu]?w ?[/m].*|[kmµμu]?v(?:olts?|dc)?|(?:deg ?|°)[cf]|k")
_IN_BRACKETS = re.compile(r"[(\[]([^()\[\]]++)[)\]]$")


def data_rows(sample: ColumnSample, time: int, sensors: Sequence[int], skipped: list[int]) -> Iterator[Row]:
    """The rows that begin as a time does, and comments. Rows that do not begin so go to `skipped`.

    Any other row is refused, unless it is text directly under the header or at the end, or lies before a
    repeat of the header, as the preamble of a further run does.
    """
    table = sample.table
    stray: Row | None = None
    heading, lost, begun = True, False, False
    for row in table.below:
        cells = row[1]
        cell = cells[time] if time < len(cells) else ""
        if cell[:1].isdigit() or (cell.lstrip()[:1] in _NUMBER_START and any(map(str.isdigit, cell))):
            if stray:
                raise _no_time(table, time, stray)
            heading, begun = False, True
            yield row
            continue
        skipped.append(row[0])
        if table.repeats_header(cells):
            stray, heading, lost = None, True, False
        elif not is_rule(cells) and (is_comment(cells) or not all(map(is_gap, cells))):
            if begun:
                _check_later_header(sample, time, sensors, row)
            numbers = any(is_numeric(cells[index]) for index in sensors if index < len(cells))
            if is_comment(cells):
                yield row
            elif numbers or not heading:
                stray, lost = stray or row, lost or numbers
    if stray and lost:
        raise _no_time(table, time, stray)


def noting_events(
    rows: Iterator[Row], sensors: Sequence[int], others: Sequence[int], events: set[int]
) -> Iterator[Row]:
    """The same rows. The numbers of those before the first in which anything was read go to `events`.

    A logger notes an event, such as its launch, in a row that is blank under the sensors and has no number
    in the `others`. The sources are not taken to switch on there.
    """
    for number, cells in rows:
        blank = len(cells) > max(sensors) and not any(cells[index].strip() for index in sensors)
        if blank and not any(is_numeric(cells[index]) for index in others if index < len(cells)):
            events.add(number)
        yield number, cells
        if number not in events and not is_comment(cells):
            break
    yield from rows


def _no_time(table: Table, time: int, row: Row) -> InputError:
    cell = "".join(row[1][time : time + 1])
    return InputError(
        f"row {row[0]}, {table.column(time)}: {quote(cell)} is not a time. Write a number or a time such as "
        "2026-01-05 09:00:00.16, begin the row with # if it is a comment, or choose another --time-column."
    )


def _check_later_header(sample: ColumnSample, time: int, sensors: Sequence[int], row: Row) -> None:
    """A further run may repeat the header rows, but not with other names or units, or in another order."""
    names, known = headers(row[1]), sample.descriptions
    if len(names) <= max(time, *sensors) or not all(names[index] for index in sensors):
        return
    under = [names[index] for index in sensors]
    if any(under == [header[index] for index in sensors] for header in known) or any(map(is_numeric, under)):
        return
    if is_comment(row[1]):
        angles = len(names) == len(known[0]) and sum(has_angle(folded(name)) for name in names) > 1
        unlike = angles or any(sorted(names) == sorted(header) for header in known)
    else:
        unlike = any(names[time] == header[time] for header in known[1:])
    if unlike:
        raise InputError(f"row {row[0]} is a header unlike the first. Keep one table a file.")


def reading_unit(sample: ColumnSample, sensors: Sequence[int]) -> str:
    """The unit that the header rows state for the sensors, if any. Several units are refused."""
    table, found = sample.table, ""
    rows = [{index: table.units[index] for index in sensors}] if table.units else []
    for row in sample.descriptions:
        cells = {i: named[1].strip() if (named := _IN_BRACKETS.search(row[i])) else row[i] for i in sensors}
        units = {index: unit for index, unit in cells.items() if _READING_UNIT.fullmatch(folded(unit))}
        if row is not table.titles or 2 * len(units) > len(cells):  # among names, K and V may be letters
            rows.append(units)
    for units in rows:
        stated: dict[str, int] = {}
        for index, unit in units.items():
            stated.setdefault(unit, index)
        if len(stated) > 1:
            first, second, *_ = (f"{table.column(i)} is in {quote(unit)}" for unit, i in stated.items())
            raise InputError(f"{first}, but {second}. Use one unit, or leave a column out with --ignore.")
        found = found or next(iter(stated), "")
    return found
