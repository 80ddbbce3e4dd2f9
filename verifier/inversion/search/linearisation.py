"""The reduced record on one box for each source, as a linear system whose unknowns all lie in [−1, 1]."""

from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Balls
from verifier.arithmetic.rounding import Reals, inflate, norm
from verifier.base.budget import checkpoint
from verifier.inversion.search.source_boxes import SourceBoxes
from verifier.measurement.error_set import ErrorSet, LocalEvent
from verifier.measurement.reduced_record import ReducedRecord

# The degrees of the Taylor models of the kernel and of the nuisance terms.
_DEGREE, _NUISANCE_DEGREE = 7, 3
# Columns go to the remainder, the shortest first, until their lengths add up to this.
_NEGLIGIBLE = 0.002


class Linearisation(NamedTuple):
    """residual = Σ_i x_i·columns[i] + e + r, where every |x_i| ≤ 1, e is in `errors`, and ‖r‖ ≤ `remainder`.

    Source j has the strength q = middle + half·x_{3j}, with the entries j of `middles` and `halves`. Its place
    in its box is (ξ, η), as in a Taylor model, and x_{3j+1} and x_{3j+2} are q·ξ and q·η over the largest |q|.
    The φ_m of the nuisance terms follow, which makes `leading` unknowns. All others are of higher order.
    """

    residual: Reals
    columns: Reals
    remainder: float
    errors: ErrorSet
    middles: Reals
    halves: Reals
    leading: int

    def least(self, duals: Reals, targets: Reals, event: LocalEvent | None = None) -> Reals:
        """A lower bound on t·x for each row t of `targets`, which covers the first unknowns.

        For any dual vector c, t·x = c·residual − Σ (c·columns[i] − t_i)·x_i − c·e − c·r.
        """
        checkpoint()
        padded = np.pad(targets, ((0, 0), (0, len(self.columns) - targets.shape[1])))
        leaks = (Balls.exact(duals) @ self.columns.T - padded).size.sum(axis=1)
        width = inflate(leaks + self.errors.bound(duals, event) + self.remainder * norm(duals))
        bounds = (Balls.exact(duals) @ self.residual - width).lower
        return np.where(np.isnan(bounds), -np.inf, bounds)


def linearised(model: ReducedRecord, boxed: SourceBoxes) -> Linearisation:
    """The system for sources that are one in each box, from Taylor models of the kernel and the nuisance terms."""
    low, high, largest = boxed.strengths.low[0], boxed.strengths.high[0], boxed.strengths.largest[0]
    middles = low / 2 + high / 2
    halves = np.maximum((Balls.exact(high) - middles).upper, (Balls.exact(middles) - low).upper)
    # The constant term of a source is multiplied by q − middle, and every other one by q.
    factors = np.column_stack([halves, largest[:, None].repeat(100, axis=1)])
    size = len(model.data)

    terms, remainders = model.kernel.taylor_models(boxed.boxes, _DEGREE)
    residual = model.data - middles @ Balls.exact(terms[:, 0, 0])
    scaled = Balls.exact(terms[:, 0]) * factors[:, : terms.shape[2], None]
    first, higher = [scaled[:, :3].reshape(-1, size)], [scaled[:, 3:].reshape(-1, size)]
    remainder = largest @ remainders[:, 0]
    if model.nuisance is not None:
        terms, remainders = model.nuisance.taylor_models(boxed.boxes, _NUISANCE_DEGREE)
        first.append((middles @ Balls.exact(terms[:, :, 0].reshape(len(middles), -1))).reshape(-1, size))
        higher.append((Balls.exact(terms) * factors[:, None, : terms.shape[2], None]).reshape(-1, size))
        remainder += largest @ remainders.sum(axis=1)

    leading, rest = Balls.joined(first), Balls.joined(higher)
    lengths = norm(rest.mid)
    order = np.argsort(lengths)
    dropped, kept = np.split(order, [np.searchsorted(np.cumsum(lengths[order]), _NEGLIGIBLE)])
    remainder += lengths[dropped].sum() + norm(residual.rad) + norm(leading.rad).sum() + norm(rest.rad).sum()
    columns = np.vstack([leading.mid, rest.mid[kept]])
    return Linearisation(
        residual.mid, columns, float(inflate(remainder)), model.errors, middles, halves, len(leading.mid)
    )
