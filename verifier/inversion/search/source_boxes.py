"""A box, a disc and an interval of strength for each of k sources, in the units of a reduced record."""

from typing import NamedTuple

import numpy as np
from flint import arb

from verifier.arithmetic.arrays import Balls, Complexes
from verifier.arithmetic.balls import ball
from verifier.arithmetic.boxes import frames, trimmed
from verifier.arithmetic.rounding import Reals, norm
from verifier.inversion.claims import Sources
from verifier.inversion.enclosures import are_disjoint, enclosure
from verifier.inversion.search.contractor import Strengths
from verifier.measurement.reduced_record import ReducedRecord


class SourceBoxes(NamedTuple):
    """Source j is in `boxes[j]`, and within `radii[j]` of `centres[j]`. `strengths` has one tuple.

    They are `sharp` once the kernel is so nearly linear on them that no search could make them smaller.
    """

    boxes: Reals
    strengths: Strengths
    centres: Complexes
    radii: Reals
    sharp: bool = False

    @classmethod
    def within(cls, boxes: Reals, low: Reals, high: Reals) -> "SourceBoxes":
        boxes = trimmed(boxes)
        centres, reach = frames(boxes)
        return cls(boxes, Strengths(np.fmax(low, -1)[None], np.fmin(high, 1)[None]), centres, norm(reach))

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
        return cls.around(
            x, y, Balls.of([ball(s.q.lower).union(ball(s.q.upper)) / strength for s in sources])
        )

    def enclosures(self, model: ReducedRecord) -> Sources:
        """The sources from left to right; or none, unless the discs are disjoint and no strength may be 0."""
        parts = zip(self.centres, self.radii, self.strengths.low[0], self.strengths.high[0], strict=True)
        found = [enclosure(model, *part) for part in parts]
        if any(0 in source.q for source in found) or not are_disjoint(found):
            return ()
        return tuple(sorted(found, key=lambda source: (source.x, source.y)))
