"""The `verifier` command. Libraries are imported inside `main`, where a failure gets the right exit code."""

import atexit
import gc
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr, redirect_stdout

from verifier.base.errors import InputNote
from verifier.base.escaping import printable
from verifier.base.memory import economise, memory_limit
from verifier.base.streams import open_closed_streams
from verifier.cli.exits import Finished, Outlet, exit_code, tell


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code. With no arguments it is the program, and reads its own."""
    atexit.register(gc.freeze)  # spares the interpreter a last, slow sweep of every imported module
    open_closed_streams()
    economise()
    out, err = Outlet(sys.stdout), Outlet(sys.stderr, escaping=True)
    with redirect_stdout(out), redirect_stderr(err):
        if arguments is None and memory_limit() is not None:
            from verifier.cli.supervisor import supervised

            return supervised(lambda: _run(sys.argv[1:], out, err))
        return _run(sys.argv[1:] if arguments is None else arguments, out, err)


def _run(arguments: Sequence[str], out: Outlet, err: Outlet) -> int:
    code = 0
    try:
        from verifier.cli.application import application

        with _notes(in_report=not {"--json", "--latex"} & set(arguments)):
            application(arguments)(args=arguments, prog_name="verifier")
    except BaseException as stop:  # a panic in Rust is no Exception
        code = exit_code(stop)
    out.flush()
    # A reader that closes its pipe has all that it wants, and the verdict stands.
    if out.failure is not None and not isinstance(out.failure, BrokenPipeError):
        tell(f"Error: cannot write the output ({out.failure.strerror}). Send it elsewhere.")
        code = 2
    err.flush()
    return code


@contextmanager
def _notes(in_report: bool) -> Iterator[None]:
    """Hold back warnings. Each InputNote is then printed once: below the report, or on standard error."""
    finished = False
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputNote)
        warnings.simplefilter("ignore", DeprecationWarning)  # those are between libraries
        try:
            yield
        except Finished:
            finished = True
            raise
        finally:
            for category, message in dict.fromkeys((found.category, str(found.message)) for found in caught):
                if not issubclass(category, InputNote):
                    tell(f"{category.__name__}: {message}")
                elif finished and in_report:
                    print(printable(f"\nNote: {message}"))
                else:
                    tell(f"Note: {message}")
