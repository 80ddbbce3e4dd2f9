"""`verifier recover`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.cli.common import JsonOption, LatexOption, PlotOption, TimeoutOption, finish, progress
from verifier.plots.saving import check_plot_path, drawing

_BOUNDS, _FILE, _UNITS, _COUNT = "Bounds that you vouch for", "The file", "Physical units", "An exact count"


def _option(metavar: str, panel: str, words: str) -> Any:
    return typer.Option(metavar=metavar, help=words, rich_help_panel=panel)


def recover(
    flux: Annotated[Path, typer.Argument(metavar="FLUX", help="The readings, in a text or .xlsx table.")],
    noise: Annotated[
        str | None, _option("E", _BOUNDS, "A bound on each reading's error, of any kind.")
    ] = None,
    sigma: Annotated[
        str | None,
        _option(
            "S", _BOUNDS, "The most standard deviation of independent Gaussian errors. --noise adds to them."
        ),
    ] = None,
    confidence: Annotated[
        str | None,
        _option("C", _BOUNDS, "With --sigma, the chance that all claims are true. Default: 0.999."),
    ] = None,
    max_rho: Annotated[
        str | None, _option("P", _BOUNDS, "A bound on each source's distance from the centre.")
    ] = None,
    max_total_strength: Annotated[
        str | None, _option("Q", _BOUNDS, "A bound on the sum of |q| over all sources.")
    ] = None,
    angle_error: Annotated[str, _option("A", _BOUNDS, "Each sensor may be off by so many degrees.")] = "0",
    angles: Annotated[
        str | None,
        _option("LIST", _FILE, "The sensors' angles in degrees, in column order: even, or 0,30,95."),
    ] = None,
    time_column: Annotated[str | None, _option("NAME", _FILE, "The column that holds the time.")] = None,
    ignore: Annotated[list[str] | None, _option("NAME", _FILE, "A column to leave out. Repeatable.")] = None,
    disk_radius: Annotated[
        str, _option("R", _UNITS, "The radius of the disk, in your unit of length.")
    ] = "1",
    diffusivity: Annotated[str, _option("A", _UNITS, "In your units of length²/time.")] = "1",
    start: Annotated[
        str | None, _option("T", _UNITS, "When the sources switch on. Default: 0, or the first clock time.")
    ] = None,
    heat_flux: Annotated[
        bool,
        typer.Option(
            "--heat-flux",
            help="Readings are outward heat flux, positive for a heater.",
            rich_help_panel=_UNITS,
        ),
    ] = False,
    positive: Annotated[
        bool, typer.Option("--positive", help="No source is a sink.", rich_help_panel=_COUNT)
    ] = False,
    min_strength: Annotated[
        str | None, _option("Q", _COUNT, "No source is weaker. Needs --positive.")
    ] = None,
    min_separation: Annotated[
        str | None, _option("D", _COUNT, "No two sources are closer. Needs --positive.")
    ] = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    as_latex: LatexOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Count and enclose sources from measured flux.

    Proves that there are at least k sources and, if there are exactly k, encloses each position and
    strength. It needs --noise or --sigma, --max-rho and --max-total-strength; leave one out to get a
    suggestion from the data.
    """
    from verifier.jobs.recover.run import recover as run

    if plot is not None:
        check_plot_path(plot, flux)
    with progress("Recovering"):
        result = run(
            flux,
            noise=noise,
            max_rho=max_rho,
            max_total_strength=max_total_strength,
            timeout=timeout,
            sigma=sigma,
            confidence=confidence,
            angles=angles,
            angle_error=angle_error,
            time_column=time_column,
            ignore=ignore or (),
            disk_radius=disk_radius,
            diffusivity=diffusivity,
            start=start,
            heat_flux=heat_flux,
            positive=positive,
            min_strength=min_strength,
            min_separation=min_separation,
        )
    finish(result, as_json, as_latex, drawing(result, plot))
