"""Finding a table of flux below a preamble of any content."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from typing import NamedTuple

from verifier.files.flux.headers import MENTIONS_ANGLE, has_angle, is_counter, is_time
from verifier.files.flux.numbering import channel_names
from verifier.files.tables.cells import folded, headers, is_comment, is_gap, is_rule, trimmed
from verifier.files.tables.clock import is_clock
from verifier.files.tables.delimited import WIDE, Row, words
from verifier.files.tables.lines import SEARCH_CELLS, Line
from verifier.files.tables.numerals import is_numeric
from verifier.files.tables.table import Table

_HEADER_ROWS = 20


class Found(NamedTuple):
    """A table, and the rows of numbers above it, which are not read."""

    table: Table
    skipped: list[int]


class _Header(NamedTuple):
    """A line as one separator splits it, and the separator of the rows below."""

    line: Line
    cells: list[str]
    separator: str


class _Shape(NamedTuple):
    separator: str
    first_value: int
    width: int


def is_value(cell: str) -> bool:
    """Whether a cell looks like a number or a clock time."""
    return is_numeric(cell) or is_clock(cell)


def by_angles(lines: list[Line]) -> tuple[Found, bool] | None:
    """The table under the best header that has angles, and whether that header fits the row below it.

    Of the headers above one row of data, the last that is no comment is best. The first table with a
    header for the time ends the search.
    """
    best: tuple[tuple[int, bool, int], _Header] | None = None
    waiting: list[Line] = []
    for line in [*lines, None]:
        if waiting and (line is None or any(_values(line.cells(mark)) for mark in line.separators)):
            ranked = [option for above in reversed(waiting) for option in _ranked(above, line)]
            waiting = []
            if ranked:
                (fits, *_, angles), timed, header = max(ranked, key=lambda option: option[0])
                if best is None or (fits, timed, angles) > best[0]:
                    best = (fits, timed, angles), header
                if fits and timed:
                    break
        if line is not None and MENTIONS_ANGLE.search(line.text):
            waiting.append(line)
    return None if best is None else (_under(best[1], lines), bool(best[0][0]))


def _ranked(line: Line, below: Line | None) -> Iterator[tuple[tuple[int, ...], bool, _Header]]:
    """Each way to split a line into headers with angles: its rank, and whether one is for the time."""
    commented = any(is_comment(line.cells(mark)) for mark in line.separators)
    for own, cells in _splits(line):
        names = _names(cells)
        angles, timed = sum(map(has_angle, names)), any(map(is_time, names))
        if not angles or len(names) < 2 or (not timed and sum(map(is_value, names)) >= angles):
            continue
        marks = () if below is None else sorted(below.separators, key=lambda mark: mark != own)
        fitting = [mark for mark in marks if below is not None and _fits(cells, below.cells(mark))]
        header = _Header(line, cells, fitting[0] if fitting else own)
        alike = header.separator == own
        yield (bool(fitting), not commented, alike, alike and own != " ", angles), timed, header


def by_numbers(lines: list[Line], time_column: str | None) -> Found | None:
    """The table that has the commonest shape of row, under a header that fits it or under none."""
    shapes = [shape for line in lines if (shape := _shape(line))]
    if not shapes:
        return None
    # A preamble may have rows of numbers too, but they seldom begin as the last row does.
    alike = Counter(shape for shape in shapes if shape.first_value == shapes[-1].first_value)
    shape = max(alike, key=lambda shape: alike[shape] * shape.width)
    inside = [_belongs(line, shape) for line in lines]
    starts = [index for index, member in enumerate(inside) if member and not (index and inside[index - 1])]

    def timed(header: _Header) -> bool:
        return any(is_time(name) or name == folded(time_column or "\0") for name in _names(header.cells))

    # A first row whose time is damaged has another shape, and must not hide the header.
    heads = (header for start in starts for header in _heads(lines, start, shape.separator, past=2))
    header = next(filter(timed, heads), None)
    nearest = _heads(lines, starts[0], shape.separator, past=0)
    plausible = (header for header in nearest if _is_plausible(header, shape.width))
    if header := header or max(plausible, key=_variety, default=None):
        return _under(header, lines)
    return _headless(
        lines, starts[0], [line for line, member in zip(lines, inside, strict=True) if member], shape
    )


def _shape(line: Line) -> _Shape | None:
    """The shape of a row of data, under the separator that leaves the fewest cells in doubt."""
    options = []
    for mark in line.separators:
        cells = line.cells(mark)
        if values := _values(cells):
            some = cells[:SEARCH_CELLS]
            clean = sum(_is_clean(cell, mark) for cell in some)
            options.append((clean / len(some), _Shape(mark, values[0], len(cells))))
    return max(options, key=lambda option: option[0])[1] if options else None


def _is_clean(cell: str, separator: str) -> bool:
    """Whether a cell is beyond doubt. Between spaces, a dash may be a gap or the sign of the next number."""
    if is_numeric(cell):
        return " " not in cell.strip().lstrip("+- ")
    return is_clock(cell) or (is_gap(cell) and (cell, separator) != ("-", " "))


def _belongs(line: Line, shape: _Shape) -> bool:
    """A row of the wrong width belongs too, if it is not far off, so that it is refused and not lost."""
    cells = line.cells(shape.separator)
    return _values(cells)[:1] == [shape.first_value] and 2 * len(cells) > shape.width


def _values(cells: list[str]) -> list[int]:
    """Where the first numbers and clock times are, if this may be a row of data."""
    some = cells[:SEARCH_CELLS]
    values = [index for index, cell in enumerate(some) if is_value(cell)]
    if not values or len(some) < 2 or is_comment(some) or is_time(folded(some[0])):
        return []
    return values if len(values) > 1 or any(map(is_gap, some[values[0] + 1 :][:1])) else []


def _heads(lines: list[Line], start: int, separator: str, past: int) -> Iterator[_Header]:
    """The lines that fit as a header, upwards from a row, and `past` so many rows of numbers."""
    below = lines[start].cells(separator)
    for line in reversed(lines[:start]):
        splits = sorted(_splits(line), key=lambda split: split[0] != separator)
        yield from (_Header(line, cells, separator) for _, cells in splits if _fits(cells, below))
        past -= bool(_values(line.cells(separator)))
        if past < 0:
            return


def _is_plausible(header: _Header, width: int) -> bool:
    """Whether a line that does not name the time may head rows of this width, cell by cell.

    A comment may only if it names a counter, as # alone does.
    """
    line, cells, separator = header
    if separator != " " and separator in line.separators and cells != line.cells(separator):
        return False
    counts = cells[0].strip() == "#" or any(map(is_counter, _names(cells)))
    return (counts or not is_comment(cells)) and not _may_lack_time(cells, width)


def _may_lack_time(cells: list[str], width: int) -> bool:
    """Whether a short line begins with a sensor's name, so that each may stand above another's column."""
    return len(cells) < width and headers(cells)[:1] == channel_names(headers(cells))[:1]


def _variety(header: _Header) -> int:
    """Names differ from one another more than units do."""
    return len(set(header.cells))


def _splits(line: Line) -> Iterator[tuple[str, list[str]]]:
    """The separator and the cells, for each way to split a header."""
    for mark in line.separators:
        yield mark, line.cells(mark)
        if mark == " ":
            yield mark, line.cells(WIDE)
            yield mark, [name for cell in line.cells(WIDE) for name in _parted(cell)]


def _parted(cell: str) -> list[str]:
    """Names with spaces that have run together, parted where a word recurs: t Ch 1 Ch 2 Ch 3 Event."""
    parts = cell.split()
    counts = Counter(parts)
    recurring = (w for place, w in enumerate(parts) if w[0].isalpha() and counts[w] > 1 + bool(place))
    if (word := next(recurring, None)) is None:
        return [cell]
    starts = [place for place, other in enumerate(parts) if other == word]
    lengths = {after - before for before, after in pairwise(starts)}
    end = starts[-1] + lengths.pop() if len(lengths) == 1 and len(starts) > 2 else len(parts)
    before, *names, after = (" ".join(parts[a:b]) for a, b in pairwise([0, *starts, end, len(parts)]))
    return [*words(before), *names, *words(after)]


def _names(cells: list[str]) -> list[str]:
    return [folded(name) for name in headers([*cells[:SEARCH_CELLS], *cells[SEARCH_CELLS:][-2:]])]


def _fits(header: list[str], row: list[str]) -> bool:
    """Whether a header has one cell for each of a row of data, but for a last comment."""
    named = trimmed(header)
    needed = len(named) - folded(named[-1]).startswith("comment") if named else 0
    numbered = next((len(row) - n for n, cell in enumerate(reversed(row)) if is_value(cell)), 0)
    return (
        bool(_values(row))
        and numbered <= len(named)
        and 2 <= needed <= len(row)
        and len(trimmed(row)) <= len(header)
    )


def _under(header: _Header, lines: list[Line]) -> Found:
    below = islice(header.line.rows(header.separator), 1, None)
    table = Table.headed(header.line.number, header.cells, below)
    return _found(table, lines, header.line, header.separator)


def _headless(lines: list[Line], start: int, members: Sequence[Line], shape: _Shape) -> Found:
    """The line above may still say what the first column is. A first row that counts up is a header."""
    mark, first = shape.separator, lines[start]
    if _numbers_columns(first.cells(mark)) and len(members) > 1:
        first = members[1]
    # Blank cells at the end of every row are columns only if a line of the same length above names them.
    named = [line for line in lines[:start][-2:] if mark != " " and len(line.cells(mark)) == shape.width]
    header = [""] * max(len(trimmed(line.cells(mark))) for line in (*members, *named))
    for _, cells in _splits(lines[start - 1]) if start else ():
        name = "".join(headers(cells)[:1])
        if is_time(folded(name)) or is_counter(folded(name)):
            header[shape.first_value] = name
            break
    return _found(Table(0, header, first.rows(mark), len(header)), lines, first, mark, shape.width)


def _numbers_columns(cells: list[str]) -> bool:
    """Whether a row is 0, 1, 2, 3, …, which pandas writes for columns with no names."""
    return len(cells) > 2 and all(cell.strip() == str(index) for index, cell in enumerate(cells))


def _found(table: Table, lines: list[Line], first: Line, separator: str, row_width: int = 0) -> Found:
    """The table with what stands above its `first` line.

    The rows just above it that have a cell for each column are header rows too, even if they are comments.
    A rule, or a line of one cell, does not part them from it. Prose can have the right number of words by
    chance, so of the comments that are split at spaces only the nearest counts.
    """
    above, width = [line for line in lines if line.number < first.number], len(table.header)
    others, preamble, adjoining = list[Row](), list[Row](), True
    for line in reversed(above[-_HEADER_ROWS:]):
        splits = [cells for mark, cells in _splits(line) if mark == separator] or [[line.text]]
        if is_rule(splits[0]):
            continue
        fitting = [c for c in splits if width / 2 < len(trimmed(c)) <= table.full_width and width <= len(c)]
        # A comment with angles, above a header with angles, is a header that was replaced.
        replaced = is_comment(splits[0]) and all(
            any(map(has_angle, _names(c))) for c in (splits[0], table.header)
        )
        if adjoining and fitting and not replaced and not _may_lack_time(fitting[0], row_width):
            others.insert(0, (line.number, headers(fitting[0])))
            adjoining = separator != " " or not is_comment(fitting[0])
        else:
            preamble.append((line.number, max((channel_names(headers(c)) for c in splits), key=len)))
            adjoining = adjoining and len(trimmed(splits[0])) < 2
    least = min(width, SEARCH_CELLS)
    skipped = [line.number for line in above if len(_values(line.cells(separator))) >= least]
    # The main header may be blank above the last columns, as a row of units is above those with none.
    named = max((len(cells) for _, cells in others if len(cells) == table.full_width), default=width)
    table = replace(table, header=table.header + [""] * (named - width))
    return Found(replace(table, other_headers=tuple(others), preamble=tuple(preamble)), skipped)
