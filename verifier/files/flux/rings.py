"""Whether typed angles are an even ring of sensors, and how far their rounding leaves it free to turn.

Angles are held as whole numbers of a tiny decimal unit, which is exact and fast for a very wide file.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import count
from typing import NamedTuple

from verifier.arithmetic.numbers import round_up
from verifier.base.budget import checkpoint
from verifier.problem.record import TURN, Unit

MAX_TURNS = 10**6
_GUARD_PLACES = 24
# Angles computed in doubles are wrong in their last digits, so none is trusted past this part of a turn.
_DOUBLE_PARTS = 10**14


class Angle(NamedTuple):
    """The angle digits · 10^−places, as typed."""

    digits: int
    places: int
    unit: Unit

    @property
    def value(self) -> Fraction:
        return self.digits / Fraction(10) ** self.places


class Ring(NamedTuple):
    """Angle `order[l]` is at `first` plus l/L of a turn, and the whole ring is known to within `error`.

    No angle as typed is more than `shift` from that place.
    """

    order: list[int]
    first: Fraction
    error: Fraction
    shift: Fraction
    rounded: bool


def scaled(angles: Sequence[Angle]) -> tuple[list[int], int]:
    """The angles as whole multiples of 10^−finest, and `finest`."""
    kinds = {angle.places for angle in angles}
    finest = max(0, *kinds) + _GUARD_PLACES
    place_value = {places: 10 ** (finest - places) for places in kinds}
    return [digits * place_value[places] for digits, places, _ in angles], finest


def fit_ring(angles: Sequence[Angle]) -> Ring | None:
    """The even ring that explains angles of one unit within MAX_TURNS, counted from the least; or None.

    If each is the true angle rounded at its last digit, or at a later one with zeros dropped, then the
    true starting angle is within `error` of `first`. Degrees exactly on a ring are taken as exact if they
    are whole or pass through 0. Whole radians are too coarse to be a rounded ring.
    """
    unit, sensors = angles[0].unit, len(angles)
    if unit == "rad" and all(angle.places <= 0 for angle in angles):
        return None
    values, finest = scaled(angles)
    scale = 10**finest
    turn = round(TURN[unit] * scale)
    least, largest = min(values), max(values, key=abs)
    offsets = [(value - least) % turn for value in values]
    order = sorted(range(sensors), key=offsets.__getitem__)
    checkpoint()
    # What each angle says of the starting angle, relative to the least, times L.
    starts = [offsets[index] * sensors - rank * turn for rank, index in enumerate(order)]
    if unit == "deg" and not any(starts):
        through_zero = least * sensors % turn == 0
        if through_zero or not any(value % scale for value in values):
            return Ring(order, Fraction(least, scale), Fraction(0), Fraction(0), rounded=False)

    def tolerances(places: Sequence[int]) -> list[int]:
        checkpoint()
        floor = max(turn, abs(largest)) // _DOUBLE_PARTS
        margin = 10 * MAX_TURNS * max(1, scale // 10**48) if unit == "rad" else 0
        half = {n: (max(10 ** (finest - n) // 2, floor) + margin) * sensors for n in set(places)}
        return [half[places[index]] for index in order]

    strict = tolerances(_rounding_places(angles))
    low, high = _intersection(starts, strict)
    if low > high or 2 * max(strict) >= turn or _uneven_ties(angles, order, starts, strict, low, high):
        return None
    low, high = _intersection(starts, tolerances([angle.places for angle in angles]))
    lower, upper = (Fraction(least * sensors + end, scale * sensors) for end in (low, high))
    first = _short_middle(lower, upper)
    shift = max(
        abs(Fraction(least * sensors + s, scale * sensors) - first) for s in (min(starts), max(starts))
    )
    return Ring(order, first, round_up(max(first - lower, upper - first), 3), shift, rounded=True)


def _rounding_places(angles: Sequence[Angle]) -> list[int]:
    """The place at which each angle was rounded, if all kept equally many decimals or significant digits.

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
    """Whether the fit needs every angle to be a tie, broken by no one rule, as 0, 90, 180, 271 does."""
    if low < high or any(abs(start - low) != half for start, half in zip(starts, tolerances, strict=True)):
        return False
    finest = max(angle.places for angle in angles)
    to_even = all(angle.digits % 2 == 0 or angle.places < finest for angle in angles)
    outward = all(
        (start > low) == (angles[index].digits > 0) for start, index in zip(starts, order, strict=True)
    )
    return not (to_even or outward)


def _short_middle(lower: Fraction, upper: Fraction) -> Fraction:
    """The shortest decimal in the middle half of an interval, or the point if it is only one."""
    middle, reach = (lower + upper) / 2, (upper - lower) / 4
    if reach == 0:
        return middle
    return next(near for places in count() if abs((near := round(middle, places)) - middle) <= reach)
