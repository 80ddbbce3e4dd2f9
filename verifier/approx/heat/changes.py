"""Which of the rig's constants must change, for a given number of sources. It proves nothing."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from verifier.approx.heat.regression import PER_SENSOR, SHARED, Change, Changes, Fit
from verifier.approx.heat.scores import beyond_errors, deviance, penalty, score, within_errors

EVERYTHING = tuple(map(Change, (*SHARED, *PER_SENSOR)))
# Sources are kept within this radius while fits are compared, since those nearer the rim are slow.
INNER = 0.95


def fewest_changes(fit: Fit) -> Fit:
    """The best changes for so many sources. The linearisation is renewed at each choice, until one recurs."""
    tried, latest = {fit.changes: fit}, fit
    while (changes := promising(latest)) not in tried:
        tried[changes] = latest = replace(fit, changes=changes).improved(20, INNER)
    best = min(tried.values(), key=score)
    # A change that only follows errors within the stated bounds is dropped.
    for change in reversed(best.changes):
        if rest := tuple(other for other in best.changes if other != change):
            fewer = replace(best, changes=rest).improved(10, INNER)
            best = fewer if within_errors(fewer) and not beyond_errors(fewer, best) else best
    return best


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
            least = misfit((*undecided[::-1], *chosen)) + penalty(chosen, sample)
            queue.append((least, entry[1] + 1, chosen))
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
