"""What all pictures share: a figure that a notebook can show, the colours, and the disk."""

import io
from collections import Counter
from collections.abc import Iterable, Sequence

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from verifier.approx.count import approx_nodes
from verifier.plots.lettering import tidy
from verifier.problem.source import Source

# Colours that stay apart for colour-blind readers (Okabe and Ito).
BLUE, RED, GREEN, ORANGE, GREY = "#0072B2", "#D55E00", "#009E73", "#E69F00", "#777777"
_MOST_LABELS = 20


class Canvas(Figure):
    """A figure that shows in a notebook without pyplot, whose global state is left alone."""

    def draw(self, renderer: RendererBase) -> None:
        """Every way of showing or saving a figure comes through here, so no plot tidies its own text."""
        tidy(self, renderer)
        super().draw(renderer)

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png", dpi=80)
        return stream.getvalue()


def canvas(width: float, height: float) -> Figure:
    """An empty figure of this size in inches."""
    return Canvas(figsize=(width, height), layout=ConstrainedLayoutEngine(h_pad=0.07, w_pad=0.07))


def note(axes: Axes, words: str) -> None:
    """Say why there is nothing to draw, in place of empty scales."""
    axes.text(0.5, 0.5, words, transform=axes.transAxes, ha="center", va="center", color=GREY)
    axes.set(xticks=[], yticks=[])


def whole_ticks(axis: Axis) -> None:
    axis.set_major_locator(MaxNLocator("auto", integer=True, min_n_ticks=1))


def disk(axes: Axes, radius: float = 1) -> None:
    """The boundary, with room around it."""
    axes.add_patch(Circle((0, 0), radius, fill=False, color="black", linewidth=1))
    reach = (-1.1 * radius, 1.1 * radius)
    axes.set(xlim=reach, ylim=reach, aspect="equal", xlabel="x", ylabel="y")


def source_disk(axes: Axes, sources: Sequence[Source]) -> None:
    """The unit disk with its numbered sources. A marker's area grows with |q|."""
    disk(axes)
    points, strongest = approx_nodes(sources).conj(), max(abs(source.q) for source in sources)
    for sign, marker, colour, label in ((1, "o", RED, "q > 0"), (-1, "s", BLUE, "q < 0")):
        if chosen := [j for j, source in enumerate(sources) if sign * source.q > 0]:
            areas = [8 + 42 * float(abs(sources[j].q) / strongest) for j in chosen]
            axes.scatter(points[chosen].real, points[chosen].imag, areas, colour, marker=marker, label=label)
    for number, point in enumerate(points if len(points) <= _MOST_LABELS else (), 1):
        axes.annotate(str(number), (point.real, point.imag), xytext=(5, 4), textcoords="offset points")
    axes.set_title("The sources")
    axes.legend(loc="upper left", fontsize=8, frameon=False, borderaxespad=0, handletextpad=0)


def tally(title: str, outcomes: Iterable[str], names: tuple[str, str, str]) -> Figure:
    """How many outcomes are good, bad and open, by these three names."""
    counts, figure = Counter(outcomes), canvas(6, 2.4)
    axes = figure.subplots()
    axes.bar_label(axes.barh(names, [counts[name] for name in names], color=(BLUE, RED, GREY)), padding=3)
    axes.set(title=title, xticks=[], xmargin=0.1)
    axes.invert_yaxis()
    return figure
