"""Splitting text into rows of cells, at one of the separators that people use."""

import re
from collections.abc import Iterator
from functools import cache

# A row's number, counted from 1 as the lines of the file are, and its cells.
Row = tuple[int, list[str]]

# A space stands for any run of white space.
SEPARATORS = ("\t", ";", ",", "|", " ")

_DECLARED = re.compile(r'\s*+"?sep=([^\w\n"])', re.IGNORECASE)
_WORD = re.compile(r'"([^"]*+)"(?!\S)|(\S++(?: (?:deg|rad|°|\(|\[)\S*+)?)', re.IGNORECASE)
_TWO_NUMBERS = re.compile(r"[0-9] *+[\t;,|] *+[-+.]*+[0-9]")


def separators(text: str) -> tuple[str, ...]:
    """The separators to try, beginning with the one that a first line such as `sep=;` declares."""
    declared = _DECLARED.match(text)
    return (declared[1], *SEPARATORS) if declared else SEPARATORS


def lines(text: str) -> Iterator[tuple[int, int, str]]:
    """The number, the offset and the text of each line that is not blank."""
    for number, start, (line,) in _rows(text, None, 1, 0):
        yield number, start, line


def rows(text: str, separator: str, number: int = 1, start: int = 0) -> Iterator[Row]:
    """The rows from the offset `start`, where the line `number` begins."""
    return ((row, cells) for row, _, cells in _rows(text, separator, number, start))


def _rows(text: str, separator: str | None, number: int, start: int) -> Iterator[tuple[int, int, list[str]]]:
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        line = text[start:end]
        if not line or line.isspace():
            pass
        elif separator is None:
            yield number, start, [line]
        elif separator == " ":
            yield number, start, _words(line)
        elif '"' not in line:
            yield number, start, line.split(separator)
        else:
            cells, end = _quoted_row(text, separator, start, end)
            yield number, start, cells
            number += text.count("\n", start, end)
        number, start = number + 1, end + 1


def _words(line: str) -> list[str]:
    """The cells between spaces. An angle keeps its unit, and a leading # joins the word after it."""
    line = line.lstrip()
    if line.startswith("#"):
        line = "#" + line[1:].lstrip()
    return [quoted or word for quoted, word in _WORD.findall(line)]


@cache
def _cell_patterns(separator: str) -> tuple[re.Pattern[str], re.Pattern[str]]:
    ends = re.escape(separator) + r"\n"
    return re.compile(rf' *+"((?:[^"]++|"")*+)" *+(?![^{ends}])'), re.compile(rf"([^{ends}]*+)")


def _quoted_row(text: str, separator: str, start: int, end: int) -> tuple[list[str], int]:
    """The cells of a row with quotes in it, and its end: a quoted cell may go on past the line's `end`.

    A quote is an ordinary character if it is never closed, or if closing it would swallow a row of numbers.
    """
    line = text[start:end]
    cells = line[1:-1].split(f'"{separator}"')
    if line[0] == line[-1] == '"' and line.count('"') == 2 * len(cells):
        return cells, end
    quoted, bare = _cell_patterns(separator)
    limit = end if line.lstrip().startswith("#") else len(text)
    cells = []
    while (mark := text.find('"', start, end)) >= 0:
        if (cut := text.rfind(separator, start, mark)) >= 0:
            cells += text[start:cut].split(separator)
            start = cut + 1
        cell = quoted.match(text, start, limit)
        if cell is None or ("\n" in cell[1] and _TWO_NUMBERS.search(cell[1])):
            cell = bare.match(text, start)
        assert cell is not None
        cells.append(cell[1])
        if not text.startswith(separator, cell.end()):
            return cells, cell.end()
        start = cell.end() + 1
        if start > end:
            end = text.find("\n", start)
            end = len(text) if end < 0 else end
    return cells + text[start:end].split(separator), end
