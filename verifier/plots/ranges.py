"""The map of one or two ranges: where the pattern is proved, where it fails, and what is undecided."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from verifier.plots.canvas import RED
from verifier.sets.certificate import Part, SetCertificate
from verifier.sets.landmarks import landmarks
from verifier.sets.reasons import percent
from verifier.sets.region import is_wide

_PROVED, _PROVED_FOR_LESS, _UNDECIDED = "#A6DDCC", "#E3F4EE", "#666666"
_MARKERS = "os^Dv<>ph"
_MOST_MARKS = 80


def draw_map(axes: Axes, result: SetCertificate) -> list[Artist]:
    """Draw the map, and return the entries of its legend.

    A failing part may be too thin to see, so marks stand on the failing parts, with one shape for each order.
    """
    proved = (result.whole,) if result.proved else result.proved_parts
    full = [part for part in proved if not result.is_smaller(part)]
    failing = percent(result.failing_share) if result.failing_share else "at single values"
    layers: list[tuple[Sequence[Part], str, str]] = [
        (
            [part for part in proved if result.is_smaller(part)],
            _PROVED_FOR_LESS,
            "proved for smaller tolerances",
        ),
        (full, _PROVED, f"the pattern holds: {percent(result.proved_share)}"),
        (result.failing_parts, RED, f"the pattern fails: {failing}"),
    ]
    axes.set_facecolor(_UNDECIDED)
    handles: list[Artist] = []
    for parts, colour, label in layers:
        if parts:
            # One path for all parts leaves no seams between them, and hides no thin gap.
            path = Path.make_compound_path_from_polys(np.array([_corners(part) for part in parts]))
            axes.add_artist(PathPatch(path, color=colour, linewidth=0.4 * (colour == RED), snap=False))
            handles.append(Patch(color=colour, label=label))
    if result.proved_share + result.failing_share < 1:
        handles.append(Patch(color=_UNDECIDED, label="undecided"))
    handles += _marks(axes, result)
    _frame(axes, result)
    return handles


def _sides(part: Part) -> list[tuple[float, float]]:
    """The extent along both axes. With one field, the part fills the height."""
    sides = [(float(span.lower), float(span.upper)) for span in part.ranges.values()]
    return [*sides, (0.0, 1.0)][:2]


def _corners(part: Part) -> list[tuple[float, float]]:
    (left, right), (bottom, top) = _sides(part)
    return [(left, bottom), (right, bottom), (right, top), (left, top)]


def _marks(axes: Axes, result: SetCertificate) -> list[Artist]:
    handles: list[Artist] = []
    chosen = landmarks(result, _MOST_MARKS)
    orders = sorted({part.m for part in chosen})
    for row, (m, marker) in enumerate(zip(orders, cycle(_MARKERS), strict=False), 1):
        middles = [[float(span.midpoint) for span in part.ranges.values()] for part in chosen if part.m == m]
        x, y = zip(*([*middle, row / (len(orders) + 1)][:2] for middle in middles), strict=True)
        style = {"color": RED, "markeredgecolor": "white", "markersize": 7, "clip_on": False, "zorder": 3}
        handles += axes.plot(x, y, marker, label=f"fails at m = {m}", **style)  # type: ignore[arg-type]
    if result.counterexample_at:
        place = [*map(float, result.counterexample_at.values()), 0.1][:2]
        handles += axes.plot(*place, "xk", clip_on=False, zorder=4, label="the configuration that fails")
    return handles


def _frame(axes: Axes, result: SetCertificate) -> None:
    names = [*result.ranges, ""]
    for letter, name, (low, high) in zip("xy", names, _sides(result.whole), strict=False):
        scale = "log" if low > 0 and is_wide(result.ranges[name]) else "linear"
        axes.set(**{f"{letter}label": name, f"{letter}scale": scale})
        if low < high:
            axes.set(**{f"{letter}lim": (low, high)})
        if scale == "linear":
            axes.locator_params(letter, nbins=5)  # type: ignore[arg-type]
    if len(result.ranges) == 1:
        axes.set_yticks([])
    axes.set(title="The ranges" if len(result.ranges) > 1 else "The range", box_aspect=1)
