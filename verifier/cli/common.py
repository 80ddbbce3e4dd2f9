"""Options and output that the commands share."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, NoReturn, TextIO, cast

import typer

from verifier.base.errors import InputError
from verifier.base.escaping import printable
from verifier.base.memory import is_short
from verifier.base.progress import listening
from verifier.base.result import Result
from verifier.cli.exits import Finished, Outlet, tell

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
    bool, typer.Option("--latex", callback=_one_form, help="Print the statement and its tables in LaTeX.")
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
        short = isinstance(error, MemoryError) or is_short()
        cause = "memory ran out" if short else f"{type(error).__name__}: {error}"
        tell(f"No picture was drawn ({cause}). The result stands.")


@contextmanager
def progress(label: str) -> Iterator[Callable[[int, int], None]]:
    """Show activity on standard error, on a terminal only, and erase it afterwards.

    It shows each `report_progress` in the block, and the value takes (done, total). Neither draws anything:
    a thread does that, a few times a second.
    """
    if not (isinstance(sys.stderr, Outlet) and sys.stderr.isatty()):
        yield lambda done, total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    bar = Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
        console=Console(file=cast(TextIO, sys.stderr.unescaped())),
        refresh_per_second=5,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
    bar.add_task(label, total=None)
    (task,) = bar.tasks
    counted = False

    def show_stage(stage: str, share: float | None) -> None:
        if not counted:  # the stages of one item would hide the count of all
            task.description = printable(f"{label}: {stage}")
            task.total, task.completed = (None, 0) if share is None else (1, share)

    def show_count(done: int, total: int) -> None:
        nonlocal counted
        counted, task.description, task.total, task.completed = True, label, total, done

    with bar, listening(show_stage):
        yield show_count
