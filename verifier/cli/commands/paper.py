"""`verifier paper`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from verifier.base.budget import DEFAULT_TIMEOUT, valid_timeout
from verifier.cli.common import JsonOption, LatexOption, TimeoutOption, finish, progress

FiguresOption = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Also redraw the paper's figures, as PNG files in DIR.")
]


def paper(
    figures: FiguresOption = None,
    as_json: JsonOption = False,
    as_latex: LatexOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Check every numerical claim of the paper.

    Each claim is reproduced, consistent with a fitted witness, refuted or not checkable. The exit code is 0
    if each has its recorded status, 1 if one does not, and 3 if time ran out.
    """
    from verifier.jobs.paper import paper as check_claims

    valid_timeout(timeout)
    if figures is not None:
        from verifier.plots.paper.figures import prepare_folder, save_figures

        prepare_folder(figures)
    with progress("Checking the paper") as advance:
        result = check_claims(timeout=timeout, progress=advance)
        if figures is not None and not result.having("undecided"):
            save_figures(result, figures)
    if figures is not None and result.having("undecided"):
        print("No figures were drawn, as the run is incomplete.", file=sys.stderr)
    finish(result, as_json, as_latex)
