"""`verifier simulate`."""

import json
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.base.errors import InputError
from verifier.base.escaping import printable
from verifier.base.words import plural
from verifier.cli import rig_options as shared
from verifier.cli.common import JsonOption, TimeoutOption, progress
from verifier.cli.rig_options import given_options, option
from verifier.files.atomic import check_writable

if TYPE_CHECKING:
    from verifier.jobs.simulate import Rehearsal


def simulate(
    context: typer.Context,
    output: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file to write.")],
    config: Annotated[
        Path | None,
        typer.Argument(metavar="CONFIG", help="The sources, in a rig file or a TOML, JSON or CSV file."),
    ] = None,
    rig: shared.RigOption = None,
    duration: Annotated[str | None, option("T", "How long to record after the sources start.")] = None,
    step: Annotated[
        str | None, option("DT", "The time step. Default: 0.02·R²/A, adjusted to 50 to 5,000 steps.")
    ] = None,
    baseline: Annotated[str | None, option("T", "Also record so long before the start.")] = None,
    noise: Annotated[str | None, option("E", "Add uniform noise within ±E.")] = None,
    sigma: Annotated[
        str | None, option("S", "Add Gaussian noise of standard deviation S, or of one a sensor: 5,20,8.")
    ] = None,
    seed: Annotated[str | None, option("K", "The same seed gives the same noise and the same rig.")] = None,
    disk_radius: shared.DiskRadiusOption = None,
    diffusivity: shared.DiffusivityOption = None,
    start: shared.StartOption = None,
    stop: shared.StopOption = None,
    heat_loss: shared.HeatLossOption = None,
    rim: shared.RimOption = None,
    conductivity: shared.ConductivityOption = None,
    sensors: Annotated[str | None, option("L", "How many evenly spaced sensors, from angle 0.")] = None,
    sensor: shared.SensorOption = None,
    angles: shared.AnglesOption = None,
    angle_error: shared.AngleErrorOption = None,
    gain: shared.GainOption = None,
    offset: shared.OffsetOption = None,
    heat_flux: shared.HeatFluxOption = None,
    as_json: JsonOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Write what a rig would read from some sources to a flux file.

    An option marked ± may have a tolerance, such as 12+-0.2, and is then drawn from within it, by --seed.
    Give `recover` the same rig file, or the same options.

    The readings are computed in double precision, and are not a proof.
    """
    from verifier.jobs import simulate as job
    from verifier.jobs.options import resolved

    given = given_options(context, "config", "as_json")
    if config is None and (config := given.pop("rig", None)) is None:
        raise InputError(
            "the sources are missing. Give a configuration, or a rig file with [[source]] tables."
        )
    for read in filter(None, (config, rig)):
        check_writable(output, read)
    with progress("Simulating"), resolved(job.simulate, config, **given) as options:
        made = job.rehearse(options)
    print(_document(made, output) if as_json else _summary(made, output))


def _document(made: "Rehearsal", output: Path) -> str:
    from verifier.arithmetic.numbers import text

    flux = made.flux
    shape = {"output": str(output), "sensors": flux.sensors, "rows": len(flux.times)}
    settings = {"duration": text(made.duration), "noise": text(made.noise)}
    settings |= {"sigma": ",".join(map(text, made.sigma)), "start": text(flux.start)}
    return json.dumps({**shape, **settings, "drawn": made.drawn.to_dict(), "notes": flux.notes}, indent=2)


def _summary(made: "Rehearsal", output: Path) -> str:
    from verifier.arithmetic.numbers import text

    flux, added = made.flux, []
    if made.noise:
        added.append(f"noise within ±{text(made.noise)}")
    if any(made.sigma):
        added.append(f"Gaussian noise of standard deviation {', '.join(map(text, made.sigma))}")
    first, last = (text(Fraction(repr(time))) for time in flux.times[[0, -1]].tolist())
    span = f"from {first} to {last}" + (f" s after {flux.clock}" if flux.clock else "")
    wrote = f"Wrote {output}: {plural(flux.sensors, 'sensor')} at {len(flux.times):,} times {span}"
    return "\n".join(map(printable, (f"{wrote}, with {' and '.join(added) or 'no noise'}.", *flux.notes)))
