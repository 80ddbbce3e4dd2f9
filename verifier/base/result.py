"""What all results share: a verdict's exit code, JSON, and display."""

import json
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, Literal

Verdict = Literal["proved", "refuted", "undecided"]

EXIT_CODES: dict[Verdict, int] = {"proved": 0, "refuted": 1, "undecided": 3}


def all_of(*verdicts: Verdict) -> Verdict:
    """The verdict on a conjunction: one refutation settles it."""
    if "refuted" in verdicts:
        return "refuted"
    return "undecided" if "undecided" in verdicts else "proved"


class Result(ABC):
    """A plain, picklable answer. It holds exact numbers and text, never balls."""

    # The command that gives this result, and so the name of its module in `verifier.reports`.
    command: ClassVar[str]
    # Set by the package on import, so that the jobs need not import the reports.
    presenter: ClassVar[Callable[["Result", Literal["text", "html"]], str]]

    def __init_subclass__(cls) -> None:
        # IPython prefers a dataclass's own __repr__ to an inherited _repr_pretty_.
        cls._repr_pretty_ = Result._repr_pretty_  # type: ignore[method-assign]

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
