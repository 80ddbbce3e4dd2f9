"""Cells that cover a set and its contour, each with lower bounds on |Δ_m|."""

from collections import defaultdict

from verifier.checker.arithmetic import Clock, Interval
from verifier.checker.sets.bounds import WHOLE
from verifier.checker.sets.cells import Cell, evaluated, successors
from verifier.checker.sets.document import Region


class Cover:
    """It bounds |Δ_m| on the largest contour of the set. Any method may raise OutOfTime."""

    def __init__(self, region: Region, top: int, clock: Clock) -> None:
        self._clock = clock
        self._cells = [Cell(region, WHOLE, {}, 20, [0] * top, [])]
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
            cells = [
                evaluated(cell, max(orders), self._clock) for cell in successors(self._cells[index], orders)
            ]
            if cells:
                self._cells[index], improved = cells[0], True
                self._cells += cells[1:]
        return improved
