"""Run the symbolic checks of `proofs_checks`."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

from proofs_checks import CHECKS, Check
from verifier.base.budget import DEFAULT_TIMEOUT, checkpoint, time_limit
from verifier.base.errors import OutOfTimeError
from verifier.base.pickling import stored
from verifier.base.result import Judgement, Verdict, all_of


@stored
@dataclass(frozen=True)
class CheckOutcome:
    """Proved means proved within `scope`. A check that time did not allow is undecided."""

    name: str
    statement: str
    scope: str
    verdict: Verdict


@dataclass(frozen=True)
class ProofChecks(Judgement):
    """The outcome of each symbolic check."""

    command: ClassVar[str] = "proofs"

    checks: tuple[CheckOutcome, ...]

    @property
    def verdict(self) -> Verdict:
        return all_of(*(check.verdict for check in self.checks))

    def to_dict(self) -> dict[str, Any]:
        return {"verdict": self.verdict, "checks": [asdict(check) for check in self.checks]}


def proofs(
    *, timeout: float | None = DEFAULT_TIMEOUT, progress: Callable[[int, int], None] | None = None
) -> ProofChecks:
    """Run every check. `progress` is called with the number done and the total."""
    outcomes = []
    with time_limit(timeout):
        for check in CHECKS:
            outcomes.append(CheckOutcome(check.name, check.statement, check.scope, _run(check)))
            if progress is not None:
                progress(len(outcomes), len(CHECKS))
    return ProofChecks(tuple(outcomes))


def _run(check: Check) -> Verdict:
    try:
        checkpoint()
    except OutOfTimeError:
        return "undecided"
    return "proved" if check.run() else "refuted"
