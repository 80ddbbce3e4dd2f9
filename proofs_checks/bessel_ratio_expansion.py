"""The first two Taylor coefficients of the Bessel ratio."""

from sympy.polys.rings import PolyElement

from ._ratio import n, ratio_series, rho_squared, s
from .check import Check

EXPANSION = 1 + s * (rho_squared - 1) / (4 * (n + 1))


def holds(expansion: PolyElement = EXPANSION) -> bool:
    return bool(ratio_series(2) == expansion)


CHECK = Check(
    "bessel-ratio-expansion", "g_n(s) = 1 + (ρ² − 1) s / (4(n+1)) + O(s²).", "general identity", holds
)
