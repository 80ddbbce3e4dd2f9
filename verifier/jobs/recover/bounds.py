"""Valid options for `recover`."""

from fractions import Fraction

import numpy as np

from verifier.arithmetic.numbers import Number, brief, exact, positive, text
from verifier.base.errors import InputError, quote
from verifier.files.flux.flux import Flux
from verifier.problem.bounds import Bounds
from verifier.problem.units import Units

DEFAULT_CONFIDENCE = Fraction("0.999")
_DIGITS, _UNIT_DIGITS = 150, 30
_MAX_RHO = Fraction("0.999999999")
_MAX_ANGLE_ERROR = 180


def check_sizes(flux: Flux, start: Fraction) -> None:
    """Refuse numbers whose squares would overflow."""
    largest = 10.0**_DIGITS
    if np.abs(flux.times).max() > largest:
        raise InputError(f"flux: a time exceeds 1e{_DIGITS}. Mend or remove its row.")
    for row, sensor in np.argwhere(np.abs(flux.readings) > largest)[:1]:
        raise InputError(
            f"flux: the reading of sensor {quote(flux.names[sensor])} at t = {flux.times[row]:g} exceeds "
            f"1e{_DIGITS}. Put NaN if it is missing, or leave the sensor out with --ignore."
        )
    if abs(start) > largest:
        raise InputError(f"start: {brief(start)} is out of range. Give at most 1e{_DIGITS}.")


def valid_units(disk_radius: Number, diffusivity: Number, heat_flux: bool) -> Units:
    radius, rate = (
        _size(disk_radius, "disk-radius", _UNIT_DIGITS),
        _size(diffusivity, "diffusivity", _UNIT_DIGITS),
    )
    return Units(radius, rate, heat_flux=_flag(heat_flux, "heat-flux"))


def valid_bounds(
    units: Units,
    noise: Number | None,
    max_rho: Number,
    max_total_strength: Number,
    sigma: Number | None,
    confidence: Number | None,
    angle_error: Number,
    only_positive: bool,
    min_strength: Number | None,
    min_separation: Number | None,
) -> Bounds:
    """One of `noise` and `sigma` must be given."""
    for field, value in (("min-strength", min_strength), ("min-separation", min_separation)):
        if value is not None and not only_positive:
            raise InputError(
                f"{field}: it needs --positive, since sources of both signs can hide each other."
            )
    unbounded = sigma is not None and (noise is None or exact(noise, "noise") == 0)
    return Bounds(
        Fraction(0) if unbounded else _size(noise, "noise"),
        _rho(max_rho, units.disk_radius),
        _size(max_total_strength, "max-total-strength"),
        None if sigma is None else _size(sigma, "sigma"),
        _confidence(confidence, sigma is not None),
        _angle(angle_error),
        _flag(only_positive, "positive"),
        None if min_strength is None else _size(min_strength, "min-strength"),
        None if min_separation is None else _size(min_separation, "min-separation"),
    )


def _rho(value: Number, radius: Fraction) -> Fraction:
    rho = exact(value, "max-rho")
    if not 0 <= rho <= _MAX_RHO * radius:
        raise InputError(
            f"max-rho: {brief(rho)} is not inside the disk. Give 0 to {text(_MAX_RHO * radius)}."
        )
    return _size(rho, "max-rho") if rho else rho


def _confidence(value: Number | None, random: bool) -> Fraction | None:
    if value is None:
        return DEFAULT_CONFIDENCE if random else None
    if not random:
        raise InputError("confidence: it needs --sigma. Under --noise alone, every claim is certain.")
    chance = exact(value, "confidence")
    if not 0 < chance < 1:
        raise InputError(f"confidence: {brief(chance)} is not between 0 and 1. Give a chance such as 0.999.")
    return chance


def _angle(value: Number) -> Fraction:
    angle = exact(value, "angle-error")
    if not 0 <= angle <= _MAX_ANGLE_ERROR:
        raise InputError(
            f"angle-error: {brief(angle)} is out of range. Give 0 to {_MAX_ANGLE_ERROR} degrees."
        )
    return angle


def _flag(value: object, field: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{field}: {quote(value)} is not valid. Give True or False.")
    return bool(value)


def _size(value: object, field: str, digits: int = _DIGITS) -> Fraction:
    number = positive(value, field)
    if not Fraction(1, 10**digits) <= number <= 10**digits:
        raise InputError(f"{field}: {brief(number)} is out of range. Give 1e-{digits} to 1e{digits}.")
    return number
