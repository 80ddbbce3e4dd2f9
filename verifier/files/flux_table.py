"""A table of flux: a time column, and one column a sensor headed by its angle."""

import re

import numpy as np

from verifier.base.errors import InputError
from verifier.exact.flux import Flux
from verifier.exact.rings import Angle
from verifier.files.angles import parse_angle
from verifier.files.decoding import naming
from verifier.files.numerals import is_numeric
from verifier.files.readings import HEADER_CURE, read_numbers
from verifier.files.record import tidy
from verifier.files.tables import Table, folded, is_label, is_unnamed

_TIME = re.compile(r"(?:t|times?)(?P<unit> ?\(.*\)| ?\[.*\]| ?[_/] ?(?:[mµu]?s|sec|seconds|min|h))?")
_BEGINS_AS_NUMBER = re.compile(r"[+-]?[.,]?[0-9]")


def header_score(names: list[str]) -> int:
    """How many headers name the time or a sensor. Beside a time, bare numbers count, to be refused later."""
    angles = sum(parse_angle(name) is not None for name in names)
    if not any(map(_TIME.fullmatch, names)):
        return angles
    return 1 + angles + sum(map(is_numeric, names))


def read_flux(table: Table, notes: tuple[str, ...] = ()) -> Flux:
    """The record in a table, with its sensors in order of angle and `notes` before its own."""
    with naming(f"row {table.header_row}"):
        sensors, others = _sensor_columns(table)
        columns = list(sensors)
        time = _time_column(table, others, columns[0])
        angles = list(sensors.values())
        for index, angle in sensors.items():
            if angle.unit != angles[0].unit:
                raise InputError(f"{table.column(columns[0])} and {table.column(index)} differ in unit.")
    rows, values = read_numbers(table, [time, *columns])
    if not rows:
        raise InputError(f"there are no readings below the header in row {table.header_row}. Add some.")
    numbers = np.frombuffer(values).reshape(len(rows), -1)
    times = numbers[:, 0].copy()
    if (
        not _TIME.fullmatch(others[time])
        and len(times) > 1
        and np.array_equal(times, times[0] + np.arange(len(times)))
    ):
        raise InputError(f"{table.column(time)} may be the time, or may only count the rows. {HEADER_CURE}")
    notes += _notes(table, others, time)
    labels = tuple(table.header[index] for index in columns)
    flux = Flux(times, numbers[:, 1:].copy(), unit=angles[0].unit, notes=notes, angles=angles, labels=labels)
    return tidy(flux, rows.__getitem__)


def _sensor_columns(table: Table) -> tuple[dict[int, Angle], dict[int, str]]:
    """The angle of each sensor's column, and the folded header of each other column."""
    sensors, others = {}, {}
    for index, name in enumerate(map(folded, table.header)):
        if angle := parse_angle(name):
            sensors[index] = angle
        elif is_numeric(name):
            raise InputError(
                f"{table.column(index)} may be in degrees or in radians. Add deg or rad to each angle."
            )
        elif _BEGINS_AS_NUMBER.match(name):
            raise InputError(f"{table.column(index)} is not an angle. {HEADER_CURE}")
        else:
            others[index] = name
    if not sensors:
        raise InputError(f"no column is headed by an angle. {HEADER_CURE}")
    return sensors, others


def _time_column(table: Table, others: dict[int, str], first_sensor: int) -> int:
    """The column headed as the time, or else the one just before the sensors."""
    named = [index for index, name in others.items() if _TIME.fullmatch(name)]
    if len(named) > 1:
        raise InputError(
            f"{table.column(named[0])} and {table.column(named[1])} both give the time. Keep one."
        )
    if named:
        return named[0]
    if first_sensor == 0 or is_label(others[first_sensor - 1]):
        raise InputError(f"there is no time column. {HEADER_CURE}")
    return first_sensor - 1


def _notes(table: Table, others: dict[int, str], time: int) -> tuple[str, ...]:
    notes = []
    named = _TIME.fullmatch(others[time])
    if named is None:
        notes.append(f"The time is read from {table.column(time)}.")
    elif named["unit"]:
        notes.append(f"The times in {table.column(time)} are used as they stand, with no change of unit.")
    unread = [
        index for index, name in others.items() if index != time and not (is_label(name) or is_unnamed(name))
    ]
    if unread:
        more = f" and {len(unread) - 3} more" * (len(unread) > 3)
        notes.append(f"Not read, for lack of numbers: {', '.join(map(table.column, unread[:3]))}{more}.")
    return tuple(notes)
