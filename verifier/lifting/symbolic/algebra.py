"""Exact expressions as elements of one sparse SymPy ring, reduced only by relations that are true.

So an element that reduces to zero is zero. Sparse rings multiply term by term in Python, whereas SymPy's
dense `Poly` would call FLINT.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache

from sympy import QQ, Add, Dummy, Expr, I, Mul, Rational, exp, pi, primerange, ring
from sympy.polys.ring_series import rs_mul
from sympy.polys.rings import PolyElement

from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError

# A power of `base` is base^r, or exp(r·base) if the flag is set.
Base = tuple[Expr, bool]
_HALF_TURN: Base = (I * pi, True)
_MOST_GENERATORS = 60


class TooLargeError(UndecidedError):
    """The exact computation would pass its limit of work."""


class Algebra:
    """The ring Q[s, g_1, …, g_k, w] that holds the given expanded expressions. Exponents may be negative.

    w is exp(2πi/period), and i is a power of it. Each g is a symbol, exp(i/u), a radical or any other factor
    of a term. `work` counts products of terms, weighted by their length, and may not pass `limit`.
    """

    def __init__(self, expressions: Iterable[Expr], primes_up_to: int) -> None:
        exponents: dict[Base, set[Fraction]] = defaultdict(set)
        for term in (term for expression in expressions for term in Add.make_args(expression)):
            for base, exponent in _powers(term)[1].items():
                exponents[base].add(exponent)
        self.period = math.lcm(4, *((turns / 2).denominator for turns in exponents.pop(_HALF_TURN, ())))
        if len(exponents) > _MOST_GENERATORS:
            raise TooLargeError(f"there are more than {_MOST_GENERATORS} symbols")
        bases = sorted(exponents, key=lambda base: base[0].sort_key())
        self._units = {base: _common_unit(exponents[base]) for base in bases}
        self._units[_HALF_TURN] = Fraction(2, self.period)
        self.generators = [_power(base, unit) for base, unit in self._units.items()]
        self._radicals = [
            (index, unit.denominator, QQ.from_sympy(base**unit.numerator))
            for index, ((base, is_exp), unit) in enumerate(self._units.items(), 1)
            if base.is_Rational and not is_exp
        ]
        self._primes = self._prime_factors(max(2, primes_up_to))
        self.ring, self.s, *_ = ring([Dummy() for _ in range(len(self._units) + 1)], QQ)
        self.work, self.limit = 0.0, math.inf

    def element(self, expression: Expr) -> PolyElement:
        """One of the given expressions, not yet reduced."""
        total = self.ring.zero
        for term in Add.make_args(expression):
            coefficient, powers = _powers(term)
            monomial = (0, *(int(powers.get(base, 0) / unit) for base, unit in self._units.items()))
            total += self.ring({monomial: QQ.from_sympy(coefficient)})
        return total

    def expression(self, element: PolyElement) -> Expr:
        """The value of an element that is free of s."""
        return Add(
            *(
                Mul(
                    QQ.to_sympy(c),
                    *(_power(b, u * k) for (b, u), k in zip(self._units.items(), m[1:], strict=True)),
                )
                for m, c in element.items()
            )
        )

    def dot(self, pairs: Sequence[tuple[PolyElement, PolyElement]], length: int) -> PolyElement:
        """The sum of the products, modulo s^length."""
        self.spend(sum(cost(*pair) for pair in pairs))
        total = self.ring.zero
        for left, right in pairs:
            checkpoint()
            total += rs_mul(left, right, self.s, length)
        return self.reduced(total)

    def spend(self, work: float, to_come: float = 0) -> None:
        """Count this work, or raise TooLargeError if it passes the limit together with what must follow."""
        if self.work + work + to_come > self.limit:
            raise TooLargeError("the exact series has too many terms")
        self.work += work

    def reduced(self, element: PolyElement, primes: tuple[int, ...] = ()) -> PolyElement:
        """An equal element, with the powers of w and of each radical in a standard form."""
        total, primes = self.ring.zero, primes or self._primes
        for monomial, coefficient in element.items():
            *others, turns = monomial
            for index, degree, value in self._radicals:
                whole, others[index] = divmod(others[index], degree)
                coefficient = coefficient * value**whole
            exponents, sign = _standard_powers(turns % self.period, self.period, primes)
            for exponent in exponents:
                key = (*others, exponent)
                total[key] = total.get(key, 0) + sign * coefficient
        total.strip_zero()
        return total

    def is_zero(self, element: PolyElement) -> bool:
        """True only if the element is zero. By Mann's theorem, it misses no relation among powers of w."""
        primes = self._prime_factors(len(element))
        if set(primes) <= set(self._primes):
            return not self.reduced(element)
        for prime in primes:
            self.spend(2 * len(element))
            element = self.reduced(element, (prime,))
        return not element

    def _prime_factors(self, most: int) -> tuple[int, ...]:
        return tuple(int(p) for p in primerange(most + 1) if self.period % p == 0)


def cost(left: PolyElement, right: PolyElement) -> float:
    """About the microseconds that the product takes. Long fractions are dear, for their common divisors."""
    if not (left and right):
        return 0
    samples = (next(end(factor.values())) for factor in (left, right) for end in (iter, reversed))
    bits = sum(c.numerator.bit_length() + c.denominator.bit_length() for c in samples) / 2
    return float(10 + len(left) * len(right) * (1 + left.ring.ngens / 30 + bits**1.5 / 20_000))


@lru_cache(maxsize=1 << 14)
def _standard_powers(exponent: int, period: int, primes: tuple[int, ...]) -> tuple[tuple[int, ...], int]:
    """Exponents e and a sign, such that w^exponent = sign·Σ w^e.

    For each prime p, the p powers w^(e + k·period/p) sum to zero. One of them, that with the greatest
    residue modulo the power of p in the period, is replaced by the others.
    """
    exponents, sign = [exponent], 1
    for p in primes:
        power = math.gcd(period, p ** period.bit_length())
        if exponent % power >= power - power // p:
            exponents = [(e + k * period // p) % period for e in exponents for k in range(1, p)]
            sign = -sign
    return tuple(exponents), sign


def _powers(term: Expr) -> tuple[Rational, dict[Base, Fraction]]:
    """The rational coefficient of a product, and the exponent of each base in it."""
    coefficient, rest = term.as_coeff_Mul(rational=True)
    found: list[tuple[Base, Rational]] = []
    for factor in Mul.make_args(rest) if rest != 1 else ():
        base, exponent = factor.as_base_exp()
        if isinstance(factor, exp):
            parts = (part.as_coeff_Mul(rational=True) for part in Add.make_args(factor.args[0]))
            found += [((argument, True), multiple) for multiple, argument in parts]
        elif not exponent.is_Rational:
            found.append(((factor, False), Rational(1)))
        else:
            found.append((_HALF_TURN if base == -1 else (base, False), exponent))
    powers: dict[Base, Fraction] = defaultdict(Fraction)
    for base, exponent in found:
        powers[base] += Fraction(exponent.p, exponent.q)
    return coefficient, powers


def _power(base: Base, exponent: Fraction) -> Expr:
    return exp(base[0] * Rational(exponent)) if base[1] else base[0] ** Rational(exponent)


def _common_unit(values: set[Fraction]) -> Fraction:
    """The greatest fraction of which all are whole multiples. It is negative if they all are."""
    unit = Fraction(math.gcd(*(v.numerator for v in values)), math.lcm(*(v.denominator for v in values)))
    return -unit if max(values) < 0 else unit
