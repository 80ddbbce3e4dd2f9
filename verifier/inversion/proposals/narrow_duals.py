"""Dual vectors that give narrow bounds on the unknowns of a linear system. Nothing here proves anything.

The width of the bound from c is Σ_i |c·column_i − target_i| + Σ_b √(c·Q_b·c), where each Q_b stands for a ball of
errors. Iteratively reweighted least squares makes that small.
"""

from collections.abc import Sequence

import numpy as np

from verifier.arithmetic.rounding import Reals
from verifier.base.budget import checkpoint
from verifier.measurement.error_set import ErrorSet, LocalEvent

_ROUNDS = 4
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


def noise_balls(errors: ErrorSet, event: LocalEvent | None) -> list[Reals]:
    """The Gaussian noise: one ball, or with an event, one for its rows and a wider one for the rest."""
    spread = errors.mixing.mid * errors.deviations
    covariance = spread @ spread.T
    if event is None:
        return [errors.quantile**2 * covariance]
    along = spread @ np.linalg.qr((event.rows.mid * errors.deviations).T)[0]
    inside = along @ along.T
    return [event.quantile**2 * inside, errors.quantile**2 * (covariance - inside)]
