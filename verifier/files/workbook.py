"""The one sheet of an .xlsx workbook that holds a table."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from verifier.base.errors import InputError, quote
from verifier.files.decoding import plain, size_text
from verifier.files.delimited import Row
from verifier.files.tables import Score, Table, grid_table

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

# Sheets of measurements compress about tenfold.
_MAX_EXPANSION = 200
_ALWAYS_SMALL = 2**24
_MAX_EMPTY_CELLS = 2**22
_FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]{1,9}[0-9]{1,12})["'][^<>/]*+>""")
_SHARED_CELL = re.compile(rb"""t=["']s["'][^<>]*+>\s*+<(?:\w++:)?v>([0-9]{1,12})<""")
_SHARED_END = re.compile(rb"</(?:\w++:)?si>|<(?:\w++:)?si/>")
_DAMAGED = "this is not an .xlsx workbook, or it is damaged or encrypted. Save it again as .xlsx or CSV."


def workbook_table(data: bytes, limit: int, score: Score) -> tuple[str, Table] | None:
    """The name of the sheet that has a header and its table, or None if no sheet has one."""
    _check_expansion(data, limit)
    found = [
        (sheet.name, table) for sheet in _sheets(data) if (table := grid_table(partial(_rows, sheet), score))
    ]
    if len(found) > 1:
        raise InputError(
            f"the sheets {quote(found[0][0])} and {quote(found[1][0])} both hold a table. "
            "Save the one to read as a file of its own."
        )
    return found[0] if found else None


def _sheets(data: bytes) -> list["CalamineSheet"]:
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        return [book.get_sheet_by_name(name) for name in names]
    except (CalamineError, OSError, ValueError):
        raise InputError(_DAMAGED) from None


def _rows(sheet: "CalamineSheet") -> Iterator[Row]:
    """The rows that are not blank, numbered and aligned as in the sheet, each cell as exact text."""
    if sheet.start is None:
        return
    margin = [""] * sheet.start[1]
    for number, values in enumerate(sheet.iter_rows(), 1):
        if values.count("") < len(values):
            cells = [
                repr(value).removesuffix(".0") if type(value) is float else plain(str(value))
                for value in values
            ]
            yield number, margin + cells


def _check_expansion(data: bytes, limit: int) -> None:
    """Refuse a workbook that would fill the memory once unpacked, before the parser meets it."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
            if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
                raise InputError(_DAMAGED)
            size = sum(part.file_size for part in parts)
            if size > min(limit, _ALWAYS_SMALL + _MAX_EXPANSION * len(data)):
                raise _too_large(limit)
            contents = {part.filename.lower(): archive.open(part).read(part.file_size + 1) for part in parts}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise InputError(_DAMAGED) from None
    shared = b"".join(xml for name, xml in contents.items() if name.endswith("sharedstrings.xml"))
    lengths = dict(enumerate(map(len, _SHARED_END.split(shared))))
    sheets = [xml for xml in contents.values() if b"sheetData" in xml]
    if sum(lengths.get(int(index), 0) for xml in sheets for index in _SHARED_CELL.findall(xml)) > limit:
        raise _too_large(limit)
    for xml in sheets:
        _check_extent(xml)


def _too_large(limit: int) -> InputError:
    return InputError(
        f"the workbook unpacks to more than {size_text(limit)} or {_MAX_EXPANSION} times its size, "
        "which are the limits. Save the readings alone as CSV."
    )


def _check_extent(xml: bytes) -> None:
    """The parser stores a full rectangle, so one stray cell far away can cost gigabytes."""
    cells = b" ".join(_FILLED_CELL.findall(xml)).upper()
    if not cells:
        return
    letters = max(set(cells.translate(None, b"0123456789").split()), key=lambda name: (len(name), name))
    height = max(map(int, set(cells.translate(None, b"ABCDEFGHIJKLMNOPQRSTUVWXYZ").split())))
    width = sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
    if width * height > _MAX_EMPTY_CELLS + 4 * cells.count(b" "):
        raise InputError(
            f"a sheet reaches column {letters.decode()} and row {height}, but is almost empty. "
            "Delete the stray cells, or save the readings alone as CSV."
        )
