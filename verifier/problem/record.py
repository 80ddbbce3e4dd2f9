"""A record of readings as the proofs take it: plain arrays and exact angles. Nothing here parses input."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from verifier.arithmetic.doubles import DOUBLE
from verifier.base.budget import checkpoint

Unit = Literal["deg", "rad"]

# A full turn. The error in 2π, under 1e-49, is far inside the margin that `tolerances` adds for it.
TURN = {"deg": Fraction(360), "rad": Fraction("6.2831853071795864769252867665590057683943387987502")}
_ZERO = Fraction(0)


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
