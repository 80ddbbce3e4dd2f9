"""Dual vectors that give narrow bounds on the unknowns of a linear system. Nothing here proves anything.

The width of the bound from c is Σ_i |c·column_i − target_i| + Σ_b √(c·Q_b·c), where each Q_b stands for a
ball of errors. Iteratively reweighted least squares makes that small.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from verifier.arithmetic.boxes import frames
from verifier.arithmetic.rounding import Reals
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.inversion.search.linearisation import Linearisation
from verifier.inversion.search.source_boxes import DIRECTIONS, SourceBoxes
from verifier.measurement.error_set import ErrorSet, LocalEvent

_ROUNDS = 4
# A paving follows most of the curvature that a dual vector meets, so only this share of it counts.
_CURVATURE = 0.3
# So many further columns are weighted one by one, unless they are shorter than this share of the noise.
_SEPARATE, _SHORT = 100, 0.02


class DualProblem:
    """The `unknowns` are the columns that a target can refer to. `further` columns have the target 0.

    `ball` is the Q of errors that are the same for every target.
    """

    def __init__(self, unknowns: Reals, further: Reals, lumped: Reals, ball: Reals) -> None:
        lengths = np.linalg.norm(further, axis=1)
        separate = np.argsort(-lengths)[: min(_SEPARATE, np.count_nonzero(lengths > _SHORT))]
        self.columns = np.vstack([unknowns, further[separate]])
        lumped = np.vstack([np.delete(further, separate, axis=0), lumped])
        lengths = np.linalg.norm(lumped, axis=1) + 1e-300
        # In many dimensions, a dual vector meets short columns at a wide angle.
        self.balls = [0.64 * lengths.sum() * (lumped.T / lengths) @ lumped + ball]

    def solve(
        self, targets: Reals, noise: Sequence[Reals], free: int = 0, pull: Reals | None = None
    ) -> tuple[Reals, float]:
        """Dual vectors for a few rows of `targets`, and about their width together.

        `noise` are further balls. The first `free` unknowns are treated as unbounded. With `pull`, c·pull is
        made large too.
        """
        columns, balls = self.columns, np.array([*self.balls, *noise])
        targets = np.pad(targets, ((0, 0), (0, len(columns) - targets.shape[1])))
        pull = np.zeros(columns.shape[1]) if pull is None else pull
        leaks, sizes = np.full(len(columns), 0.1), np.ones(len(balls))
        for _ in range(_ROUNDS):
            checkpoint()
            leaks[:free] = 0
            metric = np.tensordot(1 / sizes, balls, 1)
            metric[np.diag_indices_from(metric)] += 1e-12 * np.trace(metric)
            solved = np.linalg.solve(metric, np.column_stack([pull, columns.T]))
            gram = columns @ solved[:, 1:]
            gram[np.diag_indices_from(gram)] = np.diag(gram) * (1 + 1e-13) + leaks + 1e-300
            duals = (
                solved[:, 0] + (solved[:, 1:] @ np.linalg.solve(gram, (targets - columns @ solved[:, 0]).T)).T
            )
            leaks = np.linalg.norm(duals @ columns.T - targets, axis=0)
            sizes = np.sqrt(np.abs((duals @ balls * duals).sum(axis=(1, 2))))
            width = leaks.sum() + sizes.sum() + 1e-300
            leaks, sizes = leaks / width + 1e-5, sizes / width + 1e-3
        return duals, float(width)


class NarrowDuals:
    """Dual vectors for a Linearisation. A proposal that fails gives zeros, which show nothing."""

    def __init__(self, system: Linearisation) -> None:
        self.system, self._noise = system, dict[int, list[Reals]]()
        self._problem = attempt(self._posed, None)

    def _posed(self) -> DualProblem:
        system, errors = self.system, self.system.errors
        unknowns, shared, curvature, bilinear = np.split(
            system.columns,
            [
                3 * len(system.middles) + len(system.linear),
                system.leading,
                system.curvature(len(system.middles)).start,
            ],
        )
        ball = (system.remainder + errors.floor) ** 2 * np.eye(len(system.residual))
        further = np.vstack([errors.directions.mid.T, shared, _CURVATURE * curvature, bilinear])
        return DualProblem(unknowns, further, (errors.mixing.mid * errors.bounded).T, ball)

    def excluding(self) -> tuple[Reals, float]:
        """One dual vector that may show the system to have no solution, and about its width."""
        return self.bounding(np.zeros((1, 0)), None, pull=self.system.residual)

    def bounding(
        self, targets: Reals, event: LocalEvent | None, free: int = 0, pull: Reals | None = None
    ) -> tuple[Reals, float]:
        """A dual vector for each row of `targets`, and about their width together."""

        def solved(problem: DualProblem) -> tuple[Reals, float]:
            if id(event) not in self._noise:
                self._noise[id(event)] = _noise_balls(self.system.errors, event)
            duals, width = problem.solve(targets, self._noise[id(event)], free, pull)
            return np.asarray(duals, dtype=np.float64).reshape(nothing[0].shape), width

        nothing = np.zeros((len(targets), len(self.system.residual))), 1.0
        return nothing if self._problem is None else attempt(partial(solved, self._problem), nothing)

    def _parts(self, duals: Reals, event: LocalEvent | None) -> tuple[Reals, Reals]:
        """For each dual vector: the width that no smaller box would remove, and that of higher orders."""
        system = self.system
        leaks = np.abs(duals @ system.columns.T)
        lasting = system.errors.bound(duals, event) + leaks[:, 3 * len(system.middles) : system.leading].sum(
            axis=1
        )
        return lasting, leaks[:, system.leading :].sum(axis=1) + system.remainder * np.linalg.norm(
            duals, axis=1
        )

    def curved(self, duals: Reals, event: LocalEvent | None) -> float:
        """About what the terms of higher order add to a bound, as a share of the rest."""
        lasting, higher = map(np.linalg.norm, self._parts(duals, event))
        return float(higher / lasting) if duals.any() and lasting > 0 else np.inf

    def usual_widths(
        self, boxed: SourceBoxes, events: Sequence[tuple[LocalEvent, LocalEvent]] | None
    ) -> Reals:
        """About the half-width of each strength and the radius of each disc, if the kernel were linear."""
        count, reach, widths = len(boxed.boxes), frames(boxed.boxes)[1], []
        for j, (strength, position) in enumerate(events or [(None, None)] * count):
            growth = boxed.strengths.largest[0, j] / abs(self.system.middles[j])
            targets = np.eye(3, 3 * j + 3, 3 * j) * [[self.system.halves[j]], *growth * reach[j, :, None]]
            duals = (
                self.bounding(targets[:1], strength, 3 * count)[0],
                DIRECTIONS @ self.bounding(targets[1:], position, 3 * count)[0],
            )
            widths.append([self._parts(duals[0], strength)[0][0], self._parts(duals[1], position)[0].max()])
        return np.array(widths)


def _noise_balls(errors: ErrorSet, event: LocalEvent | None) -> list[Reals]:
    """The Gaussian noise: one ball, or with an event, one for its rows and a wider one for the rest."""
    spread = errors.mixing.mid * errors.deviations
    covariance = spread @ spread.T
    if event is None:
        return [errors.quantile**2 * covariance]
    along = spread @ np.linalg.qr((event.rows.mid * errors.deviations).T)[0]
    inside = along @ along.T
    return [event.quantile**2 * inside, errors.quantile**2 * (covariance - inside)]
