"""The size of each enclosed moment, and the width of its enclosure."""

from matplotlib.figure import Figure

from verifier.arithmetic.numbers import log10
from verifier.arithmetic.spelling import complex_text
from verifier.jobs.moments import Moments
from verifier.plots.canvas import BLUE, GREY, canvas, whole_ticks


def draw(result: Moments) -> Figure:
    figure = canvas(7, 4.2)
    axes = figure.subplots()
    boxes = {n: box for n, box in enumerate(result.moments) if box is not None}
    squares = {
        ("|Mₙ|, unless it is 0", "o", BLUE): {
            n: b.re.midpoint**2 + b.im.midpoint**2 for n, b in boxes.items()
        },
        ("width of the enclosure", ".", GREY): {n: b.re.width**2 + b.im.width**2 for n, b in boxes.items()},
    }
    for (label, marker, colour), values in squares.items():
        sizes = {n: log10(square) / 2 for n, square in values.items() if square}
        axes.plot(list(sizes), list(sizes.values()), marker, color=colour, label=label)
    axes.set(xlabel="n", ylabel="log₁₀", title=f"The moments at s ≈ {complex_text(*result.at)}")
    whole_ticks(axes.xaxis)
    axes.grid(alpha=0.3)
    axes.legend()
    return figure
