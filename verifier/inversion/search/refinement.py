"""A contractor for one box a source: dual vectors bound each strength, position and shared constant."""

from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Balls
from verifier.arithmetic.boxes import frames, meets_disc
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.rounding import Reals, down, up
from verifier.base.attempt import attempt
from verifier.inversion.proposals.narrow_duals import DualProblem, noise_balls
from verifier.inversion.search.contractor import Strengths, within_total
from verifier.inversion.search.linearisation import Linearisation, linearised
from verifier.inversion.search.local_events import Events
from verifier.inversion.search.source_boxes import SourceBoxes
from verifier.measurement.error_set import LocalEvent
from verifier.measurement.reduced_record import ReducedRecord
from verifier.measurement.shared_constants import SharedConstants

_ROUNDS = 30
_SIDES = 32
# Every vector v has e·v ≥ _COSINE·|v| for one of these e. Every eighth is exactly along an axis.
_DIRECTIONS = np.round([(np.cos(a), np.sin(a)) for a in np.arange(_SIDES) * 2 * np.pi / _SIDES], 12)
_COSINE = 0.995
_BOTH_ENDS = np.array([[1.0], [-1.0]])
# How much of the residual is mixed into a dual vector. Noise that is seen there cannot be elsewhere too.
_MIXTURES = np.array([0, 0.6, 1.8])
# Boxes are sharp once the terms of higher order make up less than this share of the bound on a position.
_SHARP = 0.15


class Refined(NamedTuple):
    """The sources are one in each box, and the shared constants are in these intervals."""

    boxed: SourceBoxes
    constants: SharedConstants


def refine(model: ReducedRecord, known: Refined, events: Events | None = None) -> Refined | None:
    """Contract until little is gained. None proves that no sources in these boxes give the data."""
    for _ in range(_ROUNDS):
        smaller = _Step(model, known, events).contracted()
        if smaller is None or not (_sizes(smaller.boxed) < 0.93 * _sizes(known.boxed)).any():
            return smaller
        known = smaller
    return known


def centred(model: ReducedRecord, known: Refined, events: Events | None) -> SourceBoxes | None:
    """Enclosures of the same sources that a misfit does not shrink. No strength may be 0.

    When the model hardly fits, the contractor leaves small boxes, which are true only if every assumption is.
    These discs are instead about the least-squares sources, and have the size that the stated errors imply.
    """
    return _Step(model, known, events).centred()


def excludes(model: ReducedRecord, boxed: SourceBoxes, duals: Reals) -> bool:
    """Whether one of these dual vectors proves that no sources in the boxes give the data."""
    return bool((linearised(model, boxed).least(duals, np.zeros((len(duals), 0))) > 0).any())


def _sizes(boxed: SourceBoxes) -> Reals:
    return np.concatenate([boxed.radii, (boxed.strengths.high - boxed.strengths.low)[0]])


