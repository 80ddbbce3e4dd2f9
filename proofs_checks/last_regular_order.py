"""The last order with Δ_m(0) ≠ 0 is N, also on the configurations that defeat the paper's hypotheses."""

from collections.abc import Callable, Sequence

from . import dipole, lifting_fails, stray_zero
from ._hankel import delta, exact_sources
from .check import Check

CENTRE = (("0", "0", "1"),)
SQUARE = (("1/2", "0", "1"), ("0", "1/2", "1"), ("-1/2", "0", "1"), ("0", "-1/2", "1"))
TABLES = (CENTRE, SQUARE, dipole.CENTRED, dipole.OFF_CENTRE, lifting_fails.SOURCES, *stray_zero.COUNTS)


def last_regular(regular: Sequence[bool]) -> int:
    """max{m : τ_m = 0}, where regular[m − 1] says whether τ_m = 0."""
    return max(m for m, is_regular in enumerate(regular, start=1) if is_regular)


def holds(estimator: Callable[[Sequence[bool]], int] = last_regular) -> bool:
    return all(
        estimator([bool(delta(sources, m, 1)) for m in range(1, len(sources) + 4)]) == len(sources)
        for sources in map(exact_sources, TABLES)
    )


CHECK = Check(
    "last-regular-order",
    "N = max{m : τ_m = 0}, with no assumption on lifting or on the leading minors.",
    f"{len(TABLES)} instances, m ≤ N + 3",
    holds,
)
