"""Proofs about one member of a set, and about all members of a subset."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from verifier.arithmetic.balls import ball
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint, share_of_time
from verifier.base.errors import InputError
from verifier.counts.certificate import Certificate
from verifier.counts.verdict import decide
from verifier.lifting.vanishing import generic_order
from verifier.problem.configuration import Configuration
from verifier.problem.source import Source
from verifier.sets.enclosure.cover import ContourCover, Shrink
from verifier.sets.enclosure.spread import root_above, spread
from verifier.sets.region import Region, Values

_LOAD_NEARBY = 0.9
_CUTS = 200


class Piece(NamedTuple):
    """A set whose members all follow the pattern, with a lower bound on each |Δ_m| on their contours."""

    region: Region
    least: list[arb]


class Failure(NamedTuple):
    """A configuration that `certify` refutes, and a bound on its squared distance from its places."""

    values: Values
    certificate: Certificate
    square_distance: Fraction = Fraction(0)


class SetProver:
    """Proofs about members and subsets. `radius` is the contour, unless a field gives a smaller one."""

    def __init__(self, region: Region, radius: Fraction) -> None:
        self.radius, self._orders = radius, region.base.max_order
        self._halving = bool(region.strength_within) and not region.free
        self.contour = ContourCover(self._orders, radius)
        self._known: dict[Configuration, Certificate] = {}

    def member(self, sources: Sequence[Source], radius: Fraction | None = None) -> Certificate | None:
        """What `certify` says of one configuration; None if two of its sources coincide."""
        try:
            configuration = Configuration(sources, radius or self.radius, self._orders)
        except InputError:
            return None
        if configuration not in self._known:
            checkpoint()
            found = decide(configuration, radius or self.radius)
            if found.verdict == "undecided":
                checkpoint()  # a lack of time must not be remembered as an answer
            self._known[configuration] = found
        return self._known[configuration]

    def failure(
        self, region: Region, values: Values, sources: Sequence[Source], limit: Fraction
    ) -> Failure | None:
        """These sources, if they fail and their squared distance from the places is at most `limit`.

        Where a separation's line is rounded, a member on the true line must be proved to fail as well.
        """
        square = region.distance(values, sources)
        certificate = self.member(sources) if square is not None and square <= limit else None
        if square is None or certificate is None or certificate.verdict != "refuted":
            return None
        if any(slack := region.at(values).slack):
            if (wider := (root_above(square) + max(slack)) ** 2) <= limit:
                square = wider
            elif not attempt(lambda: self._fails_nearby(certificate, slack), False):
                return None
        return Failure(values, certificate, square)

    def _fails_nearby(self, certificate: Certificate, reaches: Sequence[Fraction]) -> bool:
        """True only if a wrong count stays the same, as no zero meets the contour, when the sources move."""
        sources = certificate.sources
        wrong = [o.m for o in certificate.orders if o.winding not in (None, generic_order(o.m, len(sources)))]
        if not wrong:
            return False
        spreads = [spread([s], reach, Fraction(0)) for s, reach in zip(sources, reaches, strict=True)]
        with share_of_time(0.2):
            prover = ContourCover(max(wrong[0], len(sources) + 1), self.radius)
            return prover.cover(spreads, self.radius, _LOAD_NEARBY, zeros_inside=True) is not None

    def middle(self, region: Region) -> Certificate | None:
        return self.member(region.places(region.middle), region.middle.get("radius"))

    def holds(self, region: Region, values: Values) -> bool:
        certificate = self.member(region.places(values), values.get("radius"))
        return certificate is not None and certificate.proved

    def least(
        self,
        region: Region,
        most_load: float,
        shrink: Shrink = lambda load: None,
        keep_strengths: bool = True,
    ) -> list[arb] | None:
        """Lower bounds on each |Δ_m| if every member follows the pattern. None proves nothing.

        The set is connected, so if no member has a zero on the largest contour, all have the counts of the
        witness. Then Δ_m/s^max(m − N, 0) has no zero inside, and is no smaller on a smaller contour.
        """
        if not self.holds(region, region.witness):
            return None
        radii = region.ranges.get("radius")
        low, high = (self.radius, self.radius) if radii is None else (radii.lower, radii.upper)
        # Halving is slow, so it serves only the strengths that were asked for, with no ranges to cut instead.
        cuts = _CUTS if keep_strengths and self._halving else 0
        bounds = self.contour.cover(region.spreads(), high, most_load, shrink, cuts=cuts)
        count = len(region.base.sources)
        return bounds and [bound * ball(low) ** max(m - count, 0) for m, bound in enumerate(bounds, 1)]
