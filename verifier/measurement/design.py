"""The combinations of the readings that a proof may use, fixed without a look at any average.

Because they are fixed, one event bounds the Gaussian noise in all that is later chosen from them.
"""

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from verifier.arithmetic.arrays import Balls, Complexes
from verifier.arithmetic.balls import ball
from verifier.arithmetic.boxes import scattered
from verifier.arithmetic.rounding import Reals, above, inflate
from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.measurement.averaged_kernel import AveragedKernel, Term, Truncation, averaged_kernel
from verifier.measurement.averages import Averages, radians
from verifier.measurement.deviations import residuals
from verifier.measurement.events import quantile
from verifier.measurement.forward_model import ForwardModel
from verifier.measurement.grouping import Grouping, grouping, phases
from verifier.measurement.shared_constants import SharedConstants
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record
from verifier.problem.rig import Rig

# The fewest combinations, the most, and the most for a rig with nuisance parameters.
_FEWEST, _MOST, _MOST_WITH_NUISANCE = 12, 120, 160
_ROUNDED_TO = 16
_SAMPLES = 400
# A combination is kept if all the strength allowed would typically move it by this share of the noise.
_FELT = 0.02
# About the quantile, and about what rounding costs. They only set the scale of each average.
_TYPICAL_QUANTILE, _ROUNDING = 8, 1e-11
# The least tail that is aimed at, and the one for unknown deviations, in units of the total strength.
_LEAST_TAIL, _TAIL_FOR_UNKNOWN = 1e-12, 1e-8
_LEAST_REACH = Fraction(1, 2**40)


def truncation(record: Record, rig: Rig, bounds: Bounds) -> Truncation:
    """Enough modes for the tails to be far below the errors of the averages."""
    model = ForwardModel(rig.rim, max(bounds.max_rho / rig.disk_radius, _LEAST_REACH))
    if bounds.sigma == "auto":
        return Truncation(model, _TAIL_FOR_UNKNOWN)
    sigma = min(bounds.deviations(record.sensors) or [Fraction(0)])
    error = bounds.noise + 8 * sigma / math.isqrt(record.readings.size)
    share = error / abs(rig.reading_scale * rig.gain.midpoint * bounds.max_total_strength)
    return Truncation(model, max(_LEAST_TAIL, float(min(Fraction(1), share)) / 100))


