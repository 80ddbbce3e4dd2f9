"""The real values of one strength at which lifting fails: the real roots of det B_k, a polynomial in it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Literal

from flint import acb, arb, arb_poly, ctx, fmpq_poly

from verifier.arithmetic.balls import enclose, fraction, lower, precision, upper
from verifier.arithmetic.interval import Interval
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.determinants.hankel import hankel
from verifier.determinants.matrices import determinant
from verifier.lifting.closed_form import Element, Embedding, lifting_moments
from verifier.lifting.enclosures import Balls, most_bits
from verifier.lifting.expansion import exact_minor
from verifier.lifting.field import ExactField
from verifier.lifting.polynomials import Polynomial, is_root, real_factor, squarefree, without_zero_roots
from verifier.lifting.roots import real_roots
from verifier.problem.source import Source

_DIGITS, _MAX_DIGITS = 15, 4000  # Python refuses to parse integers of over 4,300 digits
_MAX_BITS = 1 << 15
# With angles as variables, exact work ends after so many products of terms for each order.
_MAX_PRODUCTS = 1_000_000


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


def by_balls(sources: Sequence[Source], index: int, order: int, persist: bool = False) -> Failures:
    """Intervals outside which no strength of sources[index] fails. They often show that none does.

    It tries one precision, or with `persist` all. Raises UndecidedError if the roots are not isolated.
    """
    for bits in _precisions(order):
        with precision(bits):
            terms = _polynomial(Balls(sources), index, order, lambda b, k: determinant(hankel(b, k)))
            if (roots := _candidates(terms)) is not None:
                return Failures(order, "at most" if roots else "exactly", _apart([], roots))
        if not persist:
            break
    raise UndecidedError("the roots could not be isolated")


def by_sums(sources: Sequence[Source], index: int, order: int) -> Failures:
    """Exactly the strengths of sources[index] that fail. Raises UndecidedError if that is out of reach."""
    field = ExactField(sources)
    if field.has_variables:
        field.ring.allowance = _MAX_PRODUCTS
    terms = _polynomial(field, index, order, exact_minor)
    if not any(terms):
        return Failures(order, "always")
    return Failures(order, "exactly", exact_roots(terms, order))


def exact_roots(terms: Polynomial, order: int) -> tuple[Interval, ...]:
    """The nonzero real roots of a polynomial that has terms, exact where they are short fractions."""
    # A ratio of two coefficients of h bits has up to 2h, and takes twice as many to recognise.
    enough = 128 + 4 * max(weight.height_bits() for term in terms for weight, _, _ in term.monomials())
    ladder = list(_precisions(order))
    direct = cache(lambda: without_zero_roots(terms))
    real = cache(lambda: real_factor(direct()))
    simple = cache(lambda: squarefree(real()))
    for bits in [bits for bits in ladder if bits >= enough] or ladder[-1:]:
        for stage in (direct, real, simple):
            with precision(bits):
                roots = _candidates([term.enclose() for term in stage()])
                if roots is None or any(root.rel_accuracy_bits() < bits // 2 for root in roots):
                    continue
                found = [_fraction(stage(), root) for root in roots]
                others = [root for root, value in zip(roots, found, strict=True) if value is None]
                if stage is not direct or not others:
                    return _apart([value for value in found if value is not None], others)
    raise UndecidedError("the roots could not be isolated")


def _candidates(terms: Sequence[acb]) -> list[arb] | None:
    """Disjoint balls that hold every real root, at most one each. None if this precision cannot give them.

    Each holds one root of the real part of the monic polynomial, so one root if that polynomial is real.
    """
    monic = [term / terms[-1] for term in terms]
    roots, imaginary = real_roots([term.real for term in monic]), arb_poly([term.imag for term in monic])
    if roots is None:
        return None
    kept = []
    for root in roots:
        checkpoint()
        if imaginary(root).contains(0):
            kept.append(root)
    return kept


def _precisions(order: int) -> Iterator[int]:
    bits, most = 256 + 24 * order, min(_MAX_BITS, most_bits(2 * order))
    while bits < most:
        yield bits
        bits *= 4
    yield most


def _polynomial(
    field: Embedding, index: int, order: int, minor: Callable[[list[Element], int], Element]
) -> list[Element]:
    """The coefficients of det B_k in the free strength. Its entries are linear in it, as P does not move."""
    excess = order - len(field.sources)
    others = [Fraction(0) if j == index else q for j, q in enumerate(field.strengths)]
    alone = [Fraction(j == index) for j in range(len(others))]
    entries, slope = (lifting_moments(field, strengths, 2 * excess - 1) for strengths in (others, alone))
    values = [minor(entries, excess)]
    for _ in range(excess if field.rho_squared[index] else 0):  # the centre adds nothing to B_k
        entries = [a + b for a, b in zip(entries, slope, strict=True)]
        values.append(minor(entries, excess))
    return _interpolate(field, values)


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


def _fraction(polynomial: Polynomial, root: arb) -> Fraction | None:
    """The one root in this ball, if it is a fraction short enough to find and to write."""
    checkpoint()
    within = Interval(lower(root), upper(root))
    value = within.midpoint.limit_denominator(1 << min(ctx.prec // 2 - 32, 3 * _MAX_DIGITS))
    short = value.numerator.bit_length() <= 3 * _MAX_DIGITS
    return value if short and value in within and is_root(polynomial, value) else None


def _apart(exact: Sequence[Fraction], balls: Sequence[arb]) -> tuple[Interval, ...]:
    """Disjoint values and balls as intervals, in order, with as many digits as keep them disjoint."""
    digits = _DIGITS
    while digits <= _MAX_DIGITS:
        checkpoint()
        values = [Interval(v, v) for v in exact] + [enclose(v, digits) for v in balls]
        values.sort(key=lambda value: value.lower)
        if all(a.upper < b.lower for a, b in pairwise(values)):
            return tuple(values)
        digits += digits // 3
    raise UndecidedError("two roots are too close to write apart")
