"""The steps from a set to its verdict: prove it, else refute it, else prove a smaller one."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from fractions import Fraction

from verifier.arithmetic.numbers import brief, round_down
from verifier.base.attempt import attempt
from verifier.base.budget import share_of_time
from verifier.base.errors import InputError, UndecidedError
from verifier.base.progress import report_progress
from verifier.base.words import listed
from verifier.counts.verdict import decide
from verifier.problem.configuration import Configuration
from verifier.sets.bisection import RangeBisection
from verifier.sets.certificate import SetCertificate
from verifier.sets.conclusion import Evidence
from verifier.sets.proposals.search import failures
from verifier.sets.prover import SetProver
from verifier.sets.region import Region, Values
from verifier.sets.request import Request
from verifier.sets.shrinking import Shrinker
from verifier.sets.taylor.source_bounds import root_above

# With no radius given, these shares of the first choice are tried too.
_SMALLER_CONTOURS = (Fraction(1, 10), Fraction(1, 1000))
_ROUNDED_LINE = (
    "A separation runs along a rational line next to the true one. "
    "What is proved holds on both, except the upper ends of the margins."
)


def decide_set(request: Request, largest: Fraction) -> SetCertificate:
    """The verdict on a set. Without a given contour, one is sought up to the radius `largest`."""
    region = request.region
    given = region.ranges["radius"].upper if "radius" in region.ranges else region.base.radius
    strategy = _Strategy(request, given or _isolating_radius(region, largest))
    strategy.run(any_contour=given is None)
    return strategy.evidence.certificate()


def _isolating_radius(region: Region, largest: Fraction) -> Fraction:
    """The contour that `certify` picks for the middle member."""
    try:
        middle = Configuration(region.places(region.middle), None, region.base.max_order)
    except InputError:  # two of its sources coincide
        return largest
    return decide(middle, largest).radius or largest


class _Strategy:
    """Each step adds to `evidence`, and keeps what it had found if its time runs out."""

    def __init__(self, request: Request, radius: Fraction) -> None:
        self._region, self._auto = request.region, request.auto
        self._prover = SetProver(self._region, radius)
        self.evidence = Evidence(request, radius)

    @contextmanager
    def _step(self, share: float = 1) -> Iterator[None]:
        try:
            with share_of_time(share):
                yield
        except UndecidedError as error:
            self.evidence.obstacle = str(error)

    def run(self, *, any_contour: bool) -> None:
        evidence, region = self.evidence, self._region
        if any(region.line_errors):
            evidence.notes.append(_ROUNDED_LINE)
        with self._step():
            evidence.middle = self._prover.middle(region)
        bisection = RangeBisection(region, self._prover)
        with self._step(0.7 if region.has_tolerance or self._auto else 1):
            bisection.run()
        evidence.keep(bisection)
        if bisection.coincidence and not (evidence.failure or evidence.obstacle or region.within):
            where = listed([f"{name} = {brief(value)}" for name, value in bisection.coincidence.items()])
            evidence.obstacle = f"two sources coincide at {where}; leave that member out of the ranges"
        for share in _SMALLER_CONTOURS if any_contour else ():
            if not evidence.complete:
                self._try_contour(self._prover.radius * share)
        if not evidence.complete and region.has_tolerance:
            if evidence.failure is None:
                self._search(bisection.stuck or [region.representative], auto=False)
            self._narrow(bisection)
        if evidence.complete and self._auto:
            self._widen()

    def _try_contour(self, radius: Fraction) -> None:
        prover = SetProver(self._region, radius)
        bisection = RangeBisection(self._region, prover)
        with suppress(UndecidedError), share_of_time(0.2):
            middle = prover.middle(self._region)
            bisection.run(to_the_end=False)
        if bisection.complete:
            outcome = "is not proved" if self.evidence.failure is None else "has a member that fails"
            self.evidence.notes.append(
                f"On |s| = {brief(self._prover.radius)}, the first choice, the set {outcome}."
            )
            self._prover, self.evidence.radius, self.evidence.middle = prover, radius, middle
            self.evidence.keep(bisection)

    def _search(self, points: list[Values], *, auto: bool) -> None:
        report_progress("Searching for the nearest failure")

        def search() -> None:
            with share_of_time(0.35):
                for failure in failures(self._region, points, self._prover, auto=auto):
                    self.evidence.failure = failure
                    if not auto:
                        return

        attempt(search, None)

    def _narrow(self, bisection: RangeBisection) -> None:
        """Prove the ranges for a smaller neighbourhood, unless they fail without one."""
        if bisection.failure is not None:
            return
        evidence, shrinker = self.evidence, Shrinker(self._region, self._prover, keep_strengths=False)
        try:
            pieces = shrinker.run(bisection.stuck) or []
        except UndecidedError as error:
            if str(error) != evidence.obstacle:
                evidence.notes.append(f"The search for smaller tolerances stopped: {error}.")
            return
        if pieces and shrinker.region == self._region:  # the first try lacked only time
            evidence.proved, evidence.complete = pieces, True
        else:
            evidence.proved += pieces

    def _widen(self) -> None:
        """`auto`, once the set is proved with no source moved."""
        region, evidence = self._region, self.evidence
        evidence.complete = False
        self._search(
            [region.representative, *region.corners] if region.free else [region.representative], auto=True
        )
        start, hardest = region.room(), []
        if evidence.failure is not None:
            start = min(start, round_down(root_above(evidence.failure.square_distance) * Fraction(9, 10), 2))
            hardest.append(evidence.failure.values)
        with self._step():
            pieces = Shrinker(replace(region, within=start), self._prover, keep_strengths=True).run(hardest)
            if pieces:
                evidence.proved, evidence.complete = pieces, True
