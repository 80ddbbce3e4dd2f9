"""Each Taylor coefficient of g_n(−s) is, as a sequence in n, a moment sequence on [0, 1].

The sequence u_i = 1/(n + i) = ∫₀¹ t^n t^{i−1} dt is one, and so are products and nonnegative combinations
of such sequences. The check writes each coefficient as a polynomial in the u_i and in the nonnegative
constants e_k = 1 − ρ^{2k}, and confirms that no term of it is negative.
"""

from collections.abc import Callable
from math import prod

from sympy import QQ, ring
from sympy.polys.ring_series import rs_exp
from sympy.polys.rings import PolyElement

from ._ratio import SERIES, n, ratio_series, rho_squared, s
from .check import Check

DEGREE = 6


def positive_expansion() -> PolyElement:
    """exp Σ s^k σ_k e_k / k, with σ_k from Kishore's recurrence, in Q[s, u_1 …, e_1 …]."""
    _, x, *variables = ring(f"s, u1:{DEGREE + 1}, e1:{DEGREE + 1}", QQ)
    u, e = variables[:DEGREE], variables[DEGREE:]
    sums = [u[0] / 4]
    for k in range(1, DEGREE):
        sums.append(u[k] * sum(sums[i] * sums[k - 1 - i] for i in range(k)))
    return rs_exp(sum(x ** (k + 1) * sums[k] * e[k] / (k + 1) for k in range(DEGREE)), x, DEGREE + 1)


def holds(expansion: Callable[[], PolyElement] = positive_expansion) -> bool:
    indices = range(1, DEGREE + 1)
    values = [-s, *(SERIES(1 / (n + i)) for i in indices), *(1 - rho_squared**k for k in indices)]
    terms = expansion().terms()
    total = sum(c * prod(map(pow, values, exponents)) for exponents, c in terms)
    return all(c > 0 for _, c in terms) and bool(total == ratio_series(DEGREE + 1))


CHECK = Check(
    "moment-sequences",
    "Each Taylor coefficient of g_n(−s) is a nonnegative combination of products of 1/(n+i), "
    "so in n it is the moment sequence of a positive measure on [0, 1].",
    f"symbolic in n and ρ, up to s^{DEGREE}",
    holds,
)
