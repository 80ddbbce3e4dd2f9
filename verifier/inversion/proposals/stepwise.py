"""Approximate linear algebra that the time limit can stop. It only proposes.

A call to FLINT cannot be interrupted, so it gets a whole problem only if that is small.
"""

import numpy as np
from flint import acb, acb_mat, acb_poly, arb, ctx

from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint

# In products of 64 bits. The slowest call, for eigenvalues, then takes under a second.
_MOST_WORK = 10**6
_MAX_SWEEPS = 500


def is_quick(size: int) -> bool:
    """Whether one call may work on a square matrix of this size, at the current precision."""
    return bool(size**3 * (ctx.prec / 64) ** 1.6 <= _MOST_WORK)


def matrix_product(left: acb_mat, right: acb_mat) -> acb_mat:
    """left·right."""
    if is_quick(max(left.nrows(), left.ncols(), right.ncols())):
        return left * right
    rows = []
    for row in left.tolist():
        checkpoint()
        rows.append((acb_mat([row]) * right).entries())
    return acb_mat(rows)


def approx_solve(matrix: acb_mat, right: acb_mat) -> acb_mat:
    """About matrix⁻¹·right, for a positive definite matrix. It is not finite if that is singular."""
    size = matrix.nrows()
    if is_quick(size):
        return matrix.solve(right, nonstop=True, algorithm="approx")
    rows = [acb_mat([a + b]).mid() for a, b in zip(matrix.tolist(), right.tolist(), strict=True)]
    for k in range(size):
        rows[k] = (rows[k] / rows[k][0, k]).mid()
        for i in (*range(k), *range(k + 1, size)):
            checkpoint()
            rows[i] = (rows[i] - rows[k] * rows[i][0, k]).mid()
    return acb_mat([row.entries()[size:] for row in rows])


def approx_eigenvalues(companion: acb_mat) -> list[acb]:
    """Exact points near the eigenvalues of a companion matrix, whose last column is its polynomial."""
    size = companion.nrows()
    if is_quick(size):
        return [value.mid() for value in companion.eig(algorithm="approx")]
    polynomial = acb_poly([*(-companion[k, size - 1].mid() for k in range(size)), 1])
    # Off the real line and apart, since the iteration could not leave the one or split equal points.
    spiral = [(0.4 + 0.9j) ** k for k in range(size)]
    starts = attempt(lambda: np.roots([complex(c) for c in polynomial.coeffs()[::-1]]).tolist(), spiral)
    points = [acb(start + 1e-9 * nudge) for start, nudge in zip(starts, spiral, strict=True)]
    for _ in range(_MAX_SWEEPS):
        if not _sweep(polynomial, points) > arb(2) ** -(ctx.prec // 2):
            break
    _sweep(polynomial, points)
    return points


def _sweep(polynomial: acb_poly, points: list[acb]) -> arb:
    """Move each point towards a root by the method of Durand and Kerner, and give the sum of the moves."""
    moved = arb(0)
    for i, point in enumerate(points):
        checkpoint()
        slope = acb(1)
        for other in (*points[:i], *points[i + 1 :]):
            slope *= point - other
        step = polynomial(point).mid() / slope.mid()
        points[i], moved = (point - step).mid(), moved + abs(step).mid()
    return moved
