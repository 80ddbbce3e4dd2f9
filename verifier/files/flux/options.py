"""What the user says of a table, where its headers do not, and which columns the user's names stand for."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral
from typing import Any

from verifier.base.errors import InputError, quote
from verifier.files.decoding import naming, plain
from verifier.files.flux.headers import parse_angle
from verifier.files.flux.sensors import labelled_angle, listed, typed_direction
from verifier.files.tables.cells import folded
from verifier.problem.containers import is_collection, text_labels
from verifier.problem.record import Unit

# The rows of a header, each with one cell a column.
HeaderRows = Sequence[Sequence[str]]

_SENSOR_CURE = "Give NAME=ANGLE with the angle in degrees, such as CH1=22.5."


@dataclass(frozen=True)
class Options:
    """One of three may place the sensors: `angles` in column order, `even`, or `sensors`, by name."""

    angles: Sequence[object] = ()
    even: bool = False
    sensors: tuple[tuple[str, object], ...] = ()
    time_column: str | None = None
    ignore: tuple[str, ...] = ()
    unit: Unit = "deg"
    angle_labels: tuple[str, ...] = ()

    @property
    def places_sensors(self) -> bool:
        return self.even or bool(self.angles or self.sensors)


def options(
    angles: object,
    time_column: object = None,
    ignore: object = (),
    sensors: object = None,
    unit: Unit = "deg",
) -> Options:
    """The keywords of `load_flux`, checked."""
    entries = () if angles is None else listed(angles)
    names = ignore if isinstance(ignore, Iterable) and not isinstance(ignore, str) else [ignore]
    named = () if sensors is None else _sensors(sensors)
    if named and angles is not None:
        raise InputError("both --angles and --sensor place the sensors. Give one of them.")
    return Options(
        angles=entries or (),
        even=entries is None,
        sensors=named,
        time_column=None if time_column is None else _name(time_column, "time-column"),
        ignore=() if ignore is None else tuple(_name(name, "ignore") for name in names),
        unit=unit,
        angle_labels=text_labels(angles),
    )


def _name(name: object, field: str) -> str:
    if not isinstance(name, str) or not name.strip():
        raise InputError(f"{field}: {quote(name)} is not a header. Give one, or text such as 'column 2'.")
    return plain(name).strip()


def _sensors(given: Any) -> tuple[tuple[str, object], ...]:
    """Names and angles from a mapping, or from texts NAME=ANGLE."""
    if isinstance(given, Mapping) or hasattr(given, "items"):
        pairs = list(given.items())
    else:
        texts = list(given) if is_collection(given) else [given]
        if wrong := [text for text in texts if not isinstance(text, str) or "=" not in text]:
            raise InputError(f"sensor: {quote(wrong[0])} is not valid. {_SENSOR_CURE}")
        pairs = [text.rsplit("=", 1) for text in texts]
    sensors = []
    for key, value in pairs:
        name = _name(str(key) if isinstance(key, Integral) else key, "sensor")
        try:
            angle = parse_angle(folded(plain(value))) if isinstance(value, str) else labelled_angle(value)
            typed_direction(angle := value if angle is None else angle, "deg")
        except InputError:
            raise InputError(
                f"sensor: {quote(value)} is no angle for {quote(name)}. {_SENSOR_CURE}"
            ) from None
        sensors.append((name, angle))
    return tuple(sensors)


def columns_named(header: Sequence[str], name: str, others: HeaderRows = ()) -> list[int]:
    """The columns that --ignore or --time-column means: by the main header, by number, or as a sensor."""
    rows, numbered = [header, *others], f"column {name}" if name.isdecimal() else name
    if found := _headed([header], name) or _numbered(rows, numbered) or _headed(others, name):
        return found
    found = [] if parse_angle(folded(name)) else _holding(rows, name)
    return found if len(found) == 1 else []


def sensor_angles(
    rows: HeaderRows, sensors: Sequence[tuple[str, object]], numbered: bool = True
) -> dict[int, object]:
    """The angle of each column that --sensor names, in the order given. Each name must mean one column."""
    angles: dict[int, object] = {}
    for name, angle in sensors:
        if not (found := columns_of_sensor(rows, name, numbered)):
            raise unknown("sensor", name, rows[0])
        with naming("sensor"):
            if len(found) > 1:
                raise InputError(
                    f"{quote(name)} fits both column {found[0] + 1} and column {found[1] + 1}. "
                    f"Give the whole header, or the number, as in 'column {found[0] + 1}'."
                )
            if found[0] in angles:
                raise InputError(f"{quote(name)} names column {found[0] + 1} a second time. Name it once.")
        angles[found[0]] = angle
    return angles


def columns_of_sensor(rows: HeaderRows, name: str, numbered: bool = True) -> list[int]:
    """The columns with this header in any row, or else with this number, or else with this word.

    Without `numbered`, the rows are no longer those of the user's table, so a number would mislead.
    """
    return _headed(rows, name) or (_numbered(rows, name) if numbered else []) or _holding(rows, name)


def _headed(rows: HeaderRows, name: str) -> list[int]:
    """The columns with a header: as typed, or else in any letter case, or else without its unit."""
    for spelled in (str, folded, _stem):
        wanted = name if spelled is str else folded(name)
        if found := {index for row in rows for index, cell in enumerate(row) if spelled(cell) == wanted}:
            return sorted(found)
    return []


def _stem(cell: str) -> str:
    return re.sub(r" ?[(\[][^0-9].*", "", folded(cell))


def _numbered(rows: HeaderRows, name: str) -> list[int]:
    number = re.fullmatch(r"column ?([0-9]{1,9})", folded(name))
    return [int(number[1]) - 1] if number and 1 <= int(number[1]) <= len(rows[0]) else []


def _holding(rows: HeaderRows, name: str) -> list[int]:
    """The columns whose headers hold a name as a word. A part of a number, as 5 is of 22.5 or -5, is none."""
    before = r"(?<![0-9][.,])(?<!(?<![^\W_])-)" if name[0].isdigit() else ""
    word = re.compile(rf"(?<![^\W_]){before}{re.escape(folded(name))}(?![^\W_]|(?<=[0-9])[.,][0-9])")
    return sorted({index for row in rows for index, cell in enumerate(row) if word.search(folded(cell))})


def unknown(field: str, name: str, names: Sequence[str]) -> InputError:
    """The error for an option that names no column."""
    known = [quote(cell) for cell in names[:6] if cell]
    hint = f"such as {', '.join(known)}" if known else "or a number such as 'column 2'"
    return InputError(f"{field}: no column is named {quote(name)}. Give a header, {hint}.")
