"""Events at the true sources. They bound the noise in just those combinations that estimate one source.

The combinations are a fixed rule of an anchor: k sources on a grid. Each anchor gets a share of the risk that
falls with its distance from the true sources, as in `grid_share`. Once boxes for the sources are proved, the
nearest anchor has a known least share, and so a known quantile. docs/proofs/noise.md has the argument.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Balls, Complexes
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.rounding import Reals
from verifier.inversion.proposals.narrow_duals import DualProblem
from verifier.inversion.search.source_boxes import SourceBoxes
from verifier.measurement.design import Design
from verifier.measurement.error_set import LocalEvent
from verifier.measurement.events import grid_share

# For each grid: its steps in a radius, the width for `grid_share`, and its share of the risk.
_GRIDS = [(8, 1, Fraction(7, 10)), (4, 1, Fraction(2, 10)), (4, 2, Fraction(1, 10))]
# The shares of a source's risk: for its strength and position together, and for its position alone.
_WHOLE, _POSITION = Fraction(1, 3), Fraction(2, 3)
# About the quantile of a local event. It only weighs the noise against the nuisance parameters in the rule.
_TYPICAL_QUANTILE = 6

Events = list[tuple[LocalEvent, LocalEvent]]


class _Anchor(NamedTuple):
    share: Fraction
    points: Complexes
    strengths: Reals


def local_events(design: Design, share: Fraction, boxed: SourceBoxes) -> Events | None:
    """For each source, an event for q, x and y, and one for x and y. None if the boxes are too wide.

    Hypothesis: there are exactly as many sources as boxes, one in each, and none has the strength 0.
    """
    anchors = [(_anchor(boxed, *grid, design.has_nuisance), grid[0]) for grid in _GRIDS]
    # A coarse grid has a large share, but its combinations suit the true sources less well.
    usable = [(anchor, steps) for anchor, steps in anchors if anchor.share]
    if not usable:
        return None
    anchor, _ = min(usable, key=lambda pair: math.sqrt(18 - 2 * _log(pair[0].share)) + 3 / pair[1])
    share *= anchor.share / len(boxed.boxes)
    quantiles = design.quantile(3, share * _WHOLE), design.quantile(2, share * _POSITION)
    order = np.lexsort((anchor.strengths, anchor.points.imag, anchor.points.real))
    duals = _rule(design, anchor.points[order], anchor.strengths[order])[np.argsort(order)]
    rows = [Balls.exact(own) @ design.mixing for own in duals]
    return [(LocalEvent(own, quantiles[0]), LocalEvent(own[1:], quantiles[1])) for own in rows]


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
    """A rising function that is the binary logarithm at powers of two, and linear between them."""
    mantissa, exponent = math.frexp(size)
    return exponent + 2 * Fraction(mantissa) - 2


def _log(share: Fraction) -> float:
    return math.log(share.numerator) - math.log(share.denominator)


def _rule(design: Design, points: Complexes, strengths: Reals) -> Reals:
    """Combinations that estimate q, x and y of each source of an anchor, as [source, 3, row of the design].

    Any rule gives true events, provided that it sees nothing but the design and the anchor.
    """
    slopes, nuisance, bounded, covariance = design.linearised(points, strengths)
    count = 3 * len(points)
    problem = DualProblem(slopes.reshape(count, -1), nuisance, bounded, _TYPICAL_QUANTILE**2 * covariance)
    targets = np.split(np.eye(count), np.flatnonzero(np.arange(count) % 3 < 2)[1:])
    return np.vstack([problem.solve(target, [], count)[0] for target in targets]).reshape(len(points), 3, -1)
