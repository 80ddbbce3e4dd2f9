"""A record of boundary flux: sensors on the circle, read at increasing times."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from typing import Any

from verifier.arithmetic.doubles import DOUBLE
from verifier.arithmetic.foreign import is_a
from verifier.arithmetic.numbers import Number, exact
from verifier.base.errors import InputError, quote
from verifier.base.pickling import stored
from verifier.files.flux.labelled import by_time
from verifier.files.flux.options import options
from verifier.files.flux.reading import read_pair, read_record
from verifier.files.flux.sensors import place
from verifier.files.flux.validity import check_count, located
from verifier.files.tables.arrays import coarsest, doubles, float_type
from verifier.files.tables.cells import printable
from verifier.files.tables.clock import seconds_after, time_axis
from verifier.problem.containers import collected, without_unit
from verifier.problem.record import TURN, Direction, Provenance, Record, Unit

# The default `start`, which yields to one that a table gives.
_NOT_GIVEN = Fraction(0)


@stored
@dataclass(frozen=True, eq=False, init=False)
class Flux(Record):
    """`readings[i, l]` is the flux at `times[i]` and sensor l, or NaN if that reading is missing.

    `times` and `readings` are any arrays or lists of real numbers, and become the nearest doubles. A
    masked entry or None is missing. Clock times, durations and times with a unit become seconds. Alone,
    `times` is a whole table, read as a file is: a DataFrame, a labelled array, a dict of columns, or rows
    that each begin with the time. `readings` that have headers or coordinates are read by them.

    `angles` gives each sensor's angle in `unit`, in column order. Without it, or with "even", sensor l of
    L is at `first_angle` plus l/L of a turn. `angle_error`, in the same unit, bounds how far all the
    sensors together may be turned. `notes` say how the input was taken, for the report. `labels` name the
    sensors. `start` is when the sources switch on. `clock` is the clock time at which `times` are 0, if
    they were read from one. `time_type` and `reading_type` name the floats that the two came in, such as
    "float32". The proofs hold for all numbers that round to them in those types. `provenance` is set by
    the readers, and gives `how_read` and `columns`.
    """

    def __init__(
        self,
        times: object,
        readings: object = None,
        first_angle: Number = Fraction(0),
        unit: Unit = "deg",
        angle_error: Number = Fraction(0),
        notes: tuple[str, ...] = (),
        *,
        angles: object = None,
        labels: tuple[str, ...] = (),
        start: object = _NOT_GIVEN,
        clock: str | None = None,
        time_type: str = DOUBLE,
        reading_type: str = DOUBLE,
        provenance: Provenance | None = None,
    ) -> None:
        if unit not in ("deg", "rad"):
            raise InputError(f"flux: the unit {quote(unit)} is unknown. Give 'deg' or 'rad'.")
        first, error = exact(first_angle, "first_angle"), abs(exact(angle_error, "angle_error"))
        chosen = options(angles, unit=unit)
        record = read_record(times, chosen) if readings is None else read_pair(times, readings, chosen)
        if record is None:
            record = replace(_arrays(times, readings), first_angle=first, unit=unit, angle_error=error)
            record = _placed(replace(record, provenance=provenance or Provenance()), chosen.angles)
        elif first:
            raise InputError("flux: first_angle is for readings with no headers. Give angles instead.")
        else:
            record = replace(record, angle_error=record.angle_error + error * TURN[record.unit] / TURN[unit])
        vars(self).update(record_fields(record))
        vars(self).update(
            notes=(*notes, *record.notes),
            labels=tuple(printable(str(label)) for label in labels) or record.labels,
            clock=record.clock or clock,
            time_type=coarsest([record.time_type, str(time_type)]),
            reading_type=coarsest([record.reading_type, str(reading_type)]),
        )
        if start is not _NOT_GIVEN:
            vars(self)["start"] = seconds_after(self.clock, start, self.times.max(initial=0))


def record_fields(record: Record) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in fields(Record)}


def _arrays(times: object, readings: object) -> Record:
    """The record of times and of readings whose columns have no labels."""
    readings, unit = without_unit(by_time(readings) if is_a(readings, "xarray", "DataArray") else readings)
    readings = collected(readings)
    seconds, clock, notes = time_axis(times)
    if seconds.ndim == 2 and 1 in seconds.shape:  # a vector from MATLAB
        seconds = seconds.ravel()
    return Record(
        seconds,
        doubles(readings, "readings"),
        notes=notes + (f"The readings are in {quote(unit)}, and are used as they stand.",) * bool(unit),
        clock=clock,
        time_type=float_type(without_unit(times)[0]),
        reading_type=float_type(readings),
    )


def _placed(record: Record, entries: Sequence[object]) -> Record:
    if not entries:
        return record
    if record.readings.ndim == 2:
        check_count(entries, record)
    placed = place(entries, record.unit, "decimals")
    if isinstance(entries[0], Direction):  # a copy of a record keeps the grid that its angles lie on
        placed = placed._replace(grid=record.provenance.grid, shift=record.provenance.shift)
    elif record.first_angle not in (0, placed.first):
        raise InputError("flux: both angles and first_angle place the sensors. Give one of them.")
    return located(record, placed)
