"""From the cells of a flux table to correctly rounded doubles, a block at a time."""

import math
import re
from array import array
from collections.abc import Collection, Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from verifier.arithmetic.numbers import MAX_DIGITS, exact
from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote
from verifier.files.tables.cells import is_gap
from verifier.files.tables.numerals import DecimalMark
from verifier.files.tables.table import Table

_BLOCK = 2048
_UNKNOWN_CURE = "Leave it out with --ignore, or head it by its angle."
_PLAIN = b"0123456789+-e; \t"
# Well inside the limits on digits and exponents, so `float` alone can judge it.
_ORDINARY = re.compile(r"[+-]?[0-9]{0,99}\.?[0-9]{0,99}(?:[eE][+-]?[0-8]?[0-9]{1,2})?")
_PADDED_SIGN = re.compile(rb"(; *+[+-]) ++")
_LARGE_EXPONENT = re.compile(rb"e[+-]?(?:[0-9]{4}|9[0-9]{2})")


def read_numbers(
    table: Table, columns: Sequence[int], texts: Sequence[int], left_out: Collection[int]
) -> tuple["array[int]", NDArray[np.float64], dict[int, list[str]]]:
    """The number of each row of data, the doubles in its `columns`, and the cells of `texts`.

    A gap becomes NaN. `left_out` is as in `Table.records`.
    """
    width = len(columns)
    words: list[str] = []
    rows, values = array("q"), array("d")
    mark = DecimalMark()
    pending: list[str] = []

    def careful(cells: list[str]) -> Iterable[float]:
        for position, cell in enumerate(cells, len(values)):
            row, index = divmod(position, width)
            place = f"row {rows[row]}, {table.column(columns[index])}"
            yield math.nan if is_gap(cell) else _double(mark.respell(cell, place), place)

    def convert() -> None:
        for start in range(0, len(pending), _BLOCK):
            checkpoint()
            block = pending[start : start + _BLOCK]
            values.extend(
                _quick(block, mark.settled) or _gapped(block, mark.settled) or array("d", careful(block))
            )
        pending.clear()

    for number, cells in table.records([*columns, *texts], _UNKNOWN_CURE, left_out):
        rows.append(number)
        pending += cells[:width]
        words += cells[width:]
        if len(pending) >= _BLOCK:
            convert()
    convert()
    mark.confirm()
    if not rows:
        header = max(1, table.header_row)
        raise InputError(f"there are no readings below the header in row {header}. Add some.")
    numbers = np.frombuffer(values).reshape(len(rows), -1)
    return rows, numbers, {index: words[place :: len(texts)] for place, index in enumerate(texts)}


def _gapped(cells: list[str], mark: str) -> "array[float] | None":
    """As `_quick`, where some of the cells are gaps."""
    gaps = {index for index, cell in enumerate(cells) if not cell[-1:].isdigit() and is_gap(cell)}
    values = _quick(["0" if i in gaps else cell for i, cell in enumerate(cells)], mark) if gaps else None
    return values and array("d", (math.nan if i in gaps else value for i, value in enumerate(values)))


def _quick(cells: list[str], mark: str) -> "array[float] | None":
    """The doubles, if every cell is a plain finite decimal with the settled mark; otherwise None."""
    typed = ";".join(cells).encode("ascii", "replace").lower()
    characters = typed.replace(b"d+", b"e+").replace(b"d-", b"e-") if b"d" in typed else typed
    if characters.translate(None, _PLAIN + mark.encode()) or _LARGE_EXPONENT.search(characters):
        return None
    if b"- " in characters or b"+ " in characters:
        characters = _PADDED_SIGN.sub(rb"\1", b";" + characters)[1:]
    words = characters.replace(b",", b".").split(b";")
    if len(words) != len(cells) or max(map(len, cells)) > MAX_DIGITS // 10:
        return None
    try:
        values = array("d", map(float, words))
    except ValueError:
        return None
    return values if math.isfinite(sum(values)) else None


def _double(word: str, place: str) -> float:
    try:
        ordinary = _ORDINARY.fullmatch(word) and word.strip("+-.")[:1].isdigit()
        value = float(word) if ordinary else float(exact(word, place))
    except OverflowError:
        value = math.inf
    if math.isinf(value):
        raise InputError(f"{place}: {quote(word)} is too large for a double. Rescale the data.")
    return value
