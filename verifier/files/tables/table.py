"""Walking the rows of a table, for sources and for flux alike."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter

from verifier.base.errors import InputError, quote
from verifier.files.tables.cells import (
    COMMENT_MARK,
    folded,
    headers,
    is_comment,
    is_gap,
    is_label,
    is_rule,
    is_unnamed,
    leading,
    trimmed,
)
from verifier.files.tables.delimited import Row
from verifier.files.tables.numerals import is_numeric
from verifier.problem.source_columns import check_summary

# The row of a header that stands in none, as that of a DataFrame does.
UNNUMBERED = -1

# What begins a label, or else a comment in some language.
_DOUBTFUL_MARK = re.compile(r"(?:[#%!]|//|(?:;|--|/\*|\* |rem )(?=.*\w))", re.IGNORECASE)
_TAG = re.compile(r"#(?:\S| \d)|[^#%!/]")
_PUNCTUATION = re.compile(r"""[\s,;|"'()\[\]#%!/]""")


@dataclass(frozen=True)
class Table:
    """A header and the rows below it, which can be read once. With no header, `header_row` is 0."""

    header_row: int
    header: list[str]
    below: Iterator[Row]
    # The header's width with its trailing blank cells, under which text labels may stand.
    full_width: int
    # The type of float and the unit of each column, for a table that is held in Python.
    types: tuple[str, ...] = ()
    units: tuple[str, ...] = ()
    # The other header rows; and the last of the rows above them, upwards, with any sensors that they list.
    other_headers: tuple[Row, ...] = ()
    preamble: tuple[Row, ...] = ()
    # The header row that names the columns in messages, if it is not the main one.
    titles: Sequence[str] = ()

    @classmethod
    def headed(cls, number: int, cells: list[str], below: Iterator[Row]) -> "Table":
        return cls(number, headers(cells), below, len(cells))

    def title(self, index: int) -> str:
        """A column's header for a message, if it has one. Long ones often differ only at their ends."""
        name = (self.titles or self.header)[index] if index < len(self.header) else ""
        return name and quote(name if len(name) <= 38 else f"{name[:18]}…{name[-18:]}", 80)

    def column(self, index: int) -> str:
        """A column for a message: its number and its header."""
        return f"column {index + 1} ({title})" if (title := self.title(index)) else f"column {index + 1}"

    def repeats_header(self, cells: Sequence[str]) -> bool:
        """Whether a row is the header again, however it is split."""
        whole = self._header_letters
        return whole.startswith(_letters(cells[:2])) and _letters(cells) == whole != ""

    @cached_property
    def _header_letters(self) -> str:
        return _letters(self.header)

    def records(
        self, columns: Sequence[int], cure: str, left_out: Collection[int] = ()
    ) -> Iterator[tuple[int, tuple[str, ...]]]:
        """The number of each row of data, and its cells in two or more `columns`.

        Blank rows, comments, rules and repeated headers are passed over. The other columns, but for those
        `left_out`, must hold only labels; `cure` says what to do about one that holds numbers.
        """
        width, pick, first_column = len(self.header), itemgetter(*columns), min(columns)
        others = sorted(set(range(width)).difference(columns, left_out))
        marks: dict[str, int] = {}
        for number, cells in self.below:
            mark = ""
            if not cells[0][:1].isdigit():
                if is_rule(cells) or self.repeats_header(cells):
                    continue
                if (found := _DOUBTFUL_MARK.match(leading(cells))) and not is_gap(leading(cells)):
                    mark = found[0]
                if is_comment(cells) and not _may_be_labelled(cells, columns):
                    continue
            if len(cells) != width or " #" in cells[-1]:
                cells = self._fitted(number, cells, max(columns))
            if first_column and (mark or "" not in marks):
                _check_marks(marks, mark, number, cells)
            for index in others:
                self._check_label(number, index, cells[index], index < first_column, cure)
            yield number, pick(cells)

    def _fitted(self, number: int, cells: list[str], last: int) -> list[str]:
        """A row as wide as the header: without trailing separators or a comment, and with its last label."""
        width = len(self.header)
        if len(cells) >= width and " #" in cells[width - 1]:
            return [*cells[: width - 1], cells[width - 1].partition(" #")[0]]
        if last < len(cells) == width - 1 and folded(self.header[-1]).startswith("comment"):
            return [*cells, ""]
        extra = "".join(cells[width:]).strip()
        labels = len(cells) <= self.full_width and not any(map(is_numeric, cells[width:]))
        if len(cells) < width or (extra and not extra.startswith("#") and not labels):
            count = len(cells) if len(cells) < width else len(trimmed(cells))
            model = f"the header in row {self.header_row}" if self.header_row > 0 else "the table"
            raise InputError(
                f"row {number} has {count} cell{'s' * (count != 1)}, but {model} has {width}. Give each row "
                "one cell a column, use semicolons between numbers with decimal commas, and begin a comment "
                "with #."
            )
        return cells[:width]

    def _check_label(self, number: int, index: int, cell: str, before: bool, cure: str) -> None:
        word, name = cell.strip(), self.header[index]
        if word[:1].isalpha():
            try:
                check_summary(name, cell)
            except InputError as error:
                raise InputError(f"row {number}: {error}") from None
        elif is_numeric(word):
            name = folded(name)
            if not is_label(name) and not (before and is_unnamed(name) and word.isdigit()):
                raise InputError(
                    f"{self.column(index)} is not known, but holds a number in row {number}. {cure}"
                )


def _letters(cells: Sequence[str]) -> str:
    return _PUNCTUATION.sub("", "".join(cells)).lower()


def _may_be_labelled(cells: list[str], columns: Sequence[int]) -> bool:
    """Whether a row that begins with a comment mark could be data with a label such as #1."""
    if len(cells) <= max(columns) or not any(map(COMMENT_MARK.match, cells[: min(columns)])):
        return False
    return any(is_numeric(cells[index]) for index in columns)


def _check_marks(marks: dict[str, int], mark: str, number: int, cells: list[str]) -> None:
    """Labels may begin with a mark only if all do, as #1, #2 and #3."""
    marks.setdefault(mark, number)
    if len(marks) > 1 or (mark and not _TAG.match(leading(cells))):
        mark = mark or next(filter(None, marks))
        raise InputError(
            f"row {marks[mark]}: the {mark.strip()} may begin a comment or a label. "
            f"Remove the {mark.strip()} to keep the row, or else remove the row."
        )
