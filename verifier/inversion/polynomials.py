"""Polynomial maps of the closed unit disc, and their Taylor models on boxes.

A map is Re Σ b[n, m]·wⁿ·uᵐ, where w = x + iy, u = 2|w|² − 1, and each b[n, m] is a vector. No term exceeds
its coefficient on the disc, and smooth functions need no large coefficients.
"""

import math
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import poly2cheb
from numpy.typing import NDArray

from verifier.base.budget import checkpoint
from verifier.inversion.arrays import UNIT, Balls, Complexes, Reals, grown, norm
from verifier.inversion.boxes import MARGIN, frames

DEGREE = 4
# The exponents of x and y, by rising degree.
POWERS = [(total - b, b) for total in range(DEGREE + 1) for b in range(total + 1)]
_BLOCK = 256


def _to_chebyshev() -> Reals:
    """Row (a, b) has the share of T_a(ξ)·T_b(η) in each monomial. Shares are dyadic, and sum to one."""
    line = [np.pad(poly2cheb([0] * a + [1]), (0, DEGREE - a)) for a in range(DEGREE + 1)]
    return np.array([[line[c][a] * line[d][b] for c, d in POWERS] for a, b in POWERS])


_CHEBYSHEV = _to_chebyshev()


class Patches(NamedTuple):
    """On box i, a map is within `slack[i]`, in the Euclidean norm, of Σ_t terms[i, t]·f_t.

    Here f_0 = 1, and every |f_t| ≤ 1. The next two are ξ and η: the distances in x and y from the centre
    that `frames` gives, as shares of its half-widths.
    """

    terms: Reals
    slack: Reals


class Polynomials:
    """Several maps, with `coefficients[map, component, n, m]` in balls."""

    def __init__(self, coefficients: Balls) -> None:
        self.coefficients = coefficients

    @cached_property
    def _tables(self) -> tuple[NDArray[np.bool_], Reals, Reals]:
        """The terms in use, their coefficients in each derivative, and the error of evaluating each of those.

        In the disc, wⁿuᵐ is computed to within (4n + 12m + 8)u, and a sum of B products adds 8Bu.
        """
        room = ((0, 0), (0, 0), (0, DEGREE), (0, 0))
        derivatives = {
            (0, 0): Balls(np.pad(self.coefficients.mid, room), np.pad(self.coefficients.rad, room))
        }
        for a, b in POWERS:
            if a + b < DEGREE:
                checkpoint()
                derivatives[a + 1, b], derivatives[a, b + 1] = _gradient(derivatives[a, b])
        parts = [derivatives[power] for power in POWERS]
        used = np.any([part.mid.any(axis=(0, 1)) for part in parts], axis=0)
        table = np.stack([part.mid[:, :, used] for part in parts], axis=1)
        share = (4 * used.shape[0] + 12 * used.shape[1] + 8 + 8 * used.sum()) * UNIT
        radii = np.stack([norm(part.rad, 1).sum(axis=(1, 2)) for part in parts], axis=1)
        errors = grown(radii + share * norm(table, 2).sum(axis=2))
        return used, np.ascontiguousarray(table.conj(), dtype=np.complex128).view(np.float64), errors

    def derivatives(self, points: Complexes, count: int) -> Reals:
        """The first `count` derivatives in the order of POWERS, as [point, map, derivative, component]."""
        used, table, _ = self._tables
        n, m = np.nonzero(used)
        u = 2 * (points.real**2 + points.imag**2) - 1
        basis = _powers(points, used.shape[0]).take(n, axis=1) * _powers(u, used.shape[1]).take(m, axis=1)
        maps, _, components, length = table.shape
        values = basis.view(np.float64) @ table[:, :count].reshape(maps * count * components, length).T
        return np.asarray(values.reshape(len(points), maps, count, components))

    def patches(self, boxes: Reals) -> Patches:
        """Taylor models, as [box, map, …]. They are written in Chebyshev polynomials, which is sharper."""
        blocks = [self._patches(boxes[i : i + _BLOCK]) for i in range(0, max(1, len(boxes)), _BLOCK)]
        return Patches(*(np.concatenate(parts) for parts in zip(*blocks, strict=True)))

    def _patches(self, boxes: Reals) -> Patches:
        checkpoint()
        centres, reach = frames(boxes)
        across, upward = (_powers(side, DEGREE + 1) for side in reach.T)
        scales = np.stack(
            [across[:, a] * upward[:, b] / (math.factorial(a) * math.factorial(b)) for a, b in POWERS], axis=1
        )[:, None]
        values = self.derivatives(centres, len(POWERS))
        rounding = (scales * (self._tables[2] + 64 * UNIT * norm(values))).sum(axis=2)
        terms = _CHEBYSHEV @ (scales[..., None] * values)
        return Patches(terms, grown(rounding + self._remainder(centres, reach)))

    def _remainder(self, centres: Complexes, reach: Reals) -> Reals:
        """Lagrange's remainder. Along a line from a point of modulus ρ, at distance t, the series of wⁿuᵐ is
        majorised by (ρ + t)ⁿ·(|u| + 4ρt + 2t²)ᵐ. The segment from the centre stays in the disc.
        """
        middle = np.abs(np.stack([centres.real, centres.imag], axis=1))
        rho = np.minimum(1, norm(middle + reach))[:, None]
        inner = (np.maximum(0, middle - reach) ** 2).sum(axis=1, keepdims=True)
        u = np.maximum(np.abs(2 * rho**2 - 1), np.abs(2 * inner - 1)) + MARGIN
        sizes = self._sizes
        radial = np.zeros((sizes.shape[2], len(rho), DEGREE + 2))
        radial[0, :, 0] = 1
        for before, after in pairwise(radial):
            after += u * before
            after[:, 1:] += 4 * rho * before[:, :-1]
            after[:, 2:] += 2 * before[:, :-2]
        count, total = sizes.shape[1], np.zeros((len(sizes), len(rho)))
        powers = _powers(rho[:, 0], count)
        for order in range(min(DEGREE + 2, count)):
            choices = np.array([float(math.comb(n, order)) for n in range(order, count)])
            angular = (powers[:, : count - order] * choices) @ sizes[:, order:]
            total += (angular * radial[:, :, DEGREE + 1 - order].T).sum(axis=2)
        return grown(total * _powers(norm(reach), DEGREE + 2)[:, -1]).T

    @cached_property
    def _sizes(self) -> Reals:
        return self.coefficients.norm(1)

    def ranges(self, boxes: Reals) -> Balls:
        """The values of maps of one component, as [box, map]."""
        terms, slack = self.patches(boxes)
        return Balls(terms[:, :, 0, 0], grown(np.abs(terms[:, :, 1:, 0]).sum(axis=2) + slack))

    def largest(self, boxes: Reals) -> Reals:
        """A bound on the norm of each map over the boxes."""
        terms, slack = self.patches(boxes)
        local = (norm(terms).sum(axis=2) + slack).max(axis=0)
        return grown(np.minimum(local, self._sizes.sum(axis=(1, 2))))