class Design:
    """The averages for shared constants within `cell`, and their combinations, the rows of `mixing`.

    `deviations` bound the standard deviations of the averages. If those of the sensors are unknown, they are
    estimates instead, with the degrees of `freedoms`, and `quantile` allows for that. All events of this
    design have `share` times their usual risk. With `sharp`, it expects constants far narrower than `cell`.
    """

    def __init__(
        self,
        record: Record,
        rig: Rig,
        bounds: Bounds,
        cell: SharedConstants,
        sharp: bool,
        chosen: Grouping | None = None,
    ) -> None:
        self.bounds, self.cell, self.sharp, self.stated = bounds, cell, sharp, SharedConstants.of(rig)
        self.truncation, self.turn = truncation(record, rig, bounds), radians(bounds.angle_error, "deg")
        chosen = chosen or grouping(record, rig, bounds, cell, self.truncation.earliest)
        self.averages = averages = Averages(record, rig, bounds, chosen, phases(record, cell)[1])
        self.share, self.freedoms = Fraction(1), tuple[int, ...]()
        if bounds.sigma == "auto":
            low, high, self.freedoms = residuals(record, chosen, cell)
            least = _TAIL_FOR_UNKNOWN / float(averages.largest_scale)
            weights, self.share = _coarse(np.maximum(low, least), np.maximum(high, least))
            # An error that breaks the assumption, such as coarse rounding, might hide some of the noise.
            self.sensor_deviations = inflate(high + 2 * above(ball(bounds.noise)))
        else:
            stated = bounds.deviations(record.sensors) or (Fraction(0),) * record.sensors
            sizes = {deviation: above(ball(deviation)) for deviation in set(stated)}
            weights = self.sensor_deviations = np.array([sizes[stated[c]] for c in chosen.columns.tolist()])
        self.deviations, self._weights = (
            averages.deviations(self.sensor_deviations),
            averages.deviations(weights),
        )
        self._errors = _TYPICAL_QUANTILE * self._weights + math.sqrt(len(averages)) * (
            averages.noise + _ROUNDING
        )
        self._kernel = self._new_kernel(cell)

    @property
    def has_nuisance(self) -> bool:
        return bool(self.averages.uncalibrated or self.turn or self.cell.uncertain)

    def kernel(self, constants: SharedConstants) -> AveragedKernel:
        """The kernel for constants within the cell."""
        return self._kernel if constants == self.cell else self._new_kernel(constants)

    def _new_kernel(self, constants: SharedConstants) -> AveragedKernel:
        return averaged_kernel(self.averages, self.truncation, constants, self.turn, self._errors, self.sharp)

    def quantile(self, dimension: int, share: Fraction) -> float:
        """The bound on the noise in so many fixed combinations, at this share of the stated risk."""
        if self.bounds.confidence is None:
            return 0.0
        return quantile(dimension, (1 - self.bounds.confidence) * share * self.share, self.freedoms)

    def whole_quantile(self, share: Fraction) -> float:
        """The bound on the noise in all rows of `mixing`.

        With unknown deviations, their number depends on the residuals. It is then rounded up, and each value
        that this can give has its own part of the risk.
        """
        if not self.freedoms:
            return self.quantile(len(self.mixing), share)
        values = _MOST_WITH_NUISANCE // _ROUNDED_TO
        return self.quantile(_ROUNDED_TO * math.ceil(len(self.mixing) / _ROUNDED_TO), share / values)

    @cached_property
    def scales(self) -> Reals:
        """About the error of each average, with its part of the remainder."""
        remainder = self._kernel.remainder[:, 0] * (0.01 if self.sharp else 1)
        return np.asarray(self._errors + math.sqrt(len(remainder)) * remainder)

    @cached_property
    def mixing(self) -> Reals:
        """About the leading left singular vectors of the scaled kernel, over many sources and rigs."""
        rows = attempt(self._leading, None)
        checkpoint()
        if rows is None or rows.shape[1:] != self.scales.shape or not np.isfinite(rows).all():
            rows = np.eye(len(self.scales))[:: -(-len(self.scales) // _MOST)]
        return rows / self.scales

    @cached_property
    def samples(self) -> Reals:
        """About the kernel at points all over the disc, as [average, point]."""
        return self._kernel.approx(scattered(_SAMPLES), self._kernel.terms[0])

    def _leading(self) -> Reals:
        random, points = np.random.default_rng(0), scattered(_SAMPLES)
        samples, most = self.samples, _MOST
        moved = self.averages.approx_miscalibrated(samples, random)
        for term in self._terms():
            checkpoint()
            if not (term.monomial.turn and sum(term.monomial.shared) + term.monomial.turn > 1):
                moved += self._kernel.approx(points, term) * random.choice([-1, 1], _SAMPLES)
        if moved.any():
            samples, most = np.hstack([samples, moved]), _MOST_WITH_NUISANCE
        samples = samples / self.scales[:, None]
        basis = np.linalg.qr(samples @ random.normal(size=(samples.shape[1], most + 30)))[0]
        left, sizes, _ = np.linalg.svd(basis.T @ samples, full_matrices=False)
        felt = np.count_nonzero(sizes > _FELT * math.sqrt(_SAMPLES))
        count = min(most, max(_FEWEST, felt), max(1, np.count_nonzero(sizes > 1e-9 * sizes[0])))
        return np.asarray((basis @ left[:, :count]).T)

    def _terms(self) -> list[Term]:
        """The nuisance terms, with those of the shared constants stretched from the cell to the stated
        tolerances.
        """
        terms, names = [], self.cell.uncertain
        for term in self._kernel.terms[1:]:
            if sum(term.monomial.shared) == 1 and not term.monomial.turn:
                name = names[term.monomial.shared.index(1)]
                term = term._replace(
                    profiles=self.stated.radius(name) / self.cell.radius(name) * term.profiles
                )
            terms.append(term)
        return terms

    def linearised(self, points: Complexes, strengths: Reals) -> tuple[Reals, Reals, Reals, Reals]:
        """About what these sources give in the rows of `mixing`. This too uses no average of the readings.

        That is the kernel and its slopes, as [source, 3, row]; the directions of the nuisance parameters and
        those of the bounded errors, as rows; and the covariance of the noise.
        """
        step, kernel = 1e-5, self._kernel
        values, right, left, above_, below = (
            kernel.approx(points + shift, kernel.terms[0])
            for shift in (0, step, -step, 1j * step, -1j * step)
        )
        slopes = np.stack([values, (right - left) / (2 * step), (above_ - below) / (2 * step)]).transpose(
            2, 0, 1
        )
        moves = [
            kernel.approx(points, term) @ strengths
            for term in self._terms()
            if sum(term.monomial.shared) + term.monomial.turn == 1
        ]
        directions = np.vstack([*moves, self.averages.calibration(Balls.exact(values @ strengths)).mid.T])
        spread = self.mixing * self._weights
        return (
            slopes @ self.mixing.T,
            directions @ self.mixing.T,
            (self.mixing * self.averages.noise).T,
            spread @ spread.T,
        )


def _coarse(low: Reals, high: Reals) -> tuple[Reals, Fraction]:
    """Deviations rounded up to a grid, which makes them an exact function of the residuals, and a share of
    risk.

    If rounding errors leave a grid point in doubt, the second grid decides.
    """
    for shift, share in ((1.0, Fraction(99, 100)), (1.2, Fraction(1, 100))):
        grid = shift * np.ldexp([1.0, 1.4], np.arange(-1000, 1000)[:, None]).ravel()
        places = np.searchsorted(grid, [low, high])
        if (places[0] == places[1]).all() and places.max() < len(grid):
            return grid[places[0]], share
    raise UndecidedError(
        "the noise is too near the rounding of the readings to be bounded. Give --sigma a number"
    )
