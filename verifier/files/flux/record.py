"""The checks that every flux record gets, wherever it comes from, and the options that change one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote
from verifier.files.flux.flux import Flux
from verifier.files.flux.headers import parse_angle
from verifier.files.flux.options import Options, unknown
from verifier.files.flux.sensors import is_ring, typed_direction
from verifier.files.tables.cells import folded
from verifier.problem.record import TURN

_MISSING = "Missing readings, which are not used"
_MARKED = "Readings that loggers write for a missing one are used as they stand"
_MARKERS = (99.99, 999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 99999, 999999, 32767, 32768)
# Instruments and solvers write an overflow as 9.9e37, as the largest float, or the like.
_OVERFLOW = 9.9e36, 3.5e38


def tidy(flux: Flux, row: Callable[[int], int] = lambda index: index + 1) -> Flux:
    """The record with equal repeats merged, and an even ring in order. `row` numbers a row for a message.

    Times then increase strictly, directions differ, and each reading is finite or NaN, and not all NaN.
    """
    check_shapes(flux)
    if (wrong := ~np.isfinite(flux.times)).any():
        raise InputError(f"row {row(int(wrong.argmax()))}: the time is missing or infinite. Remove the row.")
    if (infinite := np.isinf(flux.readings).any(axis=1)).any():
        raise InputError(
            f"row {row(int(infinite.argmax()))}: a reading is infinite. Put NaN if it is missing."
        )
    flux = _distinct_sensors(_distinct_times(flux, row))
    missing, size = int(np.isnan(flux.readings).sum()), flux.readings.size
    if missing == size:
        raise InputError("every reading is missing. Give some.")
    notes = tuple(note for note in flux.notes if not note.startswith((_MISSING, _MARKED)))
    sizes = np.abs(flux.readings)
    if len(marked := flux.readings[np.isin(sizes, _MARKERS) | (np.clip(sizes, *_OVERFLOW) == sizes)]):
        notes += (f"{_MARKED}: {len(marked):,}, such as {marked[0]:g}. Put NaN for any that is missing.",)
    return replace(flux, notes=notes + (f"{_MISSING}: {missing:,} of {size:,}.",) * bool(missing))


def check_shapes(flux: Flux) -> None:
    times, readings = flux.times, flux.readings
    if times.ndim != 1 or readings.ndim != 2 or len(times) != len(readings) or not readings.size:
        raise InputError(
            f"the shapes of the times, {times.shape}, and the readings, {readings.shape}, do not match. "
            "Give one row a time and one column a sensor."
        )


def with_angles(flux: Flux, options: Options) -> Flux:
    """A record with the option `angles` applied. The option must agree with angles that it already has."""
    if not options.places_sensors or (options.even and flux.even):
        return flux
    if flux.even and not (flux.labels or flux.first_angle):
        error = flux.angle_error * TURN["deg"] / TURN[flux.unit]
        changes: dict[str, Any] = {"unit": "deg", "angle_error": error, "angles": options.angles}
        return replace(flux, **changes)
    given = Flux(flux.times, flux.readings, angles=options.angles or None)
    slack = 1e-9 + 2 * math.tau * float(flux.angle_error / TURN[flux.unit])
    for name, own, other in zip(flux.names, flux.directions, given.directions, strict=True):
        if abs(math.remainder(float(own) - float(other), math.tau)) > slack:
            raise InputError(f"angles: the sensor {quote(name)} has another angle. Leave the option out.")
    return flux


def without(flux: Flux, ignore: Sequence[str], header: Sequence[str] = ()) -> Flux:
    """A record less the sensors with some names or angles. `header` has the names to suggest."""
    if not ignore:
        return flux
    dropped: set[int] = set()
    for name in ignore:
        if not (found := _sensors_named(flux, name)):
            raise unknown("ignore", name, header or flux.names)
        dropped.update(found)
    kept = [index for index in range(flux.sensors) if index not in dropped]
    if not kept:
        raise InputError("ignore: no sensor is left. Ignore fewer.")
    note = f"Ignored: {', '.join(quote(flux.names[index]) for index in sorted(dropped))}."
    return _chosen(flux, flux.readings, kept, (*flux.notes, note))


def _sensors_named(flux: Flux, name: str) -> list[int]:
    found = [index for index, label in enumerate(flux.names) if folded(label) == folded(name)]
    if found or (angle := parse_angle(folded(name))) is None:
        return found
    wanted = float(typed_direction(angle, angle.unit))
    gaps = [abs(math.remainder(float(spot) - wanted, math.tau)) for spot in flux.directions]
    return [index for index, gap in enumerate(gaps) if gap < 1e-7]


def _chosen(flux: Flux, readings: NDArray[np.float64], kept: list[int], notes: tuple[str, ...]) -> Flux:
    return replace(
        flux,
        readings=readings[:, kept],
        angles=tuple(flux.directions[index] for index in kept),
        labels=tuple(flux.names[index] for index in kept),
        notes=notes,
    )


def _distinct_times(flux: Flux, row: Callable[[int], int]) -> Flux:
    """A row may repeat an earlier one, as after a restart. No other may go back in time."""
    latest = np.maximum.accumulate(flux.times)
    fresh = np.concatenate(([True], flux.times[1:] > latest[:-1]))
    if fresh.all():
        return flux
    times, readings = flux.times[fresh], flux.readings[fresh]
    for index in np.flatnonzero(~fresh).tolist():
        checkpoint()
        time = float(flux.times[index])
        twin = int(np.searchsorted(times, time))
        if times[twin] != time:
            raise InputError(
                f"row {row(index)}: the time {time} comes after {latest[index]}. Sort the rows by time, "
                "or transpose the table if each row is a sensor."
            )
        if not _merge(readings[twin], flux.readings[index]):
            raise InputError(
                f"row {row(index)}: the time {time} is repeated with other readings. "
                "Keep one row a time, or give the times more digits. If a column names each row's sensor, "
                "head it sensor."
            )
    note = f"Rows that repeat an earlier one are read once: {len(fresh) - len(times):,}."
    return replace(flux, times=times, readings=readings, notes=(*flux.notes, note))


def _distinct_sensors(flux: Flux) -> Flux:
    if flux.angles is None:
        return flux
    readings, notes, names = flux.readings.copy(), flux.notes, flux.names
    firsts: dict[tuple[Fraction, Fraction], int] = {}
    for index, (turn, radians) in enumerate(flux.angles):
        checkpoint()
        twin = firsts.setdefault((turn % 1, radians), index)
        if twin != index:
            pair = f"{quote(names[twin])} and {quote(names[index])} are at the same angle"
            if not _merge(readings[:, twin], readings[:, index]):
                raise InputError(
                    f"{pair}, but read differently. Leave one out with --ignore, or give the angles more "
                    "decimals."
                )
            notes += (f"The sensors {pair} and agree, so they are read as one.",)
    directions, kept = flux.angles, list(firsts.values())
    least = min(directions[index].turn for index in kept)
    ring = sorted(kept, key=lambda index: (directions[index].turn - least) % 1)
    if is_ring([directions[index] for index in ring]):
        kept = ring
    return _chosen(flux, readings, kept, notes)


def _merge(kept: NDArray[np.float64], repeat: NDArray[np.float64]) -> bool:
    """Fill the gaps in `kept` from its repeat, and say whether they agree wherever both have a reading."""
    np.copyto(kept, repeat, where=np.isnan(kept))
    return bool(((kept == repeat) | np.isnan(repeat)).all())
