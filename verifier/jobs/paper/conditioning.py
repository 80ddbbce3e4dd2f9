"""The condition number of the Vandermonde matrix, in balls."""

from collections.abc import Sequence

from flint import acb_mat, arb

from verifier.arithmetic.balls import enclose, precision
from verifier.arithmetic.interval import Interval
from verifier.base.errors import UndecidedError
from verifier.determinants.nodes import nodes
from verifier.problem.source import Source

_SQUARINGS = 32
_BITS = 512
_DIGITS = 12


def condition_number(sources: Sequence[Source]) -> Interval:
    """An enclosure of ‖V‖·‖V⁻¹‖ in the 2-norm, for the square matrix V of the powers λ_j^n.

    Raises UndecidedError if the sources are too close for the inverse to be enclosed.
    """
    with precision(_BITS):
        matrix = acb_mat([[node.value**n for n in range(len(sources))] for node in nodes(sources)])
        try:
            return enclose(_norm(matrix) * _norm(matrix.inv()), _DIGITS)
        except (ZeroDivisionError, UndecidedError):
            raise UndecidedError("the sources are too close to enclose κ(V)") from None


def _norm(matrix: acb_mat) -> arb:
    """G = AᴴA has n eigenvalues in [0, ‖A‖²], and attains the end. So ‖A‖^2k ≤ tr G^k ≤ n·‖A‖^2k."""
    power = matrix.conjugate().transpose() * matrix
    for _ in range(_SQUARINGS):
        power *= power
    trace = power.trace().real
    logarithm: arb = arb.union(trace.log(), (trace / matrix.nrows()).log()) / 2 ** (_SQUARINGS + 1)
    return logarithm.exp()
