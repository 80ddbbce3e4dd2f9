"""A record reduced to averages over neighbouring times and sensors, with what is known of their errors.

With the gain G and the offset B of its sensor, a reading y is G·S + B + e, where S is the true signal. Let B₀
be the middle of the offsets, and g₀ that of g = 1/G. Then, exactly,

    g₀·(y − B₀) = S + (g₀ − g)·(y − B₀) + g·(B − B₀) + g·e.

So each sensor's gain and offset move the averages along two known directions.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from flint import acb, arb

from verifier.arithmetic.arrays import Balls, Indices
from verifier.arithmetic.balls import ball
from verifier.arithmetic.expansions import DEGREE
from verifier.arithmetic.rounding import Reals, above, inflate
from verifier.base.budget import checkpoint
from verifier.determinants.nodes import unit_factor
from verifier.measurement.grouping import Grouping
from verifier.problem.bounds import Bounds
from verifier.problem.record import Direction, Record
from verifier.problem.rig import Rig
from verifier.problem.source import Position

# The times in a bin differ by at most about this share, so that a cubic in the time is good to ten digits.
_BIN = 0.008


class Bins(NamedTuple):
    """The rows of one span, in bins. In bin b, each time is centres[b] + radii[b]·ξ with |ξ| ≤ 1.

    `moments[i, b, l]` is the sum of ξⁱ over the readings of column l in that bin.
    """

    centres: Reals
    radii: Reals
    moments: Balls


class Averages:
    """Average i is over `counts[i]` readings of the group `groups[i]`, in the span `spans[i]`.

    `values` are g₀·(y − B₀), for the unit disk and in units of the total strength. `points` are exp(−iθ) for
    the columns in use. `ages` are about the times since the last switch, and only choose the bins.
    """

    def __init__(self, record: Record, rig: Rig, bounds: Bounds, grouping: Grouping, ages: Reals) -> None:
        self.grouping = spans, columns, starts = grouping
        self.points = _conjugates([record.direction(column) for column in columns.tolist()])
        self.bins, totals, present = [], [], []
        for rows in spans:
            checkpoint()
            readings = record.readings[np.ix_(rows, columns)]
            self.bins.append(_bins(Balls.typed(record.times[rows], record.time_type), ages[rows], readings))
            totals.append(Balls.typed(np.nan_to_num(readings), record.reading_type).sum(axis=0).sums(starts))
            present.append(np.count_nonzero(~np.isnan(readings), axis=0))
        self._present = 1.0 * np.array(present)
        counts = np.add.reduceat(self._present, starts, axis=1)
        self.spans, self.groups = np.nonzero(counts)
        self.counts = counts[self.spans, self.groups]
        means = Balls.joined(totals)[np.flatnonzero(counts)] * Balls.typed(1 / self.counts)
        ends = [
            1 / (gain * rig.reading_scale * bounds.max_total_strength)
            for gain in (rig.gain.lower, rig.gain.upper)
        ]
        self.values = (means - _ball(rig.offset.midpoint)) * _ball(sum(ends, Fraction(0)) / 2)
        # The most that a reading of 1 can count for.
        self.largest_scale = max(map(abs, ends))
        self.noise = above(ball(bounds.noise * self.largest_scale))
        self._gain_share = abs((ends[0] - ends[1]) / (ends[0] + ends[1]))
        self._offset = rig.offset.width / 2 * self.largest_scale
        self.uncalibrated = bool(self._gain_share or self._offset)

    def __len__(self) -> int:
        return len(self.counts)

    def deviations(self, sensors: Reals) -> Reals:
        """Bounds on the standard deviation of each average, from those of the readings in each column."""
        scaled = inflate(sensors * above(ball(self.largest_scale)))
        variances = np.add.reduceat(self._present * scaled**2, self.grouping.starts, axis=1)
        return inflate(np.sqrt(variances[self.spans, self.groups]) / self.counts)

    def calibration(self, values: Balls) -> Balls:
        """The directions of the gains and the offsets, as columns, for averages with these values.

        A rig with a tolerance on either has one sensor in each group.
        """
        own = 1.0 * (self.groups[:, None] == np.arange(len(self.grouping.starts)))
        parts = [Balls.exact(own[:, :0])]
        if self._gain_share:
            parts.append((values * _ball(self._gain_share))[:, None] * own)
        if self._offset:
            parts.append(_ball(self._offset) * own)
        return Balls.joined(parts, axis=1)

    def approx_miscalibrated(self, samples: Reals, random: np.random.Generator) -> Reals:
        """About how random gains and offsets would move each column of sample averages."""
        gains, offsets = random.choice([-1, 1], (2, len(self.grouping.starts), samples.shape[1]))[
            :, self.groups
        ]
        return np.asarray(float(self._gain_share) * gains * samples + float(self._offset) * offsets)


def radians(angle: Fraction, unit: str) -> float:
    """An upper bound on an angle's error."""
    return above(ball(angle) * (arb.pi() / 180 if unit == "deg" else 1)) if angle else 0.0


def _ball(value: Fraction) -> Balls:
    return Balls.of([ball(value)])


def _bins(times: Balls, ages: Reals, readings: Reals) -> Bins:
    steps = np.floor(np.log(np.clip(ages, 1e-300, 1e300)) / _BIN)
    firsts: Indices = np.flatnonzero(np.diff(steps, prepend=np.nan) != 0)
    lengths = np.diff(firsts, append=len(ages))
    centres = times.mid[firsts] / 2 + times.mid[firsts + lengths - 1] / 2
    offsets = times - centres.repeat(lengths)
    radii = np.maximum.reduceat(offsets.size, firsts)
    present = 1.0 * ~np.isnan(readings)
    if present.all():
        present = present[:, :1]
    shares = (offsets * Balls.typed(1 / radii.repeat(lengths))).powers(DEGREE + 1)
    sums = [(shares[:, i, None] * present).sums(firsts)[None] for i in range(DEGREE + 1)]
    return Bins(centres, radii, Balls.joined(sums))


def _conjugates(angles: list[Direction]) -> Balls:
    def point(angle: Direction) -> acb:
        checkpoint()
        return unit_factor(Position(Fraction(1), Fraction(0), angle.turn % 1, angle.radians))

    points = [point(angle) for angle in angles]
    cosines, sines = Balls.of([z.real for z in points]), Balls.of([z.imag for z in points])
    return Balls(cosines.mid - 1j * sines.mid, inflate(cosines.rad + sines.rad))
