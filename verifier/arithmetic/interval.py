"""Closed intervals with exact ends: how results carry enclosures."""

from dataclasses import dataclass
from fractions import Fraction

from verifier.arithmetic.foreign import ends, shortest_decimal
from verifier.arithmetic.numbers import round_down, round_up, text
from verifier.base.pickling import stored


@stored
@dataclass(frozen=True)
class Interval:
    """The real numbers from `lower` to `upper`, both included. `float` gives the midpoint."""

    lower: Fraction
    upper: Fraction

    def __contains__(self, value: Fraction | float) -> bool:
        # Other libraries would round the ends of this interval to compare them with their own numbers.
        native = isinstance(value, Fraction) or shortest_decimal(value) in ("nan", "inf", "-inf")
        low, high = (None if native else ends(value, "value")) or (value, value)
        return bool(self.lower <= low and high <= self.upper)

    def __float__(self) -> float:
        return float(self.midpoint)

    def __format__(self, spec: str) -> str:
        """A format for floats, such as .3g, applies to the midpoint."""
        return format(float(self) if spec.endswith(tuple("eEfFgG%")) else str(self), spec)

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


@stored
@dataclass(frozen=True)
class ComplexInterval:
    """A rectangle in the complex plane. `complex` gives the midpoint."""

    re: Interval
    im: Interval

    def __complex__(self) -> complex:
        return complex(float(self.re), float(self.im))

    def to_dict(self) -> dict[str, dict[str, str]]:
        return {"re": self.re.to_dict(), "im": self.im.to_dict()}
