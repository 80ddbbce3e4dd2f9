"""Why a certificate has its verdict, in the user's terms."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from verifier.arithmetic.numbers import brief
from verifier.arithmetic.spelling import complex_text
from verifier.base.result import Verdict
from verifier.base.words import listed, plural
from verifier.counts.certificate import OrderCount
from verifier.counts.isolation import Isolation, StrayZero
from verifier.lifting.vanishing import Vanishing, departs, generic_order


def explain(
    verdict: Verdict,
    orders: Sequence[OrderCount],
    facts: Mapping[int, Vanishing],
    count: int,
    radius: Fraction | None,
    isolation_radius: Fraction | None,
    search: Isolation | None,
    obstacles: Sequence[str],
) -> str:
    """A few sentences: the outcome, each cause of failure, the radius to use, and what was left open."""
    stray = search.nearest if search else None
    circle = "" if radius is None else f" on |s| = {brief(radius)}"
    pattern = f"the paper's pattern for {plural(count, 'source')} at the orders m ≤ {len(orders)}"
    if verdict == "proved":
        sentences = [f"The counts{circle} follow {pattern}."]
    else:
        outcome = f"do not follow {pattern}" if verdict == "refuted" else "are not all settled"
        at_zero = list(failures_at_zero(facts, count))
        sentences = [f"The counts{circle} {outcome}.", *at_zero, *_extra_zeros(orders, count, stray)]
        if at_zero:
            sentences.append("No radius gives the pattern.")
        elif isolation_radius is not None:
            sentences.append(f"Any radius up to {brief(isolation_radius)} gives the pattern at these orders.")
    gaps = list(_gaps(orders, isolation_radius))
    if isolation_radius is not None and search and search.cut_short:
        gaps.append("whether a much wider circle isolates s = 0")
    if gaps and obstacles:
        sentences.append(f"Left open: {listed(gaps)}. The cause: {obstacles[0]}.")
    return " ".join(sentences)


def failures_at_zero(facts: Mapping[int, Vanishing], count: int) -> Iterator[str]:
    """A sentence for each way in which these vanishing orders, keyed by m, depart from the paper's."""
    failing = {m: fact for m, fact in facts.items() if departs(m, fact, count)}
    if zero := [m for m, fact in failing.items() if fact.order == "infinite"]:
        yield f"Δ_m is identically zero for m = {listed(zero)}, so it has no count."
    if early := [m for m in failing if m < count and m not in zero]:
        yield f"A leading minor vanishes: Δ_m(0) = 0 for m = {listed(early)}, which is below N."
    if late := [m for m in failing if m > count and m not in zero]:
        spelled = {m: facts[m].order or f"at least {facts[m].at_least}" for m in late}
        terms = [f"Δ_{m} vanishes to order {spelled[m]} instead of {m - count}" for m in late]
        yield f"Lifting fails: {listed(terms)}."


def _extra_zeros(orders: Sequence[OrderCount], count: int, stray: StrayZero | None) -> Iterator[str]:
    finite = [(o, o.vanishing_order) for o in orders if isinstance(o.vanishing_order, int)]
    if extra := [o.m for o, order in finite if o.winding is not None and o.winding > order]:
        place = (
            f"; the nearest, of Δ_{stray.order}, is at about s = {complex_text(stray.re, stray.im)}"
            if stray
            else ""
        )
        yield f"A stray zero, other than s = 0, lies inside the contour for m = {listed(extra)}{place}."
    if unclear := [
        o.m for o in orders if o.vanishing_order is None and (o.winding or 0) > generic_order(o.m, count)
    ]:
        yield f"There are too many zeros inside the contour for m = {listed(unclear)}, at s = 0 or near it."


def _gaps(orders: Sequence[OrderCount], isolation_radius: Fraction | None) -> Iterator[str]:
    if counts := [o.m for o in orders if o.winding is None and o.vanishing_order != "infinite"]:
        yield f"the count for m = {listed(counts)}"
    if margins := [o.m for o in orders if o.winding is not None and o.margin is None]:
        yield f"the margin for m = {listed(margins)}"
    if isolation_radius is None:
        yield "the isolation radius"
