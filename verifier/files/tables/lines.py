"""The first lines of a text or a sheet, among which a header is sought."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import dropwhile, islice

from verifier.base.budget import checkpoint
from verifier.files.tables import delimited
from verifier.files.tables.delimited import Row

# The header is sought in this many rows, by this many of their first cells.
SEARCH_ROWS = 1000
SEARCH_CELLS = 64

# Of very wide rows, fewer are enough.
_SEARCH_CHARACTERS = 2**21
_FEWEST_ROWS = 12
_LAST_DECIMALS = re.compile(r"(?:[.][0-9]*+(?:[eE][+-]?[0-9]*+)?|[0-9])$")


@dataclass(frozen=True, eq=False)
class Line:
    """A line that is not blank. `rows(separator)` gives the rows from here on."""

    number: int
    text: str
    separators: tuple[str, ...]
    rows: Callable[[str], Iterator[Row]]
    _splits: dict[str, list[str]] = field(default_factory=dict)

    def cells(self, separator: str) -> list[str]:
        if separator not in self._splits:
            checkpoint()
            self._splits[separator] = next(self.rows(separator))[1]
        return self._splits[separator]


def text_lines(text: str) -> list[Line]:
    """The first lines of delimited text, each with the separators that occur in it."""
    known = delimited.separators(text)

    def found() -> Iterator[Line]:
        start = 0
        for number, line in enumerate(delimited.lines(text), 1):
            if line and not line.isspace():
                spaced = line.replace("\t", delimited.WIDE) + line
                present = tuple(separator for separator in known if separator in spaced)
                yield Line(number, line, present, partial(delimited.rows, text, number=number, start=start))
            start += len(line) + 1

    return _first(found())


def is_cut_off(text: str) -> bool:
    """Whether the last line has no end, and fewer decimals in its last number than all just above it."""
    *above, last = (_LAST_DECIMALS.search(line.rstrip()[-40:]) for line in text[-(2**20) :].split("\n")[-9:])
    lengths = {len(found[0]) if found else 0 for found in above}
    return len(above) > 3 and len(lengths) == 1 and last is not None and len(last[0]) < min(lengths)


def grid_lines(rows: Callable[[], Iterator[Row]]) -> list[Line]:
    """The first of some rows that are already split. Their one separator is the empty string."""

    def line(number: int, cells: list[str]) -> Line:
        def onward(_: str) -> Iterator[Row]:
            return dropwhile(lambda row: row[0] < number, rows())

        return Line(number, "\t".join(cells), ("",), onward, {"": cells})

    return _first(line(*row) for row in rows())


def _first(lines: Iterator[Line]) -> list[Line]:
    found, size = [], 0
    for line in islice(lines, SEARCH_ROWS):
        found.append(line)
        size += len(line.text)
        if size > _SEARCH_CHARACTERS and len(found) >= _FEWEST_ROWS:
            break
    return found
