"""What is wrong with the rig as stated: a constant, the kind of rim, or one sensor. It proves nothing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from verifier.approx.heat.fit import SeriesFit, likely_errors, summary
from verifier.approx.heat.regression import MOST_TURN, Change, Fit
from verifier.approx.heat.sample import Sample, sampled
from verifier.approx.heat.scores import (
    ROOM,
    SOURCE_PENALTY,
    beyond_errors,
    correlation,
    explains,
    in_one_column,
    is_white,
    penalty,
    score,
    within_errors,
)
from verifier.approx.heat.selection import Sources, simplest
from verifier.approx.heat.starts import best_timings

# Among so many sensors, a bad one has this many times the usual misfit. To be blamed, it must pass the last.
_MANY, _STANDS_OUT, _BEYOND = 16, 2.5, 1.2
# The other sensors must have so many readings more than there are unknowns.
_SPARE = 6
# A rim that the readings do not seem to suit is tried with only so many sources.
_UNLIKELY = 3


def best_explanation(sample: Sample, hints: Sequence[Sources], most: int) -> Fit:
    """The simplest fit, on the stated rim unless the other is clearly better. It may explain nothing."""
    same = None if suits_other_rim(sample) else simplest(sample, hints, most)
    if same is not None and (explains(same) or in_one_column(same)):
        return same
    other = simplest(_with_other_rim(sample), (), most if same is None else min(most, _UNLIKELY))
    if not explains(other):
        return same or simplest(sample, hints, most)
    same = same or simplest(sample, hints, min(most, len(other.sources) + 1))
    alike = replace(other, sample=replace(same.sample, rig=other.sample.rig))
    return same if explains(same) and score(same) < score(alike) + SOURCE_PENALTY else other


def suits_other_rim(sample: Sample) -> bool:
    """Whether the readings change as at the other kind of rim, or start from an ambient temperature."""
    first = sample.readings[0, sample.counts[0] > 0] - float(sample.rig.offset.midpoint)
    ambient = (
        len(first) > 2 and sample.times[0] <= sample.rig.start.upper and np.ptp(first) < abs(first[0]) / 5
    )
    if ambient and sample.rig.rim == "cold":
        return True
    return next(best_timings(_with_other_rim(sample))).rest < 0.7 * next(best_timings(sample)).rest


def _with_other_rim(sample: Sample) -> Sample:
    cold = sample.rig.rim == "insulated"
    return replace(sample, rig=replace(sample.rig, rim="cold" if cold else "insulated", heat_flux=cold))


def needs_changes(fit: Fit) -> bool:
    """Whether errors of the stated kind and size are unlikely to account for what the changes gain."""
    if not fit.changes or not explains(fit):
        return False
    turns = np.abs(fit.constants().angles - fit.sample.angles)
    if Change("angles") in fit.changes and turns.max() >= 0.99 * MOST_TURN:
        return False  # The sensors are more likely in the wrong order.
    sample, plain = fit.sample, replace(fit, changes=()).improved(15)
    variance = fit.cost / max(1, fit.spare)
    if not is_white(fit):  # A correlated misfit holds fewer independent values than there are readings.
        variance *= min(fit.spare, (1 + correlation(fit)) / max(1e-3, 1 - correlation(fit)))
    if plain.cost - fit.cost < max(variance, sample.bounds.gaussian) * penalty(fit.changes, sample):
        return False
    if beyond_errors(plain, fit):
        return True
    return (
        not sample.bounds.gaussian and summary(plain).floor / ROOM > sample.bounds.noise >= summary(fit).floor
    )


def without(fit: Fit, sensors: Sequence[int]) -> Fit:
    """The fit again, as if these sensors of the record had no readings."""
    record, rig, bounds = fit.sample.record, fit.sample.rig, fit.sample.bounds
    readings = np.where(np.isin(np.arange(record.sensors), sensors), np.nan, record.readings)
    changes = tuple(change for change in fit.changes if change.column is None)
    sample = sampled(replace(record, readings=readings), rig, bounds)
    return replace(fit, sample=sample, changes=changes).improved().resampled().improved()


def faulty_sensor(fit: Fit, whole: SeriesFit, most: int) -> tuple[int, Fit] | None:
    """A sensor that is missed by sources which agree with all the others; and up to `most` such sources."""
    record, bounds = fit.sample.record, fit.sample.bounds
    if record.sensors < 3 or bounds.sigma == "auto" or whole.scatter is None:
        return None
    excess = whole.scatter / likely_errors(record, bounds)
    margin = _STANDS_OUT if record.sensors > _MANY else 1.3
    if excess.max() <= max(1, margin * np.median(excess)):
        return None
    other = without(fit, [sensor := int(excess.argmax())])
    if fit.changes or not within_errors(other):
        other = simplest(other.sample, (), most)
    excess = np.sqrt(np.nanmean((record.readings - other.record_readings()) ** 2, axis=0))
    excess = np.nan_to_num(excess) / likely_errors(record, bounds)
    agree = other.spare > _SPARE and np.delete(excess, sensor).max() <= 1
    return (sensor, other) if agree and excess[sensor] > _BEYOND else None
