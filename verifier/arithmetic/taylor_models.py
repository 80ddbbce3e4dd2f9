"""Polynomial maps of the closed unit disc, and their Taylor models on boxes.

A map is Re Σ b[n, m]·wⁿ·uᵐ, where w = x + iy, u = 2|w|² − 1, and each b[n, m] is a vector. No term exceeds
its coefficient on the disc, and smooth functions need no large coefficients.
"""

import math
from functools import cache, cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import poly2cheb
from numpy.typing import NDArray

from verifier.arithmetic.arrays import UNIT, Balls, Complexes, Reals, inflate, norm
from verifier.arithmetic.boxes import MARGIN, frames
from verifier.arithmetic.derivatives import Terms, derivatives
from verifier.base.budget import checkpoint

_BLOCK = 256


def exponents(degree: int) -> list[tuple[int, int]]:
    """The exponents of x and y, by rising degree."""
    return [(total - b, b) for total in range(degree + 1) for b in range(total + 1)]


@cache
def _to_chebyshev(degree: int) -> Reals:
    """Row (a, b) has the share of T_a(ξ)·T_b(η) in each monomial. Shares are dyadic, and sum to one."""
    line = [np.pad(poly2cheb([0] * a + [1]), (0, degree - a)) for a in range(degree + 1)]
    return np.array([[line[c][a] * line[d][b] for c, d in exponents(degree)] for a, b in exponents(degree)])


class TaylorModels(NamedTuple):
    """On box i, a map is within `remainder[i]`, in the Euclidean norm, of Σ_t terms[i, t]·f_t.

    Here f_0 = 1, and every |f_t| ≤ 1. The next two are ξ and η: the distances in x and y from the centre
    that `frames` gives, as shares of its half-widths.
    """

    terms: Reals
    remainder: Reals


class Polynomials:
    """Several maps, with `coefficients[map, component, n, m]` in balls. Their models have this `degree`."""

    def __init__(self, coefficients: Balls, degree: int = 4) -> None:
        self.coefficients, self.degree = coefficients, degree

    @cached_property
    def _tables(self) -> tuple[Terms, Reals, Reals]:
        """The terms in use, their coefficients in each derivative, and the error of evaluating each of those.

        In the disc, wⁿuᵐ is computed to within (4n + 12m + 8)u, and a sum of B products adds 8Bu.
        """
        terms, parts = derivatives(self.coefficients, self.degree)
        share = (4 * terms.n.max() + 12 * terms.m.max() + 8 + 8 * len(terms.n)) * UNIT
        errors = [(norm(part.rad, 1) + share * norm(part.mid, 1)).sum(axis=1) for part in parts]
        table = np.stack([part.mid.conj() for part in parts])
        return terms, np.ascontiguousarray(table).view(np.float64), inflate(np.stack(errors, axis=1))

    def derivatives(self, points: Complexes, count: int) -> Reals:
        """The first derivatives in the order of `exponents`, as [point, map, derivative, component]."""
        (n, m), table, _ = self._tables
        u = 2 * (points.real**2 + points.imag**2) - 1
        waves = _powers(points.astype(np.complex128), n.max() + 1)
        basis = waves.take(n, axis=1) * _powers(u, m.max() + 1).take(m, axis=1)
        values = basis.view(np.float64) @ table[:count].reshape(-1, table.shape[3]).T
        return np.asarray(values.reshape(len(points), count, *table.shape[1:3]).swapaxes(1, 2))

    def taylor_models(self, boxes: Reals) -> TaylorModels:
        """Taylor models, as [box, map, …]. They are written in Chebyshev polynomials, which is sharper."""
        blocks = [self._taylor_models(boxes[i : i + _BLOCK]) for i in range(0, max(1, len(boxes)), _BLOCK)]
        return TaylorModels(*(np.concatenate(parts) for parts in zip(*blocks, strict=True)))

    def _taylor_models(self, boxes: Reals) -> TaylorModels:
        checkpoint()
        centres, reach = frames(boxes)
        across, upward = (_powers(side, self.degree + 1) for side in reach.T)
        scales = np.stack(
            [
                across[:, a] * upward[:, b] / (math.factorial(a) * math.factorial(b))
                for a, b in exponents(self.degree)
            ],
            axis=1,
        )[:, None]
        values = self.derivatives(centres, len(exponents(self.degree)))
        rounding = (scales * (self._tables[2] + 128 * UNIT * norm(values))).sum(axis=2)
        terms = _to_chebyshev(self.degree) @ (scales[..., None] * values)
        return TaylorModels(terms, inflate(rounding + self._remainder(centres, reach)))

    def _remainder(self, centres: Complexes, reach: Reals) -> Reals:
        """Lagrange's remainder. Along a line from a point of modulus ρ, at distance t, the series of wⁿuᵐ is
        majorised by (ρ + t)ⁿ·(|u| + 4ρt + 2t²)ᵐ. The segment from the centre stays in the disc.
        """
        middle = np.abs(np.stack([centres.real, centres.imag], axis=1))
        rho = np.minimum(1, norm(middle + reach))[:, None]
        inner = (np.maximum(0, middle - reach) ** 2).sum(axis=1, keepdims=True)
        u = np.maximum(np.abs(2 * rho**2 - 1), np.abs(2 * inner - 1)) + MARGIN
        sizes = self._sizes
        radial = np.zeros((sizes.shape[2], len(rho), self.degree + 2))
        radial[0, :, 0] = 1
        for before, after in pairwise(radial):
            after += u * before
            after[:, 1:] += 4 * rho * before[:, :-1]
            after[:, 2:] += 2 * before[:, :-2]
        count, total = sizes.shape[1], np.zeros((len(sizes), len(rho)))
        powers = _powers(rho[:, 0], count)
        for order in range(min(self.degree + 2, count)):
            choices = np.array([float(math.comb(n, order)) for n in range(order, count)])
            angular = (powers[:, : count - order] * choices) @ sizes[:, order:]
            total += (angular * radial[:, :, self.degree + 1 - order].T).sum(axis=2)
        return inflate(total * _powers(norm(reach), self.degree + 2)[:, -1]).T

    @cached_property
    def _sizes(self) -> Reals:
        return self.coefficients.norm(1)

    def ranges(self, boxes: Reals) -> Balls:
        """The values of maps of one component, as [box, map]."""
        terms, remainder = self.taylor_models(boxes)
        return Balls(terms[:, :, 0, 0], inflate(np.abs(terms[:, :, 1:, 0]).sum(axis=2) + remainder))

    def largest(self, boxes: Reals) -> Reals:
        """A bound on the norm of each map over the boxes."""
        terms, remainder = self.taylor_models(boxes)
        local = (norm(terms).sum(axis=2) + remainder).max(axis=0)
        return inflate(np.minimum(local, self._sizes.sum(axis=(1, 2))))


def _powers(values: NDArray[np.inexact], count: int) -> Reals:
    """Powers 0, 1, … by repeated multiplication, a row for each value."""
    factors = np.ones((len(values), count), dtype=values.dtype)
    factors[:, 1:] = values[:, None]
    return np.asarray(np.cumprod(factors, axis=1))
