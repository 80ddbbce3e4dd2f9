"""The result of `certify` for a set, and its JSON form: certificate format 2."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import optional_text, text
from verifier.counts.certificate import Certificate
from verifier.problem.separation import Point
from verifier.problem.source import Source

FORMAT = 2


@dataclass(frozen=True)
class ProvedPart:
    """A smaller set whose members all follow the pattern. The attributes are those of the certificate."""

    within: Fraction | None
    strength_within: Fraction | None
    ranges: dict[str, Interval]

    def to_dict(self) -> dict[str, Any]:
        return {
            "within": optional_text(self.within),
            "strength_within": optional_text(self.strength_within),
            "ranges": {name: span.to_dict() for name, span in self.ranges.items()},
        }


@dataclass(frozen=True)
class SetCertificate(Certificate):
    """Whether every configuration of a set follows the pattern on the contour.

    The set is given by `sources`, `within`, `strength_within` and `ranges`. A field of `Certificate` is true
    of every member, or None. A margin encloses the least |Δ_m| over the contour and the set, and is wide.

    `counterexample` is the sources of a member that fails, and `counterexample_at` its values of the ranges.
    Under `within="auto"` it lies outside the proved set, with no source farther than `fails_within` from its
    place. `proved_parts` lists smaller sets that are proved, if the whole is not. `lines` gives the origin
    and the unit direction of each separation.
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
        return {
            **super().to_dict(),
            "format": FORMAT,
            **whole,
            "counterexample": example and [source.to_dict() for source in example],
            "counterexample_at": values and {name: text(value) for name, value in values.items()},
            "fails_within": optional_text(self.fails_within),
            "proved_parts": [part.to_dict() for part in self.proved_parts],
        }
