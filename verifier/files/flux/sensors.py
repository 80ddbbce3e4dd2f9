"""Where the sensors are: from the angles that a user gives to exact directions."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.foreign import multiple_of_pi, shortest_decimal
from verifier.arithmetic.numbers import brief, exact
from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote
from verifier.files.flux.rings import MAX_TURNS, Angle, Ring, fit_ring, scaled
from verifier.problem.containers import is_collection, items
from verifier.problem.record import TURN, Direction, Unit, direction

_ZERO = Fraction(0)
_MOST = 10**8
_RADIANS = Fraction("6.3")
_UNEVEN = "The angles are not an even grid, and are taken as exact."
_NARROW = "The angles are read as degrees, which puts every sensor within 6.3 deg of 0."
_CURE = "Give even, or one angle a sensor, such as 0,30,95."


class Placement(NamedTuple):
    """Sensors in column order. With no `directions` they are an even ring from `first`.

    All of them together may be turned by `error`. `ring` says that they fill a ring in some order, and
    `rounded` that the angles given were not quite its own. `notes` say how they were taken.
    """

    directions: tuple[Direction, ...] | None
    first: Fraction = _ZERO
    error: Fraction = _ZERO
    notes: tuple[str, ...] = ()
    ring: bool = True
    rounded: bool = False


def listed(angles: object) -> list[object] | None:
    """The entries of the option `angles`, or None for "even"."""
    if isinstance(angles, str):
        return None if angles.strip().lower() == "even" else [word.strip() for word in angles.split(",")]
    if not is_collection(angles):
        raise InputError(f"angles: {quote(angles)} is not a list of angles. {_CURE}")
    if not (entries := items(angles, "angles", _MOST)):
        raise InputError(f"angles: there are none. {_CURE}")
    return entries


def place(angles: Sequence[object], unit: Unit) -> Placement:
    """Exact directions for angles in `unit`.

    An `Angle` from a header, or a decimal, may be rounded from an even ring: see `fit_ring`. Anything
    else is taken as it stands, and so are whole degrees that do not come from a header. Degrees that would
    be an even ring if they were radians are refused.
    """
    placed = _place(angles, unit)
    if unit == "rad" or len(angles) < 2 or placed.ring or isinstance(angles[0], Angle | Direction):
        return placed
    if any(abs(turn) * 360 > _RADIANS or radians for turn, radians in placed.directions or ()):
        return placed
    if _place(angles, "rad").ring:
        raise InputError("angles: these are an even ring in radians. Give them in degrees, or give even.")
    return placed._replace(notes=(*placed.notes, _NARROW))


def _place(angles: Sequence[object], unit: Unit) -> Placement:
    typed = [angle if isinstance(angle, Angle) else _decimal(angle, unit) for angle in angles]
    decimals = [angle for angle in typed if angle is not None]
    if len(decimals) < len(typed):
        return _as_given([typed_direction(angle, unit) for angle in angles], unit)
    if not isinstance(angles[0], Angle) and unit == "deg" and all(a.value.denominator == 1 for a in decimals):
        return _as_given([typed_direction(angle, unit) for angle in decimals], unit)
    values, finest = scaled(decimals)
    turn = round(TURN[unit] * 10**finest)
    if max(map(abs, values)) > MAX_TURNS * turn:
        raise InputError("an angle is past a million turns. Reduce it to one turn.")
    for twins in _repeats(decimals, values, turn):
        distinct = sorted(set(twins))
        if ring := fit_ring([decimals[index] for index in distinct]):
            ranks = {distinct[index]: rank for rank, index in enumerate(ring.order)}
            return _on_ring(ring, [ranks[twin] for twin in twins], unit)
    return _as_given([typed_direction(angle, unit) for angle in decimals], unit)._replace(notes=(_UNEVEN,))


def _decimal(value: object, unit: Unit) -> Angle | None:
    """A number that was written as a decimal, with its last digit; None for any other."""
    if not isinstance(value, str | float | int | Decimal | np.floating | np.integer) or "/" in str(value):
        return None
    checkpoint()
    exact(value, "angles")
    word = str(value).replace("−", "-")
    if (spelled := shortest_decimal(value)) is not None:  # NumPy's own spelling follows its print options
        word = f"{Decimal(spelled):f}".removesuffix(".0")
    places = -int(Decimal(word).as_tuple().exponent)
    return Angle(int(Fraction(word) * Fraction(10) ** places), places, unit)


def typed_direction(angle: object, unit: Unit) -> Direction:
    """The direction of one angle, exactly as it stands. A SymPy multiple of π is in radians."""
    if isinstance(angle, Direction):
        return angle
    if (half_turns := multiple_of_pi(angle)) is not None:
        return Direction(exact(half_turns, "angles") / 2)
    return direction(angle.value if isinstance(angle, Angle) else exact(angle, "angles"), unit)


def _repeats(angles: Sequence[Angle], values: list[int], turn: int) -> Iterable[list[int]]:
    """For each angle, the least that equals it; then the same, if the largest closes the ring as rounded."""
    least = {
        values[index] % turn: index for index in sorted(range(len(values)), key=values.__getitem__)[::-1]
    }
    twins = [least[value % turn] for value in values]
    yield twins
    low, high = values.index(min(values)), values.index(max(values))
    last_digit = Fraction(10) ** -angles[high].places / TURN[angles[high].unit]
    if len(least) > 3 and abs(Fraction(values[high] - values[low], turn) - 1) <= max(
        last_digit, Fraction(1, 10**14)
    ):
        yield [twins[low] if twin == twins[high] else twin for twin in twins]


def _on_ring(ring: Ring, ranks: list[int], unit: Unit) -> Placement:
    size = len(ring.order)
    note = (
        f"The angles are taken as rounded from an even grid of {size} sensors, which starts at "
        f"{brief(ring.first)} ± {brief(ring.error)} {unit}. If they are exact, write more decimals."
    )
    notes = (note,) * ring.rounded
    if ranks == list(range(size)):
        return Placement(None, ring.first, ring.error, notes, rounded=ring.rounded)
    directions = tuple(direction(ring.first, unit, Fraction(rank, size)) for rank in ranks)
    return Placement(directions, ring.first, ring.error, notes, rounded=ring.rounded)


def _as_given(directions: list[Direction], unit: Unit) -> Placement:
    turn, radians = directions[0]
    first = 360 * turn if unit == "deg" else radians
    if directions[0] == direction(first, unit) and is_ring(directions):
        return Placement(None, first)
    return Placement(tuple(directions), first, ring=False)


def is_ring(directions: Sequence[Direction]) -> bool:
    """Whether directions go once round the circle, anticlockwise, in equal steps."""
    start, size = directions[0], len(directions)
    for rank, (turn, radians) in enumerate(directions):
        checkpoint()
        if radians != start.radians or (turn - start.turn) % 1 * size != rank:
            return False
    return True
