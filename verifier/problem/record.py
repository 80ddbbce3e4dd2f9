"""A record of readings as the proofs take it: plain arrays and exact angles. Nothing here parses input."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from verifier.arithmetic.doubles import DOUBLE
from verifier.arithmetic.numbers import brief
from verifier.base.budget import checkpoint
from verifier.base.pickling import stored

Unit = Literal["deg", "rad"]

# A full turn. The error in 2π, under 1e-49, is far inside the margin that `tolerances` adds for it.
TURN = {"deg": Fraction(360), "rad": Fraction("6.2831853071795864769252867665590057683943387987502")}
_ZERO = Fraction(0)


@stored
class Direction(NamedTuple):
    """The angle 2π·turn + radians, exactly."""

    turn: Fraction
    radians: Fraction = _ZERO

    def __float__(self) -> float:
        """The angle in radians, roughly."""
        return math.tau * self.turn + self.radians


def direction(angle: Fraction, unit: Unit, further: Fraction = _ZERO) -> Direction:
    """The direction that is `further` turns past an angle."""
    checkpoint()
    return Direction(angle / 360 + further) if unit == "deg" else Direction(further, angle)


@stored
class Provenance(NamedTuple):
    """How a record came from the user's input.

    `sentences` account for the rows and columns of a table. Sensor l came from `columns[l]`. The user gave
    `listed` sensors, ignored ones included, and sensor l was number `ranks[l][0]` of them, from 0. It has
    further ranks if repeats of it were merged. If the angles given were taken as rounded from an even grid,
    `grid` is its number of places, and no angle given is more than `shift` degrees from its place.
    """

    sentences: tuple[str, ...] = ()
    columns: tuple[str, ...] = ()
    ranks: tuple[tuple[int, ...], ...] = ()
    listed: int = 0
    grid: int = 0
    shift: Fraction = _ZERO


@dataclass(frozen=True, eq=False)
class Record:
    """`readings[i, l]` was read at `times[i]` by sensor l. It is NaN if that reading is missing.

    The sensors are at `angles`, or, if that is None, on an even ring from `first_angle`. All of them together
    may be turned by `angle_error`, in `unit`. Each time and each reading stands for every number that rounds
    to it in `time_type` or `reading_type`. The public `Flux` is a Record that reads the user's input.
    """

    times: NDArray[np.float64]
    readings: NDArray[np.float64]
    first_angle: Fraction = Fraction(0)
    unit: Unit = "deg"
    angle_error: Fraction = Fraction(0)
    notes: tuple[str, ...] = ()
    angles: tuple[Direction, ...] | None = None
    labels: tuple[str, ...] = ()
    start: Fraction = Fraction(0)
    clock: str | None = None
    time_type: str = DOUBLE
    reading_type: str = DOUBLE
    provenance: Provenance = Provenance()  # noqa: RUF009

    @property
    def sensors(self) -> int:
        """How many sensors there are."""
        return int(self.readings.shape[1])

    @property
    def even(self) -> bool:
        """Whether the sensors are a full, evenly spaced ring, in column order from `first_angle`."""
        return self.angles is None

    @cached_property
    def directions(self) -> tuple[Direction, ...]:
        """The exact angle of each sensor."""
        return self.angles or tuple(map(self.direction, range(self.sensors)))

    def direction(self, sensor: int) -> Direction:
        """The exact angle of the sensor in one column, counted from 0."""
        if self.angles is not None:
            return self.angles[sensor]
        return direction(self.first_angle, self.unit, Fraction(sensor, self.sensors))

    @cached_property
    def names(self) -> tuple[str, ...]:
        """A label for each sensor: its header, or else its angle."""
        if len(self.labels) == self.sensors:
            return self.labels
        turn = float(TURN[self.unit])
        if self.angles is None:
            angles = (float(self.first_angle) + turn * np.arange(self.sensors) / self.sensors).tolist()
        else:
            angles = [float(angle) * turn / (2 * np.pi) for angle in self.angles]
        return tuple(f"{angle:.10g} {self.unit}" for angle in angles)

    @property
    def columns(self) -> tuple[str, ...]:
        """The column of the input that each sensor came from: its header, or else its number."""
        for known in (self.provenance.columns, self.labels):
            if len(known) == self.sensors:
                return known
        return tuple(f"column {index + 1}" for index in range(self.sensors))

    @property
    def ranks(self) -> tuple[tuple[int, ...], ...]:
        """Where each sensor stood, from 0, among those that the user gave. Merged repeats have several."""
        known = self.provenance.ranks
        return known if len(known) == self.sensors else tuple((rank,) for rank in range(self.sensors))

    def per_sensor(self, bounds: Sequence[Fraction]) -> tuple[Fraction, ...] | None:
        """Bounds in the order in which the user gave the sensors, put in the order of this record.

        Ignored sensors may all have a bound, or none. Merged repeats get the largest of theirs. The result is
        None if the number of bounds fits neither way.
        """
        used = sorted(rank for ranks in self.ranks for rank in ranks)
        if len(bounds) != len(used) and not used[-1] < len(bounds) == self.provenance.listed:
            return None
        given = dict(zip(used, bounds, strict=True) if len(bounds) == len(used) else enumerate(bounds))
        return tuple(max(given[rank] for rank in ranks) for ranks in self.ranks)

    @property
    def sensor_table(self) -> list[dict[str, str | float]]:
        """For each sensor, its `column` and the double nearest to its angle in degrees, `angle_deg`."""
        return [
            {"column": column, "angle_deg": float(360 * (turn + radians / TURN["rad"]))}
            for column, (turn, radians) in zip(self.columns, self.directions, strict=True)
        ]

    @property
    def how_read(self) -> tuple[str, ...]:
        """Sentences that say how a file or a table was read. There are none for plain arrays."""
        return self.provenance.sentences

    def angle_assumption(self, exactly: bool = True) -> str:
        """What the proofs assume of the sensors' places. `exactly` is false if each may be off its place."""
        sensors, word = f"The sensors, {self.sensors:,} in all, are", "exactly " * exactly
        error = f" ± {brief(self.angle_error)}" if self.angle_error else ""
        first = f"{brief(self.first_angle)}{error} {self.unit}"
        grid, shift = self.provenance.grid, self.provenance.shift
        if self.even:
            places = f"{sensors} spaced {word}evenly from {first}, anticlockwise."
        elif grid:
            places = f"{sensors} {word}on an even grid of {grid:,} places, which passes through {first}."
        else:
            turn = f", all turned alike by{error} {self.unit}" if error else ""
            return f"{sensors} at {word}the stated angles{turn}."
        moved = f" The angles given are taken as rounded from that grid, by up to {brief(shift)} deg."
        return places + moved * bool(shift)
