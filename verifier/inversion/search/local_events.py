"""Events at the true sources. They bound the noise in just those combinations that estimate one source.

The combinations are a fixed rule of an anchor: k sources on a grid. Each anchor gets a share of the risk that
falls with its distance from the true sources, as in `grid_share`. Once boxes for the sources are proved, the
nearest anchor has a known least share, and so a known quantile. docs/proofs/noise.md has the argument.
"""

import math
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Balls, Complexes
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.rounding import Reals
from verifier.base.attempt import attempt
from verifier.inversion.proposals.narrow_duals import DualProblem
from verifier.inversion.search.source_boxes import SourceBoxes
from verifier.measurement.design import Design
from verifier.measurement.error_set import LocalEvent
from verifier.measurement.events import grid_share
from verifier.measurement.reduced_record import ReducedRecord

# For each grid: its steps in a radius, and the width for `grid_share`.
_GRIDS = [(8, 1), (4, 1), (4, 2)]
# Their shares of the risk in hundredths, without and with nuisance parameters, which make the boxes wider.
_GRID_SHARES = {False: (55, 40, 5), True: (30, 65, 5)}
# About what a unit of distance to the anchor costs, as an addition to the quantile.
_MISMATCH = 12
# The shares of an anchor's risk: for the positions, for positions with strengths, and for the joint event.
_POSITION, _WHOLE, _JOINT = Fraction(6, 10), Fraction(3, 10), Fraction(1, 10)
# About the quantile of a local event. It only weighs the noise against the nuisance parameters in the rule.
_TYPICAL_QUANTILE = 7


class _Anchor(NamedTuple):
    share: Fraction
    points: Complexes
    strengths: Reals


class LocalEvents:
    """The events of one reduced record. It has none unless its noise is Gaussian."""

    def __init__(self, model: ReducedRecord) -> None:
        self._local, self._rows = model.local, dict[tuple[bytes, bytes], Balls]()

    def within(self, boxed: SourceBoxes) -> list[LocalEvent] | None:
        """For each source, an event for its position, within one that adds its strength, within a joint one
        for all sources and shared constants.

        Hypothesis: there are exactly as many sources as boxes, one in each, and none has the strength 0. If
        the boxes are too wide, there are no events.
        """
        return None if self._local is None else attempt(partial(self._events, *self._local, boxed), None)

    def _events(self, design: Design, share: Fraction, boxed: SourceBoxes) -> list[LocalEvent] | None:
        grids = zip(_GRIDS, _GRID_SHARES[design.has_nuisance], strict=True)
        anchors = [_anchor(boxed, *grid, Fraction(part, 100), design.has_nuisance) for grid, part in grids]
        if not (usable := [anchor for anchor in anchors if anchor.share]):
            return None
        anchor = min(usable, key=partial(_cost, boxed))
        order = np.lexsort((anchor.strengths, anchor.points.imag, anchor.points.real))
        points, strengths = anchor.points[order], anchor.strengths[order]
        if (key := (points.tobytes(), strengths.tobytes())) not in self._rows:
            self._rows[key] = Balls.exact(_rule(design, points, strengths)) @ design.mixing
        rows, share = self._rows[key], share * anchor.share
        # The number of rows may depend on estimated deviations, which a quantile must not.
        most = 3 * len(order) + len(design.cell.uncertain)
        joint = LocalEvent(rows, design.quantile(most, share * _JOINT))
        position = design.quantile(2, share * _POSITION / len(order))
        whole = design.quantile(3, share * _WHOLE / len(order))
        owns = (rows[3 * j : 3 * j + 3] for j in np.argsort(order))
        return [LocalEvent(own[1:], position, LocalEvent(own, whole, joint)) for own in owns]


def _cost(boxed: SourceBoxes, anchor: _Anchor) -> float:
    """About the quantile. A coarse grid has a large share, but its anchor is farther from the sources."""
    distance = np.sqrt(np.mean(np.abs(anchor.points - boxed.centres) ** 2))
    return math.sqrt(18 - 2 * _log(anchor.share)) + _MISMATCH * float(distance)


def _anchor(boxed: SourceBoxes, steps: int, width: int, share: Fraction, with_strengths: bool) -> _Anchor:
    """The nearest anchor on one grid. Strengths are on a grid of ratios, and matter only with a nuisance."""
    coordinates, strengths = [], np.ones(len(boxed.boxes))
    for low, high in boxed.boxes.reshape(-1, 2).tolist():
        point, part = grid_share(Interval(Fraction(low) * steps, Fraction(high) * steps), width)
        coordinates.append(point / steps)
        share *= part
    for j in range(len(strengths) * with_strengths):
        ends = (_octaves(size[0, j]) * steps / 8 for size in (boxed.strengths.least, boxed.strengths.largest))
        point, part = grid_share(Interval(*ends), width)
        octave, rest = divmod(point * 8 / steps, 1)
        strengths[j] = math.copysign(math.ldexp(1 + rest, int(octave)), boxed.strengths.low[0, j])
        share *= part
    points = np.array(coordinates).view(np.complex128)
    return _Anchor(share, points / np.maximum(1, np.abs(points)), strengths)


def _octaves(size: float) -> Fraction:
    """A rising function of size > 0: the binary logarithm at powers of two, and linear between them."""
    mantissa, exponent = math.frexp(size)
    return exponent + 2 * Fraction(mantissa) - 2


def _log(share: Fraction) -> float:
    return math.log(share.numerator) - math.log(share.denominator)


def _rule(design: Design, points: Complexes, strengths: Reals) -> Reals:
    """Combinations of the design's rows that estimate q, x and y of each source, and then each constant.

    Any rule gives true events, provided that it sees nothing but the design and the anchor.
    """
    slopes, nuisance, bounded, covariance = design.linearised(points, strengths)
    count, shared = 3 * len(points), len(design.cell.uncertain)
    unknowns = np.vstack([slopes.reshape(count, -1), nuisance[:shared]])
    problem = DualProblem(unknowns, nuisance[shared:], bounded, _TYPICAL_QUANTILE**2 * covariance)
    targets = np.split(np.eye(len(unknowns)), [i for i in range(1, len(unknowns)) if i % 3 < 2 or i >= count])
    return np.asarray_chkfinite(np.vstack([problem.solve(target, [], count)[0] for target in targets]))
