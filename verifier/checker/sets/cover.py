"""Cells that cover a set and its contour, each with lower bounds on |Δ_m|, and how to improve them."""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from verifier.checker.arithmetic import Clock, Interval, modulus
from verifier.checker.sets.bounds import (
    WHOLE,
    Arc,
    contour_variable,
    lower_bounds,
    range_variables,
    variable_counts,
)
from verifier.checker.sets.document import Region, middle
from verifier.checker.taylor import Arithmetic, Taylor, TooWide

MAX_BITS, _WIDE = 4000, Fraction(1, 3)
_CONTOUR = "the contour"


class Cure(NamedTuple):
    """Advice on how to improve a cell."""

    split: str | None
    more_bits: bool


class Cell(NamedTuple):
    """Entry m − 1 of `bounds` is proved. That of `cures` only advises."""

    region: Region
    arc: Arc
    bits: int
    bounds: list[Interval]
    cures: list[Cure]


class Cover:
    """It bounds |Δ_m| on the largest contour of the set. Any method may raise OutOfTime."""

    def __init__(self, region: Region, top: int, clock: Clock) -> None:
        self._clock = clock
        self._cells = [Cell(region, WHOLE, 20, [0] * top, [])]
        self._wanted: dict[int, set[int]] = defaultdict(set)
        self.weakest: dict[int, Cell] = {}  # for each order in question, the cell with the least bound

    def exceeds(self, m: int, level: Interval) -> bool:
        """True if |Δ_m| > level ≥ 0 is proved throughout. The cells that fall short are noted."""
        short = [index for index, cell in enumerate(self._cells) if not cell.bounds[m - 1] > level]
        for index in short:
            self._wanted[index].add(m)
        if short:
            self.weakest[m] = min((self._cells[i] for i in short), key=lambda cell: cell.bounds[m - 1])
        return not short

    def forget(self) -> None:
        """Drop the notes."""
        self._wanted, self.weakest = defaultdict(set), {}

    def refine(self) -> bool:
        """Take one step on each noted cell. False if none can be improved."""
        wanted, improved = self._wanted, False
        self.forget()
        for index, orders in wanted.items():
            if cells := [
                self._evaluated(cell, max(orders)) for cell in _successors(self._cells[index], orders)
            ]:
                self._cells[index], improved = cells[0], True
                self._cells += cells[1:]
        return improved

    def _evaluated(self, cell: Cell, top: int) -> Cell:
        ring = Arithmetic(cell.bits, self._clock, *variable_counts(cell.region))
        bounds, cures, widest = list(cell.bounds), list[Cure](), (Fraction(0), _CONTOUR)
        variables = range_variables(ring, cell.region) | {_CONTOUR: contour_variable(ring, cell.arc)}

        def leader(f: Taylor) -> tuple[int, str]:
            return max((ring.influence(f, variable), name) for name, variable in variables.items())

        def wild(pivot: Taylor) -> bool:
            centre = modulus(pivot.coefficient(0))
            return max(4 * leader(pivot)[0], 2 * (pivot.tails[0] - centre)) > centre > 4 * pivot.error

        def cure(f: Taylor, bounded: bool) -> Cure:
            """What would narrow this model most. The discs and the strengths are too many to split."""
            (influence, name), variation = leader(f), sum(size for size, key, _, _ in f.terms if key)
            if 4 * f.error < variation <= 8 * influence:
                return Cure(name, False)
            if (256 if bounded else 16) * f.error < variation or cell.bits >= MAX_BITS:
                return Cure(None, False)
            return Cure(
                widest[1] if widest[0] > _WIDE else None, True
            )  # in a wide cell, bits cost many terms

        try:
            for index, (bound, f) in enumerate(lower_bounds(ring, cell.region, cell.arc, top, wild)):
                bounds[index] = max(bound, bounds[index])
                cures.append(cure(f, bound > 0))
                influence, name = leader(f)
                widest = max(widest, (f.value(influence) if bound > 0 else Fraction(1), name))
        except TooWide as failure:
            cures += [cure(failure.culprit, False)] * (top - len(cures))
        return cell._replace(bounds=bounds, cures=cures)


def _successors(cell: Cell, orders: set[int]) -> list[Cell]:
    """Cells that together cover this one, or none if nothing helps."""
    if max(orders) > len(cell.cures):
        return [cell]
    cure = next((cell.cures[m - 1] for m in sorted(orders) if any(cell.cures[m - 1])), None)
    if cure is None:
        return []
    if cure.more_bits:
        cell = cell._replace(bits=cell.bits + max(4, cell.bits // 8))
    if cure.split is None:
        return [cell]
    if cure.split == _CONTOUR:
        (start, end), pieces = cell.arc, 6 if cell.arc == WHOLE else 2
        step = Fraction(end - start, pieces)
        return [cell._replace(arc=(start + k * step, start + (k + 1) * step)) for k in range(pieces)]
    box, centre = cell.region.box, middle(cell.region.box)[cure.split]
    halves = ((box[cure.split][0], centre), (centre, box[cure.split][1]))
    return [cell._replace(region=cell.region._replace(box=box | {cure.split: half})) for half in halves]
