"""A long table: each row has a time, a sensor's angle or name, and one reading."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote
from verifier.files.flux.columns import Columns, Survey
from verifier.files.flux.counting import Candidate
from verifier.files.flux.headers import angle_unit, has_angle, is_angle_column, is_sensor_column
from verifier.files.flux.numbering import by_number
from verifier.files.tables.cells import folded
from verifier.files.tables.numerals import is_numeric

_MAX_CELLS = 10**8


class Long(NamedTuple):
    """The columns of the sensor and of its reading, any that only name it, and the unit of bare angles."""

    key: int
    value: int
    labels: list[int]
    unit: str


def long_columns(seen: Survey, columns: Columns) -> Long | None:
    """The columns of a long table, or None if the table is wide."""
    free = [index for index in columns.rest if index not in columns.ignored]
    if any(has_angle(seen.names[index]) for index in free):
        return None
    angles = [index for index in free if is_angle_column(seen.names[index])]
    within = [index for index in free if any(has_angle(folded(cell)) for cell in seen.cells(index)[:1])]
    names = [index for index in free if is_sensor_column(seen.names[index])]
    keys = (angles or within or names)[:1]
    others = [index for index in free if index not in keys + names]
    values = [index for index in others if seen.has_numbers(index)] or (others if angles else [])
    if keys and len(values) == 1:
        return Long(keys[0], values[0], [i for i in names if i not in keys], angle_unit(seen.names[keys[0]]))
    if angles and values:
        raise InputError(
            f"{seen.table.column(values[0])} and {seen.table.column(values[1])} may each hold the readings. "
            "Leave one out with --ignore."
        )
    return None


def sensor_order(times: NDArray[np.float64], keys: list[str]) -> tuple[list[str], NDArray[np.intp]]:
    """The sensors as a time with all of them lists them, or else as they appear; and each row's sensor."""
    checkpoint()
    _, moments, counts = np.unique(times, return_inverse=True, return_counts=True)
    fullest = dict.fromkeys(keys[index] for index in np.flatnonzero(moments == counts.argmax()))
    names = list(fullest if len(fullest) == len(set(keys)) else dict.fromkeys(keys))
    places = {name: rank for rank, name in enumerate(names)}
    return names, np.array([places[key] for key in keys])


def check_order(times: NDArray[np.float64], names: list[str], ranks: NDArray[np.intp]) -> None:
    """`angles` follows the order of the sensors, so their names or the rows must show one beyond doubt."""
    if names == by_number(names):
        return
    moments = np.unique(times, return_inverse=True)[1]
    rows = np.unique(moments * len(names) + ranks, return_index=True)[1]
    checkpoint()
    together = np.diff(moments[rows]) == 0
    neighbours = ranks[rows[1:]][together & (np.diff(ranks[rows]) == 1)]
    if (together & (np.diff(rows) < 0)).any() or len(np.unique(neighbours)) < len(names) - 1:
        raise InputError(
            "angles: the rows do not list the sensors in one order. "
            "Sort them, or give each row's angle in a column headed angle_deg."
        )


def sensor_candidates(names: list[str], long: Long, ignore: Sequence[str]) -> dict[int, Candidate]:
    """The sensors, named as a wide table would head them."""
    return {
        index: Candidate(
            f"{key} {long.unit}".strip() if is_numeric(key) else key,
            partial(_describe, key),
            ignored=key in ignore,
        )
        for index, key in enumerate(names)
    }


def _describe(key: str) -> str:
    return f"the sensor {quote(key)}"


def spread(
    times: NDArray[np.float64],
    names: list[str],
    sensors: NDArray[np.intp],
    values: NDArray[np.float64],
    rows: Sequence[int],
    kept: list[int],
) -> tuple[list[int], NDArray[np.float64]]:
    """The first entry at each time, in order of time, and the `kept` sensors' readings at those times."""
    checkpoint()
    _, first, moments = np.unique(times, return_index=True, return_inverse=True)
    if len(first) * len(names) > _MAX_CELLS:
        raise InputError(
            f"there are {len(first):,} times and {len(names):,} sensors, which is too many. "
            "Check that each sensor is named alike in all its rows."
        )
    readings = np.full((len(first), len(names)), np.nan)
    known = ~np.isnan(values) & np.isin(sensors, kept)
    readings[moments[known], sensors[known]] = values[known]
    if (differs := known & (readings[moments, sensors] != values)).any():
        index = int(differs.argmax())
        raise InputError(
            f"row {rows[index]}: the sensor {quote(names[sensors[index]])} has another reading at the time "
            f"{times[index]}. Keep one row for each time and sensor."
        )
    return first.tolist(), readings[:, kept]
