"""Clock times and durations, converted to seconds exactly or refused."""

import datetime
import math
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import islice, pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from verifier.arithmetic.doubles import DOUBLE
from verifier.arithmetic.foreign import scalar
from verifier.arithmetic.numbers import exact
from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote
from verifier.files.tables.arrays import double, doubles, float_type
from verifier.problem.containers import is_collection, without_unit

# Times are whole numbers of ticks.
_PLACES = 24
_SECOND: int = 10**_PLACES
_HOUR = 3600 * _SECOND
_DAY = 24 * _HOUR
_CLOCK = re.compile(
    r"\s*+(?:(?:(?P<date>[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}|[0-9]{1,2}[- ][a-z]{3}[- ][0-9]{4})"
    r"|(?P<days>-?[0-9]{1,9}) days?)"
    r"(?:(?:T|_|,? ++)\+?|\s*+$))?"
    r"(?:(?P<a>[0-9]{1,6}):(?P<b>[0-5][0-9])(?::(?P<c>[0-5][0-9]))?"
    r"(?:(?:[.,]|:(?=[0-9]{3}\b))(?P<part>[0-9]{1,24}))?"
    r" ?(?P<half>[AP]M)? ?(?P<zone>Z|UTC|GMT|[+-][01][0-9](?::?[0-5][0-9])?)?)?\s*+",
    re.IGNORECASE,
)
_IN_SECONDS = re.compile(r"\s*+(-?[0-9]{1,12}(?:\.[0-9]{1,15})?(?:e[+-]0?[0-9])?) sec\s*+")
_ANY_DAY = "2000-01-01"
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# The seconds in each unit of time, as pint, astropy and the attributes of xarray spell it.
SECONDS_IN = {
    name: Fraction(seconds)
    for names, seconds in {
        "ns nanosecond nanoseconds": "1e-9",
        "us µs μs microsecond microseconds": "1e-6",
        "ms msec millisecond milliseconds": "1e-3",
        "s sec second seconds": "1",
        "min minute minutes": "60",
        "h hr hour hours": "3600",
        "d day days": "86400",
    }.items()
    for name in names.split()
}
_CURE = "Write times as 2026-01-05 09:00:00.16, all alike, or as seconds."


class _Moment(NamedTuple):
    """A date as typed, if any; the ticks since its midnight; and the time zone's offset in ticks, if any."""

    date: str
    ticks: int
    zone: int | None
    duration: bool


class Elapsed(NamedTuple):
    """The ticks since `clock`, or since 0 if that is None."""

    ticks: list[int]
    clock: str | None
    notes: tuple[str, ...]

    def seconds(self) -> NDArray[np.float64]:
        """The double nearest to each time."""
        return np.array([tick / _SECOND for tick in self.ticks])

    def exactly(self, index: int) -> Fraction:
        return Fraction(self.ticks[index], _SECOND)


def is_clock(cell: str) -> bool:
    """Whether text has the form of a date, a time of day or a duration."""
    return bool(cell.strip()) and (_CLOCK.fullmatch(cell) or _IN_SECONDS.fullmatch(cell)) is not None


def clock_text(value: object) -> str | None:
    """A date, a time or a duration of Python, NumPy or pandas as exact text. None for anything else."""
    if isinstance(value, str):
        return value.strip() if is_clock(value) else None
    if isinstance(value, np.timedelta64):
        unit = np.datetime_data(value.dtype)[0]
        if np.isnat(value) or unit not in ("W", "D", "h", "m", "s", "ms", "us", "ns"):
            return None
        step = np.ones((), value.dtype).astype("m8[ns]").astype(np.int64)
        return _duration(int(value.astype(np.int64)) * int(step))
    if isinstance(value, datetime.timedelta):
        micro = (value.days * 86400 + value.seconds) * 10**6 + value.microseconds
        return _duration(1000 * micro + getattr(value, "nanoseconds", 0))
    return str(value) if isinstance(value, datetime.date | datetime.time | np.datetime64) else None


def _duration(nanoseconds: int) -> str:
    seconds, part = divmod(nanoseconds, 10**9)
    days, seconds = divmod(seconds, 86400)
    return f"{days} days {seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{part:09}"


