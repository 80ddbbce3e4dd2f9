"""The order of the work: the last row, the estimate, the whole record, and the count of positive sources."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from verifier.approx.heat.contour import ContourEstimate, contour_estimate
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint, share_of_time
from verifier.base.errors import OutOfTimeError, UndecidedError
from verifier.files.flux.flux import Flux
from verifier.inversion.anywhere import impossible
from verifier.inversion.positive.census import census
from verifier.inversion.prony import as_sources, enclose_atoms, objection, tighten
from verifier.inversion.rank import least_count
from verifier.jobs.recover.advice import advised
from verifier.jobs.recover.conclusion import Circumstances, concluded
from verifier.jobs.recover.estimate import Exploration, culprit, explore, fit_from
from verifier.jobs.recover.findings import Findings, Sources
from verifier.jobs.recover.locating import confront, locate, sharpen
from verifier.jobs.recover.result import Recovery
from verifier.measurement.averages import Series
from verifier.measurement.checks import contradiction, excess, slow_decay
from verifier.measurement.last_row import LastRow, frame, last_full_row
from verifier.measurement.reduced_record import Model
from verifier.measurement.whole_record import whole_record

T = TypeVar("T")

# Shares of the time that is left: for the estimate, for another side step, for enclosures before a census.
_ESTIMATE, _SIDE, _BEFORE_CENSUS = 0.7, 0.3, 0.5
_IMPOSSIBLE = (
    "no sources within the bounds come close enough to the whole record. Raise the noise or a bound, or "
    "check the units, the start and the angles"
)


class Stages:
    """One recovery. Only `found` decides the verdict, and only proofs write to it."""

    def __init__(self, flux: Flux, blank: Recovery, seconds: float) -> None:
        self.flux, self.result, self.seconds = flux, blank, seconds
        self.bounds, self.units = blank.bounds, blank.units
        self.found, self.seen = Findings(), Circumstances()
        self.series = Series(flux, self.bounds, self.units)

    def run(self) -> Recovery:
        self._proving(self._last_row)
        self._proving(self._build)
        self._estimate()
        if self.found.flaw is None and (model := self.seen.model) is not None:
            with share_of_time(_BEFORE_CENSUS if self.bounds.positive else 1):
                self._proving(lambda: self._whole_record(model))
            if self.bounds.positive and self.found.flaw is None:
                self._proving(lambda: self._census(model))
        self._cross_check()
        result = concluded(self.result, self.found, self.seen)
        return self._aside(lambda: advised(result, self.flux, self.seen), result)

    def _proving(self, step: Callable[[], None]) -> None:
        """A step that gives up leaves its reason. Once there is a verdict, no failure can undo it."""

        def guarded() -> None:
            try:
                checkpoint()
                step()
            except UndecidedError as stop:
                self.seen.stop, self.seen.late = str(stop), isinstance(stop, OutOfTimeError)

        if self.found.sources or self.found.flaw is not None:
            attempt(guarded, None)
        else:
            guarded()

    def _aside(self, step: Callable[[], T], fallback: T, share: float = _SIDE) -> T:
        with share_of_time(share):
            return attempt(step, fallback)

    def _last_row(self) -> None:
        found, seen = self.found, self.seen
        found.flaw = contradiction(self.flux, self.bounds, self.units)
        if found.flaw is not None or (index := last_full_row(self.flux, self.bounds)) is None:
            return
        seen.row = row = LastRow(self.flux, self.bounds, self.units, index)
        found.flaw = slow_decay(moments := row.moments(), row.bounds)
        if found.flaw is not None:
            return
        seen.undoubted = count = least_count(moments)
        found.at_least(count)
        if not count or (atoms := enclose_atoms(moments, count)) is None:
            return
        atoms = tighten(atoms, row.moments_given)
        seen.located, seen.excess = count, excess(atoms, self.bounds, self.units)
        moments = row.moments_given(atoms)
        seen.limited = not all(disc.radius < row.noise for disc in moments.discs[: 2 * count])
        if seen.excess is None:
            seen.objection = objection(moments, atoms)
        if seen.excess is None and seen.objection is None:
            found.enclose(as_sources(atoms, frame(self.flux, self.units)))
        else:
            found.at_least(count + 1)

    def _build(self) -> None:
        self.seen.model = whole_record(self.series)

    def _estimate(self) -> None:
        """Enclosures from the last row are the best start. The search for one takes longer."""
        if self.found.sources:
            self._refit()
        if self.seen.fit is None:
            self._explore()

    def _explore(self) -> None:
        seen = self.seen
        seen.exploration = self._aside(
            lambda: explore(self.flux, self.bounds, self.units, seen.model), Exploration(), _ESTIMATE
        )
        seen.fit = seen.fit or seen.exploration.fit

    def _refit(self) -> None:
        sources, seen = self.found.sources, self.seen
        seen.fit = self._aside(
            lambda: fit_from(sources, self.flux, self.bounds, self.units), seen.fit, _ESTIMATE
        )

    def _whole_record(self, model: Model) -> None:
        found, seen = self.found, self.seen
        if found.sources:
            sharpen(model, found, self.bounds.positive)
        elif (
            not seen.located and not attempt(lambda: seen.exploration.explained, False) and impossible(model)
        ):
            found.flaw = _IMPOSSIBLE
        if attempt(lambda: seen.exploration.explained and not seen.exploration.outside, False):
            seen.excess = None  # the last row had too few sources, and the bounds are in no doubt
        while found.flaw is None and seen.excess is None:
            if not found.sources:
                if not seen.exploration.guesses and seen.located:
                    self._explore()
                seen.hurried = locate(model, found, seen.exploration, self.seconds, self.bounds.positive)
            if not found.sources:
                break
            self._aside(self._confront, None, _ESTIMATE)
            if found.sources:
                return

    def _confront(self) -> None:
        """Averages hide a single bad reading, which a bound on the noise does not excuse."""
        self._settle_estimate()
        fit = self.seen.fit
        if fit is not None and self.bounds.sigma is None and fit.floor > self.bounds.noise:
            confront(self.series, self.found, fit)

    def _census(self, model: Model) -> None:
        found, bounds, before = self.found, self.bounds, (self.found.least, self.found.sources)
        for state in census(model, bounds.min_strength, bounds.min_separation, found.least or 0):
            found.count(state, bounds)
        if found.flaw is None and (found.least, found.sources) != before and found.census is not None:
            locate(model, found, self.seen.exploration, self.seconds, True)
            found.count(found.census, bounds)

    def _settle_estimate(self) -> None:
        """The estimate goes with the enclosures. Without any, it has enough sources if that helps."""
        found, seen = self.found, self.seen
        wider = seen.exploration.fit
        if found.sources:
            if seen.fit is None or not _agree(seen.fit.positions, found.sources):
                self._refit()
        elif wider is not None and len(wider.positions) >= (least := found.least or 0):
            # Sources that miss no reading by more than the noise leave no cause to doubt an assumption.
            faultless = wider.largest <= self.bounds.noise and not seen.exploration.outside
            if not seen.located or faultless or (seen.exploration.explained and least > seen.located + 1):
                seen.fit = wider

    def _cross_check(self) -> None:
        attempt(self._settle_estimate, None)
        self.result = replace(self.result, fit=self.seen.fit)
        self.result = self._aside(self._blamed, self.result)
        if self.found.flaw is None and self.flux.even:
            self.result = replace(self.result, contour=self._aside(self._contour, None))

    def _blamed(self) -> Recovery:
        fit, unlocated = self.seen.fit, 0 if self.found.sources else self.found.least or 0
        if fit is None or (blame := culprit(self.flux, self.bounds, self.units, fit, unlocated)) is None:
            return self.result
        sensor, other = blame
        if len(other.positions) < (self.found.exactly or 0):  # then it alone sees a source
            return self.result
        return replace(self.result, suspect=self.flux.names[sensor], fit=other)

    def _contour(self) -> ContourEstimate | None:
        full = ~np.isnan(self.flux.readings).any(axis=1)
        record = Flux(self.units.times(self.flux)[full], self.units.readings(self.flux)[full])
        return contour_estimate(record, max(self.found.least or 0, 3) + 2)


def _agree(positions: tuple[complex, ...], sources: Sources) -> bool:
    """Whether an estimate has one source near each enclosure."""
    near = (min(abs(p - complex(s.x, s.y)) for p in positions) <= 2 * s.radius for s in sources)
    return len(positions) == len(sources) and all(near)
