"""Upper bounds on the leading minors of a Gram matrix, by Cholesky's method in integers.

Elimination in balls loses about twice the bits that the matrix's condition calls for. Here the diagonal is
raised by enough to cover every rounding, so no error is carried along, and any precision gives a true bound.
"""

from collections.abc import Sequence

from flint import acb, arb, ctx, fmpz, fmpz_poly

from verifier.base.budget import checkpoint
from verifier.determinants.matrices import gram_minors
from verifier.determinants.models import floor

_SMALL = 12

# The real and the imaginary parts of a row of a Hermitian matrix, from the diagonal on.
Row = tuple[fmpz_poly, fmpz_poly]


def minor_bounds(upper: Sequence[Sequence[acb]]) -> list[arb]:
    """Balls whose upper ends bound the leading minors. A small matrix is quicker in balls."""
    return gram_minors(upper) if len(upper) <= _SMALL else raised_minors(upper)


def raised_minors(upper: Sequence[Sequence[acb]]) -> list[arb]:
    """Bounds on the leading minors, from order 0, of each positive semidefinite Q in these balls.

    Row a of `upper` starts at the diagonal. Q is scaled to X, with a diagonal of about 4^prec. The integer
    factor U has X + μI = U*U + E, and μ exceeds ‖E‖₂. So X ⪯ U*U, and the same order holds for their minors.
    The bounds are loose if the precision is too low, and not finite if the balls are far too wide.
    """
    size, one = len(upper), fmpz(1) << ctx.prec
    scales = [(one / row[0].abs_upper().sqrt()).mid() for row in upper]
    rows, ball_radius = [], arb(0)
    for a, row in enumerate(upper):
        checkpoint()
        scaled = [entry * (scales[a] * scale) for entry, scale in zip(row, scales[a:], strict=True)]
        ball_radius = ball_radius.max(sum(map(acb.rad, scaled), arb(0)))
        if not ball_radius * size < one * one:
            return [arb(1)] + [arb.nan()] * size
        rows.append((fmpz_poly([floor(x.real) for x in scaled]), fmpz_poly([floor(x.imag) for x in scaled])))
    # An entry of E is its ball's radius, under 2 from the floors, and under 2·U_aa ≤ 4·one from `_pivots`.
    raised = size * (floor(ball_radius.upper()) + 3 + 4 * one)
    bounds = [arb(1)]
    for pivot, scale in zip(_pivots([(re + raised, im) for re, im in rows]), scales, strict=False):
        bounds.append(bounds[-1] * (pivot / scale) ** 2 if pivot <= 2 * one else arb.nan())
    return bounds + [arb.nan()] * (size + 1 - len(bounds))


def _pivots(rows: list[Row]) -> list[fmpz]:
    """The diagonal of an integer triangular U, such that U*U is within 2·U_aa of each entry in row a.

    Only U is rounded; the updates are exact. The list stops before a pivot that is not positive.
    """
    pivots = []
    while rows and rows[0][0][0] > 0:
        top = rows.pop(0)
        pivots.append(top[0][0].isqrt())
        re, im = (fmpz_poly([entry // pivots[-1] for entry in part.coeffs()]) for part in top)
        for index, (row_re, row_im) in enumerate(rows):
            checkpoint()
            re, im = re.right_shift(1), im.right_shift(1)
            x, y = re[0], im[0]
            rows[index] = row_re - re * x - im * y, row_im - im * x + re * y
    return pivots
