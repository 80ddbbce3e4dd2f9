"""Exact bounds on where one source can be, and how strong, over a set of configurations."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from verifier.arithmetic.balls import ball, precision, upper
from verifier.arithmetic.interval import Interval
from verifier.problem.source import Position, Source

_DEGREE = Fraction(22, 7 * 180)  # above π/180


class SourceBounds(NamedTuple):
    """The source is within `reach` of `centre`. Its ρ² lies in `square`, and its q in `strength`."""

    centre: Position
    reach: Fraction
    square: Interval
    strength: Interval


def bound_source(corners: Sequence[Source], within: Fraction, share: Fraction) -> SourceBounds:
    """Bounds for a source whose keys lie in the convex hull of those of `corners`, which have the same keys.

    The source then moves by up to `within`, staying in the disk, and its strength changes by up to `share`.
    """
    keys = {key: [getattr(corner, key) for corner in corners] for key in corners[0].to_dict()}
    spans = {key: Interval(min(values), max(values)) for key, values in keys.items()}
    middle = {key: span.midpoint for key, span in spans.items()}
    if "x" in keys:
        centre = Position(middle["x"], middle["y"])
        radial = root_above(
            max(
                (x - centre.re) ** 2 + (y - centre.im) ** 2 for x, y in zip(keys["x"], keys["y"], strict=True)
            )
        )
        along = Fraction(0)
    else:
        turn, radians = Fraction(middle.get("phi_deg", 0), 360), middle.get("phi", Fraction(0))
        centre = Position(middle["rho"], Fraction(0)).rotated(turn, radians)
        radial = spans["rho"].width / 2
        angle = spans["phi"].width if "phi" in keys else spans["phi_deg"].width * _DEGREE
        along = middle["rho"] * angle / 2
    low, high = spans["q"].lower, spans["q"].upper
    strength = Interval(low - share * abs(low), high + share * abs(high))
    return SourceBounds(
        centre, radial + along + within, _square(centre.rho_squared, radial + within), strength
    )


def _square(square: Fraction, change: Fraction) -> Interval:
    """The values of ρ² ≤ 1 for ρ ≥ 0 within `change` of √square."""
    cross = 2 * root_above(square) * change
    least = square - cross + change**2 if change**2 < square else Fraction(0)
    return Interval(max(least, Fraction(0)), min(square + cross + change**2, Fraction(1)))


def root_above(square: Fraction) -> Fraction:
    """An upper bound on the square root, good to 18 digits."""
    with precision(64):
        return upper(ball(square).sqrt())
