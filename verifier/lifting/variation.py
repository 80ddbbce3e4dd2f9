"""The values of one field at which an order departs from the paper's: the real roots of one determinant.

That determinant is det B_{m−N} for an order m above N, and Δ_m(0) for one below.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import pairwise
from typing import Any, Literal

from flint import acb, arb, ctx

from verifier.arithmetic.balls import enclose, lower, precision, upper
from verifier.arithmetic.interval import Interval
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.base.pickling import stored
from verifier.determinants.hankel import chebyshev_minors, hankel
from verifier.determinants.matrices import determinant
from verifier.lifting.closed_form import Element, Embedding, lifting_weights, segment_integrals
from verifier.lifting.enclosures import Balls, is_accurate, most_bits
from verifier.lifting.expansion import exact_minor
from verifier.lifting.field import ExactField
from verifier.lifting.parameters import Angle, Parameter, Proposal
from verifier.lifting.polynomials import Polynomial, is_root, real_factor, squarefree, trimmed, without_factor
from verifier.lifting.roots import Root, real_roots
from verifier.problem.source import Position

_DIGITS, _MAX_DIGITS = 15, 4000  # Python refuses to parse integers of over 4,300 digits
_MAX_BITS = 1 << 15
# Balls alone bisect so deep, which narrows a multiple root to more than the digits that are written.
_BALL_DEPTH = 72
# With angles as variables, exact work ends after so many products of terms for each order.
_MAX_PRODUCTS = 1_000_000


@stored
@dataclass(frozen=True)
class Failures:
    """The values of one field at which order m departs from the paper's.

    Only values that give distinct sources of nonzero strength in the open disk count.
    "exactly": at one value in each interval, and nowhere else; an interval of width 0 is the exact value.
    "at most": nowhere outside the intervals, but it is not proved whether it does within them.
    "always": at every value. "undecided": nothing is known. For the last and "at most", `obstacle` says why.
    """

    m: int
    kind: Literal["exactly", "at most", "always", "undecided"]
    values: tuple[Interval, ...] = ()
    obstacle: str = ""

    def to_dict(self) -> dict[str, Any]:
        return {"m": self.m, "kind": self.kind, "values": [value.to_dict() for value in self.values]}


def by_balls(parameter: Parameter, m: int, persist: bool = False) -> Failures:
    """Intervals outside which order m does not depart. They often show that it never does.

    It tries one precision, or with `persist` all. Raises UndecidedError if the roots are not enclosed.
    """
    for bits in _precisions(parameter, m):
        with precision(bits):
            field = Balls(parameter.others)
            terms = parameter.in_real_variable(field, _polynomial(parameter, field, m, _ball_minor))
            if (roots := _roots(parameter, terms, _BALL_DEPTH)) is not None:
                values = [value for root in roots for value in parameter.values(root.ball)]
                kept = [enclose(v, _DIGITS) for v in values if parameter.allows(_ends(v)) is not False]
                return Failures(m, "at most" if kept else "exactly", _merged(kept))
        if not persist:
            break
    raise UndecidedError("no ball tells the polynomial, or its first or last coefficient, from zero")


def by_sums(parameter: Parameter, m: int, near: Sequence[Interval] = ()) -> Failures:
    """Exactly the values at which order m departs. Raises UndecidedError if that is out of reach.

    Simple values `near` these intervals are tested first, and divided out, which spares Euclid's algorithm.
    """
    with precision(256):
        proposals = {proposal for interval in near for proposal in parameter.proposals(interval)}
    proposals |= set(parameter.at_infinity)
    directions = [proposal for proposal in proposals if isinstance(proposal, Position)]
    field = ExactField(parameter.others, [*parameter.positions, *directions])
    if field.has_variables:
        field.ring.products_left = _MAX_PRODUCTS
    if not (terms := trimmed(_polynomial(parameter, field, m, exact_minor))):
        return Failures(m, "always")
    for factor in parameter.excluded(field):
        terms = without_factor(terms, factor)
    known = []
    for proposal in proposals:
        rest = without_factor(terms, [-parameter.variable(field, proposal), field.ring.one])
        known += [proposal] * (len(rest) < len(terms))
        terms = rest
    real_terms = parameter.in_real_variable(field, terms)
    return Failures(m, "exactly", exact_roots(parameter, real_terms, known, list(_precisions(parameter, m))))


def exact_roots(
    parameter: Parameter, terms: Polynomial, known: Sequence[Proposal], precisions: Sequence[int]
) -> tuple[Interval, ...]:
    """The `known` values and those at the real roots of a polynomial in t, as far as they are in range.

    A candidate counts as a root only if it is an exact one, or the polynomial has been made real.
    """
    # A ratio of two coefficients of h bits has up to 2h, and takes twice as many to recognise.
    enough = 128 + 4 * max(weight.height_bits() for term in terms for weight, _, _ in term.monomials())
    direct = cache(lambda: terms)
    real = cache(lambda: real_factor(trimmed(terms)))
    simple = cache(lambda: squarefree(real()))
    for bits in [bits for bits in precisions if bits >= enough] or precisions[-1:]:
        for stage in (direct, real, simple):
            with precision(bits):
                roots = _roots(parameter, [term.enclose() for term in stage()], bits // 2)
                if roots is None or not all(root.simple and _is_narrow(root.ball) for root in roots):
                    continue
                values = [value for proposal in known for value in parameter.proposed_values(proposal)]
                found = [None if isinstance(parameter, Angle) else _fraction(stage(), r.ball) for r in roots]
                for root, exact in zip(roots, found, strict=True):
                    values += parameter.values(root.ball) if exact is None else [exact]
                allowed = [parameter.allows(_ends(value)) for value in values]
                if None not in allowed and (stage is not direct or None not in found):
                    return _apart([value for value, keep in zip(values, allowed, strict=True) if keep])
    raise UndecidedError("no precision within the limit isolates the roots")


def _roots(parameter: Parameter, terms: Sequence[acb], depth: int) -> list[Root] | None:
    """Balls in t that hold every root whose value is in range. None if this precision cannot give them."""
    if (spans := parameter.spans(terms)) is None:
        return None
    roots = []
    for low, high in spans:
        if (found := real_roots(terms, low, high, depth)) is None:
            return None
        roots += found
    return [
        r for r in roots if any(parameter.allows(_ends(v)) is not False for v in parameter.values(r.ball))
    ]


def _precisions(parameter: Parameter, m: int) -> Iterator[int]:
    bits, most = 256 + 24 * m + 12 * parameter.degree(m), min(_MAX_BITS, most_bits(2 * m))
    while bits < most:
        yield bits
        bits *= 4
    yield most


def _polynomial(
    parameter: Parameter, field: Embedding, m: int, minor: Callable[[list[Element], int], Element]
) -> list[Element]:
    """The coefficients in v of the determinant that decides order m. `field` holds the other sources."""
    lifts = m > parameter.count
    size = m - parameter.count if lifts else m
    square = field.squared_annihilator() if lifts else []
    fixed = field.power_sums(lifting_weights(field) if lifts else field.strengths, 2 * m - 1)
    values = []
    for step in range(parameter.degree(m) + 1):
        strength, node, rho_squared = parameter.moved(field, Fraction(parameter.first + step))
        term, entries = field.number(strength * (rho_squared - 1) if lifts else strength), []
        for total in fixed:
            checkpoint()
            entries.append(total + term)
            term *= node
        if lifts:
            entries = segment_integrals(field, field.with_root(field.with_root(square, node), node), entries)
        values.append(minor(entries, size))
    return _interpolate(field, values, parameter.first)


def _ball_minor(moments: list[acb], size: int) -> acb:
    minors = chebyshev_minors(moments, size)
    return (
        minors[-1] if len(minors) == size and is_accurate(minors[-1]) else determinant(hankel(moments, size))
    )


def _interpolate(field: Embedding, values: list[Element], first: int) -> list[Element]:
    """The coefficients of the polynomial with these values at first, first + 1, …, by Newton's form."""
    differences = []
    for k in range(1, len(values) + 1):
        checkpoint()
        differences.append(values[0])
        scale = field.number(Fraction(1, k))
        values = [(after - before) * scale for before, after in pairwise(values)]
    coefficients = [differences.pop()]
    while differences:
        coefficients = field.with_root(coefficients, field.number(Fraction(first + len(differences) - 1)))
        coefficients[0] += differences.pop()
    return coefficients


