"""The disk, with the enclosures and the estimate that moments give."""

from matplotlib.figure import Figure
from matplotlib.patches import Circle

from verifier.arithmetic.spelling import about
from verifier.jobs.prony import PronyFit
from verifier.plots.canvas import BLUE, GREY, canvas, disk


def draw(result: PronyFit) -> Figure:
    figure = canvas(5.6, 5.8)
    axes = figure.subplots()
    disk(axes)
    points = [guess.position for guess in result.estimate]
    axes.plot([p.real for p in points], [p.imag for p in points], "+", color=GREY, label="estimate, unproved")
    for source in result.sources:
        centre = float(source.x), float(source.y)
        axes.add_patch(Circle(centre, float(source.radius), color=BLUE, alpha=0.5))
        words = f"q ≈ {about(source.q.midpoint)}\nwithin {about(source.radius, 2)}"
        axes.annotate(words, centre, xytext=(6, 6), textcoords="offset points", fontsize=8, color=BLUE)
    axes.set_title(f"{result.verdict.capitalize()}: the sources, if N = {result.count}")
    figure.legend(loc="outside lower center", fontsize=8)
    return figure
