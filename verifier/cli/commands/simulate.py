"""`verifier simulate`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.base.words import plural
from verifier.cli.common import ConfigArgument, JsonOption, TimeoutOption, progress
from verifier.files.atomic import check_writable
from verifier.reports.layout import printable


def simulate(
    config: ConfigArgument,
    sensors: Annotated[str, typer.Option(metavar="L", help="How many evenly spaced sensors, from angle 0.")],
    duration: Annotated[str, typer.Option(metavar="T", help="The time of the last reading.")],
    output: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file to write.")],
    step: Annotated[
        str | None,
        typer.Option(metavar="DT", help="The time step. Default: 0.02, adjusted to give 50 to 5,000 steps."),
    ] = None,
    noise: Annotated[str, typer.Option(metavar="E", help="Add uniform noise within ±E after t = 0.")] = "0",
    seed: Annotated[str, typer.Option(metavar="K", help="The same seed gives the same noise.")] = "0",
    as_json: JsonOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Write the boundary flux of a configuration to a flux file.

    The sources switch on at t = 0. The flux is computed in double precision, and is not a proof.
    """
    from verifier.exact.numbers import exact, text
    from verifier.files.configuration import load
    from verifier.files.flux import check_flux_target, save_flux
    from verifier.jobs.simulate import simulate as run

    configuration = load(config)
    check_flux_target(output)
    check_writable(output, config)
    with progress("Simulating"):
        flux = run(
            configuration,
            sensors=sensors,
            duration=duration,
            step=step,
            noise=noise,
            seed=seed,
            timeout=timeout,
        )
        save_flux(flux, output)
    bound, end = text(exact(noise, "noise")), text(exact(duration, "duration"))
    if as_json:
        shape = {"sensors": flux.sensors, "rows": len(flux.times), "duration": end, "noise": bound}
        print(json.dumps({"output": str(output), **shape, "notes": flux.notes}, indent=2))
    else:
        added = "no noise" if bound == "0" else f"noise within ±{bound}"
        print(
            printable(f"Wrote {output}: {plural(flux.sensors, 'sensor')} at {len(flux.times):,} times"),
            end="",
        )
        print(f" from 0 to {end}, with {added}.", *flux.notes, sep="\n")
