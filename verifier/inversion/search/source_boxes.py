"""A box, a polygon and an interval of strength for each of k sources, in the units of a reduced record."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from flint import arb

from verifier.arithmetic.arrays import Balls, Complexes
from verifier.arithmetic.balls import ball
from verifier.arithmetic.boxes import WHOLE, bounding_box, halves, intersection, meets_disc, trimmed
from verifier.arithmetic.rounding import Reals, inflate, up
from verifier.inversion.claims import Sources
from verifier.inversion.enclosures import are_disjoint, enclosure
from verifier.inversion.search.contractor import Strengths
from verifier.measurement.reduced_record import ReducedRecord

SIDES = 32
# Every vector v has e·v ≥ _COSINE·|v| for one of these e. Every eighth is exactly along an axis.
DIRECTIONS = np.round([(np.cos(a), np.sin(a)) for a in np.arange(SIDES) * 2 * np.pi / SIDES], 12)
_COSINE = 0.995
_CENTRE_STEPS = 24


@dataclass(frozen=True, eq=False)
class SourceBoxes:
    """Source j is at a point p of `boxes[j]` with e·p ≥ `supports[j]` for each of the DIRECTIONS e.

    `strengths` has one tuple. The boxes are `sharp` if the kernel is so nearly linear on them that cutting
    them would gain little.
    """

    boxes: Reals
    supports: Reals
    strengths: Strengths
    sharp: bool = False

    @classmethod
    def within(cls, boxes: Reals, low: Reals, high: Reals) -> "SourceBoxes":
        """An end that is not a number, or lies beyond the unit disc or ±1, says nothing."""
        boxes = trimmed(intersection(boxes, WHOLE))
        corners = np.where(DIRECTIONS > 0, boxes[:, None, ::2], boxes[:, None, 1::2])
        supports = (Balls.exact(corners) * DIRECTIONS).sum().lower
        return cls(boxes, supports, Strengths(np.fmax(low, -1)[None], np.fmin(high, 1)[None]))

    @classmethod
    def around(cls, x: Balls, y: Balls, strengths: Balls) -> "SourceBoxes":
        boxes = np.stack([x.lower, x.upper, y.lower, y.upper], axis=1)
        return cls.within(boxes, strengths.lower, strengths.upper)

    @classmethod
    def holding(cls, model: ReducedRecord, sources: Sources) -> "SourceBoxes":
        """Enclosures are centred in the frame of the stated angles, so these boxes hold the same sources."""
        length, strength = ball(model.length), ball(model.strength)
        x = Balls.of([(ball(s.x) + arb(0, ball(s.radius).upper())) / length for s in sources])
        y = Balls.of([(ball(s.y) + arb(0, ball(s.radius).upper())) / length for s in sources])
        q = Balls.of([ball(s.q.lower).union(ball(s.q.upper)) / strength for s in sources])
        return cls.around(x, y, q)

    @classmethod
    def union(cls, parts: Sequence["SourceBoxes"]) -> "SourceBoxes":
        """Boxes that hold the sources of every part, which must be numbered alike."""
        boxes = bounding_box(np.array([part.boxes for part in parts]))
        low, high = np.swapaxes([part.strengths for part in parts], 0, 1)
        supports = np.min([part.supports for part in parts], axis=0)
        return cls(boxes, supports, Strengths(low.min(axis=0), high.max(axis=0)), all(p.sharp for p in parts))

    def cut(self, supports: Reals, strengths: Strengths) -> "SourceBoxes | None":
        """The part that also has these supports and strengths, or None if that is proved to be empty."""
        supports = np.fmax(self.supports, supports)
        right, top, left, bottom = supports[:, :: SIDES // 4].T
        bounds = np.column_stack([right, -left, top, -bottom])
        boxes = intersection(self.boxes, bounds)
        low, high = np.fmax(self.strengths.low, strengths.low), np.fmin(self.strengths.high, strengths.high)
        if (low > high).any() or not meets_disc(boxes).all():
            return None
        square = SourceBoxes.within(boxes, low[0], high[0])
        part = replace(square, supports=np.fmax(supports, square.supports))
        return None if (part.radii < 0).any() else part

    def halved(self, source: int) -> list["SourceBoxes"]:
        """Parts that cover these boxes, with that of one source cut across its longer side."""
        parts = []
        for half in halves(self.boxes[source : source + 1]):
            boxes = np.where(np.arange(len(self.boxes))[:, None] == source, half, self.boxes)
            square = SourceBoxes.within(boxes, self.strengths.low[0], self.strengths.high[0])
            parts.append(self.cut(square.supports, self.strengths) if meets_disc(half[None])[0] else None)
        return [part for part in parts if part is not None]

    @cached_property
    def centres(self) -> Complexes:
        """About the centre of the least disc about each polygon."""
        middles = 2 * self.supports @ DIRECTIONS / SIDES
        # From the Steiner point, ever shorter steps lead towards the side that is farthest.
        first = np.ptp(middles @ DIRECTIONS.T - self.supports, axis=1)[:, None] / 8
        for step in range(_CENTRE_STEPS):
            farthest = (middles @ DIRECTIONS.T - self.supports).argmax(axis=1)
            middles -= first * 0.85**step * DIRECTIONS[farthest]
        return np.asarray(middles[:, 0] + 1j * middles[:, 1])

    @cached_property
    def radii(self) -> Reals:
        """Each source is within this distance of its centre. A negative one proves that there is none."""
        return self.reach_from(self.centres)

    @property
    def likely(self) -> tuple[tuple[Complexes, Reals], float]:
        """About the sources, and a bound on Σ|q|."""
        largest = self.strengths.largest[0]
        return (self.centres / np.maximum(1, np.abs(self.centres)), largest), float(inflate(largest.sum()))

    def reach_from(self, points: Complexes) -> Reals:
        """A bound on the distance of each source from a point."""
        along = Balls.exact(np.column_stack([points.real, points.imag])) @ DIRECTIONS.T
        return up((along - self.supports).upper.max(axis=1) / _COSINE)

    def enclosures(self, model: ReducedRecord, least: Reals | None = None) -> Sources:
        """The sources from left to right; or none, unless the discs are disjoint and no strength may be 0.

        They are widened to the `least` half-widths, as [source, strength or radius].
        """
        least = np.zeros((len(self.boxes), 2)) if least is None else least
        middles = (self.strengths.low + self.strengths.high)[0] / 2
        low, high = (
            np.fmin(self.strengths.low[0], middles - least[:, 0]),
            np.fmax(self.strengths.high[0], middles + least[:, 0]),
        )
        found = [
            enclosure(model, *part)
            for part in zip(self.centres, np.fmax(self.radii, least[:, 1]), low, high, strict=True)
        ]
        if any(0 in source.q for source in found) or not are_disjoint(found):
            return ()
        return tuple(sorted(found, key=lambda source: (source.x, source.y)))
