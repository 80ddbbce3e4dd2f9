"""Which readings are averaged together.

That depends on the times, the angles, the gaps and the bounds, and never on the values of the readings.
"""

from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Balls, Indices, Mask
from verifier.arithmetic.balls import ball
from verifier.arithmetic.rounding import Reals
from verifier.base.errors import UndecidedError
from verifier.measurement.shared_constants import SharedConstants
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record
from verifier.problem.rig import Rig

# The most sensors that are used, and the most that are used if each has an unknown of its own.
_MAX_SENSORS, _MAX_SEPARATE = 4096, 64
_MAX_GROUPS = 96
# The spans after each switch. Unknown deviations are bounded from what the averages leave, so they get fewer.
_SPANS, _FEWER_SPANS = 32, 14
# Earlier rows tell little and take many modes, so only a short record uses them.
_EARLY = 0.015
# After the first of these times the transient is small, and spans end at the others.
_LATE, _LATER = 3.0, {"cold": [8], "insulated": [5, 8, 16, 32, 64]}


class Grouping(NamedTuple):
    """The rows of each span of time, in order, and the columns in use, cut into groups at `starts`."""

    spans: list[Indices]
    columns: Indices
    starts: Indices


def most_sensors(rig: Rig, bounds: Bounds) -> int:
    """How many sensors the whole record uses at most. If each has unknowns, no two are averaged together."""
    separate = rig.gain.width or rig.offset.width or bounds.angle_error or bounds.sigma == "auto"
    return _MAX_SEPARATE if separate else _MAX_SENSORS


def since(record: Record, moment: Fraction, rate: Fraction) -> Balls:
    """The times of the unit disk since a moment, for all the numbers that round to the record's."""
    times = Balls.typed(record.times, record.time_type)
    return (times - Balls.of([ball(moment)])) * Balls.of([ball(rate)])


def phases(record: Record, constants: SharedConstants) -> tuple[Indices, Reals]:
    """For each row: how many switches may come before it, and a lower bound on the time since the last one.

    A row for which that bound is positive is proved to come after just so many switches.
    """
    passed, ages = np.zeros(len(record.times), dtype=np.intp), np.full(len(record.times), np.inf)
    for switch in map(constants.interval, constants.switches):
        later = ~(since(record, switch.lower, constants.rate.lower).upper <= 0)
        passed += later
        ages = np.where(later, since(record, switch.upper, constants.rate.lower).lower, ages)
    return passed, ages


def grouping(
    record: Record, rig: Rig, bounds: Bounds, constants: SharedConstants, earliest: float
) -> Grouping:
    """Spans of time in geometric steps, and groups of neighbouring sensors.

    Rows less than `earliest` after a switch are left out. Those before the start measure offsets and noise.
    """
    present = ~np.isnan(record.readings)
    (passed, ages), filled = phases(record, constants), present.any(axis=1)
    most = _FEWER_SPANS if bounds.sigma == "auto" else _SPANS // len(constants.switches) + 4 * constants.stops
    spans = []
    for phase in range(1, len(constants.switches) + 1):
        spans += _spans(filled & (passed == phase), ages, earliest, most, _LATER[rig.rim])
    if not spans:
        raise UndecidedError(
            "the record ends before the heat can be followed to the sensors. It must last "
            f"{earliest / float(constants.rate.lower):.2g} from the start, and preferably 100 times that"
        )
    columns = np.flatnonzero(present[np.concatenate(spans)].any(axis=0))
    if (rig.offset.width or bounds.sigma == "auto") and len(before := np.flatnonzero(filled & (passed == 0))):
        spans.insert(0, before)
    columns = columns[evenly(len(columns), most_sensors(rig, bounds))]
    if not record.even and len(columns) > _MAX_GROUPS:
        columns = columns[np.argsort([float(record.direction(c)) % (2 * np.pi) for c in columns.tolist()])]
    return Grouping(spans, columns, evenly(len(columns), _MAX_GROUPS))


def _spans(chosen: Mask, ages: Reals, earliest: float, most: int, later: list[int]) -> list[Indices]:
    rows = np.flatnonzero(chosen & (ages >= max(earliest, min(_EARLY, ages[chosen].max(initial=0) / 4))))
    if len(rows) <= most:
        return list(rows[:, None])
    first, last = np.minimum(_LATE, ages[rows[[0, -1]]])
    edges = np.searchsorted(ages[rows], [*np.geomspace(first, last, most), *later])
    return [rows[start:stop] for start, stop in pairwise(np.unique([0, *edges, len(rows)]))]


def evenly(count: int, most: int) -> Indices:
    """Up to `most` of the numbers below `count`, evenly spread from 0."""
    return np.arange(min(count, most)) * count // min(count, most)
