"""An audit: the sources, the vanishing orders against the paper's, and how near each is to failing."""

from fractions import Fraction

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from verifier.arithmetic.numbers import log10
from verifier.arithmetic.spelling import about
from verifier.jobs.audit import Audit
from verifier.lifting.vanishing import generic_order
from verifier.plots.canvas import BLUE, GREY, ORANGE, RED, canvas, source_disk

_WORDS = {"always": "at every value", "undecided": "undecided"}


def draw(result: Audit) -> Figure:
    layout = [["disk", "orders", "shares"]] + ([["vary"] * 3] if result.failures else [])
    figure = canvas(12, 4.2 + 2.6 * (len(layout) - 1))
    axes = figure.subplot_mosaic(layout, height_ratios=[3, 2][: len(layout)])  # type: ignore[arg-type]
    source_disk(axes["disk"], result.sources)
    _orders(axes["orders"], result)
    _shares(axes["shares"], result)
    if result.failures:
        _failures(axes["vary"], result)
    figure.suptitle(f"Lifting: {result.lifting}. Leading minors: {result.leading_minors}.")
    return figure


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
    """Strengths are drawn as multiples of the given one, which keeps them within the range of doubles."""
    given, limit = result.sources[(result.varied or 1) - 1].q, Fraction(10**100)
    axes.set_xscale("symlog", linthresh=1)
    axes.axvline(1, color=BLUE, label=f"as given: {about(given)}")
    for failure in result.failures:
        words = _WORDS.get(failure.kind, "" if failure.values else "nowhere")
        axes.text(0.01, failure.m, words, transform=axes.get_yaxis_transform(), va="center", color=GREY)
        for value in failure.values:
            place = float(max(-limit, min(limit, value.midpoint / given))), failure.m
            axes.plot(*place, "x" if failure.kind == "exactly" else "o", color=RED, fillstyle="none")
            axes.annotate(
                about(value.midpoint, 4),
                place,
                xytext=(0, 6),
                textcoords="offset points",
                ha="center",
                fontsize=8,
            )
    axes.set(xlabel=f"q{result.varied}, as a multiple of the given strength", ylabel="order m")
    axes.set(title=f"The values of q{result.varied} at which lifting fails (a ring: may fail)")
    axes.set_ylim(result.failures[0].m - 0.6, result.failures[-1].m + 0.8)
    axes.margins(x=0.15)
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend(fontsize=8, loc="lower right")
    axes.grid(alpha=0.3)
