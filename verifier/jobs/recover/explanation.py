"""What comes after the verdict: estimates, cross-checks and advice. None of it can change what is proved."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from verifier.approx.heat.contour import ContourEstimate, contour_estimate
from verifier.approx.heat.fit import SeriesFit
from verifier.base.attempt import attempt
from verifier.base.budget import share_of_time, time_limit
from verifier.files.flux.flux import Flux
from verifier.inversion.positive.positive_count import Shortfall
from verifier.jobs.recover.advice import advised
from verifier.jobs.recover.estimate import culprit, fit_from, likeliest_fit
from verifier.jobs.recover.pipeline import Diagnostics
from verifier.jobs.recover.positive_advice import cures
from verifier.jobs.recover.result import Recovery

T = TypeVar("T")

_ADVICE_SECONDS = 20


def explained(result: Recovery, seen: Diagnostics) -> Recovery:
    if (flux := result.flux) is None:
        return result
    result = replace(result, fit=_aside(lambda: _estimate(result, flux, seen), None, 0.7))
    result = _aside(lambda: _blamed(result, flux, seen), result)
    if result.verdict != "refuted" and flux.even and result.rig.papers_model:
        result = replace(result, contour=_aside(lambda: _contour(result, flux), None))
    if result.verdict != "refuted" and result.exactly is None and (shortfall := seen.shortfall) is not None:
        result = replace(result, advice=(shortfall.words, *_aside(lambda: _counting(shortfall), (), 0.7)))
    return _aside(lambda: advised(result, flux, seen), result)


def _aside(step: Callable[[], T], fallback: T, share: float = 0.3) -> T:
    with share_of_time(share):
        return attempt(step, fallback)


def _counting(shortfall: Shortfall) -> tuple[str, ...]:
    with time_limit(_ADVICE_SECONDS):
        return tuple(cures(*shortfall[1:]))


def _estimate(result: Recovery, flux: Flux, seen: Diagnostics) -> SeriesFit | None:
    """The estimate goes with the enclosures. Without any, it has enough sources if that helps."""
    bounds, units, row = result.bounds, result.units, seen.last_row
    if result.sources:
        return fit_from(result.sources, flux, bounds, units)
    wider = likeliest_fit(seen.exploration, flux, bounds, units)
    if not row.sources:
        return wider
    if wider is not None and len(wider.positions) >= (least := seen.conclusion.least or 0):
        # Sources that miss no reading by more than the noise leave no cause to doubt an assumption.
        faultless = wider.largest <= bounds.noise and not seen.exploration.outside
        if faultless or (seen.exploration.explained and least > row.located + 1):
            return wider
    return fit_from(row.sources, flux, bounds, units)


def _blamed(result: Recovery, flux: Flux, seen: Diagnostics) -> Recovery:
    fit, unlocated = result.fit, 0 if result.sources else seen.conclusion.least or 0
    if fit is None or (blame := culprit(flux, result.bounds, result.units, fit, unlocated)) is None:
        return result
    sensor, other = blame
    if len(other.positions) < (result.exactly or 0):  # then it alone sees a source
        return result
    return replace(result, suspect=flux.names[sensor], fit=other)


def _contour(result: Recovery, flux: Flux) -> ContourEstimate | None:
    full, units = ~np.isnan(flux.readings).any(axis=1), result.units
    record = Flux(units.times(flux)[full], units.readings(flux)[full])
    return contour_estimate(record, max(result.at_least or 0, 3) + 2)
