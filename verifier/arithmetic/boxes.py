"""Rectangles that cover the closed unit disc. A row (x0, x1, y0, y1) stands for its points in the disc."""

import numpy as np

from verifier.arithmetic.arrays import Complexes, Mask
from verifier.arithmetic.rounding import FEW_ROUNDINGS, Reals, inflate, norm, up

WHOLE = np.array([[-1.0, 1.0, -1.0, 1.0]])
_LOWER_ENDS = np.array([True, False, True, False])


def _nearest(boxes: Reals) -> Reals:
    """The least |x| and |y| of each box, exactly."""
    return np.maximum(0, np.maximum(boxes[:, ::2], -boxes[:, 1::2]))


def meets_disc(boxes: Reals) -> Mask:
    """False only for a box that is proved to have no point in the disc."""
    empty = (boxes[:, ::2] > boxes[:, 1::2]).any(axis=1) | (
        (_nearest(boxes) ** 2).sum(axis=1) > 1 + FEW_ROUNDINGS
    )
    return np.asarray(~empty)


def trimmed(boxes: Reals) -> Reals:
    """Smaller boxes with the same points in the disc."""
    reach = up(np.sqrt(np.maximum(0, 1 + FEW_ROUNDINGS - _nearest(boxes)[:, ::-1] ** 2))).repeat(2, axis=1)
    return np.asarray(np.clip(boxes, -reach, reach))


def bounding_box(boxes: Reals) -> Reals:
    """The least box that holds all the boxes along the first axis."""
    return np.asarray(np.where(_LOWER_ENDS, boxes.min(axis=0), boxes.max(axis=0)))


def intersection(first: Reals, second: Reals) -> Reals:
    """The common part of each pair of boxes. An end that is not a number says nothing."""
    return np.where(_LOWER_ENDS, np.fmax(first, second), np.fmin(first, second))


def halves(boxes: Reals) -> Reals:
    """Rows 2i and 2i + 1 cover box i, which is cut across its longer side."""
    rows = np.arange(len(boxes))
    side = 2 * (boxes[:, 1::2] - boxes[:, ::2]).argmax(axis=1)
    parts = boxes.repeat(2, axis=0)
    parts[2 * rows, side + 1] = parts[2 * rows + 1, side] = (boxes[rows, side] + boxes[rows, side + 1]) / 2
    return trimmed(parts)


def cover(halvings: int) -> Reals:
    """About 2^halvings boxes that cover the disc."""
    boxes = WHOLE
    for _ in range(halvings):
        boxes = halves(boxes)
        boxes = boxes[meets_disc(boxes)]
    return boxes


def frames(boxes: Reals) -> tuple[Complexes, Reals]:
    """A centre inside the disc for each box, and half-widths in x and y that reach all of the box from it."""
    middle = (boxes[:, ::2] + boxes[:, 1::2]) / 2
    middle /= np.maximum(1, norm(middle))[:, None]
    reach = inflate(np.maximum(np.abs(boxes[:, 1::2] - middle), np.abs(middle - boxes[:, ::2])))
    return middle[:, 0] + 1j * middle[:, 1], reach


def scattered(count: int) -> Complexes:
    """Points all over the disc, denser near its edge, for proposals."""
    steps = np.arange(count)
    return np.asarray(np.sin(np.pi / 2 * ((steps + 1) / count) ** 0.6) * np.exp(2.399963229728653j * steps))
