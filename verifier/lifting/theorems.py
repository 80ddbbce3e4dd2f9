"""Configurations, and sets of them, for which a theorem gives lifting at every order.

docs/proofs/findings.md has the proofs. Each function returns the hypothesis that holds, as a clause for a
report. None means that no theorem applies, and not that lifting fails.
"""

from collections.abc import Sequence
from fractions import Fraction

from verifier.problem.source import Position, Source

_ONE_SOURCE = "exactly one source is off the centre"
_ONE_DIAMETER = "the sources off the centre have one sign and lie on one diameter"


def lifting_theorem(sources: Sequence[Source]) -> str | None:
    """Why τ_m = m − N for all m > N.

    Each angle is an exact part plus a rational number of radians, which is 0 for a source given by x and y
    or in degrees. Among the sources off the centre, take those with the greatest such number, or those with
    the least. The hypothesis is that they have one sign and lie on one diameter.
    """
    outer = {j: source for j, source in enumerate(sources, 1) if source.position.rho_squared}
    if _is_definite(list(outer.values())):
        return _ONE_SOURCE if len(outer) == 1 else _ONE_DIAMETER
    angles = sorted({source.position.radians for source in outer.values()})
    for word, angle in zip(("greatest", "least"), angles[-1:] + angles[:1], strict=False):
        group = {j: source for j, source in outer.items() if source.position.radians == angle}
        if _is_definite(list(group.values())):
            return _extreme_group(list(group), word, 0 in angles)
    return None


def _extreme_group(numbers: Sequence[int], word: str, some_are_zero: bool) -> str:
    convention = " (a source given by x and y or in degrees counts as 0)" if some_are_zero else ""
    angle = f"the {word} angle in radians{convention}"
    if len(numbers) == 1:
        return f"among the sources off the centre, source {numbers[0]} alone has {angle}"
    return f"among the sources off the centre, those with {angle} have one sign and lie on one diameter"


def set_theorem(
    corners: Sequence[Sequence[Source]], within: Sequence[Fraction], strength_within: Fraction
) -> str | None:
    """Why τ_m = m − N for all m > N, for every member of a set whose sources are distinct.

    In a member, the numbers that give source j lie in the convex hull of those of corners[j], which all have
    the same keys. The source then moves by up to within[j], and its strength changes by up to the share
    `strength_within`. Members have real values, so the argument from transcendence serves only where no
    source off the centre varies.
    """
    outer = [
        (places, reach)
        for places, reach in zip(corners, within, strict=True)
        if reach or any(place.position.rho_squared for place in places)
    ]
    if strength_within >= 1 or any(len({place.q > 0 for place in places}) > 1 for places in corners):
        return None
    if not strength_within and all(len(set(places)) == 1 and not reach for places, reach in outer):
        return lifting_theorem([places[0] for places in corners])
    if not any(_least_rho_squared(places) > reach**2 for places, reach in outer):
        return None
    if len(outer) == 1:
        return _ONE_SOURCE
    if any(reach or len({(place.phi, place.phi_deg) for place in places}) > 1 for places, reach in outer):
        return None
    ends = [place for places, _ in outer for place in places if place.position.rho_squared]
    return _ONE_DIAMETER if _is_definite(ends) else None


def _least_rho_squared(places: Sequence[Source]) -> Fraction:
    """A lower bound on ρ² over the convex hull of the numbers that give these sources."""
    total = Fraction(0)
    for key in ("x", "y", "rho"):
        values = [getattr(place, key) or 0 for place in places]
        total += max(min(values), -max(values), 0) ** 2
    return total


def _is_definite(sources: Sequence[Source]) -> bool:
    """Whether there are some of these sources off the centre, of one sign and on one diameter."""
    return len({(source.q > 0, _diameter(source.position)) for source in sources}) == 1


def _diameter(point: Position) -> tuple[Fraction, Fraction, Fraction]:
    """A key that two points off the centre share only if they lie on one line through the centre."""
    eighth = Fraction(1, 8)
    if point.re == 0:
        slope, turn = Fraction(0), 2 * eighth
    elif abs(point.im) == abs(point.re):
        slope, turn = Fraction(0), eighth * point.im / point.re
    else:
        slope, turn = point.im / point.re, Fraction(0)
    return slope, (turn + point.turn) % Fraction(1, 2), point.radians
