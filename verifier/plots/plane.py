"""The s-plane: the contour, the isolation radius, the first pole and the zeros of each order."""

from collections.abc import Mapping, Sequence

from matplotlib.axes import Axes
from matplotlib.patches import Circle

from verifier.arithmetic.numbers import brief
from verifier.counts.certificate import Certificate
from verifier.plots.canvas import GREEN

FIRST_POLE = -5.783186
# Matplotlib cannot draw narrower axes.
_NARROWEST = 1e-280
_MARKERS = "os^Dv<>p"


def s_plane(
    axes: Axes,
    certificate: Certificate,
    zeros: Mapping[int, Sequence[complex]],
    colours: Mapping[int, str],
    reach: float,
) -> None:
    """The square of half-side `reach` about s = 0."""
    reach = max(reach, _NARROWEST)
    if (isolation := certificate.isolation_radius) is not None:
        label = f"isolation radius {brief(isolation)}"
        axes.add_patch(Circle((0, 0), float(isolation), color=GREEN, alpha=0.2, linewidth=0, label=label))
    if (radius := certificate.radius) is not None:
        axes.add_patch(Circle((0, 0), float(radius), fill=False, label=f"contour |s| = {brief(radius)}"))
    axes.plot(FIRST_POLE, 0, "x", color="black", markersize=8, markeredgewidth=2, label="first pole")
    axes.plot(0, 0, "+", color="black", label="s = 0")
    for place, (m, colour) in enumerate(colours.items()):
        if points := zeros.get(m):
            axes.scatter(
                [z.real for z in points],
                [z.imag for z in points],
                30,
                colour,
                marker=_MARKERS[place % len(_MARKERS)],
                label=f"zeros of order m = {m}",
                zorder=3,
            )
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), box_aspect=1, xlabel="Re s", ylabel="Im s")
    axes.locator_params(nbins=5)
    axes.ticklabel_format(scilimits=(-2, 3))


def near_reach(certificate: Certificate, zeros: Mapping[int, Sequence[complex]]) -> float:
    """A view that holds the contour, and the nearest zero unless that is far away."""
    radius = float(certificate.radius or certificate.isolation_radius or 0.1)
    nearest = min((abs(z) for points in zeros.values() for z in points), default=radius)
    return 1.25 * max(radius, nearest if nearest < 6 * radius else 0)
