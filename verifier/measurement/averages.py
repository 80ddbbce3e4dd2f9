"""A record reduced to averages over neighbouring times and sensors, and the same averages of every mode.

Which readings go together depends on the times, the angles, the gaps and the bounds, never on the values.
"""

import math
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Balls, Indices, Reals, inflate
from verifier.arithmetic.balls import ball
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.measurement.modes import MAX_ORDER, MAX_ZERO, Modes, modes, steady_tail, transient_tail
from verifier.measurement.sensors import Sway, conjugates, radians, waves
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record
from verifier.problem.units import Units

MAX_SENSORS = 4096
_MAX_GROUPS = 96
_MAX_SPANS = 32
# Earlier rows tell little and take many modes, so only a short record uses them.
_EARLY = 0.015
# The flux hardly moves after the first of these times, and needs only the steady modes after the second.
_LATE, _SETTLED = 3.0, 8.0
_LEAST_TOLERANCE = 1e-12
_LEAST_RHO = Fraction(1, 2**40)
_LIMITS = range(8, MAX_ZERO + 1, 8)
_BLOCK = 1 << 17


class Grouping(NamedTuple):
    """The rows of each span of time, in order, and the columns in use, cut into groups at `starts`."""

    spans: list[Indices]
    columns: Indices
    starts: Indices


class Averages(NamedTuple):
    """Average g is `values[g]`, over `counts[g]` readings. It is for the unit disk, in units of Q.

    Without their errors, and for a unit source at p = `rho`·w, it would be within `tails[g]` of
    Re Σ_k kernel[g, k]·wⁿ·h(u), summed over the `modes`.
    """

    values: Balls
    counts: Reals
    kernel: Balls
    tails: Reals
    modes: Modes
    rho: Fraction
    sway: Sway | None


