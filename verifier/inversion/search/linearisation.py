"""The reduced record on one box for each source, as a linear system whose unknowns all lie in [−1, 1]."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np
from flint import arb

from verifier.arithmetic.arrays import Balls, Indices
from verifier.arithmetic.balls import ball
from verifier.arithmetic.boxes import frames
from verifier.arithmetic.expansions import DEGREE
from verifier.arithmetic.rounding import MANY_ROUNDINGS, Reals, inflate, norm, up
from verifier.base.budget import checkpoint
from verifier.inversion.search.paving import Paving
from verifier.inversion.search.source_boxes import SourceBoxes
from verifier.measurement.averaged_kernel import Monomial
from verifier.measurement.error_set import ErrorSet, LocalEvent
from verifier.measurement.reduced_record import ReducedRecord
from verifier.measurement.shared_constants import SharedConstants

# The degrees of the Taylor models of the kernel and of the nuisance terms, which change at these radii.
# Beyond the last, no affordable degree would follow the nuisance terms.
_DEGREES = [(5, 3), (6, 4), (8, 5), (10, 7), (12, 9), (15, 13), (12, 5)]
_RADII = [0.02, 0.06, 0.1, 0.14, 0.19, 0.3]
# Columns go to the remainder, the shortest first, until their lengths add up to this, or this share of all.
_NEGLIGIBLE, _NEGLIGIBLE_SHARE = 0.0003, 0.002
# The tiles along each side of a box, and the most monomials whose slopes are bounded over its polygon.
_SIDE, _MOST_SLOPES = 32, 20
# A bound is a sum of projected columns times unknowns. No term of it meets 2¹⁶ roundings.
_ROUNDING = 2**7 * MANY_ROUNDINGS


class SourceTerms(NamedTuple):
    """What a source adds to the record when its strength and its place leave their middles.

    Its strength is q = `middle` + `half`·y, and v = q/`largest`. Its unknowns are y, v·ξ, v·η and
    then v·f_t for the further terms of a Taylor model on its box. They multiply the rows of `kernel`. The
    first three also multiply φ_m·`slopes[m]`, for some monomials φ_m of the nuisance parameters, and every
    other product with a monomial has a row in `rest`. `ends` has y and v at the two ends of the strengths.
    `centre` is the constant term of the kernel, and `remainder` is this source's part of the system's.
    """

    middle: float
    half: float
    largest: float
    ends: Reals
    paving: Paving
    centre: Balls
    kernel: Reals
    monomials: Indices
    slopes: Reals
    rest: Reals
    remainder: float

    def kernel_bound(self, terms: Reals) -> Reals:
        """An upper bound on Σ_t terms[t, i]·(unknown t), for each i. It is linear in q."""
        low, high = self.paving.ranges(np.vstack([0 * terms[:1], terms[1:]]))
        first, last = (y * terms[0] + np.maximum(v * low, v * high) for y, v in self.ends)
        return np.asarray(np.maximum(first, last))

    def nuisance_bound(self, duals: Reals, offsets: Reals) -> Reals:
        """A bound on the products with monomials, plus Σ_m φ_m·offsets[m], for each dual vector.

        For the slopes it is a sum of moduli, which is convex in q and in the place, so corners attain it.
        """
        alone = np.vstack([self.rest @ duals.T, np.delete(offsets, self.monomials, axis=0)])
        if not len(self.slopes):
            return np.asarray(np.abs(alone).sum(axis=0))
        places = self.paving.outline
        ones = np.ones(len(places))
        corners = np.vstack([np.column_stack([ones, y * ones, v * places]) for y, v in self.ends])
        sums = np.zeros((len(corners), len(duals)))
        for terms in np.concatenate([offsets[self.monomials, None], self.slopes @ duals.T], axis=1):
            sums += np.abs(corners @ terms)
        return np.asarray(np.abs(alone).sum(axis=0) + sums.max(axis=0))


class Linearisation(NamedTuple):
    """residual = (the terms of the `sources`) + Σ_m φ_m·shared[m] + e + r, with e in `errors`.

    Here ‖r‖ ≤ `remainder`, which also covers the rounding of all sums of projected columns. The unknowns x
    that a bound may refer to are the first three of each source, followed by the monomials φ_m. Each shared
    constant that is `linear` there has the variable that SharedConstants gives it.
    """

    residual: Reals
    sources: list[SourceTerms]
    shared: Reals
    remainder: float
    errors: ErrorSet
    linear: dict[str, int]

    def least(self, duals: Reals, targets: Reals, event: LocalEvent | None = None) -> Reals:
        """A lower bound on t·x for each row t of `targets`, which covers the first unknowns.

        For any dual vector c, t·x = c·residual − (c·(all terms) − t·x) − c·e − c·r.
        """
        return self._least(duals, targets, event, None)

    def least_from(self, source: int, duals: Reals, event: LocalEvent | None) -> tuple[Reals, Reals]:
        """Polynomials as [term, dual vector], and a lower bound on v times each at the place of one source.

        The constant term of the kernel is multiplied by y and not by v, so it changes sides here.
        """
        own = self.sources[source]
        terms, constant = own.kernel @ duals.T, duals @ own.centre
        scaled = constant * own.largest
        terms[0] = scaled.mid
        least = self._least(duals, np.zeros((len(duals), 0)), event, source)
        return terms, (constant * own.middle + least - scaled.rad).lower

    def _least(self, duals: Reals, targets: Reals, event: LocalEvent | None, without: int | None) -> Reals:
        checkpoint()
        count = 3 * len(self.sources)
        wanted = np.pad(targets, ((0, 0), (0, count + len(self.shared) - targets.shape[1]))).T
        # Each source takes an equal part of the shared terms, as its own cannot add to all of them at once.
        offsets, leaks = (self.shared @ duals.T - wanted[count:]) / len(self.sources), np.zeros(len(duals))
        for j, source in enumerate(self.sources):
            leaks += source.nuisance_bound(duals, offsets)
            if j != without:
                terms = source.kernel @ duals.T
                terms[:3] -= wanted[3 * j : 3 * j + 3]
                leaks += source.kernel_bound(terms)
        rounding = _ROUNDING * np.abs(targets).sum(axis=1)
        width = inflate(self.errors.bound(duals, event) + self.remainder * norm(duals) + rounding)
        bounds = (Balls.exact(duals) @ self.residual - leaks - width).lower
        return np.where(np.isnan(bounds), -np.inf, bounds)


def linearised(model: ReducedRecord, boxed: SourceBoxes, constants: SharedConstants) -> Linearisation | None:
    """The system for sources that are one in each box, and shared constants within those of the record.

    None proves that a polygon is empty.
    """
    if model.constants.meet(constants) != constants:
        raise ValueError("the reduced record does not hold for these constants")
    pavings = [Paving(*pair, _SIDE) for pair in zip(boxed.boxes, boxed.supports, strict=True)]
    if not all(paving.tiles.any() for paving in pavings):
        return None
    shift = None if model.nuisance is None else _shift(model, constants)
    distances = boxed.reach_from(frames(boxed.boxes)[0]).clip(0)
    sources, middles = [], []
    for j, paving in enumerate(pavings):
        expanded = _taylor_models(model, boxed.boxes[j], distances[j], shift)
        sources.append(_source(*expanded, boxed.strengths.low[0, j], boxed.strengths.high[0, j], paving))
        middles.append((Balls.joined([expanded[0][:1], expanded[1][:, 0]]) * sources[-1].middle)[None])
    total = Balls.joined(middles).sum(axis=0)
    residual, shared = model.data - total[0], total[1:]
    remainder = float(inflate(norm(residual.rad) + _lost(shared) + sum(own.remainder for own in sources)))
    names = [] if shift is None else model.constants.uncertain
    linear = {name: 3 * len(sources) + index for index, name in enumerate(names)}
    return Linearisation(residual.mid, sources, shared.mid, remainder, model.errors, linear)


def _source(
    kernel: Balls, nuisance: Balls, remainder: float, low: float, high: float, paving: Paving
) -> SourceTerms:
    """The terms of a source with these Taylor models, and a strength between `low` and `high`."""
    middle, largest = low / 2 + high / 2, float(up(max(-low, high)))
    half = float((Balls.exact([low, high]) - middle).size.max())
    factors = np.append(half, np.full(len(kernel.mid) - 1, largest))[:, None]
    own, products = kernel * factors, nuisance * factors[: nuisance.mid.shape[1]]
    monomials, slopes, rest, dropped = _sorted(products.mid)
    lost = largest * remainder + _lost(own) + _lost(products) + dropped
    ends = np.array([[(q - middle) / half, q / largest] for q in (low, high)])
    return SourceTerms(middle, half, largest, ends, paving, kernel[0], own.mid, monomials, slopes, rest, lost)


def _lost(columns: Balls) -> float:
    """What is lost if these columns count as exact, and their projections are summed in doubles."""
    return float((norm(columns.rad) + _ROUNDING * norm(columns.mid)).sum())


def _sorted(products: Reals) -> tuple[Indices, Reals, Reals, float]:
    """From [monomial, term, component]: the longest slopes, the other rows, and the length dropped."""
    lengths = norm(products)
    chosen = np.argsort(-lengths[:, :3].sum(axis=1))[:_MOST_SLOPES]
    negligible = max(_NEGLIGIBLE, _NEGLIGIBLE_SHARE * lengths.sum())
    lengths[chosen, :3] = 0
    order = np.argsort(lengths, axis=None)
    dropped, kept = np.split(order, [np.searchsorted(np.cumsum(lengths.flat[order]), negligible)])
    rest = products.reshape(-1, products.shape[2])[kept]
    return chosen, products[chosen, :3], rest, lengths.flat[dropped].sum()


def _taylor_models(
    model: ReducedRecord, box: Reals, distance: float, shift: Balls | None
) -> tuple[Balls, Balls, float]:
    """The kernel as [term, component], the nuisance terms as [monomial, term, component], and a remainder.

    They hold within this distance of the centre of the box.
    """
    boxes, distances = box[None], np.array([distance])
    degree, nuisance_degree = _DEGREES[np.searchsorted(_RADII, distance)]
    terms, remainder = model.kernel.taylor_models(boxes, degree, distances)
    kernel = Balls.exact(terms[0, 0])
    if model.nuisance is None or shift is None:
        return kernel, Balls.exact(np.zeros((0, 3, len(model.data)))), remainder.sum()
    (terms,), remainders = model.nuisance.taylor_models(boxes, nuisance_degree, distances)
    moved, count = (shift @ terms.reshape(len(terms), -1)).reshape(-1, *terms.shape[1:]), terms.shape[1]
    kernel = Balls.joined([kernel[:count] + moved[0], kernel[count:]])
    return kernel, moved[1:], remainder.sum() + remainders.sum()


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
