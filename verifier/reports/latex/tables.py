"""Tables that fit the page of LaTeX's standard classes, with enclosures rounded outward.

TeX is not at hand, so widths are estimated, generously and in ems. A wide table gets smaller type and wrapped
columns. A long one is cut into several, because a `tabular` cannot break across pages.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from verifier.arithmetic.interval import ComplexInterval, Interval
from verifier.base.escaping import printable
from verifier.reports.latex.prose import LONGEST_PIECE, breakable_digits, number, prose
from verifier.reports.layout import Cell, Enclosure, Formula, Table

_DIGITS = 6
# The width of a line in normal and in small type, and the room between two columns in each.
_LINE, _GAP, _SMALL_LINE, _SMALL_GAP = 33, 1.2, 39, 0.8
# A table with more lines than fit a page is cut into parts of which two fit.
_PAGE_LINES, _PART_LINES = 30, 20
_WIDTHS = {
    c: width
    for letters, width in (("fijl.,:;'[]|", 0.3), ("rst()", 0.41), ("cez", 0.45), ("mw%-+=<>&#@", 0.85))
    for c in letters
} | {"W": 1.05, "M": 0.95}


class _Set(NamedTuple):
    """A cell's LaTeX, and the widths of the pieces between which it can break."""

    latex: str
    pieces: Sequence[float]

    def lines(self, width: float) -> int:
        count, used = 1, 0.0
        for piece in self.pieces:
            count, used = (count + 1, piece) if used and used + piece > width else (count, used + piece)
        return count


def tabulars(table: Table) -> Iterator[str]:
    """The table as one or more `tabular` environments, each with the headers."""
    count = len(table.headers)
    room = _SMALL_LINE - _SMALL_GAP * count
    for piece in (LONGEST_PIECE, 16, 10, 6, 3, 1):
        head, *rows = cells = [[_cell(cell, piece) for cell in row] for row in (table.headers, *table.rows)]
        least = [max(max(row[k].pieces, default=1) for row in cells) for k in range(count)]
        if sum(least) <= room:
            break
    natural = [max(sum(row[k].pieces) for row in cells) for k in range(count)]
    wrapped = sum(natural) + _GAP * count > _LINE
    widths = (
        _widths(least, [[sum(row[k].pieces) for row in cells] for k in range(count)], room)
        if wrapped
        else natural
    )
    heights = [max(cell.lines(width + 0.01) for cell, width in zip(row, widths, strict=True)) for row in rows]
    for part in _parts(heights):
        yield _tabular(head, rows[part], widths if wrapped else None)


def _widths(least: Sequence[float], columns: Sequence[Sequence[float]], room: float) -> list[float]:
    """From the least widths, give the room bit by bit to the column whose cells take the most lines."""
    widths, step = [width * min(1, room / sum(least)) for width in least], 0.25
    for _ in range(math.floor((room - sum(widths)) / step)):
        crowding = [
            sum(max(0, cell - w) for cell in column) / w**2 for w, column in zip(widths, columns, strict=True)
        ]
        if not any(crowding):
            break
        widths[crowding.index(max(crowding))] += step
    return widths


def _parts(heights: Sequence[int]) -> Iterator[slice]:
    most, start = _PART_LINES if sum(heights) > _PAGE_LINES else _PAGE_LINES, 0
    for end in range(1, len(heights)):
        if sum(heights[start : end + 1]) > most:
            yield slice(start, end)
            start = end
    yield slice(start, None)


def _tabular(head: Sequence[_Set], rows: Sequence[Sequence[_Set]], widths: Sequence[float] | None) -> str:
    if widths is None:
        size, columns, start, end = "", "l" * len(head), "", r" \\"
    else:
        size, start, end = (
            r"\footnotesize\setlength{\tabcolsep}{0.01\linewidth}",
            r"\raggedright ",
            r" \tabularnewline",
        )
        columns = "".join(
            rf"p{{{math.floor(1000 * width / _SMALL_LINE) / 1000}\linewidth}}" for width in widths
        )
        end += "[2pt]"
    first, *others = (" & ".join(start + cell.latex for cell in row) + end for row in (head, *rows))
    lines = [
        rf"{{{size}\renewcommand{{\arraystretch}}{{1.15}}",
        rf"\begin{{tabular}}{{{columns}}}",
        r"\hline",
        first,
        r"\hline",
        *others,
        r"\hline",
    ]
    return "\n".join([*lines, r"\end{tabular}}"])


def _cell(cell: Cell, piece: int) -> _Set:
    if isinstance(cell, str | Formula):
        latex = (
            f"${breakable_digits(cell.latex, piece)}$" if isinstance(cell, Formula) else prose(cell, piece)
        )
        return _Set("--" if cell == "-" else latex, _pieces(printable(str(cell)).split(), piece))
    value, digits = (cell.value, cell.digits) if isinstance(cell, Enclosure) else (cell, _DIGITS)
    parts = [value.re, value.im] if isinstance(value, ComplexInterval) else [value]
    first, *second = (_interval(part.rounded(digits), piece) for part in parts)
    if not second:
        return _Set(f"${first.latex}$", first.pieces)
    pieces = [*first.pieces[:-1], first.pieces[-1] + 1, *second[0].pieces[:-1], second[0].pieces[-1] + 0.5]
    return _Set(rf"${first.latex} + {second[0].latex}\,i$", pieces)


def _interval(value: Interval, piece: int) -> _Set:
    """It stays whole if there is room. Otherwise it may break after its comma, and then within its ends."""
    lower, upper = value.to_dict().values()
    longest, words = max(len(lower), len(upper)), [f"[{lower},", f"{upper}]"]
    if longest > piece:
        latex = breakable_digits(rf"[{number(lower)},\allowbreak\ {number(upper)}]", min(piece, 8))
        return _Set(latex, _pieces(words, piece))
    if piece < LONGEST_PIECE:
        return _Set(rf"[{{{number(lower)}}},\allowbreak\ {{{number(upper)}}}]", list(map(_width, words)))
    return _Set(rf"{{[{number(lower)},\ {number(upper)}]}}", [sum(map(_width, words)) + 0.4])


def _pieces(words: Sequence[str], piece: int) -> list[float]:
    step, pieces = min(piece, 10), []
    for word in words:
        pieces += [word] if len(word) <= piece else [word[k : k + step] for k in range(0, len(word), step)]
    return list(map(_width, pieces))


def _width(word: str) -> float:
    """With the space after it. A number such as 1e-7 grows by its × 10."""
    letters = sum(_WIDTHS.get(c, 0.85 if c.isupper() or not c.isascii() else 0.53) for c in word)
    return letters + 0.35 + 1.1 * (word.strip("[]-+,.0123456789") == "e")
