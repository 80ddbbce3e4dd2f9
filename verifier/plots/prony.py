"""The disk, with the enclosures and the estimate that moments give."""

from matplotlib.figure import Figure
from matplotlib.patches import Circle

from verifier.arithmetic.numbers import round_up, text
from verifier.arithmetic.spelling import about
from verifier.jobs.prony import PronyFit
from verifier.plots.canvas import BLUE, GREY, canvas, disk

_MOST_LISTED = 20


def draw(result: PronyFit) -> Figure:
    figure = canvas(5.6, 5.8 + 0.09 * min(len(result.sources), _MOST_LISTED))
    axes = figure.subplots()
    disk(axes)
    points = [guess.position for guess in result.estimate]
    axes.plot([p.real for p in points], [p.imag for p in points], "+", color=GREY, label="estimate, unproved")
    for number, source in enumerate(result.sources, 1):
        centre = float(source.x), float(source.y)
        axes.add_patch(Circle(centre, float(source.radius), color=BLUE, alpha=0.5))
        axes.annotate(str(number), centre, xytext=(5, 4), textcoords="offset points", color=BLUE)
        if number <= _MOST_LISTED:
            words = f"{number}: q ≈ {about(source.q.midpoint)}, within {text(round_up(source.radius, 2))}"
            axes.plot([], [], "o", color=BLUE, alpha=0.5, label=words)
    axes.set_title(f"{result.verdict.capitalize()}: the sources, if N = {result.count}")
    figure.legend(loc="outside lower center", fontsize=8, ncols=2)
    return figure
