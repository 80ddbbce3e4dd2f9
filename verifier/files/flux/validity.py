"""The checks that every flux record gets, wherever it comes from, and the options that change one."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote
from verifier.files.flux.headers import parse_angle
from verifier.files.flux.options import Options, columns_of_sensor, sensor_angles, unknown
from verifier.files.flux.sensors import Placement, as_given, even_ring, is_ring, place, typed_direction
from verifier.files.tables.cells import folded, printable
from verifier.problem.record import TURN, Record

_MISSING = "Missing readings, which are not used"
_MARKED = "Readings that loggers write for a missing one are used as they stand"
_MARKERS = (99.99, 999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 99999, 999999, 32767, 32768)
# What instruments and solvers write for an overload. It is a mark only if the other readings are ordinary.
_OVERLOADS = (
    "9.9e37 9.91e37 9.99e37 9.999e37 9.9999e37 9.99999e37 9.999999e37 1e38 9.96921e36 1e30 1e99 9.9e99"
)
_LARGEST_SINGLES = "3.4e38 3.4028e38 3.40282e38 3.402823e38 3.4028235e38"
_MARKS = np.array(f"{_OVERLOADS} {_LARGEST_SINGLES}".split(), float)
_ORDINARY = 1e20


def validated(flux: Record, row: Callable[[int], int] = lambda index: index + 1) -> Record:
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
    flux = _distinct_sensors(_distinct_times(_without_overloads(flux, row), row))
    sizes = np.abs(flux.readings[~np.isnan(flux.readings)])
    if not len(sizes):
        raise InputError("every reading is missing. Give some.")
    notes = tuple(note for note in flux.notes if not note.startswith((_MISSING, _MARKED)))
    if len(marked := sizes[np.isin(sizes, _MARKERS) | ((sizes > 9e36) & (sizes < 4e38))]):
        example = marked[0] if (flux.readings == marked[0]).any() else -marked[0]
        notes += (f"{_MARKED}: {len(marked):,}, such as {example:g}. Put NaN for any that is missing.",)
    missing, size = flux.readings.size - len(sizes), flux.readings.size
    return replace(flux, notes=notes + (f"{_MISSING}: {missing:,} of {size:,}.",) * bool(missing))


def _without_overloads(flux: Record, row: Callable[[int], int]) -> Record:
    """Take marks of overload as missing readings. That can weaken a proof, but not make it false."""
    readings = flux.readings
    huge = (readings > _ORDINARY) | (readings < -_ORDINARY)
    if not huge.any():
        return flux
    with np.errstate(over="ignore"):
        marks = np.isin(np.abs(readings[huge]), _MARKS.astype(flux.reading_type)).all()
    if not (marks and np.fmax.reduce(np.abs(readings[~huge]), initial=0)):
        return flux
    note = (
        f"Marks of an instrument's overload are taken as missing readings: {huge.sum():,}, such as "
        f"{readings[huge][0]:g} in row {row(int(huge.any(axis=1).argmax()))}."
    )
    return replace(flux, readings=np.where(huge, np.nan, readings), notes=(*flux.notes, note))


def check_shapes(flux: Record) -> None:
    times, readings = flux.times, flux.readings
    if times.ndim != 1 or readings.ndim != 2 or len(times) != len(readings) or not readings.size:
        raise InputError(
            f"the shapes of the times, {times.shape}, and the readings, {readings.shape}, do not match. "
            "Give one row a time and one column a sensor."
        )


def check_count(angles: Sequence[object], flux: Record) -> None:
    if len(angles) != flux.sensors:
        raise InputError(
            f"angles: there are {len(angles)} for {flux.sensors} columns of readings. Give one a column."
        )


def located(flux: Record, placed: Placement) -> Record:
    """The record with its sensors at these places. A turn that it already allows for is kept."""
    return replace(
        flux,
        angles=placed.directions,
        first_angle=placed.first,
        unit=placed.unit,
        angle_error=flux.angle_error * TURN[placed.unit] / TURN[flux.unit] + placed.error,
        notes=flux.notes + placed.notes,
        provenance=flux.provenance._replace(grid=placed.grid, shift=placed.shift),
    )


def with_angles(flux: Record, options: Options) -> Record:
    """A record with the option `angles` applied. The option must agree with angles that it already has."""
    if not options.places_sensors or (options.even and flux.even):
        return flux
    if options.angles:
        check_count(options.angles, flux)
    angles = options.angles or even_ring(Fraction(0), "deg", flux.sensors)
    placed = located(flux, place(angles, "deg", "decimals"))
    if flux.even and not (flux.labels or flux.first_angle):
        return placed
    slack = 1e-9 + 2 * math.tau * float(flux.angle_error / TURN[flux.unit])
    for name, own, other in zip(flux.names, flux.directions, placed.directions, strict=True):
        if abs(math.remainder(float(own) - float(other), math.tau)) > slack:
            raise InputError(f"angles: the sensor {quote(name)} has another angle. Leave the option out.")
    return flux


def with_sensors(flux: Record, options: Options) -> Record:
    """The sensors of a record that the option `sensors` names, at exactly the angles that it gives."""
    rows = [flux.columns, flux.labels] if len(flux.labels) == flux.sensors else [flux.columns]
    angles = sensor_angles(rows, options.sensors, numbered=False)
    named = replace(_chosen(flux, list(angles)), labels=tuple(printable(name) for name, _ in options.sensors))
    ranks = tuple((rank,) for rank in range(len(angles)))
    named = replace(named, provenance=named.provenance._replace(ranks=ranks, listed=len(ranks)))
    # A column that is not named is left out already.
    ignore = [
        name for name in options.ignore if set(columns_of_sensor(rows, name, False) or angles) & set(angles)
    ]
    return without(located(named, place(list(angles.values()), "deg", "none")), ignore)


def without(flux: Record, ignore: Sequence[str], header: Sequence[str] = ()) -> Record:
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
    return _chosen(replace(flux, notes=(*flux.notes, note)), kept)


def _sensors_named(flux: Record, name: str) -> list[int]:
    """The sensors with a name, or else at an angle. The name of a rounded one gives the angle as typed."""
    for names in (flux.names, flux.columns):
        if found := [index for index, label in enumerate(names) if folded(label) == folded(name)]:
            return found
    if (angle := parse_angle(folded(name))) is None:
        found = columns_of_sensor([flux.columns], name, numbered=False)
        return found if len(found) == 1 else []
    wanted = float(typed_direction(angle, angle.unit))
    gaps = [abs(math.remainder(float(spot) - wanted, math.tau)) for spot in flux.directions]
    return [index for index, gap in enumerate(gaps) if gap < 1e-7 + math.radians(flux.provenance.shift)]


def _chosen(flux: Record, kept: list[int]) -> Record:
    """Some sensors of a record, each where it was."""
    columns, ranks = flux.columns, flux.ranks
    placed = as_given([flux.directions[index] for index in kept], flux.unit)
    provenance = flux.provenance._replace(
        columns=tuple(columns[index] for index in kept),
        ranks=tuple(ranks[index] for index in kept),
        listed=max(flux.provenance.listed, flux.sensors),
    )
    return replace(
        flux,
        readings=flux.readings if kept == list(range(flux.sensors)) else flux.readings[:, kept],
        angles=placed.directions,
        first_angle=placed.first,
        labels=tuple(flux.names[index] for index in kept),
        provenance=provenance,
    )


def _distinct_times(flux: Record, row: Callable[[int], int]) -> Record:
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


def _distinct_sensors(flux: Record) -> Record:
    if flux.angles is None:
        return flux
    readings, notes, names, ranks = flux.readings, flux.notes, flux.names, list(flux.ranks)
    firsts: dict[tuple[Fraction, Fraction], int] = {}
    for index, (turn, radians) in enumerate(flux.angles):
        checkpoint()
        twin = firsts.setdefault((turn % 1, radians), index)
        if twin != index:
            readings = readings.copy() if readings is flux.readings else readings
            ranks[twin] += ranks[index]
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
    provenance = flux.provenance._replace(ranks=tuple(ranks))
    return _chosen(replace(flux, readings=readings, notes=notes, provenance=provenance), kept)


def _merge(kept: NDArray[np.float64], repeat: NDArray[np.float64]) -> bool:
    """Fill the gaps in `kept` from its repeat, and say whether they agree wherever both have a reading."""
    np.copyto(kept, repeat, where=np.isnan(kept))
    return bool(((kept == repeat) | np.isnan(repeat)).all())
