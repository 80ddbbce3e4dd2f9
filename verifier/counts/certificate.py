"""The result of `certify`, and its JSON form: certificate format 1."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

import flint

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import optional_text, text
from verifier.base.pickling import stored
from verifier.base.result import Judgement, Verdict
from verifier.base.version import VERSION
from verifier.counts.isolation import StrayZero
from verifier.lifting.vanishing import Order
from verifier.problem.source import Source

FORMAT = 1


def versions() -> dict[str, str]:
    """The programs that a certificate rests on."""
    return {
        "heat-source-verifier": VERSION,
        "python-flint": flint.__version__,
        "FLINT": flint.__FLINT_VERSION__,
    }


@stored
@dataclass(frozen=True)
class OrderCount:
    """One determinant Δ_m on the contour. None stands for what is unknown or undefined.

    `winding` is its number of zeros inside, and `margin` encloses its least modulus on the contour.
    `double_precision` is the count from samples, which proves nothing.
    """

    m: int
    winding: int | None
    margin: Interval | None
    vanishing_order: Order | None
    double_precision: int | None

    @property
    def cross_check_disagrees(self) -> bool:
        return None not in (self.winding, self.double_precision) and self.winding != self.double_precision


@dataclass(frozen=True)
class Certificate(Judgement):
    """Whether the counts on |s| = radius are 0 up to m = N and m − N beyond, with the evidence.

    `paper_estimate` is min{m : count > 0} − 1, and `estimate` is max{m : τ_m = 0}.
    `stray_zero` is approximate; all else is proved.
    """

    command: ClassVar[str] = "certify"

    verdict: Verdict
    reason: str
    sources: tuple[Source, ...]
    radius: Fraction | None
    isolation_radius: Fraction | None
    paper_estimate: int | None
    estimate: int
    orders: tuple[OrderCount, ...]
    stray_zero: StrayZero | None
    versions: dict[str, str]

    @property
    def windings(self) -> tuple[int | None, ...]:
        return tuple(order.winding for order in self.orders)

    def to_dict(self) -> dict[str, Any]:
        stray = self.stray_zero
        return {
            "format": FORMAT,
            "verdict": self.verdict,
            "reason": self.reason,
            "sources": [source.to_dict() for source in self.sources],
            "radius": optional_text(self.radius),
            "max_order": len(self.orders),
            "isolation_radius": optional_text(self.isolation_radius),
            "paper_estimate": self.paper_estimate,
            "estimate": self.estimate,
            "orders": [
                {
                    "m": order.m,
                    "winding": order.winding,
                    "margin": order.margin and order.margin.to_dict(),
                    "vanishing_order": order.vanishing_order,
                }
                for order in self.orders
            ],
            "unproved": {
                "double_precision": [order.double_precision for order in self.orders],
                "stray_zero": stray and {"m": stray.order, "re": text(stray.re), "im": text(stray.im)},
            },
            "versions": dict(self.versions),
        }
