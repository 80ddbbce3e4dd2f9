"""The claims of a certificate of format 1, each as a test against proved facts."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

from verifier.checker.arithmetic import Clock
from verifier.checker.certificate import INSIDE_POLE, Certificate, Order, inside_pole
from verifier.checker.facts import Facts
from verifier.checker.fields import Scientific
from verifier.checker.findings import Outcome, Test


class Claims:
    def __init__(self, certificate: Certificate, clock: Clock) -> None:
        radii = [radius for radius in (certificate.radius, certificate.isolation_radius) if radius]
        self.stated, self.facts = certificate, Facts(certificate.sources, radii, clock)

    @property
    def radius(self) -> Fraction:
        assert self.stated.radius is not None  # `parse` refuses claims about a contour that is not given
        return self.stated.radius

    def tests(self) -> Iterator[tuple[str, Test]]:
        stated = self.stated
        if stated.verdict != "undecided":
            yield f"verdict = {stated.verdict}", self.verdict
        if stated.paper_estimate is not None:
            yield (
                f"paper_estimate = {stated.paper_estimate}",
                partial(self.paper_estimate, stated.paper_estimate),
            )
        if stated.estimate is not None:
            yield f"estimate = {stated.estimate}", self.estimate
        if stated.isolation_radius is not None:
            yield "isolation_radius", partial(self.isolation, stated.isolation_radius)
        for order in stated.orders:
            m, winding, margin, tau = order
            if winding is not None:
                yield f"order {m}: winding = {winding}", partial(self.winding, m, winding)
            if margin is not None:
                yield f"order {m}: margin ≥ {margin[0].text}", partial(self.margin, m, margin[0], True)
                yield f"order {m}: margin ≤ {margin[1].text}", partial(self.margin, m, margin[1], False)
            if tau is not None:
                yield f"order {m}: vanishing_order = {tau}", partial(self.vanishing_order, order)

    def refine(self) -> bool:
        return self.facts.refine()

    def verdict(self) -> Outcome:
        outcome = self.pattern(len(self.stated.orders))
        return outcome and (outcome[0] == (self.stated.verdict == "proved"), outcome[1])

    def pattern(self, top: int) -> Outcome:
        """Whether it holds up to this order, by the checker's own counts, whatever the certificate lists."""
        complete = True
        for order in self.stated.orders[:top]:
            m, expected = order.m, self.facts.generic_order(order.m)
            if self.facts.identically_zero(m):
                return False, _null(m)
            count = None if self.stated.radius is None else self.facts.count(self.radius, m)
            if count is None:
                low, high = self._order_bounds(order)
                if low > expected:
                    return False, f"τ_{m} exceeds {expected}, so the pattern fails on every contour."
                complete &= self.stated.radius is None and high == expected
            elif count != expected:
                return False, f"Δ_{m} has winding number {count}, and the pattern needs {expected}."
        counted = "vanishing order" if self.stated.radius is None else "winding number"
        return (True, f"Every {counted} is max(m − N, 0), for m ≤ {top}.") if complete else None

    def paper_estimate(self, claimed: int) -> Outcome:
        for m in range(1, len(self.stated.sources) + 2):  # τ_(N+1) ≥ 1, so the loop returns
            if self.facts.identically_zero(m):
                return False, f"{_null(m)} No earlier order has a positive winding number."
            if (count := self.facts.count(self.radius, m)) is None:
                break
            if count > 0:
                return claimed == m - 1, f"The first positive winding number is at order {m}."
        return None

    def estimate(self) -> Outcome:
        n = len(self.stated.sources)
        return self.stated.estimate == n, f"N = {n}; always Δ_N(0) ≠ 0, and Δ_m(0) = 0 for m > N."

    def isolation(self, claimed: Fraction) -> Outcome:
        """It holds if each count on that circle is τ_m. Past the first pole, it can only be disproved."""
        radius = claimed if inside_pole(claimed) else INSIDE_POLE
        complete = True
        for order in self.stated.orders:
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
        detail = f"No Δ_m with m ≤ {len(self.stated.orders)} has an isolated zero there, but s = 0."
        return (True, detail) if complete else None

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
        return order_outcome(order.m, _claimed_order(order), *self._order_bounds(order))

    def departs(self, m: int) -> Outcome:
        """Whether τ_m exceeds max(m − N, 0)."""
        generic, (low, high) = self.facts.generic_order(m), self.facts.vanishing_order(m, True)
        if low > generic:
            return True, _null(m) if low == math.inf else f"τ_{m} is at least {low}."
        return (False, f"τ_{m} = {generic}.") if high == generic else None

    def _order_bounds(self, order: Order) -> tuple[float, float]:
        expect_more = _claimed_order(order) > self.facts.generic_order(order.m)
        return self.facts.vanishing_order(order.m, expect_more)


def order_outcome(m: int, claimed: float, low: float, high: float) -> Outcome:
    """Whether τ_m is as claimed, given that it lies between these bounds."""
    if low == high:
        return claimed == low, _null(m) if low == math.inf else f"τ_{m} = {low}."
    if claimed < low:
        return False, f"τ_{m} is at least {low}."
    return (False, f"τ_{m} is at most {high}.") if claimed > high else None


def _claimed_order(order: Order) -> float:
    return math.inf if order.vanishing_order == "infinite" else order.vanishing_order or 0


def _null(m: int) -> str:
    return f"Δ_{m} is identically zero."
