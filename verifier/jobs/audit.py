"""Audit the lifting assumption, and the hypothesis on the leading minors that the paper's theorem omits."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, ClassVar

from flint import arb

from verifier.arithmetic.balls import enclose_complex, job
from verifier.arithmetic.interval import ComplexInterval, Interval
from verifier.arithmetic.numbers import text, whole
from verifier.base.attempt import attempt
from verifier.base.budget import DEFAULT_TIMEOUT, checkpoint, share_of_time
from verifier.base.errors import ContradictionError, UndecidedError
from verifier.base.result import Judgement, Verdict, all_of
from verifier.base.words import listed
from verifier.counts.reasons import failures_at_zero
from verifier.jobs.inputs import ConfigurationLike, as_configuration
from verifier.lifting.nearness import surviving_shares
from verifier.lifting.routes import compare_routes
from verifier.lifting.theorems import lifting_theorem
from verifier.lifting.vanishing import Order, Vanishing, departs, vanishing_orders
from verifier.lifting.variation import Failures, by_balls, by_sums
from verifier.problem.configuration import MAX_ORDER
from verifier.problem.source import Source

# Text, not a number, so that a reader of certificates refuses it.
FORMAT = "audit-1"


@dataclass(frozen=True)
class AuditOrder:
    """Δ_m(s) = coefficient·s^vanishing_order + …. None stands for what is unknown or undefined.

    `exact` is (−2π)^m times the coefficient, as real and imaginary parts. `share` is 0 exactly when the
    order is not the paper's, and 1 when nothing cancels. `routes` are the methods that gave the order.
    """

    m: int
    vanishing_order: Order | None
    at_least: int
    coefficient: ComplexInterval | None
    exact: tuple[Fraction, Fraction] | None
    share: Interval | None
    routes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "m": self.m,
            "vanishing_order": self.vanishing_order,
            "at_least": self.at_least,
            "coefficient": self.coefficient and self.coefficient.to_dict(),
            "exact": self.exact and {"re": text(self.exact[0]), "im": text(self.exact[1])},
            "share": self.share and self.share.to_dict(),
            "routes": list(self.routes),
        }


@dataclass(frozen=True)
class Audit(Judgement):
    """Whether τ_m = m − N above N (`lifting`), and Δ_m(0) ≠ 0 below N (`leading_minors`).

    `theorem` covers lifting at every order; without one, only the orders listed were checked.
    `failures` are the values of the strength of source number `varied` at which lifting fails.
    """

    command: ClassVar[str] = "audit"

    lifting: Verdict
    leading_minors: Verdict
    reason: str
    theorem: str | None
    sources: tuple[Source, ...]
    orders: tuple[AuditOrder, ...]
    varied: int | None
    failures: tuple[Failures, ...]

    @property
    def verdict(self) -> Verdict:
        return all_of(self.lifting, self.leading_minors)

    @property
    def all_orders(self) -> bool:
        return self.theorem is not None

    def to_dict(self) -> dict[str, Any]:
        failing = [
            {"m": f.m, "kind": f.kind, "values": [v.to_dict() for v in f.values]} for f in self.failures
        ]
        return {
            "format": FORMAT,
            "verdict": self.verdict,
            "lifting": self.lifting,
            "leading_minors": self.leading_minors,
            "all_orders": self.all_orders,
            "theorem": self.theorem,
            "reason": self.reason,
            "sources": [source.to_dict() for source in self.sources],
            "max_order": len(self.orders),
            "orders": [order.to_dict() for order in self.orders],
            "vary": self.varied and {"source": self.varied, "orders": failing},
        }


def audit(
    configuration: ConfigurationLike,
    *,
    max_order: int | None = None,
    vary: int | None = None,
    series_up_to: int | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> Audit:
    """Find the exact vanishing order and the leading coefficient of Δ_1 … Δ_max_order.

    `configuration` gives the sources, and `max_order` replaces its highest order. `vary` is the number, from
    1, of a source whose strength is left free. Exact series confirm the closed form up to the order
    `series_up_to`; by default, as far as is quick. After `timeout` seconds, what is proved is returned.
    """
    configuration = as_configuration(configuration, max_order=max_order)
    sources, top = configuration.sources, configuration.max_order
    if vary is not None:
        vary = whole(vary, "vary (the number of a source)", 1, len(sources))
    if series_up_to is not None:
        series_up_to = whole(series_up_to, "series_up_to", 0, MAX_ORDER)
    shares: dict[int, Interval] = {}
    confirmed: dict[int, tuple[Fraction, Fraction] | None] = {}
    with job(timeout):
        facts = vanishing_orders(sources, top)
        # Each side step keeps what it finds as it goes, and leaves time for those after it.
        with share_of_time(1 / 4):
            attempt(lambda: shares.update(surviving_shares(sources, facts)), None)
        if series_up_to != 0:
            with share_of_time(1 / 3 if vary else 1):
                attempt(lambda: confirmed.update(compare_routes(sources, facts, series_up_to)), None)
        failing = _failures(sources, vary - 1, top) if vary else ()
        orders = tuple(_order(m, fact, shares.get(m), confirmed) for m, fact in facts.items())
    theorem = lifting_theorem(sources)
    lifting = _verdict(facts, range(len(sources) + 1, top + 1), len(sources))
    if theorem is not None and lifting == "refuted":
        raise ContradictionError("a computed vanishing order contradicts a theorem")
    lifting = "proved" if theorem else lifting
    minors = _verdict(facts, range(1, len(sources)), len(sources))
    reason = _reason(all_of(lifting, minors), facts, len(sources))
    return Audit(lifting, minors, reason, theorem, sources, orders, vary, failing)


def _failures(sources: Sequence[Source], index: int, top: int) -> tuple[Failures, ...]:
    """Balls bound the failures, exact sums settle them, and more precise balls try the rest."""
    found = {m: Failures(m, "undecided") for m in range(len(sources) + 1, top + 1)}
    steps: list[tuple[Callable[..., Failures], tuple[str, ...], float]] = [
        (by_balls, ("undecided",), 1 / 4),
        (by_sums, ("undecided", "at most"), 3 / 4),
        (partial(by_balls, persist=True), ("undecided",), 1),
    ]
    for step, improves, share in steps:
        with share_of_time(share):
            for m, known in found.items():
                if known.kind in improves:
                    found[m] = attempt(partial(_in_time, step, sources, index, m), known)
    return tuple(found.values())


def _in_time(step: Callable[..., Failures], *arguments: object) -> Failures:
    checkpoint()
    return step(*arguments)


def _order(
    m: int, fact: Vanishing, share: Interval | None, confirmed: Mapping[int, tuple[Fraction, Fraction] | None]
) -> AuditOrder:
    routes = {fact.method, *(("closed form", "series") if m in confirmed else ())}
    coefficient = None
    if fact.coefficient is not None:
        with suppress(UndecidedError):  # too large or too small to write
            coefficient = enclose_complex(fact.coefficient / (-2 * arb.pi()) ** m, 12)
    named = tuple(sorted(filter(None, routes)))
    return AuditOrder(m, fact.order, fact.at_least, coefficient, confirmed.get(m), share, named)


def _verdict(facts: Mapping[int, Vanishing], orders: range, count: int) -> Verdict:
    if any(departs(m, facts[m], count) for m in orders):
        return "refuted"
    return "undecided" if any(facts[m].order is None for m in orders) else "proved"


def _reason(verdict: Verdict, facts: Mapping[int, Vanishing], count: int) -> str:
    sentences = list(failures_at_zero(facts, count))
    if verdict == "proved":
        sentences.append("Each determinant vanishes at s = 0 to exactly the order that the paper gives.")
    if unknown := [m for m, fact in facts.items() if fact.order is None]:
        # A proved verdict has these orders from a theorem.
        gap = "leading coefficient is not known" if verdict == "proved" else "order is not settled"
        sentences.append(f"The {gap} for m = {listed(unknown)}: {facts[unknown[0]].why_undecided}.")
    return " ".join(sentences)
