"""From the cells of a flux table to correctly rounded doubles, a block at a time."""

import math
import re
from array import array
from collections.abc import Iterable, Sequence

from verifier.base.errors import InputError, quote
from verifier.exact.numbers import MAX_DIGITS, exact
from verifier.files.numerals import DecimalMark
from verifier.files.tables import Table

_BLOCK = 2048
HEADER_CURE = (
    "Head the time column t, and each sensor by its angle and unit, such as 11.25 deg or 0.19635 rad."
)
# Well inside the limits on digits and exponents, so `float` alone can judge it.
_ORDINARY = re.compile(r"[+-]?[0-9]{0,99}\.?[0-9]{0,99}(?:[eE][+-]?[0-8]?[0-9]{1,2})?")
_LARGE_EXPONENT = re.compile(rb"e[+-]?(?:[0-9]{4}|9[0-9]{2})")


def read_numbers(table: Table, columns: Sequence[int]) -> tuple["array[int]", "array[float]"]:
    """The number of each row of data, and the doubles in its `columns`, row after row."""
    rows, values = array("q"), array("d")
    mark = DecimalMark()
    pending: list[str] = []

    def careful(cells: list[str]) -> Iterable[float]:
        for position, cell in enumerate(cells, len(values)):
            row, index = divmod(position, len(columns))
            place = f"row {rows[row]}, {table.column(columns[index])}"
            yield (
                math.nan if cell.strip().lower() in ("", "nan") else _double(mark.respell(cell, place), place)
            )

    def convert() -> None:
        for start in range(0, len(pending), _BLOCK):
            block = pending[start : start + _BLOCK]
            values.extend(_quick(block, mark.settled) or array("d", careful(block)))
        pending.clear()

    for number, cells in table.records(columns, HEADER_CURE):
        rows.append(number)
        pending += cells
        if len(pending) >= _BLOCK:
            convert()
    convert()
    mark.confirm()
    return rows, values


def _quick(cells: list[str], mark: str) -> "array[float] | None":
    """The doubles, if every cell is a plain finite decimal with the settled mark; otherwise None."""
    joined = ";".join(cells)
    characters = joined.encode("ascii", "replace").lower()
    if characters.translate(None, b"0123456789+-e; \t" + mark.encode()) or _LARGE_EXPONENT.search(characters):
        return None
    words = joined.replace(",", ".").split(";") if mark == "," else cells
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
