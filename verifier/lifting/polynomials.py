"""Polynomials over exact sums, up to a nonzero factor. They divide only where that is cheap.

Each leading coefficient is proved nonzero by a ball, so every step holds for the complex values too.
Where no ball proves it, these functions raise UndecidedError.
"""

from fractions import Fraction

from verifier.lifting.sums import Sum, require_room

# The coefficients, lowest first.
Polynomial = list[Sum]


def without_factor(polynomial: Polynomial, factor: Polynomial) -> Polynomial:
    """A trimmed polynomial, divided by this monic one for as long as that leaves no remainder."""
    while True:
        quotient, remainder = _divide(polynomial, factor)
        if any(remainder):
            next(filter(None, remainder)).nonzero()
            return polynomial
        polynomial = quotient


def real_factor(polynomial: Polynomial) -> Polynomial:
    """A factor of a trimmed polynomial that has all its real roots, and is real once it is made monic.

    A real root is also one of the conjugate polynomial. The common factor has roots in conjugate pairs.
    """
    return _gcd(polynomial, [term.conjugate() for term in polynomial])


def squarefree(polynomial: Polynomial) -> Polynomial:
    """A polynomial with the roots of this trimmed one, each once."""
    slope = [term * term.ring.number(Fraction(k)) for k, term in enumerate(polynomial)][1:]
    quotient, _ = _divide(polynomial, _gcd(polynomial, slope))
    return quotient


def is_root(polynomial: Polynomial, value: Fraction) -> bool:
    """True only if the polynomial is zero at this value."""
    ring = polynomial[0].ring
    point, total = ring.number(value), ring.zero
    for term in reversed(polynomial):
        total = total * point + term
    return not total


def trimmed(polynomial: Polynomial) -> Polynomial:
    """With a leading coefficient that is proved nonzero, and is 1 if that is cheap."""
    terms = list(polynomial)
    while terms and not terms[-1]:
        terms.pop()
    if not terms:
        return terms
    terms[-1].nonzero()
    inverse = terms[-1].inverse() if len(terms) > 1 else None
    return [term * inverse for term in terms] if inverse else terms


def _gcd(a: Polynomial, b: Polynomial) -> Polynomial:
    """The greatest common factor of two trimmed polynomials, by Euclid's algorithm."""
    while len(b) > 1:
        a, b = b, trimmed(_divide(a, b)[1])
    return [b[0].ring.one] if b else a


def _divide(a: Polynomial, b: Polynomial) -> tuple[Polynomial, Polynomial]:
    """(u, r) with c·a = u·b + r and deg r < deg b, where c is a power of the leading coefficient of b."""
    lead, ring = b[-1], b[-1].ring
    quotient: Polynomial = []
    while len(a) >= len(b):
        *a, top = a
        if lead != ring.one:
            a, quotient = [term * lead for term in a], [term * lead for term in quotient]
        start, quotient = len(a) - len(b) + 1, [top, *quotient]
        a[start:] = [ring.dot([(y, -top)], x) for x, y in zip(a[start:], b[:-1], strict=True)]
        require_room(a, 4)
    return quotient, a
