"""Branch and bound over the cells of one set, with Ostrowski's lower bound on the minors."""

import math
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from itertools import product
from operator import mul

from verifier.checker.arithmetic import Clock, Interval, OutOfTime, enclose
from verifier.checker.facts import Facts
from verifier.checker.intervals import intervals
from verifier.checker.sets.arcs import Arc, bessel_bound
from verifier.checker.sets.document import middle
from verifier.checker.sets.goals import Candidate, Goal
from verifier.checker.sets.members import Member
from verifier.checker.sets.neighbourhoods.cells import Cell, SourceBounds
from verifier.checker.sets.neighbourhoods.matrix import CONTOUR, NODE, STRENGTH, matrix, unfolded
from verifier.checker.sets.neighbourhoods.search import descend
from verifier.checker.sets.neighbourhoods.taylor import DOUBLE, MAX_TERMS, Arithmetic, Array, Number, plus

_MAX_DEGREE, _MAX_BITS, _MAX_ORDER = 4, 4000, 48
# No cell is cut for a smaller share of its deviation. A search for a failure starts after so many cells.
_LEAST_SHARE, _FIRST_SEARCH = 1 / 256, 24


def prove_neighbourhood(goals: list[Goal], clock: Clock, limit: float = math.inf) -> Iterator[Candidate]:
    """Prove or drop each goal, on at most `limit` cells. All have one region and one radius."""
    region, radius = goals[0].region, goals[0].radius
    # The set is connected, so with no zero on the contour every member has the count of the middle one.
    facts = Facts(region.places(middle(region.box)), [radius], clock)
    for goal in sorted(goals, key=lambda goal: -goal.m):
        if goal.m > _MAX_ORDER:
            goal.dropped = True
            continue
        while (count := facts.count(radius, goal.m)) is None and facts.refine(_MAX_BITS):
            pass
        goal.dropped |= count != goal.winding
    factors = ((1 - region.strength_within, 1 + region.strength_within),) * len(region.keys)
    whole = Cell(region, factors, Arc(), 2, DOUBLE)
    stack, tried, search = [(whole if _fits(whole) else whole._replace(degree=1), goals)], 0, _FIRST_SEARCH
    while stack:
        cell, left = stack.pop()
        for goal in left if tried >= limit else []:
            goal.dropped = True
        if not (left := [goal for goal in left if not goal.dropped]):
            continue
        deviation, tried = _deviation(cell, cell.sources(), radius, left, clock), tried + 1
        if not (left := [goal for goal in left if not (deviation and deviation.clears(goal))]):
            continue
        weakest = min(left, key=lambda goal: goal.m)
        successors = _successors(cell, deviation, weakest, clock)
        if not successors or tried >= search:
            search = 4 * tried
            weakest.dropped |= not successors
            yield from _search(cell, weakest, clock)
        stack += [(successor, left) for successor in successors or [cell]]
    for goal in goals:
        goal.proved = not goal.dropped


class Deviation:
    """A bound E on each entry of G − I over a cell, and the lower bounds on |Δ_m| that follow.

    If the leading minors of I − E are positive, they bound those of G from below (Ostrowski). Each update of
    the elimination is rounded up, which only makes the later pivots smaller.
    """

    def __init__(self, cell: Cell, sources: list[SourceBounds], radius: Fraction, top: int, clock: Clock):
        model, scales = matrix(sources, radius, cell.arc, top, cell.degree, cell.bits, clock)
        self._top, up = top, 1 + Arithmetic(0, cell.bits, clock).margin
        identity = [-int(a == b) for a in range(top) for b in range(a, top)]
        self._terms = {key: list(map(abs, row)) for key, row in model.terms.items() if key}
        self._remainder = plus(model.remainder, list(map(abs, plus(model.terms[()], identity))))
        rows = unfolded([up * bound for bound in reduce(plus, self._terms.values(), self._remainder)], top)
        self._rows, self.least, iv = rows, list[Interval](), intervals(64)
        step, minor = 1 / (2 * iv.pi * bessel_bound(float(radius), cell.arc)), iv.one
        for a, scale in enumerate(scales):
            (first, *head), rows = rows[0], rows[1:]
            if not (first < 1 and 0 < (size := up * abs(scale)) < math.inf):
                break
            minor *= step * (1 - iv.mpf(first)) / iv.mpf(size) ** 2
            minor *= enclose(iv, radius) if a >= len(sources) else 1
            minor *= enclose(iv, sources[0].square[0]) ** a if len(sources) == 1 else 1
            self.least.append(minor.a)
            ratios = [entry / (1 - first) for entry in head]
            rows = [[up * (e + row[0] * r) for e, r in zip(row[1:], ratios, strict=True)] for row in rows]

    def clears(self, goal: Goal) -> bool:
        return goal.m <= len(self.least) and bool(self.least[goal.m - 1] > (goal.level or 0))

    def shares(self, m: int) -> tuple[dict[int, Number], Number]:
        """About what each variable and the remainder add to the spectral radius of E, up to order m."""
        vector: Array = [1] * m
        for _ in range(8):
            vector = [sum(map(mul, row, vector)) + 1e-9 for row in self._rows[:m]]
            length = sum(map(mul, vector, vector)) ** 0.5
            vector = [entry / length for entry in vector]
        vector += [0] * (self._top - m)
        weights = [x * y * (2 if b else 1) for a, x in enumerate(vector) for b, y in enumerate(vector[a:])]
        shares = defaultdict[int, Number](float)
        for key, row in self._terms.items():
            share = sum(map(mul, row, weights))
            for variable in key:
                shares[variable] += share
        return shares, sum(map(mul, self._remainder, weights))


