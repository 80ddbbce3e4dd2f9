"""Options and output that the commands share."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from verifier.base.errors import InputError
from verifier.base.result import Result
from verifier.cli.exits import Finished, tell

ConfigArgument = Annotated[
    Path, typer.Argument(metavar="CONFIG", help="The sources, in a TOML, JSON or CSV file.")
]


def _one_form(context: typer.Context, wanted: bool) -> bool:
    if wanted and (context.params.get("as_json") or context.params.get("as_latex")):
        raise InputError("--json and --latex each replace the report. Give one of them.")
    return wanted


JsonOption = Annotated[
    bool, typer.Option("--json", callback=_one_form, help="Print one JSON document instead of the report.")
]
LatexOption = Annotated[
    bool, typer.Option("--latex", callback=_one_form, help="Print the tables in LaTeX, rounded outward.")
]
TimeoutOption = Annotated[
    float, typer.Option(metavar="SECONDS", help="Stop after this long, and say what is undecided.")
]
RadiusOption = Annotated[
    str | None, typer.Option(metavar="R", help="The contour radius, in place of the file's.")
]
MaxOrderOption = Annotated[
    int | None, typer.Option(metavar="M", help="The highest Hankel order. Default: the file's, or N + 3.")
]
PlotOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also draw the result, as .png, .svg or .pdf.")
]


def finish(
    result: Result, as_json: bool, as_latex: bool = False, drawing: Callable[[], object] | None = None
) -> NoReturn:
    """Print the result, save its pictures with `drawing`, and leave with its exit code.

    A picture that cannot be drawn costs no verdict. One that cannot be written is exit 2, after the report.
    """
    if as_json:
        print(result.to_json())
    elif as_latex:
        print(result.to_latex())
    elif sys.stdout.isatty():
        from rich.console import Console

        from verifier.reports import describe
        from verifier.reports.layout import print_report

        print_report(describe(result), Console())
    else:
        print(result)
    if drawing is not None:
        _draw(drawing)
    raise Finished(result.exit_code)


def _draw(drawing: Callable[[], object]) -> None:
    sys.stdout.flush()
    try:
        with progress("Drawing"):
            drawing()
    except InputError:
        raise
    except Exception as error:
        tell(f"No picture was drawn ({type(error).__name__}: {error}). The result stands.")


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Show activity on standard error, on a terminal only. Call the value with (done, total) for a bar."""
    if not sys.stderr.isatty():
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import Progress, TimeElapsedColumn

    columns = (*Progress.get_default_columns()[:-1], TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)
