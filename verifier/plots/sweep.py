"""A sweep's plot: margins along one field, a map over two, or shares and radii for random draws."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import log10
from verifier.arithmetic.spelling import about
from verifier.base.words import listed
from verifier.files.sweep_table import SweepRow
from verifier.jobs.sweep.summary import Sweep, Tally
from verifier.plots.canvas import BLUE, GREEN, RED, canvas

# From best to worst, as `_kind` numbers them.
_KINDS = (
    ("invalid configuration", "#DDDDDD"),
    ("pattern holds", BLUE),
    ("pattern fails, estimate right", "#9AD0F0"),
    ("undecided or error", "#F0E442"),
    ("no estimate", "#7B3294"),
    ("estimate wrong", RED),
)
_MOST_TICKS = 9
# Matplotlib's scales overflow not far beyond this many decades.
_MOST_DECADES = 100


class _Point(NamedTuple):
    """A row along one field. The last four are decimal logarithms, or NaN."""

    value: Fraction
    kind: int
    margin_n: float
    margin_next: float
    isolation: float
    contour: float


def draw(result: Sweep) -> Figure:
    """The plot that suits the family. A field that takes only one value does not count as an axis."""
    figure = canvas(9, 5.4)
    if result.parameters == ("draw",):
        _draws(figure, result)
        return figure
    values: dict[str, set[Fraction]] = {name: set() for name in result.parameters}
    for row in result.rows():
        for name, value in row.parameters.items():
            values[name].add(value)
    varied = {name: sorted(seen) for name, seen in values.items() if len(seen) > 1}
    if len(varied) > 1:
        _map(figure, result, varied)
    else:
        _line(figure, result, next(iter(varied or values)))
    return figure


def _kind(row: SweepRow) -> int:
    if row.verdict in ("invalid", "proved"):
        return int(row.verdict == "proved")
    if row.estimate == "right":
        return 2 if row.verdict == "refuted" else 3
    return {"unknown": 3, "none": 4, "wrong": 5}[row.estimate]


def _legend(figure: Figure, kinds: set[int]) -> None:
    patches = [Patch(color=_KINDS[kind][1], label=_KINDS[kind][0]) for kind in sorted(kinds)]
    figure.legend(handles=patches, loc="outside lower center", ncols=4, frameon=False)


def _label_places(axis: Axis, values: Sequence[Fraction]) -> None:
    """Label some of the places 0, 1, 2 … with their values, to as many digits as tell them apart."""
    places = range(0, len(values), math.ceil(len(values) / _MOST_TICKS))
    for digits in range(3, 16):
        labels = [about(values[place], digits) for place in places]
        if len(set(labels)) == len(labels):
            break
    axis.set_ticks(list(places), labels)


def _map(figure: Figure, result: Sweep, varied: dict[str, list[Fraction]]) -> None:
    across, up, *hidden = varied
    places = {name: {value: place for place, value in enumerate(varied[name])} for name in (across, up)}
    cells = np.full((len(varied[up]), len(varied[across])), -1, dtype=np.int8)
    for row in result.rows():
        cell = places[up][row.parameters[up]], places[across][row.parameters[across]]
        cells[cell] = max(cells[cell], _kind(row))
    axes = figure.add_subplot()
    axes.imshow(
        np.ma.masked_array(cells, cells < 0),
        cmap=ListedColormap([colour for _, colour in _KINDS]),
        vmin=-0.5,
        vmax=len(_KINDS) - 0.5,
        origin="lower",
        aspect="auto",
        interpolation="nearest",
    )
    _label_places(axes.xaxis, varied[across])
    _label_places(axes.yaxis, varied[up])
    worst = f"\nEach cell shows the worst outcome over {listed(hidden)}" if hidden else ""
    axes.set(xlabel=across, ylabel=up, title=f"Where the paper's estimate of N is right{worst}")
    _legend(figure, set(cells[cells >= 0].tolist()))


def _size(value: Interval | Fraction | None) -> float:
    number = value.midpoint if isinstance(value, Interval) else value
    return log10(number) if number else math.nan


def _point(row: SweepRow, field: str) -> _Point:
    sizes = (row.margin_n, row.margin_next, row.isolation_radius, row.contour_radius)
    return _Point(row.parameters[field], _kind(row), *map(_size, sizes))


def _line(figure: Figure, result: Sweep, field: str) -> None:
    points = sorted(_point(row, field) for row in result.rows())
    margins, radii, strip = figure.subplots(3, sharex=True, height_ratios=(12, 6, 1))
    x = _abscissae(strip, [point.value for point in points])
    margins.plot(x, [point.margin_n for point in points], ".-", color="black", label="m = N")
    margins.plot(x, [point.margin_next for point in points], ".-", color=GREEN, label="m = N + 1")
    margins.set(ylabel="log₁₀ min |Δₘ|", title=f"Proved Rouché margins, N = {result.tallies[0].n}")
    radii.plot(x, [point.isolation for point in points], ".-", color="black", label="proved to isolate")
    radii.plot(x, [point.contour for point in points], "--", color="grey", label="contour")
    radii.set(ylabel="log₁₀ radius")
    for axes in (margins, radii):
        axes.grid(alpha=0.3)
        axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    strip.scatter(x, [0] * len(x), c=[_KINDS[point.kind][1] for point in points], marker="s")
    strip.set(xlabel=field, yticks=[])
    _legend(figure, {point.kind for point in points})


def _abscissae(axes: Axes, values: Sequence[Fraction]) -> list[float]:
    """Places for sorted values, on a scale that suits them; evenly spaced if doubles cannot hold them."""
    held = all(abs(log10(abs(value))) < _MOST_DECADES for value in values if value)
    if not held or values[-1] - values[0] <= abs(values[0]) / 10**9:
        _label_places(axes.xaxis, values)
        return list(range(len(values)))
    if values[0] > 0 and values[-1] > 20 * values[0] and values[-1] > 3 * values[(len(values) - 1) // 2]:
        axes.set_xscale("log")
    return [float(value) for value in values]


def _draws(figure: Figure, result: Sweep) -> None:
    figure.set_size_inches(9, 3.8)
    shares, radii = figure.subplots(1, 2, sharex=True)
    contour = next((row.contour_radius for row in result.rows() if row.contour_radius), None)
    _shares(shares, result.tallies)
    _radii(radii, result.tallies, contour)
    for axes in (shares, radii):
        _label_places(axes.xaxis, [Fraction(tally.n) for tally in result.tallies])
        if len(result.tallies) <= 12:
            axes.set_xticks(range(len(result.tallies)), [str(tally.n) for tally in result.tallies])
        axes.set(xlabel="number of sources N", xlim=(-0.7, len(result.tallies) - 0.3), axisbelow=True)
        axes.grid(axis="y", alpha=0.3)
    circle = f", contour |s| = {about(contour, 6)}" if contour else ""
    figure.suptitle(f"{result.total('rows'):,} random configurations{circle}")


def _shares(axes: Axes, tallies: Sequence[Tally]) -> None:
    bars = {"refuted": ("pattern fails", _KINDS[2][1]), "estimate_wrong": ("estimate wrong", RED)}
    if any(tally.undecided for tally in tallies):
        bars["undecided"] = ("undecided", _KINDS[3][1])
    width = 0.8 / len(bars)
    for place, (count, (label, colour)) in enumerate(bars.items()):
        heights = [100 * getattr(tally, count) / max(1, tally.rows - tally.invalid) for tally in tallies]
        axes.bar(
            np.arange(len(tallies)) - 0.4 + (place + 0.5) * width, heights, width, color=colour, label=label
        )
    axes.set(ylabel="share of valid draws (%)", ylim=(0, max(1, 1.1 * axes.get_ylim()[1])))
    axes.legend(loc="upper left")


def _radii(axes: Axes, tallies: Sequence[Tally], contour: Fraction | None) -> None:
    """Boxes from 25% to 75%, and whiskers from 5% to 95%."""
    axes.use_sticky_edges = False
    for place, tally in enumerate(tallies):
        if tally.isolated:
            size = {percent: log10(radius) for percent, radius in tally.isolation_radii.items()}
            axes.vlines(place, size[5], size[95], color=BLUE)
            axes.bar(place, size[75] - size[25], 0.5, size[25], color=_KINDS[2][1], edgecolor=BLUE, zorder=2)
            axes.hlines(size[50], place - 0.25, place + 0.25, color="black", zorder=3)
    if contour:
        axes.axhline(log10(contour), color=RED, linestyle="--", label="contour")
        axes.legend(loc="lower left")
    axes.set_ylabel("log₁₀ proved isolation radius")
    axes.set_title("median, quartiles, 5% and 95%", fontsize=10)
