"""`verifier series`."""

from typing import Annotated

import typer

import verifier
from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.cli.common import ConfigArgument, JsonOption, LatexOption, TimeoutOption, finish, progress


def series(
    config: ConfigArgument,
    order: Annotated[int, typer.Option(metavar="M", help="The Hankel order.")],
    terms: Annotated[int, typer.Option(metavar="K", help="How many terms, from the leading one on.")] = 1,
    symbol: Annotated[
        list[str] | None,
        typer.Option(metavar="FIELD", help="Make a field, such as q2 or x1, a symbol. Repeatable."),
    ] = None,
    as_json: JsonOption = False,
    as_latex: LatexOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Expand the determinant Δ_M at s = 0, as an exact, factored formula."""
    configuration = verifier.load(config)
    with progress("Expanding"):
        result = verifier.series(configuration, order, terms, symbol=symbol or (), timeout=timeout)
    finish(result, as_json, as_latex)
