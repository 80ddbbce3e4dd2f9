"""The angle of each sensor's column: from its header, from the option `angles`, or from `sensors`."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from verifier.arithmetic.numbers import brief
from verifier.base.errors import InputError, quote
from verifier.files.flux.headers import CURE, header_angles, parse_angle
from verifier.files.flux.membership import Candidate, counted, sensor_columns
from verifier.files.flux.options import HeaderRows, Options, sensor_angles
from verifier.files.flux.rings import Angle
from verifier.files.flux.sensors import Placement, Rounded, even_ring, place, typed_direction
from verifier.files.tables.cells import folded
from verifier.files.tables.numerals import is_numeric
from verifier.problem.record import TURN, Unit

_BEGINS_AS_NUMBER = re.compile(r"[+-]?[.,]?[0-9]")


class Sensors(NamedTuple):
    """The `columns` to read, and where their sensors are.

    `given` has the column of every sensor, ignored or not, in the user's order. `by` is what placed them:
    "header", or the option "--angles" or "--sensor", which also gives them `names`.
    """

    columns: list[int]
    placement: Placement
    given: list[int]
    by: str
    names: Mapping[int, str] | None = None


def named_sensors(candidates: Mapping[int, Candidate], rows: HeaderRows, options: Options) -> Sensors:
    """The sensors that --sensor names, at exactly the angles that it gives."""
    angles = sensor_angles(rows, options.sensors)
    names = {index: name for index, (name, _) in zip(angles, options.sensors, strict=True)}
    return _placed(candidates, angles, "deg", "--sensor", "none")._replace(names=names)


def find_sensors(candidates: Mapping[int, Candidate], options: Options) -> Sensors:
    """Headers place the sensors if they can, and the option `angles` must then agree with them."""
    if headed := headed_angles(candidates, options):
        return _from_headers(candidates, headed, options)
    if not options.places_sensors:
        raise InputError(f"no column is headed by an angle. {CURE}")
    ring = sensor_columns(candidates, options)
    _check_angle_labels([candidates[index].title for index in ring], options.angle_labels)
    angles = options.angles or even_ring(Fraction(0), "deg", len(ring))
    sensors = _placed(candidates, dict(zip(ring, angles, strict=True)), options.unit, "--angles", "decimals")
    first, last = (candidates[index].where for index in (ring[0], ring[-1]))
    note = f"--angles places {len(ring):,} sensors, from {first} to {last}."
    spacing = f" They are taken to fill the ring, {360 / len(ring):.6g} deg apart, with none absent."
    return _noted(sensors, note + spacing * options.even)


def _check_angle_labels(titles: list[str], labels: tuple[str, ...]) -> None:
    """Angles are taken in column order, so any labels of theirs must not name the columns in another."""
    for title, label in zip(titles, labels, strict=False):
        if label != title and label in titles:
            raise InputError(
                f"angles: the one labelled {quote(label)} would go to the column {quote(title)}. "
                "Give them as sensors, which goes by name."
            )


def _noted(sensors: Sensors, note: str) -> Sensors:
    return sensors._replace(placement=sensors.placement._replace(notes=(note, *sensors.placement.notes)))


def headed_angles(candidates: Mapping[int, Candidate], options: Options) -> dict[int, Angle]:
    """The angles in the headers. An ignored sensor has one too, since it shows where the ring is."""
    kept = {index: column.name for index, column in candidates.items() if not column.ignored}
    try:
        headed = header_angles(kept)
    except InputError:
        if options.places_sensors:
            return {}
        raise
    if options.places_sensors and 2 * len(headed) <= sum(candidates[index].numeric for index in kept):
        return {}
    for index, name in kept.items():
        if index not in headed and is_numeric(name):
            raise InputError(f"{candidates[index].where} may be in degrees or in radians. {CURE}")
        if index not in headed and _BEGINS_AS_NUMBER.match(name):
            raise InputError(f"{candidates[index].where} is not an angle. {CURE}")
    if not headed or len(kept) == len(candidates):
        return headed
    unit = next(iter(headed.values())).unit
    with suppress(InputError):
        every = header_angles({index: column.name for index, column in candidates.items()})
        return dict(
            sorted(({i: a for i, a in every.items() if i not in kept and a.unit == unit} | headed).items())
        )
    return headed


def _from_headers(candidates: Mapping[int, Candidate], headed: dict[int, Angle], options: Options) -> Sensors:
    first = next(iter(headed))
    for index, angle in headed.items():
        if angle.unit != headed[first].unit:
            raise InputError(
                f"{candidates[first].where} and {candidates[index].where} differ in unit. "
                "Use deg or rad throughout."
            )
    if options.angles:
        members = [
            index for index in headed if len(options.angles) == len(headed) or not candidates[index].ignored
        ]
        given = dict(zip(counted(members, candidates, options), options.angles, strict=True))
        for index, entry in given.items():
            if not _rounds_to(float(typed_direction(entry, options.unit)), headed[index]):
                raise InputError(
                    f"angles: {entry} contradicts {candidates[index].where}. Leave the option out."
                )
        return _placed(candidates, given, options.unit, "header", "decimals")
    _check_other_rows(candidates, headed)
    # Whole degrees are coarse enough to fit a ring by chance, so that needs all of it, or the user's word.
    complete = options.even or not any(candidates[index].ignored for index in headed)
    sensors = _placed(candidates, headed, headed[first].unit, "header", "any" if complete else "decimals")
    if options.even and not place(list(headed.values()), headed[first].unit, "any").ring:
        raise InputError("angles: the angles in the headers are not even. Leave the option out.")
    name = candidates[sensors.columns[-1]].name
    if parse_angle(folded(name)):
        return sensors
    angle = headed[sensors.columns[-1]]
    return _noted(
        sensors, f"Angles are read from names: {quote(name)} is at {brief(angle.value)} {angle.unit}."
    )


def _check_other_rows(candidates: Mapping[int, Candidate], headed: dict[int, Angle]) -> None:
    """Two header rows may both give a sensor's angle only if they agree."""
    for index, angle in headed.items():
        column = candidates[index]
        for cell in () if column.ignored else (column.title, *column.others):
            other = parse_angle(folded(cell)) if cell != column.name else None
            if other and not _rounds_to(float(typed_direction(angle, angle.unit)), other):
                raise InputError(
                    f"{column.where} is headed both {quote(column.name)} and {quote(cell)}. Remove one of "
                    "the header rows, or give the angles with --sensor."
                )


