"""A record cut down to a size that can be fitted many times, with a weight for each reading."""

import math
from dataclasses import dataclass, replace

import numpy as np

from verifier.approx.heat.constants import Constants, sensor_angles
from verifier.approx.heat.flux import NEGLIGIBLE, Indices, Reals
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record
from verifier.problem.rig import Rig

# The most sensors of a sample. It keeps all rows if they are at most so many, or hold so few readings.
MOST_SENSORS, _MOST_ROWS, _FEW_READINGS = 128, 160, 2500
# No reading is trusted to better than this share of the largest.
_PRECISION = 1e-13


@dataclass(frozen=True, eq=False)
class Sample:
    """Readings at a few times (rows) and sensors (columns). Each stands for `counts` readings of the record.

    Column `groups[l]` stands for the record's sensor l, and is at the angle of the sensor in `columns`.
    `deviations` are the standard deviations of single readings, as stated or else as estimated.
    """

    record: Record
    rig: Rig
    bounds: Bounds
    stated_angles: Reals
    columns: Indices
    groups: Indices
    times: Reals
    readings: Reals
    counts: Reals
    deviations: Reals

    @property
    def angles(self) -> Reals:
        return self.stated_angles[self.columns]

    @property
    def grouped(self) -> bool:
        """Whether a column stands for several sensors."""
        return len(self.columns) < len(self.groups)

    @property
    def size(self) -> float:
        """The largest reading."""
        return float(np.abs(self.readings).max()) or 1.0

    @property
    def weights(self) -> Reals:
        """The reciprocal of the usual error of each reading, which is zero for a missing one."""
        errors = np.hypot(self.deviations, float(self.bounds.noise) / 2)
        return np.asarray(np.sqrt(self.counts) / np.maximum(errors, _PRECISION * self.size))

    @property
    def cutoff(self) -> float:
        """Terms of the forward model below e^−cutoff are far below the errors."""
        return float(np.clip(8 + math.log(1 + self.size * self.weights.max()), 14, NEGLIGIBLE))

    def reweighted(self, misfit: Reals) -> "Sample":
        """Under --sigma auto, estimate each deviation from the changes of the misfit from row to row."""
        if self.bounds.sigma != "auto":
            return self
        values = misfit * np.sqrt(self.counts) / self.size
        pairs = (self.counts[1:] > 0) & (self.counts[:-1] > 0)
        sums, numbers = (pairs * np.diff(values, axis=0) ** 2 / 2).sum(axis=0), pairs.sum(axis=0)
        usual = np.median((sums / np.maximum(1, numbers))[numbers > 0]) if numbers.any() else 1e-6
        return replace(self, deviations=self.size * np.sqrt((sums + usual) / (numbers + 1)))

    def averaged(self, model: Reals, constants: Constants) -> "Sample":
        """Let each reading stand for its neighbours too, given a `model` of the record that nearly fits.

        The misfit is averaged, and not the readings, so that their curvature causes no bias.
        """
        record = self.record
        starts = _span_starts(record.times, constants)
        middles, present = (starts + np.append(starts[1:], len(model)) - 1) // 2, ~np.isnan(record.readings)
        sums, counts = np.zeros((2, len(starts), len(self.columns)))
        for total, values in ((sums, np.where(present, record.readings - model, 0)), (counts, present)):
            np.add.at(total.T, self.groups, np.add.reduceat(values, starts, dtype=float).T)
        readings = (counts > 0) * (model[np.ix_(middles, self.columns)] + sums / np.maximum(1, counts))
        return replace(self, times=record.times[middles], readings=readings, counts=counts)

    @property
    def whole(self) -> bool:
        """Whether this is the record itself."""
        return self.readings.shape == self.record.readings.shape


def sampled(record: Record, rig: Rig, bounds: Bounds) -> Sample:
    """A few of the record's readings, or all of them if they are few."""
    angles = sensor_angles(record)
    columns = groups = np.arange(record.sensors)
    if record.sensors > MOST_SENSORS:
        order = np.argsort(angles % math.tau)
        groups = np.argsort(order) * MOST_SENSORS // record.sensors
        columns = order[(2 * np.arange(MOST_SENSORS) + 1) * record.sensors // (2 * MOST_SENSORS)]
    rows = _span_starts(record.times, Constants.nominal(rig, angles))
    values = record.readings[np.ix_(rows, columns)]
    stated = np.array(bounds.deviations(record.sensors) or [0] * record.sensors, dtype=float)[columns]
    readings, counts = np.nan_to_num(values), 1.0 - np.isnan(values)
    sample = Sample(
        record, rig, bounds, angles, columns, groups, record.times[rows], readings, counts, stated
    )
    return sample.reweighted(np.diff(readings, axis=0, prepend=readings[:1]) / math.sqrt(3))


def _span_starts(times: Reals, constants: Constants) -> Indices:
    """The first rows of spans that cover the record. They are short just after the sources switch."""
    if len(times) <= max(_MOST_ROWS, _FEW_READINGS // len(constants.angles)):
        return np.arange(len(times))
    switches = np.array([[constants.start], [constants.stop]])
    early = np.searchsorted(times, switches + 3 * np.linspace(0, 1, 50) ** 2 / constants.rate).ravel()
    return np.union1d(early.clip(max=len(times) - 1), np.linspace(0, len(times) - 1, 50).astype(np.intp))