class Series:
    """How many modes a record needs, for the rest to be far below its noise. The bounds are the user's."""

    def __init__(self, flux: Record, bounds: Bounds, units: Units) -> None:
        self.flux, self.units, self.bounds = flux, units, bounds.scaled(units)
        self.times = elapsed(flux, units)
        mean_error = self.bounds.noise + 8 * (self.bounds.sigma or 0) / math.isqrt(flux.readings.size)
        share = min(Fraction(1), Fraction(mean_error) / bounds.max_total_strength)
        self.tolerance = max(_LEAST_TOLERANCE, float(share) / 100)
        self.rho = max(self.bounds.max_rho, _LEAST_RHO)

    def rate(self, time: float) -> float:
        """The λ from which modes may be left out at this time."""
        rate = max(5.0, 1 / time)
        while rate < MAX_ZERO**2 and transient_tail(rate, time) > self.tolerance:
            rate *= 1.1
        return rate

    @property
    def earliest(self) -> float:
        """About the first time that the modes reach."""
        return (1 + math.log(MAX_ZERO / (4 * math.pi * self.tolerance))) / (0.9 * MAX_ZERO**2)

    def grouping(self) -> Grouping:
        """Spans of time in geometric steps, and groups of neighbouring sensors."""
        times, present = self.times.lower, ~np.isnan(self.flux.readings)
        rows = np.flatnonzero(present.any(axis=1))
        rows = rows[times[rows] >= max(self.earliest, min(_EARLY, times[rows[-1]] / 4))]
        if not len(rows):
            raise UndecidedError(
                "the record ends before the heat can be followed to the sensors. It must last "
                f"{self.earliest / float(self.units.rate):.2g} from the start, and preferably 100 times that"
            )
        first, last = np.minimum(_LATE, times[rows[[0, -1]]])
        edges = np.searchsorted(times[rows], [*np.geomspace(first, last, _MAX_SPANS), _SETTLED])
        cuts = np.arange(len(rows)) if len(rows) <= _MAX_SPANS else np.unique([0, *edges[edges < len(rows)]])
        columns = np.flatnonzero(present[rows].any(axis=0))
        columns = columns[_evenly(len(columns), MAX_SENSORS)]
        if not self.flux.even and len(columns) > _MAX_GROUPS:
            columns = columns[np.argsort(np.angle(conjugates(self.flux, columns).mid))]
        return Grouping(np.split(rows, cuts[1:]), columns, _evenly(len(columns), _MAX_GROUPS))

    def averages(self, grouping: Grouping) -> Averages:
        """The averages that hold a reading, span by span. No row may come before `earliest`."""
        spans, columns, starts = grouping
        firsts = [float(min(_SETTLED, self.times[rows].lower.min())) for rows in spans]
        rates = [self.rate(first) for first in firsts]
        limit = next((limit for limit in _LIMITS if limit**2 >= max(rates)), MAX_ZERO)
        needed = math.log(math.pi * float(1 - self.rho) * self.tolerance) / math.log(self.rho)
        table = modes(self.rho, min(MAX_ORDER, max(1, math.ceil(needed))), limit)
        points = conjugates(self.flux, columns)
        harmonics = waves(points, int(table.orders.max()) + 1)
        rates = [min(rate, limit**2) for rate in rates]
        parts = [
            self._sums(rows, grouping, table, harmonics, r) for rows, r in zip(spans, rates, strict=True)
        ]
        totals = Balls.joined([total for total, _ in parts])
        kernel = Balls.joined([sums for _, sums in parts])
        counts = totals.mid[:, 1]
        kept = np.flatnonzero(counts)
        shares = Balls.typed(1 / counts[kept])
        scale = Balls.of([ball(self.units.gain / self.bounds.max_total_strength)])
        late = np.array([transient_tail(*pair) for pair in zip(rates, firsts, strict=True)])
        tails = inflate(late[kept // len(starts)] + steady_tail(self.rho, table.steady))
        error, sway = radians(self.bounds.angle_error, "deg"), None
        if error:
            sway = Sway(points, starts, kept % len(starts), Balls.of([ball(self.rho)]), error)
        values = totals[kept, 0] * shares * scale
        return Averages(values, counts[kept], kernel[kept] * shares[:, None], tails, table, self.rho, sway)

    def _sums(
        self, rows: Indices, grouping: Grouping, table: Modes, harmonics: Balls, rate: float
    ) -> tuple[Balls, Balls]:
        """For each group in one span: the sum and the number of its readings, and the sum of each mode.

        The modes with λ proved above `rate` are left out. Counts are exact, as sums of zeros and ones.
        """
        _, columns, starts = grouping
        count = int(np.flatnonzero(~(table.rates.lower > rate)).max()) + 1
        rates = table.rates[table.steady : count]
        totals, decays = Balls.exact(np.zeros((len(columns), 2))), Balls.exact(np.zeros(count - table.steady))
        step = max(1, _BLOCK // (len(columns) + len(rates.mid)))
        for start, stop in pairwise([*range(0, len(rows), step), len(rows)]):
            checkpoint()
            readings = self.flux.readings[np.ix_(rows[start:stop], columns)]
            present = 1.0 * ~np.isnan(readings)
            pairs = np.stack([np.nan_to_num(readings), present], axis=2)
            totals += Balls.typed(pairs, self.flux.reading_type).sum(axis=0)
            decays += present.T @ (self.times[rows[start:stop], None] * rates).decay()
        steady = harmonics[:, : table.steady] * totals.mid[:, 1:]
        sums = Balls.joined([steady, harmonics[:, table.orders[table.steady : count]] * decays], axis=1)
        rest = Balls.exact(np.zeros((len(starts), len(table.orders) - count)))
        return totals.sums(starts), Balls.joined([sums.sums(starts), rest], axis=1)


def elapsed(flux: Record, units: Units) -> Balls:
    """The times of the unit disk, for all the numbers that round to the record's."""
    times = Balls.typed(flux.times, flux.time_type)
    return (times - Balls.of([ball(units.start)])) * Balls.of([ball(units.rate)])


def _evenly(count: int, most: int) -> Indices:
    """Up to `most` of the numbers below `count`, evenly spread from 0."""
    return np.arange(min(count, most)) * count // min(count, most)
