"""The result of `paper`."""

from dataclasses import asdict, dataclass
from typing import Any, ClassVar, Literal

from verifier.arithmetic.interval import Interval
from verifier.base.pickling import stored
from verifier.base.result import Result
from verifier.jobs.paper.computations import PaperComputations
from verifier.jobs.paper.finding import Basis
from verifier.jobs.paper.record import Status

Outcome = Literal["as recorded", "reproduced", "refuted", "failed", "undecided"]


@stored
@dataclass(frozen=True)
class Claim:
    """One statement of the paper, with its value there and here.

    `status` is the `recorded` one if this run found it again, "failed" if it found another, and "undecided"
    if it did not finish. `basis` says how `computed` was obtained, on the sources of `family`. If those
    are `supplied`, the status is "reproduced", "refuted" or "undecided", whatever was recorded.
    """

    id: str
    status: Status
    paper: str
    computed: str
    recorded: Status
    basis: Basis | None
    enclosure: Interval | None
    section: str
    statement: str
    family: str
    note: str
    supplied: bool = False

    def to_dict(self) -> dict[str, Any]:
        return asdict(self) | {"enclosure": self.enclosure and self.enclosure.to_dict()}


@dataclass(frozen=True)
class PaperRegression(Result):
    """Each recorded claim, checked again. `bench` holds the certificates and the Monte Carlo results.

    `extensions` are stronger statements of ours, which the paper does not make, checked in the same way.
    """

    command: ClassVar[str] = "paper"

    claims: tuple[Claim, ...]
    bench: PaperComputations
    extensions: tuple[Claim, ...] = ()

    def having(self, status: Status) -> tuple[Claim, ...]:
        """The paper's claims with this status."""
        return tuple(claim for claim in self.claims if claim.status == status)

    @property
    def supplied(self) -> tuple[Claim, ...]:
        """The claims that were tried on the sources of `setup`."""
        return tuple(claim for claim in self.claims if claim.supplied)

    @property
    def outcome(self) -> Outcome:
        statuses = {claim.status for claim in (*self.claims, *self.extensions)}
        if "failed" in statuses:
            return "failed"
        if any(claim.status == "refuted" for claim in self.supplied):
            return "refuted"
        if "undecided" in statuses:
            return "undecided"
        return "reproduced" if self.supplied else "as recorded"

    @property
    def exit_code(self) -> int:
        return {"as recorded": 0, "reproduced": 0, "refuted": 1, "failed": 1, "undecided": 3}[self.outcome]

    def to_dict(self) -> dict[str, Any]:
        return {
            "outcome": self.outcome,
            "claims": [claim.to_dict() for claim in self.claims],
            "extensions": [claim.to_dict() for claim in self.extensions],
            **self.bench.to_dict(),
        }
