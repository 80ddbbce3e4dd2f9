"""Proved bounds on the total strength in a zone, for any number of positive sources.

Let c·A ≥ a in the zone and c·A ≥ b elsewhere, with b ≤ 0. If the zone holds m of a total of at most M, then
(a − b)·m + b·M ≤ Σ q·c·A(p), which the data bound from above. That holds for any dual vector c.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial

import numpy as np

from verifier.arithmetic.arrays import Complexes
from verifier.arithmetic.rounding import Reals
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.inversion.positive.lower_bounds import lower_bounds
from verifier.inversion.positive.zones import Zone
from verifier.inversion.proposals.positive_duals import DualProposer, Proposal
from verifier.measurement.reduced_record import ReducedRecord

_ROUNDS = 4
# A bound is good enough once it is within this share of the part that noise plays in it.
_SLACK = 0.04


@dataclass(frozen=True)
class MassBounds:
    """Proved: the sources are positive, their strength is at most `total`, and none is in an `empty` zone."""

    model: ReducedRecord
    proposer: DualProposer
    total: Fraction = Fraction(1)
    empty: tuple[Zone, ...] = ()

    def within(self, total: Fraction) -> "MassBounds":
        return replace(self, total=total, proposer=replace(self.proposer, total=max(float(total), 1e-100)))

    def without(self, *zones: Zone) -> "MassBounds":
        proposer = attempt(lambda: self.proposer.without(*zones), self.proposer)
        return replace(self, empty=(*self.empty, *zones), proposer=proposer)

    def most(self, zone: Zone, precision: float, goal: Fraction | None = None) -> Fraction:
        """An upper bound on the strength in the zone. Work stops within `precision`, or below `goal`."""
        return self._bound(zone, 1, self.total, precision, goal)

    def least(self, zone: Zone, precision: float, goal: Fraction | None = None) -> Fraction:
        """A lower bound on the strength in the zone. Work stops within `precision`, or above `goal`."""
        return -self._bound(zone, -1, Fraction(0), precision, None if goal is None else -goal)

    def impossible(self) -> bool:
        """True only if no such sources give the data: some c·data is less than any of them could make it."""
        proposer = self.proposer
        for _ in range(_ROUNDS):
            proposal = _sound(attempt(proposer.fit, None), self.model)
            if proposal is None or not proposal.estimate < 0:
                break
            accuracy = -proposal.estimate / proposer.total / 4
            found = lower_bounds(self.model, proposal.dual, Zone(), self.empty, 0, (accuracy, accuracy))
            measured = self._measured(proposal.dual)
            if _finite(found.inside, measured) and Fraction(measured) < Fraction(found.inside) * self.total:
                return True
            proposer = _richer(proposer, found.dips, proposal.dual)
        return False

    def _bound(
        self, zone: Zone, sign: int, best: Fraction, precision: float, goal: Fraction | None
    ) -> Fraction:
        """An upper bound on `sign` times the strength in the zone, given that `best` is one."""
        proposer = self.proposer
        for _ in range(_ROUNDS):
            checkpoint()
            proposal = _sound(attempt(partial(proposer.propose, zone, sign), None), self.model)
            if proposal is None or not proposal.estimate < (best if goal is None else goal):
                break
            dual, estimate = proposal.dual, proposal.estimate
            room = max(precision, _SLACK * self.model.noise_bound(dual[None])[0])
            if goal is not None:
                room = float(goal - Fraction(estimate)) / 3
            accuracy = min(0.25, room / max(abs(estimate), 1e-300)), min(0.25, room / proposer.total)
            inside, outside, dips = lower_bounds(self.model, dual, zone, self.empty, sign, accuracy)
            measured = self._measured(dual)
            if _finite(inside, outside, measured) and sign * inside > sign * outside:
                step = abs(Fraction(inside) - Fraction(outside))
                best = min(best, (Fraction(measured) - Fraction(outside) * self.total) / step)
            if best < (estimate + 3 * room if goal is None else goal) or not len(dips):
                break
            proposer = _richer(proposer, dips, dual)
        return best

    def _measured(self, dual: Reals) -> float:
        return float(self.model.measured(dual[None])[1][0])


def _sound(proposal: Proposal | None, model: ReducedRecord) -> Proposal | None:
    """The proposal, if it is made of numbers that the proof can take."""
    if proposal is None or proposal.dual.shape != model.data.shape or not math.isfinite(proposal.estimate):
        return None
    return proposal if (np.abs(proposal.dual) < 1e100).all() else None


def _richer(proposer: DualProposer, points: Complexes, dual: Reals) -> DualProposer:
    return attempt(lambda: proposer.including(points, dual), proposer)


def _finite(*values: float) -> bool:
    return all(map(math.isfinite, values))
