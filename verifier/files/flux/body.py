"""The rows below a header that hold readings, apart from units, repeated headers and a footer."""

import re
from collections.abc import Iterator, Sequence

from verifier.base.errors import InputError, quote
from verifier.files.flux.headers import has_angle
from verifier.files.tables.cells import folded, headers, is_comment, is_gap, is_rule
from verifier.files.tables.delimited import Row
from verifier.files.tables.numerals import is_numeric
from verifier.files.tables.table import Table

_NUMBER_START = frozenset("0123456789+-.,")
_FLUX_UNIT = re.compile(r"[(\[]?(?:[kmµu]?w ?[/m].*|[kmµu]?v(?:olts)?|(?:deg ?|°)[cf]|k)[)\]]?")


def data_rows(table: Table, time: int, sensors: Sequence[int], units: list[str]) -> Iterator[Row]:
    """The rows that begin as a time does, and comments. What stands under the time's header goes to `units`.

    Any other row is refused, unless it is text directly under the header or at the end, or lies before a
    repeat of the header, as the preamble of a further run does.
    """
    stray: Row | None = None
    heading, lost = True, False
    stated: dict[str, int] = {}
    for row in table.below:
        cells = row[1]
        cell = cells[time] if time < len(cells) else ""
        if cell[:1].isdigit() or (cell.lstrip()[:1] in _NUMBER_START and any(map(str.isdigit, cell))):
            if stray:
                raise _no_time(table, time, stray)
            heading = False
            yield row
        elif table.repeats_header(cells):
            stray, heading, lost = None, True, False
        elif is_comment(cells):
            if not heading:
                _check_comment(table, row)
            yield row
        elif not is_rule(cells) and not all(map(is_gap, cells)):
            under = {index: cells[index] for index in sensors if index < len(cells)}
            numbers = any(map(is_numeric, under.values()))
            if heading and not numbers:
                units.append(folded(cell))
                _check_units(table, under, stated)
            else:
                stray, lost = stray or row, lost or numbers
    if stray and lost:
        raise _no_time(table, time, stray)


def _no_time(table: Table, time: int, row: Row) -> InputError:
    cell = "".join(row[1][time : time + 1])
    return InputError(
        f"row {row[0]}, {table.column(time)}: {quote(cell)} is not a time. Write a number or a time such as "
        "2026-01-05 09:00:00.16, begin the row with # if it is a comment, or choose another --time-column."
    )


def _check_comment(table: Table, row: Row) -> None:
    names = headers(row[1])
    if len(names) == len(table.header) and (
        sum(has_angle(folded(name)) for name in names) > 1 or sorted(names) == sorted(table.header)
    ):
        raise InputError(f"row {row[0]} is a header unlike the first. Keep one table a file.")


def _check_units(table: Table, cells: dict[int, str], stated: dict[str, int]) -> None:
    for index, cell in cells.items():
        if _FLUX_UNIT.fullmatch(folded(cell)):
            stated.setdefault(cell.strip(), index)
    if len(stated) > 1:
        first, second = (
            f"{table.column(index)} is in {quote(unit)}" for unit, index in list(stated.items())[:2]
        )
        raise InputError(f"{first}, but {second}. Use one unit, or leave a column out with --ignore.")
