"""The real values of one strength at which lifting fails: the real roots of det B_k, a polynomial in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any, Literal

from flint import acb, acb_poly, arb, ctx, fmpq_poly
from sympy.polys.rings import ring

from verifier.base.budget import checkpoint
from verifier.determinants.hankel import hankel
from verifier.determinants.matrices import determinant
from verifier.exact.balls import ball, enclose, fraction, precision, rational
from verifier.exact.interval import Interval
from verifier.exact.source import Source
from verifier.lifting.closed_form import Element, Embedding, in_balls, lifting_moments
from verifier.lifting.expansion import exact_minor
from verifier.lifting.field import ExactField

_DIGITS = 15
# Euclid's algorithm divides, and one division in a larger field can outlast the time limit.
_MAX_DEGREE = 96
_PRECISIONS = (256, 1024, 4096, 16384)


@dataclass(frozen=True)
class Failures:
    """Where lifting fails at order m, as one nonzero strength varies.

    "exactly": at one value in each interval, and nowhere else; an interval of width 0 is the exact value.
    "at most": nowhere outside the intervals, but balls cannot tell whether it does within them.
    "always": at every value. "undecided": nothing is known.
    """

    m: int
    kind: Literal["exactly", "at most", "always", "undecided"]
    values: tuple[Interval, ...] = ()


def failures(sources: Sequence[Source], field: ExactField | None, index: int, order: int) -> Failures:
    """Leave sources[index].q free. Balls go first, as they often show cheaply that no root is real."""
    excess = order - len(sources)
    bits = 256 + 24 * order
    candidates = _by_balls(sources, index, excess, bits)
    if field is None or field.degree > _MAX_DEGREE or candidates == ():
        while candidates is None and bits < _PRECISIONS[-1]:
            bits *= 4
            candidates = _by_balls(sources, index, excess, bits)
        if candidates is None:
            return Failures(order, "undecided")
        return Failures(order, "at most" if candidates else "exactly", candidates)
    coefficients = _interpolate(
        field, [exact_minor(field, b, excess) for b in _samples(field, index, excess)]
    )
    if not any(coefficients):
        return Failures(order, "always")
    values = _real_roots(field, coefficients)
    return Failures(order, "undecided") if values is None else Failures(order, "exactly", values)


def _samples(field: Embedding, index: int, excess: int) -> list[list[Element]]:
    """The entries of B_k with the free strength at 0, 1, … k. They are linear in it, and P does not move."""
    others = [Fraction(0) if j == index else q for j, q in enumerate(field.strengths)]
    alone = [Fraction(j == index) for j in range(len(others))]
    fixed, slope = (lifting_moments(field, strengths, 2 * excess - 1) for strengths in (others, alone))
    degree = excess if field.sources[index].position.rho_squared else 0  # the centre adds nothing to B_k
    steps = [field.number(Fraction(q)) for q in range(degree + 1)]
    return [[a + q * b for a, b in zip(fixed, slope, strict=True)] for q in steps]


def _interpolate(field: Embedding, values: list[Element]) -> list[Element]:
    """The coefficients of the polynomial with these values at 0, 1, 2, …, by Newton's differences."""
    zero = field.number(Fraction(0))
    coefficients, basis = [zero] * len(values), fmpq_poly([1])
    for k in range(len(values)):
        checkpoint()
        for power, weight in enumerate(basis.coeffs()):
            coefficients[power] += values[0] * field.number(fraction(weight))
        values = [after - before for before, after in pairwise(values)]
        basis *= fmpq_poly([-k, 1]) / (k + 1)
    return coefficients


def _by_balls(sources: Sequence[Source], index: int, excess: int, bits: int) -> tuple[Interval, ...] | None:
    """Intervals that hold every real root, or None if the roots cannot be isolated."""
    with precision(bits):
        field = in_balls(sources)
        values = [determinant(hankel(b, excess)) for b in _samples(field, index, excess)]
        roots = _isolated_roots(_interpolate(field, values))
        if roots is None:
            return None
        return _apart([], [root.real for root in roots if root.imag.contains(0)])


def _isolated_roots(coefficients: Sequence[acb]) -> list[acb] | None:
    """Disjoint, narrow balls with one root each, or None if this precision cannot give them."""
    checkpoint()
    if not all(c.is_finite() for c in coefficients) or not coefficients[-1].abs_lower() > 0:
        return None
    if not coefficients[0].abs_lower() > 0:
        return None
    polynomial = acb_poly(list(coefficients))
    if polynomial.degree() == 0:
        return []
    smallest = 1 / acb_poly(list(coefficients[::-1])).root_bound()
    try:
        return list(polynomial.roots(tol=(smallest * arb(2) ** -64).mid(), maxprec=ctx.prec))
    except ValueError:
        return None


def _real_roots(field: ExactField, coefficients: Sequence[Element]) -> tuple[Interval, ...] | None:
    """The nonzero real roots of a nonzero polynomial over the field, exact where they are rational.

    They are roots of the conjugate polynomial too, so of the common factor, which is real. A root of that
    is real when the mirror image of its ball meets no other root's ball.
    """
    polynomials, _ = ring("q", field.domain)
    first = next(k for k, c in enumerate(coefficients) if c)
    direct = polynomials({(k,): c for k, c in enumerate(coefficients[first:])})
    common = _gcd(direct, polynomials({power: field.conjugate(c) for power, c in direct.items()}))
    simple = common // _gcd(common, polynomials({(k - 1,): c * k for (k,), c in common.items() if k}))
    columns = zip(*(field.coordinates(c) for c in coefficients[first:]), strict=True)
    shared = fmpq_poly([])
    for column in columns:
        shared = shared.gcd(fmpq_poly([rational(c) for c in column]))
    exact = [fraction(root) for root, _ in shared.roots()]
    for bits in _PRECISIONS:
        with precision(bits):
            if shared.degree() == common.degree():  # it is rational, and FLINT separates any cluster
                pairs: Any = shared.complex_roots()  # its stub leaves out the multiplicities
                roots: list[acb] | None = [root for root, _ in pairs]
            else:
                terms = [simple.get((k,), field.domain.zero) for k in range(simple.degree() + 1)]
                roots = _isolated_roots([field.enclose(term) for term in terms])
            if roots is None:
                continue
            real = [root for root in roots if root.imag.contains(0)]
            mirrors_alone = all(
                sum(root.conjugate().overlaps(other) for other in roots) == 1 for root in real
            )
            irrational = [
                root.real for root in real if not any(root.real.overlaps(ball(value)) for value in exact)
            ]
            if mirrors_alone and len(irrational) + len(exact) == len(real):
                return _apart(exact, irrational)
    return None


def _gcd(a: Any, b: Any) -> Any:
    """The monic common factor, by Euclid's algorithm, which SymPy lacks over a finite extension."""
    while b:
        checkpoint()
        b = b.mul_ground(b.ring.domain.one / b.LC)
        a, b = b, a % b
    return a


def _apart(exact: Sequence[Fraction], balls: Sequence[arb]) -> tuple[Interval, ...]:
    """Disjoint values and balls as intervals, in order, with as many digits as keep them disjoint."""
    digits = _DIGITS
    while True:
        checkpoint()
        values = [Interval(v, v) for v in exact] + [enclose(v, digits) for v in balls]
        values.sort(key=lambda value: value.lower)
        if all(a.upper < b.lower for a, b in pairwise(values)):
            return tuple(values)
        digits += digits // 3
