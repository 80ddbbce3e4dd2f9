"""The Fourier–Bessel flux belongs to the Dirichlet Green function of s − Δ.

With s = k², mode n of the Green function solves the modified Bessel equation on each side of r = ρ, is a
multiple of the regular solution I_n inside, vanishes at r = 1, and is continuous at ρ, where its derivative
jumps by −1/(2πρ). These conditions determine it; its derivative at r = 1 is the flux.
"""

from collections.abc import Callable

from sympy import Expr, besseli, besselk, pi, symbols

from ._bessel import n, vanishes
from .check import Check


def mode_flux(order: Expr, k: Expr, rho: Expr) -> Expr:
    return -besseli(order, k * rho) / (2 * pi * besseli(order, k))


def holds(flux: Callable[[Expr, Expr, Expr], Expr] = mode_flux) -> bool:
    k, r, rho = symbols("k r rho", positive=True)
    regular = besseli(n, k * r) / (2 * pi)
    dirichlet = besselk(n, k * r) - besselk(n, k) * besseli(n, k * r) / besseli(n, k)
    inside, outside = regular * dirichlet.subs(r, rho), regular.subs(r, rho) * dirichlet
    residuals = [
        *(g.diff(r, 2) + g.diff(r) / r - (k**2 + n**2 / r**2) * g for g in (inside, outside)),
        outside.subs(r, 1),
        (outside - inside).subs(r, rho),
        (outside - inside).diff(r).subs(r, rho) + 1 / (2 * pi * rho),
        outside.diff(r).subs(r, 1) - flux(n, k, rho),
    ]
    return all(map(vanishes, residuals))


CHECK = Check(
    "fourier-bessel-flux",
    "Mode n of the flux of the Dirichlet Green function of s − Δ is −I_n(√s ρ) / (2π I_n(√s)).",
    "general identity, mode by mode",
    holds,
)
