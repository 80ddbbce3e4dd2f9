"""A lone source at the centre has no moment but M_0, so the second row of H_m is zero."""

from sympy import QQ, Rational, ring

from ._hankel import determinant, hankel, power
from .check import Check

MAX_ORDER = 8


def holds(node: int | Rational = 0) -> bool:
    """M_n = λ^n h_n, with a free variable for each h_n = w g_n(s), so a zero here is a zero for every s."""
    free, *h = ring(f"h:{2 * MAX_ORDER - 1}", QQ)
    matrices = (hankel(lambda n: power(free(node), n) * h[n], m) for m in range(2, MAX_ORDER + 1))
    return not any(map(determinant, matrices))


CHECK = Check(
    "centre",
    "For one source at the centre, Δ_m ≡ 0 for m ≥ 2.",
    f"symbolic in s and q, for m ≤ {MAX_ORDER}",
    holds,
)
