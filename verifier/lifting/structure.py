"""Structural proofs that a determinant is identically zero."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from fractions import Fraction

from verifier.arithmetic.balls import precision
from verifier.base.budget import checkpoint
from verifier.determinants.hankel import hankel
from verifier.lifting.enclosures import Balls
from verifier.lifting.field import ExactField
from verifier.lifting.sums import TooLargeError
from verifier.problem.source import Source


def identically_zero(sources: Sequence[Source], orders: Collection[int]) -> Iterator[int]:
    """Those of the orders for which Δ_m ≡ 0 is proved. The others may be identically zero too.

    If the entries of H_m that are not identically zero admit no perfect matching of rows to columns,
    then every term of the determinant has a zero factor.
    """
    circles = _Circles(sources, 2 * max(orders) - 1)
    nonzero: list[bool] = []
    for m in sorted(orders):
        nonzero += [not circles.is_zero(n) for n in range(len(nonzero), 2 * m - 1)]
        if not nonzero[m - 1] and not _has_perfect_matching(hankel(nonzero, m)):
            yield m


def _has_perfect_matching(pattern: list[list[bool]]) -> bool:
    from scipy.sparse import csr_matrix
    from scipy.sparse.csgraph import structural_rank

    checkpoint()
    return bool(structural_rank(csr_matrix(pattern)) == len(pattern))


def zero_moments(sources: Sequence[Source], count: int) -> set[int]:
    """Indices n < count for which M_n ≡ 0 is proved."""
    return set(filter(_Circles(sources, count).is_zero, range(count)))


def power_sum_vanishes(sources: Sequence[Source], n: int) -> bool:
    """True only if Σ q·p^n = 0."""
    return _vanishes(ExactField(sources), n)


def _vanishes(field: ExactField, n: int) -> bool:
    try:
        return not field.power_sum(field.strengths, n)
    except TooLargeError:
        return False


class _Circles:
    """The sources, grouped by their distance from the centre. Balls spare most of the exact work."""

    def __init__(self, sources: Sequence[Source], count: int) -> None:
        circles = defaultdict(list)
        for source in sources:
            circles[source.position.rho_squared].append(source)
        self._possible = set(range(count)) - ({0} if circles.pop(Fraction(0), None) else set())
        for circle in sorted(circles.values(), key=len):
            if self._possible:
                with precision(64 + count):
                    sums = (balls := Balls(circle)).power_sums(balls.strengths, count)
                self._possible = {n for n in self._possible if sums[n].contains(0)}
        self._fields = [ExactField(circle) for circle in circles.values() if self._possible]
        for field in self._fields:
            field.rescale()

    def is_zero(self, n: int) -> bool:
        """True only if Σ q·p^n = 0 on each circle, so that M_n ≡ 0."""
        return n in self._possible and all(_vanishes(field, n) for field in self._fields)
