"""The leading minors of a matrix of Taylor models, by Gaussian elimination."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from verifier.checker.rings import combine
from verifier.checker.taylor import Arithmetic, Taylor, TooWide, model


class Minor(NamedTuple):
    """|minor| ≥ size·|exp(logarithm)|. A size of 0 says that `pivot`, the last one, may vanish."""

    size: Fraction
    logarithm: Taylor
    pivot: Taylor


def minors(
    ring: Arithmetic,
    rows: list[list[Taylor]],
    turns: list[Taylor],
    mirror: Callable[[Taylor], Taylor] = lambda f: f,
    wild: Callable[[Taylor], bool] = lambda f: False,
) -> Iterator[Minor]:
    """Each in turn. Raises TooWide at a pivot that may vanish and cannot wait.

    The rows start at the diagonal, and an entry below it is `mirror` of the one above. Pivot a is multiplied
    by turns[a], of modulus 1, to make it nearly constant. One `wild` pivot at a time is put off, and taken
    last in each later minor: a near-zero of one minor then costs the others nothing.
    """
    steps: list[tuple[dict[int, Taylor], dict[int, Taylor]]] = []  # the multipliers and the row of each pivot
    left, waiting, size, total = list(range(len(rows))), list[int](), Fraction(1), model({})

    def entry(i: int, j: int) -> Taylor:
        first = rows[i][j - i] if i <= j else mirror(rows[j][i - j])
        return ring.dot([ring.one, *(up[i] for up, _ in steps)], [first, *(row[j] for _, row in steps)])

    for k in range(len(rows)):
        queue, waiting = [k, *waiting], []
        for i in queue:
            pivot = ring.dot([entry(i, i)], [turns[i]])
            if i == queue[-1] and wild(pivot):
                waiting = [i]
            try:
                factor, logarithm, inverse = ring.factor(pivot)
            except TooWide:
                if not waiting:
                    raise
                minor = Minor(Fraction(0), total, pivot)
                break
            minor = Minor(size * factor, combine(ring, [total, logarithm], [1, 1]), pivot)
            if not waiting:
                left.remove(i)
                row, inverse = (
                    {j: entry(i, j) for j in left},
                    ring.dot([inverse], [combine(ring, [turns[i]], [-1])]),
                )
                steps.append(({j: ring.dot([mirror(row[j])], [inverse]) for j in left}, row))
                size, total = minor.size, minor.logarithm
        yield minor
