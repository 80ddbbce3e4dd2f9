"""The reduced record on one box for each source, as a linear system whose unknowns all lie in [−1, 1]."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from flint import arb

from verifier.arithmetic.arrays import Balls
from verifier.arithmetic.balls import ball
from verifier.arithmetic.expansions import DEGREE
from verifier.arithmetic.rounding import Reals, inflate, norm
from verifier.base.budget import checkpoint
from verifier.inversion.search.source_boxes import SourceBoxes
from verifier.measurement.averaged_kernel import Monomial
from verifier.measurement.error_set import ErrorSet, LocalEvent
from verifier.measurement.reduced_record import ReducedRecord
from verifier.measurement.shared_constants import SharedConstants

# For boxes with sides up to these, the degrees of the Taylor models of the kernel and of the nuisance terms.
_DEGREES = {0.06: (6, 3), 0.13: (8, 5), 2: (11, 8)}
# Columns go to the remainder, the shortest first, until their lengths add up to this, or this share of all.
_NEGLIGIBLE, _NEGLIGIBLE_SHARE = 0.002, 0.003


class Linearisation(NamedTuple):
    """residual = Σ_i x_i·columns[i] + e + r, where every |x_i| ≤ 1, e is in `errors`, and ‖r‖ ≤ `remainder`.

    Source j has the strength q = middle + half·x_{3j}, with the entries j of `middles` and `halves`. Its
    place in its box is (ξ, η), as in a Taylor model, and x_{3j+1} and x_{3j+2} are q·ξ and q·η over the
    largest |q|. The monomials of the nuisance terms follow, which makes `leading` unknowns. Each shared
    constant that is `linear` there has the variable that SharedConstants gives it. All other unknowns are of
    higher order. First among those come the further terms of `kernel[j]`, the Taylor model for source j, one
    source after another.
    """

    residual: Reals
    columns: Reals
    remainder: float
    errors: ErrorSet
    middles: Reals
    halves: Reals
    leading: int
    linear: dict[str, int]
    kernel: Balls

    def least(self, duals: Reals, targets: Reals, event: LocalEvent | None = None) -> Reals:
        """A lower bound on t·x for each row t of `targets`, which covers the first unknowns.

        For any dual vector c, t·x = c·residual − Σ (c·columns[i] − t_i)·x_i − c·e − c·r.
        """
        padded = np.pad(targets, ((0, 0), (0, len(self.columns) - targets.shape[1])))
        return self._least(duals, (Balls.exact(duals) @ self.columns.T - padded).size, event)

    def curvature(self, source: int) -> slice:
        """The columns for the further terms of one source's Taylor model."""
        further = self.kernel.mid.shape[1] - 3
        return slice(self.leading + source * further, self.leading + (source + 1) * further)

    def least_from(self, source: int, duals: Reals, event: LocalEvent | None) -> Reals:
        """A lower bound on what one source gives: q·Σ_t c·kernel[source, t]·f_t, for each dual vector c."""
        own = np.r_[3 * source : 3 * source + 3, self.curvature(source)]
        leaks = (Balls.exact(duals) @ np.delete(self.columns, own, axis=0).T).size
        middle: Balls = (duals @ self.kernel[source, 0]) * self.middles[source]
        return (middle + self._least(duals, leaks, event)).lower

    def _least(self, duals: Reals, leaks: Reals, event: LocalEvent | None) -> Reals:
        checkpoint()
        width = inflate(leaks.sum(axis=1) + self.errors.bound(duals, event) + self.remainder * norm(duals))
        bounds = (Balls.exact(duals) @ self.residual - width).lower
        return np.where(np.isnan(bounds), -np.inf, bounds)


