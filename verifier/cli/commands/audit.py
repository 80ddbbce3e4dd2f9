"""`verifier audit`."""

from typing import Annotated

import typer

import verifier
from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.base.errors import InputError, quote
from verifier.cli.common import (
    ConfigArgument,
    JsonOption,
    LatexOption,
    MaxOrderOption,
    PlotOption,
    TimeoutOption,
    finish,
    progress,
)
from verifier.plots.saving import check_plot_path, drawing


def audit(
    config: ConfigArgument,
    max_order: MaxOrderOption = None,
    vary: Annotated[
        str | None,
        typer.Option(
            metavar="J", help="Free the strength of source J (2, or q2), and find where lifting fails."
        ),
    ] = None,
    series_up_to: Annotated[
        int | None,
        typer.Option(
            metavar="M", help="Confirm by exact series up to this order. Default: as far as is quick."
        ),
    ] = None,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    as_latex: LatexOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Check the lifting assumption, with exact vanishing orders.

    Also checks that the leading minors are nonzero at s = 0. Exit 0 needs both.
    """
    configuration = verifier.load(config)
    if plot is not None:
        check_plot_path(plot, config)
    with progress("Auditing"):
        result = verifier.audit(
            configuration,
            max_order=max_order,
            vary=_source_number(vary),
            series_up_to=series_up_to,
            timeout=timeout,
        )
    finish(result, as_json, as_latex, drawing(result, plot))


def _source_number(typed: str | None) -> int | None:
    if typed is None:
        return None
    digits = typed.lower().removeprefix("q")
    if not digits.isdecimal() or len(digits) > 9:
        raise InputError(
            f"--vary: {quote(typed)} names no strength. Give a source's number, such as 2 or q2."
        )
    return int(digits)
