"""The paper's figures for noisy data: estimates of N, success rates and errors of recovery."""

from collections.abc import Sequence
from fractions import Fraction

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from verifier.approx.confidence import Confidence
from verifier.arithmetic.numbers import log10
from verifier.jobs.paper import PaperRegression
from verifier.jobs.paper.studies import CountTrials
from verifier.plots.paper.style import COLOURS, FITTED, WRONG, mark_printed, panels

_SIZES = [Fraction(size) for size in range(1, 5)]


def histograms(result: PaperRegression) -> Figure:
    setup = result.bench.setup
    title = f"Estimates in {setup.trials} trials a row: too low (orange), right (green) or too high (blue)"
    figure, grid = panels(title, rows=2, columns=2, width=10)
    for axes, size in zip(grid, _SIZES, strict=True):
        for row, level in enumerate(setup.data_noise):
            _histogram(axes, row, result.bench.tally("five", size, level))
        estimates = [*map(str, range(setup.families["five"].max_order)), "none"]
        axes.set_xticks(range(len(estimates)), estimates)
        axes.set_yticks(range(len(setup.data_noise)), map(_power, setup.data_noise))
        axes.set(title=f"N = {size}", xlabel="estimate", ylabel="relative noise σ")
        axes.set(xlim=(-0.6, len(estimates) - 0.4), ylim=(-0.15, len(setup.data_noise) + 0.1))
    return figure


def success_rates(result: PaperRegression) -> Figure:
    setup = result.bench.setup
    figure, (axes,) = panels(f"Success rate in {setup.trials} trials, with 95% intervals")
    for size, colour in zip(_SIZES, COLOURS, strict=False):
        rates = [result.bench.tally("five", size, level).success for level in setup.data_noise]
        apart = [float(level) * 1.1 ** (int(size) - 2.5) for level in setup.data_noise]
        _error_bars(axes, apart, rates, ".-", colour, f"N = {size}")
    axes.axhline(0.5, color=FITTED, linestyle=":", label="a coin toss")
    axes.set(xscale="log", ylim=(0, 1.05), xlabel="relative noise σ", ylabel="share of right estimates")
    axes.legend(loc="lower left")
    return figure


def reconstruction_errors(result: PaperRegression) -> Figure:
    bench, levels = result.bench, result.bench.setup.moment_noise
    title = f"Mean errors of Prony–Vandermonde recovery in {bench.setup.trials} trials, with 95% intervals"
    figure, both = panels(title, columns=2, width=10)
    both[0].sharey(both[1])
    ends = {"1e-6": levels[0], "1e-2": levels[-1]}
    for axes, quantity, name in zip(both, ("E_p", "E_q"), ("position", "strength"), strict=True):
        for size, colour in zip(_SIZES, COLOURS, strict=False):
            errors = [bench.errors("five", size, level)[quantity] for level in levels]
            _error_bars(axes, [float(level) for level in levels], errors, ".-", colour, f"N = {size}")
        errors = [bench.errors("fitted-five", _SIZES[-1], level)[quantity] for level in ends.values()]
        _error_bars(axes, [float(x) for x in ends.values()], errors, ".--", FITTED, "fitted witness, N = 4")
        places = {f"{name}-error-{key}": float(level) for key, level in ends.items()}
        mark_printed(axes, result, places, "the paper, N = 4")
        axes.set(xscale="log", yscale="log", xlabel="relative noise in the moments")
        axes.set(title=f"{name.capitalize()}s", ylabel=f"mean error in {name}")
    figure.legend(*both[0].get_legend_handles_labels(), loc="outside lower center", ncols=6)
    return figure


def _histogram(axes: Axes, row: int, tally: CountTrials) -> None:
    """One row of bars, standing on y = `row`."""
    axes.axhline(row, color="lightgrey", linewidth=0.6, zorder=0)
    higher = len(tally.histogram) - tally.sources - 1
    colours = [*[WRONG] * tally.sources, COLOURS[2], *[COLOURS[0]] * higher, FITTED]
    for estimate, (trials, colour) in enumerate(zip([*tally.histogram, tally.silent], colours, strict=True)):
        if trials:
            height = 0.65 * trials / tally.trials
            axes.bar(estimate, height, bottom=row, color=colour)
            axes.text(estimate, row + height, str(trials), ha="center", va="bottom", fontsize=8)


def _error_bars(
    axes: Axes, x: Sequence[float], y: Sequence[Confidence], style: str, colour: str, label: str
) -> None:
    reach = [[c.value - c.low for c in y], [c.high - c.value for c in y]]
    axes.errorbar(x, [c.value for c in y], reach, fmt=style, color=colour, capsize=2, label=label)
    axes.grid(alpha=0.3)


def _power(level: Fraction) -> str:
    return f"$\\mathdefault{{10^{{{log10(level):g}}}}}$"
