"""`verifier moments`."""

from typing import Annotated

import typer

import verifier
from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.cli.common import ConfigArgument, JsonOption, LatexOption, TimeoutOption, finish, progress


def moments(
    config: ConfigArgument,
    at: Annotated[str, typer.Option(metavar="S", help="A complex number, such as -0.1+0.25i.")] = "0",
    count: Annotated[int | None, typer.Option(metavar="K", help="How many moments. Default: 2N.")] = None,
    digits: Annotated[int, typer.Option(metavar="D", help="Significant digits of each.")] = 15,
    as_json: JsonOption = False,
    as_latex: LatexOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Enclose the moments M_0(s) … M_{K−1}(s) at any complex s."""
    configuration = verifier.load(config)
    with progress("Enclosing"):
        result = verifier.moments(configuration, at, count, digits, timeout=timeout)
    finish(result, as_json, as_latex)
