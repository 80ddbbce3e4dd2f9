"""The subcommands, as a Typer application."""

from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from verifier import __version__

_COMMANDS = (
    "certify",
    "audit",
    "series",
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


def application(arguments: Sequence[str]) -> typer.Typer:
    """Typer prepares every command that it is given, so it gets only the one asked for, if there is one."""
    app = typer.Typer(
        add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(_root)
    for name in [name for name in arguments[:1] if name in _COMMANDS] or _COMMANDS:
        app.command(name)(getattr(import_module(f"verifier.cli.commands.{name}"), name))
    return app
