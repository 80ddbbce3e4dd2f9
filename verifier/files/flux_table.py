"""A table of flux: a time column, and one column a sensor headed by its angle."""

import re

import numpy as np
from numpy.typing import NDArray

from verifier.base.errors import InputError
from verifier.exact.flux import Flux
from verifier.exact.numbers import brief
from verifier.files.angles import Angle, Grid, fit_grid, parse_angle
from verifier.files.decoding import naming
from verifier.files.numerals import is_numeric
from verifier.files.readings import HEADER_CURE, read_numbers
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
        grid = fit_grid(list(sensors.values()), lambda index: table.column(columns[index]))
    rows, values = read_numbers(table, [time, *(columns[index] for index in grid.order)])
    if not rows:
        raise InputError(f"there are no readings below the header in row {table.header_row}. Add some.")
    numbers = np.frombuffer(values).reshape(len(rows), -1)
    times = numbers[:, 0].copy()
    if fault := time_fault(times):
        raise InputError(f"row {rows[fault[0]]}: {fault[1]}")
    if (
        not _TIME.fullmatch(others[time])
        and len(times) > 1
        and np.array_equal(times, times[0] + np.arange(len(times)))
    ):
        raise InputError(f"{table.column(time)} may be the time, or may only count the rows. {HEADER_CURE}")
    notes += _notes(table, others, time, grid)
    return Flux(times, numbers[:, 1:].copy(), grid.first, grid.unit, grid.error, notes)


def time_fault(times: NDArray[np.float64]) -> tuple[int, str] | None:
    """The index of the first time that is negative or does not increase, and what to do about it."""
    wrong = np.flatnonzero((times < 0) | (times <= np.concatenate(([-1.0], times[:-1]))))
    if not wrong.size:
        return None
    index = int(wrong[0])
    time, before = float(times[index]), float(times[index - 1])
    if time < 0:
        return index, f"the time {time} is negative. Count time from when the sources are switched on."
    if time == before:
        return index, f"the time {time} is repeated. Keep one row a time, or give the times more digits."
    return index, f"the time {time} comes after {before}. Sort the rows by time."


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


def _notes(table: Table, others: dict[int, str], time: int, grid: Grid) -> tuple[str, ...]:
    notes = []
    if grid.rounded:
        notes.append(
            f"The angles in the header are taken as rounded from an even grid of {len(grid.order)} sensors, "
            f"which starts at {brief(grid.first)} ± {brief(grid.error)} {grid.unit}."
        )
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
