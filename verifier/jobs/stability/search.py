"""The search for the contour that allows the noisiest readings. Any contour gives a true plan."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property

from verifier.arithmetic.balls import approx_log2
from verifier.arithmetic.numbers import log10, round_down
from verifier.base.attempt import attempt
from verifier.counts.contour_tolerances import ContourTolerances
from verifier.counts.isolation import isolate
from verifier.determinants.family import Family
from verifier.jobs.certify import PAPER_RADIUS
from verifier.jobs.stability.choice import complete
from verifier.lifting.vanishing import Vanishing
from verifier.measurement.experiment import Budget, Experiment
from verifier.problem.rig import Rig

_WIDEST = Fraction(5)
_FIRST_TRY = Fraction(2, 5)
_STEP = Fraction(4, 3)


class Planner:
    """The contours of one configuration, each examined once. With `fixed`, that is the only one."""

    def __init__(
        self, family: Family, facts: Mapping[int, Vanishing], rig: Rig, fixed: ContourTolerances | None
    ) -> None:
        self._family, self._facts, self._rig, self._fixed = family, facts, rig, fixed
        self._contours: dict[Fraction, ContourTolerances] = {}

    def budget(self, found: ContourTolerances) -> Budget | None:
        """None unless every order up to N + 1 has a positive tolerance on this contour."""
        found.find_sharp(self._family)
        tolerances = found.up_to(len(self._family.sources) + 1)
        return (
            None if tolerances is None else Budget(self._family.sources, found.radius, tolerances, self._rig)
        )

    def budget_for(self, given: Experiment) -> Budget | None:
        """The budget on the contour that suits these settings."""
        return self.budget(self.best_contour(given))

    def best_contour(self, given: Experiment) -> ContourTolerances:
        """Among radii that isolate s = 0, climb in steps to the one that allows the noisiest readings.

        A wider contour has more margin, but magnifies the noise by e^{rT} and needs a longer record. A search
        that fails or runs out of time keeps the best one so far.
        """
        if self._fixed is not None:
            return self._fixed

        def rate(radius: Fraction) -> tuple[tuple[int, float], ContourTolerances]:
            found = self._contours.setdefault(radius, ContourTolerances(radius))
            return attempt(lambda: _score(self.budget(found), given), (0, 0)), found

        score, best = rate(min(self._widest, _FIRST_TRY))
        for factor in (_STEP, 1 / _STEP):
            start = best
            for _ in range(40):
                radius = min(self._widest, round_down(best.radius * factor, 2))
                if radius == best.radius or (trial := rate(radius))[0] <= _clearly_above(score):
                    break
                score, best = trial
            if best is not start:
                break
        return best

    @cached_property
    def _widest(self) -> Fraction:
        return attempt(lambda: isolate(self._family, self._facts, _WIDEST, None).contour.radius, PAPER_RADIUS)


def _score(budget: Budget | None, given: Experiment) -> tuple[int, float]:
    """More noise is better; where none is allowed, a smaller excess over the budget."""
    if budget is None:
        return 0, 0
    plan = complete(budget, given._replace(noise=None))
    return (2, log10(plan.noise)) if plan.noise else (1, -approx_log2(budget.spent(plan)))


def _clearly_above(score: tuple[int, float]) -> tuple[int, float]:
    return score[0], score[1] + 0.001
