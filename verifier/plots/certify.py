"""A certificate: the sources, the zeros in the s-plane, how each determinant turns, and the margins."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from verifier.arithmetic.numbers import brief, log10
from verifier.base.attempt import attempt
from verifier.base.budget import DEFAULT_TIMEOUT, time_limit
from verifier.counts.certificate import Certificate, OrderCount
from verifier.jobs.curves import Complexes, curves, zeros
from verifier.lifting.vanishing import generic_order
from verifier.plots.canvas import BLUE, GREEN, GREY, ORANGE, RED, canvas, source_disk, whole_ticks
from verifier.plots.plane import FIRST_POLE, near_reach, s_plane

_COLOURS = (GREY, "#56B4E9", GREEN, ORANGE, RED, BLUE, "#CC79A7", "black")
_CURVES = 4


def draw(certificate: Certificate, timeout: float | None = DEFAULT_TIMEOUT) -> Figure:
    """Of many orders, those that fail or are near N are shown. What `timeout` does not allow is left out."""
    count = len(certificate.sources)
    by_interest = sorted(certificate.orders, key=lambda o: (_fits(o, count), abs(o.m - count - 0.5)))
    counted = sorted([o.m for o in by_interest if o.winding is not None][: len(_COLOURS)])
    colours = dict(zip(counted, _COLOURS, strict=False))
    with time_limit(timeout):
        samples = attempt(lambda: curves(certificate, counted, None), None) or {}
        points = attempt(lambda: zeros(certificate, counted, None), None)
    # A curve that neither turns nor fails would be a dot.
    shown = sorted([o for o in by_interest if o.winding != 0][:_CURVES], key=lambda order: order.m)
    figure = canvas(12, 10)
    rows = figure.add_gridspec(3, 1, height_ratios=[4.2, 3.1, 2.7])
    top, middle, bottom = (figure.add_subfigure(rows[row]) for row in range(3))
    _planes(top.subplots(1, 3), certificate, points, colours)
    top.legend(*top.axes[1].get_legend_handles_labels(), loc="outside lower center", ncols=6, fontsize=8)
    turns, margins = middle.subplots(1, 2)
    _turns(turns, samples, colours)
    _margins(margins, certificate)
    for axes, order in zip(bottom.subplots(1, len(shown), squeeze=False)[0], shown, strict=True):
        _curve(axes, order, count, samples.get(order.m))
    bottom.supxlabel(
        "Δₘ along the contour. Its modulus is rescaled, and spirals out so that turns do not overlap.",
        fontsize=9,
    )
    circle = "" if certificate.radius is None else f" on |s| = {brief(certificate.radius)}"
    figure.suptitle(f"{certificate.verdict.capitalize()}: the pattern of counts{circle}, N = {count}")
    return figure


def _planes(
    row: list[Axes],
    certificate: Certificate,
    points: Mapping[int, list[complex]] | None,
    colours: Mapping[int, str],
) -> None:
    source_disk(row[0], certificate.sources)
    found = points or {}
    s_plane(row[1], certificate, found, colours, -1.1 * FIRST_POLE)
    s_plane(row[2], certificate, found, colours, near_reach(certificate, found))
    row[1].set_title("The zeros were not located" if points is None else "Approximate zeros")
    row[2].set_title("Near the contour")


def _turns(axes: Axes, samples: Mapping[int, Complexes], colours: Mapping[int, str]) -> None:
    for m, values in samples.items():
        phase = np.unwrap(np.angle(values)) / (2 * np.pi)
        axes.plot(np.linspace(0, 360, len(phase)), phase - phase[0], color=colours[m], label=f"m = {m}")
    axes.set(xlabel="arg s, in degrees", ylabel="turns of Δₘ", title="Sampled turns along the contour")
    axes.set(xlim=(0, 360), xticks=range(0, 361, 90))
    axes.set_ylim(min(axes.get_ylim()[0], -0.1), max(axes.get_ylim()[1], 1.1))
    whole_ticks(axes.yaxis)
    axes.grid(alpha=0.3)
    if samples:
        axes.legend(ncols=2, fontsize=8, loc="upper left")


def _fits(order: OrderCount, count: int) -> bool:
    return order.winding == generic_order(order.m, count)


def _curve(axes: Axes, order: OrderCount, count: int, values: Complexes | None) -> None:
    colour = BLUE if _fits(order, count) else RED
    axes.set(xlim=(-1.15, 1.15), ylim=(-1.15, 1.15), aspect="equal", xticks=[], yticks=[])
    if order.winding is None:
        axes.set_title(f"m = {order.m}: no count", color=colour, fontsize=10)
    else:
        expected = "" if _fits(order, count) else f", not {generic_order(order.m, count)}"
        axes.set_title(f"m = {order.m}: count {order.winding}{expected}", color=colour, fontsize=10)
    if values is None:
        axes.text(
            0, 0, "identically zero" if order.vanishing_order == "infinite" else "not drawn", ha="center"
        )
        return
    decades = np.log10(np.maximum(np.abs(values), 1e-16))
    modulus = 1 + 0.7 * decades / max(-decades.min(), 0.5)
    spiral = np.linspace(0.5, 1, len(values)) if (order.winding or 0) > 1 else 1
    points = modulus * spiral * np.exp(1j * np.angle(values))
    axes.plot(points.real, points.imag, color=colour, linewidth=1.2)
    ends = points[[0, -1]]
    axes.plot(ends.real, ends.imag, ":o", color=colour, markersize=3, linewidth=0.8)
    axes.plot(0, 0, "+", color="black")


def _margins(axes: Axes, certificate: Certificate) -> None:
    count = len(certificate.sources)
    known = [(order, log10(order.margin.midpoint)) for order in certificate.orders if order.margin]
    colours = [BLUE if _fits(order, count) else RED for order, _ in known]
    axes.scatter([order.m for order, _ in known], [size for _, size in known], c=colours, zorder=2)
    axes.axvline(count + 0.5, color="grey", linestyle="--", label="between N and N + 1")
    axes.set(xlabel="Hankel order m", ylabel="log₁₀ min |Δₘ|", title="Proved Rouché margins")
    axes.set_xlim(0.5, len(certificate.orders) + 0.5)
    whole_ticks(axes.xaxis)
    axes.grid(alpha=0.3)
    axes.legend(loc="best", fontsize=8)
