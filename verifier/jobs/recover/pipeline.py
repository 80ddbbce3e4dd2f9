"""The order in which the routes of proof run, and how much work each gets.

This module infers nothing. It collects the claims of the routes, and `conclude` turns those into the verdict.
Guesses steer the work, so a bad guess can leave a result undecided, but cannot make one false.
"""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache

import numpy as np

from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint, share_of_time
from verifier.base.errors import ContradictionError, OutOfTimeError, UndecidedError
from verifier.base.progress import report_progress
from verifier.base.words import plural
from verifier.inversion.claims import AtLeast, Claim, Sources
from verifier.inversion.conclusion import Conclusion, conclude
from verifier.inversion.contradictions import by_single_values, by_whole_record
from verifier.inversion.moments.routes import RowRemarks, by_last_row, by_moments
from verifier.inversion.positive.positive_count import Shortfall, by_positivity
from verifier.inversion.search.branch_and_bound import Search
from verifier.inversion.search.cells import Cells
from verifier.inversion.search.routes import Refinement, by_regions, by_search, by_signal, by_single_readings
from verifier.jobs.recover.estimate import witness
from verifier.jobs.recover.exploration import Exploration, explore
from verifier.jobs.recover.work import LEAST_WORK, search_work, usual_work
from verifier.measurement.reduced_record import ReducedRecord
from verifier.measurement.reduction import Reduction
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record
from verifier.problem.rig import Rig

Steps = Iterator[Claim | RowRemarks | Shortfall]

# Shares of the time that is left: for a guess, and for enclosures before positive sources are counted.
_GUESSING, _BEFORE_COUNTING = 0.7, 0.5
# From so many positive sources on, they are counted before any search.
_MANY = 6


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
        """Cheap routes come first: single values, the last row, the whole record, and then positivity."""
        report_progress("Checking the readings")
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

    def _whole_record(self) -> Steps:
        """Narrow the enclosures that the last row gave, or else look for some."""
        report_progress("Averaging the record")
        self.seen.model = model = self.reduction.record()
        self.seen.deviations = self.reduction.deviations()
        if self.known.sources:
            yield from self._narrow(model)
        elif not self._explore(model).explained and not self.seen.last_row.located:
            report_progress("Testing whether any sources fit")
            yield from by_whole_record(model)
        if self.known.sources or not self._counts_first(model):
            yield from self._enclose(model)

    def _positive(self, model: ReducedRecord) -> Steps:
        """Count positive sources. Their regions, or a higher least count, may then lead to enclosures."""
        before = self.known
        yield from by_positivity(model, self.bounds, before.least or 0, len(before.sources))
        if self.known.sources and self.known.sources != before.sources:
            yield from self._narrow(model)
        if not self.known.sources and (self.known.least != before.least or self._counts_first(model)):
            yield from self._enclose(model)

    def _counts_first(self, model: ReducedRecord) -> bool:
        """Whether there seem to be so many positive sources that their regions are quicker than a search."""
        return self.bounds.positive and self._explore(model).least_fitting >= _MANY

    def _narrow(self, model: ReducedRecord) -> Steps:
        report_progress("Narrowing the discs")
        yield from by_regions(self.reduction, model, self.known.sources, LEAST_WORK)

    def _enclose(self, model: ReducedRecord) -> Steps:
        """Locate the sources, and go on to a higher count whenever single readings exclude the one found."""
        while True:
            if not self.known.sources and self._worth_locating(model):
                yield from self._locate(model)
            if not (sources := self.known.sources) or self.bounds.gaussian:
                return
            yield from self._single_readings(sources)
            if self.known.sources:
                return

    def _worth_locating(self, model: ReducedRecord) -> bool:
        """More sources could only mimic those of the last row, unless some fit within the bounds."""
        seen, row = self._explore(model), self.seen.last_row
        return not row.located or (seen.explained and not (row.excess and seen.outside))

    def _single_readings(self, sources: Sources) -> Steps:
        report_progress("Testing single readings")
        with share_of_time(_GUESSING):
            readings = attempt(lambda: witness(sources, self.record, self.rig, self.bounds), None)
        if readings is not None:
            yield from by_single_readings(self.reduction, sources, *readings)

    def _locate(self, model: ReducedRecord) -> Steps:
        """Try the moments. Then search for one count after another, until one of them is not excluded.

        If sources beyond a bound explain the data, the search ends with their number. More sources within the
        bounds could only mimic them. Wide enclosures do not end the work: their count may yet be excluded.
        """
        seen, self.seen.work_limit = self.seen.exploration, None
        most = len(seen.likeliest.positions) if seen.outside and seen.likeliest else math.inf
        # If the guesses end after one or two sources, a search is quicker than the moments.
        if (self.known.least or 0) <= most and len(seen.candidates) not in (1, 2):
            settled = yield from self._moments(model, most)
            if settled and self.known.sources:
                return
        yield from by_signal(model)
        cells = cache(lambda: Cells(self._focused(model)))
        # Enclosures for the likely count exclude every smaller one too, so that search comes first.
        tried = seen.least_fitting if (self.known.least or 0) < seen.least_fitting <= most else None
        if tried is not None:
            yield from self._search(cells, tried)
        while (count := self.known.least) and count <= most and count != tried:
            yield from self._search(cells, count)
            if self.known.least == count:
                return

    def _moments(self, model: ReducedRecord, most: float) -> Generator[Claim, None, bool]:
        """Claims from the moments of up to `most` sources. It returns whether they leave nothing to gain."""
        report_progress("Bounding the moments")
        start = yield from by_moments(model, self.known.least or 0)
        if start is None or len(start.boxes) > most:
            return False
        refinement = Refinement(self.reduction, model, len(start.boxes))
        yield from refinement.contract(start)
        yield from refinement.finish()
        return refinement.settled

    def _search(self, cells: Callable[[], Cells], count: int) -> Steps:
        """The branch and bound for `count` sources, unless it usually takes more work than it would get."""
        candidates = self.seen.exploration.candidates
        work, limited = search_work(candidates, count, self.seconds)
        if usual_work(count) <= work:
            report_progress(f"Searching for {plural(count, 'source')}", 0)
            refinement = Refinement(self.reduction, cells().model, count)
            search = Search(cells(), count, work, self.bounds.positive)
            # If so few sources do not seem to fit, the search goes on after enclosures, to exclude them.
            misfit = count <= len(candidates) and not candidates[count - 1].fits
            yield from by_search(refinement, search, patient=misfit)
            yield from refinement.finish()
            limited &= search.cut_short
        if limited:
            self.seen.work_limit = count

    def _explore(self, model: ReducedRecord) -> Exploration:
        """The unproved guesses, which are made when they are first needed."""
        if self.seen.exploration.likeliest is None:
            report_progress("Guessing the sources")
            with share_of_time(_GUESSING):
                found = attempt(lambda: explore(self.record, self.rig, self.bounds, model), Exploration())
            self.seen.exploration = found
        return self.seen.exploration

    def _focused(self, model: ReducedRecord) -> ReducedRecord:
        """The same record, scaled for the nuisance terms of the likeliest sources."""
        best = self.seen.exploration.likeliest
        if model.nuisance is None or best is None:
            return model
        points = best.positions / float(model.length)
        return self.reduction.record(
            None, (points / np.maximum(1, np.abs(points)), best.strengths / float(model.strength))
        )
