"""Numbers that show a column, or a row, to be something other than it was taken for."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from verifier.base.errors import InputError, quote
from verifier.files.flux.columns import TIME_CURE, Columns
from verifier.files.flux.headers import commonest, pattern, suggests_time, time_unit
from verifier.files.flux.membership import LIST_CURE
from verifier.files.flux.numbering import objection
from verifier.files.flux.sample import ColumnSample
from verifier.files.tables.cells import is_unnamed
from verifier.files.tables.numerals import rough_value
from verifier.files.tables.table import UNNUMBERED, Table
from verifier.problem.record import Record

Doubles = NDArray[np.float64]

_FEWEST_STEPS = 4
_LEVEL = 0.9
_JITTER = 0.02
_RATE = re.compile(r"/ ?[a-z]")


def check_time(sample: ColumnSample, columns: Columns, times: Doubles) -> tuple[str, ...]:
    """Refuse a column that may count steps or be a sensor's. With no header to go by, give a note."""
    table, time = sample.table, columns.times[0]
    name, where = sample.names[time], table.column(time)
    if not sample.has_clock(time) and _is_packed_clock(sample, time, times):
        raise InputError(f"{where} seems to hold clock times with no colons. Write 093015 as 09:30:15.")
    if columns.named or sample.has_clock(time):
        return ()
    counts = len(times) > 1 and (np.diff(times) == 1).all() and times[0].is_integer()
    if not table.header_row:
        return (f"The times in {where} go up by 1, as a count of steps would. Check them.",) * bool(counts)
    # A DataFrame keeps the numbers of its rows when some are dropped.
    corner = is_unnamed(name) and table.header_row != UNNUMBERED
    if counts or ((times == np.floor(times)).all() and not (suggests_time(name) or corner)):
        raise InputError(f"{where} may be the time, or may only count the rows. {TIME_CURE}")
    like_next = name and time + 1 < len(sample.names) and pattern(name) == pattern(sample.names[time + 1])
    # A flux levels off, where steps in time stay or grow. Only the last may be cut short.
    if (
        like_next
        and len(steps := np.diff(times)) > 2
        and steps[-2] < min(steps.max() / 2, 0.999 * steps[len(steps) // 2 - 1])
    ):
        raise InputError(f"{where} may be the time, but is headed like a sensor. {TIME_CURE}")
    return ()


def check_finer_time(
    sample: ColumnSample, index: int, cells: Sequence[str], times: Doubles, by_header: bool
) -> None:
    """Refuse a column beside whole times if its `cells`, or else its header, show that it completes them."""
    if (times != np.floor(times)).any() or len(set(cells)) < 2:
        return
    headers = [row[index].lower() for row in sample.descriptions if by_header]
    headed = any(time_unit(header) and not _RATE.search(header) for header in headers)
    if headed or _evens_out(times[: len(cells)], np.array(list(map(rough_value, cells)))):
        raise InputError(
            f"{sample.table.column(index)} may hold a finer time than the column before it. Name it with "
            "--time-column if it is the time. If it is a part, add it to the time, or head it ms, us or sec "
            "beside a clock. Otherwise name it with --sensor if it is one, or leave it out with --ignore."
        )


def _evens_out(times: Doubles, values: Doubles) -> bool:
    """Whether values in some decimal unit, as the fractions of whole times or in their place, make more of
    the steps equal. A clock that shows 0, 1, 2, 3, 5 beside 0, 250, 500, 750, 0 is read every 1.25 s.
    """

    def equal_steps(moments: Doubles) -> int:
        return int((np.abs(np.diff(moments, 2)) < _JITTER).sum())

    with np.errstate(all="ignore"):
        for part in (values / 10**digits for digits in range(10)):
            finer = part if np.ptp(part - times) < 1 else times + part if np.ptp(part) < 1 else times
            if equal_steps(finer) > equal_steps(times):
                return True
    return False


def _is_packed_clock(sample: ColumnSample, time: int, times: Doubles) -> bool:
    """Whether a header says hhmmss, or the times skip from 59 to 100 in a way that chance would not."""
    if any(word in row[time].lower() for row in sample.descriptions for word in ("hhmm", "mmss")):
        return True
    with np.errstate(all="ignore"):
        distinct = np.unique(times)
        seconds = distinct % 100
        if len(distinct) <= _FEWEST_STEPS + 1 or (seconds >= 60).any() or not np.ptp(np.diff(distinct)) > 39:
            return False
        even = np.ptp(np.diff(seconds + 60 * (distinct // 100 % 100) + 3600 * (distinct // 10**4))) < 1e-6
        return bool(
            (even and distinct[-2] >= 100) or (distinct[0] >= 10**4 and len(np.unique(seconds // 1)) > 8)
        )


def check_readings(sample: ColumnSample, columns: list[int], readings: Doubles, even: bool) -> None:
    """Among columns that no header vouches for, refuse a counter, a row of angles, and a repeated sensor."""
    table = sample.table
    for index in columns[:-1] if even and not table.header_row else ():
        if set(sample.all_cells(index)) == {"-"}:
            raise InputError(
                f"{table.column(index)} may be a sensor with no readings, or the sign of the next column. "
                "Write nan for a missing reading, and no space after a sign."
            )
    if len(readings) <= _FEWEST_STEPS:
        return
    if (steady := _steady(readings[:1000], 1e-6)).any() and not steady.all():
        raise InputError(
            f"{table.column(columns[int(steady.argmax())])} rises in equal steps, as no flux does. "
            "Name it with --time-column if it is the time, or leave it out with --ignore."
        )
    if len(columns) > _FEWEST_STEPS and _steady(readings[:2].T, 0.05).tolist() == [True, False]:
        raise InputError(
            "the first row of readings rises in equal steps, as angles do. "
            "Give each its unit, such as 22.5 deg, or remove the row."
        )
    # A mirror symmetry would make the neighbours of the two ends equal too.
    same = [np.array_equal(readings[:, k], readings[:, -1 - k]) for k in range(min(2, len(columns) // 2))]
    if even and same == [True, False] and np.ptp(readings[:, 0]) > 0:
        raise InputError(
            f"{table.column(columns[-1])} repeats {table.column(columns[0])}, as 360 deg does 0 deg. "
            "Remove it, or list the angles, as in --angles 0,120,240,360."
        )


def check_listed_channels(table: Table, sensors: int) -> None:
    """Hold an even ring to a list of channels just above it, which does not line up with the columns."""
    miscounted = f"{sensors} columns hold readings. Give that row a name for each column, with t for the time"
    for number, names in table.preamble[:2]:
        if names and (doubt := objection(names) if len(names) == sensors else miscounted):
            raise InputError(
                f"row {number} names {len(names)} channels, from {quote(names[0])} to {quote(names[-1])}, "
                f"but {doubt}, or {LIST_CURE}."
            )


def check_behaviour(record: Record, even: bool) -> None:
    """Refuse a column that behaves as a logger's battery, status or heater does, among sensors in order.

    It holds one level while most of the others rise from nothing. If no pattern in the headers vouches for
    it, whole numbers among decimals are enough, or one large jump. This only refuses, so it needs no rigour.
    """
    if len(record.times) <= _FEWEST_STEPS:
        return
    readings = record.readings[:: 1 + len(record.times) // 1000]
    with np.errstate(all="ignore"):
        low, high = np.fmin.reduce(np.abs(readings)), np.fmax.reduce(np.abs(readings))
        level, rising = low > _LEVEL * high, low < (1 - _LEVEL) * high
        whole = ~(readings % 1 > 0).any(axis=0) & (high >= 0)
        values = (np.diff(np.sort(readings, axis=0), axis=0) > 0).sum(axis=0) + 1
        switched = (values == 2) & (high > np.median(np.nan_to_num(high)))
    vouched = commonest(map(pattern, record.provenance.columns)) not in (None, "column #")
    signs = {
        "stays at one level while the others rise": level & (2 * rising.sum() > record.sensors),
        "holds whole numbers among decimals": whole & (not vouched and 2 * whole.sum() < record.sensors),
        "only switches between two values": switched & (not vouched and np.median(values) > _FEWEST_STEPS),
    }
    cure = LIST_CURE if even else "name the sensors with --sensor"
    for sign, found in signs.items():
        if found.any():
            raise InputError(
                f"{quote(record.columns[int(found.argmax())])} {sign}, so it may not be a sensor. Please "
                f"{cure}, and leave it out with --ignore if it is none."
            )


def _steady(values: Doubles, slack: float) -> NDArray[np.bool_]:
    """Which columns rise in equal steps, to within a share of the first."""
    with np.errstate(all="ignore"):
        steps = np.diff(values, axis=0)
        return np.asarray(((steps > 0) & (np.abs(steps - steps[:1]) <= slack * steps[:1])).all(axis=0))
