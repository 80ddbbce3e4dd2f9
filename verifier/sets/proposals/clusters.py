"""Where to look for a failure that the map has not resolved. It only proposes."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from verifier.base.budget import checkpoint
from verifier.sets.boxes import Box
from verifier.sets.prover import FailingPiece
from verifier.sets.region import Region, Values


def unexplained_clusters(
    left: list[Box], failing: Sequence[FailingPiece], whole: Region
) -> Iterator[tuple[int, list[Box]]]:
    """Each order m, with each connected group of boxes open at m that touches no piece failing at m.

    The most promising box comes last. The caller may take the boxes of a group from `left` before the next.
    """
    for m in sorted({m for box in left for m in box.advice}):
        boxes = [box for box in left if m in box.advice]
        sides = _sides([box.region for box in boxes], whole)
        explained = _sides([piece.region for piece in failing if m in (0, piece.m)], whole)
        unseen = np.ones(len(boxes), dtype=bool)
        while unseen.any():
            checkpoint()
            group = [int(unseen.argmax())]
            unseen[group] = False
            for index in group:  # the group grows while this runs
                group += (near := np.flatnonzero(unseen & _touching(sides, sides[:, :, index]))).tolist()
                unseen[near] = False
            if not any(_touching(explained, sides[:, :, index]).any() for index in group):
                yield (
                    m,
                    sorted((boxes[i] for i in group), key=lambda box: (-len(box.advice), -box.clearance(m))),
                )


def _sides(regions: Sequence[Region], whole: Region) -> NDArray[np.float64]:
    """The ends as shares of the whole ranges, as [field, lower or upper, region]."""
    shares = [
        [
            [float((getattr(region.ranges[name], end) - span.lower) / span.width) for region in regions]
            for end in ("lower", "upper")
        ]
        for name, span in whole.ranges.items()
        if span.width
    ]
    return np.array(shares).reshape(len(shares), 2, len(regions))


def _touching(sides: NDArray[np.float64], one: NDArray[np.float64]) -> NDArray[np.bool_]:
    return np.asarray(((sides[:, 0] <= one[:, 1:]) & (one[:, :1] <= sides[:, 1])).all(axis=0))


def simple_values(boxes: Sequence[Box]) -> Values:
    """For each field, a fraction with a small denominator among these boxes, where a symmetry may lie."""
    spans = {name: [box.region.ranges[name] for box in boxes] for name in boxes[0].region.ranges}
    return {
        name: _simplest(min(s.lower for s in row), max(s.upper for s in row)) for name, row in spans.items()
    }


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    middle = (low + high) / 2
    candidates = (middle.limit_denominator(2**bits) for bits in range(middle.denominator.bit_length() + 1))
    return next(value for value in candidates if low <= value <= high)
