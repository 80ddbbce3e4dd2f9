"""From a record to a ReducedRecord, for the stated rig or for constants that a proof has narrowed."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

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
from verifier.measurement.shared_constants import NO_GRID, SharedConstants
from verifier.measurement.whitening import whitening
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record
from verifier.problem.rig import Rig

# Small coefficients of the kernel are dropped, until they add up to this share of the noise.
_DROPPED = 0.005
_SCATTERED = 24

Likely = tuple[Complexes, Reals]


class Reduction:
    """The reduced records of one record. Each holds for all sources and rigs within the bounds."""

    def __init__(self, record: Record, rig: Rig, bounds: Bounds) -> None:
        self._stated, self.constants = (record, rig, bounds), SharedConstants.of(rig)
        self._designs: dict[tuple[SharedConstants, int], Design] = {}

    @cached_property
    def _first(self) -> Design:
        return Design(*self._stated, self.constants, sharp=False)

    def _design(self, known: SharedConstants | None) -> tuple[Design, Fraction, Fraction]:
        """The design for constants that are proved to be `known`, and its shares of the risk.

        The first share is for the event on all its rows, and the second for those at the true sources.
        """
        if known is not None:
            for cell, coarseness, share in self.constants.cells(known):
                if (cell, coarseness) not in self._designs:
                    self._designs = {(cell, coarseness): Design(*self._stated, cell, sharp=coarseness == 1)}
                return self._designs[cell, coarseness], events.NARROWED * share, events.LOCAL * share
        return self._first, events.STATED, events.LOCAL * (NO_GRID if self.constants.uncertain else 1)

    def record(self, known: SharedConstants | None = None, likely: Likely | None = None) -> ReducedRecord:
        """The reduced record, given that the shared constants are `known`.

        Its components are scaled for the nuisance terms of `likely` sources, which need not be the true ones.
        """
        design, share, local = self._design(known)
        kernel, mixing = design.kernel(known or self.constants), design.mixing
        errors = _errors(design, kernel, Balls.exact(mixing), design.quantile(len(mixing), share))
        points, strengths = likely or (scattered(_SCATTERED), np.full(_SCATTERED, 1 / _SCATTERED))

        def proposal() -> tuple[Reals, Reals]:
            moves = [mixing @ kernel.approx(points, term) * strengths for term in kernel.terms[1:]]
            return whitening(errors, np.hstack([mixing[:, :0], *moves]), mixing @ design.samples)

        transform, shares = attempt(proposal, (np.eye(len(mixing)), errors.shares))
        errors = _errors(design, kernel, Balls.exact(transform) @ mixing, errors.quantile)
        reduced = self._reduced(design, kernel, replace(errors, shares=shares), _DROPPED)
        return replace(reduced, local=(design, local) if design.bounds.gaussian else None)

    def single_readings(self, rows: Indices, columns: Indices, dual: Reals) -> ReducedRecord:
        """The record of one combination of readings. It may be fitted to them, so no error may be Gaussian."""
        record, _, bounds = self._stated
        if bounds.gaussian:
            raise UndecidedError("single readings have no bound under Gaussian noise")
        usable = phases(record, self.constants)[1][rows] >= truncation(*self._stated).earliest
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
            _polynomials(errors.mixing, kernel.orders, rest, 4 * dropped) if rest else None,
            {name: index - 1 for name, index in kernel.linear.items()},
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
    groups = np.split(ranked, np.searchsorted(orders[ranked], np.arange(1, count)))
    own, found, errors = 1.0 * (orders[:, None] == np.arange(count)), [], []
    for rows, weights, profiles, _ in terms:
        checkpoint()
        part = mixing[:, rows]
        modes = (part.mid @ weights.view(np.float64)).view(np.complex128)
        coefficients = np.stack([modes[:, group] @ profiles[group] for group in groups], axis=1)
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
        found.append(np.where(kept, coefficients, 0)[:, :n, :m])
        errors.append(inflate(norm(spread, 0) + np.where(kept, 0, sizes).sum(axis=1)))
    table = np.zeros((len(found), *np.max([part.shape for part in found], axis=0)), dtype=np.complex128)
    for index, part in enumerate(found):
        table[index, :, : part.shape[1], : part.shape[2]] = part
    return Polynomials(table, np.array(errors))
