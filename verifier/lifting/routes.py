"""The two exact routes to each leading coefficient, held against each other and against the balls."""

from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction

from verifier.base.errors import ContradictionError
from verifier.lifting.closed_form import Element, lifting_moments, vandermonde_minor
from verifier.lifting.expansion import exact_minor, leading_term, moment_series
from verifier.lifting.field import ExactField
from verifier.lifting.vanishing import Vanishing, accurate_minor, generic_order, height, series_terms

_DEFAULT_WORK = 3e8


def affordable_order(field: ExactField, top: int) -> int:
    """The highest order up to which both routes take a few seconds at most, by a fitted estimate."""
    size = height(field.sources) * field.degree

    def work(m: int) -> int:
        terms = generic_order(m, len(field.sources)) + 1
        return m**5 * max(100, size * (field.degree if field.divides_cheaply else terms**2 // 2 + 1))

    return max(m for m in range(top + 1) if work(m) <= _DEFAULT_WORK)


def exact_closed_form(field: ExactField, order: int) -> Element:
    """The coefficient of s^max(m − N, 0), by the closed form in exact arithmetic."""
    excess = order - len(field.sources)
    if excess < 0:
        return exact_minor(field, field.power_sums(field.strengths, 2 * order - 1), order)
    if excess == 0:
        return vandermonde_minor(field)
    lifted = lifting_moments(field, field.strengths, 2 * excess - 1)
    return vandermonde_minor(field) * exact_minor(field, lifted, excess)


def compare_routes(
    field: ExactField, facts: Mapping[int, Vanishing], orders: Collection[int]
) -> Iterator[tuple[int, tuple[Fraction, Fraction] | None]]:
    """Each order on which the routes agree, with its leading coefficient if that is a Gaussian rational.

    Raises ContradictionError if they disagree. An identically zero determinant must show a zero series.
    """
    plain = field.conductor == 4 and not (field.rotation.turn or field.rotation.radians)
    for m, order, coefficient in _series_route(field, facts, orders):
        fact = facts[m]
        lifts = coefficient is not None and order == generic_order(m, len(field.sources))
        agree = exact_closed_form(field, m) == (coefficient if lifts else field.domain.zero)
        if coefficient is None or fact.coefficient is None:
            agree = agree and coefficient is None and fact.coefficient is None
        else:
            agree = (
                agree
                and order == fact.order
                and accurate_minor(field, coefficient, m).overlaps(fact.coefficient)
            )
        if not agree:
            raise ContradictionError(f"the closed form and the exact series disagree on Δ_{m}")
        if coefficient is None or not plain:
            yield m, None
        else:
            re, im = field.coordinates(coefficient)
            yield m, (re, im)


def _series_route(
    field: ExactField, facts: Mapping[int, Vanishing], orders: Collection[int]
) -> Iterator[tuple[int, int, Element | None]]:
    finite = [m for m in orders if facts[m].coefficient is not None]
    yield from (term for term in series_terms(field, finite) if term[2] is not None)
    if zero := [m for m in orders if facts[m].order == "infinite"]:
        moments = moment_series(field, 2 * max(zero) - 1, 3)
        for m in zero:
            yield m, *leading_term(field, moments, m, 3)
