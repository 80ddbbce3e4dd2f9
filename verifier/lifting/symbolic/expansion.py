"""The Hankel determinants as exact series in s, from SymPy's series of the Bessel function I_n.

The moments are scaled by −2π, so they are Σ_j q_j·I_n(√s·ρ_j)/I_n(√s)·exp(−inφ_j).
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple, TypeVar

from sympy import QQ, Dummy, Expr, I, besseli, exp, pi
from sympy.polys.ring_series import rs_series_inversion
from sympy.polys.rings import PolyElement

from verifier.base.errors import ContradictionError
from verifier.lifting.symbolic.algebra import Algebra, cost

T = TypeVar("T")

# How many terms past the paper's order a series of zeros is followed.
SPARE_TERMS = 12


class Point(NamedTuple):
    """A source as the formula takes it: q, λ = ρ·exp(−iφ) and ρ², as expressions or as ring elements."""

    strength: Any
    node: Any
    rho_squared: Any


def point(fields: Mapping[str, Expr]) -> Point:
    """The source with these real values, keyed as in a configuration."""
    if "x" in fields:
        return Point(fields["q"], fields["x"] - I * fields["y"], fields["x"] ** 2 + fields["y"] ** 2)
    angle = fields["phi"] if "phi" in fields else fields["phi_deg"] * pi / 180
    return Point(fields["q"], fields["rho"] * exp(-I * angle), fields["rho"] ** 2)


class Expansion:
    """The series of one configuration, whose values are expanded expressions.

    Any method raises TooLargeError when it would pass the limit of work of `algebra`.
    """

    def __init__(self, points: Sequence[Point]) -> None:
        self.algebra = algebra = Algebra([value for p in points for value in p], len(points))
        self.points = [Point(*map(algebra.element, p)) for p in points]
        self._weighted = [[p.strength for p in self.points]]
        self.moment, self._power_sum = cache(self._moment), cache(self._compute_power_sum)

    def _compute_power_sum(self, n: int, k: int) -> PolyElement:
        """Σ_j q_j·λ_j^n·ρ_j^{2k}."""
        dot = self.algebra.dot
        while len(self._weighted) <= n:
            last = zip(self._weighted[-1], self.points, strict=True)
            self._weighted.append([dot([(value, p.node)], 1) for value, p in last])
        terms = self._weighted[n]
        for _ in range(k):
            terms = [dot([(value, p.rho_squared)], 1) for value, p in zip(terms, self.points, strict=True)]
        return self.algebra.reduced(sum(terms))

    def _moment(self, n: int, length: int) -> PolyElement:
        """Moment n modulo s^length. The power √s^n cancels in the ratio, and ρ^n joins exp(−inφ) in λ^n."""
        algebra = self.algebra
        terms = [algebra.s**k * c for k, c in enumerate(bessel_coefficients(n, length))]
        above = algebra.dot([(term, self._power_sum(n, k)) for k, term in enumerate(terms)], length)
        return algebra.dot([(above, rs_series_inversion(sum(terms), algebra.s, length))], length)

    def least_order(self, m: int) -> int:
        """max(m − N, 0), once the moments at s = 0 are seen to obey the recurrence that gives rank N."""
        if m <= len(self.points):
            return 0
        constants = [self.moment(n, 1) for n in range(2 * m - 1)]
        if not all(map(self.algebra.is_zero, self._annihilated(constants, 1))):
            raise ContradictionError("SymPy's moments at s = 0 do not have rank N")
        return m - len(self.points)

    def determinant(self, m: int, length: int) -> list[PolyElement]:
        """The first `length` coefficients of the determinant of order m, from the power s^least_order on."""
        series = self.algebra.ring.one
        for factor in self.factors(m, length):
            series = self.algebra.dot([(series, factor)], length)
        return [series.coeff_wrt(0, k) for k in range(length)]

    def factors(self, m: int, length: int) -> Iterator[PolyElement]:
        """Series whose product is the determinant over s^least_order, modulo s^length.

        This is Laplace's expansion, row by row, of every minor that is not zero. It never divides. A minor's
        key has one bit for each of its columns. When only one minor is left, it is a factor.
        """
        algebra, minors, work = self.algebra, {0: self.algebra.ring.one}, 0.0
        algebra.spend(0, m**4 * length**2 / 4)
        for done, entries in enumerate(self._matrix(m, length)):
            algebra.spend(2 * len(minors) * m)
            row, sums = [self._below(entry, length) for entry in entries], defaultdict(list)
            for b, signed in ((b, (entry, -entry)) for b, entry in enumerate(row) if entry):
                for columns, minor in minors.items():
                    if not columns >> b & 1:
                        sums[columns | 1 << b].append((signed[(columns >> b).bit_count() % 2], minor))
            # While the work grows from row to row, far more is to come. That allows an early refusal.
            last, work = work, sum(cost(*pair) for pairs in sums.values() for pair in pairs)
            algebra.spend(0, work * min(work / (last + 1), 3) ** min(3, (m - done - 1) // 2))
            minors = {key: value for key, pairs in sums.items() if (value := algebra.dot(pairs, length))}
            if len(minors) <= 1:
                yield sum(minors.values(), algebra.ring.zero)
                minors = dict.fromkeys(minors, algebra.ring.one)

    def _matrix(self, m: int, length: int) -> list[Sequence[PolyElement]]:
        """A matrix whose determinant is the Hankel determinant divided by s^least_order.

        From each row after the N-th, earlier rows are subtracted as the recurrence says, and likewise for the
        columns. That leaves the determinant as it is, and makes those rows multiples of s.
        """
        count, excess = len(self.points), self.least_order(m)
        moments = [self.moment(n, length + bool(excess)) for n in range(2 * m - 1)]
        if not excess:
            return [moments[a : a + m] for a in range(m)]
        once = self._annihilated(moments, length + 1)
        twice = self._annihilated(once, length + 1)
        first = [[*moments[a : a + count], *once[a : a + excess]] for a in range(count)]
        later = [[*once[a : a + count], *twice[a : a + excess]] for a in range(excess)]
        return [*first, *([self._divided_by_s(entry) for entry in row] for row in later)]

    def coefficients(self, m: int) -> Iterator[tuple[int, PolyElement]]:
        """Each power of s with its coefficient, from the least order to SPARE_TERMS past it."""
        for spare in range(SPARE_TERMS + 1):
            yield self.least_order(m) + spare, self.determinant(m, spare + 1)[-1]

    def vanishes_identically(self, m: int, is_zero: Callable[[PolyElement], bool]) -> bool:
        """True only if each term of the determinant has a factor that is zero for all s.

        A moment is, if its power sums are zero for k < N, because they obey a recurrence of that length in k.
        """
        powers = range(len(self.points))
        live = [not all(is_zero(self._power_sum(n, k)) for k in powers) for n in range(2 * m - 1)]
        row_of: dict[int, int] = {}

        def match(row: int, seen: set[int]) -> bool:
            """Give this row a column with a live entry, moving other rows if need be (Kuhn's algorithm)."""
            for column in range(m):
                if live[row + column] and column not in seen:
                    seen.add(column)
                    if column not in row_of or match(row_of[column], seen):
                        row_of[column] = row
                        return True
            return False

        return not all(match(row, set()) for row in range(m))

    def _annihilated(self, sequence: Sequence[PolyElement], length: int) -> Sequence[PolyElement]:
        one = self.algebra.ring.one
        return annihilated(
            sequence,
            [p.node for p in self.points],
            lambda later, node, earlier: self.algebra.dot([(later, one), (-node, earlier)], length),
        )

    def _divided_by_s(self, series: PolyElement) -> PolyElement:
        """For an entry whose constant term is zero by the recurrence that `least_order` checked."""
        return series.new({(k - 1, *rest): c for (k, *rest), c in series.items() if k})

    def _below(self, series: PolyElement, length: int) -> PolyElement:
        return series.new({monomial: c for monomial, c in series.items() if monomial[0] < length})


def annihilated(sequence: Sequence[T], nodes: Sequence[T], step: Callable[[T, T, T], T]) -> Sequence[T]:
    """Σ_c P_c·sequence[n + c] for each n, where P(x) = Π (x − λ_j), and `step(a, λ, b)` is a − λ·b."""
    for node in nodes:
        sequence = [step(sequence[n + 1], node, sequence[n]) for n in range(len(sequence) - 1)]
    return sequence


def bessel_coefficients(n: int, length: int) -> list[Any]:
    """The coefficients of z^n, z^{n+2}, … in I_n(z). A few more are kept, as each call of SymPy is slow."""
    return _bessel_series(n, 4 * -(-length // 4))[:length]


@cache
def _bessel_series(n: int, length: int) -> list[Any]:
    """SymPy expands in half the argument. If that is no plain symbol, it builds a dense `Poly` on the way."""
    z = Dummy(positive=True)
    series = besseli(n, 2 * z).nseries(z, n=n + 2 * length)
    if series.getn() < n + 2 * length - 1:
        raise ContradictionError(f"SymPy's series of I_{n} is shorter than was asked")
    return [QQ.from_sympy(series.coeff(z, n + 2 * k) / 2 ** (n + 2 * k)) for k in range(length)]
