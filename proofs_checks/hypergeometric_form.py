"""The Bessel ratio is a ratio of power series in s, with no square root."""

from collections.abc import Callable

from sympy import Expr, besseli, gammasimp, hyper, hyperexpand, powsimp, symbols

from ._bessel import n
from .check import Check


def hypergeometric_ratio(order: Expr, s: Expr, rho: Expr) -> Expr:
    return rho**order * hyper([], [order + 1], s * rho**2 / 4) / hyper([], [order + 1], s / 4)


def holds(ratio: Callable[[Expr, Expr, Expr], Expr] = hypergeometric_ratio) -> bool:
    """Both sides are meromorphic in s, so positive s = k² suffices."""
    k, rho = symbols("k rho", positive=True)
    quotient = hyperexpand(ratio(n, k**2, rho)) * besseli(n, k) / besseli(n, k * rho)
    return bool(gammasimp(powsimp(quotient.expand())) == 1)


CHECK = Check(
    "hypergeometric-form",
    "I_n(√s ρ) / I_n(√s) = ρ^n g_n(s), where g_n(s) = F_n(sρ²) / F_n(s) and F_n(s) = ₀F₁(; n+1; s/4).",
    "general identity",
    holds,
)
