"""Exact facts about integer polynomials on the whole unit circle: winding, and the least modulus.

The map z = (1 + ix)/(1 − ix) lays the circle on the real line. A piece of the line is stored as
polynomials in a variable that runs over [0, ∞], so positive coefficients prove positive values on all of
the piece (Descartes' rule, or the Bernstein form). Pieces are halved until that settles them.
"""

from collections import deque
from collections.abc import Sequence
from fractions import Fraction

from flint import fmpz, fmpz_poly

from verifier.arithmetic.products import compose, power, product
from verifier.base.budget import checkpoint
from verifier.determinants.models import PolynomialModel

Piece = tuple[fmpz_poly, ...]

_FAR_HALF = fmpz_poly([1, 2])
_BITS_AT_ONCE = 1 << 26
_SQUARINGS = 2
TOLERANCE_BITS = 22


def winding(model: PolynomialModel) -> int | None:
    """The number of zeros in |z| < 1 of every function that fits the model; none has one on the circle.

    None means that the model comes too near to zero on the circle, for its error.
    """
    squared = model
    for step in range(_SQUARINGS + 1):
        squared = _zeros_squared(squared) if step else model
        if (dominant := _dominant_term(squared)) is not None:
            return model.shift + dominant
    degree = len(model.re) // 2 * 2
    # On the line, the model is multiplied by (1 − ix)^degree, which winds −degree/2 times.
    whole = (*_on_line(model, degree), power(fmpz_poly([1, 0, 1]), degree // 2) * model.error)
    sides = _half_planes([(whole, False), (_mirrored(whole), True)], degree)
    if sides is None:
        return None
    quarters = sum((b - a + 1) % 4 - 1 for a, b in zip(sides, sides[1:] + sides[:1], strict=True))
    return model.shift + quarters // 4 + degree // 2


def _dominant_term(model: PolynomialModel) -> int | None:
    """The power whose term outweighs all the others and the error, if there is one (Rouché)."""
    sizes = [(a * a + b * b).isqrt() for a, b in zip(model.re, model.im, strict=True)]
    largest = max(sizes)
    return sizes.index(largest) if 2 * largest > sum(sizes, model.error + len(sizes)) else None


def _zeros_squared(model: PolynomialModel) -> PolynomialModel:
    """Graeffe's step: a model of g(z²) = f(z)·f(−z), which has as many zeros in the disk and on the circle.

    If |f − p| ≤ ε and the coefficients of p have moduli that sum to S, then g errs by at most ε·(2S + ε).
    """
    checkpoint()
    re, im = fmpz_poly(model.re), fmpz_poly(model.im)
    mirrored_re, mirrored_im = _mirrored((re, im))
    # The even terms of re(z)·im(−z) are those of im(z)·re(−z).
    parts = product(re, mirrored_re) - product(im, mirrored_im), product(re, mirrored_im) * 2
    even_re, even_im = ([part[2 * k] for k in range(len(model.re))] for part in parts)
    size = sum(map(abs, model.re + model.im), fmpz(0))
    return model._replace(re=even_re, im=even_im, error=model.error * (2 * size + model.error))


def _half_planes(stack: list[tuple[Piece, bool]], degree: int) -> list[int] | None:
    """In order along the line, the open half-planes (0 right, 1 upper, 2 left, 3 lower) that hold the curve.

    Each entry is (re, im, error), and whether its variable runs against the line.
    """
    sides = []
    while stack:
        piece, backward = stack.pop()
        re, im, error = piece
        parts = (re, im, -re, -im)
        side = next((k for k, part in enumerate(parts) if _positive(part - error, degree)), None)
        if side is not None:
            sides.append(side)
        elif any(max(abs(re[end]), abs(im[end])) <= 2 * error[end] for end in (0, degree)):
            return None
        else:
            near, far = _halves(piece, degree)
            halves = [(far, backward), (near, not backward)]
            stack += reversed(halves) if backward else halves
    return sides


def _positive(poly: fmpz_poly, degree: int) -> bool:
    return poly[0] > 0 and poly[degree] > 0 and min(poly.coeffs()) >= 0


def least_ratio(
    top: PolynomialModel, bottom: PolynomialModel, floor: Fraction
) -> tuple[Fraction, Fraction] | None:
    """Bounds, 2^−22 apart relatively, on the minimum over the circle of |top|²/|bottom|².

    This concerns the polynomials alone, and `bottom` must have no zero on the circle.
    None means that the minimum is at most `floor`.
    """
    half = max(len(top.re), len(bottom.re)) - 1
    lines = _on_line(top, half), _on_line(bottom, half)
    whole = tuple(product(re, re) + product(im, im) for re, im in lines)
    queue = deque([whole, _reversed(_mirrored(whole), 2 * half)])
    best = _shortened(whole[0][0], whole[1][0])
    scale = 1 << TOLERANCE_BITS
    while queue:
        piece = above, below = queue.popleft()
        start = _shortened(above[0], below[0])
        if start[0] * best[1] < start[1] * best[0]:  # `best` never rises, so pieces once settled stay so
            best = start
        if best[0] * floor.denominator <= best[1] * floor.numerator:
            return None
        surplus = above * (best[1] * scale) - below * (best[0] * (scale - 1))
        if min(surplus.coeffs(), default=0) < 0:
            queue += _halves(piece, 2 * half)
    attained = Fraction(int(best[0]), int(best[1]))
    return attained * Fraction(scale - 1, scale), attained


def _shortened(top: fmpz, bottom: fmpz) -> tuple[fmpz, fmpz]:
    """A fraction with short terms that is at least top/bottom, and hardly more. Both are at least 0."""
    excess = min(top, bottom).bit_length() - 64
    return ((top >> excess) + 1, bottom >> excess) if excess > 0 else (top, bottom)


def _on_line(model: PolynomialModel, degree: int) -> tuple[fmpz_poly, fmpz_poly]:
    """The real and imaginary parts of p((1 + ix)/(1 − ix))·(1 − ix)^degree."""
    re, im = (_cayley(part, degree) for part in (model.re, model.im))
    turns = (re, -im, -re, im)  # the real part of (re + i·im)·i^k
    return (
        fmpz_poly([turns[k % 4][k] for k in range(degree + 1)]),
        fmpz_poly([turns[(k - 1) % 4][k] for k in range(degree + 1)]),
    )


def _cayley(coefficients: Sequence[fmpz], degree: int) -> fmpz_poly:
    """p((1 + y)/(1 − y))·(1 − y)^degree, through (1 + y)/(1 − y) = 2/(1 − y) − 1."""
    checkpoint()
    shifted = compose(fmpz_poly(list(coefficients)), fmpz_poly([-1, 2]))
    return compose(_reversed((shifted,), degree)[0], fmpz_poly([1, -1]))


def _mirrored(piece: Piece) -> Piece:
    return tuple(compose(poly, fmpz_poly([0, -1])) for poly in piece)


def _reversed(piece: Piece, degree: int) -> Piece:
    """The same piece, run from its other end."""
    return tuple(fmpz_poly(poly.coeffs()[::-1]).left_shift(degree - poly.degree()) for poly in piece)


def _halves(piece: Piece, degree: int) -> tuple[Piece, Piece]:
    """The halves nearer to and farther from the start, each run from the midpoint outward."""
    return tuple(map(_far_half, _reversed(piece, degree))), tuple(map(_far_half, piece))


def _far_half(poly: fmpz_poly) -> fmpz_poly:
    """poly(1 + 2x). The map is linear, so long coefficients can be cut in two, to keep each call short."""
    checkpoint()
    bits = poly.height_bits()
    if bits * len(poly) <= _BITS_AT_ONCE or bits < 64:
        return compose(poly, _FAR_HALF)
    high = fmpz_poly([coefficient >> bits // 2 for coefficient in poly.coeffs()])
    scale = fmpz(1) << bits // 2
    return _far_half(high) * scale + _far_half(poly - high * scale)
