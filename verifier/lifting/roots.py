"""The real roots of a polynomial of balls, by Descartes' rule of signs and bisection."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from flint import acb, arb, arb_poly, ctx

from verifier.arithmetic.products import compose
from verifier.base.budget import checkpoint

# A cut is made only where the value has so many correct bits, which keeps bisection out of rounding noise.
_CUT_BITS = 24


class Root(NamedTuple):
    """A ball that may hold roots. If `simple`, it holds exactly one, provided the polynomial is real up to
    a constant factor."""

    ball: arb
    simple: bool


def real_roots(terms: Sequence[acb], low: arb, high: arb, depth: int) -> list[Root] | None:
    """Balls that hold every root from `low` to `high`, which are exact points, of any polynomial within
    these coefficients. A piece is cut at most `depth` times. None if the polynomial may be zero.

    The polynomial is divided by one coefficient. A real root is then a root of its real part, at which
    its imaginary part vanishes too.
    """
    largest = max(terms, key=lambda term: term.abs_lower())  # exact points, so comparable
    if not (all(term.is_finite() for term in terms) and largest.abs_lower() > 0):
        return None
    scaled = [term / largest for term in terms]
    real, imaginary = arb_poly([term.real for term in scaled]), arb_poly([term.imag for term in scaled])
    pieces, roots = [(low, high, depth)], []
    while pieces:
        low, high, depth = pieces.pop()
        changes = _sign_changes(real, low, high)
        if changes == 0 or _sign(imaginary(low.union(high))):
            continue
        if changes == 1:
            roots.append(Root(_narrowed(real, low, high), True))
        elif depth and (cut := _cut(real, low, high)) is not None:
            pieces += [(cut, high, depth - 1), (low, cut, depth - 1)]
        else:
            roots.append(Root(low.union(high), False))
    return [root for root in roots if not _sign(imaginary(root.ball))]


def _sign(value: arb) -> int:
    """The sign, or 0 if it is not proved."""
    return 1 if value > 0 else -1 if value < 0 else 0


def _sign_changes(polynomial: arb_poly, low: arb, high: arb) -> int | None:
    """The changes of sign in (1 + x)^d·f((high + low·x)/(1 + x)), or None if a sign is not proved.

    By Descartes' rule, 0 or 1 is the number of roots from `low` to `high`. Neither end is a root.
    """
    scaled, degree = compose(polynomial, arb_poly([low, high - low])), polynomial.degree()
    moved = compose(arb_poly([scaled[degree - k] for k in range(degree + 1)]), arb_poly([1, 1]))
    signs = [_sign(moved[k]) for k in range(degree + 1)]
    return sum(a != b for a, b in pairwise(signs)) if all(signs) else None


def _cut(polynomial: arb_poly, low: arb, high: arb) -> arb | None:
    """An exact point near the middle at which the sign is proved. Far ends are halved in their exponent."""
    checkpoint()
    start, end = low, high
    if high > 16 * low > 0:
        end = 2 * (low * high).sqrt()
    elif low < 16 * high < 0:
        start = -2 * (low * high).sqrt()
    for sixteenths in (8, 7, 9, 5, 11):
        point = (start + (end - start) * sixteenths / 16).mid()
        if low < point < high and _sign(value := polynomial(point)) and value.rel_accuracy_bits() > _CUT_BITS:
            return point
    return None


def _narrowed(polynomial: arb_poly, low: arb, high: arb) -> arb:
    """The one simple root between these exact points, by halving and by Newton's step on intervals."""
    slope, before = polynomial.derivative(), _sign(polynomial(low))
    for _ in range(ctx.prec):  # a root at exactly 0 could be narrowed without end
        if not before or (cut := _cut(polynomial, low, high)) is None:
            break
        value = polynomial(cut)
        low, high = (cut, high) if _sign(value) == before else (low, cut)
        step = cut - value / slope(low.union(high))
        if step.is_finite():
            low, high = max(low, step.lower()), min(high, step.upper())  # exact points, so comparable
    return low.union(high)
