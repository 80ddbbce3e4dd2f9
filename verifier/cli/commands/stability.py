"""`verifier stability`."""

from typing import Annotated

import typer

import verifier
from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.cli import rig_options as shared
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
    context: typer.Context,
    config: ConfigArgument,
    sensors: Annotated[
        int | None, typer.Option(metavar="L", help="The number of evenly spaced sensors.")
    ] = None,
    duration: Annotated[
        str | None, typer.Option(metavar="T", help="How long the record lasts from the start.")
    ] = None,
    step: Annotated[str | None, typer.Option(metavar="H", help="The longest time between readings.")] = None,
    noise: Annotated[
        str | None, typer.Option(metavar="E", help="A bound on the absolute error of each reading.")
    ] = None,
    radius: RadiusOption = None,
    rig: shared.RigOption = None,
    disk_radius: Annotated[
        str | None,
        typer.Option(metavar="R", help="The radius of the disk, in the unit of the sources' positions."),
    ] = None,
    diffusivity: Annotated[
        str | None, typer.Option(metavar="A", help="In your units of length²/time.")
    ] = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    as_latex: LatexOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Find the noise tolerance, and an experiment that suffices.

    Any of L, T, H and E that you leave out is chosen to suffice. Without a radius, here or in the file,
    it seeks the one that allows the most noise. CONFIG may be a rig file, whose units the plan then has.
    """
    if plot is not None:
        for read in filter(None, (config, rig)):
            check_plot_path(plot, read)
    with progress("Bounding"):
        result = verifier.stability(
            config, **shared.given_options(context, "config", "plot", "as_json", "as_latex")
        )
    finish(result, as_json, as_latex, drawing(result, plot))
