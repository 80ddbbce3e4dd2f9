"""A proof that a formula is not identically zero: a ball round its value at one rational point."""

import math

from flint import acb, fmpq
from sympy import E, Expr, I, pi, prime
from sympy.polys.rings import PolyElement

from verifier.arithmetic.balls import precision
from verifier.base.budget import checkpoint
from verifier.lifting.symbolic.algebra import Algebra

# Each attempt has a precision in bits, and the numerator of the symbols' values.
_ATTEMPTS = ((128, 3), (1024, 5), (8192, 7))


def is_somewhere_nonzero(algebra: Algebra, element: PolyElement) -> bool:
    """True only if the element, which is free of s, is not zero for some values of the symbols."""
    symbols = sorted(set().union(*(g.free_symbols for g in algebra.generators)), key=str)
    for bits, numerator in _ATTEMPTS:
        algebra.spend(len(element) * bits / 4)
        checkpoint()
        with precision(bits):
            values = {x: acb(numerator) / int(prime(7 * k + 9)) for k, x in enumerate(symbols)}
            balls, total = [_ball(generator, values) for generator in algebra.generators], acb(0)
            for (_, *powers), c in element.items():
                monomial = math.prod(
                    (ball**k for ball, k in zip(balls, powers, strict=True) if k), start=acb(1)
                )
                total += monomial * fmpq(int(c.numerator), int(c.denominator))
            if total.is_finite() and total.abs_lower() > 0:
                return True
    return False


def _ball(value: Expr, symbols: dict[Expr, acb]) -> acb:
    """Both libraries take principal values, and name their functions alike. An unknown one gives NaN."""
    if value.is_Rational:
        return acb(fmpq(value.p, value.q))
    if value.is_Atom:
        known: dict[Expr, acb] = {I: acb(0, 1), pi: acb.pi(), E: acb(1).exp(), **symbols}
        return known.get(value, acb("nan"))
    first, *others = (_ball(part, symbols) for part in value.args)
    if value.is_Add or value.is_Mul:
        return sum(others, first) if value.is_Add else math.prod(others, start=first)
    if value.is_Pow:
        return first ** others[0]
    function = getattr(first, type(value).__name__, None)
    return acb("nan") if function is None or others else acb(function())
