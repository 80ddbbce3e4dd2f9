"""The angle of each sensor's column: from its header, or from the option `angles`."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from verifier.arithmetic.numbers import brief
from verifier.base.errors import InputError, quote
from verifier.files.flux.counting import Candidate, counted, sensor_columns
from verifier.files.flux.headers import CURE, header_angles, parse_angle
from verifier.files.flux.options import Options
from verifier.files.flux.rings import Angle
from verifier.files.flux.sensors import Placement, place, typed_direction
from verifier.files.tables.cells import folded, is_unnamed
from verifier.files.tables.numerals import is_numeric
from verifier.problem.record import TURN, Direction, Unit, direction

_BEGINS_AS_NUMBER = re.compile(r"[+-]?[.,]?[0-9]")


class Sensors(NamedTuple):
    """The columns to read, where their sensors are, and a name for each."""

    columns: list[int]
    placement: Placement
    unit: Unit
    labels: tuple[str, ...]
    by_header: bool


def find_sensors(candidates: Mapping[int, Candidate], options: Options) -> Sensors:
    """Headers place the sensors if they can, and the option must then agree with them."""
    headed = _headed(candidates, options)
    if headed:
        return _from_headers(candidates, headed, options)
    if not options.places_sensors:
        raise InputError(f"no column is headed by an angle. {CURE}")
    ring = sensor_columns(candidates, options)
    angles = options.angles or _ring(Fraction(0), "deg", len(ring))
    sensors = _placed(candidates, dict(zip(ring, angles, strict=True)), options.unit, by_header=False)
    first, last = (candidates[index].where for index in (ring[0], ring[-1]))
    note = f"--angles places {len(ring):,} sensors, from {first} to {last}."
    return _noted(sensors, note)


def _ring(first: Fraction, unit: Unit, size: int) -> list[Direction]:
    return [direction(first, unit, Fraction(rank, size)) for rank in range(size)]


def _noted(sensors: Sensors, note: str) -> Sensors:
    return sensors._replace(placement=sensors.placement._replace(notes=(note, *sensors.placement.notes)))


def _headed(candidates: Mapping[int, Candidate], options: Options) -> dict[int, Angle]:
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
        return _placed(candidates, given, options.unit, by_header=True)
    sensors = _placed(candidates, headed, headed[first].unit, by_header=True)
    if options.even and not place(list(headed.values()), sensors.unit).ring:
        raise InputError("angles: the angles in the headers are not even. Leave the option out.")
    name = candidates[sensors.columns[-1]].name
    if parse_angle(folded(name)):
        return sensors
    angle = headed[sensors.columns[-1]]
    return _noted(
        sensors, f"Angles are read from names: {quote(name)} is at {brief(angle.value)} {angle.unit}."
    )


def _rounds_to(radians: float, angle: Angle) -> bool:
    """Whether a header may be this angle, rounded. It only detects a mistake: the option is what counts."""
    scale = math.tau / float(TURN[angle.unit])
    return (
        abs(math.remainder(radians - float(angle.value) * scale, math.tau))
        <= 10.0**-angle.places * scale + 1e-9
    )


def _placed(
    candidates: Mapping[int, Candidate], angles: Mapping[int, object], unit: Unit, by_header: bool
) -> Sensors:
    """The sensors that are not ignored. Those left of a rounded ring keep their places on it."""
    columns = [index for index in angles if not candidates[index].ignored]
    placement = place(list(angles.values()), unit)
    if len(columns) < len(angles) and not placement.ring:
        angles = {index: angles[index] for index in columns}
        placement = place(list(angles.values()), unit)
    if placement.ring and (placement.directions or len(columns) < len(angles)):
        spots = dict(
            zip(angles, placement.directions or _ring(placement.first, unit, len(angles)), strict=True)
        )
        columns.sort(key=spots.__getitem__)
        placement = placement._replace(directions=tuple(spots[index] for index in columns))
    labels = tuple(candidates[index].name for index in columns)
    usable = by_header or (len(set(labels)) == len(labels) and not any(map(is_unnamed, map(folded, labels))))
    return Sensors(columns, placement, unit, labels if usable else (), by_header)
