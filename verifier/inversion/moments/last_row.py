"""The steady moments, enclosed from the last row of a flux record and the user's three bounds."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, fmpq
from numpy.typing import NDArray

from verifier.arithmetic.balls import ball
from verifier.arithmetic.discs import Disc
from verifier.arithmetic.doubles import DOUBLE, roundoff
from verifier.base.budget import checkpoint
from verifier.determinants.nodes import unit_factor
from verifier.inversion.moments.functional import Atom, MomentDiscs
from verifier.inversion.moments.rank import MAX_MOMENTS
from verifier.measurement.averages import radians
from verifier.measurement.errors import aliasing, survival, transient
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record, direction
from verifier.problem.source import Position
from verifier.problem.units import UNIT_DISK, Units

# A longer row is transformed in pieces, between which the time limit is checked.
_PIECE = 256


def rounding(value: float, kind: str = DOUBLE) -> arb:
    """A bound on the distance from a float of this type to any number that rounds to it."""
    share, floor = roundoff(kind)
    return abs(arb(float(value))) * share + floor


def as_typed(value: float, kind: str = DOUBLE) -> arb:
    """A ball that holds every number that rounds to a float of this type."""
    return arb(float(value), rounding(value, kind).upper())


def since_start(flux: Record, row: int, units: Units) -> arb:
    """The time of the unit disk, for every number that rounds to this row's."""
    return (as_typed(flux.times[row], flux.time_type) - ball(units.start)) * ball(units.rate)


def frame(flux: Record, units: Units) -> Disc:
    """A disc for R·exp(i·angle) of the first sensor, which takes the sensors' frame to the user's."""
    first, length = direction(flux.first_angle, flux.unit), ball(units.disk_radius)
    factor = unit_factor(Position(Fraction(1), Fraction(0), first.turn, first.radians))
    return Disc.around(factor * length, radians(flux.angle_error, flux.unit) * length)


def fourier_modes(row: NDArray[np.float64], count: int) -> list[acb]:
    """Balls for (1/L)·Σ_l row[l]·exp(−2πi·nl/L), for n below `count` ≤ L, in time linear in L."""
    sensors = len(row)
    if sensors <= _PIECE:
        return [total / sensors for total in acb.dft([acb(value) for value in row.tolist()])[:count]]

    def phase(steps: int) -> acb:
        sine, cosine = arb.sin_cos_pi_fmpq(fmpq(-2 * steps, sensors))
        return acb(cosine, sine)

    table = acb_mat([[phase(n * place) for n in range(count)] for place in range(_PIECE)])
    pieces = np.pad(row, (0, -sensors % _PIECE)).reshape(-1, _PIECE)
    totals = [acb(0)] * count
    for start in range(0, len(pieces), _PIECE):
        checkpoint()
        sums = acb_mat(arb_mat(pieces[start : start + _PIECE].tolist())) * table
        for index, part in enumerate(sums.tolist(), start):
            totals = [totals[n] + part[n] * phase(n * index * _PIECE) for n in range(count)]
    return [total / sensors for total in totals]


def last_full_row(flux: Record, bounds: Bounds) -> int | None:
    """The row that `LastRow` can use. That takes an even ring, with errors that are all bounded."""
    if not flux.even or bounds.sigma is not None or bounds.angle_error:
        return None
    rows = np.flatnonzero(~np.isnan(flux.readings).any(axis=1))
    return int(rows[-1]) if len(rows) else None


class LastRow:
    """The Fourier modes n < L/2 of one late row, in the unit disk, with the first sensor at angle 0."""

    def __init__(self, flux: Record, bounds: Bounds, units: Units = UNIT_DISK, index: int = -1) -> None:
        row, gain = flux.readings[index], ball(units.gain)
        self.bounds = bounds.scaled(units)
        self.sensors = flux.sensors
        self.time = since_start(flux, index, units)
        rounded = rounding(abs(row).max(), flux.reading_type)
        self.noise = (ball(self.bounds.noise) + abs(gain) * rounded).upper()
        self.modes = [gain * mode for mode in fourier_modes(row, min(MAX_MOMENTS, (self.sensors + 1) // 2))]

    def moments(self) -> MomentDiscs:
        """Discs that hold the steady moments of any sources, however many, that keep to the bounds."""
        return MomentDiscs([self._disc(n) for n in range(len(self.modes))], self.noise)

    def moments_given(self, atoms: Sequence[Atom]) -> MomentDiscs:
        """The same, and usually smaller, for sources that are also known to be one in each atom."""
        if not all(atom.node.largest < 1 for atom in atoms):
            return self.moments()
        pairs = [(self._disc(n), self._disc_given(n, atoms)) for n in range(len(self.modes))]
        return MomentDiscs([new if new.radius < old.radius else old for old, new in pairs], self.noise)

    def _disc(self, n: int) -> Disc:
        rho = ball(self.bounds.max_rho)
        error = aliasing(n, self.sensors, rho) + transient(n, self.time, rho)
        return Disc.around(self.modes[n], self.bounds.total_weight * error)

    def _disc_given(self, n: int, atoms: Sequence[Atom]) -> Disc:
        """Subtract the steady aliasing of each atom's centre, and bound what that leaves.

        The aliasing is a series in λ and conj(λ) with positive coefficients, so over a disc it moves by no
        more than it does along the real axis. The aliased modes have a transient too.
        """
        checkpoint()
        value, error, sensors = self.modes[n], arb(0), self.sensors
        for node, weight in atoms:
            z, p = node.centre, node.centre.conjugate()
            above, below = z ** (sensors + n) / (1 - z**sensors), p ** (sensors - n) / (1 - p**sensors)
            value -= weight.centre * (above + below)
            most = aliasing(n, sensors, node.largest)
            inner = node.centre.abs_lower()
            least = (inner ** (sensors + n) + inner ** (sensors - n)) / (1 - inner**sensors)
            error += weight.radius * most + abs(weight.centre) * (most - least)
            error += weight.largest * (
                transient(n, self.time, node.largest) + most * survival(sensors - n, self.time)
            )
        return Disc.around(value, error)
