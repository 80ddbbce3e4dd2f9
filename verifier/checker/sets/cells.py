"""One cell of a cover: its bounds, what would improve them, and the cells that replace it."""

from fractions import Fraction
from itertools import product
from typing import NamedTuple

from verifier.checker.arithmetic import Clock, Interval, modulus
from verifier.checker.sets.bounds import WHOLE, Arc, lower_bounds
from verifier.checker.sets.document import Region, middle
from verifier.checker.sets.variables import Patch, SetRing
from verifier.checker.taylor import Taylor, TooWide

MAX_BITS = 4000
_CONTOUR, _ROOT_2 = "the contour", Fraction(17, 12)  # rounded up


class Cure(NamedTuple):
    """Advice. `split` is the contour, a field, or the variable of a place or a strength."""

    split: str | int | None
    more_bits: bool = False


class Cell(NamedTuple):
    """Entry m − 1 of `bounds` is proved for the members within the patches. That of `cures` only advises."""

    region: Region
    arc: Arc
    patches: dict[int, Patch]
    bits: int
    bounds: list[Interval]
    cures: list[Cure]


def evaluated(cell: Cell, top: int, clock: Clock) -> Cell:
    ring = SetRing(cell.region, cell.bits, clock)
    ring.patches = cell.patches
    bounds, cures, width = list(cell.bounds), list[Cure](), Fraction(0)
    widest: str | int = _CONTOUR
    variables = ring.fields | {_CONTOUR: ring.circle() if cell.arc == WHOLE else ring.arc}

    def leader(f: Taylor) -> tuple[int, str | int]:
        """The most influential variable. Places and strengths are many, so one must outweigh all the rest."""
        influence, key = max((ring.influence(f, key), key) for key in ring.places + ring.strengths)
        if 3 * influence > 2 * _variation(f):
            return influence, key
        return max((ring.influence(f, variable), name) for name, variable in variables.items())

    def wild(pivot: Taylor) -> bool:
        centre = modulus(pivot.coefficient(0))
        return max(4 * leader(pivot)[0], 2 * (pivot.tails[0] - centre)) > centre > 4 * pivot.error

    def cure(f: Taylor, bounded: bool) -> Cure:
        """What would narrow this model most. In a wide cell, bits cost many terms, so it is split too."""
        (influence, name), variation = leader(f), _variation(f)
        if 4 * f.error < variation <= 8 * influence:
            return Cure(name)
        if (256 if bounded else 16) * f.error >= variation:
            return Cure(widest if 3 * width > 1 else None, True) if cell.bits < MAX_BITS else Cure(None)
        influence, key = max((ring.influence(f, key), key) for key in ring.places + ring.strengths)
        return Cure(key if 4 * influence > variation else None)

    try:
        for index, (bound, f) in enumerate(lower_bounds(ring, cell.region, cell.arc, top, wild)):
            bounds[index] = max(bound, bounds[index])
            cures.append(cure(f, bound > 0))
            influence, name = leader(f)
            size = f.value(influence) if bound > 0 else Fraction(influence, f.size + 1)
            size /= 3 if isinstance(name, int) else 1  # these split into more cells
            if size > width and 3 * influence >= _variation(f):
                width, widest = size, name
    except TooWide as failure:
        cures += [cure(failure.culprit, False)] * (top - len(cures))
    return cell._replace(bounds=bounds, cures=cures)


def _variation(f: Taylor) -> int:
    return sum(size for size, key, _, _ in f.terms if key)


def successors(cell: Cell, orders: set[int]) -> list[Cell]:
    """Cells that together cover this one, or none if nothing helps."""
    if max(orders) > len(cell.cures):
        return [cell]
    split, more_bits = next(filter(any, (cell.cures[m - 1] for m in sorted(orders))), Cure(None))
    if more_bits:
        cell = cell._replace(bits=cell.bits + max(4, cell.bits // 8))
    if split is None:
        return [cell] if more_bits else []
    if isinstance(split, int):
        patches = _patches(cell.patches.get(split), is_disc=split.bit_length() <= 8 * len(cell.region.keys))
        return [cell._replace(patches=cell.patches | {split: patch}) for patch in patches]
    if split == _CONTOUR:
        (start, end), pieces = cell.arc, 6 if cell.arc == WHOLE else 2
        step = Fraction(end - start, pieces)
        return [cell._replace(arc=(start + k * step, start + (k + 1) * step)) for k in range(pieces)]
    box, centre = cell.region.box, middle(cell.region.box)[split]
    halves = ((box[split][0], centre), (centre, box[split][1]))
    return [cell._replace(region=cell.region._replace(box=box | {split: half})) for half in halves]


def _patches(patch: Patch | None, is_disc: bool) -> list[Patch]:
    """The halves of an interval. A patch of the unit disc holds a square, and these hold its parts."""
    stretch = _ROOT_2 if is_disc else 1
    x, y, radius = patch or (Fraction(0), Fraction(0), Fraction(stretch))
    pieces = 3 if is_disc and patch is None else 2
    half = radius / stretch / pieces
    steps = [k * half for k in range(1 - pieces, pieces, 2)]
    centres = [(x + dx, y + dy) for dx, dy in product(steps, steps if is_disc else [Fraction(0)])]
    return [
        Patch(u, v, half * stretch)
        for u, v in centres
        if (max(abs(u), half) - half) ** 2 + (max(abs(v), half) - half) ** 2 <= 1
    ]
