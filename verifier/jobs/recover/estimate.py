"""The least-squares estimate, and the sensor that contradicts the others. Nothing here proves anything."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from verifier.approx.heat.fit import SeriesFit, Witness, fit_series
from verifier.arithmetic.arrays import Reals
from verifier.base.attempt import attempt
from verifier.files.flux.flux import Flux
from verifier.inversion.enclosures import SourceEnclosure
from verifier.jobs.recover.exploration import Exploration, explore
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record
from verifier.problem.rig import Rig
from verifier.problem.units import Units

# So many sensors are tried, and the others must have so many readings more than there are unknowns.
_SUSPECTS, _SPARE = 3, 6
# Among so many sensors, a bad one has this many times the usual misfit. To blame, it must pass the last.
_MANY, _STANDS_OUT, _BEYOND = 16, 2.5, 1.2
_FEW = range(5, 11)


def likeliest_fit(exploration: Exploration, flux: Flux, bounds: Bounds, units: Units) -> SeriesFit | None:
    if (best := exploration.likeliest) is None:
        return None
    return attempt(lambda: fit_series(flux, units, best.positions, best.strengths, _deviation(bounds)), None)


def explored_fit(flux: Flux, bounds: Bounds, units: Units) -> SeriesFit | None:
    return likeliest_fit(explore(flux, Rig.of(units), bounds), flux, bounds, units)


def witness(sources: Sequence[SourceEnclosure], record: Record, rig: Rig, bounds: Bounds) -> Witness | None:
    """A few readings that no sources near these seem to match within the noise, and a dual vector on them."""
    fit = fit_from(sources, record, bounds, rig.units)
    return fit.witness if fit.floor > bounds.noise else None


def fit_from(sources: Sequence[SourceEnclosure], flux: Record, bounds: Bounds, units: Units) -> SeriesFit:
    positions = np.array([complex(source.x, source.y) for source in sources])
    strengths = np.array([float(source.q.midpoint) for source in sources])
    return fit_series(flux, units, positions, strengths, _deviation(bounds))


def _deviation(bounds: Bounds) -> float:
    return float(bounds.sigma or bounds.noise)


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
        other, spare = explored_fit(rest, bounds, units), np.count_nonzero(~np.isnan(rest.readings)) - _SPARE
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
        tries = explore(_without(flux, sensor), Rig.of(units), bounds, most=count - 1).candidates
        needed[sensor] = next((len(guess.positions) for guess in tries if guess.fits), count)
    best = [sensor for sensor, least in needed.items() if least == min(needed.values())]
    if len(best) == 1:
        yield best[0]
