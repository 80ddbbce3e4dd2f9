"""The `verifier` command. Libraries are imported inside `main`, where a failure gets the right exit code."""

import atexit
import gc
import sys
from collections.abc import Sequence
from contextlib import redirect_stderr, redirect_stdout

from verifier.cli.exits import Outlet, exit_code, tell


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    atexit.register(gc.freeze)  # spares the interpreter a last, slow sweep of every imported module
    out, err = Outlet(sys.stdout), Outlet(sys.stderr)
    with redirect_stdout(out), redirect_stderr(err):
        code = _run(arguments)
        out.flush()
        # A reader that closes its pipe has all that it wants, and the verdict stands.
        if out.failure is not None and not isinstance(out.failure, BrokenPipeError):
            tell(f"Error: cannot write the output ({out.failure.strerror}). Send it elsewhere.")
            code = 2
        err.flush()
    return code


def _run(arguments: Sequence[str] | None) -> int:
    try:
        from verifier.cli.application import application

        application(sys.argv[1:] if arguments is None else arguments)(args=arguments, prog_name="verifier")
    except BaseException as stop:  # a panic in Rust is no Exception
        return exit_code(stop)
    return 0
