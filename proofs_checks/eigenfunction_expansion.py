"""The coefficients of the flux's expansion in time.

Mode n of one source is w e^{−inφ} [ρ^n − Σ c e^{−j²t}], summed over the positive zeros j of J_n. The check
derives c in two ways: as the coefficient of J_n(jρ) in the Fourier–Bessel series of ρ^n, which makes the
flux start at zero, and as a residue of the Laplace transform. Completeness of the J_n(jρ), and so the
convergence of the series, is taken as known.
"""

from collections.abc import Callable

from sympy import Expr, besselj, symbols

from ._bessel import n, reduce_orders, vanishes
from .check import Check


def transient_coefficient(order: Expr, j: Expr, rho: Expr) -> Expr:
    return 2 * besselj(order, j * rho) / (j * besselj(order + 1, j))


def holds(coefficient: Callable[[Expr, Expr, Expr], Expr] = transient_coefficient) -> bool:
    j, rho = symbols("j rho", positive=True)
    mode = besselj(n, j * rho)
    # Lommel's antiderivatives of ρ^{n+1} J_n(jρ) and ρ J_n(jρ)²; both vanish at ρ = 0.
    projection = rho ** (n + 1) * besselj(n + 1, j * rho) / j
    norm = rho**2 * (mode**2 - besselj(n - 1, j * rho) * besselj(n + 1, j * rho)) / 2
    identities = [
        mode.diff(rho, 2) + mode.diff(rho) / rho + (j**2 - n**2 / rho**2) * mode,
        projection.diff(rho) - rho ** (n + 1) * mode,
        norm.diff(rho) - rho * mode**2,
    ]
    # At s = −j² the transform is J_n(jρ) / (s J_n(j)), and ds = −2j dj.
    residue = -2 * j * mode / (-(j**2) * besselj(n, j).diff(j))
    at_a_zero = [
        reduce_orders(value - coefficient(n, j, rho)).subs(besselj(n, j), 0)
        for value in (mode * (projection / norm).subs(rho, 1), -residue)
    ]
    return all(map(vanishes, identities + at_a_zero))


CHECK = Check(
    "eigenfunction-expansion",
    "Mode n of the flux is w e^{−inφ} [ρ^n − Σ 2 J_n(jρ) / (j J_{n+1}(j)) · e^{−j²t}], where J_n(j) = 0.",
    "general identity for each term; convergence not checked",
    holds,
)
