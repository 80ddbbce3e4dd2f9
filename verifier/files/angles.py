"""Angles in headers."""

import re
from fractions import Fraction

from verifier.exact.flux import Flux
from verifier.exact.rings import TURN, Angle, Unit, fit_ring

_WRITTEN_PLACES = 15
_ANGLE = re.compile(
    r"(?:[^\W\d]++ ?= ?)?(?P<whole>[+-]?(?=[.,]?[0-9])[0-9]{0,40}+)(?:[.,](?P<decimals>[0-9]{0,100}+))?"
    r"(?:e(?P<exponent>[+-]?0?[0-9]{1,2}))?"
    r"[ _]?[(\[]?(?:(?P<rad>rad(?:ians?|s)?)|deg(?:rees?|s)?|[°º˚])[)\].]?"
)


def parse_angle(name: str) -> Angle | None:
    """The angle in a folded header, or None if it is not a number with a unit."""
    found = _ANGLE.fullmatch(name)
    if found is None:
        return None
    whole, decimals, exponent, radians = found.groups("")
    places = len(decimals) - int(exponent) if exponent else len(decimals)
    return Angle(int(whole + decimals), places, "rad" if radians else "deg")


def angle_headers(flux: Flux) -> list[str]:
    """Headers that read back as the sensors' angles: exactly where decimals allow, or else to 15 places."""
    unit = flux.unit
    angles = [turn * TURN[unit] + radians * TURN[unit] / TURN["rad"] for turn, radians in flux.directions]
    places = next(
        (n for n in range(_WRITTEN_PLACES) if all(10**n % angle.denominator == 0 for angle in angles)),
        _WRITTEN_PLACES,
    )
    short = [_decimal(angle, places, unit, trim=True) for angle in angles]
    ring = fit_ring([angle for header in short if (angle := parse_angle(header))])
    if ring is None or not ring.rounded:
        return short
    return [_decimal(angle, _WRITTEN_PLACES, unit, trim=False) for angle in angles]


def _decimal(angle: Fraction, places: int, unit: Unit, trim: bool) -> str:
    digits = round(angle * 10**places)
    whole, decimals = divmod(abs(digits), 10**places)
    number = f"{'-' * (digits < 0)}{whole}.{decimals:0{places}}"
    return f"{number.rstrip('0').rstrip('.') if trim else number} {unit}"
