"""Which sources, and which changes to the rig's constants, explain a record with the fewest unknowns.

Fits are ranked by a score: twice the negative log-likelihood, plus a penalty for each source and each change.
The penalty of a first change is what chance alone gives about once in 8,000 tries, and that of each further
one once in 1,000. Nothing here proves anything.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from scipy.special import chdtri

from verifier.approx.heat.flux import Complexes, Reals
from verifier.approx.heat.regression import PER_SENSOR, SHARED, Change, Fit, first_fit
from verifier.approx.heat.sample import Sample
from verifier.approx.heat.starts import (
    Timing,
    best_timings,
    with_further_source,
    with_one_less,
    with_split_source,
)

Sources = tuple[Complexes, Reals]
Changes = tuple[Change, ...]

_CHANCE, _FIRST_CHANGE, SOURCE_PENALTY = 1e-3, 4.0, 24.0
# The stated errors are bounds. The true ones may be smaller, down to this share of them.
_LEAST_ERROR = 0.03
# Sources are kept within this radius while their number is sought, since those nearer the rim are slow.
_EDGE = 0.95
# A misfit shows the size of the errors only if there are so many more readings than unknowns.
SPARE = 10
_FOR_GROWTH = tuple(map(Change, (*SHARED, "offset")))
EVERYTHING = tuple(map(Change, (*SHARED, *PER_SENSOR)))


def within_errors(fit: Fit) -> bool:
    """Whether the misfit is no larger than the stated errors may be. Under --sigma auto it must be white."""
    sample = fit.sample
    if sample.bounds.sigma == "auto" and not sample.bounds.noise:
        return is_white(fit)
    noise = float(sample.bounds.noise)
    random = np.max(sample.weights * sample.deviations / np.sqrt(np.maximum(1, sample.counts)))
    allowed = random * (math.sqrt(max(0, fit.spare)) + 3) + noise * np.linalg.norm(sample.weights)
    # Least squares can miss single readings by more than a bound that another fit would keep to.
    near = sample.bounds.gaussian or (np.abs(fit.residual) <= 2 * noise * sample.weights).all()
    return bool(near and math.sqrt(fit.cost) <= allowed)


def beyond_errors(worse: Fit, better: Fit) -> bool:
    """Whether the difference of two fits is more than bounded errors of the worst shape could account for."""
    sample, dual = worse.sample, worse.residual - better.residual
    bounded = float(sample.bounds.noise) * np.sum(np.abs(dual) * sample.weights)
    return bool(np.sum(dual * worse.residual) > bounded + 3 * np.linalg.norm(dual) * sample.bounds.gaussian)


def correlation(fit: Fit) -> float:
    """The correlation of the misfit from one row to the next. Its signs show one that outliers would hide."""
    products = fit.residual[1:] * fit.residual[:-1]
    by_signs = math.sin(math.pi / 2 * np.sign(products).sum() / max(1, np.count_nonzero(products)))
    return max(float(products.sum() / (fit.cost or 1)), 0.65 * by_signs)


def is_white(fit: Fit) -> bool:
    """Whether the misfit looks like independent noise, of whatever size."""
    enough = fit.spare >= SPARE and len(fit.sample.times) > 4
    return enough and correlation(fit) < 0.05 + 3 / math.sqrt(fit.spare)


def explains(fit: Fit) -> bool:
    return within_errors(fit) or is_white(fit)


def deviance(cost: float, sample: Sample) -> float:
    """Twice the negative log-likelihood, for errors of any size that is not far below the stated one."""
    number = int(np.count_nonzero(sample.counts))
    variance = max(cost / number, _LEAST_ERROR**2)
    return cost / variance + number * math.log(variance)


def penalty(changes: Changes, sample: Sample) -> float:
    """One sensor is picked from many, so that chance has more tries. A first change costs the most."""
    columns = len(sample.columns)
    tries = np.array([1 if change.column is None else 3 * columns for change in changes])
    each = chdtri([len(change.places(columns)) for change in changes], _CHANCE / tries)
    return float(np.sum(each)) + _FIRST_CHANGE * bool(changes)


def score(fit: Fit) -> float:
    return (
        deviance(fit.cost, fit.sample) + penalty(fit.changes, fit.sample) + SOURCE_PENALTY * len(fit.sources)
    )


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
    scaled = gram * np.outer(scales, scales)
    mixed = scaled[:common, common:]
    absorbed = (mixed * np.linalg.solve(scaled[:common, :common] + 1e-10 * np.eye(common), mixed)).sum(axis=0)
    gains = ((slope * scales[common:]) ** 2 / (1.001 - absorbed)).reshape(-1, columns)
    return (Change(name, int(row.argmax())) for name, row in zip(PER_SENSOR, gains, strict=True))


def in_no_doubt(fit: Fit) -> bool:
    """Whether no change would pay for itself, and every source would still stand out were all made."""
    return _firm(replace(fit, changes=EVERYTHING)) and explains(fit) and not promising(fit)


def _firm(fit: Fit) -> bool:
    """Whether every strength is far from zero, in standard errors."""
    errors = fit.standard_errors(max(1, math.sqrt(fit.cost / max(1, fit.spare))))
    return bool((errors[2 : fit.sources.size : 3] < np.abs(fit.sources[:, 2]) / 8).all())


def best_of(starts: Iterable[Fit]) -> Fit:
    """A few steps from each start, and then the rest from the best."""
    return min((start.improved(4, _EDGE) for start in starts), key=lambda fit: fit.cost).improved(20, _EDGE)


def growing(empty: Fit, hints: Sequence[Sources], most: int) -> Iterator[Fit]:
    """Fits of 1, 2, … sources, for as long as they help. `hints` are further starts, in the user's units."""
    fit, costs = empty, [math.inf] * 3
    for count in range(1, min(most, np.count_nonzero(empty.sample.counts) // 3 or 1) + 1):
        given = (first_fit(fit.sample, *hint) for hint in hints if len(hint[0]) == count)
        starts = [*with_further_source(fit), *with_split_source(fit)]
        fit = best_of([*starts, *(replace(hint, changes=fit.changes) for hint in given)])
        yield fit
        costs.append(fit.cost)
        if count > 3 and costs[-1] > 0.7 * costs[-4] and fit.sample.bounds.sigma != "auto":
            return
        if fit.sample.bounds.sigma == "auto":
            fit = replace(fit, sample=fit.sample.reweighted(fit.sample.readings - fit.slopes.readings))


def simplest(sample: Sample, hints: Sequence[Sources], most: int) -> Fit:
    """The fit of the best score, with up to about `most` sources. It may fail to explain the record."""
    stated, *others = best_timings(sample)
    timings = [stated, min(others, key=lambda timing: timing.rest)]
    first, second = timings[::-1] if 3 * timings[1].rest < stated.rest else timings
    loose = _all_free(_timed(sample, first, _FOR_GROWTH), hints, most)
    if not explains(loose) or dead_sensors(loose):
        # Further sources may have been drawn to sensors that are far off. Free gains keep them away.
        fewer, timing = (len(loose.sources) - 1, first) if explains(loose) else (most, second)
        start = _timed(sample, timing, (*_FOR_GROWTH, Change("gain")))
        if fewer and explains(other := _all_free(start, (), fewer)):
            loose = other
    if not explains(loose):
        return loose
    for _ in range(1 if sample.whole else 2):
        loose = loose.resampled().improved(edge=_EDGE)
    # A fit that was caught in a local minimum has gone on to more sources than it needs.
    while not _firm(loose) and len(loose.sources) > 1:
        if score(other := best_of(with_one_less(loose))) > score(loose):
            break
        loose = other
    best = latest = _fewest_changes(loose)
    while len(latest.sources) < most + 2 and score(rival := _with_one_more(latest, hints)) < score(latest):
        latest = _fewest_changes(rival)
        # A further source counts if it saves a change, or follows more than the errors that were stated.
        if len(latest.changes) < len(best.changes) or beyond_errors(best, latest):
            best = latest
        elif not best.changes or len(latest.sources) > len(best.sources) + 1:
            break
    return best


def _with_one_more(fit: Fit, hints: Sequence[Sources]) -> Fit:
    """Changes may stand in for a source. So one is also sought in what fewer changes leave unexplained."""
    shared, rivals = tuple(change for change in fit.changes if change.name in SHARED), []
    for changes in dict.fromkeys([(), shared, fit.changes]):
        plain = replace(fit, changes=changes).improved(4, _EDGE)
        given = (first_fit(fit.sample, *hint) for hint in hints if len(hint[0]) == len(fit.sources) + 1)
        starts = [*with_further_source(plain), *with_split_source(plain), *(() if changes else given)]
        rivals.append(best_of(starts))
    return min(rivals, key=score)


def dead_sensors(fit: Fit) -> list[int]:
    """The columns whose gain is nothing like that of the others."""
    gain = fit.constants().gain
    return list(np.flatnonzero(np.abs(gain / np.median(gain) - 1) > 0.5).tolist())


def _all_free(empty: Fit, hints: Sequence[Sources], most: int) -> Fit:
    """The fewest sources that explain the record with every constant free, or else the last that helped."""
    best = None
    for fit in growing(empty, hints, most):
        loose = replace(fit, changes=EVERYTHING).improved(12, _EDGE)
        if explains(loose):
            return loose
        if best is None or loose.cost < 0.5 * replace(best, sample=loose.sample).cost:
            best = loose
    assert best is not None
    return best


def _timed(sample: Sample, timing: Timing, changes: Changes) -> Fit:
    """No sources yet, these times, and the offset that the readings before the start suggest."""
    empty = replace(first_fit(sample, np.zeros(0, complex), np.zeros(0)), changes=changes)
    values, columns = empty.values.copy(), len(sample.columns)
    values[:3] = timing[:3]
    early = sample.counts * (sample.times <= timing.start)[:, None]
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
