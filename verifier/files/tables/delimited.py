"""Splitting text into rows of cells, at one of the separators that people use."""

import csv
import re
from collections.abc import Iterator
from itertools import chain, islice

from verifier.base.budget import checkpoint
from verifier.files.tables.cells import COMMENT_MARK

# A row's number, counted from 1 as the lines of the file are, and its cells.
Row = tuple[int, list[str]]

# A space stands for any run of white space.
SEPARATORS = ("\t", ";", ",", "|", " ")
# Between aligned headers, which may have single spaces in them.
WIDE = "  "

_CHUNK = 2**16
_MAX_CELL_LINES = 100
_DECLARED = re.compile(r'\s*+"?sep=([^\w\n"])', re.IGNORECASE)
_NUMBERS_ALONE = re.compile(r"[-+.,0-9eE\s]*+")
_BRACKETED = re.compile(r'\((".*")\)|[(\[]([^()\[\]]*+)[)\]]')
_WORD = re.compile(
    r"""(?:"([^"]*+)"|'([^']*+)'|\[([^\]]*+)\])(?!\S)"""
    r"|(\S++(?: (?:deg|rad|°|\(|\[|step\b|(?<=date )time\b|[0-9]++:|[ap]m\b)\S*+)*+)",
    re.IGNORECASE,
)
_TWO_NUMBERS = re.compile(r"[0-9] *+[\t;,|] *+[-+.]*+[0-9]")


def separators(text: str) -> tuple[str, ...]:
    """The separators to try, beginning with the one that a first line such as `sep=;` declares."""
    declared = _DECLARED.match(text)
    return (declared[1], *SEPARATORS) if declared else SEPARATORS


def lines(text: str, start: int = 0) -> Iterator[str]:
    """The lines from an offset, without their ends."""
    while start < len(text):
        checkpoint()
        end = text.find("\n", start + _CHUNK)
        end = len(text) if end < 0 else end
        yield from text[start:end].split("\n")
        start = end + 1


def rows(text: str, separator: str, number: int = 1, start: int = 0) -> Iterator[Row]:
    """The rows that are not blank from the offset `start`, where the line `number` begins."""
    ahead = lines(text, start)
    for line in ahead:
        start += len(line) + 1
        if not line or line.isspace():
            pass
        elif separator in (" ", WIDE):
            yield number, words(line) if separator == " " else _aligned(line)
        elif '"' not in line:
            yield number, line.split(separator)
        else:
            cells, further = _quoted(line, lines(text, start), separator)
            yield number, cells
            start += sum(len(taken) + 1 for taken in islice(ahead, further))
            number += further
        number += 1


def _quoted(line: str, following: Iterator[str], separator: str) -> tuple[list[str], int]:
    """The cells of a row with quotes in it, and how many further lines it takes.

    `csv` gets one row at a time. Given the whole file, it would let a stray quote in a label or a comment
    swallow the rows after it. So a quote that is never closed, or whose closing would swallow a row of
    numbers, is an ordinary character.
    """
    further = islice(following, 0 if COMMENT_MARK.match(line) else _MAX_CELL_LINES)
    if '" ' in line:
        line = re.sub(rf'" ++(?={re.escape(separator)}|$)', '"', line)
    source = (f"{part}\n" for part in chain([line], further))
    reader = csv.reader(source, delimiter=separator, skipinitialspace=True, strict=True)
    try:
        cells = next(reader)
    except csv.Error:
        cells = []
    if cells and (reader.line_num == 1 or not any("\n" in c and _TWO_NUMBERS.search(c) for c in cells)):
        return cells, reader.line_num - 1
    return [re.sub(r'^ *+"([^"]*+)"$', r"\1", cell) for cell in line.split(separator)], 0


def words(line: str) -> list[str]:
    """The cells between spaces, which `csv` cannot find: a unit or a time of day joins the word before it."""
    if _NUMBERS_ALONE.fullmatch(line):
        return line.split()
    mark, rest = _unmarked(line)
    if inner := _BRACKETED.fullmatch(rest):
        rest = inner[1] or inner[2]
    first, *others = ["".join(parts) for parts in _WORD.findall(rest)] or [""]
    return [mark + first, *others]


def _aligned(line: str) -> list[str]:
    mark, rest = _unmarked(line)
    return re.split(r"\s{2,}+|\t", mark + rest)


def _unmarked(line: str) -> tuple[str, str]:
    """The comment mark that begins a line, if any, and the rest."""
    mark = COMMENT_MARK.match(line)
    return (mark[0].strip(), line[mark.end() :].strip()) if mark else ("", line.strip())
