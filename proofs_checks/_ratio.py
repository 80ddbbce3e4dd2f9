"""The series F_n(s) = 0F1(; n + 1; s/4) and g_n(s) = F_n(sρ²)/F_n(s), with n and ρ² left symbolic."""

from sympy import QQ, field, ring
from sympy.polys.ring_series import rs_mul, rs_series_inversion
from sympy.polys.rings import PolyElement

from ._hankel import hypergeometric

RATIONAL_FUNCTIONS, n = field("n", QQ)
SERIES, s, rho_squared = ring("s, rho_squared", RATIONAL_FUNCTIONS.to_domain())


def ratio_series(length: int) -> PolyElement:
    """g_n(s) modulo s^length."""
    inverse = rs_series_inversion(hypergeometric(n, s, length), s, length)
    return rs_mul(hypergeometric(n, s * rho_squared, length), inverse, s, length)
