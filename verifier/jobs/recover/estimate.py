"""The least-squares estimate, and the sensor that contradicts the others. Nothing here proves anything."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from verifier.approx.heat.fit import SeriesFit, fit_series
from verifier.base.attempt import attempt
from verifier.exact.flux import Flux
from verifier.exact.units import Units
from verifier.inversion.arrays import Reals
from verifier.inversion.guesses import Guess, guesses, likeliest
from verifier.inversion.model import Model
from verifier.inversion.prony import SourceEnclosure
from verifier.measurement.averages import Series
from verifier.measurement.bounds import Bounds
from verifier.measurement.whole_record import whole_record

# A model for guesses keeps to these shares of the disk's radius, and of the largest reading.
_NARROW, _WIDE, _CLEAR = Fraction("0.3"), Fraction("0.95"), 0.1
_SUSPECTS = 3


class Exploration(NamedTuple):
    """The best guess for 1, 2, … sources, and the likeliest of them, fitted to every reading."""

    guesses: tuple[Guess, ...] = ()
    fit: SeriesFit | None = None

    @property
    def explained(self) -> bool:
        return any(guess.fits for guess in self.guesses)


def explore(flux: Flux, bounds: Bounds, units: Units, model: Model | None = None) -> Exploration:
    """`model` is that of these bounds, if there is one. It is not used if the bounds would hide the sources."""
    usable = _usable(flux, bounds, units)
    if model is None or usable != bounds:
        model = whole_record(Series(flux, usable, units))
    found: list[Guess] = []
    attempt(lambda: found.extend(guesses(model)), None)
    best = likeliest(model, found)
    start = best.positions * float(model.length), best.strengths * float(model.strength)
    fit = attempt(lambda: fit_series(flux, units, *start, _deviation(bounds)), None)
    return Exploration(tuple(found) if usable == bounds else (), fit)


def fit_from(sources: Sequence[SourceEnclosure], flux: Flux, bounds: Bounds, units: Units) -> SeriesFit:
    positions = np.array([complex(source.x, source.y) for source in sources])
    strengths = np.array([float(source.q.midpoint) for source in sources])
    return fit_series(flux, units, positions, strengths, _deviation(bounds))


def _deviation(bounds: Bounds) -> float:
    return float(bounds.sigma or bounds.noise)


def _usable(flux: Flux, bounds: Bounds, units: Units) -> Bounds:
    largest = Fraction(float(np.nanmax(np.abs(flux.readings)))) or bounds.noise
    share = bounds.max_rho / units.disk_radius
    return replace(
        bounds,
        noise=min(bounds.noise, largest * Fraction(_CLEAR)),
        max_rho=bounds.max_rho if _NARROW <= share <= _WIDE else units.disk_radius * Fraction("0.9"),
        max_total_strength=max(bounds.max_total_strength, largest * units.disk_radius / 4),
    )


def excesses(fit: SeriesFit, flux: Flux, bounds: Bounds) -> Reals:
    """Each sensor's misfit over the most that its errors are likely to give. A misplaced sensor gets more."""
    counts = np.maximum(1, np.count_nonzero(~np.isnan(flux.readings), axis=0))
    random = float(bounds.sigma or 0) * (1 + 4 / np.sqrt(counts))
    misplaced = 0.1 * float(bounds.angle_error) * np.nanmax(np.abs(flux.readings))
    return np.asarray(fit.scatter / (random + 1.5 * float(bounds.noise) + misplaced))


def culprit(flux: Flux, bounds: Bounds, units: Units, fit: SeriesFit) -> tuple[int, SeriesFit] | None:
    """A sensor without which some sources agree with all the others; and those sources."""
    excess = excesses(fit, flux, bounds)
    if flux.sensors < 3 or excess.max() <= max(1, 1.3 * np.median(excess)):
        return None
    for sensor in np.argsort(-excess)[:_SUSPECTS].tolist():
        readings = flux.readings.copy()
        readings[:, sensor] = np.nan
        rest = replace(flux, readings=readings)
        other = explore(rest, bounds, units).fit
        if other is not None and excesses(other, rest, bounds).max() <= 1:
            left = np.nanmean((flux.readings - other.readings(flux))[:, sensor] ** 2) ** 0.5
            if left > 1.3 * other.rms:
                return sensor, other
    return None
