"""The leading term of a determinant from exact power series. It assumes nothing about the rank at s = 0."""

import math
from fractions import Fraction
from typing import Any

from sympy.polys.ring_series import rs_mul, rs_series_inversion, rs_trunc
from sympy.polys.rings import ring

from verifier.base.budget import checkpoint
from verifier.determinants.hankel import hankel
from verifier.lifting.closed_form import Element
from verifier.lifting.field import ExactField

# An element of SymPy's polynomial ring in s, read modulo a power of s.
Series = Any
Term = tuple[int, Element | None]


def moment_series(field: ExactField, count: int, length: int) -> list[Series]:
    """The scaled moments m_0 … m_{count−1}, modulo s^length."""
    series, s = ring("s", field.domain)
    sums = [
        field.power_sums([x.q * x.position.rho_squared**k for x in field.sources], count)
        for k in range(length)
    ]
    moments = []
    for n in range(count):
        checkpoint()
        terms = [
            field.number(Fraction(1, 4**k * math.factorial(k) * math.perm(n + k, k))) for k in range(length)
        ]
        above = series({(k,): term * sums[k][n] for k, term in enumerate(terms)})
        below = series({(k,): term for k, term in enumerate(terms)})
        moments.append(rs_mul(above, rs_series_inversion(below, s, length), s, length))
    return moments


def leading_term(field: ExactField, moments: list[Series], order: int, length: int) -> Term:
    """(τ, c) with det(m_{a+b}) = c·s^τ + … and c ≠ 0, from moments known modulo s^length.

    If that is too short to show a nonzero term, c is None and τ is only a lower bound.
    """
    method = _by_elimination if field.divides_cheaply else _without_division
    (s,) = moments[0].ring.gens
    return method(hankel([rs_trunc(moment, s, length) for moment in moments], order), length)


def _without_division(rows: list[list[Series]], length: int) -> Term:
    """Bird's algorithm: X ← μ(X)·A, repeated, leaves ±det A in the corner.

    μ(X) keeps what is above the diagonal, and puts on the diagonal minus the sum of the entries below.
    """
    series, size = rows[0][0].ring, len(rows)
    (s,) = series.gens
    work = [row[i:] for i, row in enumerate(rows)]  # upper triangles suffice, and lose a row each round
    for remaining in range(size - 1, 0, -1):
        following, trace = [], series.zero
        for i in reversed(range(remaining + 1)):
            checkpoint()
            factors = [-trace, *work[i][1:]]
            trace += work[i][0]
            if i < remaining:
                products = (
                    [rs_mul(f, row[j], s, length) for f, row in zip(factors, rows[i:], strict=True)]
                    for j in range(i, size)
                )
                following.append([sum(terms, series.zero) for terms in products])
        work = following[::-1]
    value = work[0][0] if size % 2 else -work[0][0]
    return (min(value)[0], value[min(value)]) if value else (length, None)


def _by_elimination(rows: list[list[Series]], length: int) -> Term:
    """Each pivot has the least valuation, so every entry stays known modulo s^length, however large τ is."""
    series = rows[0][0].ring
    (s,) = series.gens
    valuation, coefficient = 0, series.domain.one
    while rows:
        candidates = [
            (min(entry), i, j) for i, row in enumerate(rows) for j, entry in enumerate(row) if entry
        ]
        if not candidates:
            return valuation + length * len(rows), None
        (low,), i, j = min(candidates)
        top = rows.pop(i)
        pivot = _lowered(top.pop(j), low)
        valuation += low
        coefficient *= pivot[(0,)] if (i + j) % 2 == 0 else -pivot[(0,)]
        scale = series.domain.one / pivot[(0,)]
        inverse = rs_series_inversion(pivot.mul_ground(scale), s, length - low).mul_ground(scale)
        for row in rows:
            factor = rs_mul(_lowered(row.pop(j), low), inverse, s, length - low)
            for column, entry in enumerate(top):
                checkpoint()
                row[column] -= rs_mul(factor, entry, s, length)
    return valuation, coefficient


def _lowered(value: Series, power: int) -> Series:
    """value / s^power, for a value that s^power divides."""
    return value.ring({(k - power,): c for (k,), c in value.items()})


def exact_minor(field: ExactField, moments: list[Element], order: int) -> Element:
    """det(moments[a + b]) of this order, exactly."""
    series, _ = ring("s", field.domain)
    _, value = leading_term(field, [series({(0,): moment}) for moment in moments], order, 1)
    return field.domain.zero if value is None else value
