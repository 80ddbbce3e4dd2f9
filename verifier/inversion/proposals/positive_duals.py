"""Dual vectors proposed in floats, by nonnegative least squares on a sample of the disc. It proves nothing.

If w ≥ 0 minimises |Aw − z|² + κ²(m − g·w)², then c = (Aw − z)/(κ²(m − g·w)) has c·A ≥ g on the sample. It
gives the best bound on g·w when κ makes the residual as large as the noise.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Complexes, Indices, Mask
from verifier.arithmetic.boxes import scattered
from verifier.arithmetic.rounding import Reals
from verifier.base.budget import checkpoint
from verifier.inversion.positive.zones import Zone, any_of
from verifier.measurement.reduced_record import ReducedRecord

# Dual vectors keep to their levels this share of a radius past each circle, so that boxes across it pass.
_MARGIN = 0.025
_SPACING = 0.07
# Doubles cannot fit data more closely than this share of their size.
_RESOLUTION = 3e-7
_FIT_ROUNDS, _WEIGHT_ROUNDS = 12, 7
_RINGS = {0: 1, 0.08: 6, 0.25: 8, 0.6: 12, 1 - 0.99 * _MARGIN: 40, 1 + 0.99 * _MARGIN: 40, 1.3: 16, 1.9: 16}


class Proposal(NamedTuple):
    """A dual vector, about the bound that it gives, and the sources that come nearest to that bound."""

    dual: Reals
    estimate: float
    points: Complexes
    strengths: Reals


@dataclass(frozen=True)
class DualProposer:
    """The kernel at sample points outside the `empty` zones, for sources of `total` strength at most.

    `misfit` is the squared residual of the best fit. `noise` is a share of the model's, for rehearsals.
    """

    model: ReducedRecord
    data: Reals
    points: Complexes
    kernel: Reals
    total: float = 1
    empty: tuple[Zone, ...] = ()
    noise: float = 1
    misfit: float = 0

    @classmethod
    def of(cls, model: ReducedRecord) -> "DualProposer":
        points = np.append(scattered(800), _ring(1, 120))
        return cls(model, model.data, points, model.approx(points))._fitted()

    def including(self, points: Complexes, dual: Reals | None = None) -> "DualProposer":
        """With more points. Given a `dual` vector c, each takes the rig that lowers c·A most there."""
        points = points / np.maximum(1, np.abs(points))
        if not len(points := points[self._allowed(points)]):
            return self
        kernel = self.model.approx(points)
        if dual is not None:
            terms = self.model.approx_nuisance(points)
            kernel = kernel - (np.sign(terms @ dual)[:, None] @ terms)[:, 0]
        return replace(self, points=np.append(self.points, points), kernel=np.vstack([self.kernel, kernel]))

    def without(self, *zones: Zone) -> "DualProposer":
        smaller = replace(self, empty=(*self.empty, *zones))
        kept = smaller._allowed(self.points)
        return replace(smaller, points=self.points[kept], kernel=self.kernel[kept])._around(*zones)._fitted()

    def rehearsal(self, points: Complexes, strengths: Reals, noise: float) -> "DualProposer":
        """The proposer of exact data from these sources, with the noise cut to this share."""
        data = strengths @ self.model.approx(points)
        return replace(self.including(points), data=data, noise=noise, misfit=0)

    def fit(self) -> Proposal:
        """The positive sources that fit best, with their residual. A negative estimate may refute."""
        proposer, chosen = self, np.arange(0, len(self.points), 8)
        for turn in range(_FIT_ROUNDS):
            chosen, strengths, residual = proposer._solve(np.zeros(len(proposer.points)), 0, chosen)
            points, known = proposer.points[chosen], len(proposer.points)
            proposal = proposer._proposal(residual, np.zeros(known), points, strengths)
            proposer = proposer.including(_beside(points, _SPACING / 2 * 0.6**turn, turn), residual)
            chosen = np.append(chosen, np.arange(known, len(proposer.points)))
        return proposal

    def propose(self, zone: Zone, sign: int) -> Proposal:
        """A dual vector that bounds the strength in the zone times `sign` from above."""
        proposer, pull = self._around(zone), 30 / self.total
        chosen, finest, proposals = np.arange(0, len(proposer.points), 12), self._finest(zone), []
        for turn in range(_WEIGHT_ROUNDS):
            levels = sign * zone.approx_has(proposer.points, sign * _MARGIN).astype(np.float64)
            chosen, strengths, residual = proposer._solve(levels, pull, chosen)
            dual = residual / (pull * (3 - levels[chosen] @ strengths / self.total))
            points, known = proposer.points[chosen], len(proposer.points)
            proposals.append(proposer._proposal(dual, levels, points, strengths))
            if not dual.any():
                return proposals[-1]
            noise = (proposer._noise(dual) / np.linalg.norm(dual)) ** 2
            used = max(residual @ residual - self.misfit, 1e-4 * noise)
            share = max(noise - self.misfit, 0.1 * noise) / used
            if turn >= 2 and 0.7 < share < 1.4:
                break
            pull *= np.clip(share**0.6, 0.03, 30)
            proposer = proposer.including(_beside(points, finest * 0.6**turn, turn), dual)
            chosen = np.append(chosen, np.arange(known, len(proposer.points)))
        return min(proposals[2:], key=lambda proposal: proposal.estimate)

    def _fitted(self) -> "DualProposer":
        """With the best fit among the points, and its surroundings, where good dual vectors nearly vanish."""
        residual, _, points, _ = self.fit()
        apart = points[np.unique(np.round(points / 0.01), return_index=True)[1]]
        around = [_beside(apart, _SPACING / 3**n, n) for n in (1, 2, 3)]
        return replace(self.including(np.concatenate([points, *around])), misfit=float(residual @ residual))

    def _finest(self, zone: Zone) -> float:
        return min([_SPACING / 2, *(disc.radius / 4 for disc in (*zone.inside, *zone.outside))])

    def _allowed(self, points: Complexes) -> Mask:
        return ~any_of([zone.approx_has(points, -_MARGIN) for zone in self.empty], len(points))

    def _around(self, *zones: Zone) -> "DualProposer":
        discs = [disc for zone in zones for disc in (*zone.inside, *zone.outside)]
        pattern = np.concatenate([_ring(radius, count) for radius, count in _RINGS.items()])
        points = np.concatenate([np.empty(0), *(centre + radius * pattern for centre, radius in discs)])
        return self.including(points[np.abs(points) < 1 + _SPACING])

    def _noise(self, dual: Reals) -> float:
        """About what the errors add to c·z."""
        noise = self.model.noise_bound(dual[None])[0]
        return float(max(self.noise * noise, _RESOLUTION * np.linalg.norm(self.data) * np.linalg.norm(dual)))

    def _proposal(self, dual: Reals, levels: Reals, points: Complexes, strengths: Reals) -> Proposal:
        shortfall = (levels - self.kernel @ dual).max(initial=0)
        estimate = dual @ self.data + self._noise(dual) + self.total * shortfall
        return Proposal(dual, float(estimate), points, strengths)

    def _solve(self, levels: Reals, pull: float, chosen: Indices) -> tuple[Indices, Reals, Reals]:
        """The points in use, their strengths and the residual, where κ² = pull/total and m = 3·total.

        A last unknown takes up the unused part of the total. Points join while they would improve the fit.
        """
        from scipy.optimize import nnls

        kappa, stiff = math.sqrt(pull / self.total), (np.linalg.norm(self.data) + 100) / self.total
        rows = np.column_stack([self.kernel, kappa * levels, np.full(len(levels), stiff)])
        spare = np.append(np.zeros(rows.shape[1] - 1), stiff)
        target = np.append(self.data, [3 * kappa * self.total, stiff * self.total])
        for _ in range(40):
            checkpoint()
            matrix = np.vstack([rows[chosen], spare]).T
            solution = nnls(matrix, target, maxiter=30 * len(target))[0]
            residual = matrix @ solution - target
            gains = rows @ residual
            gains[chosen] = 0
            better = np.flatnonzero(gains < -1e-4 * (pull or 1 / self.total))
            used, strengths = chosen[solution[:-1] > 0], solution[:-1][solution[:-1] > 0]
            if not len(better):
                break
            chosen = np.union1d(used, better[np.argsort(gains[better])][:: 1 + len(better) // 60])
        return used, strengths, residual[:-2]


def _ring(radius: float, count: int) -> Complexes:
    return np.asarray(radius * np.exp(1j * (math.tau * np.arange(count) / count + count)))


def _beside(points: Complexes, distance: float, turn: int) -> Complexes:
    return np.asarray(points[:, None] + _ring(distance, 5) * np.exp(1j * turn)).ravel()
