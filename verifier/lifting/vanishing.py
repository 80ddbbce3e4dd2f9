"""The order τ_m to which each determinant vanishes at s = 0, and its leading coefficient.

A ball that excludes zero proves that the closed form gives the leading term. Only structure or exact
series prove that it does not.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from flint import acb

from verifier.base.errors import OutOfTimeError
from verifier.determinants.hankel import chebyshev_minors, minors
from verifier.exact.balls import precision
from verifier.exact.source import Source
from verifier.lifting.closed_form import Element, in_balls, lifting_moments, vandermonde_minor
from verifier.lifting.structure import identically_zero

if TYPE_CHECKING:
    from verifier.lifting.field import ExactField

Order = int | Literal["infinite"]

_ACCURATE_BITS = 48
_MAX_BITS = 1 << 15
_SERIES_LENGTHS = (2, 4, 8, 16, 32)


@dataclass(frozen=True)
class Vanishing:
    """What is proved of det(m_{a+b}(s)) = coefficient·s^order + …. An order of None is undecided."""

    at_least: int
    order: Order | None = None
    coefficient: acb | None = None
    method: Literal["closed form", "series", "structure"] | None = None
    why_undecided: str = ""


def generic_order(m: int, count: int) -> int:
    """The paper's pattern for `count` sources. It is a lower bound on τ_m for every configuration."""
    return max(m - count, 0)


def departs(m: int, fact: Vanishing, count: int) -> bool:
    """True only if τ_m is proved to exceed the paper's order, so that no contour gives the pattern."""
    return fact.order == "infinite" or fact.at_least > generic_order(m, count)


def vanishing_orders(sources: Sequence[Source], top: int) -> dict[int, Vanishing]:
    """The facts for m = 1 … top. When time runs out, the orders not yet settled are undecided."""
    count = len(sources)
    facts = {m: Vanishing(generic_order(m, count)) for m in range(1, top + 1)}
    why = (
        "a ball cannot prove a zero, and exact arithmetic does not reach these angles; give them in degrees "
        "with few decimals, or give x and y"
    )
    try:
        for m, fact in _settle(sources, top):
            facts[m] = fact
    except OutOfTimeError as error:
        why = str(error)
    return {
        m: Vanishing(fact.at_least, why_undecided=why)
        if fact.order is None and not fact.why_undecided
        else fact
        for m, fact in facts.items()
    }


def _settle(sources: Sequence[Source], top: int) -> Iterator[tuple[int, Vanishing]]:
    """Try structure, balls, more precise balls, exact series, and last the most precise balls."""
    count = len(sources)
    pending = set(range(1, top + 1))
    for m in identically_zero(sources, top):
        pending.remove(m)
        yield m, Vanishing(generic_order(m, count), "infinite", method="structure")
    bits = 96 + 12 * top
    yield from _by_balls(sources, pending, bits, pivoting=False)
    bits = 3 * bits + 4 * height(sources) if pending else bits
    yield from _by_balls(sources, pending, bits, pivoting=True)
    yield from _by_series(sources, pending)
    while pending and bits < _MAX_BITS:
        bits *= 4
        yield from _by_balls(sources, pending, bits, pivoting=True)


def height(sources: Sequence[Source]) -> int:
    """The most bits that any number of the input takes."""
    values = [value for source in sources for value in (source.q, *source.position)]
    return max(max(abs(value.numerator), value.denominator).bit_length() for value in values)


def _by_balls(
    sources: Sequence[Source], pending: set[int], bits: int, pivoting: bool
) -> Iterator[tuple[int, Vanishing]]:
    """Settle, and remove from `pending`, the orders whose closed form is provably not zero."""
    if not pending:
        return
    with precision(bits):
        values = closed_form(sources, pending, pivoting)
    for m, value in values.items():
        if value.is_finite() and value.abs_lower() > 0 and value.rel_accuracy_bits() >= _ACCURATE_BITS:
            pending.remove(m)
            order = generic_order(m, len(sources))
            yield m, Vanishing(order, order, value, "closed form")


def closed_form(sources: Sequence[Source], orders: Collection[int], pivoting: bool) -> dict[int, acb]:
    """Balls for the coefficient of s^max(m − N, 0). `pivoting` gets past a zero minor, at more cost."""

    def hankel_minors(moments: list[acb], sizes: list[int]) -> dict[int, acb]:
        safe = len(chebyshev_minors(moments, max(sizes))) - 1 if pivoting else max(sizes)
        return minors(moments, sizes, safe)

    field, count = in_balls(sources), len(sources)
    full = vandermonde_minor(field)
    values = {count: full} if count in orders else {}
    if below := [m for m in orders if m < count]:
        values |= hankel_minors(field.power_sums(field.strengths, 2 * max(below) - 1), below)
    if above := [m - count for m in orders if m > count]:
        lifted = hankel_minors(lifting_moments(field, field.strengths, 2 * max(above) - 1), above)
        values |= {count + k: full * minor for k, minor in lifted.items()}
    return values


def _by_series(sources: Sequence[Source], pending: set[int]) -> Iterator[tuple[int, Vanishing]]:
    """Settle, and remove from `pending`, the orders that exact arithmetic reaches."""
    if not pending:
        return
    from verifier.lifting.field import exact_field

    field = exact_field(sources)
    if field is None and 1 in pending:
        # Δ_1 depends on the radii alone, so the angles may be dropped.
        field = exact_field([s if s.rho is None else Source(s.rho, 0, s.q) for s in sources])
        orders = [1]
    else:
        orders = sorted(pending)
    if field is None:
        return
    for m, order, coefficient in series_terms(field, orders):
        pending.discard(m)
        if coefficient is None:
            why = "its series is zero as far as it was expanded, but no proof shows that it is so throughout"
            yield m, Vanishing(max(order, generic_order(m, len(sources))), why_undecided=why)
        else:
            yield m, Vanishing(order, order, accurate_minor(field, coefficient, m), "series")


def series_terms(field: "ExactField", orders: Collection[int]) -> Iterator[tuple[int, int, Element | None]]:
    """(m, τ_m, leading coefficient) from exact series; (m, lower bound, None) while they are too short."""
    from verifier.lifting.expansion import leading_term, moment_series

    pending = sorted(orders)
    for terms in _SERIES_LENGTHS:
        if not pending:
            return
        # Without division the series must reach past τ_m, so they start from where it is expected.
        lengths = {
            m: terms if field.divides_cheaply else terms // 2 + generic_order(m, len(field.sources))
            for m in pending
        }
        moments = moment_series(field, 2 * max(pending) - 1, max(lengths.values()))
        for m, length in lengths.items():
            order, coefficient = leading_term(field, moments, m, length)
            yield m, order, coefficient
            if coefficient is not None:
                pending.remove(m)


def accurate_minor(field: "ExactField", value: Element, order: int) -> acb:
    """An accurate ball for a nonzero exact coefficient of the determinant of this order."""
    bits = 128
    while True:
        with precision(bits):
            enclosure = field.enclose_minor(value, order)
        if enclosure.rel_accuracy_bits() >= _ACCURATE_BITS:
            return enclosure
        bits *= 2
