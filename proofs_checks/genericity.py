"""The polynomials det B_k and Δ_m(0) in (x, y, q) are not zero, so each vanishes on a null set.

One configuration at which none of them vanishes shows it.
"""

from collections.abc import Callable

from ._hankel import Table, delta, exact_sources, lifting_determinant
from .check import Check

SIZE = 6


def sources_on_a_radius(count: int) -> Table:
    return [(f"{j}/{count + 1}", "0", "1") for j in range(1, count + 1)]


def holds(witness: Callable[[int], Table] = sources_on_a_radius) -> bool:
    for count in range(1, SIZE + 1):
        sources = exact_sources(witness(count))
        minors = [delta(sources, m, 1) for m in range(1, count + 1)]
        if not all(minors) or not all(lifting_determinant(sources, k) for k in range(1, SIZE + 1)):
            return False
    return True


CHECK = Check(
    "genericity",
    "Almost every configuration has det B_k ≠ 0, and Δ_m(0) ≠ 0 for m ≤ N.",
    f"one exact witness for each N ≤ {SIZE}, k ≤ {SIZE}",
    holds,
)
