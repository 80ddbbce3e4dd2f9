"""Proofs about one member of a set, and by Taylor models about all members of a subset."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from verifier.arithmetic.balls import ball
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint, share_of_time
from verifier.base.errors import InputError
from verifier.counts.certificate import Certificate, OrderCount
from verifier.counts.verdict import decide
from verifier.lifting.vanishing import generic_order
from verifier.problem.configuration import Configuration
from verifier.problem.source import Source
from verifier.sets.region import Region, Values
from verifier.sets.taylor.cover import ContourCover, Shrink
from verifier.sets.taylor.source_bounds import SourceBounds, bound_source, root_above

# The spectral radius above which a failing subset is too large for one model.
_LIMIT_FOR_FAILURE = 0.85
_CUTS = 200


class ProvedPiece(NamedTuple):
    """A set whose members all follow the pattern, with a lower bound on each |Δ_m| on their contours."""

    region: Region
    least: list[arb]


class FailingPiece(NamedTuple):
    """A set whose members all break the pattern at the order m.

    Each has `winding` zeros inside the smallest contour. None means that τ_m itself is too high.
    """

    region: Region
    m: int
    winding: int | None


class Failure(NamedTuple):
    """A configuration that `certify` refutes, and a bound on its squared distance from its places."""

    values: Values
    certificate: Certificate
    square_distance: Fraction = Fraction(0)


class SetProver:
    """Proofs about members and subsets. `radius` is the contour, unless a field gives a smaller one.

    A subset is connected. So if no member has a zero of Δ_m on a contour, all have the count of one member.
    """

    def __init__(self, region: Region, radius: Fraction) -> None:
        self.radius, self.orders = radius, region.base.max_order
        self._halving = bool(region.strength_within) and not region.free
        self.contour = ContourCover(self.orders, radius)
        self._known: dict[Configuration, Certificate] = {}

    def member(self, sources: Sequence[Source], radius: Fraction | None = None) -> Certificate | None:
        """What `certify` says of one configuration; None if two of its sources coincide."""
        try:
            configuration = Configuration(sources, radius or self.radius, self.orders)
        except InputError:
            return None
        if configuration not in self._known:
            checkpoint()
            found = decide(configuration, radius or self.radius)
            if found.verdict == "undecided":
                checkpoint()  # a lack of time must not be remembered as an answer
            self._known[configuration] = found
        return self._known[configuration]

    def middle(self, region: Region) -> Certificate | None:
        return self.member(region.places(region.middle), region.middle.get("radius"))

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
        if any(errors := region.at(values).line_errors):
            if (wider := (root_above(square) + max(errors)) ** 2) <= limit:
                square = wider
            elif not attempt(lambda: self._fails_nearby(certificate, errors), False):
                return None
        return Failure(values, certificate, square)

    def _fails_nearby(self, certificate: Certificate, reaches: Sequence[Fraction]) -> bool:
        """True only if the configuration still fails when each source moves by up to its reach."""
        pairs = zip(certificate.sources, reaches, strict=True)
        nearby = [bound_source([source], reach, Fraction(0)) for source, reach in pairs]
        with share_of_time(0.2):
            return self._keeps_wrong_count(first_fault(certificate), nearby, self.radius)

    def _keeps_wrong_count(
        self, fault: OrderCount | None, sources: Sequence[SourceBounds], radius: Fraction
    ) -> bool:
        """True only if no zero of the faulty order meets the contour for any sources in these bounds."""
        if fault is None or fault.winding is None:
            return False
        return self.contour.cover(sources, radius, _LIMIT_FOR_FAILURE, failing_order=fault.m) is not None

    def failing(self, region: Region) -> FailingPiece | None:
        """The subset, if every member has too many zeros inside its smallest contour. None proves nothing."""
        if m := _vanishing_throughout(region):
            return FailingPiece(region, m, None)
        radius = region.radii(self.radius).lower
        certificate = self.member(region.places(region.representative), radius)
        if certificate is None or (fault := first_fault(certificate)) is None:
            return None
        if region.is_one_configuration or self._keeps_wrong_count(fault, region.source_bounds(), radius):
            return FailingPiece(region, fault.m, fault.winding)
        return None

    def proved(
        self,
        region: Region,
        limit: float,
        shrink: Shrink = lambda spectral_radius: None,
        keep_strengths: bool = True,
    ) -> ProvedPiece | None:
        """The subset, if every member follows the pattern. None proves nothing. See `ContourCover.cover`.

        With the pattern on the largest contour, Δ_m/s^max(m − N, 0) has no zero inside. So the smaller
        contours have the pattern too, and that quotient is no smaller on them.
        """
        radii = region.radii(self.radius)
        certificate = self.member(region.places(region.representative), radii.upper)
        if certificate is None or not certificate.proved:
            return None
        # Halving is slow, so it serves only the strengths that were asked for, with no ranges to cut instead.
        cuts = _CUTS if keep_strengths and self._halving else 0
        bounds = self.contour.cover(region.source_bounds(), radii.upper, limit, shrink, cuts=cuts)
        if bounds is None:
            return None
        count, low = len(region.base.sources), ball(radii.lower)
        return ProvedPiece(
            region, [bound * low ** generic_order(m, count) for m, bound in enumerate(bounds, 1)]
        )


def first_fault(certificate: Certificate) -> OrderCount | None:
    """The lowest order that has a wrong count, or whose determinant is identically zero."""
    count = len(certificate.sources)
    for order in certificate.orders:
        if order.vanishing_order == "infinite" or order.winding not in (None, generic_order(order.m, count)):
            return order
    return None


def _vanishing_throughout(region: Region) -> int | None:
    """An order at which τ_m is too high for every member: Δ_1(0) is the total strength, up to a factor, and
    Δ_2 ≡ 0 for one source at the centre."""
    strengths = [{source.q for source in corners} for corners in region.extremes]
    if not region.strength_within and all(len(q) == 1 for q in strengths) and not sum(map(min, strengths)):
        return 1
    if (
        len(strengths) == 1
        and not region.within
        and not any(s.position.rho_squared for s in region.extremes[0])
    ):
        return 2
    return None
