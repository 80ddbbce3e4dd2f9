"""A record of boundary flux: evenly spaced sensors, read at increasing times."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Flux:
    """`readings[i, l]` is the flux at `times[i]` and at the angle `first_angle` plus l/L of a full turn.

    Times and readings are the doubles nearest to the numbers as typed. `first_angle` is in `unit`.
    `angle_error`, in the same unit, bounds how far rounded headers leave the whole grid free to turn.
    `notes` say how a file was interpreted, for the report.
    """

    times: NDArray[np.float64]
    readings: NDArray[np.float64]
    first_angle: Fraction = Fraction(0)
    unit: Literal["deg", "rad"] = "deg"
    angle_error: Fraction = Fraction(0)
    notes: tuple[str, ...] = ()

    @property
    def sensors(self) -> int:
        return int(self.readings.shape[1])
