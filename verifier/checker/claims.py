"""The claims of a certificate, each as a test against proved facts, and the loop that settles them.

A test gives whether the claim holds and why, or None while the facts do not decide it.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Literal, TypeAlias

from verifier.checker.arithmetic import Clock, OutOfTime
from verifier.checker.certificate import INSIDE_POLE, Certificate, Order, Scientific, inside_pole
from verifier.checker.facts import MAX_BITS, Facts

Outcome: TypeAlias = tuple[bool | None, str] | None


@dataclass(frozen=True)
class Finding:
    """One claim of a certificate, whether it was proved true or false, and on what ground."""

    claim: str
    status: Literal["confirmed", "false", "undecided"]
    detail: str


def settle(certificate: Certificate, clock: Clock) -> list[Finding]:
    """Test every open claim, refine the facts, and repeat until none is open or the budget is spent."""
    radii = [radius for radius in (certificate.radius, certificate.isolation_radius) if radius]
    facts = Facts(certificate.sources, radii, clock)
    tests = dict(_Claims(certificate, facts).tests())
    found: dict[str, Finding] = {}
    cause = f"Still open at the limit of {MAX_BITS:,} bits. It may rest on an exact equality."
    try:
        while True:
            for claim, test in tests.items():
                clock.tick()
                if claim not in found and (outcome := test()):
                    holds, detail = outcome
                    found[claim] = Finding(
                        claim, "undecided" if holds is None else "confirmed" if holds else "false", detail
                    )
            if len(found) == len(tests) or not facts.refine():
                break
    except OutOfTime:
        cause = "The time limit ran out. Allow more time."
    return [found.get(claim) or Finding(claim, "undecided", cause) for claim in tests]


class _Claims:
    def __init__(self, certificate: Certificate, facts: Facts) -> None:
        self.said, self.facts = certificate, facts

    @property
    def radius(self) -> Fraction:
        assert self.said.radius is not None  # `parse` refuses claims about a contour that is not given
        return self.said.radius

    def tests(self) -> Iterator[tuple[str, Callable[[], Outcome]]]:
        said = self.said
        if said.verdict != "undecided":
            yield f"verdict = {said.verdict}", self.verdict
        if said.paper_estimate is not None:
            yield f"paper_estimate = {said.paper_estimate}", partial(self.paper_estimate, said.paper_estimate)
        if said.estimate is not None:
            yield f"estimate = {said.estimate}", self.estimate
        if said.isolation_radius is not None:
            yield "isolation_radius", partial(self.isolation, said.isolation_radius)
        for order in said.orders:
            m, winding, margin, tau = order
            if winding is not None:
                yield f"order {m}: winding = {winding}", partial(self.winding, m, winding)
            if margin is not None:
                yield f"order {m}: margin ≥ {margin[0].text}", partial(self.margin, m, margin[0], True)
                yield f"order {m}: margin ≤ {margin[1].text}", partial(self.margin, m, margin[1], False)
            if tau is not None:
                yield f"order {m}: vanishing_order = {tau}", partial(self.vanishing_order, order)

    def verdict(self) -> Outcome:
        """Decided from the checker's own counts, whatever windings the certificate lists."""
        refuted, complete = self.said.verdict == "refuted", True
        for order in self.said.orders:
            m, expected = order.m, self.facts.generic_order(order.m)
            if self.facts.identically_zero(m):
                return refuted, _null(m)
            count = None if self.said.radius is None else self.facts.count(self.radius, m)
            if count is None:
                low, high = self._order_bounds(order)
                if low > expected:
                    return refuted, f"τ_{m} exceeds {expected}, so the pattern fails on every contour."
                complete &= self.said.radius is None and high == expected
            elif count != expected:
                return refuted, f"Δ_{m} has winding number {count}, and the pattern needs {expected}."
        counted = "vanishing order" if self.said.radius is None else "winding number"
        return (not refuted, f"Every {counted} is max(m − N, 0).") if complete else None

    def paper_estimate(self, claimed: int) -> Outcome:
        for m in range(1, len(self.said.sources) + 2):  # τ_(N+1) ≥ 1, so the loop returns
            if self.facts.identically_zero(m):
                return False, f"{_null(m)} No earlier order has a positive winding number."
            if (count := self.facts.count(self.radius, m)) is None:
                break
            if count > 0:
                return claimed == m - 1, f"The first positive winding number is at order {m}."
        return None

    def estimate(self) -> Outcome:
        n = len(self.said.sources)
        return self.said.estimate == n, f"N = {n}; always Δ_N(0) ≠ 0, and Δ_m(0) = 0 for m > N."

    def isolation(self, claimed: Fraction) -> Outcome:
        """It holds if each count on that circle is τ_m. Past the first pole, it can only be disproved."""
        radius = claimed if inside_pole(claimed) else INSIDE_POLE
        complete = True
        for order in self.said.orders:
            if self.facts.identically_zero(order.m):
                continue
            count = self.facts.count(radius, order.m)
            if count is None:
                complete = False
            elif count > self.facts.generic_order(order.m):
                low, high = self._order_bounds(order)
                if count > high:
                    return False, f"Δ_{order.m} has a zero other than s = 0 within this radius."
                complete &= count == low
        if complete and radius != claimed:
            return None, "It reaches past the first pole, where zeros are not counted. Claim a smaller one."
        return (True, "Within this radius, each count equals the vanishing order.") if complete else None

    def winding(self, m: int, claimed: int) -> Outcome:
        if self.facts.identically_zero(m):
            return False, _null(m)
        count = self.facts.count(self.radius, m)
        return None if count is None else (count == claimed, f"Δ_{m} has winding number {count}.")

    def margin(self, m: int, bound: Scientific, is_lower: bool) -> Outcome:
        if bound.mantissa < 0 or (is_lower and bound.mantissa == 0):
            return is_lower, "A modulus is never negative."
        if self.facts.identically_zero(m):
            return not is_lower, _null(m)
        above = self.facts.margin_exceeds(self.radius, m, bound)
        side = "above this on the whole contour" if above else "below this at a point of the contour"
        return None if above is None else (above == is_lower, f"|Δ_{m}| is {side}.")

    def vanishing_order(self, order: Order) -> Outcome:
        m, claimed = order.m, _claimed_order(order)
        low, high = self._order_bounds(order)
        if low == high:
            return claimed == low, _null(m) if low == math.inf else f"τ_{m} = {low}."
        if claimed < low:
            return False, f"τ_{m} is at least {low}."
        return (False, f"τ_{m} is at most {high}.") if claimed > high else None

    def _order_bounds(self, order: Order) -> tuple[float, float]:
        expect_more = _claimed_order(order) > self.facts.generic_order(order.m)
        return self.facts.vanishing_order(order.m, expect_more)


def _claimed_order(order: Order) -> float:
    return math.inf if order.vanishing_order == "infinite" else order.vanishing_order or 0


def _null(m: int) -> str:
    return f"Δ_{m} is identically zero."
