"""What the user says of a table, where its headers do not."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from verifier.base.errors import InputError, quote
from verifier.files.decoding import plain
from verifier.files.flux.sensors import listed
from verifier.files.tables.cells import folded
from verifier.problem.record import Unit


@dataclass(frozen=True)
class Options:
    """`angles` holds the angles listed, in `unit`. With none, `even` says that the sensors are a ring."""

    angles: Sequence[object] = ()
    even: bool = False
    time_column: str | None = None
    ignore: tuple[str, ...] = ()
    unit: Unit = "deg"
    sensors: tuple[tuple[str, object], ...] = ()

    @property
    def places_sensors(self) -> bool:
        return self.even or bool(self.angles or self.sensors)


def options(
    angles: object,
    time_column: object = None,
    ignore: object = (),
    unit: Unit = "deg",
    sensors: object = None,
) -> Options:
    """The keywords of `load_flux`, checked."""
    entries = () if angles is None else listed(angles)
    names = ignore if isinstance(ignore, Iterable) and not isinstance(ignore, str) else [ignore]
    return Options(
        angles=entries or (),
        even=entries is None,
        time_column=None if time_column is None else _name(time_column, "time-column"),
        ignore=() if ignore is None else tuple(_name(name, "ignore") for name in names),
        unit=unit,
        sensors=_sensors(sensors),
    )


def _sensors(given: object) -> tuple[tuple[str, object], ...]:
    if isinstance(given, Mapping):
        return tuple((str(name), angle) for name, angle in given.items())
    texts = given if isinstance(given, list | tuple) else [] if given is None else [given]
    return tuple((name.strip(), angle) for name, _, angle in (str(text).rpartition("=") for text in texts))


def _name(name: object, field: str) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{field}: {quote(name)} is not a header. Give one, or text such as 'column 2'.")
    return plain(name).strip()


def columns_named(header: Sequence[str], name: str) -> list[int]:
    """The columns with a header: as typed, in any letter case, or without its unit. Or else by number."""
    for spelled in (str, folded, _stem):
        wanted = name if spelled is str else folded(name)
        if found := [index for index, cell in enumerate(header) if spelled(cell) == wanted]:
            return found
    number = re.fullmatch(r"(?:column ?)?([0-9]{1,9})", folded(name))
    return [int(number[1]) - 1] if number and 1 <= int(number[1]) <= len(header) else []


def _stem(cell: str) -> str:
    return re.sub(r" ?[(\[][^0-9].*", "", folded(cell))


def unknown(field: str, name: str, names: Sequence[str]) -> InputError:
    """The error for an option that names no column."""
    known = [quote(cell) for cell in names[:6] if cell]
    hint = f"such as {', '.join(known)}" if known else "or a number such as 'column 2'"
    return InputError(f"{field}: no column is named {quote(name)}. Give a header, {hint}.")