def _powers(values: NDArray[np.inexact], count: int) -> Reals:
    """Powers 0, 1, … by repeated multiplication, a row for each value."""
    factors = np.ones((len(values), count), dtype=values.dtype)
    factors[:, 1:] = values[:, None]
    return np.asarray(np.cumprod(factors, axis=1))


def _gradient(b: Balls) -> tuple[Balls, Balls]:
    """The coefficients of ∂/∂x = ∂ + ∂̄ and ∂/∂y = i(∂ − ∂̄). The last row of `b` must be spare.

    ∂̄(wⁿuᵐ) = 2m·wⁿ⁺¹uᵐ⁻¹, and ∂(wⁿuᵐ) = wⁿ⁻¹((n + m)uᵐ + m·uᵐ⁻¹) for n > 0. For n = 0 only the real part
    of the coefficient counts, and ∂ gives the conjugate of ∂̄.
    """
    rows, columns = b.mid.shape[2:]
    n, m = np.arange(rows)[:, None], np.arange(columns)
    mid = b.mid.astype(np.complex128)
    mid[:, :, 0] = mid[:, :, 0].real
    raised = _shifted(Balls(mid, b.rad) * (np.where(n, 2, 4) * m), 1, -1)
    lowered = _shifted(b * (n + m), -1, 0) + _shifted(b * m, -1, -1)
    turned = lowered - raised
    return lowered + raised, Balls(1j * turned.mid, turned.rad)


def _shifted(b: Balls, rows: int, columns: int) -> Balls:
    """Move each term to (n + rows, m + columns), and drop those that get a negative exponent."""

    def move(array: NDArray[np.inexact]) -> Reals:
        kept = array[:, :, max(0, -rows) :, -columns:]
        moved = np.zeros(array.shape, dtype=array.dtype)
        kept = kept[:, :, : array.shape[2] - max(0, rows)]
        moved[:, :, max(0, rows) : max(0, rows) + kept.shape[2], : kept.shape[3]] = kept
        return np.asarray(moved)

    return Balls(move(b.mid), move(b.rad))
