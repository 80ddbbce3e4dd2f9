"""The header rows and the first rows of data, by which the columns of a table are judged."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, islice, pairwise, takewhile

from verifier.files.flux.headers import commonest, is_counter, is_time, lists_sensors, pattern
from verifier.files.flux.options import columns_named
from verifier.files.flux.search import is_value
from verifier.files.tables.cells import folded, headers, is_comment, is_gap, is_rule, is_unnamed
from verifier.files.tables.clock import is_clock
from verifier.files.tables.delimited import Row
from verifier.files.tables.numerals import is_numeric, rough_value
from verifier.files.tables.table import Table

_ROWS = 40


@dataclass(frozen=True)
class ColumnSample:
    """A table with all of its header rows, and its first rows of data."""

    table: Table
    rows: list[list[str]]

    @cached_property
    def headers(self) -> list[list[str]]:
        """The main header, and then every other header row."""
        return [self.table.header, *(cells for _, cells in self.table.other_headers)]

    @cached_property
    def descriptions(self) -> list[list[str]]:
        """The header rows that say what each column is. A row of settings, such as gains, does not."""
        return [self.table.header, *filter(_describes, self.headers[1:])]

    @cached_property
    def names(self) -> list[str]:
        """The main header, folded. If it does not name the time, another header row may."""
        names = list(map(folded, self.table.header))
        for row in self.descriptions[1:] if self.table.header_row else ():
            timed = [index for index, cell in enumerate(row) if is_time(folded(cell))]
            if len(timed) == 1 and not any(map(is_time, names)):
                names[timed[0]] = folded(row[timed[0]])
        return names

    def columns_named(self, name: str) -> list[int]:
        return columns_named(self.table.header, name, self.headers[1:])

    def cells(self, index: int) -> list[str]:
        """The first cells of a column that are not gaps."""
        return [cell for cell in self.all_cells(index) if not is_gap(cell)]

    def all_cells(self, index: int) -> list[str]:
        return [row[index].strip() for row in self.rows if index < len(row)]

    def has_numbers(self, index: int) -> bool:
        return any(is_numeric(row[index]) for row in self.rows if index < len(row))

    def has_clock(self, index: int) -> bool:
        return any(map(is_clock, self.cells(index)[:1]))

    def counts(self, index: int) -> bool:
        """Whether a column is headed as a counter or a label, and holds nothing else. N may be north."""
        name = self.names[index]
        if not (is_counter(name) or (is_unnamed(name) and index == 0)):
            return False
        cells = self.cells(index)
        # A spreadsheet may write a counter as 1.0 or 1.00E+00. Only a header tells that from a time.
        headed = len(name) > 1 and not is_unnamed(name)
        if not all(rough_value(c) % 1 == 0 if headed else c.isdecimal() for c in filter(is_numeric, cells)):
            return False
        rising = all(a.isdecimal() and b.isdecimal() and float(a) < float(b) for a, b in pairwise(cells))
        return len(name) > 1 or (rising and bool(cells or not name))


def sample_columns(table: Table) -> ColumnSample:
    """The sample of a table. The rows of text between its header and its data are header rows too."""
    first, width = list(islice(table.below, _ROWS)), len(table.header)
    lower = [
        (number, headers(_lined_up(cells, width)))
        for number, cells in takewhile(lambda row: not any(map(is_value, row[1])), first)
        if not (is_rule(cells) or table.repeats_header(cells) or (is_comment(cells) and len(cells) != width))
    ]
    others: list[Row] = [
        (number, (cells + [""] * width)[:width])
        for number, cells in (*table.other_headers, *lower)
        if not all(map(is_gap, cells[1:]))
    ]
    table = replace(
        table, below=chain(first, table.below), other_headers=tuple(others), titles=_titles(table, others)
    )
    data = [cells for _, cells in first if any(map(is_value, cells)) and not is_comment(cells)]
    return ColumnSample(table, [cells for cells in data if not table.repeats_header(cells)])


def _lined_up(cells: list[str], width: int) -> list[str]:
    """Between spaces, a unit such as degC joins the word before it. A row of units may need them apart."""
    words = " ".join(cells).split()
    return words if len(cells) < len(words) == width else cells


def _describes(cells: list[str]) -> bool:
    values = sum(map(is_value, cells))
    return 2 * values < sum(map(bool, cells)) or any(lists_sensors(folded(cell)) for cell in cells[:2])


def _titles(table: Table, others: list[Row]) -> list[str]:
    """The header row that tells the columns apart best: the names, where the main header has the units.

    Without a header, the words of a comment are names only if they follow a pattern.
    """
    rows = [cells for _, cells in others if _describes(cells)]
    if not table.header_row:
        rows = [cells for cells in rows if "#" in (commonest(map(pattern, cells)) or "")]
    elif len(named := list(filter(None, table.header))) == len(set(named)):
        return table.header
    return max([table.header, *rows], key=lambda cells: len(set(cells)))
