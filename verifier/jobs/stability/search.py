"""The search behind `stability`: tolerances on one contour, and the contour that allows the most noise."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from verifier.arithmetic.balls import approx_log2
from verifier.arithmetic.numbers import log10, round_down
from verifier.base.attempt import attempt
from verifier.counts.contour import Contour
from verifier.counts.isolation import isolate
from verifier.counts.tolerance import paper_tolerance, sharp_tolerance
from verifier.determinants.family import Family
from verifier.jobs.certify import PAPER_RADIUS
from verifier.jobs.stability.choice import complete
from verifier.lifting.vanishing import Vanishing
from verifier.measurement.experiment import Budget, Experiment

_WIDEST = Fraction(5)
_FIRST_TRY = Fraction(2, 5)
_STEP = Fraction(4, 3)


@dataclass
class Tolerances:
    """What is proved on one contour so far. Each method keeps what it had found if it is stopped."""

    radius: Fraction
    contour: Contour | None = None
    windings: dict[int, int] = field(default_factory=dict)
    sharp: dict[int, Fraction] = field(default_factory=dict)
    paper: dict[int, Fraction] = field(default_factory=dict)

    def find_sharp(self, family: Family) -> None:
        if self.contour is None:
            self.contour = Contour(family, self.radius)
        self.windings.update(self.contour.windings())
        for m in sorted(self.windings.keys() - self.sharp.keys()):
            self.sharp[m] = sharp_tolerance(self.contour, m)

    def find_paper(self) -> None:
        if self.contour is not None:
            for m, margin in self.contour.margins():
                self.paper[m] = paper_tolerance(self.contour, m, margin)
                self.sharp[m] = max(self.sharp[m], self.paper[m])

    def budget(self, family: Family) -> Budget | None:
        """None unless every order up to N + 1 has a positive tolerance."""
        tolerances = [self.sharp.get(m, Fraction(0)) for m in range(1, len(family.sources) + 2)]
        return Budget(family.sources, self.radius, tolerances) if all(tolerances) else None


def best_contour(family: Family, facts: Mapping[int, Vanishing], given: Experiment) -> Tolerances:
    """Among radii that isolate s = 0, climb in steps to the one that allows the noisiest readings.

    A wider contour has more margin, but magnifies the noise by e^{rT} and needs a longer record. Any
    contour gives a true plan, so a search that fails or runs out of time keeps the best one so far.
    """
    widest = attempt(lambda: isolate(family, facts, _WIDEST, None).contour.radius, PAPER_RADIUS)

    def rate(radius: Fraction) -> tuple[tuple[int, float], Tolerances]:
        found = Tolerances(radius)
        return attempt(lambda: _score(found, family, given), (0, 0)), found

    score, best = rate(min(widest, _FIRST_TRY))
    for factor in (_STEP, 1 / _STEP):
        start = best
        for _ in range(40):
            radius = min(widest, round_down(best.radius * factor, 2))
            if radius == best.radius or (trial := rate(radius))[0] <= _clearly_above(score):
                break
            score, best = trial
        if best is not start:
            break
    return best


def _score(found: Tolerances, family: Family, given: Experiment) -> tuple[int, float]:
    """More noise is better; where none is allowed, a smaller excess over the budget."""
    found.find_sharp(family)
    budget = found.budget(family)
    if budget is None:
        return 0, 0
    plan = complete(budget, given._replace(noise=None))
    return (2, log10(plan.noise)) if plan.noise else (1, -approx_log2(budget.spent(plan)))


def _clearly_above(score: tuple[int, float]) -> tuple[int, float]:
    return score[0], score[1] + 0.001
