"""What the redrawn figures share: colours, the frame, and marks for the paper's printed values."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from verifier.jobs.paper import PaperRegression
from verifier.plots.canvas import BLUE, GREEN, GREY, ORANGE, RED, canvas

COLOURS = (BLUE, ORANGE, GREEN, "#CC79A7", "#56B4E9")
WRONG, FITTED = RED, GREY


def panels(title: str, rows: int = 1, columns: int = 1, width: float = 7) -> tuple[Figure, list[Axes]]:
    figure = canvas(width, 1.2 + 3 * rows)
    figure.suptitle(title, fontsize=11)
    return figure, list(figure.subplots(rows, columns, squeeze=False).flat)


def mark_printed(
    axes: Axes, result: PaperRegression, places: Mapping[str, float], label: str = "printed in the paper"
) -> None:
    """Ring the paper's value of each claim, given by its id, at the x that goes with it."""
    printed = {claim.id: claim.paper for claim in result.claims}
    values = [float(printed[name]) for name in places]
    axes.plot(list(places.values()), values, "ko", markersize=10, fillstyle="none", label=label)
