"""Reading a flux file, from CSV or .xlsx, and writing one as CSV."""

import os
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from verifier.base.errors import InputError, quote
from verifier.exact.flux import Flux
from verifier.exact.numbers import exact
from verifier.files.angles import angle_headers
from verifier.files.atomic import PathLike, check_writable, whole_file
from verifier.files.decoding import (
    MEGABYTE,
    ZIP_MARK,
    decode,
    file_name,
    naming,
    plain,
    read_bytes,
    size_text,
)
from verifier.files.flux_table import header_score, read_flux
from verifier.files.readings import HEADER_CURE
from verifier.files.record import tidy
from verifier.files.tables import text_table
from verifier.files.workbook import workbook_table

MAX_BYTES = 500 * MEGABYTE

_OLD_OFFICE_MARK = b"\xd0\xcf\x11\xe0"
_CSV_SUFFIXES = ("", ".csv", ".txt", ".dat")


def load_flux(path: PathLike) -> Flux:
    """The record in a CSV or .xlsx file, with its sensors in order of angle.

    The content decides the format. Raises InputError, with the file, the row or column and the cure,
    for a file that is not valid or is ambiguous.
    """
    with naming(file_name(path)):
        data = read_bytes(path, MAX_BYTES)
        if data.startswith(_OLD_OFFICE_MARK):
            raise InputError("this is an .xls or an encrypted workbook. Save it as plain .xlsx or as CSV.")
        if not data.startswith(ZIP_MARK):
            text = decode(data)
            del data
            text = plain(text)
            if table := text_table(text, header_score):
                return read_flux(table)
        elif sheet := workbook_table(data, MAX_BYTES, header_score):
            with naming(f"sheet {quote(sheet[0])}"):
                return read_flux(sheet[1])
        raise InputError(f"no row is a header of sensors. {HEADER_CURE}")


def check_flux_target(path: PathLike) -> None:
    """Refuse, before any long work, a place that cannot be written or a name that promises another format."""
    name = file_name(path)
    suffix = Path(name).suffix
    if suffix.lower() not in _CSV_SUFFIXES:
        raise InputError(f"{name}: flux is written as CSV, not as {suffix}. End the name with .csv.")
    check_writable(path)


def save_flux(flux: Flux, path: PathLike) -> None:
    """Write a CSV that `load_flux` reads back to the same doubles on the same grid.

    The headers give the grid itself, so `angle_error` and `notes` are not kept.
    """
    check_flux_target(path)
    with naming(f"{file_name(path)}: cannot save this flux"):
        flux, _ = as_flux(flux)
        times, readings = flux.times, flux.readings
    with whole_file(path) as stream:
        stream.write(",".join(["t", *angle_headers(flux)]).encode() + b"\n")
        for time, row in zip(times.tolist(), readings, strict=True):
            line = ",".join(map(repr, [time, *row.tolist()])).replace(".0,", ",").removesuffix(".0")
            stream.write(line.encode() + b"\n")
            if stream.tell() > MAX_BYTES:
                raise InputError(
                    f"{path}: the file would exceed {size_text(MAX_BYTES)}. Use fewer times or sensors."
                )


def as_flux(
    given: object,
    *,
    angles: object = None,
    time_column: str | None = None,
    ignore: str | Iterable[str] = (),
    start: object = None,
) -> tuple[Flux, Fraction]:
    """A valid record, and when the sources switch on, on its own time axis."""
    if time_column is not None or ignore:
        raise InputError("time_column and ignore cannot be used with this record.")
    flux = load_flux(given) if isinstance(given, str | os.PathLike) else given
    if not isinstance(flux, Flux):
        raise InputError(f"{quote(given)} is not a Flux. Build one, or give the path of a file.")
    if angles is not None:
        flux = replace(flux, angles=angles)
    return tidy(flux), flux.start if start is None else exact(start, "start")
