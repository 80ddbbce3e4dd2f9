"""A contractor for one box a source: dual vectors bound each strength, position and shared constant."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Balls
from verifier.arithmetic.boxes import frames
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.rounding import Reals, down, up
from verifier.inversion.proposals.narrow_duals import NarrowDuals, Proposal
from verifier.inversion.search.contractor import Strengths, within_total
from verifier.inversion.search.linearisation import Linearisation, linearised
from verifier.inversion.search.paving import Paving
from verifier.inversion.search.source_boxes import DIRECTIONS, SourceBoxes
from verifier.measurement.error_set import LocalEvent
from verifier.measurement.reduced_record import ReducedRecord
from verifier.measurement.shared_constants import NAMES, SharedConstants

# The contractor is repeated so often at most, and only while it shrinks something to this share.
_ROUNDS, _GAIN = 30, 0.92
_BOTH_ENDS = np.array([[1.0], [-1.0]])
# How much of the residual is mixed into a dual vector. Noise that is seen there cannot be elsewhere too.
_MIXTURES = np.array([0, 0.6, 1.8])
# Boxes are sharp once the terms of higher order add less than this share to the bound on each position.
_SHARP = 0.1
# The tiles along each side of a box, for a paving that narrows it, and for one that gives the final discs.
_TILES, _FINAL_TILES = 64, 128


class Refined(NamedTuple):
    """The sources are one in each box, and the shared constants are in these intervals.

    `gains[j]` are about the shares of the radius of source j that would go if the box of each source, or
    each of the shared constants, were halved. They prove nothing.
    """

    boxed: SourceBoxes
    constants: SharedConstants
    gains: Reals | None = None

    @property
    def sizes(self) -> Reals:
        widths = [float(self.constants.interval(name).width) for name in NAMES]
        return np.concatenate([self.boxed.radii, np.diff(self.boxed.strengths, axis=0).ravel(), widths])


def refine(model: ReducedRecord, known: Refined) -> Refined | None:
    """Contract until little is gained. None proves that no sources in these boxes give the data."""
    for _ in range(_ROUNDS):
        smaller = contracted(model, known)
        if smaller is None or not (smaller.sizes < _GAIN * known.sizes).any():
            return smaller
        known = smaller
    return known


def contracted(
    model: ReducedRecord, known: Refined, events: list[LocalEvent] | None = None
) -> Refined | None:
    """One step of `refine`. It may also rest on `events`, one for each source."""
    system = linearised(model, known.boxed, known.constants)
    return None if system is None else _Step(system, known, events).contracted()


def excludes(model: ReducedRecord, boxed: SourceBoxes, duals: Reals) -> bool:
    """Whether one of these dual vectors proves that no sources in the boxes give the data."""
    system = linearised(model, boxed, model.constants)
    return system is None or bool((system.least(duals, np.zeros((len(duals), 0))) > 0).any())


class _Step:
    """One linearisation, and the bounds that it gives."""

    def __init__(self, system: Linearisation, known: Refined, events: list[LocalEvent] | None) -> None:
        self.system, self.boxed, self.constants = system, known.boxed, known.constants
        self.events: Sequence[LocalEvent | None] = events or [None] * len(system.sources)
        self.joint = events[0].wider if events else None
        self.proposer = NarrowDuals(system)
        self.residual, width = self.proposer.excluding(self.joint)
        self.mixed = _MIXTURES[: 1 if events else None, None] * self.residual / width

    def contracted(self) -> Refined | None:
        if self.system.least(self.residual, np.zeros((1, 0)), self.joint)[0] > 0:
            return None
        if (constants := self._constants()).is_empty:
            return None
        proposals = [self._dual(3 * j, event) for j, event in enumerate(self.events)]
        low, high = np.transpose([self._ends(3 * j, proposals[j], e) for j, e in enumerate(self.events)])
        middles = Balls.exact([source.middle for source in self.system.sources])
        halves = Balls.exact([source.half for source in self.system.sources])
        strengths = Strengths((middles + halves * low).lower[None], (middles + halves * high).upper[None])
        if (boxed := self.boxed.cut(self.boxed.supports, within_total(strengths))) is None:
            return None
        curved, gains = np.full(len(low), np.inf), np.zeros((len(low), len(low) + len(NAMES)))
        for j in np.flatnonzero(boxed.strengths.least[0] > 0).tolist():
            boxed, curved[j], gains[j] = self._position(j, boxed, proposals[j])
            if boxed is None:
                return None
        return Refined(replace(boxed, sharp=bool(curved.max() < _SHARP)), constants, gains)

    def _choices(self, duals: Reals, width: float) -> Reals:
        """Each dual vector, mixed with each share of the residual."""
        return np.asarray((duals[:, None] + width * self.mixed).reshape(-1, duals.shape[1]))

    def _least(self, duals: Reals, width: float, targets: Balls, event: LocalEvent | None) -> Reals:
        """A lower bound on t·x for each row t of `targets`, from its dual vector mixed with the residual."""
        repeated = targets.mid.repeat(len(self.mixed), axis=0)
        least = self.system.least(self._choices(duals, width), repeated, event)
        return down(least.reshape(len(duals), -1).max(axis=1) - up(2 * targets.rad.sum(axis=1)))

    def _dual(self, unknown: int, event: LocalEvent | None) -> Proposal:
        return self.proposer.bounding(np.eye(1, unknown + 1, unknown), event)

    def _ends(self, unknown: int, proposal: Proposal, event: LocalEvent | None) -> tuple[float, float]:
        """Bounds on one unknown. If it can have no value, they are reversed."""
        targets, (dual, width) = Balls.exact(_BOTH_ENDS @ np.eye(1, unknown + 1, unknown)), proposal
        low, high = np.clip(self._least(_BOTH_ENDS @ dual, width, targets, event), -1, 2)
        return float(low), -float(high)

    def _position(
        self, source: int, boxed: SourceBoxes, strength: Proposal
    ) -> tuple[SourceBoxes | None, float, Reals]:
        """The boxes, cut for a source whose strength q has one sign; the share of higher orders; the gains.

        If δ leads from the centre of its box to the source, |q|·e·δ is linear in the unknowns.
        """
        box, event, own = self.boxed.boxes[source], self.events[source], self.system.sources[source]
        (centre,), (reach,) = frames(box[None])
        (low, high), supports = (end[0].copy() for end in boxed.strengths), boxed.supports.copy()
        least, largest = boxed.strengths.least[0, source], boxed.strengths.largest[0, source]
        sign = np.sign(low[source])
        rows = (Balls.exact(reach) * (sign * own.largest))[:, None] * np.eye(
            2, 3 * source + 3, 3 * source + 1
        )
        pair, width = self.proposer.bounding(rows.mid, event)
        duals, width = DIRECTIONS @ pair, width / np.sqrt(2)
        scaled = self._least(duals, width, DIRECTIONS @ rows, event)
        offsets = down(scaled / np.where(scaled > 0, largest, least))
        supports[source] = (Balls.exact(DIRECTIONS) @ np.array([centre.real, centre.imag]) + offsets).lower
        curved, gains = self.proposer.higher_orders(pair, event)
        if curved > _SHARP / 2:
            # For any h, |q|·(e·δ − h) is linear too, and at the edge h it does not matter what q is.
            supports[source] = np.fmax(supports[source], boxed.supports[source])
            edges = np.clip(supports[source] - DIRECTIONS @ [centre.real, centre.imag], -2, 2)
            tilted = duals - edges[:, None] * (sign * own.half * strength[0])
            choices = self._choices(tilted, width), self._choices(_BOTH_ENDS @ strength[0], strength[1])
            terms, needs = self.system.least_from(source, np.vstack(choices), event)
            paving = Paving(box, supports[source], _TILES if event is None else _FINAL_TILES)
            if (left := paving.narrowed(sign * terms, down(needs * own.largest), least, largest)) is None:
                return None, curved, gains
            supports[source] = np.fmax(supports[source], left[0])
            low[source], high[source] = sorted(sign * size for size in left[1:])
        return boxed.cut(supports, Strengths(low[None], high[None])), curved, gains

    def _constants(self) -> SharedConstants:
        constants = stated = self.constants
        for name, unknown in self.system.linear.items():
            middle, radius = stated.interval(name).midpoint, Fraction(stated.radius(name))
            ends = self._ends(unknown, self._dual(unknown, self.joint), self.joint)
            constants = constants.within(name, Interval(*(middle + radius * Fraction(end) for end in ends)))
        return constants
