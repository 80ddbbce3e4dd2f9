"""Finding the header of a table and walking its rows, for sources and for flux alike."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile
from operator import itemgetter
from typing import NamedTuple

from verifier.base.errors import InputError, quote
from verifier.files import delimited
from verifier.files.delimited import Row
from verifier.files.numerals import is_numeric

# How many of a row's cells, each folded, are headers that the reader knows.
Score = Callable[[list[str]], int]

# The header is sought in this many rows, by this many of their first cells.
SEARCH_ROWS = 1000
SEARCH_CELLS = 64

_SEARCH_CHARACTERS = 4096
_LABEL = re.compile(
    r"(?:(?:source|row|sample)[ _]?)?(?:label|name|id|index|idx|number|no\.?|nr\.?|#)"
    r"|source|row|sample|tag|(?:comment|note|remark)s?|description|[ijkn]"
)
_UNNAMED = re.compile(r"(?:unnamed: \d+)?")
_SUMMARY = re.compile(r"(?:(?:grand |sub)?totals?|sum|summe|mean|average):?")
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|NV|[A-Z/0]++[!?]|##++)")
_RULE = re.compile(r"[-=:\[\]()\s]*+")


def folded(cell: str) -> str:
    """A header or a key, without regard to letter case and padding."""
    return " ".join(cell.lower().split())


def is_label(name: str) -> bool:
    """Whether a folded header says that its column only labels the rows."""
    return _LABEL.fullmatch(name) is not None


def is_unnamed(name: str) -> bool:
    """Whether a folded header is blank, or is what pandas writes for a blank one."""
    return _UNNAMED.fullmatch(name) is not None


@dataclass(frozen=True)
class Table:
    """A header, the rows above it, and the rows below it, which can be read once."""

    header_row: int
    header: list[str]
    above: list[Row]
    below: Iterator[Row]
    # The header's width with its trailing blank cells, under which text labels may stand.
    full_width: int

    def column(self, index: int) -> str:
        """A column for a message: its number and its header."""
        name = self.header[index] if index < len(self.header) else ""
        return f"column {index + 1} ({quote(name)})" if name else f"column {index + 1}"

    def records(self, columns: Sequence[int], cure: str) -> Iterator[tuple[int, tuple[str, ...]]]:
        """The number of each row of data, and its cells in two or more `columns`.

        Blank rows, comments and rules are passed over. The other columns must hold only labels; `cure`
        says what to do about one that holds numbers.
        """
        width, pick = len(self.header), itemgetter(*columns)
        others = sorted(set(range(width)).difference(columns))
        first_column = min(columns)
        first_rows: dict[bool, int] = {}
        for number, cells in self.below:
            lead = cells[0].lstrip()
            marked = lead.startswith("#") and not _is_error(cells)
            if marked and not _may_be_labelled(cells, columns):
                continue
            if (not lead or not lead[-1].isdigit()) and _RULE.fullmatch("".join(cells)):
                continue
            if len(cells) != width or " #" in cells[-1]:
                cells = self._fitted(number, cells)
            if others:
                first_rows.setdefault(marked, number)
                if len(first_rows) > 1:
                    raise InputError(
                        f"row {first_rows[True]}: the # may begin a comment or a label. "
                        "Remove the # to keep the row, or else remove the row."
                    )
                for index in others:
                    self._check_label(number, index, cells[index], index < first_column, cure)
            yield number, pick(cells)

    def _fitted(self, number: int, cells: list[str]) -> list[str]:
        """A row without its trailing separators or comment, which must be as wide as the header."""
        width = len(self.header)
        if len(cells) >= width and " #" in cells[width - 1]:
            return [*cells[: width - 1], cells[width - 1].partition(" #")[0]]
        extra = "".join(cells[width:]).strip()
        labels = len(cells) <= self.full_width and not any(map(is_numeric, cells[width:]))
        if len(cells) < width or (extra and not extra.startswith("#") and not labels):
            count = len(cells) if len(cells) < width else len(_trimmed(cells))
            raise InputError(
                f"row {number} has {count} cell{'s' * (count != 1)}, but the header in row {self.header_row} "
                f"has {width}. Give each row one cell a column, use semicolons between numbers with decimal "
                "commas, and begin a comment with #."
            )
        return cells[:width]

    def _check_label(self, number: int, index: int, cell: str, leading: bool, cure: str) -> None:
        word = cell.strip().lower()
        if _SUMMARY.fullmatch(word):
            raise InputError(
                f"row {number}: {quote(cell)} marks a summary of other rows. Remove it, or change the label."
            )
        if is_numeric(word):
            name = folded(self.header[index])
            if not is_label(name) and not (leading and is_unnamed(name) and word.isdigit()):
                raise InputError(
                    f"{self.column(index)} is not known, but holds a number in row {number}. {cure} "
                    "If it only labels the rows, head it label."
                )


class _Line(NamedTuple):
    """A row near the top, as one separator splits it."""

    number: int
    cells: list[str]
    separator: str = ""
    offset: int = 0


def text_table(text: str, score: Score) -> Table | None:
    """The table in delimited text, or None if no row is a header under any separator."""
    separators = delimited.separators(text)

    def splits(number: int, offset: int, line: str) -> list[_Line]:
        start = line[:_SEARCH_CHARACTERS]
        return [
            _Line(number, cells[:SEARCH_CELLS], separator, offset)
            for separator in separators
            if separator in start
            for _, cells in delimited.rows(start, separator)
        ]

    header = _find_header((splits(*line) for line in delimited.lines(text)), score)
    if header is None:
        return None
    above = list(delimited.rows(text[: header.offset], header.separator))
    return _table(above, delimited.rows(text, header.separator, header.number, header.offset), score)


def grid_table(rows: Callable[[], Iterator[Row]], score: Score) -> Table | None:
    """The table in rows that are already split, or None if none is a header. `rows` is called twice."""
    header = _find_header(([_Line(number, cells[:SEARCH_CELLS])] for number, cells in rows()), score)
    if header is None:
        return None
    above = list(takewhile(lambda row: row[0] < header.number, rows()))
    return _table(above, islice(rows(), len(above), None), score)


def _find_header(lines: Iterable[list[_Line]], score: Score) -> _Line | None:
    """The last row with two known headers before the data. One behind a # counts if there is no other."""
    best: _Line | None = None
    needed = 0
    for splits in islice(lines, SEARCH_ROWS):
        if best is not None and any(
            line.separator == best.separator and _is_data(line.cells, needed) for line in splits
        ):
            break
        headers = [(points, line) for line in splits if (points := _points(line.cells, score)) >= 2]
        if not headers:
            continue
        points, line = max(headers, key=lambda header: (header[1].separator != " ", header[0]))
        if best is None or _is_comment(best.cells) or not _is_comment(line.cells):
            best, needed = line, points
    return best


