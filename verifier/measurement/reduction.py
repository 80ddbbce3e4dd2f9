"""From a record to a ReducedRecord, for the stated rig or for constants that a proof has narrowed."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property, partial

import numpy as np

from verifier.arithmetic.arrays import Balls, Complexes, Indices
from verifier.arithmetic.boxes import scattered
from verifier.arithmetic.numbers import round_up
from verifier.arithmetic.rounding import Reals, inflate, modulus, norm, product_error
from verifier.arithmetic.taylor_models import Polynomials
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.measurement import events
from verifier.measurement.averaged_kernel import AveragedKernel, Term
from verifier.measurement.averages import radians
from verifier.measurement.design import Design, truncation
from verifier.measurement.error_set import ErrorSet
from verifier.measurement.grouping import Grouping, phases
from verifier.measurement.reduced_record import ReducedRecord
from verifier.measurement.shared_constants import SharedConstants
from verifier.measurement.whitening import whitening
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record
from verifier.problem.rig import Rig

# Small coefficients of the kernel are dropped, until they add up to this share of the noise.
_DROPPED = 0.002
_SCATTERED = 24

Likely = tuple[Complexes, Reals]


class Reduction:
    """The reduced records of one record. Each holds for all sources and rigs within the bounds."""

    def __init__(self, record: Record, rig: Rig, bounds: Bounds) -> None:
        self._stated, self.constants = (record, rig, bounds), SharedConstants.of(rig)

    @cached_property
    def _first(self) -> Design:
        return Design(*self._stated, self.constants, sharp=False)

    def record(
        self, known: SharedConstants | None = None, likely: Likely | None = None, total: float = 1
    ) -> ReducedRecord:
        """The reduced record, given that the shared constants are `known` and that Σ|q| is at most `total`.

        Its components are scaled for the nuisance terms of `likely` sources, which need not be the true ones.
        """
        local = Fraction(0) if self.constants.uncertain else events.LOCAL
        return self._record(self._first, known or self.constants, events.STATED, local, likely, total)

    def cells(
        self, known: SharedConstants
    ) -> Iterator[tuple[SharedConstants, Callable[[Likely, float], ReducedRecord]]]:
        """Parts that cover the `known` constants, each with a way to get its own reduced record, as in
        `record`.

        Each has its own design, whose events are needed only if the true constants are in its cell.
        """
        cells, share = self.constants.cells(known)

        @cache
        def design(cell: SharedConstants) -> Design:
            return Design(*self._stated, cell, sharp=True)

        def record(cell: SharedConstants, likely: Likely, total: float) -> ReducedRecord:
            part = cell.meet(known)
            part = (
                cell
                if all(2 * part.interval(name).width > cell.interval(name).width for name in cell.uncertain)
                else part
            )
            return self._record(
                design(cell), part, events.NARROWED * share, events.LOCAL * share, likely, total
            )

        return ((cell.meet(known), partial(record, cell)) for cell in cells)

    def _record(
        self,
        design: Design,
        constants: SharedConstants,
        share: Fraction,
        local: Fraction,
        likely: Likely | None,
        total: float,
    ) -> ReducedRecord:
        kernel, mixing = design.kernel(constants), design.mixing
        # The first column is an error of the whole record. The others stay errors for a unit source.
        remainder = np.column_stack(
            [inflate(kernel.remainder[:, 0] * min(1, total)), kernel.remainder[:, 1:]]
        )
        kernel = kernel._replace(remainder=remainder)
        errors = _errors(design, kernel, Balls.exact(mixing), design.whole_quantile(share))
        points, strengths = likely or (scattered(_SCATTERED), np.full(_SCATTERED, 1 / _SCATTERED))

        def proposal() -> tuple[Reals, Reals]:
            moves = [mixing @ kernel.approx(points, term) * strengths for term in kernel.terms[1:]]
            return whitening(errors, np.hstack([mixing[:, :0], *moves]), mixing @ design.samples)

        transform, shares = attempt(proposal, (np.eye(len(mixing)), errors.shares))
        errors = _errors(design, kernel, Balls.exact(transform) @ mixing, errors.quantile)
        reduced = self._reduced(design, kernel, replace(errors, shares=shares), _DROPPED)
        return replace(reduced, local=(design, local) if design.bounds.gaussian and local else None)

    def single_readings(self, rows: Indices, columns: Indices, dual: Reals) -> ReducedRecord:
        """The record of one combination of readings. It may be fitted to them, so no noise is Gaussian."""
        record, _, bounds = self._stated
        if bounds.gaussian:
            raise UndecidedError("single readings have no bound under Gaussian noise")
        usable = phases(record, self.constants)[1][rows] >= truncation(*self._stated).earliest
        if not usable.any():
            raise UndecidedError("the forward model does not reach readings so soon after a switch")
        rows, columns, dual = rows[usable], columns[usable], dual[usable]
        (times, down), (sensors, across) = (
            np.unique(index, return_inverse=True) for index in (rows, columns)
        )
        table = np.zeros((len(times), len(sensors)))
        table[down, across] = dual / np.abs(dual).max()
        chosen = Grouping(list(times[:, None]), sensors, np.arange(len(sensors)))
        design = Design(*self._stated, self.constants, False, chosen)
        mixing = table[design.averages.spans, design.averages.groups] / design.scales.max()
        kernel = design.kernel(self.constants)
        return self._reduced(design, kernel, _errors(design, kernel, Balls.exact(mixing[None]), 0), 0)

    def deviations(self) -> tuple[Fraction, ...]:
        """Bounds on each sensor's unknown standard deviation. There are none unless every sensor is used."""
        record, _, bounds = self._stated
        design = self._first
        if bounds.confidence is None or len(design.freedoms) != record.sensors:
            return ()
        risk = (1 - bounds.confidence) * events.DEVIATIONS / record.sensors
        factors = {freedom: Fraction(events.underestimate(freedom, risk)) for freedom in set(design.freedoms)}
        pairs = zip(design.sensor_deviations.tolist(), design.freedoms, strict=True)
        return tuple(round_up(Fraction(estimate) * factors[freedom], 2) for estimate, freedom in pairs)

    def _reduced(
        self, design: Design, kernel: AveragedKernel, errors: ErrorSet, dropped: float
    ) -> ReducedRecord:
        record, rig, bounds = self._stated
        data = errors.mixing @ design.averages.values.mid
        errors = replace(errors, floor=float(norm(data.rad)))
        if not (norm(data.mid) < 1e100 and errors.radius < 1e100):
            raise UndecidedError("the readings and the bounds are too far apart in size to be compared")
        main = _polynomials(errors.mixing, kernel.orders, kernel.terms[:1], dropped)
        # The part of the remainder that falls with the distance from the rim goes with the kernel.
        falling = (errors.mixing * design.scales).spectral_norm() * norm(
            kernel.remainder / design.scales[:, None], 0
        )
        main.errors[0, 1 : len(falling)] = inflate(main.errors[0, 1 : len(falling)] + falling[1:])
        rest = kernel.terms[1:]
        return ReducedRecord(
            data.mid,
            main,
            errors,
            kernel.constants,
            _polynomials(errors.mixing, kernel.orders, rest, dropped) if rest else None,
            tuple(term.monomial for term in rest),
            design.truncation.model.reach * rig.disk_radius,
            bounds.max_total_strength,
            radians(record.angle_error, record.unit),
        )


