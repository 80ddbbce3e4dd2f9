"""Closed intervals with exact ends: how results carry enclosures."""

from dataclasses import dataclass
from fractions import Fraction

from verifier.exact.numbers import round_down, round_up, text


@dataclass(frozen=True)
class Interval:
    """The real numbers from `lower` to `upper`, both included."""

    lower: Fraction
    upper: Fraction

    def __contains__(self, value: Fraction | float) -> bool:
        return self.lower <= value <= self.upper

    @property
    def midpoint(self) -> Fraction:
        return (self.lower + self.upper) / 2

    @property
    def width(self) -> Fraction:
        return self.upper - self.lower

    def rounded(self, digits: int) -> "Interval":
        """Round outward to so many significant decimal digits."""
        return Interval(round_down(self.lower, digits), round_up(self.upper, digits))

    def to_dict(self) -> dict[str, str]:
        return {"lower": text(self.lower), "upper": text(self.upper)}

    def __str__(self) -> str:
        return f"[{text(self.lower)}, {text(self.upper)}]"


@dataclass(frozen=True)
class ComplexInterval:
    """A rectangle in the complex plane."""

    re: Interval
    im: Interval

    def to_dict(self) -> dict[str, dict[str, str]]:
        return {"re": self.re.to_dict(), "im": self.im.to_dict()}
