"""`verifier stability`."""

from typing import Annotated

import typer

import verifier
from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.cli.common import (
    ConfigArgument,
    JsonOption,
    LatexOption,
    PlotOption,
    RadiusOption,
    TimeoutOption,
    finish,
    progress,
)
from verifier.plots.saving import check_plot_path, drawing


def stability(
    config: ConfigArgument,
    sensors: Annotated[
        int | None, typer.Option(metavar="L", help="The number of evenly spaced sensors.")
    ] = None,
    duration: Annotated[
        str | None, typer.Option(metavar="T", help="The time at which the record ends.")
    ] = None,
    step: Annotated[str | None, typer.Option(metavar="H", help="The longest time between readings.")] = None,
    noise: Annotated[
        str | None, typer.Option(metavar="E", help="A bound on the absolute error of each reading.")
    ] = None,
    radius: RadiusOption = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    as_latex: LatexOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Find the noise tolerance, and an experiment that suffices.

    Any of L, T, H and E that you leave out is chosen to suffice. Without a radius, here or in the file,
    it seeks the one that allows the most noise.
    """
    configuration = verifier.load(config)
    if plot is not None:
        check_plot_path(plot, config)
    with progress("Bounding"):
        result = verifier.stability(
            configuration,
            sensors=sensors,
            duration=duration,
            step=step,
            noise=noise,
            radius=radius,
            timeout=timeout,
        )
    finish(result, as_json, as_latex, drawing(result, plot))
