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
from verifier.inversion.proposals.narrow_duals import NarrowDuals
from verifier.inversion.search.contractor import Strengths, within_total
from verifier.inversion.search.linearisation import linearised
from verifier.inversion.search.local_events import Events
from verifier.inversion.search.paving import paved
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


class Refined(NamedTuple):
    """The sources are one in each box, and the shared constants are in these intervals."""

    boxed: SourceBoxes
    constants: SharedConstants

    @property
    def sizes(self) -> Reals:
        widths = [float(self.constants.interval(name).width) for name in NAMES]
        return np.concatenate([self.boxed.radii, np.diff(self.boxed.strengths, axis=0).ravel(), widths])


def refine(
    model: ReducedRecord, known: Refined, events: Events | None = None, rounds: int = _ROUNDS
) -> Refined | None:
    """Contract until little is gained. None proves that no sources in these boxes give the data."""
    for _ in range(rounds):
        smaller = _Step(model, known, events).contracted()
        if smaller is None or not (smaller.sizes < _GAIN * known.sizes).any():
            return smaller
        known = smaller
    return known


def excludes(model: ReducedRecord, boxed: SourceBoxes, duals: Reals) -> bool:
    """Whether one of these dual vectors proves that no sources in the boxes give the data."""
    return bool((linearised(model, boxed, model.constants).least(duals, np.zeros((len(duals), 0))) > 0).any())


class _Step:
    """One linearisation, and the bounds that it gives."""

    def __init__(self, model: ReducedRecord, known: Refined, events: Events | None) -> None:
        self.boxed, self.constants = known
        self.system = system = linearised(model, *known)
        self.events: Sequence[tuple[LocalEvent | None, ...]] = events or [(None, None)] * len(
            self.boxed.boxes
        )
        self.proposer = NarrowDuals(system)
        self.residual, width = self.proposer.excluding()
        self.mixed = _MIXTURES[: 1 if events else None, None] * self.residual / width
        self._strength_duals = [self._dual(3 * j, event) for j, (event, _) in enumerate(self.events)]

    def contracted(self) -> Refined | None:
        if self.system.least(self.residual, np.zeros((1, 0)))[0] > 0:
            return None
        low, high = np.transpose(
            [self._ends(3 * j, self._strength_duals[j], pair[0]) for j, pair in enumerate(self.events)]
        )
        middles, halves = Balls.exact(self.system.middles), Balls.exact(self.system.halves)
        strengths = Strengths((middles + halves * low).lower[None], (middles + halves * high).upper[None])
        if (boxed := self.boxed.cut(self.boxed.supports, within_total(strengths))) is None:
            return None
        curved = np.full(len(self.events), np.inf)
        for j in np.flatnonzero(boxed.strengths.least[0] > 0).tolist():
            boxed, curved[j] = self._position(j, boxed)
            if boxed is None:
                return None
        if (constants := self._constants()).is_empty:
            return None
        return Refined(replace(boxed, sharp=bool(curved.max() < _SHARP)), constants)

    def _choices(self, duals: Reals, width: float) -> Reals:
        """Each dual vector, mixed with each share of the residual."""
        return np.asarray((duals[:, None] + width * self.mixed).reshape(-1, duals.shape[1]))

    def _least(self, duals: Reals, width: float, targets: Balls, event: LocalEvent | None) -> Reals:
        """A lower bound on t·x for each row t of `targets`, from its dual vector mixed with the residual."""
        least = self.system.least(
            self._choices(duals, width), targets.mid.repeat(len(self.mixed), axis=0), event
        )
        return down(least.reshape(len(duals), -1).max(axis=1) - up(2 * targets.rad.sum(axis=1)))

    def _dual(self, unknown: int, event: LocalEvent | None) -> tuple[Reals, float]:
        return self.proposer.bounding(np.eye(1, unknown + 1, unknown), event)

    def _ends(
        self, unknown: int, proposal: tuple[Reals, float], event: LocalEvent | None
    ) -> tuple[float, float]:
        """Bounds on one unknown. If it can have no value, they are reversed."""
        target, (dual, width) = np.eye(1, unknown + 1, unknown), proposal
        low, high = np.clip(
            self._least(_BOTH_ENDS @ dual, width, Balls.exact(_BOTH_ENDS @ target), event), -1, 2
        )
        return float(low), -float(high)

    def _position(self, source: int, boxed: SourceBoxes) -> tuple[SourceBoxes | None, float]:
        """The boxes, cut for a source whose strength q has one sign, and about the share of higher orders.

        If δ leads from the centre of its box to the source, |q|·e·δ is linear in the unknowns.
        """
        box, (whole_event, event) = self.boxed.boxes[source], self.events[source]
        (centre,), (reach,) = frames(box[None])
        (low, high), supports = (end[0].copy() for end in boxed.strengths), boxed.supports.copy()
        least, largest = boxed.strengths.least[0, source], boxed.strengths.largest[0, source]
        scale = np.sign(low[source]) * self.boxed.strengths.largest[0, source]
        rows = (Balls.exact(reach) * scale)[:, None] * np.eye(2, 3 * source + 3, 3 * source + 1)
        duals, width = self.proposer.bounding(rows.mid, event)
        scaled = self._least(DIRECTIONS @ duals, width / 1.4, DIRECTIONS @ rows, event)
        offsets = down(scaled / np.where(scaled > 0, largest, least))
        supports[source] = (Balls.exact(DIRECTIONS) @ np.array([centre.real, centre.imag]) + offsets).lower
        if (curved := self.proposer.curved(duals, event)) > _SHARP / 2:
            # For any h, |q|·(e·δ − h) is linear too, and at the edge h it does not matter what q is.
            strength, spread = self._strength_duals[source]
            edges = np.clip(offsets, -2, 2) * (
                np.sign(scale) * self.system.halves[source] * least / (least + largest) * 2
            )
            tilted = self._choices(DIRECTIONS @ duals - edges[:, None] * strength, width / 1.4)
            choices = (
                self._choices(DIRECTIONS @ duals, width / 1.4),
                np.vstack([tilted, self._choices(_BOTH_ENDS @ strength, spread)]),
            )
            needs = [
                self.system.least_from(source, *pair)
                for pair in zip(choices, (event, whole_event), strict=True)
            ]
            terms = self.system.kernel[source] @ np.vstack(choices).T
            if (left := paved(box, terms, np.concatenate(needs), low[source], high[source])) is None:
                return None, curved
            supports[source], low[source], high[source] = np.fmax(supports[source], left[0]), *left[1:]
        return boxed.cut(supports, Strengths(low[None], high[None])), curved

    def _constants(self) -> SharedConstants:
        constants = stated = self.constants
        for name, unknown in self.system.linear.items():
            middle, radius = stated.interval(name).midpoint, Fraction(stated.radius(name))
            low, high = (
                middle + radius * Fraction(end)
                for end in self._ends(unknown, self._dual(unknown, None), None)
            )
            constants = constants.within(name, Interval(low, high))
        return constants
