"""A product of ring elements as a factored SymPy expression.

SymPy's factoring may call FLINT's polynomials, so it only proposes. Its factors are multiplied together again
in the sparse ring, and are used only if that gives back the element.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from sympy import QQ, Add, Expr, Mul, Rational
from sympy.polys.rings import PolyElement

from verifier.base.attempt import attempt
from verifier.base.budget import checkpoint
from verifier.lifting.symbolic.algebra import Algebra, TooLargeError
from verifier.lifting.symbolic.expansion import Point

# Past these sizes SymPy's factoring, which cannot be interrupted, takes more than some seconds.
_FACTORED_TERMS, _FACTORED_DEGREE, _FACTORED_BITS = 300, 60, 1200
# Python refuses to write an integer of more than 4,300 digits.
_MOST_TERMS, _MOST_BITS = 3000, 14_000


class Factoring:
    """`complete` turns false when a factor is too large to be split further."""

    def __init__(self, algebra: Algebra, points: Sequence[Point]) -> None:
        self._algebra, self.complete = algebra, True
        self._symbolic = [k for k, g in enumerate(algebra.generators, 1) if g.free_symbols]
        gaps = [a.node - b.node for a, b in combinations(points, 2)]
        known = [self._split_term(d)[1] for d in (*gaps, *(p.rho_squared - 1 for p in points)) if d]
        # Dividing by the power of w in the leading term lets a long division start.
        turned = (d.mul_monom((*[0] * (len(d.LM) - 1), -d.LM[-1])) for d in known if self._has_symbols(d))
        self._divisors = [self._turns_forward(d) for d in turned]

    def factored(self, scale: Expr, elements: Iterable[PolyElement]) -> Expr:
        """`scale` times these elements, none of which is zero. Raises TooLargeError if it is too long."""
        factors = [factor for element in elements for factor in self._factors(element)]
        numbers = [factor for factor in factors if not self._has_symbols(factor)]
        constant = self._algebra.ring.one
        for number in numbers:
            constant = self._algebra.dot([(constant, number)], 1)
        factors = [constant, *filter(self._has_symbols, factors)]
        return Mul(scale, *(part for factor in factors for part in self._written(factor)))

    def _factors(self, element: PolyElement) -> Iterator[PolyElement]:
        """First the factors that the theory suggests, λ_i − λ_j and ρ² − 1, and then SymPy's."""
        term, rest = self._split_term(element)
        yield term
        for divisor in self._divisors:
            while (quotient := self._quotient(rest, divisor)) is not None:
                yield from self._proposed(self._algebra.reduced(divisor))
                rest = quotient
        yield from self._proposed(rest) if self._has_symbols(rest) else [rest]

    def _quotient(self, element: PolyElement, divisor: PolyElement) -> PolyElement | None:
        """The quotient, if the remainder reduces to zero."""
        if any(element.degree(k) < divisor.degree(k) for k in self._symbolic):
            return None
        checkpoint()
        self._algebra.spend(len(element) ** 2 / 30)
        quotient, remainder = element.div(divisor)
        return None if self._algebra.reduced(remainder) else self._algebra.reduced(quotient)

    def _proposed(self, element: PolyElement) -> list[PolyElement]:
        small = len(element) <= _FACTORED_TERMS and max(element.degrees()) <= _FACTORED_DEGREE
        if (
            small
            and _bits(element.primitive()[1]) <= _FACTORED_BITS
            and (found := attempt(element.factor_list, None))
        ):
            factors = [element.ring(found[0]), *(factor for factor, power in found[1] for _ in range(power))]
            if math.prod(factors) == element:
                return [self._algebra.reduced(factor) for factor in factors]
        self.complete = False
        return [element]

    def _split_term(self, element: PolyElement) -> tuple[PolyElement, PolyElement]:
        """The greatest monomial that divides the element, and the rest, which has no negative exponent."""
        least = tuple(map(min, zip(*element, strict=True)))
        return element.new({least: QQ.one}), element.mul_monom(tuple(-k for k in least))

    def _turns_forward(self, element: PolyElement) -> PolyElement:
        period = self._algebra.period
        return sum(element.new({(*rest, k % period): c}) for (*rest, k), c in element.items())

    def _has_symbols(self, element: PolyElement) -> bool:
        return any(monomial[k] for monomial in element for k in self._symbolic)

    def _written(self, element: PolyElement) -> tuple[Rational, Expr]:
        """A rational number, and a sum with whole coefficients in which like terms are collected."""
        if len(element) > _MOST_TERMS or _bits(element) > _MOST_BITS:
            raise TooLargeError("the formula is too long to write")
        content, whole = element.primitive()
        if whole.LC < 0:
            content, whole = -content, -whole
        like: dict[Expr, list[Expr]] = defaultdict(list)
        for term in Add.make_args(self._algebra.expression(whole)):
            number, symbols = (
                term.as_independent(*term.free_symbols, as_Add=False) if term.free_symbols else (term, 1)
            )
            like[symbols].append(number)
        return QQ.to_sympy(content), Add(*(Add(*numbers) * symbols for symbols, numbers in like.items()))


def _bits(element: PolyElement) -> int:
    return int(max(max(c.numerator.bit_length(), c.denominator.bit_length()) for c in element.values()))