def _deviation(
    cell: Cell, sources: list[SourceBounds], radius: Fraction, goals: list[Goal], clock: Clock
) -> Deviation | None:
    with suppress(OverflowError):
        return Deviation(cell, sources, radius, max(goal.m for goal in goals), clock)
    return None


def _fits(cell: Cell) -> bool:
    return math.comb(3 * len(cell.factors) + 1 + cell.degree, cell.degree) <= MAX_TERMS


def _successors(cell: Cell, deviation: Deviation | None, goal: Goal, clock: Clock) -> list[Cell]:
    """Cells that cover this one and promise to do better, or none. Any choice is sound."""
    shares, remainder = deviation.shares(goal.m) if deviation else ({}, math.inf)
    gains = _gains(cell, defaultdict(float, shares))
    variable = max(gains, key=gains.__getitem__)
    if cell.arc.depth and not remainder <= gains[variable] and _rounding_matters(cell, goal, clock):
        return [cell._replace(bits=2 * cell.bits)] if 2 * cell.bits <= _MAX_BITS else []
    higher = cell._replace(degree=cell.degree + 1)
    worth_more = remainder > max(gains[variable], _LEAST_SHARE) and gains[variable] < 1 / 4
    if worth_more and higher.degree <= _MAX_DEGREE and _fits(higher):
        return [higher]
    if gains[variable] > _LEAST_SHARE:
        return cell.pieces(variable)
    return [] if cell.arc.depth else cell.pieces(None)


def _gains(cell: Cell, shares: dict[int, Number]) -> dict[str | int | None, Number]:
    """For the arc, each strength and each field, the share of the deviation that is due to its width."""
    sources, gains = cell.sources(), dict[str | int | None, Number]({None: shares[CONTOUR]})
    if len(sources) == 1:  # its node is no variable, but the bound falls as the least ρ does
        shares[NODE] += float(1 - sources[0].square[0] / (sources[0].square[1] or 1))
    narrower: dict[str | int, Cell] = {
        j: cell._replace(factors=(*cell.factors[:j], (low, low), *cell.factors[j + 1 :]))
        for j, (low, high) in enumerate(cell.factors)
        if low < high
    }
    for name in cell.region.free:
        box = cell.region.box | {name: (middle(cell.region.box)[name],) * 2}
        narrower[name] = cell._replace(region=cell.region._replace(box=box))
    for variable, other in narrower.items():
        gains[variable] = sum(
            shares[3 * j + kind] * float(1 - less / more)
            for j, pair in enumerate(zip(sources, other.sources(), strict=True))
            for kind, more, less in zip(range(STRENGTH + 1), *map(_widths, pair), strict=True)
            if more
        )
    return gains


def _widths(source: SourceBounds) -> tuple[Fraction, ...]:
    return source.reach, source.square[1] - source.square[0], source.strength[1] - source.strength[0]


def _rounding_matters(cell: Cell, goal: Goal, clock: Clock) -> bool:
    """Whether much of the remainder stays when the cell shrinks to its centre."""
    points = [
        SourceBounds(place, Fraction(0), (place.rho_squared,) * 2, (place.q,) * 2)
        for place, *_ in cell.sources()
    ]
    arc = Arc(cell.arc.depth + cell.bits, 2 * cell.arc.number + 1 << cell.bits - 1)
    deviation = _deviation(cell._replace(arc=arc, degree=1), points, goal.radius, [goal], clock)
    return not (deviation and deviation.shares(goal.m)[1] < _LEAST_SHARE)


def _search(cell: Cell, goal: Goal, clock: Clock) -> Iterator[Candidate]:
    """The members next to a zero, or for a goal that claims a failure, those at the corners of the ranges."""
    region = goal.region
    if goal.winding > max(goal.m - len(region.keys), 0):
        for ends in product(*map(set, region.box.values())):
            values = dict(zip(region.box, ends, strict=True))
            yield Candidate(goal, Member(region.places(values), values))
        return
    try:
        member = descend(cell.region, goal.m, goal.radius, clock)
    except OutOfTime:
        raise
    except Exception:  # a failed proposal costs no proof
        return
    yield Candidate(goal, member)
