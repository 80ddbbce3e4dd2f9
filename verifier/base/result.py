"""What all results share: a verdict's exit code, JSON, and display."""

import json
import warnings
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from verifier.base.pickling import stored

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Form = Literal["text", "html", "latex"]
Verdict = Literal["proved", "refuted", "undecided"]

EXIT_CODES: dict[Verdict, int] = {"proved": 0, "refuted": 1, "undecided": 3}


def all_of(*verdicts: Verdict) -> Verdict:
    """The verdict on a conjunction: one refutation settles it."""
    if "refuted" in verdicts:
        return "refuted"
    return "undecided" if "undecided" in verdicts else "proved"


class Result(ABC):
    """A plain, picklable answer. It holds exact numbers and text, never balls."""

    # The command that gives this result, and so the name of its module in `reports` and in `plots`.
    command: ClassVar[str]
    # Set by the package on import, so that the jobs need not import the reports and the plots.
    presenter: ClassVar[Callable[["Result", Form], str]]
    painter: ClassVar[Callable[["Result"], "Figure"]]

    def __init_subclass__(cls) -> None:
        # IPython prefers a dataclass's own __repr__ to an inherited _repr_pretty_.
        cls._repr_pretty_ = Result._repr_pretty_  # type: ignore[method-assign]
        if cls.__module__.startswith("verifier.") and cls.__module__ != __name__:
            stored(cls)

    @property
    @abstractmethod
    def exit_code(self) -> int:
        """The exit code of the command."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints."""

    def to_json(self) -> str:
        """`to_dict` as JSON text."""
        return json.dumps(self.to_dict(), indent=2, allow_nan=False)

    def to_latex(self) -> str:
        """The report for a paper: hypotheses, verdict, tables and version. Enclosures are rounded outward."""
        return Result.presenter(self, "latex")

    def plot(self) -> "Figure":
        """A Matplotlib figure of the result. A notebook shows it, and `savefig` saves it."""
        return Result.painter(self)

    def __str__(self) -> str:
        return Result.presenter(self, "text")

    def _repr_html_(self) -> str:
        return Result.presenter(self, "html")

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))


class Judgement(Result):
    """A result whose `verdict`, a field or a property, sets the exit code."""

    if TYPE_CHECKING:

        @property
        def verdict(self) -> Verdict: ...

    @property
    def exit_code(self) -> int:
        return EXIT_CODES[self.verdict]

    @property
    def proved(self) -> bool:
        """Whether the verdict is "proved". Test this, not the result itself."""
        return self.verdict == "proved"

    def __bool__(self) -> bool:
        if not self.proved:
            warnings.warn(
                f"This {type(self).__name__} is {self.verdict}, but a result is always true. Test `.proved`.",
                stacklevel=2,
            )
        return True
