"""The leading coefficient for one source, as a product with no factor that can vanish off the centre."""

from collections.abc import Callable
from math import factorial, prod

from sympy import QQ
from sympy.polys.rings import PolyElement

from ._hankel import Source, delta, symbolic_sources
from .check import Check

MAX_ORDER = 7


def product_formula(source: Source, k: int) -> PolyElement:
    w, node, rho_squared = source
    norms = prod(
        QQ((factorial(i) * factorial(i + 2)) ** 2, factorial(2 * i + 2) * factorial(2 * i + 3))
        for i in range(k)
    )
    return w ** (k + 1) * ((rho_squared - 1) / 4) ** k * node ** (k * (k + 1)) * norms


def holds(coefficient: Callable[[Source, int], PolyElement] = product_formula) -> bool:
    (source,) = symbolic_sources(1)
    s = source.weight.ring.gens[0]
    return all(delta([source], k + 1, k + 1) == coefficient(source, k) * s**k for k in range(MAX_ORDER))


CHECK = Check(
    "one-source",
    "For one source, Δ_{k+1} starts with "
    "w^{k+1} ((ρ²−1)/4)^k λ^{k(k+1)} Π_{i<k} i!² (i+2)!² / ((2i+2)! (2i+3)!) · s^k.",
    f"symbolic for m ≤ {MAX_ORDER}",
    holds,
)
