"""What comes after the verdict: the estimate, the diagnosis, a cross-check and advice.

None of it can change what is proved. Any step may fail or run out of time, and is then left out.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from verifier.approx.heat.contour import ContourEstimate, contour_estimate
from verifier.approx.heat.faults import best_explanation, faulty_sensor, needs_changes, without
from verifier.approx.heat.fit import summary
from verifier.approx.heat.regression import Fit
from verifier.approx.heat.sample import Sample, sampled
from verifier.approx.heat.scores import explains, score
from verifier.approx.heat.selection import in_no_doubt
from verifier.base.attempt import attempt
from verifier.base.budget import share_of_time
from verifier.base.progress import report_progress
from verifier.jobs.recover.advice import advised
from verifier.jobs.recover.diagnosis import diagnosis, faulty_sensors
from verifier.jobs.recover.estimate import centres, fitted
from verifier.jobs.recover.pipeline import Diagnostics
from verifier.jobs.recover.result import Recovery
from verifier.problem.record import Record

T = TypeVar("T")

# A diagnosis tries at least so many sources, and no more than the second number.
_USUAL_SOURCES, _MOST_SOURCES = 6, 12


def explained(result: Recovery, seen: Diagnostics) -> Recovery:
    """The same verdict, count, enclosures and regions, with all that helps to understand them."""
    if (record := result.flux) is None:
        return result
    report_progress("Fitting the record", 0)
    if (sample := attempt(lambda: sampled(record, result.rig, result.bounds), None)) is not None:
        fit = _aside(lambda: _estimate(result, seen, sample), None)
        result = replace(result, fit=None if fit is None else _aside(lambda: summary(fit), None))
        result = _aside(lambda: _diagnosed(result, seen, sample, fit), result)
    if result.verdict != "refuted" and record.even and result.rig.ideal:
        result = replace(result, contour=_aside(lambda: _contour(result, record), None))
    return _aside(lambda: advised(result, record, seen), result)


def _aside(step: Callable[[], T], fallback: T) -> T:
    with share_of_time(0.8):
        return attempt(step, fallback)


def _estimate(result: Recovery, seen: Diagnostics, sample: Sample) -> Fit | None:
    """The fit on the rig as stated. It goes with the enclosures, or has enough sources if that helps."""
    if result.sources:
        return fitted(sample, centres(result.sources))
    row, best, least = seen.last_row, seen.exploration.likeliest, seen.conclusion.least or 0
    wider = best and fitted(sample, (best.positions, best.strengths))
    if not row.sources:
        return wider
    if wider is not None and len(wider.sources) >= least:
        # Sources that miss no reading by more than the noise leave no cause to doubt an assumption.
        faultless = summary(wider).largest <= result.bounds.noise and not seen.exploration.outside
        if faultless or (seen.exploration.explained and least > row.located + 1):
            return wider
    return fitted(sample, centres(row.sources))


def _diagnosed(result: Recovery, seen: Diagnostics, sample: Sample, stated: Fit | None) -> Recovery:
    """Look for a simpler explanation than the `stated` fit, unless that leaves no doubt."""
    hints = [(found.positions, found.strengths) for found in seen.exploration.candidates]
    hints += [] if stated is None else [(stated.positions, stated.sources[:, 2])]
    best, most = stated, min(_MOST_SOURCES, max([_USUAL_SOURCES, *(len(hint[0]) for hint in hints)]))
    # Enclosed sources that meet every reading within a bound on the noise call for no change.
    met = not result.bounds.gaussian and result.fit is not None and result.fit.floor <= result.bounds.noise
    settled = bool(result.sources) and (met or len(result.sources) > most)
    if stated is None or not (settled or in_no_doubt(stated)):
        best = best_explanation(sample, hints, most)
        rival = math.inf if stated is None else score(replace(stated, sample=best.sample))
        if best.sample.rig != result.rig or (score(best) < rival and needs_changes(best)):
            return _with_changes(result, best)
        plain = replace(best, changes=()).improved()
        fewer = stated is not None and (len(plain.sources) <= len(stated.sources) or not explains(stated))
        if stated is None or (fewer and not result.sources and explains(plain) and score(plain) < rival):
            result = replace(result, fit=summary(plain))
    assert best is not None
    blame = faulty_sensor(best, result.fit if best is stated and result.fit else summary(best), most)
    if blame is None or len(blame[1].sources) < (result.exactly or 0):  # Then it alone sees a source.
        return result
    sensor, other = blame
    return replace(result, suspect=sample.record.names[sensor], fit=summary(other))


def _with_changes(result: Recovery, fit: Fit) -> Recovery:
    faulty = faulty_sensors(fit)
    whole = summary(without(fit, faulty) if len(faulty) == 1 else fit)
    suspect = fit.sample.record.names[faulty[0]] if len(faulty) == 1 else None
    found = diagnosis(fit, whole, result.rig.rim, result.rig.heat_flux)
    return replace(result, fit=whole, suspect=suspect, diagnosis=found)


def _contour(result: Recovery, record: Record) -> ContourEstimate | None:
    full, units = ~np.isnan(record.readings).any(axis=1), result.units
    on_unit_disk = Record(units.times(record)[full], units.readings(record)[full])
    return contour_estimate(on_unit_disk, max(result.at_least or 0, 3) + 2)
