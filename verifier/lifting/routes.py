"""The two exact routes to each leading coefficient, held against each other and against the balls."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from verifier.base.errors import ContradictionError, UndecidedError
from verifier.lifting.closed_form import lifting_moments, vandermonde_minor
from verifier.lifting.expansion import Expansion, Term, exact_minor
from verifier.lifting.field import ExactField
from verifier.lifting.sums import Sum
from verifier.lifting.vanishing import Vanishing, generic_order, height
from verifier.problem.source import Source

_DEFAULT_WORK = 3e8
# With angles as variables, the size of a sum is hard to predict, so products of terms are counted.
_DEFAULT_PRODUCTS = 30_000


def compare_routes(
    sources: Sequence[Source], facts: Mapping[int, Vanishing], last: int | None
) -> Iterator[tuple[int, tuple[Fraction, Fraction] | None]]:
    """Each order on which the routes agree, with its leading coefficient if that is a Gaussian rational.

    It goes up to the order `last`, or as far as is quick. Raises ContradictionError if the routes disagree,
    and UndecidedError if they cannot go on.
    """
    field = ExactField(sources)
    if last is None:
        last = _affordable_order(field, len(facts))
        if field.has_variables:
            field.ring.allowance = _DEFAULT_PRODUCTS
    expansion = Expansion(field)
    for m, fact in facts.items():
        if m > last or fact.order is None:
            continue
        if fact.order == "infinite":
            term = expansion.leading_term(m, 3)
        else:
            *_, term = expansion.terms(m, fact.order)
        if not _agree(field, m, fact, term):
            raise ContradictionError(f"the closed form and the exact series disagree on Δ_{m}")
        yield m, None if term[1] is None else field.gaussian(term[1])


def _agree(field: ExactField, m: int, fact: Vanishing, term: Term) -> bool:
    """An identically zero determinant must show a zero series. Raises UndecidedError if it cannot tell."""
    order, coefficient = term
    if coefficient is None and isinstance(fact.order, int) and order <= fact.order:
        raise UndecidedError("the series is too short")
    lifts = coefficient is not None and order == generic_order(m, len(field.sources))
    difference = exact_closed_form(field, m) - (coefficient if coefficient and lifts else field.ring.zero)
    if difference:
        return False
    if coefficient is None:
        return fact.coefficient is None
    enclosure = field.enclose_minor(coefficient, m)
    return order == fact.order and fact.coefficient is not None and enclosure.overlaps(fact.coefficient)


def exact_closed_form(field: ExactField, order: int) -> Sum:
    """The coefficient of s^max(m − N, 0), by the closed form in exact arithmetic."""
    excess = order - len(field.sources)
    if excess < 0:
        return exact_minor(field.power_sums(field.strengths, 2 * order - 1), order)
    full: Sum = vandermonde_minor(field)
    return (
        full * exact_minor(lifting_moments(field, field.strengths, 2 * excess - 1), excess)
        if excess
        else full
    )


def _affordable_order(field: ExactField, top: int) -> int:
    """The highest order up to which both routes take a few seconds at most, by a fitted estimate."""
    ring = field.ring
    size = height(field.sources) * ring.degree

    def work(m: int) -> int:
        terms = generic_order(m, len(field.sources)) + 1
        return m**5 * max(100, size * (ring.degree if ring.is_small else terms**2 // 2 + 1))

    return max(m for m in range(top + 1) if work(m) <= _DEFAULT_WORK)
