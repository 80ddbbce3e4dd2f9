"""H_m(0) = V diag(w) Vᵀ, which gives Δ_N(0) and makes Δ_m(0) vanish for m > N."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import combinations
from math import prod

from sympy.polys.matrices import DomainMatrix
from sympy.polys.rings import PolyElement

from ._hankel import Source, delta, hankel, moment, symbolic_sources
from .check import Check

MAX_SOURCES = 4


def vandermonde_entry(source: Source, row: int) -> PolyElement:
    return source.node**row


def last_minor(sources: Sequence[Source]) -> PolyElement:
    """Δ_N(0)."""
    return prod(a.weight for a in sources) * prod((b.node - a.node) ** 2 for a, b in combinations(sources, 2))


def holds(
    entry: Callable[[Source, int], PolyElement] = vandermonde_entry,
    minor: Callable[[Sequence[Source]], PolyElement] = last_minor,
) -> bool:
    for count in range(1, MAX_SOURCES + 1):
        sources, m = symbolic_sources(count), count + 1
        domain = sources[0].weight.ring.to_domain()
        v = DomainMatrix([[entry(source, row) for source in sources] for row in range(m)], (m, count), domain)
        weights = DomainMatrix.diag([source.weight for source in sources], domain).to_dense()
        if (v * weights * v.transpose()).to_list() != hankel(partial(moment, sources, length=1), m):
            return False
        if delta(sources, count, 1) != minor(sources) or delta(sources, m, 1):
            return False
    return True


CHECK = Check(
    "vandermonde-factorisation",
    "H_m(0) = V diag(w) Vᵀ, so Δ_N(0) = Π w_j · Π_{i<j} (λ_j − λ_i)² and Δ_{N+1}(0) = 0.",
    f"symbolic for N ≤ {MAX_SOURCES}, m ≤ N + 1",
    holds,
)
