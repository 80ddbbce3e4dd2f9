"""Chebyshev models of the determinants over a range, by interpolation with a Cauchy bound on the error.

The model of order m is of f(z, t) = A_m(r·z, t)/z^k, where A_m = F_0·det(m_{a+b}), k = max(m − N, 0), and r
is the largest contour. It has the zeros of Δ_m/s^k. Floats choose the grid; the error is proved for any grid.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, fmpz

from verifier.arithmetic.balls import approx_log2, ball, precision
from verifier.arithmetic.numbers import log10
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.base.progress import report_progress
from verifier.determinants.hankel import chebyshev_minors, hankel
from verifier.determinants.majorant import OUTER_RADIUS
from verifier.determinants.models import floor
from verifier.determinants.moments import MomentCircle, roots_of_unity
from verifier.lifting.vanishing import generic_order
from verifier.sets.chebyshev.model import (
    ChebyshevModel,
    Integers,
    bits_for,
    chebyshev_points,
    fixed_point,
    interpolation_matrix,
    transformed,
)
from verifier.sets.chebyshev.paths import Path, majorants, paths
from verifier.sets.region import Region

# The unit of a model is 2^−_GUARD_BITS times the error at which it aims.
_GUARD_BITS = 28
_TRIAL_POINTS = (-0.93, 0.11, 0.97)
_EXTRA_BITS = (0, 64, 192, 448, 960)
_NARROW_ELLIPSE = 1.125


class Interpolation:
    """A grid for these orders on a range without tolerances. `shape` counts its points in z and in each t_i.

    It aims at an error of 2^−accuracy times the least value at some trial points.
    Raises UndecidedError if some determinant cannot be told from zero at the trial points.
    """

    def __init__(self, region: Region, radius: Fraction, orders: Sequence[int], accuracy: int) -> None:
        self._radius, self._orders = radius, sorted(orders)
        self._shifts = [generic_order(m, len(region.base.sources)) for m in self._orders]
        self._variables = len(region.moving)
        first = 64 * math.ceil((80 + 8 * max(orders) + max(0, -3.4 * log10(radius))) / 64)
        for self._bits in (first + extra for extra in _EXTRA_BITS):
            with precision(self._bits):
                self._lines = paths(region)
                trials = self._trials()
            targets = [min(approx_log2(abs(value)) for value in row) - accuracy for row in trials]
            radii = [max(approx_log2(value.rad()) for value in row) for row in trials]
            if all(size < target - _GUARD_BITS for size, target in zip(radii, targets, strict=True)):
                break
        else:
            raise UndecidedError("a determinant cannot be told from zero")
        self._targets = list(map(math.floor, targets))
        self.shape, self._ellipses = zip(*map(self._choose, range(1 + self._variables)), strict=True)
        self.evaluations = math.prod(self.shape) * len(self._lines)

    def _values(self, sources: Sequence[Path], t: Sequence[arb], units: Sequence[acb]) -> Iterator[list[acb]]:
        """For each z among `units`, f(z, t) at each order."""
        top = self._orders[-1]
        circle = MomentCircle([source.at(t) for source in sources], 2 * top - 1, ball(self._radius))
        for z, (f0, moments) in zip(units, circle.at(units), strict=True):
            minors = chebyshev_minors(moments, top)
            minors += [acb_mat(hankel(moments, m)).det() for m in range(len(minors) + 1, top + 1)]
            yield [minors[m - 1] * f0 / z**k for m, k in zip(self._orders, self._shifts, strict=True)]

    def _trials(self) -> list[tuple[acb, ...]]:
        """Some values of each order. Each variable has its own points, to avoid symmetries."""
        axes = [[arb(t) * (1 - i / 64) for t in _TRIAL_POINTS] for i in range(self._variables)]
        rows = (next(self._values(self._lines[0], t, [acb(0, 1).exp()])) for t in itertools.product(*axes))
        return list(zip(*rows, strict=True))

    def _aliasing(self, axis: int, ellipse: float) -> tuple[list[arb], arb]:
        """(C for each order, θ): the terms whose degree along this axis is n or more cause an error ≤ C·θⁿ.

        Let |A_m| ≤ M for |s| ≤ R and t_i in the Bernstein ellipse e_i. The coefficient of z^l·Π T_j(t_i) is
        then at most M·(r/R)^(l + k)·Π 2/e_i^j, and the interpolant folds each omitted term onto one basis
        function, which doubles it. Axis 0 is z; another axis has this `ellipse`, and the rest a narrow one.
        """
        reach = ball(max(self._radius * 9 / 8, Fraction(1, 4)) if axis else OUTER_RADIUS)
        ellipses = [arb(ellipse if i + 1 == axis else _NARROW_ELLIPSE) for i in range(self._variables)]
        ratios = [ball(self._radius) / reach, *(1 / e for e in ellipses)]
        factor = math.prod(2 / (1 - ratio) for ratio in ratios)
        lines = [majorants(sources, self._orders[-1], reach, ellipses) for sources in self._lines]
        bounds = [sum(line[m - 1] for line in lines) * factor for m in self._orders]
        return [bound * ratios[0] ** k for bound, k in zip(bounds, self._shifts, strict=True)], ratios[axis]

    def _choose(self, axis: int) -> tuple[int, float]:
        """The fewest points along an axis that meet the targets, and the ellipse that shows it."""
        best = math.inf, _NARROW_ELLIPSE
        for ellipse in (2 ** (1.25**step / 4) for step in range(38 if axis else 1)):
            checkpoint()
            bounds, ratio = self._aliasing(axis, ellipse)
            excess = max(
                approx_log2(bound) - target for bound, target in zip(bounds, self._targets, strict=True)
            )
            if not (count := excess / -approx_log2(ratio)) < best[0]:
                break
            best = count, ellipse
        if best[0] == math.inf:
            raise UndecidedError("the determinants have no finite bound")
        return max(1, math.ceil(best[0])), best[1]

    def models(self) -> dict[int, ChebyshevModel]:
        """The model of each order. Two lines are joined by one more variable, which is −1 or 1 on them."""
        exponents = [target - _GUARD_BITS for target in self._targets]
        errors = [arb(0)] * len(self._orders)
        for axis, (count, ellipse) in enumerate(zip(self.shape, self._ellipses, strict=True)):
            bounds, ratio = self._aliasing(axis, ellipse)
            errors = [error + bound * ratio**count for error, bound in zip(errors, bounds, strict=True)]
        with precision(self._bits):
            values, roundings = self._grid(exponents)
        models = {}
        for m, grid, rounding, error, exponent in zip(
            self._orders, values, roundings, errors, exponents, strict=True
        ):
            coefficients, each = _interpolated(grid, _above(rounding))
            total = _above(error / arb(2) ** exponent) + each * coefficients.size
            models[m] = ChebyshevModel(coefficients, total, exponent)
        return models

    def _grid(self, exponents: Sequence[int]) -> tuple[Integers, list[arb]]:
        """The values in their units as [order, part, z, t_1, …, line], and each order's largest rounding."""
        units, scales = roots_of_unity(self.shape[0]), [arb(2) ** -exponent for exponent in exponents]
        points = list(
            itertools.product(itertools.product(*map(chebyshev_points, self.shape[1:])), self._lines)
        )
        entries, radii = list[fmpz](), [arb(0)] * len(scales)
        for number, (t, sources) in enumerate(points):
            report_progress("Modelling the ranges", number / len(points))
            for row in self._values(sources, t, units):
                for index, value in enumerate(row):
                    scaled = value * scales[index]
                    if not scaled.is_finite():
                        raise UndecidedError("a determinant is not finite at this precision")
                    entries += floor(scaled.real), floor(scaled.imag)
                    radii[index] = radii[index].max(scaled.rad())
        grid = np.fromiter(entries, "O").reshape(
            *self.shape[1:], len(self._lines), len(units), len(scales), 2
        )
        return np.moveaxis(grid, (-2, -1, -3), (0, 1, 2)), [radius + 1 for radius in radii]


