"""The angles that head the columns of a flux file, and the even grid on which they lie.

Angles are held as whole numbers of a tiny decimal unit, which is exact and fast for a very wide file.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count, pairwise
from typing import Literal, NamedTuple

from verifier.base.errors import InputError
from verifier.exact.numbers import round_nearest, round_up, text

Unit = Literal["deg", "rad"]

# A full turn. The error in 2π, under 1e-49, is far inside the margin that `_tolerances` adds for it.
_TURN = {"deg": Fraction(360), "rad": Fraction("6.2831853071795864769252867665590057683943387987502")}
_GUARD_PLACES = 24
_WRITTEN_PLACES = 15
_MAX_TURNS = 10**6
# Headers computed in doubles are wrong in their last digits, so none is trusted past this part of a turn.
_DOUBLE_PARTS = 10**14

_ANGLE = re.compile(
    r"(?:[^\W\d]++ ?= ?)?(?P<whole>[+-]?(?=[.,]?[0-9])[0-9]{0,40}+)(?:[.,](?P<decimals>[0-9]{0,100}+))?"
    r"(?:e(?P<exponent>[+-]?0?[0-9]{1,2}))?"
    r"[ _]?[(\[]?(?:(?P<rad>rad(?:ians?|s)?)|deg(?:rees?|s)?|[°º˚])[)\].]?"
)


class Angle(NamedTuple):
    """The angle digits · 10^−places, as typed."""

    digits: int
    places: int
    unit: Unit


@dataclass(frozen=True)
class Grid:
    """Header `order[l]` is at `first` plus l/L of a turn, and the whole grid is known to within `error`."""

    order: list[int]
    first: Fraction
    unit: Unit
    error: Fraction
    rounded: bool


def parse_angle(name: str) -> Angle | None:
    """The angle in a folded header, or None if it is not a number with a unit."""
    found = _ANGLE.fullmatch(name)
    if found is None:
        return None
    whole, decimals, exponent, radians = found.groups("")
    places = len(decimals) - int(exponent) if exponent else len(decimals)
    return Angle(int(whole + decimals), places, "rad" if radians else "deg")


def grid_headers(first: Fraction, unit: Unit, sensors: int) -> list[str]:
    """Headers for an even grid: exact where degrees allow it, and otherwise good to 15 decimals."""
    step = _TURN[unit] / sensors
    places = _WRITTEN_PLACES
    if unit == "deg" and all(10**100 % value.denominator == 0 for value in (first, step)):
        places = next(n for n in count() if all(10**n % value.denominator == 0 for value in (first, step)))
    headers = []
    for index in range(sensors):
        digits = round((first + index * step) * 10**places)
        whole, decimals = divmod(abs(digits), 10**places)
        number = f"{'-' * (digits < 0)}{whole}.{decimals:0{places}}"
        headers.append(f"{number.rstrip('0').rstrip('.') if unit == 'deg' else number} {unit}")
    return headers


def fit_grid(angles: Sequence[Angle], column: Callable[[int], str]) -> Grid:
    """The even grid that explains the headers, counted from the least. `column` names one for a message.

    If each header is the true angle rounded at its last digit, or at a later one with zeros dropped, then
    the true starting angle is within `error` of `first`. Degrees exactly on a grid are taken as exact.
    """
    unit, sensors = _common_unit(angles, column), len(angles)
    finest = max(0, *{angle.places for angle in angles}) + _GUARD_PLACES
    scale = 10**finest
    turn = round(_TURN[unit] * scale)
    place_value = {places: 10 ** (finest - places) for places in {angle.places for angle in angles}}
    values = [digits * place_value[places] for digits, places, _ in angles]
    least, largest = min(values), max(values, key=abs)
    if abs(largest) > _MAX_TURNS * turn:
        raise InputError(f"{column(values.index(largest))} is past a million turns. Reduce it to one turn.")
    offsets = [(value - least) % turn for value in values]
    order = sorted(range(sensors), key=offsets.__getitem__)
    # What each header says of the starting angle, relative to the least header, times L.
    starts = [offsets[index] * sensors - rank * turn for rank, index in enumerate(order)]
    if unit == "deg" and not any(starts):
        return Grid(order, Fraction(least, scale), unit, Fraction(0), rounded=False)

    def tolerances(places: Sequence[int]) -> list[int]:
        floor = max(turn, abs(largest)) // _DOUBLE_PARTS
        margin = 10 * _MAX_TURNS * max(1, scale // 10**48) if unit == "rad" else 0
        half = {n: (max(10 ** (finest - n) // 2, floor) + margin) * sensors for n in set(places)}
        return [half[places[index]] for index in order]

    strict = tolerances(_rounding_places(angles))
    low, high = _intersection(starts, strict)
    if low > high or 2 * max(strict) >= turn or _uneven_ties(angles, order, starts, strict, low, high):
        raise _uneven(offsets, order, turn, scale, unit, max(strict) // sensors, column)
    low, high = _intersection(starts, tolerances([angle.places for angle in angles]))
    lower, upper = (Fraction(least * sensors + end, scale * sensors) for end in (low, high))
    first = _short_middle(lower, upper)
    return Grid(order, first, unit, round_up(max(first - lower, upper - first), 3), rounded=True)


def _common_unit(angles: Sequence[Angle], column: Callable[[int], str]) -> Unit:
    for index, angle in enumerate(angles):
        if angle.unit != angles[0].unit:
            raise InputError(f"{column(0)} and {column(index)} differ in unit. Use deg or rad throughout.")
    return angles[0].unit


def _rounding_places(angles: Sequence[Angle]) -> list[int]:
    """The place at which each header was rounded, if all kept equally many decimals or significant digits.

    Taking each at its own last digit instead would pass 0, 90, 180.4, 270 as an even grid.
    """
    lengths = [len(str(abs(angle.digits))) for angle in angles]
    decimals, significant = max(angle.places for angle in angles), max(lengths)
    return [
        min(decimals, places + significant - length) if digits else decimals
        for (digits, places, _), length in zip(angles, lengths, strict=True)
    ]


def _intersection(starts: list[int], tolerances: list[int]) -> tuple[int, int]:
    return max(map(int.__sub__, starts, tolerances)), min(map(int.__add__, starts, tolerances))


def _uneven_ties(
    angles: Sequence[Angle], order: list[int], starts: list[int], tolerances: list[int], low: int, high: int
) -> bool:
    """Whether the fit needs every header to be a tie, broken by no one rule, as 0, 90, 180, 271 does."""
    if low < high or any(abs(start - low) != half for start, half in zip(starts, tolerances, strict=True)):
        return False
    finest = max(angle.places for angle in angles)
    to_even = all(angle.digits % 2 == 0 or angle.places < finest for angle in angles)
    outward = all(
        (start > low) == (angles[index].digits > 0) for start, index in zip(starts, order, strict=True)
    )
    return not (to_even or outward)


def _uneven(
    offsets: list[int],
    order: list[int],
    turn: int,
    scale: int,
    unit: Unit,
    tolerance: int,
    column: Callable[[int], str],
) -> InputError:
    """The message for headers that fit no grid, naming the two neighbours most out of step."""
    gaps = [after - before for before, after in pairwise([*(offsets[index] for index in order), turn])]
    usual = sorted(gaps)[(len(gaps) - 1) // 2]
    repeated = min(gaps) <= min(tolerance, turn // len(gaps) // 4)
    worst = gaps.index(min(gaps) if repeated else max(gaps, key=lambda gap: abs(gap - usual)))
    pair = f"{column(order[worst])} and {column(order[(worst + 1) % len(order)])}"
    if repeated:
        return InputError(f"{pair} are at the same angle. Remove one, or give the angles more decimals.")
    gap, step = (text(round_nearest(Fraction(size, scale), 8)) for size in (gaps[worst], turn // len(gaps)))
    return InputError(
        f"the sensors are not evenly spaced: {pair} are {gap} {unit} apart, but {len(gaps)} sensors round "
        f"the circle are {step} {unit} apart. Check for a missing or mistyped column, and give every angle "
        "to the same number of decimals, enough to tell it from its neighbours."
    )


def _short_middle(lower: Fraction, upper: Fraction) -> Fraction:
    """The shortest decimal in the middle half of an interval, or the point if it is only one."""
    middle, reach = (lower + upper) / 2, (upper - lower) / 4
    if reach == 0:
        return middle
    return next(near for places in count() if abs((near := round(middle, places)) - middle) <= reach)