def _table(above: list[Row], rows: Iterator[Row], score: Score) -> Table:
    number, cells = next(rows)
    needed = _points(cells, score)
    titles = [row for row in above if any(map(str.strip, row[1])) and not _is_comment(row[1])]
    for title_number, title in titles:
        if _is_data(title, needed // 2 + 1):
            raise InputError(
                f"row {title_number} holds numbers, but lies above the header in row {number}. "
                "Move it below the header, or begin it with # if it is a comment."
            )
    return Table(number, _header(cells), titles, rows, len(cells))


def _header(cells: list[str]) -> list[str]:
    """The headers, without a leading # or trailing blanks."""
    return _trimmed([cells[0].strip().lstrip("#").strip(), *map(str.strip, cells[1:])])


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def _points(cells: list[str], score: Score) -> int:
    return score([folded(cell) for cell in _header(cells[:SEARCH_CELLS])])


def _is_comment(cells: list[str]) -> bool:
    return cells[0].lstrip().startswith("#")


def _is_data(cells: list[str], needed: int) -> bool:
    return not _is_comment(cells) and sum(map(is_numeric, cells[:SEARCH_CELLS])) >= needed


def _is_error(cells: list[str]) -> bool:
    """Whether a row begins with a spreadsheet's error value, such as #N/A, and so is no comment."""
    return _SPREADSHEET_ERROR.fullmatch(cells[0].strip()) is not None and any(map(is_numeric, cells))


def _may_be_labelled(cells: list[str], columns: Sequence[int]) -> bool:
    """Whether a row that begins with # could be data with a label such as #1."""
    if len(cells) < len(columns) or 0 in columns or len(cells) <= max(columns):
        return False
    return any(is_numeric(cells[index]) for index in columns)
