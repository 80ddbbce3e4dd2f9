"""The winding number of every function that a Chebyshev model allows, in 64-bit integers."""

from functools import lru_cache

import numpy as np
from flint import arb, arb_mat
from numpy.typing import NDArray

from verifier.arithmetic.balls import precision
from verifier.sets.chebyshev.model import ChebyshevModel, fixed_point

Words = NDArray[np.int64]

# The coefficients are rounded so that their moduli sum to about 2^_BITS, and the roots of unity are scaled
# by the same. A direction has a length of at most 2^_DIRECTION_BITS. So no product below overflows.
_BITS, _DIRECTION_BITS = 29, 20
_FEWEST_ARCS, _MOST_ARCS = 8, 4096
# An arc passes with this much to spare, so that a checker need not be as sharp.
SPARE = 8


class Winding:
    """If `least` is not None, every function of the model has the winding number `count`, and |f| ≥ least.

    The circle is cut into equal arcs, and on each all values must lie in one open half-plane. On an arc of
    angle h, the polynomial is within h²/8·Σ l²|c| of the chord between its ends. The polygon of the terms
    that are constant in t lies in the same half-planes, so it has the same winding number.

    The other attributes only steer the bisection. `along[end, arc, j, …]` has the terms at each end of an
    arc, projected on its half-plane's normal, and `spreads` bounds all but the first. `slope` is about the
    change with the logarithm of the radius, in the same unit. So are `variation`, which cuts reduce, and
    `floor`, which they do not.
    """

    def __init__(self, model: ChebyshevModel) -> None:
        shape, shift = model.coefficients.shape, max(0, int(model.size + model.error).bit_length() - _BITS)
        coefficients = (model.coefficients >> shift).astype(np.int64).reshape(2, shape[1], -1)
        sizes, degrees = np.abs(coefficients).sum(axis=0), np.arange(shape[1])
        error = int(model.error >> shift) + 1 + coefficients.size
        curvature, variation = int(sizes.sum(axis=1) @ degrees**2), int(sizes[:, 1:].sum())
        arcs = _FEWEST_ARCS
        while arcs < _MOST_ARCS and 80 * curvature > arcs**2 * (variation + error):
            arcs *= 2
        between_lines = int(sizes[:, 1::2].sum()) if shape[-1] == 2 else 0
        self.floor = (error + between_lines + 5 * curvature // _MOST_ARCS**2) << _DIRECTION_BITS
        self.variation = (variation - between_lines) << _DIRECTION_BITS
        self.slope = int(sizes[:, 0] @ degrees) << _DIRECTION_BITS
        values, rounding = _values(coefficients, arcs)
        error += rounding + 5 * curvature // arcs**2 + 1  # h²/8 = π²/(2·arcs²)
        x, y = _directions(values[:, :, 0])[:, :, None]
        along = np.array([x * ends[0] + y * ends[1] for ends in (values[:, :-1], values[:, 1:])])
        centres, self.spreads = (
            along[:, :, 0],
            np.abs(along[:, :, 1:]).sum(axis=2) + (error << _DIRECTION_BITS),
        )
        self.along, self.count = along.reshape(2, arcs, *shape[2:]), _polygon_winding(*values[:, :, 0])
        self.least: arb | None = None
        clear = (centres > self.spreads + self.spreads // SPARE).all()
        if clear and (x * x + y * y <= 4**_DIRECTION_BITS).all():
            unit = arb(2) ** (model.exponent + shift - _DIRECTION_BITS)
            self.least = arb(int((centres - self.spreads).min())) * unit


def _values(coefficients: Words, arcs: int) -> tuple[Words, int]:
    """values[part, i, j] = Σ_l c_lj·z_i^l at the ends z_0 … z_arcs, and a bound on Σ_j of their errors.

    Each part of a scaled root errs by at most 2, and each part of a value by 1 more in the floor.
    """
    (re, im), steps = coefficients, np.outer(np.arange(arcs + 1), np.arange(coefficients.shape[1])) % arcs
    cosines, sines = _roots(arcs)[:, steps]
    values = np.stack([cosines @ re - sines @ im, sines @ re + cosines @ im]) >> _BITS
    return values, (4 * int(np.abs(coefficients).sum()) >> _BITS) + 1 + 2 * coefficients.shape[2]


@lru_cache
def _roots(arcs: int) -> Words:
    with precision(64):
        angles = [arb(2 * i) / arcs for i in range(arcs)]
        table = arb_mat([[angle.cos_pi() for angle in angles], [angle.sin_pi() for angle in angles]])
        return np.array(fixed_point(table, _BITS).tolist(), dtype=object).astype(np.int64)


def _directions(polygon: Words) -> Words:
    """For each side, about the direction of its point nearest to 0. Any direction is sound."""
    points = polygon[0] + 1j * polygon[1]
    sides = np.diff(points)
    share = np.clip(-(points[:-1] * sides.conj()).real / (np.abs(sides) ** 2 + 1), 0, 1)
    nearest = points[:-1] + share * sides
    nearest *= (2**_DIRECTION_BITS - 2) / (np.abs(nearest) + 1e-9)
    return np.stack([nearest.real, nearest.imag]).astype(np.int64)


def _polygon_winding(x: Words, y: Words) -> int:
    """The signed number of times that a closed polygon crosses the positive real axis."""
    turn, above = x[:-1] * y[1:] - x[1:] * y[:-1], y > 0
    return int((~above[:-1] & above[1:] & (turn > 0)).sum() - (above[:-1] & ~above[1:] & (turn < 0)).sum())
