"""Saving a figure, whole or not at all, in the format that its file name asks for."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from verifier.base.errors import InputError
from verifier.base.result import Result
from verifier.files.atomic import PathLike, check_writable, whole_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg", "eps")


def check_plot_path(path: PathLike, *inputs: PathLike) -> str:
    """The image format of `path`. Refuses a path that cannot take a plot, before any long work."""
    check_writable(path, *inputs)
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _FORMATS:
        raise InputError(f"{path}: unknown image format. End the name with .png, .svg or .pdf.")
    return kind


def save(figure: "Figure", path: PathLike) -> None:
    kind = check_plot_path(path)
    with whole_file(path) as stream:
        figure.savefig(stream, format=kind, dpi=130)


def drawing(result: Result, path: PathLike | None) -> Callable[[], None] | None:
    """The step that saves a result's plot, or None if no path is given."""
    return None if path is None else lambda: save(result.plot(), path)
