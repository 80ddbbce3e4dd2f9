"""Every operation that multiplies two polynomials, safe from a fault in FLINT 3.6 and earlier.

FLINT's Schönhage–Strassen product works modulo 2^N + 1, and takes a coefficient just above −2^(N−1) for a
positive one. Three facts follow from its source, and `docs/proofs/trust.md` derives them.

1. A wrong coefficient is always too large, by 2^N + 1.
2. That product is never chosen when one factor has at most 6 terms.
3. It can fail only if each factor has 7 or more terms whose sizes agree to 60 bits.

Elsewhere, polynomials are only added, shifted, differentiated, evaluated and multiplied by numbers.
`tests/flint_guard.py` fails any test in which other code goes further. `nmod_poly` is not affected.
"""

from collections.abc import Iterable
from typing import TypeVar

from flint import acb, acb_poly, arb, arb_poly, fmpq_poly, fmpz_poly

from verifier.base.budget import checkpoint

Polynomial = TypeVar("Polynomial", fmpz_poly, fmpq_poly, arb_poly, acb_poly)

SAFE_LENGTH = 6


def product(left: Polynomial, right: Polynomial) -> Polynomial:
    """left·right. An integer product is right if its value at 1 is, because errors cannot cancel (fact 1)."""
    if len(left) <= SAFE_LENGTH or len(right) <= SAFE_LENGTH:
        return left * right
    if isinstance(left, fmpq_poly):
        return fmpq_poly(product(left.numer(), right.numer()), left.denom() * right.denom())
    if isinstance(left, fmpz_poly):
        proposed = left * right
        if proposed(1) == left(1) * right(1):
            return proposed
    return _product_in_slices(left, right)


def _product_in_slices(left: Polynomial, right: Polynomial) -> Polynomial:
    """The sum of the products with short slices of the shorter factor (fact 2)."""
    if len(left) < len(right):
        left, right = right, left
    total = left * right.truncate(SAFE_LENGTH)
    for start in range(SAFE_LENGTH, len(right), SAFE_LENGTH):
        checkpoint()
        total += (left * right.right_shift(start).truncate(SAFE_LENGTH)).left_shift(start)
    return total


def power(base: Polynomial, exponent: int) -> Polynomial:
    """base^exponent, for exponent ≥ 0, by repeated squaring."""
    result = type(base)([1])
    for bit in f"{exponent:b}":
        result = product(result, result)
        if bit == "1":
            result = product(result, base)
    return result


def from_roots(roots: Iterable[acb]) -> acb_poly:
    """Π (x − root)."""
    result = acb_poly([1])
    for root in roots:
        checkpoint()
        result *= acb_poly([-root, 1])
    return result


def compose(outer: Polynomial, inner: Polynomial) -> Polynomial:
    """outer(inner(x)), by Horner's rule.

    FLINT itself substitutes bx or ±1 + bx into an integer polynomial. It multiplies only by rows of binomial
    coefficients there, in which no three have the same size (fact 3).
    """
    if isinstance(outer, fmpz_poly) and len(inner) == 2 and abs(inner[0]) <= 1:
        return outer(inner)
    result = type(outer)([])
    for degree in reversed(range(len(outer))):
        checkpoint()
        result = product(result, inner) + outer[degree]
    return result


def divide(dividend: fmpq_poly, divisor: fmpq_poly) -> tuple[fmpq_poly, fmpq_poly]:
    """The quotient and the remainder. FLINT proposes the quotient, and long division mends a wrong one."""
    quotient = dividend // divisor
    remainder = dividend - product(quotient, divisor)
    while (excess := len(remainder) - len(divisor)) >= 0:
        checkpoint()
        term = remainder.leading_coefficient() / divisor.leading_coefficient()
        quotient += fmpq_poly([term]).left_shift(excess)
        remainder -= (divisor * term).left_shift(excess)
    return quotient, remainder


def inverse_modulo(value: fmpq_poly, modulus: fmpq_poly) -> fmpq_poly | None:
    """A polynomial whose product with `value` is proved to be 1 modulo `modulus`. None proves nothing."""
    _, proposed, _ = value.xgcd(modulus)
    return proposed if divide(product(value, proposed), modulus)[1].is_one() else None


def series_quotient(top: arb_poly, bottom: arb_poly, length: int) -> list[arb]:
    """The first `length` Taylor coefficients of top/bottom. Newton's step doubles those known of 1/bottom."""
    inverse, known = arb_poly([1 / bottom[0]]), 1
    while known < length:
        more = min(known, length - known)
        residual = product(bottom.truncate(known + more), inverse).right_shift(known).truncate(more)
        inverse -= product(inverse, residual).truncate(more).left_shift(known)
        known += more
    quotient = product(top.truncate(length), inverse)
    return [quotient[k] for k in range(length)]
