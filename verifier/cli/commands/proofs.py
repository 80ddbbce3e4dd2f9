"""`verifier proofs`."""

import verifier
from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.cli.common import JsonOption, LatexOption, TimeoutOption, finish, progress


def proofs(
    as_json: JsonOption = False, as_latex: LatexOption = False, timeout: TimeoutOption = DEFAULT_TIMEOUT
) -> None:
    """Check the paper's statements and their repairs symbolically."""
    with progress("Checking") as advance:
        result = verifier.proofs(timeout=timeout, progress=advance)
    finish(result, as_json, as_latex)
