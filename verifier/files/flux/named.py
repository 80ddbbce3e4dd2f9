"""Writing a record as a logger would, with the column names that a rig file expects."""

import csv
import datetime
import io
import re
from collections.abc import Callable, Sequence

from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote
from verifier.files.atomic import PathLike, whole_file
from verifier.problem.record import Record

# A spreadsheet would run these as formulas. A sign before a plain word or number is harmless.
_UNSAFE = re.compile(r"[=@]|[+-](?![\w .°]*\Z)|.*[\x00-\x1f\x7f-\x9f]", re.DOTALL)


def save_named(record: Record, path: PathLike, header: Sequence[str]) -> None:
    """Write a CSV of the time, the sensors, and a column of zeros for each further name in `header`.

    The times are clock times if the record has a clock.
    """
    for name in filter(_UNSAFE.match, header):
        raise InputError(f"{quote(name)} cannot safely head a column of a CSV file. Give it another name.")
    spell = repr if record.clock is None else clock_speller(record.clock)
    zeros = ["0"] * (len(header) - 1 - record.sensors)
    line = io.StringIO()
    csv.writer(line, lineterminator="\n").writerow(header)
    with whole_file(path) as stream:
        stream.write(line.getvalue().encode())
        for time, row in zip(record.times.tolist(), record.readings, strict=True):
            checkpoint()
            stream.write(",".join([spell(time), *map(repr, row.tolist()), *zeros]).encode() + b"\n")


def clock_speller(clock: str) -> Callable[[float], str]:
    """The function that spells the time so many seconds after `clock`, to the microsecond."""
    dated = re.match("[0-9]{4}-", clock) is not None
    try:
        origin = datetime.datetime.fromisoformat(clock if dated else f"2000-01-02 {clock}")
    except ValueError:
        raise InputError(
            f"start: a record cannot be written from the clock time {quote(clock)}. Write it as 09:00:12 or "
            "2026-01-05 09:00:12, or give seconds."
        ) from None

    def spell(seconds: float) -> str:
        try:
            moment = (origin + datetime.timedelta(seconds=seconds)).isoformat(" ", "microseconds")
        except OverflowError:
            raise InputError(
                "duration: the record runs off the calendar. Give the start in seconds."
            ) from None
        return moment if dated else moment.partition(" ")[2]

    return spell
