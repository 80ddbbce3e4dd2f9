"""`verifier certify`."""

from typing import TYPE_CHECKING, Annotated

import typer

import verifier
from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.cli.common import (
    ConfigArgument,
    JsonOption,
    LatexOption,
    MaxOrderOption,
    PlotOption,
    RadiusOption,
    TimeoutOption,
    finish,
    progress,
)
from verifier.plots.saving import check_plot_path, save

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def certify(
    config: ConfigArgument,
    radius: RadiusOption = None,
    max_order: MaxOrderOption = None,
    within: Annotated[
        str | None,
        typer.Option(
            metavar="D|auto",
            help="Cover every source anywhere within D of its place. auto finds the largest D that can be "
            "proved, and the nearest failure.",
        ),
    ] = None,
    strength_within: Annotated[
        str | None, typer.Option(metavar="R", help="Cover every strength within this share: 0.02 is ±2%.")
    ] = None,
    ranges: Annotated[
        list[str] | None,
        typer.Option(
            "--range",
            metavar="FIELD=LOW:HIGH",
            help="Cover every value of a field, named as in sweep --vary. Give it once or twice. "
            "Unless all of it is proved, the result maps where the pattern holds and where it fails.",
        ),
    ] = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    as_latex: LatexOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Prove or refute the count pattern on a contour.

    Counts the zeros of each Hankel determinant inside |s| = R, and encloses its least modulus there.
    Without a radius, it uses 0.1 if that isolates s = 0, and otherwise finds one that does.
    With --within, --strength-within or --range, the verdict is on every configuration of that set.
    """
    configuration = verifier.load(config)
    if plot is not None:
        check_plot_path(plot, config)
    with progress("Certifying"):
        result = verifier.certify(
            configuration,
            radius=radius,
            max_order=max_order,
            timeout=timeout,
            within=within,
            strength_within=strength_within,
            ranges=ranges,
        )
    finish(result, as_json, as_latex, None if plot is None else lambda: save(_figure(result, timeout), plot))


def _figure(result: "verifier.Certificate", timeout: float) -> "Figure":
    """The picture of one configuration computes its curves, so it takes the time limit too."""
    from verifier.plots.certify import draw

    return draw(result, timeout) if result.command == "certify" else result.plot()
