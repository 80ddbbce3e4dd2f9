"""Which of the three errors limits the proof from the last row, and the experiment that would remove it."""

from bisect import bisect_left
from fractions import Fraction
from typing import NamedTuple

from flint import arb

from verifier.arithmetic.balls import ball, upper
from verifier.arithmetic.discs import Disc
from verifier.arithmetic.numbers import round_down, round_up
from verifier.base.pickling import stored
from verifier.inversion.moments.functional import MomentDiscs
from verifier.inversion.moments.last_row import LastRow
from verifier.inversion.moments.prony import enclose_atoms
from verifier.inversion.moments.rank import MAX_MOMENTS
from verifier.measurement.errors import aliasing, transient

_MAX_HALVINGS = 12
_LEAST_EXPONENT = 400


@stored
class Limits(NamedTuple):
    """Bounds on the transient and the aliasing in the moments that so many `sources` need.

    Where one exceeds the noise, `duration` or `sensors` brings it below a quarter of the noise, even for
    one source more. `aliasing` is None if the sensors do not give those moments at all. All is for the unit
    disk.
    """

    sources: int
    transient: Fraction
    aliasing: Fraction | None
    duration: Fraction | None
    sensors: int | None


def _size(error: arb) -> Fraction:
    """A short upper bound. Many sensors can make an error too small to write."""
    return round_up(upper(error + arb(10) ** -_LEAST_EXPONENT), 2)


def limits(row: LastRow, count: int) -> Limits:
    weight, rho, noise = row.bounds.total_weight, ball(row.bounds.max_rho), row.bounds.noise
    target = ball(noise) / (4 * weight)
    late = _size(weight * transient(0, row.time, rho))
    folded = None
    if 2 * count <= len(row.modes):
        folded = _size(weight * aliasing(2 * count - 1, row.sensors, rho))
    duration = sensors = None
    if late > noise:
        tenths = bisect_left(range(10**6), True, key=lambda k: transient(0, arb(k) / 10, rho) < target)
        duration = Fraction(tenths, 10)
    if (folded is None or folded > noise) and 2 * count <= MAX_MOMENTS:
        least = max(4 * count + 3, row.sensors + 1)
        sensors = bisect_left(
            range(10**15), True, least, key=lambda k: aliasing(2 * count + 1, k, rho) < target
        )
    return Limits(count, late, folded, duration, sensors)


def sufficient_noise(row: LastRow, count: int) -> Fraction | None:
    """About the noise at which these readings would separate `count` sources, were it their only error."""
    discs = [Disc.around(mode) for mode in row.modes[: 2 * count]]
    for halvings in range(_MAX_HALVINGS):
        if enclose_atoms(MomentDiscs(discs, row.noise / 2**halvings), count) is not None:
            return round_down(row.bounds.noise / 2 ** (halvings + 1), 1)
    return None
