"""All claims in one picture. It draws what the run found, and computes nothing."""

from collections import Counter
from fractions import Fraction

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from verifier.jobs.paper import Claim, PaperRegression
from verifier.jobs.paper.finding import last_place
from verifier.plots.canvas import BLUE, GREEN, GREY, ORANGE, RED, canvas

_COLOURS = {
    "reproduced": GREEN,
    "consistent": BLUE,
    "refuted": RED,
    "not-checkable": GREY,
    "failed": "black",
    "undecided": ORANGE,
}
# In units of the last printed digit.
_REACH = Fraction(3, 2)


def draw(result: PaperRegression) -> Figure:
    """The statuses by section, and how far each enclosed value is from the printed one."""
    figure = canvas(11, 4.6)
    statuses, values = figure.subplots(1, 2)
    _statuses(statuses, result)
    _values(values, [claim for claim in result.claims if claim.enclosure is not None])
    figure.legend(loc="outside lower center", ncols=len(_COLOURS), frameon=False)
    return figure


def _statuses(axes: Axes, result: PaperRegression) -> None:
    sections = sorted({claim.section for claim in result.claims})
    starts = [0] * len(sections)
    for status, colour in _COLOURS.items():
        found = Counter(claim.section for claim in result.claims if claim.status == status)
        if found:
            sizes = [found[section] for section in sections]
            bars = axes.barh(sections, sizes, left=starts, color=colour, label=status)
            axes.bar_label(bars, [str(size or "") for size in sizes], label_type="center", color="white")
            starts = [start + size for start, size in zip(starts, sizes, strict=True)]
    axes.invert_yaxis()
    axes.locator_params(axis="x", integer=True)
    axes.set(title="The claims", xlabel="number of claims", ylabel="section", xlim=(0, max(starts) + 1))


def _values(axes: Axes, claims: list[Claim]) -> None:
    axes.axvspan(-0.5, 0.5, color="0.92")
    for row, claim in enumerate(claims):
        assert claim.enclosure is not None
        gap = (claim.enclosure.midpoint - Fraction(claim.paper)) / last_place(claim.paper)
        marker = "o" if abs(gap) <= _REACH else ">" if gap > 0 else "<"
        axes.plot(float(max(-_REACH, min(gap, _REACH))), row, marker, color=_COLOURS[claim.status])
    axes.set_yticks(range(len(claims)), [f"{claim.id}: {claim.paper}" for claim in claims], fontsize=8)
    axes.invert_yaxis()
    axes.set(title="Proved values; the band rounds to the paper's", xlim=(-1.6, 1.6))
    axes.set_xlabel("computed − printed, in units of the last printed digit")
