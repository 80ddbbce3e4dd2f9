"""The `verifier` command: its subcommands, and the exit code of each kind of failure."""

import atexit
import gc
import io
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from verifier import __version__
from verifier.base.errors import ContradictionError, InputError, UndecidedError
from verifier.reports.layout import printable

_COMMANDS = (
    "certify",
    "audit",
    "paper",
    "proofs",
    "stability",
    "simulate",
    "recover",
    "check",
    "sweep",
    "moments",
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"heat-source-verifier {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Count point heat sources in the unit disk from boundary flux, with proof.

    Exit codes: 0 proved, 1 refuted, 2 bad input, 3 undecided, 4 internal error.
    """


def _application(arguments: Sequence[str]) -> typer.Typer:
    """Typer prepares every command that it is given, so it gets only the one asked for, if there is one."""
    app = typer.Typer(
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(_root)
    for name in [name for name in arguments[:1] if name in _COMMANDS] or _COMMANDS:
        app.command(name)(getattr(import_module(f"{__name__}.commands.{name}"), name))
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit code."""
    atexit.register(gc.freeze)  # spares the interpreter a last, slow sweep of every imported module
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        _application(sys.argv[1:] if arguments is None else arguments)(args=arguments, prog_name="verifier")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else 0
    except KeyboardInterrupt:
        return 130
    except InputError as error:
        return _fail(2, f"Error: {error}")
    except UndecidedError as error:
        return _fail(3, f"Undecided: {error}")
    except ContradictionError as error:
        return _fail(4, f"Internal error: {error}. No verdict is given; please report this input.")
    except Exception as error:  # Python's own exit code, 1, would read as "refuted"
        return _fail(4, f"Internal error: {type(error).__name__}: {error}. Please report this input.")
    return 0


def _fail(code: int, message: str) -> int:
    print(printable(message), file=sys.stderr)
    return code
