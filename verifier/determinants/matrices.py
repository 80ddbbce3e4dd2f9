"""Ball matrix operations, cut into steps short enough for the time limit and Ctrl-C to hold."""

from collections.abc import Sequence

from flint import acb, acb_mat, acb_poly, arb, ctx

from verifier.base.budget import checkpoint

Rows = Sequence[Sequence[acb | arb]]

# Word-sized multiplications in one uninterrupted call of FLINT: roughly a tenth of a second.
_STEP = 4e6


def unknown() -> acb:
    """The ball that contains everything."""
    return acb(arb.nan(), arb.nan())


def powers(base: acb | arb, count: int, first: acb | arb | int = 1) -> list[acb]:
    """first · base^k for k < count."""
    result = [acb(first)]
    for _ in range(count - 1):
        result.append(result[-1] * base)
    return result


def multiply(left: Rows, right: Rows) -> list[list[acb]]:
    """The matrix product."""
    factor = acb_mat(right)
    step = max(1, int(_STEP / (len(right) * len(right[0]) * (ctx.prec / 64) ** 1.3)))
    product: list[list[acb]] = []
    for start in range(0, len(left), step):
        checkpoint()
        product += (acb_mat(left[start : start + step]) * factor).tolist()
    return product


def determinant(matrix: Rows) -> acb:
    """The determinant, by elimination with pivoting. It is `unknown()` if no pivot excludes zero."""
    rows = [acb_poly(list(row)) for row in matrix]
    result = acb(1)
    while len(rows) > 1:
        checkpoint()
        best = max(range(len(rows)), key=lambda i: rows[i][0].abs_lower())  # exact points, so comparable
        top = rows.pop(best)
        if not top[0].abs_lower() > 0:
            return unknown()
        result *= -top[0] if best % 2 else top[0]
        rows = [(row - top * (row[0] / top[0])).right_shift(1) for row in rows]
    return result * rows[0][0]


def gram_minors(upper: Rows) -> list[arb]:
    """The leading principal minors, from order 0, of a positive definite Hermitian matrix.

    Row a of `upper` starts at the diagonal. Minors that this precision cannot reach are not finite.
    """
    rows = [acb_poly(list(row)) for row in upper]
    minors = [arb(1)]
    while rows:
        checkpoint()
        top, pivot = rows[0], rows[0][0].real
        minors.append(minors[-1] * pivot)
        if not pivot > 0:
            return minors + [arb.nan()] * (len(rows) - 1)
        rows = [row - top.right_shift(i) * (top[i].conjugate() / pivot) for i, row in enumerate(rows[1:], 1)]
    return minors
