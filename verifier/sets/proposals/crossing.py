"""Solving for values of the fields at which some Δ_m has a zero near s = 0. It only proposes."""

from fractions import Fraction

import numpy as np
from flint import acb

from verifier.arithmetic.balls import ball, precision
from verifier.arithmetic.numbers import round_nearest
from verifier.determinants.nodes import nodes
from verifier.sets.proposals.equation import Sample, sample
from verifier.sets.region import Region, Values

_MOST_STEPS = 60
_NUDGE = Fraction(1, 10**20)
# The zero is sought at this share of the radius.
_NEAR_ZERO = Fraction(1, 1000)


def crossing(region: Region, start: Values, m: int, radius: Fraction) -> Values | None:
    """Values in the ranges that should fail at order m, by Newton's method from `start`; or None."""
    values, names = dict(start), [name for name in region.free if name != "radius"]

    def at(values: Values) -> Sample:
        return sample(nodes(region.places(values)), m, acb(ball(radius * _NEAR_ZERO)))

    last = np.inf
    with precision(512 + 3 * radius.denominator.bit_length()):
        for _ in range(_MOST_STEPS if names else 0):
            found = at(values)
            if abs(found.by_log_s) > 2 * _NEAR_ZERO:
                return values
            nudged = (
                at({**values, name: values[name] + region.ranges[name].width * _NUDGE}) for name in names
            )
            row = np.array([complex((other.value / found.value - 1) / ball(_NUDGE)) for other in nudged])
            step = np.linalg.lstsq(np.array([row.real, row.imag]), np.array([-1.0, 0.0]), rcond=None)[0]
            if not (size := np.abs(step).max()) < 0.9 * last:
                return None
            last = size
            for name, share in zip(names, step, strict=True):
                values[name] += round_nearest(Fraction(share) * region.ranges[name].width, 3)
                if values[name] not in region.ranges[name]:
                    return None
    return None
