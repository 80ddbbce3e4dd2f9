"""`verifier sweep`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.base.errors import InputError, quote
from verifier.cli.common import JsonOption, LatexOption, MaxOrderOption, PlotOption, finish, progress
from verifier.cli.exits import tell
from verifier.files.atomic import check_writable
from verifier.plots.saving import check_plot_path, drawing

if TYPE_CHECKING:
    from verifier.jobs.sweep import RandomDraws, Sweep
    from verifier.problem.configuration import Configuration


def _option(metavar: str, description: str) -> Any:
    return typer.Option(metavar=metavar, help=description)


def sweep(
    config: Annotated[
        Path | None, typer.Argument(metavar="CONFIG", help="The configuration whose fields a grid varies.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="TABLE", help="The CSV file to write or resume.")
    ] = None,
    vary: Annotated[
        list[str] | None, _option("FIELD=VALUES", "One axis of a grid. Repeat it for more axes.")
    ] = None,
    random: Annotated[
        str | None, _option("DRAWS", "Draw this many configurations for each N, in place of a grid.")
    ] = None,
    sources: Annotated[str | None, _option("N", "The sources in a draw: 5, or 1:10, or 3,5,8.")] = None,
    seed: Annotated[str | None, _option("K", "The same seed gives the same draws. Default: 0.")] = None,
    max_rho: Annotated[str | None, _option("P", "Draw sources uniformly in ρ < P. Default: 0.8.")] = None,
    min_separation: Annotated[
        str | None, _option("D", "Keep drawn sources at least D apart. Default: 0.15.")
    ] = None,
    strengths: Annotated[
        str | None, _option("LOW:HIGH", "Draw strengths uniformly in this range. Default: 0.5:2.")
    ] = None,
    mixed_signs: Annotated[
        bool, typer.Option("--mixed-signs", help="Give each drawn strength a random sign.")
    ] = False,
    radius: Annotated[
        str | None, _option("R", "The contour radius. Default: as in certify for a grid, and 0.1 for draws.")
    ] = None,
    max_order: MaxOrderOption = None,
    isolate_up_to: Annotated[
        str | None, _option("R", "Seek isolation radii up to R, or the contour if larger. Default: 0.1.")
    ] = None,
    workers: Annotated[int | None, _option("W", "The number of processes. Default: one a core.")] = None,
    scheduler: Annotated[
        str | None,
        _option("ADDRESS", "Run on the Dask cluster of this scheduler. Needs the extra 'cluster'."),
    ] = None,
    read: Annotated[Path | None, _option("TABLE", "Only summarise, and plot, a saved table.")] = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    as_latex: LatexOption = False,
    timeout: Annotated[float, _option("SECONDS", "The time limit for each configuration.")] = DEFAULT_TIMEOUT,
) -> None:
    """Certify and audit a family of configurations into a table.

    The family is a grid (CONFIG and --vary) or random draws (--random and --sources). The table has one row
    a configuration. After Ctrl-C or a kill, the same command resumes it.

    \b
    FIELD is one of:
      radius, max_order
      q2, x1, y1, rho3, phi3, phi_deg3   a key, and the number of a source
      separation                         move source 2 to this distance from 1
      separation_I_J                     move source J to this distance from I

    \b
    VALUES are exact, and ranges include both ends:
      0.1,0.2,1/3       a list
      -2:2:41           START:STOP:COUNT, evenly spaced
      1e-6:0.1:11:log   the same, in equal ratios
      3:8               whole numbers

    \b
    Examples:
      verifier sweep pair.toml --vary separation=1e-6:0.1:21:log \\
          --output close.csv --plot close.png
      verifier sweep pair.toml --vary q2=-2:2:40 --vary radius=0.01:5:30:log \\
          --output map.csv --plot map.png
      verifier sweep --random 1000 --sources 1:10 --output random.csv
      verifier sweep --read random.csv --plot random.png

    Exit codes: 0 every valid member is proved or refuted, 2 bad input or no valid member, 3 some member is
    undecided or not yet run, 4 an internal error in some member.
    """
    from verifier.jobs.sweep import load_sweep

    law = _given(
        sources=sources,
        seed=seed,
        max_rho=max_rho,
        min_separation=min_separation,
        strengths=strengths,
        mixed_signs=mixed_signs or None,
    )
    options = _given(
        radius=radius, max_order=max_order, isolate_up_to=isolate_up_to, workers=workers, scheduler=scheduler
    )
    table = read or output
    if table is None:
        raise InputError("--output is missing. Give the CSV file to write; see --help for examples.")
    if plot is not None:
        check_plot_path(plot, *filter(None, (config, table)))
        if os.path.realpath(plot) == os.path.realpath(table):
            raise InputError(f"{plot}: this is also the table. Give the plot another name.")
    if read is None:
        result = _run(
            _family(config, random, law, table), table, vary=_axes(vary), timeout=timeout, **options
        )
    elif law or options or _given(config=config, output=output, vary=vary or None, random=random):
        raise InputError("--read computes nothing, so it goes only with --plot and --json. Drop the others.")
    else:
        result = load_sweep(read)
    finish(result, as_json, as_latex, drawing(result, plot))


def _given(**options: object) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _family(
    config: Path | None, random: str | None, law: dict[str, Any], table: Path
) -> "Configuration | RandomDraws":
    from verifier.files.configuration import load
    from verifier.jobs.sweep import RandomDraws

    if (config is None) == (random is None):
        raise InputError(
            "give either CONFIG with --vary, or --random with --sources. See --help for examples."
        )
    if config is not None:
        if law:
            raise InputError(f"--{next(iter(law)).replace('_', '-')} goes only with --random. Drop it.")
        check_writable(table, config)
        return load(config)
    if "sources" not in law:
        raise InputError("--sources is missing. Give the number of sources in a draw, such as 5 or 1:10.")
    return RandomDraws(str(random), **law)


def _axes(typed: list[str] | None) -> dict[str, str]:
    axes: dict[str, str] = {}
    for item in typed or ():
        field, equals, values = item.partition("=")
        if not equals:
            raise InputError(f"--vary: {quote(item)} has no values. Give FIELD=VALUES, such as q2=-2:2:41.")
        if field in axes:
            raise InputError(f"--vary: {quote(field)} is given twice. Give all its values in one list.")
        axes[field] = values
    return axes


def _run(family: "Configuration | RandomDraws", table: Path, **options: Any) -> "Sweep":
    from verifier.jobs.sweep import sweep as run

    try:
        with progress("Sweeping") as advance:
            return run(family, table, progress=advance, **options)
    except KeyboardInterrupt:
        tell(f"Stopped. The rows in {table} are kept; the same command resumes.")
        raise typer.Exit(130) from None
