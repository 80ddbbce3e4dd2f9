"""A set of configurations: what is proved, and the configuration that fails."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from verifier.approx.count import approx_nodes
from verifier.arithmetic.numbers import brief, log10
from verifier.plots.canvas import BLUE, GREEN, GREY, RED, canvas, disk
from verifier.plots.ranges import draw_map
from verifier.problem.configuration import Configuration
from verifier.sets.certificate import ProvedPart, SetCertificate
from verifier.sets.region import Region

_OPEN = "#DDDDDD"
_MOST_LABELS = 20


def draw(result: SetCertificate) -> Figure:
    """The disk, then whichever apply of: the moves close up, the ranges, and the margins."""
    panels: list[Callable[[Axes, SetCertificate], None]] = [_sources]
    if result.within or result.fails_within:
        panels.append(_moves)
    if result.ranges:
        panels.append(_ranges)
    if any(order.margin for order in result.orders):
        panels.append(_margins)
    widths = [1.35 if panel is _ranges else 1 for panel in panels]
    figure = canvas(max(4.3 * sum(widths), 7), 1.5 + 4.2 * max(widths))
    row = figure.subplots(1, len(panels), squeeze=False, width_ratios=widths)[0]
    for panel, axes in zip(panels, row, strict=True):
        panel(axes, result)
    outcome = {"proved": "Every member follows", "refuted": "Not every member follows"}
    title = f"{outcome.get(result.verdict, 'It is undecided whether every member follows')} the pattern"
    title += f" for m ≤ {len(result.orders)}"
    if "radius" not in result.ranges:
        title += f" on |s| = {brief(result.radius or Fraction(0))}"
    if result.strength_within:
        title += f",\nwith strengths within ±{brief(100 * result.strength_within)}%"
    figure.suptitle(title)
    return figure


def _proved(result: SetCertificate) -> tuple[ProvedPart, ...]:
    return (result.whole,) if result.proved else result.proved_parts


def _proved_within(result: SetCertificate) -> Fraction:
    """The largest distance that is proved for the whole of the ranges."""
    parts = [part for part in _proved(result) if part.ranges == result.ranges]
    return max((part.within or Fraction(0) for part in parts), default=Fraction(0))


def _region(result: SetCertificate) -> Region:
    return Region(Configuration(result.sources), result.ranges)


def _legend(axes: Axes, handles: list[Artist] | None = None) -> None:
    """Below the axis label, at a distance that does not depend on the panel's size."""
    found = axes.get_legend_handles_labels()[0] if handles is None else handles
    unique = list({handle.get_label(): handle for handle in found}.values())
    place: dict[str, Any] = {"loc": "upper center", "bbox_to_anchor": (0.5, 0), "borderaxespad": 5}
    axes.legend(handles=unique, ncols=1 + (len(unique) > 3), fontsize=8, frameon=False, **place)


def _sources(axes: Axes, result: SetCertificate) -> None:
    """The places of the counterexample's values of the fields, or else of the middle ones."""
    disk(axes)
    axes.locator_params(nbins=5)
    region = _region(result)
    for (name, span), style in zip(result.ranges.items(), ("-", ":"), strict=False):
        steps = [{**region.middle, name: span.lower + span.width * k / 40} for k in range(41)]
        for path in zip(*(approx_nodes(region.places(values)).conj() for values in steps), strict=True):
            if len(set(path)) > 1:
                axes.plot(
                    [p.real for p in path],
                    [p.imag for p in path],
                    style,
                    color=GREY,
                    label=f"range of {name}",
                )
    places = approx_nodes(region.places(result.counterexample_at or region.middle)).conj()
    axes.scatter(places.real, places.imag, 6, "black", zorder=3, label="place of a source")
    for number, place in enumerate(places, 1):
        axes.add_patch(Circle((place.real, place.imag), float(result.within or 0), color=_OPEN))
        axes.add_patch(Circle((place.real, place.imag), float(_proved_within(result)), color=GREEN, zorder=2))
        if len(places) <= _MOST_LABELS:
            axes.annotate(str(number), (place.real, place.imag), xytext=(6, 5), textcoords="offset points")
    if result.counterexample:
        points = approx_nodes(result.counterexample).conj()
        axes.scatter(
            points.real, points.imag, 30, RED, marker="x", zorder=4, label="the configuration that fails"
        )
    axes.set_title("The sources")
    _legend(axes)


def _moves(axes: Axes, result: SetCertificate) -> None:
    """Each source relative to its place, so that a small neighbourhood shows too."""
    proved, outer = _proved_within(result), result.fails_within or result.within or Fraction(0)
    if outer > proved:
        label = f"{'a failure' if result.fails_within else 'the set'} within {brief(outer)}"
        colour = RED if result.fails_within else GREY
        axes.add_patch(
            Circle((0, 0), float(outer), facecolor=_OPEN, edgecolor=colour, linestyle="--", label=label)
        )
    if proved:
        axes.add_patch(Circle((0, 0), float(proved), color=GREEN, label=f"proved within {brief(proved)}"))
    if result.counterexample:
        places = _region(result).places(result.counterexample_at or {})
        moves = (approx_nodes(result.counterexample) - approx_nodes(places)).conj()
        axes.scatter(
            moves.real, moves.imag, 30, RED, marker="x", zorder=3, label="the configuration that fails"
        )
        for number, move in enumerate(moves if len(moves) <= _MOST_LABELS else (), 1):
            axes.annotate(str(number), (move.real, move.imag), xytext=(5, 4), textcoords="offset points")
    reach = (-1.2 * float(outer), 1.2 * float(outer))
    axes.set(xlim=reach, ylim=reach, aspect="equal", xlabel="move in x", ylabel="move in y")
    axes.set_title("Each source, from its place")
    axes.locator_params(nbins=5)
    _legend(axes)


def _ranges(axes: Axes, result: SetCertificate) -> None:
    _legend(axes, draw_map(axes, result))


def _margins(axes: Axes, result: SetCertificate) -> None:
    known = [
        (order.m, log10(order.margin.lower), log10(order.margin.upper))
        for order in result.orders
        if order.margin
    ]
    orders, lows, highs = zip(*known, strict=True)
    axes.vlines(orders, lows, highs, BLUE)
    axes.scatter(orders * 2, lows + highs, color=BLUE, marker="_")
    axes.set(
        xlabel="Hankel order m", ylabel="log₁₀ min |Δₘ|", title="Proved margins over the set", box_aspect=1
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
