"""The two identities behind lifting at every order for angles in radians.

Multiplying all nodes by z multiplies det B_k by a power of z. So when the nodes of some chosen sources
carry a higher power of z than the others, the extreme coefficient is det B_k with the other nodes at 0.
Those then add nothing to B_k, whatever their weights and radii are, and the definite case applies.
"""

from collections.abc import Callable, Sequence
from math import prod

from sympy.polys.rings import PolyElement

from ._hankel import Source, determinant, hankel, lifting_determinant, segment_mean, symbolic_sources
from .check import Check

SIZES = ((2, 1), (2, 2), (2, 3), (3, 1), (3, 2))


def degree(count: int, k: int) -> int:
    """The degree of det B_k in the nodes of N sources."""
    return k * (2 * count + k - 1)


def chosen_entry(chosen: Sequence[Source], count: int, n: int) -> PolyElement:
    """An entry of B_k from the chosen sources alone, with P(x) = x^(N − their number)·Π (x − λ)."""
    x = chosen[0].weight.ring.gens[0]
    integrand = (x ** (count - len(chosen)) * prod(x - source.node for source in chosen)) ** 2 * x**n
    return sum(w * (rho2 - 1) / 4 * segment_mean(integrand, node) for w, node, rho2 in chosen)


def holds(
    power: Callable[[int, int], int] = degree,
    entry: Callable[[Sequence[Source], int, int], PolyElement] = chosen_entry,
) -> bool:
    def is_top_term(count: int, k: int, number: int) -> bool:
        sources = symbolic_sources(count, "z")
        chosen, z = sources[:number], sources[0].weight.ring.gens[1]
        minor = lifting_determinant([*(c._replace(node=z * c.node) for c in chosen), *sources[number:]], k)
        top = determinant(hankel(lambda n: entry(chosen, count, n), k))
        return bool(minor.degree(z) == power(count, k) and minor.coeff_wrt(z, power(count, k)) == top)

    return all(is_top_term(count, k, number) for count, k in SIZES for number in range(1, count + 1))


CHECK = Check(
    "extreme-coefficient",
    "If the nodes of some sources are multiplied by z, then det B_k has degree k(2N + k − 1) in z, and its "
    "top coefficient is det B_k with the other nodes at 0.",
    "symbolic for N = 2 with k ≤ 3, and N = 3 with k ≤ 2",
    holds,
)
