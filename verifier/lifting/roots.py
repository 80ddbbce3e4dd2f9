"""The real roots of a real polynomial of balls, in steps short enough for the time limit to hold."""

from itertools import pairwise

from flint import acb_poly, arb, arb_poly

from verifier.base.budget import checkpoint


def real_roots(coefficients: list[arb]) -> list[arb] | None:
    """Disjoint balls, in order, with one real root each and none outside, for every polynomial within these.

    None means that this precision cannot show it: a real root may be multiple, or the first or the last
    coefficient may be zero.
    """
    if not all(c.is_finite() for c in coefficients) or not (
        _sign(coefficients[0]) and _sign(coefficients[-1])
    ):
        return None
    if len(coefficients) == 1:
        return []
    negative = _positive_roots(arb_poly([-c if k % 2 else c for k, c in enumerate(coefficients)]))
    positive = None if negative is None else _positive_roots(arb_poly(coefficients))
    if negative is None or positive is None:
        return None
    roots = [-root for root in reversed(negative)] + positive
    return roots if all(a < b for a, b in pairwise(roots)) else None


def _positive_roots(polynomial: arb_poly) -> list[arb] | None:
    """Cut the range between the bounds on the roots until each piece has none, or one."""
    coefficients = polynomial.coeffs()
    low, high = 1 / acb_poly(coefficients[::-1]).root_bound(), acb_poly(coefficients).root_bound()
    pieces, roots = [((low / 4).lower(), (4 * high).upper())], []
    while pieces:
        low, high = pieces.pop()
        changes = _sign_changes(polynomial, low, high)
        if changes == 1:
            roots.append(_narrowed(polynomial, low, high))
        elif changes != 0:
            if (cut := _cut(polynomial, low, high)) is None:
                return None
            pieces += [(cut, high), (low, cut)]
    return roots


def _sign(value: arb) -> int:
    """The sign, or 0 if it is not proved."""
    return 1 if value > 0 else -1 if value < 0 else 0


def _sign_changes(polynomial: arb_poly, low: arb, high: arb) -> int | None:
    """The changes of sign in (1 + x)^d·f((high + low·x)/(1 + x)), or None if a sign is not proved.

    By Descartes' rule, 0 or 1 is the number of roots from `low` to `high`. Neither end is a root.
    """
    checkpoint()
    scaled = polynomial(arb_poly([low, high - low]))
    checkpoint()
    degree = polynomial.degree()
    moved = arb_poly([scaled[degree - k] for k in range(degree + 1)])(arb_poly([1, 1]))
    signs = [_sign(moved[k]) for k in range(degree + 1)]
    return sum(a != b for a, b in pairwise(signs)) if all(signs) else None


def _cut(polynomial: arb_poly, low: arb, high: arb) -> arb | None:
    """An exact point near the middle at which the sign is proved. Far ends are halved in their exponent."""
    checkpoint()
    end = 2 * (low * high).sqrt() if high > 16 * low else high
    for sixteenths in (8, 7, 9, 5, 11):
        point = (low + (end - low) * sixteenths / 16).mid()
        if low < point < high and _sign(polynomial(point)):
            return point
    return None


def _narrowed(polynomial: arb_poly, low: arb, high: arb) -> arb:
    """The one simple root between these exact points, by halving and by Newton's step on intervals."""
    slope, before = polynomial.derivative(), _sign(polynomial(low))
    while before and (cut := _cut(polynomial, low, high)) is not None:
        value = polynomial(cut)
        low, high = (cut, high) if _sign(value) == before else (low, cut)
        step = cut - value / slope(low.union(high))
        if step.is_finite():
            low, high = max(low, step.lower()), min(high, step.upper())  # exact points, so comparable
    return low.union(high)
