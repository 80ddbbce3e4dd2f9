"""Valid input for `recover`, and suggestions from the data for bounds that were left out."""

import math
from fractions import Fraction

import numpy as np

from verifier.base.errors import InputError, quote
from verifier.exact.flux import Flux
from verifier.exact.numbers import Number, brief, exact, positive, round_up, text
from verifier.measurement.bounds import Bounds

_LARGEST = 10**150
_MAX_RHO = Fraction("0.999999999")
_MEANINGS = {
    "noise": "bounds the error of each reading, calibration included. The readings show only its random part",
    "max-rho": "bounds the distance of every source from the centre, where the sensors are at 1",
    "max-total-strength": "bounds the sum of |q| over all sources. Sources of opposite sign can hide it",
}


def valid_flux(flux: Flux) -> Flux:
    """A record built in Python gets the checks that a file gets."""
    if not isinstance(flux, Flux):
        raise InputError(f"{quote(flux)} is not a Flux. Build one, or read a file with verifier.load_flux.")
    times, readings = flux.times, flux.readings
    if not all(isinstance(array, np.ndarray) and array.dtype == np.float64 for array in (times, readings)):
        raise InputError("flux: times and readings are not both NumPy arrays of float64. Convert them.")
    if readings.ndim != 2 or times.shape != readings.shape[:1] or not readings.size:
        raise InputError("flux: the shapes do not match. Give a row of readings for each of the times.")
    if flux.unit not in ("deg", "rad"):
        raise InputError(f"flux: the unit {quote(flux.unit)} is unknown. Give 'deg' or 'rad'.")
    usable = (np.abs(times) <= _LARGEST) & (np.abs(readings) <= _LARGEST).all(axis=1)
    if not usable.all():
        raise InputError(
            f"flux: row {usable.argmin() + 1} is not finite, or exceeds 1e150. Mend or remove it."
        )
    if (stalled := np.diff(times) <= 0).any():
        raise InputError(f"flux: row {stalled.argmax() + 2} is no later than the one before. Sort the rows.")
    angle, error = exact(flux.first_angle, "first_angle"), exact(flux.angle_error, "angle_error")
    return Flux(times, readings, angle, flux.unit, abs(error), flux.notes)


def valid_bounds(
    flux: Flux, noise: Number | None, max_rho: Number | None, max_total_strength: Number | None
) -> Bounds:
    if noise is None or max_rho is None or max_total_strength is None:
        raise InputError(_missing(flux, (noise, max_rho, max_total_strength)))
    rho = exact(max_rho, "max-rho")
    if not 0 <= rho <= _MAX_RHO:
        raise InputError(f"max-rho: {brief(rho)} is not inside the disk. Give 0 to {text(_MAX_RHO)}.")
    if rho:
        _size(rho, "max-rho")
    return Bounds(_size(noise, "noise"), rho, _size(max_total_strength, "max-total-strength"))


def _size(value: Number, field: str) -> Fraction:
    number = positive(value, field)
    if not Fraction(1, _LARGEST) <= number <= _LARGEST:
        raise InputError(f"{field}: {brief(number)} is out of range. Give 1e-150 to 1e150.")
    return number


def _missing(flux: Flux, given: tuple[Number | None, ...]) -> str:
    lines = ["the proof needs bounds that the data cannot supply. Give ones that you know to hold:"]
    for (name, meaning), value, guess in zip(_MEANINGS.items(), given, _suggestions(flux), strict=True):
        if value is None:
            lines.append(f"  --{name} {meaning}.\n    The data suggest --{name} {text(guess)}")
    return "\n".join(lines)


def _suggestions(flux: Flux) -> tuple[Fraction, Fraction, Fraction]:
    """Guesses with some room, from the scatter in time and from how the last row's modes decay."""
    noise = max(_scatter(flux), 1e-12 * np.abs(flux.readings).max(), 1e-149)
    modes = np.abs(np.fft.rfft(flux.readings[-1], norm="forward"))[: (flux.sensors + 1) // 2]
    peak = int(modes.argmax())
    clear = np.flatnonzero(modes > max(2 * noise, 1e-3 * modes[peak]))
    last = int(clear.max(initial=peak))
    decay = (modes[last] / modes[peak]) ** (1 / (last - peak)) if last > peak else 0.25
    rho = Fraction(min(99, math.ceil(100 * (decay + (1 - decay) / 3))), 100)
    strength = 4 * math.pi * max(modes[peak] / max(decay, 0.25) ** min(peak, 20), noise)
    return round_up(Fraction(noise), 1), rho, round_up(Fraction(strength), 1)


def _scatter(flux: Flux) -> float:
    """The largest distance of a late reading from the line through its neighbours in time."""
    late = slice(-max(3, len(flux.times) // 5), None)
    times, readings = flux.times[late], flux.readings[late]
    if len(times) < 3:
        return float(1e-3 * np.abs(readings).max())
    share = ((times[1:-1] - times[:-2]) / (times[2:] - times[:-2]))[:, None]
    return float(np.abs(readings[1:-1] - (1 - share) * readings[:-2] - share * readings[2:]).max())