def _rounds_to(radians: float, angle: Angle) -> bool:
    """Whether a header may be this angle, rounded. It only detects a mistake: the option is what counts."""
    scale = math.tau / float(TURN[angle.unit])
    return (
        abs(math.remainder(radians - float(angle.value) * scale, math.tau))
        <= 10.0**-angle.places * scale + 1e-9
    )


def _placed(
    candidates: Mapping[int, Candidate], angles: Mapping[int, object], unit: Unit, by: str, rounded: Rounded
) -> Sensors:
    """The sensors that are not ignored. Those left of a rounded ring keep their places on it."""
    columns = [index for index in angles if not candidates[index].ignored]
    if not columns:
        raise InputError("ignore: no sensor is left. Ignore fewer.")
    placement = place(list(angles.values()), unit, rounded)
    if not placement.ring:
        if len(columns) < len(angles):
            rest = place([angles[index] for index in columns], unit, rounded)
            placement = rest if rest.ring or rest.notes else rest._replace(notes=placement.notes)
    elif placement.directions or len(columns) < len(angles):
        ring = placement.directions or even_ring(placement.first, placement.unit, len(angles))
        spots = dict(zip(angles, ring, strict=True))
        columns.sort(key=spots.__getitem__)
        placement = placement._replace(directions=tuple(spots[index] for index in columns))
    return Sensors(columns, placement, list(angles), by)