def linearised(model: ReducedRecord, boxed: SourceBoxes, constants: SharedConstants) -> Linearisation:
    """The system for sources that are one in each box, and shared constants within those of the record."""
    low, high, largest = boxed.strengths.low[0], boxed.strengths.high[0], boxed.strengths.largest[0]
    middles = low / 2 + high / 2
    halves = np.maximum((Balls.exact(high) - middles).upper, (Balls.exact(middles) - low).upper)
    size, count = len(model.data), len(middles)

    def scaled(terms: Balls) -> Balls:
        """The constant term of a source is multiplied by q − middle, and every other one by q."""
        factors = np.column_stack([halves, largest[:, None].repeat(terms.mid.shape[2] - 1, axis=1)])
        return terms * factors[:, None, :, None]

    widest = np.ptp(boxed.boxes.reshape(-1, 2), axis=1).max()
    degree, nuisance_degree = next(degrees for side, degrees in _DEGREES.items() if widest <= side)
    terms, remainders = model.kernel.taylor_models(boxed.boxes, degree)
    kernel, remainder = Balls.exact(terms), largest @ remainders[:, 0]
    shared = bilinear = Balls.exact(np.zeros((0, size)))
    if model.nuisance is not None:
        terms, remainders = model.nuisance.taylor_models(boxed.boxes, nuisance_degree)
        remainder += largest @ remainders.sum(axis=1)
        shift = _shift(model, constants)
        moved = (shift @ terms.reshape(count, terms.shape[1], -1)).reshape(count, -1, *terms.shape[2:])
        kernel = Balls.joined(
            [kernel[:, :, : terms.shape[2]] + moved[:, :1], kernel[:, :, terms.shape[2] :]], axis=2
        )
        shared = (middles @ moved[:, 1:, 0].reshape(count, -1)).reshape(-1, size)
        bilinear = scaled(moved[:, 1:]).reshape(-1, size)
    residual, own = model.data - middles @ kernel[:, 0, 0], scaled(kernel)[:, 0]
    leading = Balls.joined([own[:, :3].reshape(-1, size), shared])
    lengths = norm(bilinear.mid)
    order, negligible = np.argsort(lengths), max(_NEGLIGIBLE, _NEGLIGIBLE_SHARE * lengths.sum())
    dropped, kept = np.split(order, [np.searchsorted(np.cumsum(lengths[order]), negligible)])
    columns = Balls.joined([leading, own[:, 3:].reshape(-1, size), bilinear[kept]])
    remainder += bilinear[dropped].norm().sum() + norm(residual.rad) + norm(columns.rad).sum()
    linear = dict(zip(model.constants.uncertain, range(3 * count, len(leading.mid)), strict=False))
    return Linearisation(
        residual.mid,
        columns.mid,
        float(inflate(remainder)),
        model.errors,
        middles,
        halves,
        len(leading.mid),
        linear,
        kernel[:, 0],
    )


def _shift(model: ReducedRecord, constants: SharedConstants) -> Balls:
    """Column m writes φ_m in the monomials of these constants, of which 1 and the variables come first.

    The variable of the record is a + b·(the new one), so the binomial theorem gives it.
    """
    stated, binomials = model.constants, []
    for name in stated.uncertain:
        a = ball(constants.interval(name).midpoint - stated.interval(name).midpoint) / stated.radius(name)
        b = arb(constants.radius(name)) / stated.radius(name)
        powers = range(DEGREE + 1)
        binomials.append(
            [[math.prod([a] * (n - k) + [b] * k, start=arb(math.comb(n, k))) for k in powers] for n in powers]
        )
    units = np.eye(len(binomials) + 1, len(binomials), -1, dtype=int).tolist()
    rows, places, values = {Monomial(tuple(unit)): index for index, unit in enumerate(units)}, [], []
    for column, monomial in enumerate(model.monomials):
        for lower in product(*(range(power + 1) for power in monomial.shared)):
            places.append((rows.setdefault(monomial._replace(shared=lower), len(rows)), column))
            factors = (table[n][k] for table, n, k in zip(binomials, monomial.shared, lower, strict=True))
            values.append(math.prod(factors, start=arb(1)))
    shift, entries = np.zeros((2, len(rows), len(model.monomials))), Balls.of(values)
    shift[(slice(None), *np.transpose(places))] = entries.mid, entries.rad
    return Balls(*shift)
