"""Routes of proof that test boxes for the sources against dual vectors. They take any layout and any rig."""

from collections.abc import Generator, Iterator

import numpy as np

from verifier.arithmetic.arrays import Indices
from verifier.arithmetic.rounding import Reals
from verifier.inversion.claims import AtLeast, Claim, Enclosures, Sources
from verifier.inversion.enclosures import are_disjoint
from verifier.inversion.search.branch_and_bound import Search
from verifier.inversion.search.cells import Cells
from verifier.inversion.search.final_discs import FinalDiscs
from verifier.inversion.search.refinement import Refined, excludes, refine
from verifier.inversion.search.source_boxes import SourceBoxes
from verifier.measurement.reduced_record import ReducedRecord
from verifier.measurement.reduction import Reduction

# The record is reduced again when a shared constant has been narrowed to this share, up to so many times.
_NARROWER, _MOST_REDUCTIONS = 0.4, 8
_MOST_PASSES = 4
# Under Gaussian noise, the events at the true sources take over from the search at this radius.
_SMALL = 0.28
# Once they have shrunk the largest radius to this share, the search is unlikely to catch up.
_OVERTAKEN = 0.75


def by_signal(model: ReducedRecord) -> Iterator[Claim]:
    """There is a source if the errors alone cannot give the record."""
    yield AtLeast(int(model.measured(model.data[None])[0][0] > 0))


class Refinement:
    """What follows if there are at most `count` sources. Fewer count as so many, with some of the strength 0.

    `known` is what is proved under that hypothesis, and `refuted` says that the hypothesis is false.
    """

    def __init__(self, reduction: Reduction, model: ReducedRecord, count: int) -> None:
        self.reduction, self.model, self.count = reduction, model, count
        self.known: Refined | None = None
        self.refuted = False
        self._final: FinalDiscs | None = None

    @property
    def sources(self) -> Sources:
        return () if self.known is None else self.known.boxed.enclosures(self.model)

    @property
    def settled(self) -> bool:
        """Whether a search could add nothing."""
        if self.known is None or not self.sources:
            return self.refuted
        if self.known.boxed.sharp or self._final is None:
            return self.known.boxed.sharp
        return self._final.converged or self.known.boxed.radii.max() < _OVERTAKEN * self._final.first_radius

    @property
    def narrowable(self) -> bool:
        """Whether the boxes are small enough for `narrow` to gain more than a longer search would."""
        small = self.known is not None and self.known.boxed.radii.max() < _SMALL
        return bool(small and self.model.errors.quantile)

    def contract(self, boxed: SourceBoxes) -> Iterator[Claim]:
        """Claims from boxes that are proved to hold the sources, one each, under the hypothesis."""
        before, self.known = self.known, Refined(boxed, (self.known or self.model).constants)
        self._final = None
        for _ in range(_MOST_REDUCTIONS):
            yield self._taken(refine(self.model, self.known))
            if self.known is None:
                return
            old, new = self.model.constants, self.known.constants
            if all(new.interval(name).width > _NARROWER * old.interval(name).width for name in old.uncertain):
                break
            self.model = self.reduction.record(new, *self.known.boxed.likely)
        if before is not None and before.boxed.radii.sum() < self.known.boxed.radii.sum():
            self.known = self.known._replace(boxed=before.boxed)

    def narrow(self) -> Iterator[Claim]:
        """Claims from the cells of the constants. Once there are enclosures, the hypothesis means exactly
        `count` sources, and so the events at the true sources apply.
        """
        cells = self.reduction.constants.cells
        for _ in range(_MOST_PASSES):
            if (known := self.known) is None or not self.sources:
                return
            self._final = FinalDiscs(self.reduction, self.model, known)
            yield self._taken(self._final.union())
            if self.known is None or cells(self.known.constants)[1] == cells(known.constants)[1]:
                return

    def finish(self) -> Iterator[Claim]:
        """The final enclosures. They are widened to what the stated errors imply, whatever the misfit."""
        if self._final is None:
            yield from self.narrow()
        if (final := self._final) is None or self.refuted:
            return
        final.branch()
        yield self._taken(final.union())
        if self.known is not None:
            yield Enclosures(self.known.boxed.enclosures(self.model, final.usual) or self.sources)

    def _taken(self, known: Refined | None) -> Claim:
        self.known, self.refuted = known, known is None
        return AtLeast(self.count + 1) if known is None else Enclosures(self.sources, provisional=True)


def by_search(refinement: Refinement, search: Search, patient: bool = False) -> Generator[Claim, None, None]:
    """Claims from a branch and bound over all places of the sources, and the refinement of what it leaves.

    Unless it is `patient`, the search soon ends once there are enclosures.
    """
    for hull in search.hulls():
        if hull is None:
            refinement.known, refinement.refuted = None, True
            yield AtLeast(refinement.count + 1)
        else:
            yield from refinement.contract(hull)
        if not patient and refinement.narrowable:
            yield from refinement.narrow()
        if refinement.settled:
            return
        if refinement.sources and not patient:
            search.hurry()


def by_regions(reduction: Reduction, model: ReducedRecord, regions: Sources, work: float) -> Iterator[Claim]:
    """Narrow enclosures of the sources. The search starts from the `regions`.

    Hypothesis: there are at least as many sources as regions. If there are no more, one is in each, with a
    strength in its `q`.
    """
    if not are_disjoint(regions):
        return
    boxed, refinement = SourceBoxes.holding(model, regions), Refinement(reduction, model, len(regions))
    yield Enclosures(regions, provisional=True)
    yield from refinement.contract(boxed)
    if refinement.known is not None and not refinement.settled:
        boxed = refinement.known.boxed
        search = Search(Cells(refinement.model, boxed.boxes), len(regions), work, True, boxed.strengths)
        yield from by_search(refinement, search)
    yield from refinement.finish()


def by_single_readings(
    reduction: Reduction, sources: Sources, rows: Indices, columns: Indices, dual: Reals
) -> Iterator[Claim]:
    """Averages hide one bad reading, which a bound on the noise does not excuse. So test a few readings.

    Hypotheses: no Gaussian errors, and `sources` are proved enclosures. Any readings and `dual` may be given.
    """
    model = reduction.single_readings(rows, columns, dual)
    if excludes(model, SourceBoxes.holding(model, sources), np.array([[1.0], [-1.0]])):
        yield AtLeast(len(sources) + 1)
