"""The text of any figure: kept as text, and moved apart where it would collide."""

import math
import textwrap
from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.text import Annotation, Text
from matplotlib.transforms import Bbox

from verifier.base.escaping import printable

# The least room between two labels, and how far a title may reach past each side of its axes, in points.
_GAP, _OVERHANG = 2, 16
# Where a label may stand from its point, nearest first, in points.
_PLACES = [(far * x, far * y) for far in (4, 10, 16) for x, y in ((1, 1), (-1, 1), (1, -1), (-1, -1))]


def tidy(figure: Figure, renderer: RendererBase) -> None:
    """Change only what is unsafe or collides. A second call finds nothing more to do."""
    _keep_as_text(figure)
    for _ in range(3):
        if (engine := figure.get_layout_engine()) is not None:
            engine.execute(figure)
        shown = [axes for axes in figure.axes if axes.axison]
        for axes in shown:
            axes.apply_aspect()
        changes = [_part_ticks(axis, renderer) for axes in shown for axis in (axes.xaxis, axes.yaxis)]
        changes += [_wrap(text, room, renderer) for text, room in _headings(figure)]
        if not any(changes):
            break
    for axes in figure.axes:
        _part_annotations(axes, renderer)


def _keep_as_text(figure: Figure) -> None:
    """Escape control characters, which would make an SVG unreadable, and let $ be a dollar sign.

    Only the labels that Matplotlib writes for a scale, such as 10⁻³, are still read as mathematics.
    """
    for axis in (axis for axes in figure.axes for axis in (axes.xaxis, axes.yaxis)):
        labels = [label.get_text() for label in axis.get_ticklabels()]
        if any(label != printable(label) for label in labels):
            _fix_ticks(axis, 1)
    for text in figure.findobj(Text):
        words = text.get_text()
        text.set_text(printable(words))
        if "$" in words and not words.startswith(r"$\mathdefault{"):
            text.set_parse_math(False)


def _fix_ticks(axis: Axis, step: int) -> None:
    """Keep every `step`-th of the ticks in view, with its present label."""
    offset, (start, end) = axis.get_offset_text().get_text(), axis.get_view_interval()
    places, labels = zip(*_in_view(axis)[::step], strict=True)
    axis.set_ticks(places, [printable(label.get_text()) for label in labels])
    axis.set_view_interval(start, end, ignore=True)
    axis.get_major_formatter().get_offset = lambda: offset  # type: ignore[method-assign]


def _in_view(axis: Axis) -> list[tuple[float, Text]]:
    low, high = sorted(axis.get_view_interval())
    slack = 1e-9 * (high - low)
    ticks = zip(axis.get_majorticklocs(), axis.get_majorticklabels(), strict=False)
    return [
        (place, label) for place, label in ticks if low - slack <= place <= high + slack and label.get_text()
    ]


def _part_ticks(axis: Axis, renderer: RendererBase) -> bool:
    """Stand crowded labels on end, and if that is not enough, label fewer ticks. True if anything changed."""
    labels = [label for _, label in _in_view(axis)]
    boxes = [_box(label, renderer) for label in labels]
    if not any(first.overlaps(second) for first, second in pairwise(boxes)):
        return False
    if (
        axis is axis.axes.xaxis
        and not labels[0].get_rotation()
        and max(len(t.get_text()) for t in labels) > 3
    ):
        axis.set_tick_params(labelrotation=90)
    else:
        steps = range(2, len(boxes) + 1)
        _fix_ticks(axis, next(k for k in steps if not any(a.overlaps(b) for a, b in pairwise(boxes[::k]))))
    return True


def _headings(figure: Figure) -> list[tuple[Text, float]]:
    """Each title and axis label, with the length in pixels that it may take."""
    found = [(text, 0.98 * figure.bbox.width) for text in figure.texts]
    found += [(text, 0.98 * part.bbox.width) for part in figure.subfigs for text in part.texts]
    overhang = 2 * _OVERHANG * figure.dpi / 72
    for axes in figure.axes:
        width, height = axes.bbox.width + overhang, axes.bbox.height + overhang
        found += [(axes.title, width), (axes.xaxis.label, width), (axes.yaxis.label, height)]
    return found


def _wrap(text: Text, room: float, renderer: RendererBase) -> bool:
    """Break a heading that is too long into lines. True if anything changed."""
    words, box = text.get_text(), text.get_window_extent(renderer)
    length = box.height if text.get_rotation() % 180 else box.width
    if not words or length <= room:
        return False
    lines = words.split("\n")
    width = max(12, math.floor(max(map(len, lines)) * room / length) - 1)
    text.set_text("\n".join(textwrap.fill(line, width, break_long_words=False) for line in lines))
    return text.get_text() != words


def _part_annotations(axes: Axes, renderer: RendererBase) -> None:
    """Move a point's label round the point until it is clear of the others, or else leave it out."""
    texts = [text for text in axes.texts if text.get_visible() and text.get_text()]
    labels = [
        t for t in texts if isinstance(t, Annotation) and t.anncoords == "offset points" and any(t.xyann)
    ]
    taken = [_box(text, renderer) for text in texts if text not in labels]
    if (legend := axes.get_legend()) is not None:
        taken.append(legend.get_window_extent(renderer))
    points = {label: axes.transData.transform(label.xy) for label in labels if label.xycoords == "data"}
    for label in labels:
        markers = [Bbox([p, p]).padded(_GAP) for other, p in points.items() if other.xy != label.xy]
        if _place(label, taken + markers, renderer) or _place(label, taken, renderer):
            taken.append(_box(label, renderer))
        else:
            label.set_visible(False)


def _place(label: Annotation, taken: Sequence[Bbox], renderer: RendererBase) -> bool:
    for x, y in _PLACES:
        if not _box(label, renderer).count_overlaps(taken):
            return True
        label.xyann = (x, y)
        label.set(ha="left" if x > 0 else "right", va="bottom" if y > 0 else "top")
    return not _box(label, renderer).count_overlaps(taken)


def _box(text: Text, renderer: RendererBase) -> Bbox:
    return text.get_window_extent(renderer).padded(np.asarray(renderer.points_to_pixels(_GAP / 2)).item())
