"""Where the sensors are, in balls, and what it costs if they are slightly elsewhere."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import acb, arb

from verifier.arithmetic.arrays import UNIT, Balls, Indices, Reals, above, inflate, norm
from verifier.arithmetic.balls import ball
from verifier.arithmetic.boxes import frames
from verifier.base.budget import checkpoint
from verifier.determinants.nodes import unit_factor
from verifier.problem.record import Direction, Record
from verifier.problem.source import Position

_BELOW_PI = 3.1415
_BLOCK = 1 << 18


def radians(angle: Fraction, unit: str) -> float:
    """An upper bound on an angle's error."""
    return above(ball(angle) * (arb.pi() / 180 if unit == "deg" else 1)) if angle else 0.0


def conjugates(flux: Record, columns: Indices) -> Balls:
    """exp(−iθ) for these sensors."""
    points = [_point(flux.direction(column)) for column in columns.tolist()]
    cosines, sines = Balls.of([z.real for z in points]), Balls.of([z.imag for z in points])
    return Balls(cosines.mid - 1j * sines.mid, inflate(cosines.rad + sines.rad))


def _point(angle: Direction) -> acb:
    checkpoint()
    return unit_factor(Position(Fraction(1), Fraction(0), angle.turn % 1, angle.radians))


def waves(points: Balls, count: int) -> Balls:
    """Powers 0 to `count` − 1 of complex balls, a row for each."""
    powers, factor = Balls.exact(np.ones((len(points.mid), 1), dtype=np.complex128)), points[:, None]
    while (known := powers.mid.shape[1]) < count:
        checkpoint()
        powers, factor = Balls.joined([powers, powers[:, : count - known] * factor], axis=1), factor * factor
    return powers


@dataclass(frozen=True, eq=False)
class Sway:
    """Bounds on how far each average moves, for a unit source in a box, if each sensor is off by `error`.

    `points` are exp(−iθ), `starts` cut them into groups, and average g is over group `groups[g]`. The
    boxes are in units of `rho`.
    """

    points: Balls
    starts: Indices
    groups: Indices
    rho: Balls
    error: float

    def __call__(self, boxes: Reals) -> Reals:
        step = max(1, _BLOCK // len(self.points.mid))
        parts = [self._slopes(boxes[i : i + step]) for i in range(0, max(1, len(boxes)), step)]
        return inflate(self.error * np.concatenate(parts))[:, self.groups]

    def _slopes(self, boxes: Reals) -> Reals:
        """Bounds on |∂K/∂θ| at all times, as [box, group].

        Brownian motion leaves the disk at a wrapped Gaussian angle, on a clock of its own. So the slope keeps
        its sign as time passes, and grows to that of the Poisson kernel. With z = p·exp(−iθ), that is
        (1 − |z|²)·|Im z|/(π·|1 − z|⁴), and at most |z|/(π·|1 − z|²).
        """
        checkpoint()
        centres, reach = frames(boxes)
        sources = Balls(centres[:, None], norm(reach)[:, None]) * self.rho
        z = sources * Balls(self.points.mid, inflate(self.points.rad + self.error))
        rho = np.minimum(sources.size, self.rho.size)
        gap = np.maximum((1 - z).least, (1 - Balls.exact(rho)).lower) ** 2
        height = (1 + 4 * UNIT - np.minimum(1, sources.least) ** 2) * (np.abs(z.mid.imag) + z.rad)
        return np.maximum.reduceat(
            inflate(np.minimum(height / gap, rho) / (_BELOW_PI * gap)), self.starts, axis=1
        )
