"""Polynomial maps of the closed unit disc, and their Taylor models on boxes.

A map is Re Σ b[n, m]·wⁿ·uᵐ, where w = x + iy, u = 2|w|² − 1, and each b[n, m] is a vector. No term exceeds
its coefficient on the disc, and smooth functions need no large coefficients.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import poly2cheb
from numpy.typing import NDArray

from verifier.arithmetic.arrays import Balls, Complexes, powers
from verifier.arithmetic.boxes import frames
from verifier.arithmetic.rounding import FEW_ROUNDINGS, UNIT, Reals, inflate, norm, product_error
from verifier.base.budget import checkpoint

# About so many numbers are worked on at once.
_BLOCK = 1 << 19


def exponents(degree: int) -> list[tuple[int, int]]:
    """The exponents of x and y, by rising degree."""
    return [(total - b, b) for total in range(degree + 1) for b in range(total + 1)]


class TaylorModels(NamedTuple):
    """On box i, a map is within `remainder[i]`, in the Euclidean norm, of Σ_t terms[i, t]·f_t.

    Here f_0 = 1, and every |f_t| ≤ 1. The next two are ξ and η: the distances in x and y from the centre
    that `frames` gives, as shares of its half-widths.
    """

    terms: Reals
    remainder: Reals


@dataclass(frozen=True, eq=False)
class Polynomials:
    """Several maps, with exact `coefficients[map, component, n, m]`.

    Each stands for any function that is within Σ_n errors[map, n]·|w|ⁿ of it, in the Euclidean norm.
    """

    coefficients: Complexes
    errors: Reals

    def combined(self, duals: Reals) -> "Polynomials":
        """The maps c·f, as [map, row c], each of one component."""
        maps, size, *shape = self.coefficients.shape
        mixed = (duals @ self.coefficients.reshape(maps, size, -1).view(np.float64)).view(np.complex128)
        errors = self.errors.copy()
        errors[:, : shape[0]] += product_error(size) * self._sizes.sum(axis=2)
        errors = inflate(errors[:, None] * norm(duals)[:, None])
        return Polynomials(mixed.reshape(-1, 1, *shape), errors.reshape(-1, errors.shape[2]))

    def leading(self, size: int) -> "Polynomials":
        """The first components of each map."""
        return Polynomials(np.ascontiguousarray(self.coefficients[:, :size]), self.errors)

    def approx(self, points: Complexes, degree: int = 0) -> Reals:
        """About the value, and for degree 1 the slopes in x and y, as [point, map, derivative, component]."""
        return self._taylor(points.astype(np.complex128), np.ones((len(points), 2)), degree)

    def taylor_models(self, boxes: Reals, degree: int, distances: Reals | None = None) -> TaylorModels:
        """Taylor models, as [box, map, …]. They are written in Chebyshev polynomials, which is sharper.

        With `distances`, each holds only for the points of its box that are so near its centre.
        """
        distances = np.full(len(boxes), np.inf) if distances is None else distances
        maps, size, orders, radial = self.coefficients.shape
        step = max(1, _BLOCK // ((degree + 1) * (maps * size * max(radial, degree) + orders + 16 * degree)))
        blocks = [
            self._models(boxes[i : i + step], degree, distances[i : i + step])
            for i in range(0, max(1, len(boxes)), step)
        ]
        return TaylorModels(*(np.concatenate(parts) for parts in zip(*blocks, strict=True)))

    def ranges(self, boxes: Reals, degree: int = 4) -> Balls:
        """The values of maps of one component, as [box, map]."""
        terms, remainder = self.taylor_models(boxes, degree)
        return Balls(terms[:, :, 0, 0], inflate(np.abs(terms[:, :, 1:, 0]).sum(axis=2) + remainder))

    def largest(self, boxes: Reals) -> Reals:
        """A bound on the norm of each map over the boxes."""
        terms, remainder = self.taylor_models(boxes, 4)
        local = (norm(terms).sum(axis=2) + remainder).max(axis=0)
        return inflate(np.minimum(local, self._sizes.sum(axis=(1, 2)) + self.errors.sum(axis=1)))

    @cached_property
    def _sizes(self) -> Reals:
        return np.array([norm(table, 0) for table in self.coefficients]).reshape(
            -1, *self.coefficients.shape[2:]
        )

    @cached_property
    def _tables(self) -> list[Complexes]:
        """For each m, the coefficients as [n, map and component], up to the last n that has any."""
        tables = self.coefficients.reshape(-1, *self.coefficients.shape[2:]).T
        return [table[: np.flatnonzero(table.any(axis=1)).max(initial=0) + 1].copy() for table in tables]

    def _taylor(self, centres: Complexes, reach: Reals, degree: int) -> Reals:
        """The Taylor polynomial. If w and u move by δ and ε, the binomial theorem gives Re Σ z_ij·δⁱ·εʲ."""
        maps, size, orders, radial = self.coefficients.shape
        u = 2 * (centres.real**2 + centres.imag**2) - 1
        waves = _binomial_terms(centres, orders, degree).reshape(-1, orders)
        outward, steps = _binomial_terms(u, radial, degree)[:, None], _steps(centres, reach, degree)
        (i, j), terms = np.array(exponents(degree)).T, np.empty((*steps.shape[:2], maps * size))
        width = max(size, _BLOCK // max(1, len(waves) * max(radial, degree)))
        for start in range(0, maps * size, width):
            part = slice(start, min(start + width, maps * size))
            partial = np.stack([waves[:, : len(table)] @ table[:, part] for table in self._tables], axis=1)
            partial = partial.reshape(len(centres), degree + 1, radial, part.stop - start).view(np.float64)
            terms[:, :, part] = (steps @ (outward @ partial).view(np.complex128)[:, i, j]).real
        return np.asarray(terms.reshape(len(centres), len(i), maps, size).swapaxes(1, 2))

    def _models(self, boxes: Reals, degree: int, distances: Reals) -> TaylorModels:
        checkpoint()
        centres, reach = frames(boxes)
        middle = np.abs(np.stack([centres.real, centres.imag], axis=1))
        distances = np.fmin(distances, norm(reach))
        rho = np.minimum(1, np.minimum(norm(middle + reach), inflate(norm(middle) + distances)))
        inner = (np.maximum(0, middle - reach) ** 2).sum(axis=1)
        u = np.maximum(np.abs(2 * rho**2 - 1), np.abs(2 * inner - 1)) + FEW_ROUNDINGS
        lagrange = self._lagrange(rho, u, degree) * powers(distances, degree + 2)[:, -1:]
        errors = powers(rho, self.errors.shape[1]) @ self.errors.T
        remainder = inflate(lagrange + errors + self._rounding(rho, reach.sum(axis=1), degree))
        return TaylorModels(self._taylor(centres, reach, degree), remainder)

    def _rounding(self, rho: Reals, step: Reals, degree: int) -> Reals:
        """A bound on the errors of all terms of `_taylor` together: a share of the same formula in moduli.

        There u counts as 1, since u^m errs by at most 8m·2⁻⁵³. A power of w errs by a share of 4n·2⁻⁵³. The
        steps δⁱ·εʲ take at most 32 roundings a degree, and four sums of products follow.
        """
        _, _, orders, radial = self.coefficients.shape
        sums = sum(map(product_error, (orders, radial, *[len(exponents(degree))] * 2)))
        share = 2 * (sums + (4 * orders + 8 * radial + 32 * (degree + 1)) * UNIT)
        angular = powers(step, degree + 1)[:, None] @ _binomial_terms(rho, orders, degree)
        outward = powers(4 * step + 2 * step**2, degree + 1) @ _binomials(radial, degree)
        return np.asarray(share * ((angular[:, 0] @ self._sizes) * outward).sum(axis=2).T)

    def _lagrange(self, rho: Reals, u: Reals, degree: int) -> Reals:
        """The factor of Lagrange's remainder. Along a line from a point of modulus ρ, at distance t, the
        series of wⁿuᵐ is majorised by (ρ + t)ⁿ·(|u| + 4ρt + 2t²)ᵐ. The segment from the centre stays in the
        disc.
        """
        _, orders, count = self._sizes.shape
        radial = np.zeros((count, len(rho), degree + 2))
        radial[0, :, 0] = 1
        for before, after in pairwise(radial):
            after += u[:, None] * before
            after[:, 1:] += 4 * rho[:, None] * before[:, :-1]
            after[:, 2:] += 2 * before[:, :-2]
        factors = radial[:, :, ::-1].transpose(1, 0, 2) @ _binomial_terms(rho, orders, degree + 1)
        return np.asarray(
            factors.reshape(len(rho), count * orders) @ self._sizes.T.reshape(count * orders, -1)
        )


@cache
def _binomials(count: int, degree: int) -> Reals:
    return np.array([[float(math.comb(n, i)) for n in range(count)] for i in range(degree + 1)])


def _binomial_terms(values: NDArray[Any], count: int, degree: int) -> NDArray[Any]:
    """The coefficient of δⁱ in (value + δ)ⁿ, as [value, i, n]."""
    lowered = np.maximum(0, np.arange(count) - np.arange(degree + 1)[:, None])
    return np.asarray(powers(values, count).take(lowered, axis=1) * _binomials(count, degree))


def _steps(centres: Complexes, reach: Reals, degree: int) -> Complexes:
    """δⁱ·εʲ up to the degree, as [box, Chebyshev term, (i, j)].

    Here δ = a·ξ + ib·η, for the half-widths a and b, and ε = 2|w + δ|² − 2|w|².
    """
    a, b = reach.T
    delta = {(1, 0): a, (0, 1): 1j * b}
    epsilon = {
        (1, 0): 4 * centres.real * a,
        (0, 1): 4 * centres.imag * b,
        (2, 0): 2 * a * a,
        (0, 2): 2 * b * b,
    }
    pairs = exponents(degree)
    found = np.zeros((len(pairs), degree + 1, degree + 1, len(centres)), dtype=np.complex128)
    found[0, 0, 0] = 1
    for index, (i, j) in enumerate(pairs[1:], 1):
        before, factor = (pairs.index((i - 1, j)), delta) if i else (pairs.index((0, j - 1)), epsilon)
        for (x, y), coefficient in factor.items():
            found[index, x:, y:] += coefficient * found[before, : degree + 1 - x, : degree + 1 - y]
    across, upward = np.array(pairs).T
    converted = _to_chebyshev(degree) @ np.ascontiguousarray(found[:, across, upward]).view(np.float64)
    return np.ascontiguousarray(converted.view(np.complex128).T)


@cache
def _to_chebyshev(degree: int) -> Reals:
    """Row (a, b) has the share of T_a(ξ)·T_b(η) in each monomial. Shares are dyadic, and sum to one."""
    line = [np.pad(poly2cheb([0] * a + [1]), (0, degree - a)) for a in range(degree + 1)]
    return np.array([[line[c][a] * line[d][b] for c, d in exponents(degree)] for a, b in exponents(degree)])
