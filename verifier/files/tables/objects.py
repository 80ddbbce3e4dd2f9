"""Tables held in Python, as the cells that a file of them would have. pandas is never imported."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote
from verifier.files.decoding import plain
from verifier.files.tables.arrays import double, refuse_labels
from verifier.files.tables.clock import clock_text
from verifier.files.tables.delimited import Row

Column = tuple[str, Any]


def named_columns(given: Any) -> list[Column] | None:
    """The columns of a DataFrame, a dict or a structured array; None for anything else."""
    if isinstance(given, np.ndarray):
        return [(name, given[name]) for name in given.dtype.names] if given.dtype.names else None
    if not isinstance(given, Mapping) and not hasattr(given, "columns"):
        return None
    pairs = given.items() if hasattr(given, "items") else ((name, given[name]) for name in given.columns)
    return [(_name(name), values) for name, values in pairs]


def index_columns(given: Any) -> list[Column]:
    """The levels of a DataFrame's index, unless it has no name and only numbers the rows from 0."""
    index: Any = getattr(given, "index", None)
    if not hasattr(index, "nlevels") or (index.names == [None] and list(index) == list(range(len(index)))):
        return []
    return [(_name(name), index.get_level_values(level)) for level, name in enumerate(index.names)]


def _name(name: object) -> str:
    if isinstance(name, tuple):
        return " ".join(filter(None, map(_name, name)))
    return "" if name is None else plain(str(name))


def column_rows(columns: list[Column]) -> Iterator[Row]:
    """The rows of some columns, numbered from 1."""
    lists = [_entries(values, f"column {quote(name)}") for name, values in columns]
    if len(set(map(len, lists))) > 1:
        raise InputError("the columns differ in length. Put NaN for a missing reading.")
    indexes = [values.index for _, values in columns if hasattr(getattr(values, "index", None), "equals")]
    if any(a.dtype == b.dtype and not a.equals(b) for a, b in pairwise(indexes)):
        raise InputError("the columns label their rows differently. Give them one index, or give arrays.")
    return listed_rows(zip(*lists, strict=True))


def listed_rows(rows: Iterable[Any]) -> Iterator[Row]:
    """The rows of a list or an array, numbered from 1."""
    for number, row in enumerate(rows, 1):
        checkpoint()
        if hasattr(row, "_fields") or hasattr(row, "keys"):
            raise InputError(f"row {number} has names of its own. Give the whole DataFrame, or its columns.")
        entries = row if type(row) is tuple else _entries(row, f"row {number}")
        if entries:
            yield number, [repr(value) if type(value) is float else _cell(value) for value in entries]


def _entries(values: Any, place: str) -> list[Any]:
    if isinstance(values, str | bytes | Mapping | set) or not isinstance(values, Iterable):
        raise InputError(f"{place}: {quote(values)} is not a list. Give one row a time.")
    checkpoint()
    refuse_labels(values, place)
    if getattr(getattr(values, "dtype", None), "kind", "") in ("f", "i", "u") and hasattr(values, "tolist"):
        return list(np.atleast_1d(values).tolist() if isinstance(values, np.ndarray) else values.tolist())
    return list(values)


def _cell(value: object) -> str:
    """Text for the double nearest to a number. What is no number is refused where it is used."""
    if isinstance(value, str):
        return plain(value)
    if clock := clock_text(value):
        return clock
    try:
        return repr(double(value, "cell")).removesuffix(".0")
    except InputError:
        return f"<{quote(value)}>"
