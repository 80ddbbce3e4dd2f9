"""Numbers that show a column, or a row, to be something other than it was taken for."""

import numpy as np
from numpy.typing import NDArray

from verifier.base.errors import InputError
from verifier.files.flux.columns import TIME_CURE, Columns, Survey
from verifier.files.flux.headers import pattern, suggests_time
from verifier.files.tables.cells import is_unnamed
from verifier.files.tables.table import UNNUMBERED, Table

Doubles = NDArray[np.float64]

_FEWEST_STEPS = 4


def check_time(seen: Survey, columns: Columns, times: Doubles) -> tuple[str, ...]:
    """Refuse a column that may count steps or be a sensor's. With no header to go by, give a note."""
    table, time = seen.table, columns.times[0]
    name, where = seen.names[time], table.column(time)
    if columns.named or seen.has_clock(time):
        return ()
    counts = len(times) > 1 and (np.diff(times) == 1).all() and times[0].is_integer()
    if not table.header_row:
        return (f"The times in {where} go up by 1, as a count of steps would. Check them.",) * bool(counts)
    # A DataFrame keeps the numbers of its rows when some are dropped.
    corner = is_unnamed(name) and table.header_row != UNNUMBERED
    if counts or ((times == np.floor(times)).all() and not (suggests_time(name) or corner)):
        raise InputError(f"{where} may be the time, or may only count the rows. {TIME_CURE}")
    like_next = name and time + 1 < len(seen.names) and pattern(name) == pattern(seen.names[time + 1])
    # A flux levels off, where steps in time stay or grow. Only the last may be cut short.
    if (
        like_next
        and len(steps := np.diff(times)) > 2
        and steps[-2] < min(steps.max() / 2, 0.999 * steps[len(steps) // 2 - 1])
    ):
        raise InputError(f"{where} may be the time, but is headed like a sensor. {TIME_CURE}")
    return ()


def check_readings(table: Table, columns: list[int], readings: Doubles, even: bool) -> None:
    """Among columns that no header vouches for, refuse a counter, a row of angles, and a repeated sensor."""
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


def _steady(values: Doubles, slack: float) -> NDArray[np.bool_]:
    """Which columns rise in equal steps, to within a share of the first."""
    with np.errstate(all="ignore"):
        steps = np.diff(values, axis=0)
        return np.asarray(((steps > 0) & (np.abs(steps - steps[:1]) <= slack * steps[:1])).all(axis=0))