def _interpolated(grid: Integers, error: fmpz) -> tuple[Integers, fmpz]:
    """The coefficients, and the error of each, from values with this error each.

    The moduli in a row of each transform sum to at most 2, and `transformed` adds 2.
    """
    shape = grid.shape
    values = grid.reshape(-1, *shape[2:])
    tables = [_fourier_matrix, *[interpolation_matrix] * (len(shape) - 3), _line_matrix]
    for axis, (table, count) in enumerate(zip(tables, shape[1:], strict=True)):
        if count > 1:
            bits = bits_for(np.abs(values).sum())
            with precision(bits + 64):
                matrix = fixed_point(table(count), bits)
            values, error = transformed(matrix, values, axis, bits), 2 * error + 2
    return values.reshape(shape), error


def _fourier_matrix(count: int) -> arb_mat:
    """From values at the roots of unity to coefficients, each with the real parts before the imaginary."""
    roots = [root / count for root in roots_of_unity(count)]
    rows = [[roots[degree * i % count] for i in range(count)] for degree in range(count)]
    real = [[w.real for w in row] + [w.imag for w in row] for row in rows]
    return arb_mat(real + [[-w.imag for w in row] + [w.real for w in row] for row in rows])


def _line_matrix(count: int) -> arb_mat:
    """From values at 1 and −1 to coefficients."""
    return arb_mat([[1, 1], [1, -1]]) / count


def _above(value: arb) -> fmpz:
    if not value.is_finite():
        raise UndecidedError("the determinants have no finite bound")
    return floor(value.upper()) + 1
