"""Pictures. The module named after a command has `draw(result) -> Figure`."""

from importlib import import_module
from typing import TYPE_CHECKING

from verifier.base.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(result: Result) -> "Figure":
    figure: Figure = import_module(f"{__name__}.{result.command}").draw(result)
    return figure
