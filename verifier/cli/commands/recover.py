"""`verifier recover`."""

from pathlib import Path
from typing import Annotated

import typer

from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.cli.common import JsonOption, LatexOption, PlotOption, TimeoutOption, finish, progress
from verifier.plots.saving import check_plot_path, save


def recover(
    flux: Annotated[Path, typer.Argument(metavar="FLUX", help="The readings, in a CSV or .xlsx file.")],
    noise: Annotated[str | None, typer.Option(metavar="E", help="A bound on each reading's error.")] = None,
    max_rho: Annotated[
        str | None, typer.Option(metavar="P", help="A bound on each source's distance from the centre.")
    ] = None,
    max_total_strength: Annotated[
        str | None, typer.Option(metavar="Q", help="A bound on the sum of |q| over all sources.")
    ] = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    as_latex: LatexOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Count and enclose sources from measured flux.

    Proves that there are at least k sources and, if there are exactly k, encloses each position and
    strength. All three bounds are needed; leave one out to get a suggestion from the data.
    """
    from verifier.files.flux import load_flux
    from verifier.jobs.recover.run import recover as run

    if plot is not None:
        check_plot_path(plot, flux)
    with progress("Recovering"):
        record = load_flux(flux)
        result = run(
            record, noise=noise, max_rho=max_rho, max_total_strength=max_total_strength, timeout=timeout
        )
        if plot is not None:
            from verifier.plots.recover import draw

            save(draw(result, record), plot)
    finish(result, as_json, as_latex)
