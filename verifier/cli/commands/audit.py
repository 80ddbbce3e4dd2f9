"""`verifier audit`."""

from typing import Annotated

import typer

import verifier
from verifier.base.budget import DEFAULT_TIMEOUT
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
            metavar="FIELD",
            help="Free one field of a source, such as q2, x1, rho3 or phi_deg3, and find the values at which "
            "an order fails. A bare number is that source's strength.",
        ),
    ] = None,
    series_up_to: Annotated[
        int | None,
        typer.Option(
            metavar="M", help="Confirm by SymPy's series up to this order. Default: as far as is quick."
        ),
    ] = None,
    lifting_up_to: Annotated[
        int,
        typer.Option(metavar="M", help="Prove lifting up to this order, at most 100,000, modulo a prime."),
    ] = 1000,
    plot: PlotOption = None,
    as_json: JsonOption = False,
    as_latex: LatexOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Check the lifting assumption, with exact vanishing orders.

    Also checks that the leading minors are nonzero at s = 0. Exit 0 needs both, for the orders up to
    --max-order. The report names a failure of lifting that is found above them.
    """
    configuration = verifier.load(config)
    if plot is not None:
        check_plot_path(plot, config)
    with progress("Auditing"):
        result = verifier.audit(
            configuration,
            max_order=max_order,
            vary=vary,
            series_up_to=series_up_to,
            lifting_up_to=lifting_up_to,
            timeout=timeout,
        )
    finish(result, as_json, as_latex, drawing(result, plot))
