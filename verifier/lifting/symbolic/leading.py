"""The vanishing order and the leading coefficient of each determinant, by SymPy's series alone.

Exact series prove that a coefficient is zero. An enclosure that excludes zero proves that it is not.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cache, partial
from typing import Literal, NamedTuple

from sympy import I, Rational
from sympy.polys.rings import PolyElement

from verifier.lifting.symbolic.algebra import TooLargeError
from verifier.lifting.symbolic.boxes import Box, Evaluator
from verifier.lifting.symbolic.expansion import Expansion, annihilated, point
from verifier.problem.source import SOURCE_KEYS, Source

# Limits of work, each about the microseconds that it takes: for an exact value where an enclosure would do,
# for all orders of a quick run, and for one attempt at an order that must be reached.
_CHEAP, _QUICK, _THOROUGH = 1e5, 4e5, 2e7
# Up to this many sources, even a quick run reaches the order N + 1.
_ALWAYS_COVERED = 8
_PRECISIONS = (256, 1024, 4096, 16384, 65536)
_ACCURACY = Fraction(1, 2**50)


class LeadingTerm(NamedTuple):
    """(−2π)^m·Δ_m(s) = c·s^order + …, where the parts of c ≠ 0 are within `error` of `re` and `im`.

    If the determinant is identically zero, the order is "infinite" and the numbers are 0.
    """

    m: int
    order: int | Literal["infinite"]
    re: Fraction = Fraction(0)
    im: Fraction = Fraction(0)
    error: Fraction = Fraction(0)


def leading_terms(sources: Sequence[Source], top: int, quick: bool = True) -> Iterator[LeadingTerm]:
    """The proved leading terms for m ≤ top, in rising order. An order that would take too long is left out.

    A `quick` run stops after about half a second's work, but for up to eight sources not before m = N + 1.
    """
    route = _Route(sources)
    for m in range(1, top + 1):
        thorough = not quick or (len(sources) <= _ALWAYS_COVERED and m <= len(sources) + 1)
        if not thorough and route.algebra.work > _QUICK:
            return
        if term := route.leading_term(m, _THOROUGH if thorough else _QUICK):
            yield term


class _Route:
    def __init__(self, sources: Sequence[Source]) -> None:
        rows = [{k: Rational(v) for k in SOURCE_KEYS if (v := getattr(s, k)) is not None} for s in sources]
        self._expansion = Expansion([point(row) for row in rows])
        self.algebra = self._expansion.algebra
        self._is_gaussian = self.algebra.generators == [I]
        self._evaluator = cache(partial(Evaluator, self.algebra))
        self._moment = cache(self._enclose_moment)

    def leading_term(self, m: int, limit: float) -> LeadingTerm | None:
        """Each attempt is a whole proof. Cheap ones go first, and each may do `limit` of work."""
        generic = [(partial(self._generic, m, bits), limit) for bits in _PRECISIONS]
        attempts: list[tuple[Callable[[], LeadingTerm | None], float]] = [
            (partial(self._identically_zero, m), limit),
            (partial(self._exact, m), _CHEAP if self._is_gaussian else 0),
            *generic[:2],
            (partial(self._exact, m), _CHEAP),
            *generic[2:4],
            (partial(self._exact, m), limit),
            *generic[4:],
        ]
        for attempt, work in attempts:
            self.algebra.limit = self.algebra.work + work
            with suppress(TooLargeError):
                if term := attempt():
                    return term
        return None

    def _identically_zero(self, m: int) -> LeadingTerm | None:
        vanishes = self._expansion.vanishes_identically(m, self.algebra.is_zero)
        return LeadingTerm(m, "infinite") if vanishes else None

    def _generic(self, m: int, bits: int) -> LeadingTerm | None:
        """The term of the least possible order, if an enclosure shows that its coefficient is not zero.

        That coefficient is the determinant of the first N rows at s = 0, and of the slopes of the later rows
        once the earlier ones have cancelled their constant terms.
        """
        order, evaluate = self._expansion.least_order(m), self._evaluator(bits)
        constants = [self._moment(n, 0, bits) for n in range(2 * m - 1 - order)]
        rows = [constants[a : a + m] for a in range(m - order)]
        if order:
            nodes = [evaluate(p.node) for p in self._expansion.points]
            slopes = [self._moment(n, 1, bits) for n in range(2 * m - 1)]
            later = annihilated(slopes, nodes, lambda a, node, b: a + -node * b)
            rows += [list(later[a : a + m]) for a in range(order)]
        return _accurate(m, order, evaluate.determinant(rows))

    def _enclose_moment(self, n: int, power: int, bits: int) -> Box:
        return self._evaluator(bits)(self._expansion.moment(n, power + 1).coeff_wrt(0, power))

    def _exact(self, m: int) -> LeadingTerm | None:
        """The first term of the exact series that is not zero."""
        for order, coefficient in self._expansion.coefficients(m):
            if not self.algebra.is_zero(coefficient):
                return self._value(m, order, coefficient)
        return None

    def _value(self, m: int, order: int, coefficient: PolyElement) -> LeadingTerm | None:
        if self._is_gaussian:
            parts = (coefficient.get((0, power), 0) for power in (0, 1))
            return LeadingTerm(m, order, *(Fraction(int(c.numerator), int(c.denominator)) for c in parts))
        terms = (_accurate(m, order, self._evaluator(bits)(coefficient)) for bits in _PRECISIONS)
        return next(filter(None, terms), None)


def _accurate(m: int, order: int, value: Box | None) -> LeadingTerm | None:
    if value is None:
        return None
    re, im, error = value.centre_and_error()
    return LeadingTerm(m, order, re, im, error) if error < _ACCURACY * max(abs(re), abs(im)) else None
