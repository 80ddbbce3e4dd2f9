"""A table of sources: one row a source, with the columns x,y,q or rho,phi,q or rho,phi_deg,q."""

import re
from itertools import islice

from verifier.base.errors import InputError, quote
from verifier.exact.configuration import MAX_SOURCES
from verifier.exact.source import POSITION_KEYS, SOURCE_KEYS, Position, Source
from verifier.files.decoding import naming, plain
from verifier.files.numerals import DecimalMark
from verifier.files.tables import Table, folded, text_table

_KEYS = {
    **{key: key for key in SOURCE_KEYS},
    **dict.fromkeys(("phi deg", "phi (deg)", "phi [deg]", "phi (°)", "phi [°]"), "phi_deg"),
    **dict.fromkeys(("phi_rad", "phi rad", "phi (rad)", "phi [rad]"), "phi"),
    "ρ": "rho",
    "φ": "phi",
}
_SETTING = re.compile(r"\s*+(radius|max[_ ]order)[\s=:,;]++[-+.]?\d", re.IGNORECASE)
_CURE = "Head the columns x,y,q or rho,phi,q or rho,phi_deg,q."
_SOURCES_ALONE = "A table holds sources alone: give it as an option, or use a TOML file."


def read_sources(text: str) -> list[Source]:
    """The sources in delimited text, up to one more than the limit."""
    table = text_table(plain(text), lambda names: sum(name in _KEYS for name in names))
    if table is None:
        raise InputError(f"no row is a header of sources. {_CURE}")
    for number, cells in table.above:
        if setting := _SETTING.match(" ".join(cells)):
            raise InputError(f"row {number} sets {setting[1]}. {_SOURCES_ALONE}")
    columns = _columns(table)
    mark = DecimalMark()
    records = {
        number: {
            key: mark.respell(cell, f"row {number}: {key}") for key, cell in zip(columns, cells, strict=True)
        }
        for number, cells in islice(table.records(list(columns.values()), _CURE), MAX_SOURCES + 1)
    }
    mark.confirm()
    return _distinct_sources(records)


def _columns(table: Table) -> dict[str, int]:
    """The column of each key."""
    columns: dict[str, int] = {}
    with naming(f"row {table.header_row}"):
        for index, name in enumerate(map(folded, table.header)):
            if name in ("radius", "max_order"):
                raise InputError(
                    f"{table.column(index)} is a setting, not a key of a source. {_SOURCES_ALONE}"
                )
            if name in _KEYS and columns.setdefault(_KEYS[name], index) != index:
                raise InputError(
                    f"{table.column(columns[_KEYS[name]])} and {table.column(index)} both give "
                    f"{_KEYS[name]}. Keep one of them."
                )
        complete = [pair for pair in POSITION_KEYS if {*pair, "q"} <= columns.keys()]
        if complete and len(columns) > 3:
            raise InputError(f"the columns {', '.join(columns)} give the position in two ways. {_CURE}")
        if not complete:
            raise InputError(f"the header {quote(','.join(table.header), 80)} lacks a column. {_CURE}")
    return columns


def _distinct_sources(records: dict[int, dict[str, str]]) -> list[Source]:
    sources = []
    rows: dict[Position, int] = {}
    for number, fields in records.items():
        with naming(f"row {number}"):
            sources.append(Source.from_dict(fields))
        earlier = rows.setdefault(sources[-1].position, number)
        if earlier != number:
            raise InputError(
                f"the sources in rows {earlier} and {number} coincide. "
                "Move one, or merge them and add their strengths."
            )
    return sources
