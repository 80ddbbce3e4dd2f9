"""`verifier check`."""

from pathlib import Path
from typing import Annotated

import typer

import verifier
from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.cli.common import JsonOption, LatexOption, TimeoutOption, finish, progress


def check(
    certificate: Annotated[
        Path,
        typer.Argument(metavar="CERTIFICATE", help="The saved output of `certify --json` or `audit --json`."),
    ],
    as_json: JsonOption = False,
    as_latex: LatexOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Re-prove a saved certificate or audit with separate code.

    Exit 0 if every claim is confirmed, 1 if one is false, 2 if the file is malformed, 3 if undecided.
    """
    with progress("Checking"):
        result = verifier.check(certificate, timeout=timeout)
    finish(result, as_json, as_latex)
