"""Uncertain moments as a linear functional on polynomials, with errors kept as discs, not rectangles."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from flint import acb, acb_mat, acb_poly, arb, arb_mat, ctx

from verifier.arithmetic.balls import precision
from verifier.arithmetic.discs import Disc
from verifier.base.budget import checkpoint
from verifier.inversion.proposals.stepwise import approx_solve, is_quick, matrix_product


class Atom(NamedTuple):
    """Discs for the node λ = conj(p) and the weight w = −q/2π of one source."""

    node: Disc
    weight: Disc


@dataclass(frozen=True)
class MomentDiscs:
    """What is known of M_n = Σ_j w_j λ_j^n: it is b_n away from `discs[n]`, for some sequence b with

    |b_0|² + 2 Σ_{n>0} |b_n|² ≤ noise². Real readings with errors of at most `noise` give such a b, by
    Parseval's identity, as long as every n is below half the number of sensors.
    """

    discs: Sequence[Disc]
    noise: arb = field(default_factory=arb)

    def __len__(self) -> int:
        return len(self.discs)

    def apply(self, polynomial: acb_poly, shift: int = 0) -> Disc:
        """A disc that holds Σ_j w_j g(λ_j), where g = x^shift · polynomial has degree below len(self)."""
        checkpoint()
        total, spread, energy = acb(0), arb(0), arb(0)
        for n, coefficient in enumerate(polynomial.coeffs(), shift):
            size = coefficient.abs_upper()
            total += coefficient * self.discs[n].centre
            spread += size * self.discs[n].radius
            energy += size * size / (2 if n else 1)
        return Disc.around(total, spread + self.noise * energy.upper().sqrt())

    def approx_variances(self) -> list[arb]:
        """A positive measure of each moment's squared error, for weighting. It proves nothing."""
        floor = sum((disc.largest for disc in self.discs), self.noise) * arb(2) ** -(ctx.prec // 3)
        return [((disc.radius + self.noise + floor) ** 2).mid() for disc in self.discs]


def approx_inverse(rows: Sequence[Sequence[acb]], trust: Sequence[arb]) -> acb_mat:
    """About the G with G·rowsᵀ = I and the least Σ |G_in|²/trust_n. It is not finite if there is none."""
    weighted = []
    for row in rows:
        checkpoint()
        weighted.append([a.conjugate() * b for a, b in zip(row, trust, strict=True)])
    dual = acb_mat(weighted)
    return approx_solve(matrix_product(dual, acb_mat([list(row) for row in rows]).transpose()), dual)


def as_polynomials(matrix: acb_mat) -> list[acb_poly]:
    """Exact polynomials, with the midpoints of each row for coefficients."""
    return [acb_poly([entry.mid() for entry in row]) for row in matrix.tolist()]


def solution_bound(matrix: Sequence[Sequence[Disc]], right: Sequence[arb]) -> list[arb] | None:
    """Bounds on |u_i|, for every A in the discs and every u with |(Au)_i| ≤ right_i.

    Let C have the least moduli of A on its diagonal and minus the greatest elsewhere. If Cv > 0 for some
    v > 0, then C⁻¹ ≥ 0, every A is invertible, and |u| ≤ C⁻¹·right. None means that this was not shown.
    """
    checkpoint()
    comparison = arb_mat(
        [[a.smallest if i == j else -a.largest for j, a in enumerate(row)] for i, row in enumerate(matrix)]
    )
    tiny = arb(2) ** -ctx.prec
    raised = [(value + tiny * matrix[i][i].largest).upper() for i, value in enumerate(right)]
    with precision(ctx.prec if is_quick(len(matrix)) else 64):  # the call cannot be interrupted
        solution = comparison.solve(arb_mat([[value] for value in raised]), nonstop=True).entries()
    if all(value.is_finite() and value > 0 for value in (*raised, *solution)):
        return [value.upper() for value in solution]
    return None
