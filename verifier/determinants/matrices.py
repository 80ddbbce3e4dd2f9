"""Ball matrix operations, cut into steps short enough for the time limit and Ctrl-C to hold."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext

from flint import acb, acb_mat, acb_poly, arb, ctx

from verifier.arithmetic.balls import precision
from verifier.base.budget import checkpoint

Rows = Sequence[Sequence[acb | arb]]

# Word-sized multiplications in one uninterrupted call of FLINT: about a second.
_STEP = 6e7
_POWERS_AT_ONCE = 64
_UNCHANGED = nullcontext()


def unknown() -> acb:
    """The ball that contains everything."""
    return acb(arb.nan(), arb.nan())


def useful_precision(pivot: acb | arb) -> AbstractContextManager[None]:
    """A scope for dividing by this pivot, without the bits that its own error would make meaningless."""
    useful = pivot.rel_accuracy_bits() + 64
    return precision(useful) if 64 <= useful < ctx.prec - 64 else _UNCHANGED


def powers(base: acb | arb, count: int, first: acb | arb | int = 1) -> list[acb]:
    """first · base^k for k < count. Each product widens a complex ball, so the chains are kept short."""
    result, span, step = [acb(first)], 1, base
    while len(result) < count:
        if span < _POWERS_AT_ONCE and len(result) > span:
            span, step = 2 * span, step * step
        elif span == _POWERS_AT_ONCE:
            checkpoint()
        result += [power * step for power in result[-span:][: count - len(result)]]
    return result


def multiply(left: Rows, right: Rows) -> list[list[acb]]:
    """The matrix product."""
    entries = max(1, int(_STEP / (len(right) * (ctx.prec / 64) ** 1.4)))
    width = min(len(right[0]), entries)
    product: list[list[acb]] = [[] for _ in left]
    for column in range(0, len(right[0]), width):
        factor = acb_mat([row[column : column + width] for row in right])
        for start in range(0, len(left), entries // width):
            checkpoint()
            block = acb_mat(left[start : start + entries // width]) * factor
            for index, row in enumerate(block.tolist(), start):
                product[index] += row
    return product


def determinant(matrix: Rows) -> acb:
    """The determinant, by elimination with pivoting. It is `unknown()` if no pivot excludes zero."""
    rows = [acb_poly(list(row)) for row in matrix]
    result = acb(1)
    while len(rows) > 1:
        best = max(range(len(rows)), key=lambda i: rows[i][0].abs_lower())  # exact points, so comparable
        top = rows.pop(best)
        if not top[0].abs_lower() > 0:
            return unknown()
        result *= -top[0] if best % 2 else top[0]
        rows = [_eliminated(row, top) for row in rows]
    return result * rows[0][0]


def _eliminated(row: acb_poly, top: acb_poly) -> acb_poly:
    """The row less the multiple of `top` that clears its first entry, which is then left out."""
    checkpoint()
    return (row - top * (row[0] / top[0])).right_shift(1)


def adjugate(matrix: Rows) -> list[list[acb]] | None:
    """det·inverse, by Gauss–Jordan elimination with pivoting. None if no pivot excludes zero."""
    size, product = len(matrix), acb(1)
    rows = [acb_poly([*row, *[0] * index, 1]) for index, row in enumerate(matrix)]
    for k in range(size):
        best = max(range(k, size), key=lambda i: rows[i][0].abs_lower())
        rows[k], rows[best] = rows[best], rows[k]
        top = rows[k]
        if not top[0].abs_lower() > 0:
            return None
        product *= top[0] if best == k else -top[0]
        rows = [row.right_shift(1) * (1 / top[0]) if row is top else _eliminated(row, top) for row in rows]
    result = []
    for row in rows:
        checkpoint()
        result.append([product * row[column] for column in range(size)])
    return result


def gram_minors(upper: Rows) -> list[arb]:
    """The leading principal minors, from order 0, of a positive definite Hermitian matrix.

    Row a of `upper` starts at the diagonal. Minors that this precision cannot reach are not finite.
    """
    rows = [acb_poly(list(row)) for row in upper]
    minors = [arb(1)]
    while rows:
        top = rows.pop(0)
        pivot = top[0].real
        minors.append(minors[-1] * pivot)
        if not pivot > 0:
            return minors + [arb.nan()] * len(rows)
        with useful_precision(pivot):
            for i in range(len(rows)):
                checkpoint()
                rows[i] -= top.right_shift(i + 1) * (top[i + 1].conjugate() / pivot)
    return minors
