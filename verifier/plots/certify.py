"""The curves Δ_m(Γ_r), and the margins by order."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.base.errors import UndecidedError
from verifier.exact.numbers import brief, log10
from verifier.jobs.certificate import Certificate, OrderCount
from verifier.jobs.curves import curves
from verifier.lifting.vanishing import generic_order

_MOST_PANELS = 16
_COLUMNS = 4
_FITS, _BREAKS = "#0072B2", "#D55E00"


def draw(certificate: Certificate, timeout: float | None = DEFAULT_TIMEOUT) -> Figure:
    """One panel an order, then the margins. Of many orders, those that fail or are near N are shown."""
    count = len(certificate.sources)
    by_interest = sorted(certificate.orders, key=lambda o: (_fits(o, count), abs(o.m - count - 0.5)))
    shown = sorted(by_interest[:_MOST_PANELS], key=lambda order: order.m)
    try:
        samples = curves(certificate, [o.m for o in shown if o.winding is not None], timeout)
    except UndecidedError:
        samples = {}
    rows = math.ceil(len(shown) / _COLUMNS)
    figure = Figure(figsize=(10, 2.5 * rows + 3.4), layout="constrained")
    grid = figure.add_gridspec(rows + 1, _COLUMNS)
    for place, order in enumerate(shown):
        _curve(figure.add_subplot(grid[divmod(place, _COLUMNS)]), order, count, samples.get(order.m))
    _margins(figure.add_subplot(grid[rows, :]), certificate)
    circle = "" if certificate.radius is None else f" on |s| = {brief(certificate.radius)}"
    figure.suptitle(
        f"{certificate.verdict.capitalize()}: the determinants{circle}, N = {count}\n"
        "Each curve keeps its angles. Its modulus is rescaled, and spirals out so that turns do not overlap.",
        fontsize=11,
    )
    return figure


def _fits(order: OrderCount, count: int) -> bool:
    return order.winding == generic_order(order.m, count)


def _curve(axes: Axes, order: OrderCount, count: int, values: NDArray[np.complex128] | None) -> None:
    colour = _FITS if _fits(order, count) else _BREAKS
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
    colours = [_FITS if _fits(order, count) else _BREAKS for order, _ in known]
    axes.scatter([order.m for order, _ in known], [size for _, size in known], c=colours, zorder=2)
    axes.axvline(count + 0.5, color="grey", linestyle="--", label="between N and N + 1")
    axes.set(xlabel="Hankel order m", ylabel="log₁₀ min |Δₘ|", title="Proved Rouché margins")
    axes.set_xlim(0.5, len(certificate.orders) + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower left")