def in_seconds(given: object, field: str) -> tuple[object, tuple[str, ...]]:
    """The numbers in an array of times, in seconds if it has a unit, and a note if that changed them.

    Each then means its shortest decimal, which is converted exactly and rounded once.
    """
    values, unit = without_unit(given)
    if not unit or SECONDS_IN.get(unit) == 1 or np.asarray(values).dtype.kind in "mM":
        return values, ()
    if unit not in SECONDS_IN or float_type(values) != DOUBLE:
        raise InputError(f"{field}: these times in {quote(unit)} cannot be converted exactly. Give seconds.")
    numbers = doubles(values, field)
    seconds = [
        double(Fraction(repr(time)) * SECONDS_IN[unit], field) if math.isfinite(time) else time
        for time in numbers.ravel().tolist()
    ]
    note = f"The times are converted from {quote(unit)} to seconds: --start and --diffusivity must be so too."
    return np.reshape(seconds, numbers.shape), (note,)


def time_axis(given: object) -> tuple[NDArray[np.float64], str | None, tuple[str, ...]]:
    """An array of times as doubles, the clock time at which they are 0 if it holds clock times, and notes."""
    times: Any
    times, notes = in_seconds(given, "times")
    if not (is_collection(times) and any(map(clock_text, islice(times, 1)))):
        return doubles(times, "times"), None, notes
    cells = [clock_text(time) or repr(time) for time in times]
    found = elapsed(cells, lambda index: f"times: row {index + 1}")
    return found.seconds(), found.clock, found.notes


def elapsed(cells: Sequence[str], place: Callable[[int], str], durations: bool = False) -> Elapsed:
    """Clock times as seconds since the earliest, or durations as seconds. `place` names a cell in errors.

    Times with no date and no zone count from 0 if the header says that they are `durations`. So do times
    that go past 24 hours, as no time of day does, if they begin within the first tenth of that length.
    """
    moments = [_moment(cell, place, index) for index, cell in enumerate(cells)]
    notes: tuple[str, ...] = ()
    bare = not any(m.date or m.duration or m.zone is not None for m in moments)
    if bare and (durations or max(m.ticks for m in moments) > max(_DAY, 10 * moments[0].ticks)):
        moments = [moment._replace(duration=True) for moment in moments]
        reason = "their header says" if durations else "they go past 24 hours"
        notes = (f"Times such as {cells[0].strip()} count from 0, as {reason}.",) * bool(moments[0].ticks)
    ticks = _ticks(moments, place)
    if moments[0].duration:
        return Elapsed(ticks, None, notes)
    if moments[0].zone is None:
        _check_summer_time(ticks, place)
    origin = min(ticks)
    clock = cells[ticks.index(origin)].strip()
    notes = (f"Clock times are read as seconds since the first row, {clock}.",)
    if not moments[0].date and ticks[-1] != moments[-1].ticks:
        notes = (f"{notes[0]} They are taken to pass midnight.",)
    return Elapsed([tick - origin for tick in ticks], clock, notes)


