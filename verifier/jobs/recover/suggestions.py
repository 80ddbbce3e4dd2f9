"""Suggestions from the data, for bounds that were left out. They are guesses."""

import math
from fractions import Fraction

import numpy as np

from verifier.arithmetic.numbers import round_up, text
from verifier.base.attempt import attempt
from verifier.files.flux.flux import Flux
from verifier.jobs.recover.estimate import explored_fit
from verifier.problem.bounds import Bounds
from verifier.problem.units import Units

_MEANINGS = {
    "noise": "bounds the error of each reading, calibration included. The readings show only its random part",
    "sigma": "can replace it, if the errors are independent and Gaussian: it bounds their standard deviation",
    "max-rho": "bounds the distance of every source from the centre, where the sensors are at {radius}",
    "max-total-strength": "bounds the sum of |q| over all sources. Sources of opposite sign can hide it",
}
_WIDE = 0.85
_TINY = 1e-149


def missing(flux: Flux, units: Units, names: list[str]) -> str:
    """What the bounds of these names mean, and a value for each if one can be guessed."""
    rough = attempt(lambda: _rough(flux, units), None)
    values = {} if rough is None else attempt(lambda: _fitted(flux, units, rough), rough)
    lines = ["the proof needs bounds that the data cannot supply. Give ones that you know to hold:"]
    for name in names:
        lines.append(f"  --{name} {_MEANINGS[name].format(radius=text(units.disk_radius))}.")
        if name in values:
            lines.append(f"    The data suggest --{name} {text(values[name])}")
    return "\n".join(lines)


def _rounded(*values: float) -> dict[str, Fraction]:
    return {
        name: round_up(Fraction(f"{max(_TINY, v):.6g}"), 2) for name, v in zip(_MEANINGS, values, strict=True)
    }


def _rough(flux: Flux, units: Units) -> dict[str, Fraction]:
    """From the size of the readings, and from their distance to the line through their neighbours in time."""
    late, largest = slice(-max(3, len(flux.times) // 5), None), float(np.nanmax(np.abs(flux.readings)))
    times, readings, radius = flux.times[late], flux.readings[late], float(units.disk_radius)
    share = ((times[1:-1] - times[:-2]) / (times[2:] - times[:-2]))[:, None]
    gaps = np.abs(readings[1:-1] - (1 - share) * readings[:-2] - share * readings[2:]).ravel()
    gaps = gaps[np.isfinite(gaps)] + 1e-6 * largest if np.isfinite(gaps).any() else np.array([1e-3 * largest])
    return _rounded(gaps.max(), np.sqrt(np.mean(gaps**2)), _WIDE * radius, 4 * math.pi * radius * largest)


def _fitted(flux: Flux, units: Units, rough: dict[str, Fraction]) -> dict[str, Fraction]:
    """From the least-squares sources, with some room."""
    bounds = Bounds(rough["sigma"], rough["max-rho"], rough["max-total-strength"])
    fit, radius = explored_fit(flux, bounds, units), float(units.disk_radius)
    if fit is None or np.count_nonzero(~np.isnan(flux.readings)) < 12 * len(fit.positions):
        return rough
    rho, least = max(map(abs, fit.positions)) / radius, 1e-12 * np.nanmax(np.abs(flux.readings))
    room = min(0.98, rho + (1 - rho) / 3) * radius
    return _rounded(
        1.5 * fit.largest + least, 1.1 * fit.rms + least, room, 1.5 * sum(map(abs, fit.strengths))
    )
