"""The closed form of the first coefficient of Δ_{N+k} that can be nonzero."""

from collections.abc import Callable, Sequence

from sympy.polys.rings import PolyElement

from ._hankel import Source, delta, lifting_determinant, symbolic_sources
from .check import Check
from .vandermonde_factorisation import last_minor

MAX_SOURCES = 4
MAX_ORDER = 5


def closed_form(sources: Sequence[Source], k: int) -> PolyElement:
    return last_minor(sources) * lifting_determinant(sources, k)


def holds(coefficient: Callable[[Sequence[Source], int], PolyElement] = closed_form) -> bool:
    for count in range(1, MAX_SOURCES + 1):
        sources = symbolic_sources(count)
        s = sources[0].weight.ring.gens[0]
        for k in range(1, MAX_ORDER - count + 1):
            if delta(sources, count + k, k + 1) != coefficient(sources, k) * s**k:
                return False
    return True


CHECK = Check(
    "leading-coefficient",
    "Δ_{N+k}(s) = Δ_N(0) · det B_k · s^k + O(s^{k+1}), so τ_m ≥ m − N.",
    f"symbolic for N ≤ {MAX_SOURCES}, m ≤ {MAX_ORDER}",
    holds,
)
