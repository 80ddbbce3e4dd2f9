"""`verifier recover`."""

from pathlib import Path
from typing import Annotated

import typer

from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.cli import rig_options as shared
from verifier.cli.common import JsonOption, LatexOption, PlotOption, TimeoutOption, finish, progress
from verifier.cli.rig_options import given_options, option
from verifier.plots.saving import check_plot_path, drawing

_SIGMA = (
    "A bound on the standard deviation of independent Gaussian errors: one for all sensors, one each "
    "(5,20,8), or auto to bound each from the record. --noise adds to them."
)


def recover(
    context: typer.Context,
    flux: Annotated[Path, typer.Argument(metavar="FLUX", help="The readings, in a text or .xlsx table.")],
    rig: shared.RigOption = None,
    noise: Annotated[str | None, option("E", "A bound on each reading's error, of any kind.")] = None,
    sigma: Annotated[str | None, option("S", _SIGMA)] = None,
    confidence: Annotated[
        str | None, option("C", "With --sigma, the chance that all claims are true. Default: 0.999.")
    ] = None,
    max_rho: Annotated[str | None, option("P", "A bound on each source's distance from the centre.")] = None,
    max_total_strength: Annotated[
        str | None, option("Q", "A bound on the sum of |q| over all sources.")
    ] = None,
    disk_radius: shared.DiskRadiusOption = None,
    diffusivity: shared.DiffusivityOption = None,
    start: shared.StartOption = None,
    stop: shared.StopOption = None,
    heat_loss: shared.HeatLossOption = None,
    rim: shared.RimOption = None,
    conductivity: shared.ConductivityOption = None,
    sensor: shared.SensorOption = None,
    angles: shared.AnglesOption = None,
    angle_error: shared.AngleErrorOption = None,
    gain: shared.GainOption = None,
    offset: shared.OffsetOption = None,
    heat_flux: shared.HeatFluxOption = None,
    time_column: Annotated[str | None, option("NAME", "The column that holds the time.")] = None,
    ignore: Annotated[list[str] | None, option("NAME", "A column to leave out. Repeatable.")] = None,
    positive: Annotated[
        bool | None, typer.Option("--positive/--no-positive", help="No source is a sink.")
    ] = None,
    min_strength: Annotated[str | None, option("Q", "No source is weaker. Needs --positive.")] = None,
    min_separation: Annotated[str | None, option("D", "No two sources are closer. Needs --positive.")] = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    as_latex: LatexOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Count and enclose sources from measured flux or temperature.

    Proves that there are at least k sources and, if there are exactly k, encloses each position and
    strength, for every rig within the tolerances. It needs --noise or --sigma, --max-rho and
    --max-total-strength; leave one out to get a suggestion from the data.

    An option marked ± may have a tolerance, which is a hard bound: 9.7e-5±3%, 12+-0.2 or 12+/-0.2.
    """
    from verifier.jobs.recover.run import recover as run

    if plot is not None:
        for read in filter(None, (flux, rig)):
            check_plot_path(plot, read)
    with progress("Recovering"):
        result = run(flux, **given_options(context, "flux", "plot", "as_json", "as_latex"))
    finish(result, as_json, as_latex, drawing(result, plot))
