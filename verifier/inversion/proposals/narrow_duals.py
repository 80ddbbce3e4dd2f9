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
from verifier.measurement.shared_constants import NAMES

_ROUNDS = 3
# Over a polygon, the curvature and the slopes of the nuisance terms count only with about these shares.
_CURVATURE, _SLOPES = 0.3, 0.4
# Halving a box removes about this share of its terms of higher order.
_HALVED_BOX = 0.25
# So many further columns are weighted one by one, unless they are shorter than this share of the noise.
_SEPARATE, _SHORT = 60, 0.02

# Dual vectors as rows, and about their width together.
Proposal = tuple[Reals, float]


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
    ) -> Proposal:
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
        sources, linear = system.sources, len(system.linear)
        unknowns = np.vstack([*(source.kernel[:3] for source in sources), system.shared[:linear]])
        higher = [
            part
            for source in sources
            for part in (_CURVATURE * source.kernel[3:], *_SLOPES * source.slopes, source.rest)
        ]
        ball = (system.remainder + errors.floor) ** 2 * np.eye(len(system.residual))
        further = np.vstack([errors.directions.mid.T, system.shared[linear:], *higher])
        return DualProblem(unknowns, further, (errors.mixing.mid * errors.bounded).T, ball)

    def excluding(self, event: LocalEvent | None) -> Proposal:
        """One dual vector that may show the system to have no solution, and about its width."""
        return self.bounding(np.zeros((1, 0)), event, pull=self.system.residual)

    def bounding(
        self, targets: Reals, event: LocalEvent | None, free: int = 0, pull: Reals | None = None
    ) -> Proposal:
        """A dual vector for each row of `targets`, and about their width together."""

        def solved(problem: DualProblem) -> Proposal:
            if id(event) not in self._noise:
                self._noise[id(event)] = _noise_balls(self.system.errors, event)
            duals, width = problem.solve(targets, self._noise[id(event)], free, pull)
            return np.asarray(duals, dtype=np.float64).reshape(nothing[0].shape), width

        nothing = np.zeros((len(targets), len(self.system.residual))), 1.0
        return nothing if self._problem is None else attempt(partial(solved, self._problem), nothing)

    def _lasting(self, duals: Reals, event: LocalEvent | None) -> Reals:
        """The width of the bound from each dual vector that no smaller box would remove."""
        shared = np.abs(self.system.shared @ duals.T).sum(axis=0)
        return np.asarray(self.system.errors.bound(duals, event) + shared)

    def higher_orders(self, duals: Reals, event: LocalEvent | None) -> tuple[float, Reals]:
        """About what the terms of higher order add to a bound, as a share of the rest.

        It also gives about the share of the whole bound that would go if the box of each source, or each
        shared constant, were halved.
        """
        system, count = self.system, len(self.system.sources)
        parts = np.zeros((count + len(NAMES), len(duals)))
        zeros = np.zeros((len(system.shared), len(duals)))
        places = np.array([count + NAMES.index(name) for name in system.linear], dtype=np.intp)
        for j, source in enumerate(system.sources):
            parts[j] = np.abs(source.kernel[3:] @ duals.T).sum(axis=0) + source.nuisance_bound(duals, zeros)
            parts[j] += source.remainder * np.linalg.norm(duals, axis=1)
            shared = source.monomials < len(places)
            parts[places[source.monomials[shared]]] += np.linalg.norm(source.slopes[shared] @ duals.T, axis=1)
        lasting = np.linalg.norm(self._lasting(duals, event))
        higher = np.linalg.norm(parts[:count].sum(axis=0))
        if not (duals.any() and lasting > 0):
            return np.inf, np.zeros(len(parts))
        removed = np.where(np.arange(len(parts)) < count, _HALVED_BOX, 1 / 2) * np.linalg.norm(parts, axis=1)
        return float(higher / lasting), removed / (lasting + higher)

    def usual_widths(self, boxed: SourceBoxes, events: Sequence[LocalEvent] | None) -> Reals:
        """About the half-width of each strength and the radius of each disc, if the kernel were linear."""
        count, reach, widths = len(boxed.boxes), frames(boxed.boxes)[1], []
        for j, own in enumerate(self.system.sources):
            event, growth = events[j] if events else None, own.largest / abs(own.middle)
            targets = np.eye(3, 3 * j + 3, 3 * j) * [[own.half], *growth * reach[j, :, None]]
            strength, position = (self.bounding(rows, event, 3 * count)[0] for rows in np.split(targets, [1]))
            widths.append(
                [self._lasting(strength, event)[0], self._lasting(DIRECTIONS @ position, event).max()]
            )
        return np.array(widths)


def _noise_balls(errors: ErrorSet, event: LocalEvent | None) -> list[Reals]:
    """The Gaussian noise: one ball, or with an event, one for its rows and a wider one for the rest."""
    spread = errors.mixing.mid * errors.deviations
    balls, inner = [], 0.0 * spread @ spread.T
    while event is not None:
        along = spread @ np.linalg.qr((event.rows.mid * errors.deviations).T)[0]
        balls.append(event.quantile**2 * (along @ along.T - inner))
        event, inner = event.wider, along @ along.T
    return [*balls, errors.quantile**2 * (spread @ spread.T - inner)]
