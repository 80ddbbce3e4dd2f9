"""The sources in a Python object: rows or columns, by name wherever there are names."""

from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import contextmanager
from functools import partial
from itertools import islice
from typing import Any, TypeAlias

from verifier.arithmetic.complex_numbers import exact_complex, is_complex
from verifier.arithmetic.foreign import complex_parts, is_a, polar_parts
from verifier.base.attempt import attempt
from verifier.base.errors import InputError, quote
from verifier.problem.containers import collected, is_collection, is_matrix, items, named, names, without_unit
from verifier.problem.source import Source
from verifier.problem.source_columns import check_remark, choose_columns, column_key, incomplete

# Rows of sources, or a table of their columns.
Sources: TypeAlias = Iterable[Any] | Mapping[str, Any]

# The units that an angle's column may carry.
_ANGLE_UNITS = {"phi": ("rad", "radian", "radians"), "phi_deg": ("deg", "degree", "degrees", "°")}
_MOST_FIELDS = 3

_Row: TypeAlias = Source | Mapping[str, Any] | list[Any]


def read_values(given: Sources, most: int) -> list[_Row]:
    """Each source's values, by key or in order, up to one source more than `most`. No number is parsed."""
    rows = []
    for number, item in enumerate(_split(_labelled(collected(given)), most), 1):
        with _place(number):
            rows.append(_row(_labelled(item)))
    return rows


def read_rows(given: Sources, most: int) -> list[Source]:
    """The sources in order, up to one more than `most`."""
    rows = read_values(given, most)
    # Alone, two real numbers may be x and y with q forgotten.
    pairs = any(isinstance(row, list) and len(row) == 2 and is_complex(row[0]) for row in rows)
    sources = []
    for number, row in enumerate(rows, 1):
        with _place(number):
            sources.append(_source(row, pairs))
    return sources


@contextmanager
def _place(number: int) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"source {number}: {error}") from None


def _labelled(given: Any) -> Any:
    """An array of xarray as one of pandas, whose labels are read."""
    if not is_a(given, "xarray", "DataArray") or given.ndim not in (1, 2) or not given.coords:
        return given
    if not any(map(_key, given[given.dims[-1]].values)):
        for name, labels in given.coords.items():
            if labels.ndim and any(map(_key, labels.values.ravel())):
                return given.swap_dims({labels.dims[0]: name}).to_pandas()
    return given.to_pandas()


def _split(given: Any, most: int) -> list[Any]:
    """One item for each source."""
    if is_matrix(given):
        return list(given.tolist()[: most + 1])
    if isinstance(given, Set):  # the order of the sources, unlike that of their values, is free
        return list(islice(given, most + 1))
    if not (isinstance(given, Mapping) or hasattr(given, "columns")):
        listed = items(given, "source", most)
        if not listed or not all(map(_is_column, listed)):
            return listed
        given = {column.name: column for column in listed}
        if len(given) < len(listed):
            raise InputError("two columns have the same name. Join them, or give one table.")
    labels = names(given) or []
    if labels and not any(map(_key, labels)):
        first = named(given, labels[0])
        if isinstance(given, Mapping) or any(map(_key, names(first) or ())):
            if names(first) is None:
                raise incomplete(labels)
            return [named(given, label) for label in labels[: most + 1]]  # the table lies on its side
    chosen = _choose(labels)
    others = [
        (name, attempt(partial(named, given, name), ())) for name in labels if name not in chosen.values()
    ]
    for name, column in [*others, ("index", getattr(given, "index", ()))]:
        for number, value in enumerate(islice(column, most) if is_collection(column) else [column], 1):
            with _place(number):
                check_remark(name, value, "phi" in chosen)
    rows = _transpose({key: named(given, name) for key, name in chosen.items()}, most)
    return [_arranged(row) for row in rows]


def _is_column(item: Any) -> bool:
    """Whether this is a Series that is named as a key of a source, and whose entries are not."""
    labels = names(item)
    return labels is not None and bool(column_key(getattr(item, "name", ""))) and not any(map(_key, labels))


def _transpose(columns: Mapping[str, Any], most: int) -> list[dict[str, Any]]:
    """The rows. A single number stands for a whole column."""
    several = {key: column for key, column in columns.items() if is_collection(column)}
    if not several:
        raise InputError("source: this is not a list. Put a single source in a list too.")
    for key, column in several.items():
        if (unit := without_unit(column)[1]) and key in _ANGLE_UNITS and unit not in _ANGLE_UNITS[key]:
            raise InputError(f"{key}: the column is in {quote(unit)}. Name degrees phi_deg, and radians phi.")
    labels = [found for column in several.values() if (found := names(column)) is not None]
    if any(found != labels[0] for found in labels):
        raise InputError("the columns label their rows differently. Give them one index.")
    cells = {
        key: items(column.values() if isinstance(column, Mapping) else column, key, most)
        for key, column in several.items()
    }
    if len({len(column) for column in cells.values()}) > 1:
        raise InputError(f"the columns {', '.join(cells)} differ in length. Give one value for each source.")
    return [{**columns, **dict(zip(cells, row, strict=True))} for row in zip(*cells.values(), strict=True)]


def _key(name: object) -> str | None:
    return column_key(name, fallback=True)


def _numbered(labels: list[Any]) -> bool:
    """Whether these are the names that pandas or NumPy make up for columns that were given none."""
    return len(labels) in (2, 3) and labels in (list(range(len(labels))), ["f0", "f1", "f2"][: len(labels)])


def _choose(labels: list[Any]) -> dict[str, Any]:
    """The name that gives each key."""
    if _numbered(labels):
        return dict(zip("xyq" if len(labels) == 3 else ("position", "q"), labels, strict=True))
    return {key: labels[index] for key, index in choose_columns(labels, complex_position=True).items()}


def _arranged(fields: dict[str, Any]) -> _Row:
    return [fields["position"], fields["q"]] if "position" in fields else fields


def _row(item: Any) -> _Row:
    """A source's values by key, or in order if they have no names."""
    if isinstance(item, Source | Mapping):
        return item
    if (labels := names(item)) is not None:
        chosen = _choose(labels)
        for name in labels:
            check_remark(name, named(item, name), "phi" in chosen)
        check_remark("index", getattr(item, "name", None), False)
        return _arranged({key: named(item, name) for key, name in chosen.items()})
    values = items(item, "its values", _MOST_FIELDS) if is_collection(item) else [item]
    if len(values) == 2 and (labels := names(values[1])) is not None and names(values[0]) is None:
        if _numbered(labels) and _key(values[0]):
            raise InputError(f"{quote(values[0])} heads a column, not a source. Give the whole table.")
        return _row(values[1])  # iterrows puts a label before each row
    return values


def _source(row: _Row, pairs: bool) -> Source:
    if isinstance(row, Source):
        return row
    if isinstance(row, Mapping):
        return Source.from_dict(row)
    if len(row) == 3:
        return Source(*row)
    if len(row) != 2 or not pairs:
        shown = quote(row[0] if len(row) == 1 else tuple(row))
        raise InputError(f"{shown} is not a source. Give (x, y, q), or (x + yj, q) with a complex position.")
    position, q = row
    if complex_parts(q) is not None:  # an array of pairs is complex throughout
        q, imaginary = exact_complex(q, "q")
        if imaginary:
            raise InputError("q: the strength is not real. Give the position first, and then a real q.")
    if (polar := polar_parts(position)) is not None:
        return Source(rho=polar[0], phi=polar[1], q=q)
    return Source(*exact_complex(position, "position"), q)
