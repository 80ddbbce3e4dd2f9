"""Three equal sources on a centred equilateral triangle have only the moments M_0, M_3, M_6, …

With nodes λω^j, M_n = h_n Σ_j ω^{jn}, where h_n = w λ^n g_n(s). The h_n are free variables here, so a zero
determinant is zero for every s, size and orientation.
"""

from collections.abc import Sequence

from sympy import QQ, ring

from ._hankel import determinant, hankel
from .check import Check

MAX_ORDER = 8


def holds(strengths: Sequence[int] = (1, 1, 1), zero_orders: tuple[int, ...] = (2, 5, 8)) -> bool:
    _, omega, *h = ring(f"omega, h:{2 * MAX_ORDER - 1}", QQ)
    minimal = omega**2 + omega + 1
    moments = [
        h_n * sum(q * omega ** (j * n) for j, q in enumerate(strengths)) % minimal for n, h_n in enumerate(h)
    ]
    orders = range(1, MAX_ORDER + 1)
    return zero_orders == tuple(
        m for m in orders if not determinant(hankel(moments.__getitem__, m)) % minimal
    )


CHECK = Check(
    "triangle",
    "For three equal sources on a centred equilateral triangle, Δ_m ≡ 0 for m = 2, 5, 8.",
    "symbolic in s, size and orientation",
    holds,
)
