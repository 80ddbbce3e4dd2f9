"""How many sources explain a record best, if the rig's constants may change. It proves nothing."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from verifier.approx.heat.changes import EVERYTHING, INNER, fewest_changes, promising
from verifier.approx.heat.flux import Complexes, Reals
from verifier.approx.heat.regression import PER_SENSOR, SHARED, Change, Changes, Fit, first_fit, ranges
from verifier.approx.heat.sample import Sample
from verifier.approx.heat.scores import (
    SOURCE_PENALTY,
    beyond_errors,
    explains,
    in_one_column,
    is_white,
    penalty,
    score,
)
from verifier.approx.heat.starts import (
    best_timings,
    with_further_source,
    with_one_less,
    with_split_source,
    with_stop,
)

Sources = tuple[Complexes, Reals]

# A source that is not there seldom lowers the deviance by more than this.
_USUAL_GAIN = 15
# A curve in time is trusted if it leaves less than this share of the variance.
_CLEAR = 0.06


def in_no_doubt(fit: Fit) -> bool:
    """Whether no change would pay for itself, and every source would still stand out were all made."""
    return _firm(replace(fit, changes=EVERYTHING)) and explains(fit) and not promising(fit)


def _firm(fit: Fit) -> bool:
    """Whether every strength is far from zero, in standard errors."""
    errors = fit.standard_errors(max(1, math.sqrt(fit.cost / max(1, fit.spare))))
    return bool((errors[2 : fit.sources.size : 3] < np.abs(fit.sources[:, 2]) / 8).all())


def best_of(starts: Iterable[Fit], steps: int = 4) -> Fit:
    """A few steps from each start, and then the rest from the best."""
    best = min((start.improved(steps, INNER) for start in starts), key=lambda fit: fit.cost)
    return best.improved(20, INNER)


def growing(fit: Fit, hints: Sequence[Sources], most: int, steps: int = 4) -> Iterator[Fit]:
    """Fits of ever more sources, for as long as they help. `hints` are more starts, in the user's units."""
    costs = [math.inf] * 3
    for count in range(len(fit.sources) + 1, min(most, np.count_nonzero(fit.sample.counts) // 3 or 1) + 1):
        given = (first_fit(fit.sample, *hint) for hint in hints if len(hint[0]) == count)
        starts = [*with_further_source(fit, 2 if steps < 10 else 4), *with_split_source(fit)]
        starts += [replace(fit, sources=hint.sources) for hint in given]
        yield (fit := best_of(starts, steps))
        costs.append(fit.cost)
        if fit.sample.bounds.sigma == "auto":
            fit = replace(fit, sample=fit.sample.reweighted(fit.sample.readings - fit.slopes.readings))
        elif costs[-1] > 0.7 * costs[-4]:
            return


def simplest(sample: Sample, hints: Sequence[Sources], most: int) -> Fit:
    """The fit of the best score, with up to about `most` sources. It may fail to explain the record."""
    loose = _first_explanation(sample, hints, most)
    if not explains(loose):
        return loose
    for _ in range(1 if sample.whole else 2):
        loose = loose.resampled().improved(edge=INNER)
    # A fit that was caught in a local minimum has gone on to more sources than it needs.
    while not _firm(loose) and len(loose.sources) > 1:
        if score(other := best_of(with_one_less(loose))) > score(loose):
            break
        loose = other
    best, most = fewest_changes(loose), most + 2
    # Free angles can hide whole sources, and the shared constants then drift to make up for them.
    if Change("angles") in best.changes and any(change.name in SHARED for change in best.changes):
        best = _with_more_sources(best, hints, most, ("stop", "offset"))
    best = _with_more_sources(best, hints, most, (*SHARED, "offset"))
    while len(best.sources) < most:
        rival = best_of([*with_further_source(best), *with_split_source(best)])
        if score(rival) >= score(best) or (rival := _better(best, fewest_changes(rival))) is best:
            break
        best = rival
    return best


def _with_more_sources(best: Fit, hints: Sequence[Sources], most: int, free: Sequence[str]) -> Fit:
    """Changes may stand in for sources. So sources are added, for as long as they could score better.

    They are sought with only those changes that are named in `free`.
    """
    kept = tuple(change for change in best.changes if change.name in free)
    further = growing(replace(best, changes=kept).improved(10, INNER), hints, most, steps=12)
    for extra, grown in enumerate(islice(further, 3 * bool(best.changes)), 1):
        rival, before = replace(grown, sample=best.sample), best
        if explains(rival := rival if explains(rival) else _loosened(rival)):
            best = _better(best, rival := fewest_changes(rival))
        dear = SOURCE_PENALTY * (extra + 1) - _USUAL_GAIN > penalty(before.changes, best.sample)
        if not best.changes or (is_white(before) and (dear or set(rival.changes) >= set(before.changes))):
            break
    return best


def _better(fewer: Fit, more: Fit) -> Fit:
    """Further sources count if they save a change, or follow more than the errors that were stated.

    Changes to all sensors can mimic a weak source closely. The source then gets the benefit of the doubt.
    """
    saved = [change for change in fewer.changes if change not in more.changes]
    saves = len(more.changes) < len(fewer.changes)
    doubt = _USUAL_GAIN * (saves and any(c.name in PER_SENSOR and c.column is None for c in saved))
    return more if (saves or beyond_errors(fewer, more)) and score(more) < score(fewer) + doubt else fewer


def _first_explanation(sample: Sample, hints: Sequence[Sources], most: int) -> Fit:
    """The fewest sources that explain the record with every constant free, or else the last that helped."""
    found, best = None, None
    for start in _starts(sample):
        for fit in growing(start, hints, len(found.sources) - 1 if found else most):
            if explains(loose := _loosened(fit)):
                found = loose
                break
            if best is None or loose.cost < 0.5 * replace(best, sample=loose.sample).cost:
                best = loose
            if not found and in_one_column(best) and len(loose.sources) > len(best.sources) + 1:
                return best
        # Sources are drawn to a dead sensor, so that another start may need fewer.
        if found and not dead_sensors(found):
            break
    found = found or best
    assert found is not None
    return found


def _starts(sample: Sample) -> list[Fit]:
    """Fits of no sources, each with the constants that are free while sources are added.

    With too few sources, free constants can drift far. So the rig as stated is tried first, unless the
    readings clearly keep to other times.
    """
    stated, *others = best_timings(sample)
    other, nominal = min(others, key=lambda timing: timing.rest), ranges(sample).centre[:3]
    timing, offset = other if 3 * other.rest < stated.rest else stated, Change("offset")
    shared = *EVERYTHING[: len(SHARED)], offset
    starts = [_timed(sample, nominal, (offset,)), _timed(sample, timing[:3], shared)]
    last = _timed(sample, (stated if timing is other else other)[:3], (*shared, Change("gain")))
    clear = timing.rest < _CLEAR and not np.allclose(timing[:3], nominal, 1e-14, 0)
    return [*(starts[::-1] if clear else starts), last]


def _loosened(fit: Fit) -> Fit:
    """The fit with every constant free. No derivative leads to a stop, so one is sought apart."""
    loose = replace(fit, changes=EVERYTHING).improved(12, INNER)
    stopped = () if explains(loose) else (start.improved(12, INNER) for start in with_stop(loose))
    return min([loose, *stopped], key=lambda fit: fit.cost)


def dead_sensors(fit: Fit) -> list[int]:
    """The columns whose gain is nothing like that of the others."""
    gain = fit.constants().gain
    return list(np.flatnonzero(np.abs(gain / np.median(gain) - 1) > 0.5).tolist())


def _timed(sample: Sample, timing: Reals | Sequence[float], changes: Changes) -> Fit:
    """No sources yet; this diffusivity, start and stop; and the offset of the readings before the start."""
    empty = replace(first_fit(sample, np.zeros(0, complex), np.zeros(0)), changes=changes)
    values, columns = empty.values.copy(), len(sample.columns)
    values[:3] = timing
    early = sample.counts * (sample.times <= timing[1])[:, None]
    if early.any():
        values[Change("offset").places(columns)] = np.median(sample.readings[early > 0])
    return replace(empty, values=values)
