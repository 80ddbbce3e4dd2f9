"""Numbers in tables: decimal commas and thousands separators, judged over the whole file."""

import math
import re

from verifier.base.errors import InputError, quote

_NUMERIC = re.compile(
    r"\s*+(?:[+-] *+)?[.,]?[0-9][0-9.,' ]*+(?:(?:[eE][+-]?|[dD][+-])[0-9]++|/ *+[0-9]++)?\s*+"
)
_THOUSANDS_OR_DECIMALS = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_GROUPED = re.compile(
    r"[+-]?[1-9][0-9]{0,2}(?P<gap>[.,' ])[0-9]{3}(?:(?P=gap)[0-9]{3})*+(?:(?!(?P=gap))[.,][0-9]++)?"
)


def is_numeric(cell: str) -> bool:
    """Whether a cell looks like a number in some convention."""
    return _NUMERIC.fullmatch(cell) is not None


def rough_value(cell: str) -> float:
    """The number in a cell with either decimal mark, or NaN. It serves to judge a column, not to read it."""
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


class DecimalMark:
    """The decimal mark of one table. `respell` each number, then call `confirm`."""

    def __init__(self) -> None:
        self._mark = ""
        self._example = ""
        self._doubt = ""

    @property
    def settled(self) -> str:
        """The mark, once some number has shown it beyond doubt; until then, the empty string."""
        return "" if self._doubt else self._mark

    def respell(self, cell: str, place: str) -> str:
        """The number in a cell, with a decimal point and no grouping. Other text comes back unchanged."""
        word = cell.strip()
        if not word:
            raise InputError(f"{place}: there is no value. Fill the gap, or remove the row.")
        if not is_numeric(word):
            return word
        # Fortran writes an exponent with d, and loggers pad a number between its sign and its digits.
        word = word[0] + word[1:].lower().replace("d", "e").lstrip(" " * (word[0] in "+-"))
        doubtful = _THOUSANDS_OR_DECIMALS.fullmatch(word) is not None
        gap = grouped["gap"] if not doubtful and (grouped := _GROUPED.fullmatch(word)) else ""
        word = word.replace(gap, "")
        if word.count(".") + word.count(",") == 1:
            mark = "." if "." in word else ","
        elif gap in (".", ","):
            mark = "." if gap == "," else ","
        else:
            return word
        if not self._mark:
            self._mark, self._example = mark, f"{quote(cell.strip())} in {place}"
            self._doubt = f"{place}: {quote(word)}" if mark == "," else ""
        elif mark != self._mark:
            raise InputError(
                f"{place}: {quote(cell.strip())} and {self._example} use different marks, so one may "
                "separate thousands. Use one decimal mark throughout, and no thousands separators."
            )
        if not doubtful:
            self._doubt = ""
        return word.replace(",", ".")

    def confirm(self) -> None:
        """Refuse a table in which every comma could as well separate thousands."""
        if self._doubt:
            raise InputError(
                f"{self._doubt} is ambiguous: the comma may mark decimals or thousands. "
                "Use a decimal point, and no thousands separators."
            )
