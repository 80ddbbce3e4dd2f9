"""`verifier check`."""

from pathlib import Path
from typing import Annotated

import typer

import verifier
from verifier.base.budget import DEFAULT_TIMEOUT, valid_timeout
from verifier.base.errors import InputError
from verifier.cli.common import JsonOption, TimeoutOption, finish, progress

_MAX_BYTES = 4_000_000


def check(
    certificate: Annotated[
        Path, typer.Argument(metavar="CERTIFICATE", help="The saved output of `verifier certify --json`.")
    ],
    as_json: JsonOption = False,
    timeout: TimeoutOption = DEFAULT_TIMEOUT,
) -> None:
    """Re-prove a saved certificate with separate code.

    Exit 0 if every claim is confirmed, 1 if one is false, 2 if the file is malformed, 3 if undecided.
    """
    from verifier.files.decoding import file_name, naming
    from verifier.files.documents import read_json

    valid_timeout(timeout)
    document = read_json(certificate, _MAX_BYTES)
    with progress("Checking"), naming(file_name(certificate)):
        if not isinstance(document, dict):
            raise InputError("this is not a certificate. Save one with `verifier certify CONFIG --json`.")
        result = verifier.check(document, timeout=timeout)
    finish(result, as_json)
