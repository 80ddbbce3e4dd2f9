"""One rig, with a single value for each constant, and what it reads in the user's units."""

import math
from dataclasses import dataclass, field

import numpy as np

from verifier.approx.heat.flux import Complexes, Plate, Reals, heat_accuracy, rim_values
from verifier.base.pickling import stored
from verifier.problem.record import Record
from verifier.problem.rig import Rig


@stored
@dataclass(frozen=True, eq=False)
class Constants:
    """Values for the constants of a `Rig`, which supplies the radius, the rim and the scale of a reading.

    `gain`, `offset` and `angles` have one value a sensor. The angles are in radians.
    """

    rig: Rig = field(repr=False)
    diffusivity: float
    start: float
    stop: float
    heat_loss: float
    gain: Reals
    offset: Reals
    angles: Reals

    @classmethod
    def nominal(cls, rig: Rig, angles: Reals) -> "Constants":
        """The middle of every tolerance."""
        stop = math.inf if rig.stop is None else float(rig.stop.midpoint)
        diffusivity, start, loss = (float(c.midpoint) for c in (rig.diffusivity, rig.start, rig.heat_loss))
        gain, offset = (np.full(len(angles), float(c.midpoint)) for c in (rig.gain, rig.offset))
        return cls(rig, diffusivity, start, stop, loss, gain, offset, angles)

    @property
    def rate(self) -> float:
        """The time of the unit disk that passes in one unit of the user's."""
        return self.diffusivity / float(self.rig.disk_radius) ** 2

    @property
    def plate(self) -> Plate:
        stop = (self.stop - self.start) * self.rate
        return Plate(self.rig.rim == "insulated", self.heat_loss / self.rate, stop)

    def readings(self, positions: Complexes, strengths: Reals, times: Reals) -> Reals:
        """The readings without noise. Rows are the `times`, and columns the sensors."""
        values = rim_values(*self._on_unit_disk(positions, strengths, times))
        return np.asarray(self.gain * float(self.rig.reading_scale) * values + self.offset)

    def accuracy(self, positions: Complexes, strengths: Reals, times: Reals) -> float:
        """A cautious estimate of the error of `readings`."""
        error = heat_accuracy(*self._on_unit_disk(positions, strengths, times))
        scale = np.abs(self.gain).max() * abs(float(self.rig.reading_scale))
        return float(scale * error + 1e-15 * np.abs(self.offset).max())

    def _on_unit_disk(
        self, positions: Complexes, strengths: Reals, times: Reals
    ) -> tuple[Complexes, Reals, Reals, Reals, Plate]:
        elapsed = (times - self.start) * self.rate
        return positions / float(self.rig.disk_radius), strengths, elapsed, self.angles, self.plate


def sensor_angles(record: Record) -> Reals:
    """The stated angle of each sensor, in radians."""
    return np.array([math.tau * (turn % 1) + radians for turn, radians in record.directions])
