"""A series: the size of each term that is a number, or the leading coefficient against one symbol."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from sympy import Expr, Rational, Symbol, log

from verifier.jobs.series import Series
from verifier.plots.canvas import BLUE, canvas, note, whole_ticks

# The values of a symbol that are drawn, by the first key in which it occurs.
_SPANS = {"x": (-1, 1), "y": (-1, 1), "rho": (0, 1), "phi": (0, 7), "phi_deg": (0, 360), "q": (-3, 3)}
_SAMPLES = 120


def draw(result: Series) -> Figure:
    figure = canvas(7, 4.2)
    axes = figure.subplots()
    axes.set_title(f"The series of the determinant of order {result.order}")
    if not isinstance(order := result.vanishing_order, int):
        note(axes, "undecided" if order is None else "identically zero")
    elif not result.symbols:
        sizes = [_log_modulus(coefficient) for coefficient in result.coefficients]
        axes.plot(range(order, order + len(sizes)), sizes, "o", color=BLUE)
        axes.set(xlabel=f"power of {result.s}", ylabel="log₁₀ |coefficient|")
        whole_ticks(axes.xaxis)
    elif len(result.symbols) == 1:
        _against(axes, result, result.symbols[0])
    else:
        note(axes, "A formula in several symbols is not drawn.")
    return figure


def _against(axes: Axes, result: Series, symbol: Symbol) -> None:
    key = next(key for row in result.sources for key, value in row.items() if value.has(symbol))
    values = np.linspace(*_SPANS[key], _SAMPLES)
    sizes = [_log_modulus(result.coefficients[0].xreplace({symbol: Rational(f"{v:.4f}")})) for v in values]
    axes.plot(values, sizes, color=BLUE)
    axes.set(xlabel=f"{symbol} (sampled; a zero shows as a dip)", ylabel="log₁₀ |leading coefficient|")
    axes.grid(alpha=0.3)


def _log_modulus(value: Expr) -> float:
    """The value may lie outside the range of a float."""
    size = abs(value.evalf(15))
    return float(log(size)) / math.log(10) if size.is_Float and size > 0 else math.nan
