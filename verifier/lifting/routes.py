"""The second route to each leading term, SymPy's series, held against the first."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from flint import acb

from verifier.arithmetic.balls import ball, disc, precision
from verifier.base.attempt import attempt
from verifier.base.errors import ContradictionError
from verifier.lifting.expansion import Expansion
from verifier.lifting.field import ExactField
from verifier.lifting.vanishing import Vanishing, generic_order, height
from verifier.problem.source import Source

# Longer coefficients are not written out: Python refuses to parse integers of over 4,300 digits.
_MAX_EXACT_BITS = 3000


class Confirmed(NamedTuple):
    """An order that SymPy settled, with its leading coefficient if that is a short Gaussian rational."""

    fact: Vanishing
    exact: tuple[Fraction, Fraction] | None


def compare_routes(
    sources: Sequence[Source], facts: Mapping[int, Vanishing], last: int | None
) -> Iterator[tuple[int, Confirmed]]:
    """Each order that SymPy settles, up to `last` or as far as is quick, even if `facts` left it open.

    Raises ContradictionError if the routes disagree on an order or on its leading coefficient.
    """
    from verifier.lifting.symbolic.leading import leading_terms

    for term in leading_terms(sources, min(len(facts), last or len(facts)), quick=last is None):
        fact, exact = facts[term.m], None
        second = Vanishing(generic_order(term.m, len(sources)), "infinite")
        if term.order != "infinite":
            with precision(256):
                box = acb(ball(term.re), ball(term.im)) + disc(ball(term.error))
            second, exact = Vanishing(term.order, term.order, box), (term.re, term.im)
        if not _agree(fact, second):
            raise ContradictionError(f"SymPy's series and the first route disagree on Δ_{term.m}")
        if term.error:
            exact = attempt(partial(_exact_coefficient, sources, term.m, second.at_least), None)
        short = exact and all(max(abs(x.numerator), x.denominator) >> _MAX_EXACT_BITS == 0 for x in exact)
        yield term.m, Confirmed(second if fact.order is None else fact, exact if short else None)


def _exact_coefficient(sources: Sequence[Source], m: int, order: int) -> tuple[Fraction, Fraction] | None:
    """The leading coefficient from exact sums, if x and y are rational and it may be short."""
    rational = not any(source.position.turn or source.position.radians for source in sources)
    if not rational or height(sources) * m * m > 4 * _MAX_EXACT_BITS:
        return None
    field = ExactField(sources)
    *_, (_, value) = Expansion(field).terms(m, order)
    return None if value is None else field.gaussian(value)


def _agree(first: Vanishing, second: Vanishing) -> bool:
    if first.order is None:
        return second.order == "infinite" or second.at_least >= first.at_least
    if first.coefficient is None or second.coefficient is None:
        return first.order == second.order
    return first.order == second.order and first.coefficient.overlaps(second.coefficient)
