"""An audit: the sources, the vanishing orders against the paper's, and how near each is to failing."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from flint import arb
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from verifier.arithmetic.balls import ball, precision
from verifier.arithmetic.numbers import log10
from verifier.arithmetic.spelling import about
from verifier.jobs.audit import Audit
from verifier.lifting.vanishing import generic_order
from verifier.plots.canvas import BLUE, GREY, ORANGE, RED, canvas, source_disk

_WORDS = {"always": "at every value", "undecided": "undecided"}
_UNITS = {"phi": " (radians)", "phi_deg": " (degrees)", "q": " (logarithmic on each side of 0)"}
# Labels of values need this share of the axis, and are left out where there is less room.
_LABEL_WIDTH = 0.055
_LABEL: dict[str, Any] = {"ha": "center", "fontsize": 8, "bbox": {"color": "white", "pad": 0.5}}


def draw(result: Audit) -> Figure:
    layout = [["disk", "orders", "shares"]] + ([["vary"] * 3] if result.failures else [])
    heights = [4.2, min(1.2 + 0.5 * len(result.orders), 9)][: len(layout)]
    figure = canvas(12, sum(heights))
    axes = figure.subplot_mosaic(layout, height_ratios=heights)  # type: ignore[arg-type]
    source_disk(axes["disk"], result.sources)
    _orders(axes["orders"], result)
    _shares(axes["shares"], result)
    if result.failures:
        _failures(axes["vary"], result)
    figure.suptitle(
        f"Lifting for m ≤ {len(result.orders)}: {result.lifting}. Leading minors: {result.leading_minors}."
        + _higher_orders(result)
    )
    return figure


def _higher_orders(result: Audit) -> str:
    if result.theorem:
        return " A theorem gives lifting at every order."
    if (result.lifting_fails_at or 0) > len(result.orders):
        return f" Lifting fails at m = {result.lifting_fails_at:,}."
    if (result.lifting_up_to or 0) > len(result.orders):
        return f" Lifting is proved up to m = {result.lifting_up_to:,}."
    return ""


def _orders(axes: Axes, result: Audit) -> None:
    expected = {order.m: generic_order(order.m, len(result.sources)) for order in result.orders}
    axes.plot(list(expected), list(expected.values()), color=GREY, label="the paper's: max(m − N, 0)")
    ceiling = 1 + max(order.at_least for order in result.orders)
    groups: dict[tuple[str, str, str], list[tuple[int, int]]] = {}
    for order in result.orders:
        if order.vanishing_order == "infinite":
            style, height = ("identically zero", RED, "^"), ceiling
        elif order.vanishing_order is None:
            style, height = ("undecided: at least this", ORANGE, "2"), order.at_least
        else:
            height = order.vanishing_order
            style = (
                ("proved, equal", BLUE, "o") if height == expected[order.m] else ("proved, higher", RED, "s")
            )
        groups.setdefault(style, []).append((order.m, height))
    for (label, colour, marker), points in groups.items():
        axes.scatter(*zip(*points, strict=True), color=colour, marker=marker, label=label, zorder=3)
    axes.set(ylabel="τₘ", title="The order of the zero at s = 0", ylim=(-0.08 * ceiling, 1.45 * ceiling))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(fontsize=8, loc="upper left")
    _by_order(axes, result)


def _shares(axes: Axes, result: Audit) -> None:
    shares = {order.m: order.share.midpoint for order in result.orders if order.share is not None}
    sizes = {m: log10(share) for m, share in shares.items() if share > 0}
    axes.plot(list(sizes), list(sizes.values()), "o", color=BLUE)
    floor = 1.25 * min([-1, *sizes.values()])
    for m in shares.keys() - sizes.keys():
        axes.plot(m, floor, "v", color=RED)
        axes.annotate("0", (m, floor), xytext=(0, 7), textcoords="offset points", ha="center", color=RED)
    axes.set(ylabel="log₁₀ share", title="The share that survives cancellation")
    axes.set_ylim(1.06 * floor, -0.06 * floor)
    _by_order(axes, result)


def _by_order(axes: Axes, result: Audit) -> None:
    axes.set(xlabel="Hankel order m", xlim=(0.5, len(result.orders) + 0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)


def _failures(axes: Axes, result: Audit) -> None:
    """One row for each order. The axis and every label give the field's own value."""
    key, rows = result.varied_key, [*result.minor_failures, *result.failures]
    given = getattr(result.sources[(result.varied or 1) - 1], key)
    if key == "q":
        place = _strength_axis(axes, [given, *(value.midpoint for row in rows for value in row.values)])
    else:
        place = _bounded_axis(axes, key)
    left, right = axes.get_xlim()
    axes.axvline(place(given), color=BLUE, label=f"as given: {about(given, 4)}")
    for row in rows:
        words = _WORDS.get(row.kind, "" if row.values else "nowhere")
        axes.text(0.005, row.m, words, transform=axes.get_yaxis_transform(), va="center", color=GREY)
        labelled = -math.inf
        for value in row.values:
            x = place(value.midpoint)
            axes.plot(x, row.m, "x" if row.kind == "exactly" else "o", color=RED, fillstyle="none")
            if x - labelled > _LABEL_WIDTH * (right - left) and len(rows) <= 16:
                labelled, label = x, about(value.midpoint, 5)
                axes.annotate(label, (x, row.m), (0, 6), textcoords="offset points", **_LABEL)
    axes.axhline(len(result.sources), color=GREY, linestyle=":", label="m = N, which never fails")
    rings = ". A ring marks a value that may fail" * any(row.kind == "at most" for row in rows)
    axes.set(xlabel=f"{result.varied_field}{_UNITS.get(key, '')}", ylabel="order m")
    axes.set(title=f"Where lifting (m > N) or a leading minor (m < N) fails{rings}")
    axes.set(xlim=(left, right), ylim=(0.4, 1.1 * len(result.orders) + 0.9))
    axes.set_yticks(range(1, len(result.orders) + 1, 1 + len(result.orders) // 16))
    axes.legend(fontsize=8, loc="upper right", ncols=2)
    axes.grid(alpha=0.3)


def _bounded_axis(axes: Axes, key: str) -> Callable[[Fraction], float]:
    """Set the axis to the field's range, and return the place of a value."""
    low, high = {"rho": (0, 1), "phi": (0, 2 * math.pi), "phi_deg": (0, 360)}.get(key, (-1, 1))
    axes.set_xlim(low - 0.1 * (high - low), high + 0.03 * (high - low))
    axes.set_xticks(range(7) if key == "phi" else [low + (high - low) * k / 8 for k in range(9)])
    if key == "phi":
        return _within_one_turn
    return (lambda value: float(value % 360)) if key == "phi_deg" else float


def _within_one_turn(radians: Fraction) -> float:
    with precision(64 + int(radians).bit_length()):
        turns = ball(radians) / (2 * arb.pi())
        return 2 * math.pi * float(turns - turns.mid().floor())


def _strength_axis(axes: Axes, values: Sequence[Fraction]) -> Callable[[Fraction], float]:
    """Set an axis on which a strength lies at ± its number of decades above a floor, and return that map.

    The logarithms are taken of fractions, so strengths beyond the range of doubles have a place too.
    """
    decades = [log10(abs(value)) for value in values if value]
    step = math.ceil((max(decades) - min(decades) + 1) / 6)
    floor = (math.floor(min(decades) / step) - 1) * step
    reach = math.ceil((max(decades) - floor) / step) * step
    ticks = range(-reach, reach + 1, step)
    axes.set_xticks(ticks, [f"{'−' * (k < 0)}1e{floor + abs(k)}" if k else "0" for k in ticks])
    axes.set_xlim(-1.25 * reach, 1.1 * reach)
    return lambda value: (log10(abs(value)) - floor) * (1 if value > 0 else -1) if value else 0
