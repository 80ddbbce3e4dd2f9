"""Where to cut a box that its Chebyshev model does not decide. It only proposes: both sides are tested."""

import math
from typing import NamedTuple

import numpy as np

from verifier.sets.chebyshev.winding import SPARE, Winding
from verifier.sets.region import Region

# A slice is cut off if it is at least this share of the box. The cut may move into it by the second share.
_WORTH_CUTTING, _WINDOW = 0.22, 0.06


class Advice(NamedTuple):
    """Cut this field, in this window of its range or else in the middle. With no field, build a new model.

    `clearance` is the least ratio of the value at the centre to the variation, and is negative if the centre
    fails. The box would be decided at a little above 1.
    """

    clearance: float
    field: str | None
    window: tuple[float, float] | None = None


def advice(test: Winding, region: Region, centre_fails: bool) -> Advice:
    """Cut off a slice that can be decided, or else halve the field that matters most on the worst arc."""
    ratios = test.along.reshape(*test.spreads.shape, -1)[:, :, 0] / test.spreads
    clearance = float(-ratios.min() if centre_fails else ratios.min())
    terms = np.abs(test.along[np.unravel_index(ratios.argmin(), ratios.shape)])
    degrees = np.indices(terms.shape, sparse=True, dtype=float)
    causes = {name: float((terms * degrees[i]).sum()) for i, name in enumerate(region.moving)}
    if "radius" in region.free:
        causes["radius"] = (
            test.slope * float(region.ranges["radius"].width / region.ranges["radius"].upper) / 2
        )
    if test.variation + causes.get("radius", 0) < 2 * test.floor:
        return Advice(clearance, None)
    field = max(causes, key=lambda name: causes[name])
    slices = [] if field == "radius" else [(*_slice(test, i), name) for i, name in enumerate(region.moving)]
    if slices and (best := max(slices))[0] > _WORTH_CUTTING:
        return Advice(clearance, best[2], (best[1], best[1] + _WINDOW))
    return Advice(clearance, field)


def _slice(test: Winding, variable: int) -> tuple[float, float]:
    """The width of the slice at one end on which the linear terms let each arc pass, and where to cut it off.

    Like a contractor, this fits the open boxes to a curve of failures, which then needs few of them.
    """
    if test.along.shape[2 + variable] == 1:
        return 0, 0
    terms = test.along.reshape(*test.spreads.shape, -1)
    centres, slopes = terms[:, :, 0], terms[:, :, math.prod(test.along.shape[3 + variable :])] + 0.5
    limits = (test.spreads * (1 + 1 / SPARE) - np.abs(slopes) - centres) / slopes
    low, high = limits[slopes > 0].max(initial=-1), limits[slopes < 0].min(initial=1)
    width = float(high - low) / 2 if (low == -1) != (high == 1) else 0
    return width, width - _WINDOW if low == -1 else 1 - width
