"""Routes of proof that test boxes for the sources against dual vectors. They take any layout and any rig."""

from collections.abc import Generator, Iterator

import numpy as np

from verifier.arithmetic.arrays import Indices, Reals
from verifier.inversion.claims import AtLeast, Claim, Enclosures, Sources
from verifier.inversion.search.branch_and_bound import search
from verifier.inversion.search.cells import Cells
from verifier.inversion.search.refinement import excludes, refine
from verifier.inversion.search.source_boxes import SourceBoxes
from verifier.measurement.reduced_record import ReducedRecord
from verifier.measurement.reduction import Reduction


def by_signal(model: ReducedRecord) -> Iterator[Claim]:
    """There is a source if the errors alone cannot give the record."""
    yield AtLeast(int(model.measured(model.data[None])[0][0] > 0))


def by_refinement(model: ReducedRecord, start: SourceBoxes) -> Generator[Claim, None, bool]:
    boxed = refine(model, start)
    yield AtLeast(len(start.boxes) + 1) if boxed is None else Enclosures(boxed.enclosures(model))
    return boxed is None or (boxed.sharp and bool(boxed.enclosures(model)))


def by_search(
    cells: Cells, count: int, work: float, positive: bool, patient: bool
) -> Generator[Claim, None, bool]:
    stops: list[int] = []
    for boxed in search(cells, count, work, positive, patient, lambda: stops.append(0)):
        yield AtLeast(count + 1) if boxed is None else Enclosures(boxed.enclosures(cells.model))
    return bool(stops)


def by_single_readings(
    reduction: Reduction, sources: Sources, rows: Indices, columns: Indices, dual: Reals
) -> Iterator[Claim]:
    """Averages hide one bad reading, which a bound on the noise does not excuse. So test a few readings.

    Hypotheses: no Gaussian errors, and `sources` are proved enclosures. Any readings and `dual` may be given.
    """
    model = reduction.single_readings(rows, columns, dual)
    if excludes(model, SourceBoxes.holding(model, sources), np.array([[1.0], [-1.0]])):
        yield AtLeast(len(sources) + 1)
