"""The sheets of an .xlsx workbook, as rows of exact text."""

import datetime
import io
import math
import os
import threading
import zipfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache, partial
from itertools import islice
from typing import TYPE_CHECKING, Any

from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote
from verifier.files.decoding import plain
from verifier.files.tables.clock import clock_text
from verifier.files.tables.delimited import Row
from verifier.files.tables.lines import Line, grid_lines
from verifier.files.tables.unpacking import DAMAGED, unpack

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_BLOCK_CELLS = 2**14
_CLOCKS = (datetime.date, datetime.time, datetime.timedelta)
_MILLISECONDS_A_DAY = 86_400_000
# A date is stored as a number of days with at least 15 digits, which resolves this part of a millisecond.
_RESOLVED = 0.01
_STANDARD_ERROR = threading.Lock()


def sheet_lines(data: bytes, limit: int) -> dict[str, list[Line]]:
    """The first lines of each sheet, by name. `limit` bounds the unpacked size."""
    parts = unpack(data, limit)
    unstyled = cache(lambda: _sheets(_without_styles(parts)))
    return {name: grid_lines(partial(_rows, sheet, unstyled)) for name, sheet in _sheets(data).items()}


def _sheets(data: bytes) -> dict[str, "CalamineSheet"]:
    """The parser cannot be interrupted, so it gets a thread that the time limit can leave behind."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    results: list[dict[str, CalamineSheet]] = []

    def parse() -> None:
        with suppress(BaseException):  # a panic in the parser is no Exception
            book = CalamineWorkbook.from_filelike(io.BytesIO(data))
            names = [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
            results.append({name: book.get_sheet_by_name(name) for name in names})

    parser = threading.Thread(target=parse, daemon=True)
    parser.start()
    while parser.is_alive():
        checkpoint()
        parser.join(0.05)
    if not results:
        raise InputError(DAMAGED)
    return results[0]


def _without_styles(parts: dict[str, bytes]) -> bytes:
    """The workbook in which each date is the number that is stored for it."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in parts.items():
            checkpoint()
            if not name.lower().endswith("styles.xml"):
                archive.writestr(name, content)
    return stream.getvalue()


def _rows(sheet: "CalamineSheet", unstyled: Callable[[], dict[str, "CalamineSheet"]]) -> Iterator[Row]:
    """The rows that are not blank, numbered and aligned as in the sheet, each cell as exact text."""
    if sheet.start is None:
        return
    margin = [""] * sheet.start[1]
    stored: Iterator[tuple[int, list[Any]]] | None = None
    for number, values in _values(sheet):
        if values.count("") == len(values):
            continue
        cells = [repr(value).removesuffix(".0") if type(value) is float else _text(value) for value in values]
        if any(issubclass(kind, _CLOCKS) for kind in set(map(type, values))):
            stored = stored or _values(unstyled()[sheet.name])
            days = next(row for row_number, row in stored if row_number == number)
            for index, value in enumerate(values):
                if isinstance(value, _CLOCKS) and _is_finer(days[index]):
                    cells[index] = "finer than 1 ms"
        yield number, margin + cells


def _text(value: object) -> str:
    return clock_text(value) or plain(str(value))


def _is_finer(days: object) -> bool:
    """Whether the parser, which gives whole milliseconds, has rounded a date. It then reads as no time."""
    return isinstance(days, float) and abs(math.remainder(days * _MILLISECONDS_A_DAY, 1)) > _RESOLVED


def _values(sheet: "CalamineSheet") -> Iterator[tuple[int, list[Any]]]:
    """The numbered rows as the parser gives them. It converts cells late, and panics at some dates."""
    rows, done = sheet.iter_rows(), 0
    while True:
        checkpoint()
        block: list[list[Any]] = []
        try:
            with _no_backtrace():
                block.extend(islice(rows, 1 + _BLOCK_CELLS // max(1, sheet.width)))
        except (KeyboardInterrupt, SystemExit, MemoryError):
            raise
        except BaseException:
            raise InputError(
                f"sheet {quote(sheet.name)}: row {done + len(block) + 1} has a cell that cannot be read, "
                "such as a number too large for its date format. Mend it, or save the sheet as CSV."
            ) from None
        if not block:
            return
        yield from enumerate(block, done + 1)
        done += len(block)


@contextmanager
def _no_backtrace() -> Iterator[None]:
    """A panic writes to the standard error of the process, past Python, before it can be caught."""
    with _STANDARD_ERROR, ExitStack() as undo:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:
            kept = os.dup(2)
            undo.callback(os.close, kept)
            undo.callback(os.dup2, kept, 2)
            os.dup2(nowhere.fileno(), 2)
        yield
