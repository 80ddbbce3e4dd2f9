"""Valid bounds for `recover`."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, Literal

import numpy as np

from verifier.arithmetic.numbers import Number, brief, exact, text
from verifier.base.errors import InputError, quote
from verifier.base.words import plural
from verifier.files.flux.flux import Flux
from verifier.jobs.options import MAX_EXPONENT, flag, is_auto, listed_sigma, size, valid_angle_error
from verifier.problem.bounds import Bounds

DEFAULT_CONFIDENCE = Fraction("0.999")
_MAX_RHO = Fraction("0.999999999")


def check_sizes(flux: Flux) -> None:
    """Refuse numbers whose squares would overflow."""
    largest = 10.0**MAX_EXPONENT
    if np.abs(flux.times).max() > largest:
        raise InputError(f"flux: a time exceeds 1e{MAX_EXPONENT}. Mend or remove its row.")
    for row, sensor in np.argwhere(np.abs(flux.readings) > largest)[:1]:
        raise InputError(
            f"flux: the reading of sensor {quote(flux.names[sensor])} at t = {flux.times[row]:g} exceeds "
            f"1e{MAX_EXPONENT}. Put NaN if it is missing, or leave the sensor out with --ignore."
        )


def missing_bounds(options: Mapping[str, Any]) -> list[str]:
    """The flags of the bounds that the proof needs and the options lack."""
    errors = ["noise", "sigma"] if options["noise"] is None and options["sigma"] is None else []
    return errors + [k.replace("_", "-") for k in ("max_rho", "max_total_strength") if options[k] is None]


def valid_bounds(options: Mapping[str, Any], disk_radius: Fraction) -> Bounds:
    """The bounds among options that lack none. Any list of deviations is still in the user's order."""
    noise, sigma = options["noise"], _sigma(options["sigma"])
    positive = flag(options["positive"], "positive")

    def least(field: str) -> Fraction | None:
        value = options[field.replace("-", "_")]
        if value is not None and not positive:
            raise InputError(
                f"{field}: it needs --positive, since sources of both signs can hide each other."
            )
        return None if value is None else size(value, field)

    only_gaussian = sigma is not None and (noise is None or exact(noise, "noise") == 0)
    return Bounds(
        Fraction(0) if only_gaussian else size(noise, "noise"),
        _rho(options["max_rho"], disk_radius),
        size(options["max_total_strength"], "max-total-strength"),
        sigma,
        _confidence(options["confidence"], sigma is not None),
        valid_angle_error(options["angle_error"]),
        positive,
        least("min-strength"),
        least("min-separation"),
    )


def for_record(bounds: Bounds, flux: Flux) -> Bounds:
    """The bounds with any list of deviations in the record's order, which sorts a ring by angle."""
    if not isinstance(sigma := bounds.sigma, tuple):
        return bounds
    if (ordered := flux.per_sensor(sigma)) is None:
        raise InputError(
            f"sigma: there are {len(sigma):,} values for {plural(flux.sensors, 'sensor')}. "
            "Give one for all, or one a sensor, with a point for decimals."
        )
    return replace(bounds, sigma=ordered)


def _sigma(value: object) -> Fraction | tuple[Fraction, ...] | Literal["auto"] | None:
    if value is None:
        return None
    if is_auto(value):
        return "auto"
    entries = listed_sigma(value)
    return size(value, "sigma") if entries is None else tuple(size(entry, "sigma") for entry in entries)


def _rho(value: Number, radius: Fraction) -> Fraction:
    rho = exact(value, "max-rho")
    if not 0 <= rho <= _MAX_RHO * radius:
        raise InputError(
            f"max-rho: {brief(rho)} is not inside the disk. Give 0 to {text(_MAX_RHO * radius)}."
        )
    return size(rho, "max-rho") if rho else rho


def _confidence(value: Number | None, random: bool) -> Fraction | None:
    if value is None:
        return DEFAULT_CONFIDENCE if random else None
    if not random:
        raise InputError("confidence: it needs --sigma. Under --noise alone, every claim is certain.")
    chance = exact(value, "confidence")
    if not 0 < chance < 1:
        raise InputError(f"confidence: {brief(chance)} is not between 0 and 1. Give a chance such as 0.999.")
    return chance
