"""The claims of an audit, each as a test against proved facts."""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import cache, cached_property, partial

from verifier.checker.arithmetic import Clock, Interval, enclose
from verifier.checker.audit.document import Audit, AuditOrder, Ends, Failures, Free
from verifier.checker.audit.forms import lifting_matrix, lifting_weights
from verifier.checker.audit.parameter import Parameter
from verifier.checker.audit.residues import lifted_up_to
from verifier.checker.audit.roots import Roots
from verifier.checker.audit.shares import scales, share_equals
from verifier.checker.audit.theorem import theorem_applies
from verifier.checker.claims import order_outcome
from verifier.checker.facts import Facts
from verifier.checker.fields import MAX_ORDER, SOURCE_EXPONENT, Scientific
from verifier.checker.findings import Outcome, Test
from verifier.checker.intervals import intervals
from verifier.checker.rings import combine
from verifier.checker.zeros import TooLarge

_EQUALITY_BITS = 300  # bits at which an open question is taken for an exact equality
_NO_COEFFICIENT = "The determinant is identically zero, so it has no leading coefficient."
_OPEN_ROOTS = (
    "A root may be repeated, or too near an end of its interval, or the exact numbers that would prove it "
    "real are too long."
)


class AuditClaims:
    def __init__(self, audit: Audit, clock: Clock) -> None:
        self.said, self._clock, self._count = audit, clock, len(audit.sources)
        # A circle on which the leading terms usually outweigh the others.
        self.facts = Facts(audit.sources, [Fraction(1, 2 ** (8 + 2 * self._count))], clock)
        self._scales: dict[int, list[Interval]] = {}
        self._equal: dict[tuple[int, Scientific], bool] = {}
        self._by_residues = cache(lambda top: lifted_up_to(audit.sources, top, clock))

    def refine(self) -> bool:
        return self.facts.refine()

    def tests(self) -> Iterator[tuple[str, Test]]:
        for name, verdict in self.said.verdicts.items():
            if verdict != "undecided":
                yield f"{name} = {verdict}", partial(self._verdict, name, verdict == "proved")
        if self.said.all_orders:
            yield "all_orders: a theorem gives lifting at every order", lambda: self._theorem
        for order in self.said.orders:
            if order.vanishing_order is not None:
                yield f"order {order.m}: vanishing_order = {order.vanishing_order}", partial(self._tau, order)
            if order.at_least is not None:
                yield (
                    f"order {order.m}: at_least = {order.at_least}",
                    partial(self._at_least, order, order.at_least),
                )
            if order.coefficient:
                yield f"order {order.m}: coefficient", partial(self._coefficient, order, order.coefficient)

    def later_tests(self) -> Iterator[tuple[str, Test]]:
        """These may take long, so they wait for the others."""
        for order in self.said.orders:
            if order.share:
                yield f"order {order.m}: share", partial(self._share, order, order.share)
            if order.exact:
                yield f"order {order.m}: exact", partial(self._exact, order, order.exact)
        if (m := self.said.lifting_fails_at) is not None:
            yield f"lifting_fails_at = {m}", partial(self._fails_at, m)
        if (m := self.said.lifting_up_to) is not None:
            yield f"lifting_up_to = {m}", partial(self._lifts_up_to, m)
        for failures in self.said.failures:
            if self.said.free and failures.kind != "undecided":
                claim = f"vary, order {failures.m}: {failures.kind}"
                yield claim, partial(self._failures, self.said.free, failures)

    def _bounds(self, order: AuditOrder) -> tuple[float, float]:
        more = max(_claimed(order), order.at_least or 0) > self.facts.generic_order(order.m)
        return self.facts.vanishing_order(order.m, more)

    def _verdict(self, name: str, proved: bool) -> Outcome:
        orders = self.said.orders[: self._count - 1] if name != "lifting" else []
        if name != "leading_minors" and not self._theorem[0]:
            above = self.said.orders[self._count :]
            # An audit that leaves an order open may have its verdict from residues.
            is_open = any(order.vanishing_order is None for order in above) and self.said.lifting_up_to
            orders += self.said.orders[self._by_residues(len(self.said.orders)) :] if is_open else above
        return self._pattern(orders, proved)

    def _pattern(self, orders: list[AuditOrder], proved: bool) -> Outcome:
        """Test the claim that none of these orders departs, if `proved`, and otherwise that one does."""
        complete = True
        for order in orders:
            (low, high), expected = self._bounds(order), self.facts.generic_order(order.m)
            if low > expected:
                return not proved, f"τ_{order.m} exceeds {expected}."
            complete &= high == expected
        return (proved, "Each of its orders has τ_m = max(m − N, 0).") if complete else None

    @cached_property
    def _theorem(self) -> tuple[bool | None, str]:
        return theorem_applies(self.said.sources, self._clock)

    def _lifts_up_to(self, last: int) -> Outcome:
        if last == self._count:
            return True, "It claims no order."
        if self._theorem[0]:
            return self._theorem
        if (reached := self._by_residues(last)) >= last:
            return True, f"For each k ≤ {last - self._count:,}, det B_k is not zero modulo a prime."
        if last <= len(self.said.orders):
            return self._pattern(self.said.orders[reached:last], True)
        if self._is_singular(reached + 1):
            return False, f"Lifting fails at order {reached + 1}."
        return None, f"Residues prove it up to order {reached:,} only."

    def _fails_at(self, m: int) -> Outcome:
        if m <= len(self.said.orders) and self.said.orders[m - 1].vanishing_order is not None:
            return self._pattern([self.said.orders[m - 1]], False)
        if self._theorem[0] or self._by_residues(m) >= m:
            return False, f"Lifting holds up to order {m:,}."
        if self._is_singular(m):
            return True, f"det B_{m - self._count} is exactly zero."
        return None, "Exact arithmetic does not show that its determinant is zero."

    def _is_singular(self, m: int) -> bool:
        """True only if lifting fails at order m."""
        if m <= 2 * MAX_ORDER:
            with suppress(TooLarge):
                exact = self.facts.exact
                matrix = partial(
                    lifting_matrix, exact, exact.nodes, lifting_weights(exact, self.said.sources)
                )
                return exact.identically_zero(m) or not exact.determinant(matrix(m - self._count))
        return False

    def _tau(self, order: AuditOrder) -> Outcome:
        return order_outcome(order.m, _claimed(order), *self._bounds(order))

    def _at_least(self, order: AuditOrder, claimed: int) -> Outcome:
        low, high = (0, math.inf) if claimed <= self.facts.generic_order(order.m) else self._bounds(order)
        if low < claimed <= min(high, 2 * MAX_ORDER) and self.facts.bits > _EQUALITY_BITS:
            low = self.facts.zero_terms(order.m, claimed)
        if claimed <= max(low, self.facts.generic_order(order.m)):
            return True, f"τ_{order.m} is at least {claimed}."
        return (False, f"τ_{order.m} is at most {high}.") if claimed > high else None

    def _leading(self, order: AuditOrder) -> tuple[int, Interval] | None:
        """τ_m and the coefficient of s^τ_m, once they are known. It asks for better ones in any case."""
        low, high = self._bounds(order)
        self.facts.sharpen(order.m)
        return (int(low), self.facts.coefficient(order.m, int(low))) if low == high < math.inf else None

    def _coefficient(self, order: AuditOrder, claimed: tuple[Ends, ...]) -> Outcome:
        if self.facts.identically_zero(order.m):
            return False, _NO_COEFFICIENT
        if not (leading := self._leading(order)):
            return None
        answers = []
        for part, sign, ends in zip((leading[1].real, leading[1].imag), (1, -1), claimed, strict=True):
            at_zero = not all(end.mantissa for end in ends) or self.facts.bits > _EQUALITY_BITS
            if 0 in part and at_zero and self._part_is_zero(order.m, leading[0], sign):
                part = part.ctx.zero
            answers += [_below(ends[0].enclosed(part.ctx), part), _below(part, ends[1].enclosed(part.ctx))]
        return _inside(answers, "coefficient")

    def _part_is_zero(self, m: int, tau: int, sign: int) -> bool:
        """True only if the coefficient plus `sign` times its conjugate is zero."""
        on_axis = any(all(source[axis] == 0 for source in self.said.sources) for axis in (0, 1))
        with suppress(TooLarge):
            if sign < 0 and on_axis and self.facts.exact.plain:
                return True  # a quarter turn multiplies Δ_m by i^(m(m − 1)), which is real
            value = self.facts.exact.series(m, tau + 1)
            return not combine(self.facts.exact, [value, self.facts.exact.conjugate(value)], [1, sign])
        return False

    def _exact(self, order: AuditOrder, claimed: tuple[Fraction, ...]) -> Outcome:
        if self.facts.identically_zero(order.m):
            return False, _NO_COEFFICIENT
        if not (leading := self._leading(order)):
            return None
        (tau, value), (re, im), iv = leading, claimed, leading[1].ctx
        if 0 not in value * (-2 * iv.pi) ** order.m - iv.mpc(enclose(iv, re), enclose(iv, im)):
            return False, "The coefficient is another number."
        with suppress(TooLarge):
            exact = self.facts.exact
            terms = [exact.series(order.m, tau + 1), exact.gaussian(-re, im)]
            if not exact.dot(terms, [exact.number(1), {(tau, 0, 0): 1}]):
                return True, "Exact series give this number."
            if exact.plain:
                return False, "Exact series give another number."
        return (None, "Exact arithmetic does not reach it.") if self.facts.bits > 4 * _EQUALITY_BITS else None

    def _share(self, order: AuditOrder, ends: Ends) -> Outcome:
        m, iv = order.m, intervals(self.facts.bits + 128)
        if m == self._count or self._bounds(order)[0] > self.facts.generic_order(m):
            share = iv.mpf(int(m == self._count))
        elif (leading := self._leading(order)) and m <= len(known := self._known_scales()):
            share = iv.convert(abs(leading[1])) / iv.convert(known[m - 1])
        else:
            return None
        lower, upper = (end.enclosed(iv) for end in ends)
        answers = [_below(lower, share), _below(iv.one, upper) or _below(share, upper)]  # no share exceeds 1
        if False not in answers and share.delta < share.a / 2**30:
            answers = [
                answer or self._share_is(m, end) or None for answer, end in zip(answers, ends, strict=True)
            ]
        if None in answers and False not in answers and self.facts.bits > 4 * _EQUALITY_BITS:
            return None, "It may rest on an equality that exact arithmetic does not reach."
        return _inside(answers, "share")

    def _known_scales(self) -> list[Interval]:
        bits, top = self.facts.bits, len(self.said.orders)
        if bits not in self._scales:
            self._scales[bits] = scales(self.said.sources, top, bits + 8 * top, self._clock)
        return self._scales[bits]

    def _share_is(self, m: int, end: Scientific) -> bool:
        if (m, end) not in self._equal and abs(end.exponent) <= SOURCE_EXPONENT and end.mantissa > 0:
            value = end.mantissa * Fraction(10) ** end.exponent
            with suppress(TooLarge):
                self._equal[m, end] = share_equals(self.facts.exact, self.said.sources, m, value)
        return self._equal.get((m, end), False)

    def _failures(self, free: Free, failures: Failures) -> Outcome:
        return Roots(Parameter(self.said.sources, free), failures, self._clock).test() or (None, _OPEN_ROOTS)


def _claimed(order: AuditOrder) -> float:
    return math.inf if order.vanishing_order == "infinite" else order.vanishing_order or 0


def _below(small: Interval, large: Interval) -> bool | None:
    """Whether small ≤ large, or None if the intervals do not tell."""
    return True if small.b <= large.a else False if small.a > large.b else None


def _inside(answers: list[bool | None], name: str) -> Outcome:
    if False in answers:
        return False, f"The {name} lies outside the stated bounds."
    return None if None in answers else (True, f"The {name} lies within the stated bounds.")
