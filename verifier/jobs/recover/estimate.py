"""The least-squares estimate, and the sensor that contradicts the others. Nothing here proves anything."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from verifier.approx.heat.fit import SeriesFit, fit_series
from verifier.arithmetic.arrays import Reals
from verifier.base.attempt import attempt
from verifier.base.budget import share_of_time
from verifier.files.flux.flux import Flux
from verifier.inversion.guesses import Guess, guesses, likeliest
from verifier.inversion.prony import SourceEnclosure
from verifier.measurement.averages import Series
from verifier.measurement.reduced_record import Model
from verifier.measurement.whole_record import whole_record
from verifier.problem.bounds import Bounds
from verifier.problem.units import Units

# A model for guesses keeps to these shares of the disk's radius, and of the largest reading.
_WIDE, _CLEAR = Fraction("0.95"), Fraction("0.1")
_ROOM = Fraction("0.9")
# So many sensors are tried, and the others must have so many readings more than there are unknowns.
_SUSPECTS, _SPARE = 3, 6
# Among so many sensors, a bad one has this many times the usual misfit. To blame, it must pass the last.
_MANY, _STANDS_OUT, _BEYOND = 16, 2.5, 1.2
_FEW = range(5, 11)


class Exploration(NamedTuple):
    """The best guess within the bounds for 1, 2, … sources, and the likeliest, fitted to every reading.

    With `outside`, those explain the data, but break a bound.
    """

    guesses: tuple[Guess, ...] = ()
    fit: SeriesFit | None = None
    outside: bool = False

    @property
    def explained(self) -> bool:
        return self.outside or any(guess.fits for guess in self.guesses)


def explore(flux: Flux, bounds: Bounds, units: Units, model: Model | None = None) -> Exploration:
    """`model` is that of these bounds, if there is one. Sources that press against them get more room."""
    usable = _usable(flux, bounds, units)
    if model is None or usable != bounds:
        model = whole_record(Series(flux, usable, units))
    found = _guessed(model)
    best = likeliest(model, found)
    if any(guess.at_edge for guess in found[-3:]) and usable.max_rho < (room := _ROOM * units.disk_radius):
        wide = whole_record(Series(flux, replace(usable, max_rho=room), units))
        other = likeliest(wide, _guessed(wide))
        if not best.fits or (other.fits and len(other.positions) < len(best.positions)):
            model, best = wide, other
    positions, strengths = best.positions * float(model.length), best.strengths * float(model.strength)
    fit = attempt(lambda: fit_series(flux, units, positions, strengths, _deviation(bounds)), None)
    broken = np.abs(positions).max() > bounds.max_rho or np.abs(strengths).sum() > bounds.max_total_strength
    return Exploration(tuple(found) if usable == bounds else (), fit, bool(best.fits and broken))


def _guessed(model: Model) -> list[Guess]:
    """The guesses that half of the time allows."""
    found: list[Guess] = []
    with share_of_time(0.5):
        attempt(lambda: found.extend(guesses(model)), None)
    return found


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
        noise=min(bounds.noise, largest * _CLEAR),
        max_rho=bounds.max_rho if share <= _WIDE else _ROOM * units.disk_radius,
        max_total_strength=max(bounds.max_total_strength, largest * units.disk_radius / 4),
    )


def excesses(fit: SeriesFit, flux: Flux, bounds: Bounds) -> Reals:
    """Each sensor's misfit over the most that its errors are likely to give. A misplaced sensor gets more."""
    counts = np.maximum(1, np.count_nonzero(~np.isnan(flux.readings), axis=0))
    random = float(bounds.sigma or 0) * (1 + 4 / np.sqrt(counts))
    misplaced = 0.1 * float(bounds.angle_error) * np.nanmax(np.abs(flux.readings))
    return np.asarray(fit.scatter / (random + 1.5 * float(bounds.noise) + misplaced))


def culprit(
    flux: Flux, bounds: Bounds, units: Units, fit: SeriesFit, unlocated: int
) -> tuple[int, SeriesFit] | None:
    """A sensor that is missed by sources which agree with all the others; and those sources.

    `unlocated` sources are proved to be needed, but are not enclosed.
    """
    for sensor in chain(_worst(fit, flux, bounds), _mimicked(flux, bounds, units, unlocated)):
        rest = _without(flux, sensor)
        other, spare = explore(rest, bounds, units).fit, np.count_nonzero(~np.isnan(rest.readings)) - _SPARE
        if other is None or spare <= 3 * len(other.positions) or excesses(other, rest, bounds).max() > 1:
            continue
        scatter = np.sqrt(np.nan_to_num(np.nanmean((flux.readings - other.readings(flux))[:, sensor] ** 2)))
        if excesses(replace(other, scatter=np.full(flux.sensors, scatter)), flux, bounds)[sensor] > _BEYOND:
            return sensor, other
    return None


def _without(flux: Flux, sensor: int) -> Flux:
    return replace(flux, readings=np.where(np.arange(flux.sensors) == sensor, np.nan, flux.readings))


def _worst(fit: SeriesFit, flux: Flux, bounds: Bounds) -> list[int]:
    """The sensors that the fit misses most, if one stands out."""
    excess, many = excesses(fit, flux, bounds), flux.sensors > _MANY
    if flux.sensors < 3 or excess.max() <= max(1, (_STANDS_OUT if many else 1.3) * np.median(excess)):
        return []
    return list(np.argsort(-excess)[: 1 if many else _SUSPECTS].tolist())


def _mimicked(flux: Flux, bounds: Bounds, units: Units, count: int) -> Iterator[int]:
    """With few sensors, further sources can absorb the error of one. Without that one, fewer sources fit."""
    if count < 2 or flux.sensors not in _FEW:
        return
    needed = {}
    for sensor in range(flux.sensors):
        tries = islice(guesses(whole_record(Series(_without(flux, sensor), bounds, units))), count - 1)
        needed[sensor] = next((len(guess.positions) for guess in tries if guess.fits), count)
    best = [sensor for sensor, least in needed.items() if least == min(needed.values())]
    if len(best) == 1:
        yield best[0]
