"""The result of `stability`."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from verifier.arithmetic.numbers import optional_text
from verifier.base.pickling import stored
from verifier.base.result import Judgement, Verdict
from verifier.problem.source import Source


@stored
@dataclass(frozen=True)
class OrderTolerance:
    """Errors up to `tolerance` in M_0 … M_{2m−2}, all along the contour, leave `winding` unchanged."""

    m: int
    winding: int | None
    paper_tolerance: Fraction | None
    tolerance: Fraction | None


@stored
@dataclass(frozen=True)
class Spending:
    """Upper bounds on the parts of the moment error, at the order m where the budget is tightest.

    None is unbounded, or not chosen. `paper_noise` is what the paper's L² lemma gives for `noise`.
    """

    m: int
    aliasing: Fraction | None
    truncation: Fraction | None
    noise: Fraction | None
    paper_noise: Fraction | None
    interpolation: Fraction | None = None


@dataclass(frozen=True)
class Stability(Judgement):
    """Proved: this experiment gives the same counts as exact data, for m ≤ N + 1. It is never refuted.

    `step` is the longest time between readings. `paper_estimate` is what those counts give, which need not be
    `source_count`. `duration`, `step` and `noise` are in the rig's units, which `notes` state. All else,
    `sources` included, is for the unit disk.
    """

    command: ClassVar[str] = "stability"

    verdict: Verdict
    reason: str
    radius: Fraction | None
    sensors: int | None
    duration: Fraction | None
    noise: Fraction | None
    source_count: int
    paper_estimate: int | None
    orders: tuple[OrderTolerance, ...]
    errors: Spending | None
    step: Fraction | None = None
    notes: tuple[str, ...] = ()
    sources: tuple[Source, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        errors = self.errors
        return {
            "verdict": self.verdict,
            "reason": self.reason,
            "radius": optional_text(self.radius),
            "sensors": self.sensors,
            "duration": optional_text(self.duration),
            "step": optional_text(self.step),
            "noise": optional_text(self.noise),
            "paper_estimate": self.paper_estimate,
            "orders": [
                {
                    "m": order.m,
                    "winding": order.winding,
                    "paper_tolerance": optional_text(order.paper_tolerance),
                    "tolerance": optional_text(order.tolerance),
                }
                for order in self.orders
            ],
            "errors": errors
            and {"m": errors.m}
            | {
                key: optional_text(getattr(errors, key))
                for key in ("aliasing", "truncation", "noise", "interpolation", "paper_noise")
            },
            "notes": list(self.notes),
        }
