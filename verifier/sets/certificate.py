"""The result of `certify` for a set, and its JSON form: format 2, or format 3 if it has ranges."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import optional_text, text
from verifier.base.pickling import stored
from verifier.counts.certificate import Certificate
from verifier.problem.separation import Point
from verifier.problem.source import Source
from verifier.sets.parts import share

FORMAT, FORMAT_WITH_RANGES = 2, 3


@dataclass(frozen=True)
class Part:
    """A subset. The attributes are those of the certificate."""

    within: Fraction | None
    strength_within: Fraction | None
    ranges: dict[str, Interval]

    def to_dict(self) -> dict[str, Any]:
        return {
            "within": optional_text(self.within),
            "strength_within": optional_text(self.strength_within),
            "ranges": {name: span.to_dict() for name, span in self.ranges.items()},
        }


@stored
@dataclass(frozen=True)
class ProvedPart(Part):
    """A subset whose members all follow the pattern."""


@stored
@dataclass(frozen=True)
class FailingPart(Part):
    """A subset whose members all break the pattern at the order m, on each of the subset's contours.

    Δ_m has `winding` zeros inside the smallest contour. None means that it vanishes to too high an order at
    s = 0, or identically. Other orders may fail too.
    """

    m: int
    winding: int | None

    def to_dict(self) -> dict[str, Any]:
        return {**super().to_dict(), "m": self.m, "winding": self.winding}


@dataclass(frozen=True)
class SetCertificate(Certificate):
    """Whether every configuration of a set follows the pattern on the contour.

    The set is given by `sources`, `within`, `strength_within` and `ranges`. A field of `Certificate` is true
    of every member, or None. A margin encloses the least |Δ_m| over the contour and the set, and is wide.

    `counterexample` is the sources of a member that fails, and `counterexample_at` its values of the ranges.
    Under `within="auto"` it lies outside the proved set, with no source farther than `fails_within` from its
    place. If the whole set is not proved, `proved_parts` and `failing_parts` list the subsets that are
    decided. `lines` gives the origin and the unit direction of each separation.

    For a set with ranges, `theorem` may give the reason why every member with distinct sources lifts at every
    order m > N. All else speaks only of the orders in `orders`.
    """

    command: ClassVar[str] = "sets"

    estimate: int | None  # type: ignore[assignment]
    within: Fraction | None
    strength_within: Fraction | None
    ranges: dict[str, Interval]
    counterexample: tuple[Source, ...] | None
    counterexample_at: dict[str, Fraction] | None
    fails_within: Fraction | None
    proved_parts: tuple[ProvedPart, ...]
    lines: dict[str, tuple[Point, Point]]
    failing_parts: tuple[FailingPart, ...] = ()
    theorem: str | None = None
    format: int = FORMAT

    @property
    def all_orders(self) -> bool:
        """Whether a theorem gives lifting at every order for every member with distinct sources."""
        return self.theorem is not None

    @property
    def proved_share(self) -> Fraction:
        """The share of the ranges on which the pattern is proved, with the full tolerances."""
        parts = [self.whole] if self.proved else self.proved_parts
        return sum((share(p.ranges, self.ranges) for p in parts if not self.is_smaller(p)), Fraction(0))

    @property
    def failing_share(self) -> Fraction:
        """The share on which every member is proved to break the pattern."""
        return sum((share(part.ranges, self.ranges) for part in self.failing_parts), Fraction(0))

    def is_smaller(self, part: Part) -> bool:
        """Whether the part has smaller tolerances than the set."""
        return (part.within, part.strength_within) != (self.within, self.strength_within)

    @property
    def whole(self) -> ProvedPart:
        """The set itself, in the shape of a part. It is proved only if the verdict says so."""
        return ProvedPart(self.within, self.strength_within, self.ranges)

    def to_dict(self) -> dict[str, Any]:
        whole = self.whole.to_dict()
        for name, line in self.lines.items():
            for key, (x, y) in zip(("origin", "direction"), line, strict=True):
                whole["ranges"][name][key] = {"x": text(x), "y": text(y)}
        example, values = self.counterexample, self.counterexample_at
        document: dict[str, Any] = {
            **super().to_dict(),
            "format": self.format,
            **whole,
            "counterexample": example and [source.to_dict() for source in example],
            "counterexample_at": values and {name: text(value) for name, value in values.items()},
            "fails_within": optional_text(self.fails_within),
            "proved_parts": [part.to_dict() for part in self.proved_parts],
        }
        if self.format == FORMAT_WITH_RANGES:
            document["failing_parts"] = [part.to_dict() for part in self.failing_parts]
            document |= {"all_orders": self.all_orders, "theorem": self.theorem}
        return document
