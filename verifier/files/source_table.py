"""A table of sources: one row a source, with the columns x,y,q or rho,phi,q or rho,phi_deg,q."""

import re
from dataclasses import replace
from functools import partial
from itertools import chain, islice, repeat

from verifier.base.errors import InputError
from verifier.files.decoding import naming, plain
from verifier.files.tables.cells import headers, is_comment
from verifier.files.tables.delimited import Row
from verifier.files.tables.lines import SEARCH_CELLS, Line, text_lines
from verifier.files.tables.numerals import DecimalMark, is_numeric
from verifier.files.tables.table import Table
from verifier.problem.configuration import MAX_SOURCES
from verifier.problem.source import Position, Source
from verifier.problem.source_columns import CURE, SOURCES_ALONE, check_remark, choose_columns, column_key

_SETTING = re.compile(r"\s*+(radius|max[_ ]order)[\s=:,;]++[-+.]?\d", re.IGNORECASE)
_IN_DEGREES = re.compile(r"\b(?:phi|φ|angles?)\W++(?:(?:is |are )?in )?deg(?:rees?|s)?\b", re.IGNORECASE)
_IN_RADIANS = re.compile(r"(?<!not )\brad(?:ians?)?\b", re.IGNORECASE)
_UNKNOWN_CURE = f"{CURE} If it only labels the rows, head it label."


def read_sources(text: str) -> list[Source]:
    """The sources in delimited text, up to one more than the limit."""
    lines = text_lines(plain(text))
    header, separator, keys = _find_header(lines)
    for line in lines[: lines.index(header)]:
        _check_title(line.number, line.cells(separator), header.number, keys)
    table = Table.headed(header.number, header.cells(separator), islice(header.rows(separator), 1, None))
    with naming(f"row {table.header_row}"):
        columns = choose_columns(table.header, complex_position=False)
    for line in lines[: lines.index(header)]:
        if "phi" in columns and _IN_DEGREES.search(line.text) and not _IN_RADIANS.search(line.text):
            raise InputError(f"row {line.number} says degrees, but phi is in radians. Head it phi_deg.")
    table = replace(table, below=map(partial(_without_remarks, table.header, "phi" in columns), table.below))
    mark = DecimalMark()
    records = {
        number: {
            key: mark.respell(cell, f"row {number}: {key}") for key, cell in zip(columns, cells, strict=True)
        }
        for number, cells in islice(table.records(list(columns.values()), _UNKNOWN_CURE), MAX_SOURCES + 1)
    }
    mark.confirm()
    return _distinct_sources(records)


def _find_header(lines: list[Line]) -> tuple[Line, str, int]:
    """The last row with two keys before the data, its separator, and how many keys it has.

    One that is a comment counts only if there is no other.
    """
    best: tuple[Line, str, int] | None = None
    for line in lines:
        if best is not None and _is_data(line.cells(best[1]), best[2]):
            break
        splits = [(line, mark, keys) for mark in line.separators if (keys := _keys(line.cells(mark))) >= 2]
        if splits:
            found = max(splits, key=lambda split: (split[1] != " ", split[2]))
            if best is None or is_comment(best[0].cells(best[1])) or not is_comment(line.cells(found[1])):
                best = found
    if best is None:
        raise InputError(f"no row is a header of sources. {CURE}")
    return best


def _keys(cells: list[str]) -> int:
    return sum(bool(column_key(name)) for name in headers(cells[:SEARCH_CELLS]))


def _is_data(cells: list[str], needed: int) -> bool:
    return not is_comment(cells) and sum(map(is_numeric, cells[:SEARCH_CELLS])) >= needed


def _check_title(number: int, cells: list[str], header_row: int, keys: int) -> None:
    """Refuse a source or a setting that would be lost as a title."""
    if _is_data(cells, keys // 2 + 1):
        raise InputError(
            f"row {number} holds numbers, but lies above the header in row {header_row}. "
            "Move it below the header, or begin it with # if it is a comment."
        )
    if setting := _SETTING.match(" ".join(cells)):
        raise InputError(f"row {number} sets {setting[1]}. {SOURCES_ALONE}")


def _without_remarks(header: list[str], radians: bool, row: Row) -> Row:
    if not is_comment(row[1]):
        with naming(f"row {row[0]}"):
            for name, cell in zip(chain(header, repeat("")), row[1], strict=False):
                check_remark(name, cell, radians)
    return row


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