def _ends(value: Fraction | arb) -> Interval:
    return Interval(value, value) if isinstance(value, Fraction) else Interval(lower(value), upper(value))


def _is_narrow(root: arb) -> bool:
    """Whether a root has half the bits of the current precision, or is as near to 0."""
    return bool(
        root.rel_accuracy_bits() >= ctx.prec // 2 or (root.contains(0) and root.rad() < arb(2) ** -64)
    )


def _fraction(polynomial: Polynomial, root: arb) -> Fraction | None:
    """The one root in this ball, if it is a fraction short enough to find and to write."""
    checkpoint()
    within = _ends(root)
    value = within.midpoint.limit_denominator(1 << min(ctx.prec // 2 - 32, 3 * _MAX_DIGITS))
    short = value.numerator.bit_length() <= 3 * _MAX_DIGITS
    return value if short and value in within and is_root(polynomial, value) else None


def _merged(intervals: Iterable[Interval]) -> tuple[Interval, ...]:
    """The union of these intervals, as disjoint ones in order."""
    merged: list[Interval] = []
    for interval in sorted(intervals, key=lambda interval: interval.lower):
        if merged and interval.lower <= merged[-1].upper:
            merged[-1] = Interval(merged[-1].lower, max(merged[-1].upper, interval.upper))
        else:
            merged.append(interval)
    return tuple(merged)


def _apart(values: Sequence[Fraction | arb]) -> tuple[Interval, ...]:
    """Disjoint values and balls as intervals, in order, with as many digits as keep them disjoint."""
    digits = _DIGITS
    while digits <= _MAX_DIGITS:
        checkpoint()
        intervals = _merged(_ends(v) if isinstance(v, Fraction) else enclose(v, digits) for v in values)
        if len(intervals) == len(values):
            return intervals
        digits += digits // 3
    raise UndecidedError("two roots are too close to write apart")