def _errors(design: Design, kernel: AveragedKernel, mixing: Balls, quantile: float) -> ErrorSet:
    averages = design.averages
    bounded = inflate(averages.noise + averages.values.rad + kernel.remainder[:, 0])
    directions = mixing @ averages.calibration(averages.values)
    shares = np.ones(1 + len(bounded) + directions.mid.shape[1])
    shares[0] = len(shares)
    return ErrorSet(mixing, design.deviations, quantile, bounded, directions, 0, shares)


def _polynomials(mixing: Balls, orders: Indices, terms: Sequence[Term], dropped: float) -> Polynomials:
    """The combinations of each term, with the modes of each order summed, less coefficients that are small.

    The coefficients are two sums of products in a row, whose rounding is a share of the same sums in moduli.
    """
    count, ranked = int(orders.max()) + 1, np.argsort(orders, kind="stable")
    firsts = np.searchsorted(orders[ranked], np.arange(count + 1))
    # Row n lists the modes of order n, and is filled up with one more mode, which is zero.
    places = firsts[:-1, None] + np.arange(np.diff(firsts).max())
    groups = np.append(ranked, len(orders))[np.where(places < firsts[1:, None], places, -1)]
    own, found, errors = 1.0 * (orders[:, None] == np.arange(count)), [], []
    for _, rows, weights, profiles in terms:
        checkpoint()
        part = mixing[:, rows]
        padded = np.pad(weights, ((0, 0), (0, 1))).T[groups].swapaxes(1, 2)
        summed = (padded @ np.pad(profiles, ((0, 1), (0, 0)))[groups]).swapaxes(0, 1).copy()
        coefficients = (part.mid @ summed.reshape(len(summed), -1).view(np.float64)).view(np.complex128)
        coefficients = coefficients.reshape(-1, *summed.shape[1:])
        share = 2 * (product_error(len(weights)) + product_error(len(orders)))
        spread = (share * np.abs(part.mid) + part.rad) @ (
            (modulus(weights) * np.abs(profiles).sum(axis=1)) @ own
        )
        sizes = norm(coefficients, 0)
        small = np.sort(sizes.ravel())
        kept = (
            sizes >= small[min(len(small) - 1, int(np.searchsorted(np.cumsum(small), dropped / len(terms))))]
        )
        n, m = (int(index.max(initial=0)) + 1 for index in np.nonzero(kept))
        found.append(np.where(kept[:n, :m], coefficients[:, :n, :m], 0))
        errors.append(inflate(norm(spread, 0) + np.where(kept, 0, sizes).sum(axis=1)))
    table = np.zeros((len(found), *np.max([part.shape for part in found], axis=0)), dtype=np.complex128)
    for index, kept in enumerate(found):
        table[index, :, : kept.shape[1], : kept.shape[2]] = kept
    return Polynomials(table, np.array(errors))
