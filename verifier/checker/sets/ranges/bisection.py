"""Branch and bound over a box of two fields. One model serves all the goals, however many parts they have."""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, cycle
from typing import NamedTuple

from verifier.checker.arithmetic import Clock
from verifier.checker.sets.goals import Candidate, Goal
from verifier.checker.sets.members import Member
from verifier.checker.sets.ranges.interpolation import Interpolation
from verifier.checker.sets.ranges.polynomial import Polynomial, Rectangle, Span, size
from verifier.checker.sets.ranges.winding import ROUNDING, winding

_MAX_POINTS, _MANY_POINTS, _MAX_MODELS = 2000, 72, 200
# The bits that an interpolated model has below its smaller values, and those that each box keeps of them.
_ACCURACY, _KEPT = 24, 14
_UNUSED: Span = (Fraction(0), Fraction(0))


class Piece(NamedTuple):
    """The part of a goal's region that is still to be proved in one box."""

    goal: Goal
    box: Rectangle


def prove_ranges(goals: list[Goal], clock: Clock) -> Iterator[Candidate]:
    """Prove or drop each goal. Their regions must differ only in their boxes, and have no neighbourhood."""
    tiles = [_pieces(goals)]
    while tiles:
        if not (pieces := _live(tiles.pop())):
            continue
        plan, box = _plan(pieces, _ACCURACY, clock), _hull(pieces)
        axis = int(plan.counts[1] > plan.counts[0])
        if plan.counts[axis] > _MANY_POINTS:
            halves = _cut(pieces, axis, sum(box[axis]) / Fraction(2))
            fewer = _plan(halves[0], _ACCURACY, clock).counts[axis] < 0.7 * plan.counts[axis]
            if fewer or plan.counts[axis] > _MAX_POINTS:
                tiles += halves
                continue
        models, groups = plan.models(), defaultdict[tuple[int, Fraction], list[Piece]](list)
        for piece in pieces:
            groups[piece.goal.m, piece.goal.radius].append(piece)
        for (m, radius), group in sorted(groups.items()):
            yield from _bisect(group, models[m].on_box(_hull(group), clock).on_disk(radius), clock)
    for goal in goals:
        goal.proved = not goal.dropped


def samples_needed(goals: list[Goal], clock: Clock) -> int:
    """About how many determinants `prove_ranges` would evaluate."""
    return math.prod(_plan(_pieces(goals), _ACCURACY, clock).counts)


def _pieces(goals: list[Goal]) -> list[Piece]:
    spans = ([*map(goal.region.box.__getitem__, goal.region.settings), _UNUSED, _UNUSED] for goal in goals)
    return [Piece(goal, (first, second)) for goal, (first, second, *_) in zip(goals, spans, strict=True)]


def _bisect(pieces: list[Piece], model: Polynomial, clock: Clock) -> Iterator[Candidate]:
    """Every piece is proved, or its goal is dropped. All have one order and one radius."""
    # Each box comes with its parent's model, the interpolated one behind that, and how many there have been.
    stack = [(pieces, model, model, 0)]
    places = cycle([(Fraction(a, 2), Fraction(b, 2)) for a, b in ((1, 1), (0, 0), (2, 0), (0, 2), (2, 2))])
    while stack:
        pieces, parent, source, rebuilt = stack.pop()
        if not (pieces := _live(pieces)):
            continue
        model = parent.on_box(box := _hull(pieces), clock).trimmed(_KEPT)
        counts = {level: winding(model, level, clock) for level in {piece.goal.level for piece in pieces}}
        yield from _drop([p for p in pieces if counts[p.goal.level] not in (None, p.goal.winding)])
        if not (pieces := [piece for piece in pieces if counts[piece.goal.level] is None]):
            continue
        variations, filling = model.variations(), [piece for piece in pieces if piece.box == box]
        if sum(variations) + model.error < size(chain(*model.terms)) * Fraction(4 * ROUNDING):
            yield from _drop(pieces)
        elif (coarse := 8 * model.error > sum(variations)) and parent is not source:
            stack.append((pieces, source, source, rebuilt))
        elif coarse:
            yield from map(_simplest, filling if rebuilt else [])
            accuracy = _ACCURACY + 8 * rebuilt
            if rebuilt == _MAX_MODELS or max((plan := _plan(pieces, accuracy, clock)).counts) > _MAX_POINTS:
                yield from _drop(pieces)
            elif pieces := _live(pieces):
                source = plan.models()[pieces[0].goal.m].on_disk(model.radius)
                stack.append((pieces, source, source, rebuilt + 1))
        else:
            yield from _try_member(filling, model, next(places), clock)
            stack += [
                (half, model, source, rebuilt) for half in _cut(pieces, *_best_cut(pieces, box, variations))
            ]


