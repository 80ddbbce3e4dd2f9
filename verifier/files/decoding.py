"""From a path to text: the size limit, the encoding, line ends, and look-alike characters."""

import codecs
import os
import re
import select
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager

from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote
from verifier.files.atomic import PathLike

MEGABYTE = 2**20
PIPE_SECONDS = 1.0
ZIP_MARK = b"PK\x03\x04"

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE = 4096
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_FENCED = re.compile(r"(\s*+)```\w*+ *+(\n.*\n) *+```\s*+", re.DOTALL)
_LOOK_ALIKES = {
    **dict.fromkeys("\u00a0\u2007\u2009\u202f\u3000", " "),
    **dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", ""),
    **dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-"),
    **dict(zip("０１２３４５６７８９．＋－", "0123456789.+-", strict=True)),
}


@contextmanager
def naming(place: object) -> Iterator[None]:
    """Put a file name or another place, if any, in front of the message of any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def file_name(path: PathLike) -> str:
    """The path as text, refusing what cannot name a file."""
    name = os.fspath(path) if isinstance(path, str | os.PathLike) else None
    if not isinstance(name, str) or not name or "\0" in name:
        raise InputError(f"{quote(path)} is not a file name. Give the path of a file.")
    return name


def size_text(size: int) -> str:
    """A limit in bytes, for a message."""
    for unit in (MEGABYTE, 10**6):
        if size % unit == 0:
            return f"{size // unit:,} MB"
    return f"{size:,} bytes"


def read_bytes(path: PathLike, limit: int) -> bytes:
    """The content of a file, or of a pipe that ends promptly, if it is at most `limit` bytes."""
    try:
        status = os.stat(path)
        if stat.S_ISDIR(status.st_mode):
            raise InputError("this is a folder. Give the name of a file.")
        _check_size(status.st_size, limit)
        if stat.S_ISREG(status.st_mode):
            with open(path, "rb") as stream:
                # A read reserves all that it asks for. Only a file that has grown needs a second one.
                data = stream.read(status.st_size + 1)
                if len(data) > status.st_size:
                    data += stream.read(limit + 1 - len(data))
        else:
            data = _drain(path, limit)
    except FileNotFoundError:
        raise InputError("there is no such file. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"cannot read it ({error.strerror}). Check the name and its permissions.") from None
    _check_size(len(data), limit)
    return data


def _check_size(size: int, limit: int) -> None:
    if size > limit:
        raise InputError(
            f"the file is larger than {size_text(limit)}, which is the limit. Give a smaller one."
        )


def _drain(path: PathLike, limit: int) -> bytes:
    """Read a pipe or a device to its end, without waiting long for one that has none."""
    deadline = time.monotonic() + PIPE_SECONDS
    descriptor = os.open(path, os.O_RDONLY | getattr(os, "O_NONBLOCK", 0))
    chunks: list[bytes] = []
    size = 0
    try:
        while (left := deadline - time.monotonic()) > 0 and select.select([descriptor], [], [], left)[0]:
            chunks.append(os.read(descriptor, MEGABYTE))
            if not chunks[-1]:
                return b"".join(chunks)
            size += len(chunks[-1])
            _check_size(size, limit)
    finally:
        os.close(descriptor)
    raise InputError(
        f"this is a pipe or a device that did not end within {PIPE_SECONDS:g} s. Save its content to a file."
    )


def decode(data: bytes) -> str:
    """The text of a file, with LF line ends, and without a byte-order mark or a Markdown fence."""
    if data.startswith(ZIP_MARK):
        raise InputError("this is a workbook or an archive, not a text file. Save it as CSV.")
    text = _characters(data).removeprefix("\ufeff").removesuffix("\x1a")
    checkpoint()
    sample = text[:_SAMPLE]
    if len(_CONTROL.findall(sample)) > len(sample) / 25:
        raise InputError("this is a binary file. Save it as text, such as CSV in UTF-8.")
    if not text or text.isspace():
        raise InputError("the file is empty. Check that it was saved.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    fenced = _FENCED.fullmatch(text)
    return fenced[1] + fenced[2] if fenced else text


def _characters(data: bytes) -> str:
    """Numbers and keys are ASCII in every code page, so taking the wrong one can garble only labels."""
    encoding = _wide_encoding(data[:_SAMPLE])
    if encoding is not None:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            raise InputError("this is a binary file, or damaged UTF-16. Save it as text in UTF-8.") from None
    try:
        return data.decode()
    except UnicodeDecodeError:
        text = data.decode(errors="surrogateescape")
    for byte in range(0x80, 0x100):
        checkpoint()
        text = text.replace(chr(0xDC00 + byte), bytes([byte]).decode("cp1252", "replace"))
    return text


def _wide_encoding(sample: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its mark or by the zero byte beside each ASCII character."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if sample.startswith(mark):
            return encoding
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if abs(even - odd) > len(sample) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def plain(text: str) -> str:
    """The text with ASCII in place of typographic minus signs, spaces and digits."""
    if not text.isascii():
        for typed, meant in _LOOK_ALIKES.items():
            checkpoint()
            text = text.replace(typed, meant)
    return text
