"""`verifier stability`."""

from typing import Annotated

import typer

import verifier
from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.cli.common import ConfigArgument, JsonOption, RadiusOption, TimeoutOption, finish, progress


def stability(
    config: ConfigArgument,
    sensors: Annotated[
        int | None, typer.Option(metavar="L", help="The number of evenly spaced sensors.")
    ] = None,
    duration: Annotated[
        str | None, typer.Option(metavar="T", help="The time at which the record ends.")
    ] = None,
    noise: Annotated[
        str | None, typer.Option(metavar="E", help="A bound on the absolute error of each reading.")
    ] = None,
    radius: RadiusOption = None,
    as_json: JsonOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Find the noise tolerance, and an experiment that suffices.

    Any of L, T and E that you leave out is chosen to suffice. Without a radius, here or in the file,
    it seeks the one that allows the most noise.
    """
    configuration = verifier.load(config)
    with progress("Bounding"):
        result = verifier.stability(
            configuration, sensors=sensors, duration=duration, noise=noise, radius=radius, timeout=timeout
        )
    finish(result, as_json)
