"""`verifier paper`."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from verifier.base.budget import DEFAULT_TIMEOUT, valid_timeout
from verifier.cli.common import JsonOption, LatexOption, TimeoutOption, finish, progress
from verifier.cli.exits import tell

FiguresOption = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Also redraw the paper's figures, as PNG files in DIR.")
]
SetupOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="The paper's real sources, in the form of examples/paper-setup.toml."),
]


def paper(
    setup: SetupOption = None,
    figures: FiguresOption = None,
    as_json: JsonOption = False,
    as_latex: LatexOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Check every numerical claim of the paper.

    Each claim is reproduced, consistent with a fitted witness, refuted or not checkable. A few stronger
    statements, which the paper does not make, are listed apart. The exit code is 0 if each row has its
    recorded status, 1 if one does not, and 3 if one is undecided. On the sources of --setup, a claim is
    reproduced or refuted, and one that is refuted gives exit 1.
    """
    from verifier.jobs.paper import paper as check_claims

    valid_timeout(timeout)
    if figures is not None:
        from verifier.plots.paper.figures import prepare_folder, save_figures

        prepare_folder(figures)
    with progress("Checking the paper") as advance:
        result = check_claims(setup=setup, timeout=timeout, progress=advance)
    if figures is not None and result.having("undecided"):
        tell("No figures were drawn, as the run is incomplete.")
        figures = None
    finish(result, as_json, as_latex, None if figures is None else partial(save_figures, result, figures))
