"""A record of boundary flux: sensors on the circle, read at increasing times."""

from dataclasses import dataclass, fields
from fractions import Fraction
from itertools import islice
from typing import Any

from verifier.arithmetic.doubles import DOUBLE
from verifier.arithmetic.numbers import Number, exact
from verifier.base.errors import InputError, quote
from verifier.base.pickling import stored
from verifier.files.flux.clock import clock_text, elapsed, seconds_after
from verifier.files.flux.sensors import listed, place
from verifier.files.tables.arrays import coarsest, doubles, float_type
from verifier.problem.containers import is_collection, names
from verifier.problem.record import TURN, Direction, Provenance, Record, Unit


@stored
@dataclass(frozen=True, eq=False, init=False)
class Flux(Record):
    """`readings[i, l]` is the flux at `times[i]` and sensor l, or NaN if that reading is missing.

    `times` and `readings` are any arrays or lists of real numbers, and become the nearest doubles. A
    masked entry or None is missing. `times` may be clock times or durations. Alone, `times` is a whole
    table, read as a file is: a DataFrame, a dict of columns, or rows that each begin with the time.
    `readings` that have headers are read by them.

    `angles` gives each sensor's angle in `unit`, in column order. Without it, or with "even", sensor l of
    L is at `first_angle` plus l/L of a turn. `angle_error`, in the same unit, bounds how far all the
    sensors together may be turned. `notes` say how the input was taken, for the report. `labels` name the
    sensors. `start` is when the sources switch on. `clock` is the clock time at which `times` are 0, if
    they were read from one. `time_type` and `reading_type` name the floats that the two came in, such as
    "float32". The proofs hold for all numbers that round to them in those types.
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
        start: object = Fraction(0),
        clock: str | None = None,
        time_type: str = DOUBLE,
        reading_type: str = DOUBLE,
        provenance: Provenance | None = None,
    ) -> None:
        if unit not in ("deg", "rad"):
            raise InputError(f"flux: the unit {quote(unit)} is unknown. Give 'deg' or 'rad'.")
        vars(self).update(
            first_angle=exact(first_angle, "first_angle"),
            unit=unit,
            angle_error=abs(exact(angle_error, "angle_error")),
            notes=tuple(notes),
            angles=None,
            labels=tuple(labels),
            clock=clock,
            provenance=provenance or Provenance(),
        )
        if readings is None or _has_headers(readings):
            self._read_table(times, readings, angles)
        else:
            self._read_arrays(times, readings)
            if angles is not None and (entries := listed(angles)) is not None:
                self._place(entries)
        vars(self).update(
            time_type=coarsest([self.time_type, str(time_type)]),
            reading_type=coarsest([self.reading_type, str(reading_type)]),
        )
        vars(self)["start"] = seconds_after(self.clock, start, self.times.max(initial=0))

    def _read_table(self, times: object, readings: object, angles: object) -> None:
        from verifier.files.flux import tabled_flux

        if self.first_angle:
            raise InputError("flux: first_angle is for readings with no headers. Give angles instead.")
        table = tabled_flux(times, readings, angles, self.unit)
        error = table.angle_error + self.angle_error * TURN[table.unit] / TURN[self.unit]
        own = {"angle_error": error, "notes": self.notes + table.notes, "labels": self.labels or table.labels}
        vars(self).update({field.name: getattr(table, field.name) for field in fields(table)} | own)

    def _read_arrays(self, times: Any, readings: object) -> None:
        if is_collection(times) and any(map(clock_text, islice(times, 1))):
            cells = [clock_text(time) or repr(time) for time in times]
            times, clock, notes = elapsed(cells, lambda index: f"times: row {index + 1}")
            vars(self).update(clock=clock, notes=self.notes + notes)
        vars(self).update(times=doubles(times, "times"), readings=doubles(readings, "readings"))
        if self.times.ndim == 2 and 1 in self.times.shape:  # a vector from MATLAB
            vars(self)["times"] = self.times.ravel()
        vars(self).update(time_type=float_type(times), reading_type=float_type(readings))

    def _place(self, entries: list[object]) -> None:
        if self.readings.ndim == 2 and len(entries) != self.sensors:
            raise InputError(
                f"angles: there are {len(entries)} for {self.sensors} columns of readings. Give one a column."
            )
        placed = place(entries, self.unit)
        if self.first_angle not in (0, placed.first) and not isinstance(entries[0], Direction):
            raise InputError("flux: both angles and first_angle place the sensors. Give one of them.")
        vars(self).update(
            angles=placed.directions,
            first_angle=placed.first,
            angle_error=self.angle_error + placed.error,
            notes=self.notes + placed.notes,
        )


def _has_headers(readings: object) -> bool:
    """Whether the columns have names, other than their numbers from 0."""
    headers = names(readings)
    return headers is not None and headers != list(range(len(headers)))
