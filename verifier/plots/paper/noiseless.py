"""The paper's figures for exact data: counts, margins and conditioning."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from verifier.arithmetic.numbers import text
from verifier.counts.certificate import Certificate
from verifier.jobs.paper import PaperRegression
from verifier.plots.paper.style import COLOURS, FITTED, WRONG, mark_printed, panels

_OWN, _WITNESS = "our sources", "witness fitted to the paper"
_RADII = [Fraction(hundredths, 100) for hundredths in (2, 5, 10, 20, 50)]


def count_pattern(result: PaperRegression) -> Figure:
    bench, radius = result.bench, result.bench.setup.radius
    figure, (axes,) = panels(f"Proved numbers of zeros of Δₘ inside |s| = {text(radius)}")
    sizes = bench.setup.families["five"].values
    _count_grid(axes, {text(size): bench.certificate("five", size, radius) for size in sizes})
    axes.set_ylabel("number of sources N")
    return figure


def radius_robustness(result: PaperRegression) -> Figure:
    figure, both = panels("Proved counts for five sources, by contour radius", columns=2, width=10)
    titles = {"five": "Our sources", "stray-zero": "Sources with a stray zero (wrong counts in orange)"}
    for axes, (family, title) in zip(both, titles.items(), strict=True):
        rows = {text(r): result.bench.certificate(family, Fraction(5), r) for r in _RADII}
        _count_grid(axes, rows)
        axes.set(title=title, ylabel="contour radius r")
    return figure


def rouche_margin(result: PaperRegression) -> Figure:
    bench, radii = result.bench, _RADII
    figure, both = panels("Proved margin at the first order with a zero", columns=2, width=10)
    sizes = bench.setup.families["five"].values
    for axes, family, title in zip(both, ("five", "fitted-five"), (_OWN, _WITNESS), strict=True):
        for size, colour in zip(sizes, COLOURS, strict=True):
            margins = [float(bench.margin(family, size, radius).midpoint) for radius in radii]
            axes.loglog(_floats(radii), margins, ".-", color=colour, label=f"N = {size}")
        _frame(
            axes, radii, xlabel="contour radius r", ylabel="margin μ at m = N + 1", title=title.capitalize()
        )
    both[0].sharey(both[1])
    mark_printed(both[1], result, {f"margin-{size}": float(bench.setup.radius) for size in sizes})
    figure.legend(*both[1].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    return figure


def resolution_margin(result: PaperRegression) -> Figure:
    radius = text(result.bench.setup.radius)
    figure, (close, weak) = panels(f"Proved margins and counts at r = {radius}", columns=2, width=10)
    separations = _margin_curves(close, result, "pair", "close-margin")
    _frame(close, separations, title="Two close sources", xlabel="separation", ylabel="margin μ₃")
    strengths = _margin_curves(weak, result, "weak", "weak-margin")
    _frame(weak, strengths, title="One weak source of three", xlabel="strength q₃", ylabel="margin μ₄")
    figure.legend(*close.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


def conditioning(result: PaperRegression) -> Figure:
    figure, (axes,) = panels("Proved condition number of the Vandermonde matrix")
    sizes = range(1, 5)
    for family, colour, label in (("five", COLOURS[0], _OWN), ("fitted-five", FITTED, _WITNESS)):
        kappas = [result.bench.condition(family, Fraction(size)) for size in sizes]
        axes.plot(sizes, kappas, ".-", color=colour, label=label)
    mark_printed(axes, result, {f"condition-{size}": size for size in sizes})
    _frame(axes, [Fraction(size) for size in sizes], xlabel="number of sources N", ylabel="κ(V)")
    axes.legend()
    return figure


def _count_grid(axes: Axes, rows: Mapping[str, Certificate]) -> None:
    counts = [[count or 0 for count in certificate.windings] for certificate in rows.values()]
    orders = range(1, len(counts[0]) + 1)
    axes.imshow(counts, cmap="Blues", vmin=0, vmax=2 * len(orders), aspect="auto")
    for y, certificate in enumerate(rows.values()):
        for x, order in enumerate(certificate.orders):
            right = order.winding == order.vanishing_order
            box = None if right else {"boxstyle": "circle", "color": WRONG}
            colour = "black" if right else "white"
            axes.text(x, y, str(order.winding), ha="center", va="center", color=colour, bbox=box)
    axes.set_xticks([m - 1 for m in orders], map(str, orders))
    axes.set_yticks(range(len(rows)), rows)
    axes.set_xlabel("Hankel order m")


def _margin_curves(axes: Axes, result: PaperRegression, family: str, claims: str) -> Sequence[Fraction]:
    """Draw a family and its fitted twin, and return the values of their parameter."""
    bench, radius = result.bench, result.bench.setup.radius
    values = bench.setup.families[family].values
    wrong = []
    for name, colour, label in ((family, COLOURS[0], _OWN), (f"fitted-{family}", FITTED, _WITNESS)):
        points = [(float(v), float(bench.margin(name, v, radius).midpoint)) for v in values]
        axes.loglog(*zip(*points, strict=True), ".-", color=colour, label=label)
        found = [bench.certificate(name, value, radius) for value in values]
        wrong += [p for p, c in zip(points, found, strict=True) if c.paper_estimate != len(c.sources)]
    mark_printed(axes, result, {f"{claims}-{text(v)}": float(v) for v in (values[0], values[-1])})
    if wrong:
        label = "the count gives the wrong N"
        axes.plot(*zip(*wrong, strict=True), "X", color=WRONG, markersize=10, label=label)
    return values


def _frame(axes: Axes, ticks: Sequence[Fraction], **labels: str) -> None:
    axes.set_xticks(_floats(ticks), map(text, ticks))
    axes.set_xticks([], minor=True)
    axes.set(**labels)
    axes.margins(y=0.08)
    axes.grid(alpha=0.3)


def _floats(values: Sequence[Fraction]) -> list[float]:
    return [float(value) for value in values]