class _Step:
    """One linearisation, and the bounds that it gives."""

    def __init__(self, model: ReducedRecord, known: Refined, events: Events | None) -> None:
        self.model, (self.boxed, self.constants) = model, known
        self.system = system = linearised(model, self.boxed)
        self.count = len(self.boxed.boxes)
        self.events = events or [(None, None)] * self.count
        self.problem = attempt(partial(_problem, system), None)
        self.mixed = np.zeros((1, len(model.data)))
        self.free, self.curved = 0, 0.0

    def contracted(self) -> Refined | None:
        nothing, boxed = np.zeros((1, 0)), self.boxed
        residual, width = self._proposed(nothing, None, self.system.residual)
        if self.system.least(residual, nothing)[0] > 0:
            return None
        self.mixed = _MIXTURES[:, None] * residual / width
        low, high = self._strengths()
        strengths = within_total(
            Strengths(np.fmax(boxed.strengths.low, low), np.fmin(boxed.strengths.high, high))
        )
        boxes, centres, radii = boxed.boxes.copy(), boxed.centres.copy(), boxed.radii.copy()
        for j in np.flatnonzero(strengths.least[0] > 0).tolist():
            box, centre, radius = self._position(j, strengths)
            boxes[j, ::2], boxes[j, 1::2] = (
                np.fmax(boxes[j, ::2], box[::2]),
                np.fmin(boxes[j, 1::2], box[1::2]),
            )
            if radius < radii[j]:
                centres[j], radii[j] = centre, radius
        constants = self._constants()
        emptied = any(constants.interval(name).width < 0 for name in self.model.linear)
        if (
            emptied
            or (strengths.low > strengths.high).any()
            or not meets_disc(boxes).all()
            or (radii < 0).any()
        ):
            return None
        plain = SourceBoxes.within(boxes, strengths.low[0], strengths.high[0])
        smaller = radii < plain.radii
        centres, radii = np.where(smaller, centres, plain.centres), np.where(smaller, radii, plain.radii)
        sharp = bool(strengths.least.all() and self.curved < _SHARP)
        return Refined(SourceBoxes(plain.boxes, strengths, centres, radii, sharp), constants)

    def centred(self) -> SourceBoxes | None:
        self.free = 3 * self.count
        strengths = Strengths(*self._strengths())
        _, centres, radii = zip(
            *(self._position(j, self.boxed.strengths) for j in range(self.count)), strict=True
        )
        if not (np.isfinite([*strengths[0][0], *strengths[1][0], *centres, *radii]).all() and min(radii) > 0):
            return None
        return self.boxed._replace(strengths=strengths, centres=np.array(centres), radii=np.array(radii))

    def _proposed(
        self, targets: Reals, event: LocalEvent | None, pull: Reals | None = None
    ) -> tuple[Reals, float]:
        """Dual vectors for these targets, and about their width. If the proposal fails, they show nothing."""

        def solved(problem: DualProblem) -> tuple[Reals, float]:
            duals, width = problem.solve(targets, noise_balls(self.model.errors, event), self.free, pull)
            return np.asarray(duals, dtype=np.float64).reshape(nothing[0].shape), width

        nothing = np.zeros((len(targets), len(self.model.data))), 1.0
        return nothing if self.problem is None else attempt(partial(solved, self.problem), nothing)

    def _supports(self, first: int, scales: Reals, directions: Reals, event: LocalEvent | None) -> Reals:
        """For each direction e, a lower bound on e·(scales∘x), where x are a few unknowns from the `first` on."""
        targets = np.zeros((len(scales), first + len(scales)))
        targets[:, first:] = np.diag(scales)
        duals, width = self._proposed(targets, event)
        if len(scales) == 2:
            self.curved = max(self.curved, self._approx_curved(duals, event))
        choices = (directions @ duals)[:, None] + width / np.sqrt(len(scales)) * self.mixed
        aims = Balls.exact(directions) @ targets
        least = self.system.least(
            choices.reshape(-1, duals.shape[1]), aims.mid.repeat(len(self.mixed), axis=0), event
        )
        return down(least.reshape(len(directions), -1).max(axis=1) - up(2 * aims.rad.sum(axis=1)))

    def _approx_curved(self, duals: Reals, event: LocalEvent | None) -> float:
        """About what the terms of higher order add to a bound, as a share of what no smaller box would remove."""
        system = self.system
        leaks = np.linalg.norm(duals @ system.columns.T, axis=0)
        lasting = np.linalg.norm(system.errors.bound(duals, event)) + leaks[3 * self.count : system.leading].sum()
        share = (leaks[system.leading :].sum() + system.remainder * np.linalg.norm(duals)) / lasting
        return float(share) if duals.any() and np.isfinite(share) else np.inf

    def _strengths(self) -> tuple[Reals, Reals]:
        ends = [
            self._supports(3 * j, self.system.halves[j : j + 1], _BOTH_ENDS, self.events[j][0])
            for j in range(self.count)
        ]
        low, high = np.array(ends).T
        return down(self.system.middles + low)[None], up(self.system.middles - high)[None]

    def _position(self, source: int, strengths: Strengths) -> tuple[Reals, complex, float]:
        """A box, and a disc by its centre and radius, for a source whose strength is proved to have one sign.

        With δ from the centre of its box to the source, the supports bound e·δ times |q| over the largest |q|.
        """
        centres, reach = frames(self.boxed.boxes[source : source + 1])
        sign, origin = np.sign(strengths.low[0, source]), np.array([centres[0].real, centres[0].imag])
        scaled = self._supports(3 * source + 1, sign * reach[0], _DIRECTIONS, self.events[source][1])
        size = np.where(scaled > 0, strengths.largest[0, source], strengths.least[0, source])
        least = down(down(scaled * self.boxed.strengths.largest[0, source]) / size)
        right, top, left, bottom = least[:: _SIDES // 4]
        box = np.array(
            [down(origin[0] + right), up(origin[0] - left), down(origin[1] + top), up(origin[1] - bottom)]
        )
        return box, *_disc(origin, least)

    def _constants(self) -> SharedConstants:
        constants, stated = self.constants, self.model.constants
        for name, term in self.model.linear.items():
            low, high = np.clip(
                self._supports(3 * self.count + term, np.ones(1), _BOTH_ENDS, None), -1, 2
            ).tolist()
            middle, radius = stated.interval(name).midpoint, Fraction(stated.radius(name))
            constants = constants.within(
                name, Interval(middle + radius * Fraction(low), middle - radius * Fraction(high))
            )
        return constants


def _problem(system: Linearisation) -> DualProblem:
    errors, (unknowns, higher) = system.errors, np.split(system.columns, [system.leading])
    ball = (system.remainder + errors.floor) ** 2 * np.eye(len(system.residual))
    return DualProblem(
        unknowns, np.vstack([errors.directions.mid.T, higher]), (errors.mixing.mid * errors.bounded).T, ball
    )


def _disc(origin: Reals, least: Reals) -> tuple[complex, float]:
    """A disc that holds every origin + δ with e·δ ≥ `least`. A negative radius proves that there is none."""
    middle = origin + 2 * least @ _DIRECTIONS / _SIDES
    farthest = (_DIRECTIONS @ (Balls.exact(middle) - origin) - least).upper.max()
    return complex(*middle), float(up(farthest / _COSINE))