def _try_member(pieces: list[Piece], model: Polynomial, place: Span, clock: Clock) -> Iterator[Candidate]:
    """Test the member that lies at these shares of the model's box, which each of the pieces fills."""
    x, y = (low + share * (high - low) for share, (low, high) in zip(place, model.box, strict=True))
    single = model.on_box(((x, x), (y, y)), clock) if pieces else model
    for piece in pieces:
        count = winding(single, piece.goal.level, clock)
        piece.goal.dropped |= count not in (None, piece.goal.winding)
        if piece.goal.dropped or (count is None and piece.goal.level is not None):
            yield _candidate(piece.goal, [x, y])


def _plan(pieces: list[Piece], accuracy: int, clock: Clock) -> Interpolation:
    radius, top = max(piece.goal.radius for piece in pieces), max(piece.goal.m for piece in pieces)
    return Interpolation(pieces[0].goal.region, _hull(pieces), radius, top, accuracy, clock)


def _live(pieces: list[Piece]) -> list[Piece]:
    return [piece for piece in pieces if not piece.goal.dropped]


def _hull(pieces: list[Piece]) -> Rectangle:
    first, second = (
        (min(piece.box[axis][0] for piece in pieces), max(piece.box[axis][1] for piece in pieces))
        for axis in (0, 1)
    )
    return first, second


def _best_cut(pieces: list[Piece], box: Rectangle, variations: tuple[int, int]) -> tuple[int, Fraction]:
    """The piece's edge that is nearest to the middle, or else the middle, of the field that weighs more."""
    axes = sorted((axis for axis in (0, 1) if box[axis][0] < box[axis][1]), key=lambda a: -variations[a])
    for axis in axes:
        low, high = box[axis]
        if edges := [end for piece in pieces for end in piece.box[axis] if end != low and end != high]:
            middle = (low + high) / 2
            return axis, min(edges, key=lambda edge: abs(edge - middle))
    return axes[0], sum(box[axes[0]]) / Fraction(2)


def _cut(pieces: list[Piece], axis: int, cut: Fraction) -> list[list[Piece]]:
    """Two lists that together cover the pieces."""
    below, above = [], []
    for piece in pieces:
        low, high = piece.box[axis]
        if high <= cut:
            below.append(piece)
        elif low >= cut:
            above.append(piece)
        else:
            for side, span in ((below, (low, cut)), (above, (cut, high))):
                side.append(Piece(piece.goal, (piece.box[0], span) if axis else (span, piece.box[1])))
    return [below, above]


def _drop(pieces: list[Piece]) -> Iterator[Candidate]:
    for piece in pieces:
        piece.goal.dropped = True
        yield _candidate(piece.goal, [(low + high) / 2 for low, high in piece.box])


def _simplest(piece: Piece) -> Candidate:
    """A member with small denominators, where a symmetry may make a determinant vanish identically."""
    return _candidate(
        piece.goal,
        [((a + b) / 2).limit_denominator(1 + int(1 / (b - a)) // 1024) if a < b else a for a, b in piece.box],
    )


def _candidate(goal: Goal, values: list[Fraction]) -> Candidate:
    clipped = {
        name: min(max(value, goal.region.box[name][0]), goal.region.box[name][1])
        for name, value in zip(goal.region.settings, values, strict=False)
    }
    return Candidate(goal, Member(goal.region.places(clipped), clipped | {"radius": goal.radius}))
