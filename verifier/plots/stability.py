"""The noise tolerance by order, and what the experiment spends of it."""

from fractions import Fraction

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from verifier.arithmetic.numbers import brief, log10
from verifier.arithmetic.spelling import about
from verifier.jobs.stability.result import Stability
from verifier.plots.canvas import BLUE, GREY, RED, canvas

# A longer bar is cut at this multiple of the tolerance.
_LONGEST = Fraction(3)


def draw(result: Stability) -> Figure:
    figure = canvas(11, 4.2)
    tolerances, budget = figure.subplots(1, 2)
    _tolerances(tolerances, result)
    _budget(budget, result)
    circle = "" if result.radius is None else f" on |s| = {brief(result.radius)}"
    claim = "Proved: this experiment keeps" if result.proved else "Undecided: this experiment may not keep"
    figure.suptitle(f"{claim} the counts for m ≤ {len(result.orders)}{circle}")
    return figure


def _tolerances(axes: Axes, result: Stability) -> None:
    for name, label, style in (
        ("tolerance", "ours", "o-"),
        ("paper_tolerance", "the paper's condition", "s--"),
    ):
        known = {order.m: log10(value) for order in result.orders if (value := getattr(order, name))}
        axes.plot(
            list(known), list(known.values()), style, color=BLUE if name == "tolerance" else GREY, label=label
        )
    axes.set(xlabel="Hankel order m", ylabel="log₁₀ error in each moment", title="Proved tolerance")
    axes.set_xlim(0.5, len(result.orders) + 0.5)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    axes.legend()


def _budget(axes: Axes, result: Stability) -> None:
    errors = result.errors
    if errors is None or not (tolerance := result.orders[errors.m - 1].tolerance):
        axes.text(0.5, 0.5, "No budget is proved; the report says why.", ha="center")
        axes.set_axis_off()
        return
    terms = [
        ("aliasing\nL", result.sensors, errors.aliasing),
        ("truncation\nT", result.duration, errors.truncation),
        ("interpolation\nstep", result.step, errors.interpolation),
        ("readings\nE", result.noise, errors.noise),
    ]
    spent = 0.0
    for name, setting, error in terms:
        if setting is not None:
            share = float(_LONGEST if error is None else min(error / tolerance, _LONGEST))
            bar = axes.barh(
                f"{name} = {about(Fraction(setting), 6)}",
                share,
                left=spent,
                color=BLUE if result.proved else RED,
            )
            axes.bar_label(bar, ["unbounded" if error is None else about(error)], padding=3, fontsize=8)
            spent += share
    axes.axvline(1, color="black", linestyle="--")
    axes.set(title=f"The budget at m = {errors.m}, where it is tightest", xlim=(0, 1.2 * max(1, spent)))
    axes.set_xlabel(f"share of the tolerance {brief(tolerance)}, added up")
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.invert_yaxis()
