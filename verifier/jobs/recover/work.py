"""How much work a search gets. Work is counted in tuples of cells, so that results do not vary by machine."""

import math
from collections.abc import Sequence

from verifier.jobs.recover.exploration import CROWDED, Candidate

# The search does about this much work in a second, and always gets at least `LEAST_WORK`.
_WORK_RATE, LEAST_WORK = 5000, 10_000
# About the work for three sources, and the factor for each further one.
_USUAL_WORK, _GROWTH = 300, 5.5


def usual_work(count: int) -> float:
    return float(_USUAL_WORK * _GROWTH ** (count - 3))


def usual_timeout(count: int) -> int:
    """About the time limit under which the search for so many sources is tried."""
    return math.ceil(usual_work(count) / _WORK_RATE)


def search_work(candidates: Sequence[Candidate], count: int, seconds: float) -> tuple[float, bool]:
    """The work for a search for `count` sources, and whether a longer time limit would give it more.

    It gets all that the time allows, unless the candidates show that this would be wasted. The one that
    matters is the first that fits with at least so many sources, as fewer may have fitted and been excluded.
    """
    work = max(LEAST_WORK, _WORK_RATE * seconds)
    if candidates:
        fitting = next((candidate for candidate in candidates[count - 1 :] if candidate.fits), None)
        if fitting is None or fitting.crowding > CROWDED:
            return LEAST_WORK, False
        if usual_work(len(fitting.positions)) > work:
            return LEAST_WORK, True
    return work, True
