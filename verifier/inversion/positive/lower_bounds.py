"""Proved lower bounds on a combination c·A of the kernel, inside a zone and outside it, by subdivision."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Complexes, Mask
from verifier.arithmetic.boxes import WHOLE, cover, halves, meets_disc
from verifier.arithmetic.rounding import Reals, down
from verifier.base.budget import checkpoint
from verifier.inversion.positive.zones import Zone, any_of
from verifier.measurement.reduced_record import ReducedRecord

_FIRST_HALVINGS = 8
_MOST_BOXES = 6_000
_MOST_LEVELS = 64
_PROBES = 48


class LowerBounds(NamedTuple):
    """c·A ≥ `inside` in the zone and c·A ≥ `outside` elsewhere, wherever a source may be.

    Either may be −∞. `dips` are unproved: points where c·A seems to fall short of what was wanted.
    """

    inside: float
    outside: float
    dips: Complexes


def lower_bounds(
    model: ReducedRecord,
    dual: Reals,
    zone: Zone,
    empty: Sequence[Zone],
    level: float,
    accuracy: Sequence[float],
) -> LowerBounds:
    """Bounds over the unit disc less the `empty` zones, of at most `level` inside and at most 0 outside.

    Every point of that set stays in some box, and every box ends in the minimum of each side that it may
    touch. Floats only say when to stop dividing: once a box is within `accuracy` of the least value seen.
    The nuisance terms are costly to bound, so a box inherits that bound from one of the first boxes.
    """
    wanted, room = np.array([[level], [0.0]]), np.array(accuracy)[:, None]
    proved, seen, dips = wanted, wanted, []
    boxes, ranges = cover(_FIRST_HALVINGS), _ranges(model, dual)
    moves = np.nan_to_num(model.nuisance_bound(dual[None], boxes)[:, 0], nan=np.inf)
    for depth in range(_MOST_LEVELS + 1):
        checkpoint()
        if not (possible := _possible(boxes, empty)).any():
            break
        boxes, moves = boxes[possible], moves[possible]
        lower, means = ranges(boxes)
        bounds = _by_side(down(lower - moves), zone, boxes)
        doubtful = np.flatnonzero((bounds < seen - room).any(axis=0))
        if len(doubtful):
            heights = _by_side((means - moves)[doubtful], zone, boxes[doubtful]) - wanted
            lowest = doubtful[np.argsort(heights.min(axis=0))[:_PROBES]]
            lowest = lowest[_possible(_centres(boxes[lowest]), empty)]
            probes = _centres(boxes[lowest])
            values = _by_side(ranges(probes)[0] - moves[lowest], zone, probes)
            seen = np.minimum(seen, values.min(axis=1, keepdims=True, initial=np.inf))
            dips.append(probes[(values < wanted - room / 2).any(axis=0)])
        divide = (bounds < seen - room).any(axis=0)
        if depth == _MOST_LEVELS or 2 * divide.sum() > _MOST_BOXES:
            divide[:] = False
        proved = np.minimum(proved, bounds[:, ~divide].min(axis=1, keepdims=True, initial=np.inf))
        if not divide.any():
            break
        boxes, moves = halves(boxes[divide]), moves[divide].repeat(2)
    points = np.concatenate([np.empty((0, 4)), *dips])
    return LowerBounds(float(proved[0, 0]), float(proved[1, 0]), points[:, 0] + 1j * points[:, 2])


def is_void(zone: Zone) -> bool:
    """True only if the zone has no point in the unit disc."""
    boxes = WHOLE
    for _ in range(_MOST_LEVELS):
        boxes = boxes[meets_disc(boxes) & ~zone.misses(boxes)]
        if not 0 < len(boxes) <= _MOST_BOXES:
            break
        boxes = halves(boxes)
    return not len(boxes)


def _possible(boxes: Reals, empty: Sequence[Zone]) -> Mask:
    """False only for a box that is proved to hold no source."""
    return meets_disc(boxes) & ~any_of([zone.holds(boxes) for zone in empty], len(boxes))


def _ranges(model: ReducedRecord, dual: Reals) -> Callable[[Reals], tuple[Reals, Reals]]:
    """A function that gives, for each box, a lower bound on c·A and about its mean."""
    combined = model.kernel.combined(dual[None])

    def ranges(boxes: Reals) -> tuple[Reals, Reals]:
        values = combined.ranges(boxes)
        lower = values.lower[:, 0]
        return np.where(np.isnan(lower), -np.inf, lower), values.mid[:, 0]

    return ranges


def _by_side(values: Reals, zone: Zone, boxes: Reals) -> Reals:
    """The values in two rows, for the zone and for the rest, with ∞ for a box that is clear of that side."""
    return np.where([zone.misses(boxes), zone.holds(boxes)], np.inf, values)


def _centres(boxes: Reals) -> Reals:
    """Boxes of no width at about the centres, drawn into the unit disc."""
    middles = (boxes[:, ::2] + boxes[:, 1::2]) / 2
    lengths = np.linalg.norm(middles, axis=1, keepdims=True)
    return np.repeat(middles / np.maximum(1, lengths * (1 + 1e-12)), 2, axis=1)
