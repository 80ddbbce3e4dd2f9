"""The flags that describe a rig, which `recover` and `simulate` share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def option(metavar: str, words: str) -> Any:
    return typer.Option(metavar=metavar, help=words)


def given_options(context: typer.Context, *others: str) -> dict[str, Any]:
    """The options on the command line, but for `others`. Those left out must not override a rig file."""
    sources = {name: context.get_parameter_source(name) for name in context.params if name not in others}
    return {name: context.params[name] for name, s in sources.items() if s and s.name == "COMMANDLINE"}


RigOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="A TOML file of these options, with _ for -. Flags override it."),
]
DiskRadiusOption = Annotated[
    str | None, option("R", "The radius of the disk, in your unit of length. Default: 1.")
]
DiffusivityOption = Annotated[str | None, option("A±", "In your units of length²/time. Default: 1.")]
StartOption = Annotated[
    str | None, option("T±", "When the sources switch on. Default: 0, or the first clock time.")
]
StopOption = Annotated[str | None, option("T±", "When they all switch off. Default: never.")]
HeatLossOption = Annotated[
    str | None, option("H±", "The rate at which the faces lose heat, per unit of time. Default: 0.")
]
RimOption = Annotated[
    str | None,
    option("KIND", "cold (the default), where sensors read flux, or insulated, where they read temperature."),
]
ConductivityOption = Annotated[
    str | None, option("K", "With an insulated rim, W/(m·K) gives strengths in W/m. Default: 1.")
]
HeatFluxOption = Annotated[
    bool | None,
    typer.Option(
        "--heat-flux/--no-heat-flux",
        help="Readings are outward heat flux, positive for a heater, and not ∂u/∂ν.",
    ),
]
SensorOption = Annotated[
    list[str] | None, option("NAME=ANGLE", "This column is the sensor at this angle in degrees. Repeatable.")
]
AnglesOption = Annotated[
    str | None, option("LIST", "The sensors' angles in degrees, in column order: even, or 0,30,95.")
]
AngleErrorOption = Annotated[str | None, option("A", "Each sensor may be off by so many degrees.")]
GainOption = Annotated[
    str | None, option("G±", "A reading is G times the true value, plus the offset. Default: 1.")
]
OffsetOption = Annotated[
    str | None, option("B±", "What a sensor reads at zero, such as the ambient temperature. Default: 0.")
]
