"""The order in which the routes of proof run, and how much work each gets.

This module infers nothing. It collects the claims of the routes, and `conclude` turns those into the verdict.
Guesses steer the work, so a bad guess can leave a result undecided, but cannot make one false.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from typing import TypeVar

import numpy as np

from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint, share_of_time
from verifier.base.errors import ContradictionError, OutOfTimeError, UndecidedError
from verifier.inversion.claims import AtLeast, Claim
from verifier.inversion.conclusion import Conclusion, conclude
from verifier.inversion.contradictions import by_single_values, by_whole_record
from verifier.inversion.moments.routes import RowRemarks, by_last_row, by_moments
from verifier.inversion.positive.positive_count import Shortfall, by_positivity
from verifier.inversion.search.branch_and_bound import Search
from verifier.inversion.search.cells import Cells
from verifier.inversion.search.routes import Refinement, by_regions, by_search, by_signal, by_single_readings
from verifier.inversion.search.source_boxes import SourceBoxes
from verifier.jobs.recover.estimate import witness
from verifier.jobs.recover.exploration import Exploration, explore
from verifier.jobs.recover.work import LEAST_WORK, search_work, usual_work
from verifier.measurement.reduced_record import ReducedRecord
from verifier.measurement.reduction import Reduction
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record
from verifier.problem.rig import Rig

T = TypeVar("T")
Steps = Iterator[Claim | RowRemarks | Shortfall]

# Shares of the time that is left: for a guess, and for enclosures before positive sources are counted.
_GUESSING, _BEFORE_COUNTING = 0.7, 0.5


@dataclass
class Diagnostics:
    """What explains a verdict, and does not decide it.

    `stop` is why a route gave up, and `late` whether that was for lack of time. `work_limit` is the number of
    sources whose search ended, or was not tried, because it takes more work than the time limit allows.
    `shortfall` is why positive sources were not counted exactly. `deviations` are proved bounds on unknown
    ones.
    """

    conclusion: Conclusion = field(default_factory=Conclusion)
    last_row: RowRemarks = field(default_factory=RowRemarks)
    model: ReducedRecord | None = None
    exploration: Exploration = field(default_factory=Exploration)
    shortfall: Shortfall | None = None
    stop: str | None = None
    late: bool = False
    work_limit: int | None = None
    deviations: tuple[Fraction, ...] = ()


class Pipeline:
    """One recovery. Claims are only ever added, so a time-out or a failed route loses nothing."""

    def __init__(self, record: Record, rig: Rig, bounds: Bounds, seconds: float) -> None:
        self.record, self.rig, self.bounds, self.seconds = record, rig, bounds, seconds
        self.reduction = Reduction(record, rig, bounds)
        self.claims: list[Claim] = []
        self.seen = Diagnostics()

    @property
    def known(self) -> Conclusion:
        return conclude(self.claims, self.bounds)

    def run(self) -> Diagnostics:
        self._collect(by_single_values(self.record, self.rig, self.bounds))
        self._collect(by_last_row(self.record, self.rig, self.bounds))
        with share_of_time(_BEFORE_COUNTING if self.bounds.positive else 1):
            self._collect(self._whole_record())
        if self.bounds.positive and self.seen.model is not None:
            self._collect(self._positive(self.seen.model))
        return replace(self.seen, conclusion=self.known)

    def _collect(self, steps: Steps) -> None:
        """A route that gives up leaves its reason. Once there is a verdict, no failure can undo it."""
        verdict = self.known.verdict
        try:
            checkpoint()
            while self.known.verdict != "refuted" and (step := next(steps, None)) is not None:
                if isinstance(step, RowRemarks):
                    self.seen.last_row = step
                elif isinstance(step, Shortfall):
                    self.seen.shortfall = step
                else:
                    self.claims.append(step)
        except UndecidedError as stop:
            self.seen.stop, self.seen.late = str(stop), isinstance(stop, OutOfTimeError)
            if not self.seen.late:
                self.claims.append(AtLeast(0))
        except Exception as failure:
            if verdict == "undecided" or isinstance(failure, ContradictionError):
                raise

    def _explore(self, model: ReducedRecord) -> Exploration:
        if self.seen.exploration.likeliest is None:
            with share_of_time(_GUESSING):
                found = attempt(lambda: explore(self.record, self.rig, self.bounds, model), Exploration())
            self.seen.exploration = found
        return self.seen.exploration

    def _whole_record(self) -> Steps:
        self.seen.model = model = self.reduction.record()
        self.seen.deviations, row = self.reduction.deviations(), self.seen.last_row
        if sources := self.known.sources:
            refinement = Refinement(self.reduction, model, len(sources))
            yield from refinement.contract(SourceBoxes.holding(model, sources))
            if not refinement.settled and usual_work(len(sources)) <= LEAST_WORK:
                search = Search(Cells(model), len(sources), LEAST_WORK, self.bounds.positive)
                yield from by_search(refinement, search, patient=True)
            yield from refinement.finish()
        elif not self._explore(model).explained and not row.located:
            yield from by_whole_record(model)
        while True:
            if not self.known.sources:
                seen = self._explore(model)
                # More sources could only mimic those of the last row, unless some fit within the bounds.
                if row.located and (not seen.explained or (row.excess and seen.outside)):
                    return
                yield from self._locate(model)
            if not (sources := self.known.sources) or self.bounds.gaussian:
                return
            with share_of_time(_GUESSING):
                readings = attempt(lambda: witness(sources, self.record, self.rig, self.bounds), None)
            if readings is not None:
                yield from by_single_readings(self.reduction, sources, *readings)
            if self.known.sources:
                return

    def _locate(self, model: ReducedRecord) -> Steps:
        """Exclude one count after another, until the sources of one are enclosed or the work is too much.

        If sources beyond a bound explain the data, the search ends with their number. More sources within the
        bounds could only mimic them. Wide enclosures do not end the work: their count may yet be excluded.
        """
        seen, self.seen.work_limit = self.seen.exploration, None
        most = len(seen.likeliest.positions) if seen.outside and seen.likeliest else math.inf
        if (self.known.least or 0) <= most and len(seen.candidates) not in (1, 2):
            start = yield from by_moments(model, self.known.least or 0)
            if start is not None and len(start.boxes) <= most:
                refinement = Refinement(self.reduction, model, len(start.boxes))
                yield from refinement.contract(start)
                yield from refinement.finish()
                if refinement.settled and self.known.sources:
                    return
        yield from by_signal(model)
        cells = cache(lambda: Cells(self._focused(model)))
        likely = next((len(candidate.positions) for candidate in seen.candidates if candidate.fits), 0)
        # Enclosures for the likely count exclude every smaller one too, so that search comes first.
        tried = likely if (self.known.least or 0) < likely <= most else None
        if tried is not None:
            yield from self._search(cells, tried)
        while (count := self.known.least) and count <= most and count != tried:
            yield from self._search(cells, count)
            if self.known.least == count:
                return

    def _search(self, cells: Callable[[], Cells], count: int) -> Steps:
        candidates = self.seen.exploration.candidates
        work, limited = search_work(candidates, count, self.seconds)
        if usual_work(count) <= work:
            refinement = Refinement(self.reduction, cells().model, count)
            search = Search(cells(), count, work, self.bounds.positive)
            yield from by_search(
                refinement, search, patient=count <= len(candidates) and not candidates[count - 1].fits
            )
            yield from refinement.finish()
            limited &= search.cut_short
        if limited:
            self.seen.work_limit = count

    def _focused(self, model: ReducedRecord) -> ReducedRecord:
        """The same record, scaled for the nuisance terms of the likeliest sources."""
        best = self.seen.exploration.likeliest
        if model.nuisance is None or best is None:
            return model
        points = best.positions / float(model.length)
        return self.reduction.record(
            None, (points / np.maximum(1, np.abs(points)), best.strengths / float(model.strength))
        )

    def _positive(self, model: ReducedRecord) -> Steps:
        before = self.known
        yield from by_positivity(model, self.bounds, before.least or 0)
        known = self.known
        if (known.least, known.sources) == (before.least, before.sources):
            return
        if known.positive is not None and len(regions := known.positive.regions) == known.least:
            yield from by_regions(self.reduction, model, regions, LEAST_WORK * 5)
        if not self.known.sources:
            yield from self._locate(model)
