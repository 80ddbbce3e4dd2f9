"""Configurations for which a theorem gives lifting at every order. docs/proofs/findings.md has the proofs."""

from collections.abc import Sequence
from fractions import Fraction

from verifier.problem.source import Position, Source


def lifting_theorem(sources: Sequence[Source]) -> str | None:
    """The statement of a theorem that proves τ_m = m − N for all m > N here, or None if none applies."""
    outer = [source for source in sources if source.position.rho_squared]
    if len(sources) == len(outer) == 1:
        return "one source off the centre lifts at every order, by the product formula for its coefficient"
    if len({source.q > 0 for source in outer}) == 1 and len({_diameter(s.position) for s in outer}) == 1:
        return "the sources off the centre have one sign and lie on one diameter, so each B_k is definite"
    return None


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
