"""Adding rows to a sweep's table, so that neither a kill nor a second sweep can spoil it."""

import os
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from io import FileIO
from pathlib import Path

from verifier.base.errors import InputError
from verifier.files.atomic import PathLike, check_writable
from verifier.files.decoding import MEGABYTE, file_name
from verifier.files.sweep_table import SweepRow, columns, line, read_rows, spell

_SYNC_SECONDS = 5.0
# Above the longest row that the limits on a configuration allow.
_LONGEST_LINE = 4 * MEGABYTE
_UNTOUCHED = "The file is unchanged; give --output a new name."
_OTHER_FORMATS = (".xlsx", ".xls", ".ods", ".tsv", ".json", ".toml", ".png", ".svg", ".pdf", ".gz")


def check_table_path(path: PathLike) -> None:
    """Refuse, before any long work, a path that cannot take a table."""
    if file_name(path) == "-":
        raise InputError(
            "a table is read back to resume it, so it cannot go to standard output. Give a file."
        )
    check_writable(file_name(path))
    if Path(path).suffix.lower() in _OTHER_FORMATS:
        raise InputError(f"{path}: the table is a CSV file. End the name with .csv.")


class TableWriter:
    """The locked table of one sweep. `done` is the number of members that it holds."""

    def __init__(self, stream: FileIO, path: PathLike) -> None:
        self._stream, self._path = stream, path
        self._synced = time.monotonic()
        self.done = 0

    def resume(self, sweep: str, parameters: Sequence[str], members: int) -> None:
        """Count the rows there are, and get ready for the next. Refuses any other sweep's table."""
        header = line(columns(parameters))
        self._stream.seek(0)
        start = self._stream.read(len(header))
        if len(start) < len(header) and header.startswith(start):
            self._write(header[len(start) :])
            return
        last = self._last_row(sweep)
        self.done = last.member if last else 0
        if start == header:
            self._mend(last)
        elif self.done < members:
            cause = "was saved again by another program" if last else "belongs to a different sweep"
            raise InputError(f"{self._path}: this table {cause}, so rows cannot be added. {_UNTOUCHED}")

    def append(self, row: SweepRow) -> None:
        self._write(spell(row))
        self.done += 1

    def _last_row(self, sweep: str) -> SweepRow | None:
        row = None
        try:
            for row in read_rows(self._path):
                if row.sweep != sweep:
                    raise InputError(f"{self._path}: this table belongs to a different sweep.")
        except InputError as error:
            raise InputError(f"{str(error).removesuffix(' Give another file.')} {_UNTOUCHED}") from None
        return row

    def _mend(self, last: SweepRow | None) -> None:
        """End the last line if it is a whole row or a comment, and otherwise remove it."""
        size = self._stream.seek(0, os.SEEK_END)
        self._stream.seek(max(0, size - _LONGEST_LINE))
        tail = self._stream.readall().rpartition(b"\n")[2]
        checksum = spell(last).rstrip().rpartition(b",")[2] if last else None
        if tail.startswith(b"#") or (checksum and checksum in tail.lower()):
            self._write(b"\n")
        elif tail:
            with _writing(self._path):
                self._stream.truncate(size - len(tail))

    def _write(self, data: bytes) -> None:
        """Nothing is buffered, so a kill loses no row that was written."""
        with _writing(self._path):
            while data:
                data = data[self._stream.write(data) :]
            if time.monotonic() - self._synced > _SYNC_SECONDS:
                self.sync()

    def sync(self) -> None:
        with _writing(self._path):
            os.fsync(self._stream.fileno())
        self._synced = time.monotonic()


@contextmanager
def open_table(path: PathLike, sweep: str, parameters: Sequence[str], members: int) -> Iterator[TableWriter]:
    """Create or resume the table of a sweep, and keep other sweeps out of it until the block ends."""
    with _writing(path):
        stream = FileIO(path, "a+")
    with stream:
        _lock(stream, path)
        writer = TableWriter(stream, path)
        writer.resume(sweep, parameters, members)
        yield writer
        writer.sync()


@contextmanager
def _writing(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: cannot write it ({error.strerror}). Any rows in it are kept; mend that, and run again."
        ) from None


def _lock(stream: FileIO, path: PathLike) -> None:
    """The system releases the lock when this process ends, however it ends."""
    with _writing(path):
        try:
            if sys.platform == "win32":
                import msvcrt

                stream.seek(2**62)  # Windows bars readers from the locked byte, so it lies past any row
                msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                import fcntl

                fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            raise InputError(
                f"{path}: another sweep is writing this table. Wait for it, or give --output a new name."
            ) from None
