"""`verifier simulate`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from verifier.base.budget import DEFAULT_TIMEOUT, time_limit
from verifier.base.words import plural
from verifier.cli.common import ConfigArgument, JsonOption, TimeoutOption, progress
from verifier.files.atomic import check_writable
from verifier.reports.layout import printable


def simulate(
    config: ConfigArgument,
    duration: Annotated[str, typer.Option(metavar="T", help="How long to record after the sources start.")],
    output: Annotated[Path, typer.Option(metavar="FILE", help="The CSV file to write.")],
    sensors: Annotated[
        str | None, typer.Option(metavar="L", help="How many evenly spaced sensors, from angle 0.")
    ] = None,
    angles: Annotated[
        str | None, typer.Option(metavar="LIST", help="Or the sensors' angles in degrees, such as 0,30,95.")
    ] = None,
    step: Annotated[
        str | None,
        typer.Option(metavar="DT", help="The time step. Default: 0.02·R²/A, adjusted to 50 to 5,000 steps."),
    ] = None,
    noise: Annotated[str, typer.Option(metavar="E", help="Add uniform noise within ±E.")] = "0",
    sigma: Annotated[
        str, typer.Option(metavar="S", help="Add Gaussian noise of standard deviation S.")
    ] = "0",
    seed: Annotated[str, typer.Option(metavar="K", help="The same seed gives the same noise.")] = "0",
    disk_radius: Annotated[
        str, typer.Option(metavar="R", help="The radius of the disk, in the unit of the sources' positions.")
    ] = "1",
    diffusivity: Annotated[str, typer.Option(metavar="A", help="In your units of length²/time.")] = "1",
    start: Annotated[str, typer.Option(metavar="T", help="When the sources switch on.")] = "0",
    heat_flux: Annotated[
        bool, typer.Option("--heat-flux", help="Write outward heat flux, which is positive for a heater.")
    ] = False,
    as_json: JsonOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Write the boundary flux of a configuration to a flux file.

    Give `recover` the same physical options. The flux is computed in double precision, and is not a proof.
    """
    from verifier.arithmetic.numbers import exact, text
    from verifier.files.flux import check_flux_target, save_flux
    from verifier.jobs.simulate import simulate as run

    check_flux_target(output)
    check_writable(output, config)
    with progress("Simulating"), time_limit(timeout):
        flux = run(
            config,
            sensors=sensors,
            duration=duration,
            step=step,
            noise=noise,
            seed=seed,
            timeout=timeout,
            angles=angles,
            sigma=sigma,
            disk_radius=disk_radius,
            diffusivity=diffusivity,
            start=start,
            heat_flux=heat_flux,
        )
        save_flux(flux, output)
    given = {"duration": duration, "noise": noise, "sigma": sigma, "start": start}
    values = {name: exact(value, name) for name, value in given.items()}
    shown = {name: text(value) for name, value in values.items()}
    if as_json:
        shape = {"output": str(output), "sensors": flux.sensors, "rows": len(flux.times)}
        print(json.dumps({**shape, **shown, "notes": flux.notes}, indent=2))
        return
    kinds = {"noise": "noise within ±", "sigma": "Gaussian noise of standard deviation "}
    added = " and ".join(words + shown[name] for name, words in kinds.items() if values[name]) or "no noise"
    span = f"from {shown['start']} to {text(values['start'] + values['duration'])}"
    print(printable(f"Wrote {output}: {plural(flux.sensors, 'sensor')} at {len(flux.times):,} times"), end="")
    print(f" {span}, with {added}.", *flux.notes, sep="\n")
