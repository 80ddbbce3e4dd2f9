"""The paper's bound on the change of a determinant.

Replacing the rows of H by those of H + E one at a time writes det(H + E) − det H as a sum of m determinants.
Each has one row of E, of length at most √m η, and m − 1 rows of length at most B. Hadamard's inequality,
taken as known, bounds each by the product of these lengths.
"""

from collections.abc import Callable

from sympy import QQ, Dummy, Expr, expand, ring, symbols
from sympy.polys.rings import PolyElement

from ._hankel import determinant
from .check import Check

MAX_ORDER = 4

Rows = list[list[PolyElement]]


def mixed_rows(perturbed: Rows, error: Rows, exact: Rows, i: int) -> Rows:
    return [*perturbed[:i], error[i], *exact[i + 1 :]]


def paper_bound(m: Expr, norm: Expr, eta: Expr) -> Expr:
    return m**2 * norm ** (m - 1) * eta


def _telescopes(term: Callable[[Rows, Rows, Rows, int], Rows], m: int) -> bool:
    _, *entries = ring(f"x:{2 * m * m}", QQ)
    rows = [entries[i * m : (i + 1) * m] for i in range(2 * m)]
    exact, error = rows[:m], rows[m:]
    perturbed = [[exact[a][b] + error[a][b] for b in range(m)] for a in range(m)]
    total = sum(determinant(term(perturbed, error, exact, i)) for i in range(m))
    return bool(determinant(perturbed) - determinant(exact) == total)


def holds(
    term: Callable[[Rows, Rows, Rows, int], Rows] = mixed_rows,
    bound: Callable[[Expr, Expr, Expr], Expr] = paper_bound,
) -> bool:
    norm, eta = symbols("B eta", positive=True)
    root = 1 + Dummy(nonnegative=True)  # √m, for any m ≥ 1
    m = root**2
    slack = expand(bound(m, norm, eta) / (norm ** (m - 1) * eta) - m * root)
    return bool(slack.is_nonnegative) and all(_telescopes(term, size) for size in range(1, MAX_ORDER + 1))


CHECK = Check(
    "determinant-perturbation",
    "Entry errors of at most η change Δ_m by at most m^{3/2} B^{m−1} η, within the paper's m² B^{m−1} η.",
    f"symbolic for m ≤ {MAX_ORDER}, given Hadamard's inequality",
    holds,
)
