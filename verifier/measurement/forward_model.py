"""The forward model: what a sensor on the unit disk reads, a time t after a unit source is switched on.

At a cold rim that is the outward heat flux, and at an insulated one the temperature. With the source at
p = P·w, the sensor at the angle θ, the heat loss h and u = 2|w|² − 1, the reading is the real part of

    Σ_n exp(−inθ)·wⁿ·steady_n(u; h) + Σ_k exp(−i·n_k·θ)·w^n_k·profile_k(u)·factor_k(t, h).

Both sums are cut off, and the tails bound what that leaves out. docs/proofs/forward-model.md derives it all.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np
from flint import arb

from verifier.arithmetic.arrays import Balls, Indices
from verifier.arithmetic.balls import ball, precision
from verifier.arithmetic.expansions import Expansion
from verifier.arithmetic.rounding import Reals, above, inflate
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.measurement.eigenvalues import BITS, eigenvalues
from verifier.problem.rig import Rim

MAX_ORDER, MAX_ZERO = 500, 80
_MAX_LOSS = 2500
_NEGLIGIBLE = 2.0**-60
# |J_n| is at most this over the cube root of n (Landau, 2000; DLMF 10.14).
_LANDAU = 0.675


class Modes(NamedTuple):
    """For each eigenfunction, by rising eigenvalue λ: its order n, λ, and its profile as a series in u.

    `peaks` bound |wⁿ·profile| on the disc. An insulated disk has the mean temperature first, with λ = 0.
    """

    orders: Indices
    rates: Balls
    profiles: Balls
    peaks: Reals


@dataclass(frozen=True)
class ForwardModel:
    """The response of a disk with this `rim`, for sources within `reach`, which is P, of the centre."""

    rim: Rim
    reach: Fraction

    def modes(self, limit: int) -> Modes:
        """All eigenfunctions with λ ≤ limit²."""
        return _modes(self.rim, self.reach, limit)

    def factors(self, time: Expansion, loss: Expansion, rates: Balls) -> Expansion:
        """−λ/(λ + h)·exp(−(λ + h)·t) for the first modes, or (1 − exp(−ht))/h for the mean temperature.

        The time must be positive, and its last axis, which becomes that of the modes, must have length 1.
        """
        mean = self.rim == "insulated"
        rates = rates[None, int(mean) :]
        total = loss + rates
        factors = (total * time).decay() * (total.reciprocal(1) * -rates)
        if not mean:
            return factors
        growth = time * (loss * time).mean_decay()
        return Expansion(Balls.joined([growth.terms, factors.terms], axis=-1), time.variables)

    def steady(self, loss: Expansion, orders: int) -> Expansion:
        """The series in u of the first steady modes, as [n, m]. `loss` has two axes of length 1.

        With t_m = n!·(h/4)ᵐ/(m!·(n + m)!), mode n is ρⁿ·Σ t_m·ρ²ᵐ over Σ t_m·b_m, times `_share`. Here b_m is
        1 at a cold rim, and n + 2m at an insulated one. There, mode 0 has the pole 1/πh, which goes with the
        mean temperature. That takes Σ t_m/(m + 1) from its numerator, and then h cancels from every t_m.
        """
        if not (most := loss.size.item()) <= _MAX_LOSS:
            raise UndecidedError(
                f"the heat loss is above {_MAX_LOSS} times the diffusivity over the radius squared"
            )
        n, insulated = np.arange(orders)[:, None], self.rim == "insulated"
        pole = 1.0 * (insulated & (n == 0))
        term = Expansion.affine(Balls.exact(np.ones((orders, 1))), {}, loss.variables)
        terms, step = list[Expansion](), loss * Balls.exact(1 - pole) + Balls.exact(pole)
        for m in count(1):
            checkpoint()
            terms.append(term if terms else term * Balls.exact(1 - pole))
            term, step = term * step * Balls.typed(1 / (4 * m * (n + m))), loss
            # From here on, each term is at most a quarter of the last, and each b at most twice the last.
            if most <= m * m and ((rest := inflate(2 * term.size * (n + 2 * m))) < _NEGLIGIBLE).all():
                break
        series, m_values = Balls.joined([term.terms for term in terms], axis=-1), np.arange(len(terms))
        weights = n + 2.0 * m_values if insulated else np.ones(len(terms))
        below = Expansion((series * weights).sum()[..., None], loss.variables).widened(rest)
        first = 1.0 * (m_values == 0)
        constant = (series * Balls.typed(pole / (m_values + 1))).sum()[..., None] * first
        numerator = Expansion(series @ self._radial(len(terms)) - constant, loss.variables).widened(
            rest * first
        )
        shares = Balls.of([ball(self.reach) ** order * _share(order) for order in range(orders)])
        return numerator * (below.reciprocal(0.5) * shares[:, None])

    def _radial(self, terms: int) -> Balls:
        """Row m is the series in u of ρ²ᵐ = (P²·(1 + u)/2)ᵐ."""
        half = ball(self.reach**2 / 2)
        return Balls.of([half**m * math.comb(m, k) for m in range(terms) for k in range(terms)]).reshape(
            -1, terms
        )

    def steady_tail(self, orders: int) -> float:
        """A bound on the steady modes from n = `orders` ≥ 1 on. Each is at most ρⁿ/π, or insulated ρⁿ/πn."""
        tail = ball(self.reach) ** orders / (arb.pi() * ball(1 - self.reach))
        return above(tail if self.rim == "cold" else tail / orders)

    def transient_tail(self, rate: float, time: float) -> float:
        """A bound, from `time` on, on any modes with λ ≥ `rate`. It needs rate·time ≥ 1, and rate ≥ 1.

        At a cold rim it comes from the heat kernel of the plane. At an insulated one, the modes with √λ ≤ x
        have peaks that add up to at most (2 + x/3)·(2 + log x)/π, and summation by parts gives the bound.
        """
        root, exponent = arb(rate).sqrt(), arb(rate) * time
        if not (exponent >= 1 and rate >= 1):
            return math.inf
        if self.rim == "cold":
            return above(root * (1 - exponent).exp() / (4 * arb.pi()))
        return above((2 + root / 3) * (2 + root.log()) / arb.pi() * (1 + 1 / exponent) * (-exponent).exp())


@lru_cache(maxsize=4)
def _modes(rim: Rim, reach: Fraction, limit: int) -> Modes:
    with precision(BITS):
        pairs, rows, peaks = eigenvalues(rim, limit), [], []
        for order, zero in pairs:
            scale = (
                zero * zero.bessel_j(order + 1)
                if rim == "cold"
                else (zero**2 - order**2) * zero.bessel_j(order)
            )
            factor = 2 * _share(order) / scale
            peaks.append(factor * (_LANDAU / arb(order).root(3) if order else 1))
            rows.append([factor * term for term in _bessel_series(order, zero * ball(reach))])
        if rim == "insulated":
            pairs, rows, peaks = [(0, arb(0)), *pairs], [[1 / arb.pi()], *rows], [1 / arb.pi(), *peaks]
        rates, width = Balls.of([zero * zero for _, zero in pairs]), max(map(len, rows))
    profiles = Balls.of([term for row in rows for term in row + [arb(0)] * (width - len(row))]).reshape(
        -1, width
    )
    bounds = np.minimum(Balls.of(peaks).size, inflate(profiles.size.sum(axis=1)))
    return Modes(np.array([order for order, _ in pairs]), rates, profiles, bounds)


def _share(order: int) -> arb:
    """1/2π, and twice that for an order that stands for −n too."""
    return (2 if order else 1) / (2 * arb.pi())


def _bessel_series(order: int, reach: arb) -> list[arb]:
    """The series in u of J_n(reach·|w|)/|w|ⁿ. Its remainder widens the first term.

    That is (reach/2)ⁿ/n!·F_n(a + au), where a = reach²/8 and F_n(z) = ₀F₁(; n + 1; −z). The derivative of F_n
    is −F_{n+1}/(n + 1), and |F_n| ≤ 1 for z ≥ 0.
    """
    checkpoint()
    a, sizes = reach**2 / 8, [(reach / 2) ** order / math.factorial(order)]
    for m in count(1):
        sizes.append(-sizes[-1] * a / (m * (order + m)))
        if abs(sizes[-1]) < _NEGLIGIBLE:
            break
    top = order + len(sizes)
    values = [(-a).hypgeom_0f1(top + 1), (-a).hypgeom_0f1(top)]
    for b in range(top, order + 1, -1):
        values.append(values[-1] - a * values[-2] / (b * (b - 1)))
    series = [size * value for size, value in zip(sizes[:-1], values[::-1], strict=False)]
    series[0] += arb(0, sizes[-1].abs_upper())
    return series