def seconds_after(clock: str | None, start: object, length: float) -> Fraction:
    """A number, a duration or a clock time as seconds after the `clock` of a record that lasts `length`."""
    number, unit = without_unit(start)
    typed = clock_text(scalar(number, "start"))
    if typed is None:
        if unit and unit not in SECONDS_IN:
            raise InputError(f"start: {quote(unit)} is not a known unit of time. Give seconds.")
        return exact(number, "start") * SECONDS_IN.get(unit, 1)
    moment = _moment(typed, lambda _: "start", 0)
    if moment.duration:
        return Fraction(moment.ticks, _SECOND)
    if clock is None:
        raise InputError(f"start: {quote(typed)} is a clock time, but the times are not. Give a number.")
    first = _moment(clock, lambda _: "clock", 0)
    if moment.zone is None:
        moment = moment._replace(zone=first.zone)
    if first.date and moment.date:
        before, after = _ticks([first, moment], lambda _: "start")
        return Fraction(after - before, _SECOND)
    before, after = _ticks([first._replace(date=_ANY_DAY), moment._replace(date=_ANY_DAY)], lambda _: "start")
    nearest = (after - before + _DAY // 2) % _DAY - _DAY // 2
    if (nearest + _DAY) / _SECOND <= length:
        raise InputError(f"start: {quote(typed)} may be on either of two days. Give the date, or seconds.")
    return Fraction(nearest, _SECOND)


def _moment(cell: str, place: Callable[[int], str], index: int) -> _Moment:
    checkpoint()
    if seconds := _IN_SECONDS.fullmatch(cell):  # it has at most 24 places
        return _Moment("", int(Fraction(seconds[1]) * _SECOND), None, True)
    if (found := _CLOCK.fullmatch(cell)) is None or not cell.strip():
        raise InputError(f"{place(index)}: {quote(cell)} is not a time that can be read exactly. {_CURE}")
    date, days, a, b, c, part, half, zone = found.groups("")
    if a and not c and not (date or days or half or zone):
        if not part:
            raise InputError(f"{place(index)}: {quote(cell)} may be h:min or min:s. {_CURE}")
        a, b, c = "0", a, b
    hour = int(a or 0)
    ticks = (int(b or 0) * 60 + int(c or 0)) * _SECOND + int(part.ljust(_PLACES, "0"))
    if (part and not c) or (half and not 1 <= hour <= 12) or (date and hour * _HOUR + ticks > _DAY):
        raise InputError(f"{place(index)}: {quote(cell)} is not a time of day. {_CURE}")
    if half:
        hour = hour % 12 + 12 * (half.upper() == "PM")
    return _Moment(date, ticks + (24 * int(days or 0) + hour) * _HOUR, _offset(zone), bool(days))


@lru_cache(maxsize=64)
def _offset(zone: str) -> int | None:
    if zone[:1] not in ("+", "-"):
        return 0 if zone else None
    minutes = 60 * int(zone[1:3]) + int(zone[3:].lstrip(":") or 0)
    return (-60 if zone[0] == "-" else 60) * minutes * _SECOND


def _ticks(moments: list[_Moment], place: Callable[[int], str]) -> list[int]:
    """The moments on one axis."""
    kinds = [(not date, zone is None, duration) for date, _, zone, duration in moments]
    if len(set(kinds)) > 1:
        odd = next(index for index, kind in enumerate(kinds) if kind != kinds[0])
        raise InputError(f"{place(odd)}: only some of the times have a date or a time zone. {_CURE}")
    checkpoint()
    ticks = [moment.ticks - (moment.zone or 0) for moment in moments]
    if moments[0].date:
        days = _days([moment.date for moment in moments], place)
        return [tick + days[moment.date] * _DAY for tick, moment in zip(ticks, moments, strict=True)]
    return (
        ticks if moments[0].duration or max(m.ticks for m in moments) > _DAY else _past_midnight(ticks, place)
    )


def _past_midnight(ticks: list[int], place: Callable[[int], str]) -> list[int]:
    """With no dates, a jump back within an hour of a whole day is the clock passing midnight.

    Such a jump forward undoes one, as where a long table turns to its next sensor. Any other is refused.
    """
    result, days = ticks[:1], 0
    for index, (before, after) in enumerate(pairwise(ticks), 1):
        if abs(abs(after - before) - _DAY) <= _HOUR:
            days += 1 if after < before else -1
        if days < 0:
            raise InputError(
                f"{place(index)}: this time may be almost a day after the one before, or just before it. "
                "Give the dates, or head the column elapsed if the times count from the start."
            )
        result.append(after + days * _DAY)
    return result


def _days(dates: list[str], place: Callable[[int], str]) -> dict[str, int]:
    """The days from the first date to each, if all valid orders of day and month give the same."""
    distinct = list(dict.fromkeys(dates))
    readings: list[dict[str, int]] = []
    for order in ("dmy", "mdy", "ymd"):
        numbers = [_day_number(date, order) for date in distinct]
        if all(numbers):
            readings.append({date: n - numbers[0] for date, n in zip(distinct, numbers, strict=True)})
    if len(distinct) == 1:
        return {dates[0]: 0}
    if not readings or any(other != readings[0] for other in readings):
        raise InputError(
            f"{place(dates.index(distinct[1]))}: the days from {distinct[0]} to {distinct[-1]} depend on the "
            f"order of day, month and year. {_CURE}"
        )
    return readings[0]


def _day_number(date: str, order: str) -> int:
    """The day's number in the calendar, or 0 if this is no date. Its form may overrule the `order`."""
    first, middle, last = re.split(r"[-/. ]", date.lower())
    if len(first) == 4:
        order = "ymd"
    elif middle in _MONTHS or (len(last) == 4 and "." in date):
        order = "dmy"
    if middle in _MONTHS:
        middle = str(_MONTHS.index(middle) + 1)
    parts = dict(zip(order, (first, middle, last), strict=True))
    if len(parts["y"]) not in (2, 4):
        return 0
    try:
        year = int(parts["y"]) + 2000 * (len(parts["y"]) == 2)
        return datetime.date(year, int(parts["m"]), int(parts["d"])).toordinal()
    except ValueError:
        return 0


def _check_summer_time(ticks: list[int], place: Callable[[int], str]) -> None:
    """Refuse a step that is an hour longer than the short one before it, to within that step."""
    for index in range(2, len(ticks)):
        usual, step = ticks[index - 1] - ticks[index - 2], ticks[index] - ticks[index - 1]
        if 0 < usual < _HOUR // 4 and abs(step - usual - _HOUR) < usual:
            raise InputError(
                f"{place(index)}: the clock jumps by an hour, as for summer time. "
                "Give each time its zone, such as +01:00, or give seconds."
            )
