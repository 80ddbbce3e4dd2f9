"""Two routes of proof. They enclose the moments of the sources in different ways, and then go on alike."""

from collections.abc import Callable, Generator, Iterator, Sequence
from typing import NamedTuple

from flint import arb

from verifier.arithmetic.arrays import Balls
from verifier.inversion.claims import AtLeast, Claim, Contradiction, Enclosures, Isolated, Sources
from verifier.inversion.contradictions import excess, slow_decay
from verifier.inversion.moments.functional import Atom, MomentDiscs
from verifier.inversion.moments.last_row import LastRow, frame, last_full_row
from verifier.inversion.moments.moment_bounds import moments
from verifier.inversion.moments.prony import are_coarse, as_sources, enclose_atoms, objection, tighten
from verifier.inversion.moments.rank import least_count
from verifier.inversion.search.source_boxes import SourceBoxes
from verifier.measurement.reduced_record import ReducedRecord
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record
from verifier.problem.rig import Rig


class RowRemarks(NamedTuple):
    """What the last row showed, for the advice. It is no claim.

    Its rank showed `undoubted` sources, and it `located` so many. `excess` or `objection` says why those
    cannot be all, or else they were enclosed in `sources`. The row was `limited` by more than its noise.
    """

    row: LastRow | None = None
    undoubted: int = 0
    located: int = 0
    limited: bool = False
    excess: str | None = None
    objection: str | None = None
    sources: Sources = ()


def by_last_row(record: Record, rig: Rig, bounds: Bounds) -> Iterator[Claim | RowRemarks]:
    """Claims from the Fourier modes of one late row, which are the moments up to bounded errors.

    Hypotheses: the paper's model with exact constants, an even ring with a row that has no gap, and errors
    that are all bounded. Without these it claims nothing.
    """
    if not rig.ideal or (index := last_full_row(record, bounds)) is None:
        return
    row = LastRow(record, bounds, rig.units, index)
    yield RowRemarks(row)
    if (reason := slow_decay(discs := row.moments(), row.bounds)) is not None:
        yield Contradiction(reason)
        return
    count, atoms = yield from _count_and_enclose(discs, row.moments_given)
    if atoms is None:
        yield RowRemarks(row, count)
        return
    discs = row.moments_given(atoms)
    broken = excess(atoms, bounds, rig.units)
    unfit = None if broken else objection(discs, atoms)
    limited = not all(disc.radius < row.noise for disc in discs.discs[: 2 * count])
    sources = () if broken or unfit else as_sources(atoms, frame(record, rig.units))
    yield RowRemarks(row, count, count, limited, broken, unfit, sources)
    if broken or not (unfit or are_coarse(atoms)):
        yield Isolated(count)
    yield Enclosures(sources) if sources else AtLeast(count + 1)


def by_moments(model: ReducedRecord, at_least: int) -> Generator[Claim, None, SourceBoxes | None]:
    """Claims from moments that are combinations of the whole record. They count any number of sources.

    Hypotheses: those of the reduced record, and `at_least` sources. It takes a good ring of sensors to claim
    much. It returns boxes for the sources, if it finds any, which hold if there are no more than claimed.
    """
    discs = moments(model)
    _, atoms = yield from _count_and_enclose(discs, lambda _: discs, at_least)
    return None if atoms is None else _boxes(atoms)


def _count_and_enclose(
    discs: MomentDiscs, given: Callable[[Sequence[Atom]], MomentDiscs], at_least: int = 0
) -> Generator[Claim, None, tuple[int, list[Atom] | None]]:
    """The least count from the rank, and Prony's enclosures for so many. `given` is as for `tighten`."""
    count = max(at_least, least_count(discs))
    yield AtLeast(count)
    atoms = enclose_atoms(discs, count) if count else None
    return count, None if atoms is None else tighten(atoms, given)


def _boxes(atoms: Sequence[Atom]) -> SourceBoxes:
    """For the moments Σ q_j·p_jⁿ, the nodes are the positions and the weights are the strengths."""
    x = Balls.of([arb(atom.node.centre.real, atom.node.radius) for atom in atoms])
    y = Balls.of([arb(atom.node.centre.imag, atom.node.radius) for atom in atoms])
    strengths = Balls.of([arb(atom.weight.centre.real, atom.weight.radius) for atom in atoms])
    return SourceBoxes.around(x, y, strengths)
