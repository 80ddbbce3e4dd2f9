"""The leading term of a determinant from exact power series. It assumes nothing about the rank at s = 0."""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from verifier.base.budget import checkpoint
from verifier.determinants.hankel import hankel
from verifier.lifting.field import ExactField
from verifier.lifting.sums import Sum, require_room, require_short

# The first few Taylor coefficients in s. Nothing is known of the later ones.
Series = list[Sum]
Matrix = list[list[Series]]
# (τ, c): the determinant is c·s^τ + …, where c has terms. If c is None, τ is only a lower bound.
Term = tuple[int, Sum | None]

# How far past the expected order a zero series is followed.
_MOST_SPARE_TERMS = 30


class Expansion:
    """The scaled moments as exact series, each computed once and only as far as it is needed."""

    def __init__(self, field: ExactField) -> None:
        self.field = field
        self._moments: dict[int, Series] = {}

    def terms(self, order: int, expected: int) -> Iterator[Term]:
        """The leading term of det(m_{a+b}) from ever longer series, which end once it has a coefficient.

        Without division a series must reach past τ, so it starts from where τ is expected.
        """
        divides = self.field.ring.is_small and not self.field.has_variables
        first = length = (min(expected, 1) if divides else expected) + 1
        while True:
            yield (term := self.leading_term(order, length))
            if term[1] is not None or length > expected + _MOST_SPARE_TERMS:
                return
            length += length - first + 1

    def leading_term(self, order: int, length: int) -> Term:
        """What `length` terms of each moment show of the determinant of this order."""
        moments = []
        for n in range(2 * order - 1):
            moments.append(self._moment(n, length))
            require_room(moments[-1], 2 * order)
        return _leading_term(hankel(moments, order))

    def _moment(self, n: int, length: int) -> Series:
        """m_n = Σ_j q_j λ_j^n F_n(sρ_j²)/F_n(s), by long division."""
        field, known = self.field, self._moments.setdefault(n, [])
        for k in range(len(known), length):
            bessel = [field.number(_bessel(n, i)) for i in range(k + 1)]
            above = field.power_sum(self._weights(k), n)
            known.append(field.dot(zip([above, *_negated(known)], [bessel[k], *bessel[:0:-1]], strict=True)))
        return known[:length]

    def _weights(self, k: int) -> list[Fraction]:
        """Each q_j·ρ_j^{2k}."""
        weights = []
        for q, rho_squared in zip(self.field.strengths, self.field.rho_squared, strict=True):
            checkpoint()
            require_short(k * rho_squared.denominator.bit_length(), 2)
            weights.append(q * rho_squared**k)
        return weights


def _bessel(n: int, k: int) -> Fraction:
    """The coefficient of s^k in F_n(s)."""
    return Fraction(1, 4**k * math.factorial(k) * math.perm(n + k, k))


def exact_minor(moments: Sequence[Sum], order: int) -> Sum:
    """det(moments[a + b]) of this order."""
    _, value = _leading_term(hankel([[moment] for moment in moments], order))
    return moments[0].ring.zero if value is None else value


def _leading_term(rows: Matrix) -> Term:
    """Eliminate while a pivot is cheap to invert, then finish without division.

    Each round takes the common power of s out of every row. So a few terms can show a large τ.
    """
    valuation, factor = 0, rows[0][0][0].ring.one
    while rows:
        low = min(_valuation(entry) for row in rows for entry in row)
        valuation += low * len(rows)
        if low == len(rows[0][0]):
            return valuation, None
        rows = [[entry[low:] for entry in row] for row in rows]
        if (found := _pivot(rows)) is None:
            rest = _without_division(rows)
            low = _valuation(rest)
            return valuation + low, factor * rest[low] if low < len(rest) else None
        i, j, inverse = found
        factor *= -rows[i][j][0] if (i + j) % 2 else rows[i][j][0]
        rows = _eliminated(rows, i, j, inverse)
    return valuation, factor


def _valuation(series: Series) -> int:
    return next((k for k, term in enumerate(series) if term), len(series))


def _pivot(rows: Matrix) -> tuple[int, int, Sum] | None:
    """An entry whose constant term has a cheap inverse. The diagonal goes first, as it keeps the symmetry."""
    size = len(rows)
    for offset in range(size if size > 1 else 0):
        for i in range(size):
            if inverse := rows[i][(i + offset) % size][0].inverse():
                return i, (i + offset) % size, inverse
    return None


def _eliminated(rows: Matrix, i: int, j: int, inverse: Sum) -> Matrix:
    """The Schur complement of the entry (i, j), whose constant term has this inverse."""
    top, pivot, result = rows[i][:j] + rows[i][j + 1 :], rows[i][j], []
    for row in rows[:i] + rows[i + 1 :]:
        ratio: Series = []  # −row[j]/pivot
        for k, term in enumerate(row[j]):
            ratio.append(-inverse * inverse.ring.dot(zip(ratio, pivot[k:0:-1], strict=True), term))
        rest = zip(row[:j] + row[j + 1 :], top, strict=True)
        result.append([_dot([ratio], [above], entry) for entry, above in rest])
        require_room([term for entry in result[-1] for term in entry], len(rows))
    return result


def _without_division(rows: Matrix) -> Series:
    """The determinant, by Berkowitz's recurrence for the characteristic polynomial of each leading block.

    A block A, bordered by a row r, a column c and a corner a, multiplies that polynomial by
    x − a − Σ r·A^i·c / x^{i+1}, less the negative powers.
    """
    ring, length = rows[0][0][0].ring, len(rows[0][0])
    zero, one = [ring.zero] * length, [ring.one, *[ring.zero] * (length - 1)]
    columns = [list(column) for column in zip(*rows, strict=True)]
    symmetric, characteristic = rows == columns, [one]
    for k in range(len(rows)):
        left, right, factor = rows[k][:k], columns[k][:k], [one, _negated(rows[k][k])]
        for i in range(k):
            if i % 2:
                following = [_dot(row, right, zero) for row in rows[:k]]
                require_room([term for entry in following for term in entry], 3)
                right = following
            elif i:
                left = right if symmetric else [_dot(left, column, zero) for column in columns[:k]]
            factor.append(_negated(_dot(left, right, zero)))
        wanted = range(k + 2) if k + 1 < len(rows) else [k + 1]
        characteristic = [_dot(factor[i::-1], characteristic, zero) for i in wanted]
    return _negated(characteristic[0]) if len(rows) % 2 else characteristic[0]


def _negated(series: Series) -> Series:
    return [-term for term in series]


def _dot(left: Iterable[Series], right: Iterable[Series], start: Series) -> Series:
    """start + Σ f·g, over the shorter sequence."""
    pairs = list(zip(left, right, strict=False))
    return [
        term.ring.dot(((f[i], g[k - i]) for f, g in pairs for i in range(k + 1)), term)
        for k, term in enumerate(start)
    ]
