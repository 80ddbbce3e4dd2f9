"""Kishore's recurrence gives the Taylor coefficients of log F_n, and so those of log g_n.

Hadamard's product F_n(s) = Π(1 + s/j_{n,i}²) is taken as known. It says that the numbers σ_k in
F_n'/F_n = Σ σ_k (−s)^{k−1} are the Rayleigh sums Σ_i j_{n,i}^{−2k}.
"""

from collections.abc import Callable, Sequence

from sympy.polys.fields import FracElement
from sympy.polys.ring_series import rs_mul
from sympy.polys.rings import PolyElement

from ._hankel import hypergeometric
from ._ratio import n, ratio_series, rho_squared, s
from .check import Check

DEGREE = 8


def kishore(earlier: Sequence[FracElement]) -> FracElement:
    """σ_k from σ_1 … σ_{k−1}."""
    if not earlier:
        return 1 / (4 * (n + 1))
    return sum(a * b for a, b in zip(earlier, reversed(earlier), strict=True)) / (n + len(earlier) + 1)


def logarithm_term(k: int, sigma: FracElement) -> PolyElement:
    return -((-s) ** k) * (rho_squared**k - 1) * sigma / k


def _has_logarithmic_derivative(series: PolyElement, derivative: PolyElement) -> bool:
    return bool(series.diff(s) == rs_mul(series, derivative, s, DEGREE))


def holds(
    recurrence: Callable[[Sequence[FracElement]], FracElement] = kishore,
    term: Callable[[int, FracElement], PolyElement] = logarithm_term,
) -> bool:
    sums: list[FracElement] = []
    for _ in range(DEGREE):
        sums.append(recurrence(sums))
    generating = sum((-s) ** k * sigma for k, sigma in enumerate(sums))
    logarithm: PolyElement = sum(term(k, sigma) for k, sigma in enumerate(sums, start=1))
    return (
        _has_logarithmic_derivative(hypergeometric(n, s, DEGREE + 1), generating)
        and not logarithm.coeff_wrt(s, 0)
        and _has_logarithmic_derivative(ratio_series(DEGREE + 1), logarithm.diff(s))
    )


CHECK = Check(
    "rayleigh-sums",
    "log g_n(s) = −Σ (−s)^k σ_k (ρ^{2k} − 1)/k, where σ_1 = 1/(4(n+1)) and (n+k) σ_k = Σ_{i<k} σ_i σ_{k−i}.",
    f"symbolic in n and ρ, for k ≤ {DEGREE}",
    holds,
)
