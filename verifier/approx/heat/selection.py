"""Which sources, and which changes to the rig's constants, explain a record best. It proves nothing."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import islice

import numpy as np

from verifier.approx.heat.flux import Complexes, Reals
from verifier.approx.heat.regression import PER_SENSOR, SHARED, Change, Changes, Fit, first_fit, ranges
from verifier.approx.heat.sample import Sample
from verifier.approx.heat.scores import (
    SOURCE_PENALTY,
    beyond_errors,
    deviance,
    explains,
    in_one_column,
    is_white,
    penalty,
    score,
    within_errors,
)
from verifier.approx.heat.starts import (
    best_timings,
    with_further_source,
    with_one_less,
    with_split_source,
    with_stop,
)

Sources = tuple[Complexes, Reals]

EVERYTHING = tuple(map(Change, (*SHARED, *PER_SENSOR)))
# Sources are kept within this radius while their number is sought, since those nearer the rim are slow.
_EDGE = 0.95
# A source that is not there seldom lowers the deviance by more than this.
_USUAL_GAIN = 15
# A curve in time is trusted if it leaves less than this share of the variance.
_CLEAR = 0.06


def promising(fit: Fit) -> Changes:
    """The changes that score best in the linearisation at this fit, by branch and bound."""
    sample, singles = fit.sample, dict(zip(PER_SENSOR, _odd_ones(fit), strict=True))

    @cache
    def misfit(changes: Changes) -> float:
        return deviance(fit.predicted(changes)[1], sample)

    # An entry has a lower bound on the score, how many constants are decided, and the changes among those.
    queue: list[tuple[float, int, Changes]] = [(0, 0, ())]
    while (entry := min(queue, key=lambda entry: entry[0]))[1] < len(EVERYTHING):
        queue.remove(entry)
        change, *undecided = EVERYTHING[::-1][entry[1] :]
        for choice in ((), (change,), *([(singles[change.name],)] if change.name in singles else [])):
            chosen = (*choice, *entry[2])
            queue.append(
                (misfit((*undecided[::-1], *chosen)) + penalty(chosen, sample), entry[1] + 1, chosen)
            )
    return entry[2]


def _odd_ones(fit: Fit) -> Iterator[Change]:
    """For each constant of the sensors, the one sensor whose change would help most."""
    _, gram, right = fit.equations
    common, columns = fit.sources.size + len(SHARED), len(fit.sample.columns)
    shared = fit.predicted(EVERYTHING[: len(SHARED)])[0]
    slope = (right - gram @ (shared.unknowns - fit.unknowns))[common:]
    scales = 1 / np.sqrt(np.diag(gram) + 1e-200)
    limits, scaled = shared.limits, gram * np.outer(scales, scales)
    inside = np.flatnonzero(((limits.lower < shared.unknowns) & (shared.unknowns < limits.upper))[:common])
    mixed, matrix = scaled[inside, common:], scaled[np.ix_(inside, inside)] + 1e-10 * np.eye(len(inside))
    absorbed = (mixed * np.linalg.solve(matrix, mixed)).sum(axis=0)
    gains = ((slope * scales[common:]) ** 2 / (1 + 1e-6 - absorbed)).reshape(-1, columns)
    return (Change(name, int(row.argmax())) for name, row in zip(PER_SENSOR, gains, strict=True))


def in_no_doubt(fit: Fit) -> bool:
    """Whether no change would pay for itself, and every source would still stand out were all made."""
    return _firm(replace(fit, changes=EVERYTHING)) and explains(fit) and not promising(fit)


def _firm(fit: Fit) -> bool:
    """Whether every strength is far from zero, in standard errors."""
    errors = fit.standard_errors(max(1, math.sqrt(fit.cost / max(1, fit.spare))))
    return bool((errors[2 : fit.sources.size : 3] < np.abs(fit.sources[:, 2]) / 8).all())


def best_of(starts: Iterable[Fit], steps: int = 4) -> Fit:
    """A few steps from each start, and then the rest from the best."""
    return min((start.improved(steps, _EDGE) for start in starts), key=lambda fit: fit.cost).improved(
        20, _EDGE
    )


def growing(fit: Fit, hints: Sequence[Sources], most: int, steps: int = 4) -> Iterator[Fit]:
    """Fits of ever more sources, for as long as they help. `hints` are more starts, in the user's units."""
    costs = [math.inf] * 3
    for count in range(len(fit.sources) + 1, min(most, np.count_nonzero(fit.sample.counts) // 3 or 1) + 1):
        given = (first_fit(fit.sample, *hint) for hint in hints if len(hint[0]) == count)
        starts = [*with_further_source(fit, 2 if steps < 10 else 4), *with_split_source(fit)]
        fit = best_of(
            [*starts, *(replace(hint, values=fit.values, changes=fit.changes) for hint in given)], steps
        )
        yield fit
        costs.append(fit.cost)
        if costs[-1] > 0.7 * costs[-4] and fit.sample.bounds.sigma != "auto":
            return
        if fit.sample.bounds.sigma == "auto":
            fit = replace(fit, sample=fit.sample.reweighted(fit.sample.readings - fit.slopes.readings))


def simplest(sample: Sample, hints: Sequence[Sources], most: int) -> Fit:
    """The fit of the best score, with up to about `most` sources. It may fail to explain the record."""
    loose = _first_explanation(sample, hints, most)
    if not explains(loose):
        return loose
    for _ in range(1 if sample.whole else 2):
        loose = loose.resampled().improved(edge=_EDGE)
    # A fit that was caught in a local minimum has gone on to more sources than it needs.
    while not _firm(loose) and len(loose.sources) > 1:
        if score(other := best_of(with_one_less(loose))) > score(loose):
            break
        loose = other
    return _with_more_sources(_fewest_changes(loose), hints, most + 2)


def _with_more_sources(best: Fit, hints: Sequence[Sources], most: int) -> Fit:
    """Changes may stand in for sources. So sources are added, for as long as they could score better.

    They are sought with the gains and the angles as stated, since free ones can hide a source altogether.
    """
    kept = tuple(change for change in best.changes if change.name in (*SHARED, "offset"))
    further = growing(replace(best, changes=kept).improved(10, _EDGE), hints, most, steps=12)
    for extra, grown in enumerate(islice(further, 3 * bool(best.changes)), 1):
        rival, before = replace(grown, sample=best.sample), best
        if explains(rival := rival if explains(rival) else _loosened(rival)):
            best = _better(best, rival := _fewest_changes(rival))
        dear = SOURCE_PENALTY * (extra + 1) - _USUAL_GAIN > penalty(before.changes, best.sample)
        if not best.changes or (is_white(before) and (dear or set(rival.changes) >= set(before.changes))):
            break
    while len(best.sources) < most:
        rival = best_of([*with_further_source(best), *with_split_source(best)])
        if score(rival) >= score(best) or (rival := _better(best, _fewest_changes(rival))) is best:
            break
        best = rival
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
    loose = replace(fit, changes=EVERYTHING).improved(12, _EDGE)
    stopped = () if explains(loose) else (start.improved(12, _EDGE) for start in with_stop(loose))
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


def _fewest_changes(fit: Fit) -> Fit:
    """The best changes for so many sources. The linearisation is renewed at each choice, until one recurs."""
    tried, latest = {fit.changes: fit}, fit
    while (changes := promising(latest)) not in tried:
        tried[changes] = latest = replace(fit, changes=changes).improved(20, _EDGE)
    best = min(tried.values(), key=score)
    for change in reversed(best.changes):
        if rest := tuple(other for other in best.changes if other != change):
            fewer = replace(best, changes=rest).improved(10, _EDGE)
            best = fewer if within_errors(fewer) and not beyond_errors(fewer, best) else best
    return best
