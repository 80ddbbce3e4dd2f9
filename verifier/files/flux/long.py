"""A long table: each row has a time, a sensor's angle or name, and one reading."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote
from verifier.files.flux.columns import Columns
from verifier.files.flux.headers import angle_unit, has_angle, is_angle_column, is_sensor_column
from verifier.files.flux.membership import Candidate
from verifier.files.flux.numbering import by_number
from verifier.files.flux.options import Options
from verifier.files.flux.placing import Sensors, find_sensors, headed_angles, named_sensors
from verifier.files.flux.sample import ColumnSample
from verifier.files.tables.cells import folded
from verifier.files.tables.numerals import is_numeric

# The wide table has a cell for each time and sensor. It may have so many in all, and so many more a row.
_MAX_CELLS, _FREE_CELLS, _CELLS_A_ROW = 10**8, 2**21, 64


class Long(NamedTuple):
    """The columns of the sensor and of its reading, any that only name it, and the unit of bare angles."""

    key: int
    value: int
    labels: list[int]
    unit: str


def long_columns(sample: ColumnSample, columns: Columns, by_name: bool) -> Long | None:
    """The columns of a long table, or None for a wide one. `by_name` prefers names to angles."""
    free = [index for index in columns.rest if index not in columns.ignored]
    if columns.unnamed or any(has_angle(sample.names[index]) for index in free):
        return None
    angles = [index for index in free if is_angle_column(sample.names[index])]
    within = [index for index in free if any(has_angle(folded(cell)) for cell in sample.cells(index)[:1])]
    names = [index for index in free if is_sensor_column(sample.names[index])]
    keys = (names * by_name or angles or within or names)[:1]
    labels = [index for index in names + angles * by_name if index not in keys]
    others = [index for index in free if index not in keys + labels]
    values = [index for index in others if sample.has_numbers(index)] or (others if angles else [])
    if keys and len(values) == 1:
        return Long(keys[0], values[0], labels, angle_unit(sample.names[keys[0]]) or "")
    if angles and values:
        raise InputError(
            f"{sample.table.column(values[0])} and {sample.table.column(values[1])} may each hold the "
            "readings. Leave one out with --ignore."
        )
    return None


def long_sensors(
    sample: ColumnSample, long: Long, times: NDArray[np.float64], keys: list[str], options: Options
) -> tuple[dict[int, Candidate], NDArray[np.intp], Sensors]:
    """The sensors, named as a wide table would head them; each row's sensor; and where the sensors are."""
    names, ranks = _sensor_order(times, keys)
    bare = not (long.unit or options.places_sensors) and all(map(is_numeric, names))
    if bare and is_angle_column(sample.names[long.key]):
        raise InputError(
            f"{sample.table.column(long.key)} may be in degrees or in radians. "
            "Head it angle_deg or angle_rad."
        )
    candidates = {}
    for index, key in enumerate(names):
        name = f"{key} {long.unit}".strip() if is_numeric(key) else key
        candidates[index] = Candidate(name, name, partial(_describe, key), ignored=key in options.ignore)
    if options.sensors:
        return candidates, ranks, named_sensors(candidates, [names], options)
    if options.places_sensors and not headed_angles(candidates, options):
        _check_order(times, names, ranks)
    return candidates, ranks, find_sensors(candidates, options)


def _sensor_order(times: NDArray[np.float64], keys: list[str]) -> tuple[list[str], NDArray[np.intp]]:
    """The sensors as a time with all of them lists them, or else as they appear; and each row's sensor."""
    checkpoint()
    _, moments, counts = np.unique(times, return_inverse=True, return_counts=True)
    fullest = dict.fromkeys(keys[index] for index in np.flatnonzero(moments == counts.argmax()))
    names = list(fullest if len(fullest) == len(set(keys)) else dict.fromkeys(keys))
    places = {name: rank for rank, name in enumerate(names)}
    return names, np.array([places[key] for key in keys])


def _check_order(times: NDArray[np.float64], names: list[str], ranks: NDArray[np.intp]) -> None:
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


def _describe(key: str) -> str:
    return f"the sensor {quote(key)}"


def spread(
    times: NDArray[np.float64],
    candidates: Mapping[int, Candidate],
    sensors: NDArray[np.intp],
    values: NDArray[np.float64],
    rows: Sequence[int],
    kept: list[int],
) -> tuple[list[int], NDArray[np.float64]]:
    """The first entry at each time, in order of time, and the `kept` sensors' readings at those times."""
    checkpoint()
    _, first, moments = np.unique(times, return_index=True, return_inverse=True)
    if len(first) * len(kept) > min(_MAX_CELLS, _FREE_CELLS + _CELLS_A_ROW * len(times)):
        raise InputError(
            f"there are {len(first):,} times and {len(kept):,} sensors, which is too many for "
            f"{len(times):,} readings. Check that each sensor is named alike in all its rows."
        )
    places = np.full(len(candidates), -1)
    places[kept] = range(len(kept))
    columns = places[sensors]
    readings = np.full((len(first), len(kept)), np.nan)
    known = ~np.isnan(values) & (columns >= 0)
    readings[moments[known], columns[known]] = values[known]
    if (differs := known & (readings[moments, columns] != values)).any():
        index = int(differs.argmax())
        raise InputError(
            f"row {rows[index]}: {candidates[sensors[index]].where} has another reading at the time "
            f"{times[index]}. Keep one row for each time and sensor."
        )
    return first.tolist(), readings
