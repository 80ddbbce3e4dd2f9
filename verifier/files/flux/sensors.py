"""Where the sensors are: from the angles that a user gives to exact directions."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from verifier.arithmetic.foreign import multiple_of_pi, scalar, shortest_decimal
from verifier.arithmetic.numbers import brief, exact, round_up
from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote
from verifier.files.flux.headers import angle_unit, is_angle_column
from verifier.files.flux.rings import MAX_TURNS, Angle, Ring, fit_ring, scaled
from verifier.files.tables.cells import folded
from verifier.problem.containers import is_collection, items, without_unit
from verifier.problem.record import TURN, Direction, Unit, direction

_ZERO = Fraction(0)
_MOST = 10**8
_RADIANS = Fraction("6.3")
_UNEVEN = "The angles are not an even grid, and are taken as exact."
_NEARLY_EVEN = (
    "The angles are taken as exact, although they are near an even ring of {0}. "
    "If they stand for that ring, give --angles even, or give them as fractions, such as 360/{0}."
)
_NARROW = "The angles are read as degrees, which puts every sensor within 6.3 deg of 0."
_CURE = "Give even, or one angle a sensor, such as 0,30,95."


# Which typed angles may be taken as rounded from an even ring: none, those with decimals, or any.
Rounded = Literal["none", "decimals", "any"]


class Placement(NamedTuple):
    """Sensors in column order. With no `directions` they are an even ring from `first`, in `unit`.

    All of them together may be turned by `error`. `ring` says that they fill a ring in some order. If the
    angles given were taken as rounded, `grid` is the size of that ring, and none of them is more than
    `shift` degrees from its place on it. `notes` say how they were taken.
    """

    directions: tuple[Direction, ...] | None
    first: Fraction
    unit: Unit
    error: Fraction = _ZERO
    notes: tuple[str, ...] = ()
    ring: bool = True
    grid: int = 0
    shift: Fraction = _ZERO


def listed(angles: object) -> list[object] | None:
    """The entries of the option `angles`, or None for "even". One that has a unit becomes an `Angle`."""
    if isinstance(angles, str):
        return None if angles.strip().lower() == "even" else [word.strip() for word in angles.split(",")]
    values, stated = without_unit(angles)
    if not is_collection(values):
        raise InputError(f"angles: {quote(angles)} is not a list of angles. {_CURE}")
    if not (entries := items(values, "angles", _MOST)):
        raise InputError(f"angles: there are none. {_CURE}")
    name = folded(str(getattr(angles, "name", "")))
    stated = stated or (angle_unit(name) if is_angle_column(name) else None) or ""
    return [entry if (angle := labelled_angle(entry, stated)) is None else angle for entry in entries]


def labelled_angle(value: object, stated: str = "") -> Angle | Direction | None:
    """An angle that has a unit of its own, or else the unit `stated`. None if it has neither."""
    number, own = without_unit(value)
    if not (stated := own or stated):
        return None
    if not (unit := angle_unit(folded(stated))) or not (stated == "°" or is_angle_column(folded(stated))):
        raise InputError(f"angles: the unit {quote(stated)} is not known. Convert them to deg or rad.")
    number = scalar(number, "angles")
    return _decimal(number, unit) or typed_direction(number, unit)


def even_ring(first: Fraction, unit: Unit, size: int) -> list[Direction]:
    """The directions of an even ring, anticlockwise from the angle `first`."""
    return [direction(first, unit, Fraction(rank, size)) for rank in range(size)]


def place(angles: Sequence[object], unit: Unit, rounded: Rounded) -> Placement:
    """Exact directions for angles in `unit`, or in their own if each is an `Angle`.

    Each direction is the angle as typed, unless the result has a `grid`: see `fit_ring`. Degrees that would
    be an even ring if they were radians are refused.
    """
    units = {angle.unit if isinstance(angle, Angle) else unit for angle in angles}
    placed = _place(angles, *((units.pop(), rounded) if len(units) == 1 else (unit, "none")))
    if unit == "rad" or len(angles) < 2 or placed.ring or isinstance(angles[0], Angle | Direction):
        return placed
    if any(abs(turn) * 360 > _RADIANS or radians for turn, radians in placed.directions or ()):
        return placed
    if _place(angles, "rad", "any").ring:
        raise InputError("angles: these are an even ring in radians. Give them in degrees, or give even.")
    return placed._replace(notes=(*placed.notes, _NARROW))


def _place(angles: Sequence[object], unit: Unit, rounded: Rounded) -> Placement:
    typed = [angle if isinstance(angle, Angle) else _decimal(angle, unit) for angle in angles]
    decimals = [angle for angle in typed if angle is not None and angle.unit == unit]
    if len(decimals) < len(typed):
        return as_given([typed_direction(angle, unit) for angle in angles], unit)
    values, finest = scaled(decimals)
    turn = round(TURN[unit] * 10**finest)
    if max(map(abs, values)) > MAX_TURNS * turn:
        raise InputError("an angle is past a million turns. Reduce it to one turn.")
    whole = unit == "deg" and not any(value % 10**finest for value in values)
    exactly = rounded == "none" or (rounded == "decimals" and whole)
    note = _UNEVEN * (not exactly)
    for twins, gap in _repeats(decimals, values, turn):
        distinct = sorted(set(twins))
        if (ring := fit_ring([decimals[index] for index in distinct])) is None:
            continue
        if exactly:
            note = _NEARLY_EVEN.format(len(distinct)) * bool(ring.shift)
            break
        ranks = {distinct[index]: rank for rank, index in enumerate(ring.order)}
        ring = ring._replace(shift=ring.shift + Fraction(gap, 10**finest), rounded=ring.rounded or gap > 0)
        return _on_ring(ring, [ranks[twin] for twin in twins], unit)
    placed = as_given([typed_direction(angle, unit) for angle in decimals], unit)
    return placed._replace(notes=(note,) * bool(note))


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
    if isinstance(angle, Angle):
        return direction(angle.value, angle.unit)
    return direction(exact(angle, "angles"), unit)


def _repeats(angles: Sequence[Angle], values: list[int], turn: int) -> Iterable[tuple[list[int], int]]:
    """For each angle, the least that equals it; then the same, if the largest is the least again, rounded.

    Each comes with how far that moves the largest. It must be less than a unit of its last digit, so that
    6.28319 rad closes a ring from 0, and 359 deg does not.
    """
    least = {
        values[index] % turn: index for index in sorted(range(len(values)), key=values.__getitem__)[::-1]
    }
    twins = [least[value % turn] for value in values]
    yield twins, 0
    low, high = values.index(min(values)), values.index(max(values))
    last_digit = Fraction(10) ** -angles[high].places / TURN[angles[high].unit]
    gap = abs(values[high] - values[low] - turn)
    if len(least) > 3 and Fraction(gap, turn) < max(last_digit, Fraction(1, 10**14)):
        yield [twins[low] if twin == twins[high] else twin for twin in twins], gap


def _on_ring(ring: Ring, ranks: list[int], unit: Unit) -> Placement:
    size = len(ring.order)
    spots = None if ranks == list(range(size)) else even_ring(ring.first, unit, size)
    directions = None if spots is None else tuple(spots[rank] for rank in ranks)
    placed = Placement(directions, ring.first, unit, ring.error)
    if not ring.rounded:
        return placed
    note = (
        f"The angles are taken as rounded from an even grid of {size} sensors, which starts at "
        f"{brief(ring.first)} ± {brief(ring.error)} {unit}. If they are exact, give them with --sensor."
    )
    return placed._replace(notes=(note,), grid=size, shift=round_up(ring.shift * 360 / TURN[unit], 3))


def as_given(directions: list[Direction], unit: Unit) -> Placement:
    """Sensors at exactly these directions."""
    turn, radians = directions[0]
    first = 360 * turn if unit == "deg" else radians
    if directions[0] == direction(first, unit) and is_ring(directions):
        return Placement(None, first, unit)
    return Placement(tuple(directions), first, unit, ring=False)


def is_ring(directions: Sequence[Direction]) -> bool:
    """Whether directions go once round the circle, anticlockwise, in equal steps."""
    start, size = directions[0], len(directions)
    for rank, (turn, radians) in enumerate(directions):
        checkpoint()
        if radians != start.radians or (turn - start.turn) % 1 * size != rank:
            return False
    return True
