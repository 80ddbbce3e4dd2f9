"""Proved bounds on the total strength in a zone, for any number of positive sources.

Let c·A ≥ a in the zone and c·A ≥ b elsewhere, with b ≤ 0. If the zone holds m of a total of at most M, then
(a − b)·m + b·M ≤ Σ q·c·A(p), which the data bound from above. That holds for any weights c.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from verifier.arithmetic.arrays import Complexes, Reals
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.inversion.positive.floors import floors
from verifier.inversion.positive.survey import Proposal, Survey
from verifier.inversion.positive.zones import Zone
from verifier.measurement.reduced_record import Model

_ROUNDS = 4
# A bound is good enough once it is within this share of the part that noise plays in it.
_SLACK = 0.04


@dataclass(frozen=True)
class Scales:
    """Proved: the sources are positive, their strength is at most `total`, and none is in an `empty` zone."""

    model: Model
    survey: Survey
    total: Fraction = Fraction(1)
    empty: tuple[Zone, ...] = ()

    def within(self, total: Fraction) -> "Scales":
        return replace(self, total=total, survey=replace(self.survey, total=max(float(total), 1e-100)))

    def without(self, *zones: Zone) -> "Scales":
        survey = attempt(lambda: self.survey.without(*zones), self.survey)
        return replace(self, empty=(*self.empty, *zones), survey=survey)

    def most(self, zone: Zone, precision: float, goal: Fraction | None = None) -> Fraction:
        """An upper bound on the strength in the zone. Work stops within `precision`, or below `goal`."""
        return self._bound(zone, 1, self.total, precision, goal)

    def least(self, zone: Zone, precision: float, goal: Fraction | None = None) -> Fraction:
        """A lower bound on the strength in the zone. Work stops within `precision`, or above `goal`."""
        return -self._bound(zone, -1, Fraction(0), precision, None if goal is None else -goal)

    def impossible(self) -> bool:
        """True only if no such sources give the data: some weights measure less than any of them could."""
        survey = self.survey
        for _ in range(_ROUNDS):
            proposal = _sound(attempt(survey.fit, None), self.model)
            if proposal is None or not proposal.estimate < 0:
                break
            slack = -proposal.estimate / survey.total / 4
            found = floors(self.model, proposal.weights, Zone(), self.empty, 0, (slack, slack))
            measured = self._measured(proposal.weights)
            if _finite(found.inside, measured) and Fraction(measured) < Fraction(found.inside) * self.total:
                return True
            survey = _richer(survey, found.dips)
        return False

    def _bound(
        self, zone: Zone, sign: int, best: Fraction, precision: float, goal: Fraction | None
    ) -> Fraction:
        """An upper bound on `sign` times the strength in the zone, given that `best` is one."""
        survey = self.survey
        for _ in range(_ROUNDS):
            checkpoint()
            proposal = _sound(attempt(partial(survey.propose, zone, sign), None), self.model)
            if proposal is None or not proposal.estimate < (best if goal is None else goal):
                break
            weights, estimate = proposal.weights, proposal.estimate
            room = max(precision, _SLACK * self.model.allowance(weights[None])[0])
            if goal is not None:
                room = float(goal - Fraction(estimate)) / 3
            slack = min(0.25, room / max(abs(estimate), 1e-300)), min(0.25, room / survey.total)
            inside, outside, dips = floors(self.model, weights, zone, self.empty, sign, slack)
            measured = self._measured(weights)
            if _finite(inside, outside, measured) and sign * inside > sign * outside:
                step = abs(Fraction(inside) - Fraction(outside))
                best = min(best, (Fraction(measured) - Fraction(outside) * self.total) / step)
            if best < (estimate + 3 * room if goal is None else goal) or not len(dips):
                break
            survey = _richer(survey, dips)
        return best

    def _measured(self, weights: Reals) -> float:
        return float(self.model.measured(weights[None])[1][0])


def _sound(proposal: Proposal | None, model: Model) -> Proposal | None:
    """The proposal, if it is made of numbers that the proof can take."""
    if proposal is None or proposal.weights.shape != model.data.shape or not math.isfinite(proposal.estimate):
        return None
    return proposal if (np.abs(proposal.weights) < 1e100).all() else None


def _richer(survey: Survey, points: Complexes) -> Survey:
    return attempt(lambda: survey.including(points), survey)


def _finite(*values: float) -> bool:
    return all(map(math.isfinite, values))
