"""Counting and enclosing sources from the model of a whole record."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from flint import arb

from verifier.approx.heat.fit import SeriesFit
from verifier.arithmetic.arrays import Balls
from verifier.arithmetic.balls import ball
from verifier.base.attempt import attempt
from verifier.inversion.anywhere import as_places, moments
from verifier.inversion.cells import Cells
from verifier.inversion.guesses import Guess
from verifier.inversion.prony import enclose_atoms, tighten
from verifier.inversion.rank import least_count
from verifier.inversion.refinement import Places, excludes, refine
from verifier.inversion.search import search
from verifier.jobs.recover.estimate import Exploration
from verifier.jobs.recover.findings import Findings, Sources
from verifier.measurement.averages import Series
from verifier.measurement.reduced_record import Model
from verifier.measurement.whole_record import single_readings

# The search does about this much work in a second, and always gets at least `_LEAST_WORK`.
_WORK_RATE, _LEAST_WORK = 10_000, 20_000
# About the work for three sources, and the factor for each further one.
_USUAL_WORK, _GROWTH = 1500, 13
# A guess that is crowded by more than this has little hope of a proof.
_CROWDED = 0.8


def locate(model: Model, found: Findings, seen: Exploration, seconds: float, positive: bool) -> bool:
    """Exclude one count after another, until the sources of one are enclosed or the work is too much.

    If sources beyond a bound explain the data, the search ends with their number. More sources within the
    bounds could only mimic them. Wide enclosures do not end the work, as their count may yet be excluded.
    True if more time would have let it go on.
    """
    most = attempt(lambda: len(seen.fit.positions) if seen.outside and seen.fit else math.inf, math.inf)
    if (found.least or 0) <= most and len(seen.guesses) not in (1, 2) and _by_moments(model, found, most):
        return False
    found.at_least(int(model.measured(model.data[None])[0][0] > 0))
    cells = None
    while found.flaw is None and (count := found.least) and count <= most:
        misfit = count <= len(seen.guesses) and not seen.guesses[count - 1].fits
        work = attempt(partial(_work, model, seen.guesses, count, seconds), _WORK_RATE * seconds)
        work = _LEAST_WORK if found.sources and not misfit else max(_LEAST_WORK, work)
        if usual_work(count) > work:
            break
        cells, stops = cells or Cells(model), list[int]()
        for places in search(cells, count, work, positive, misfit, partial(stops.append, count)):
            _take(model, found, places, count)
        if found.least == count:
            return bool(stops) and work >= _WORK_RATE * seconds
    return False


def usual_work(count: int) -> float:
    return float(_USUAL_WORK * _GROWTH ** (count - 3))


def usual_timeout(count: int) -> int:
    """About the time limit under which the search for so many sources is tried."""
    return math.ceil(usual_work(count) / _WORK_RATE)


def _work(model: Model, guesses: Sequence[Guess], count: int, seconds: float) -> float:
    """All the work that the time allows, unless the guesses show that it would be wasted."""
    work = _WORK_RATE * seconds
    if guesses:
        fitting = next((guess for guess in guesses if guess.fits), None)
        if fitting is None or count > len(fitting.positions) or usual_work(len(fitting.positions)) > work:
            return 0
        if fitting.crowding(model) > _CROWDED:
            return 0
    return work


def _take(model: Model, found: Findings, places: Places | None, count: int) -> None:
    if places is None:
        found.at_least(count + 1)
    else:
        found.enclose(places.enclosures(model))


def _by_moments(model: Model, found: Findings, most: float) -> bool:
    """On a good ring, the moments give any number of sources at once. True if no search could do better."""
    discs = moments(model)
    found.at_least(least_count(discs))
    count = found.least
    if not count or count > most or (atoms := enclose_atoms(discs, count)) is None:
        return False
    places = as_places(tighten(atoms, lambda _: discs))
    found.enclose(places.enclosures(model))
    _take(model, found, refined := refine(model, places), count)
    return bool(found.sources) and refined is not None and refined.sharp


def sharpen(model: Model, found: Findings, positive: bool) -> None:
    """Shrink enclosures from the last row by the whole record, or prove that there are more sources."""
    count = len(found.sources)
    _take(model, found, places := refine(model, _places(model, found.sources)), count)
    if places is not None and not places.sharp and usual_work(count) <= _LEAST_WORK:
        for places in search(Cells(model), count, _LEAST_WORK, positive, patient=True):
            _take(model, found, places, count)


def confront(series: Series, found: Findings, fit: SeriesFit) -> None:
    """Try to prove that there are more sources, from the few readings that `fit` misses most."""
    if fit.witness is not None:
        model = single_readings(series, *fit.witness)
        if excludes(model, _places(model, found.sources), np.array([[1.0], [-1.0]])):
            found.at_least(len(found.sources) + 1)


def _places(model: Model, sources: Sources) -> Places:
    """Enclosures are centred in the frame of the stated angles, so they hold the sources of the model."""
    length, strength = ball(model.length), ball(model.strength)
    x = Balls.of([(ball(s.x) + arb(0, ball(s.radius).upper())) / length for s in sources])
    y = Balls.of([(ball(s.y) + arb(0, ball(s.radius).upper())) / length for s in sources])
    return Places.around(x, y, Balls.of([ball(s.q.lower).union(ball(s.q.upper)) / strength for s in sources]))
