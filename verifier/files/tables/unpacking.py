"""The parts of a workbook, unless they would fill the memory once unpacked or parsed."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator

from verifier.base.budget import checkpoint
from verifier.base.errors import InputError
from verifier.files.decoding import size_text

_CHUNK = 2**22
# Sheets of measurements compress about tenfold.
_MAX_EXPANSION = 200
_ALWAYS_SMALL = 2**24
_MAX_EMPTY_CELLS = 2**22
_FILLED_CELL = re.compile(rb"""r=["']([A-Za-z]{1,9}[0-9]{1,12})["'][^<>/]*+>""")
_SHARED_CELL = re.compile(rb"""t=["']s["'][^<>]*+>\s*+<(?:\w++:)?v>([0-9]{1,12})<""")
_SHARED_END = re.compile(rb"</(?:\w++:)?si>|<(?:\w++:)?si/>")
DAMAGED = "this is not an .xlsx workbook, or it is damaged or encrypted. Save it again as .xlsx or CSV."


def unpack(data: bytes, limit: int) -> dict[str, bytes]:
    """The content of each part, by name."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            parts = archive.infolist()
            if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
                raise InputError(DAMAGED)
            size = sum(part.file_size for part in parts)
            if size > min(limit, _ALWAYS_SMALL + _MAX_EXPANSION * len(data)):
                raise _too_large(limit)
            contents = {part.filename: _content(archive, part) for part in parts}
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise InputError(DAMAGED) from None
    shared = b"".join(xml for name, xml in contents.items() if name.lower().endswith("sharedstrings.xml"))
    lengths = dict(enumerate(map(len, _SHARED_END.split(shared))))
    sheets = [xml for xml in contents.values() if b"sheetData" in xml]
    if sum(lengths.get(int(index), 0) for xml in sheets for index in _found(_SHARED_CELL, xml)) > limit:
        raise _too_large(limit)
    for xml in sheets:
        _check_extent(xml)
    return contents


def _content(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    with archive.open(part) as stream:
        chunks = []
        while chunk := stream.read(_CHUNK):
            checkpoint()
            chunks.append(chunk)
    return b"".join(chunks)


def _found(pattern: re.Pattern[bytes], xml: bytes) -> Iterator[bytes]:
    for chunk in _chunks(xml):
        yield from pattern.findall(chunk)


def _chunks(xml: bytes) -> Iterator[bytes]:
    """Pieces that end with a cell."""
    start = 0
    while start < len(xml):
        checkpoint()
        end = xml.find(b"c>", start + _CHUNK) + 2
        end = len(xml) if end < 2 else end
        yield xml[start:end]
        start = end


def _too_large(limit: int) -> InputError:
    return InputError(
        f"the workbook unpacks to more than {size_text(limit)} or {_MAX_EXPANSION} times its size, "
        "which are the limits. Save the readings alone as CSV."
    )


def _check_extent(xml: bytes) -> None:
    """The parser stores a full rectangle, so one stray cell far away can cost gigabytes."""
    columns, height, count = {b"A"}, 0, 0
    for chunk in _chunks(xml):
        cells = b" ".join(_FILLED_CELL.findall(chunk)).upper()
        columns.update(cells.translate(None, b"0123456789").split())
        height = max(0, height, *map(int, set(cells.translate(None, b"ABCDEFGHIJKLMNOPQRSTUVWXYZ").split())))
        count += cells.count(b" ")
    letters = max(columns, key=lambda name: (len(name), name))
    width = sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))
    if width * height > _MAX_EMPTY_CELLS + 4 * count:
        raise InputError(
            f"a sheet reaches column {letters.decode()} and row {height}, but is almost empty. "
            "Delete the stray cells, or save the readings alone as CSV."
        )
