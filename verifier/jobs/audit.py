"""Audit the lifting assumption, and the hypothesis on the leading minors that the paper's theorem omits."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any, ClassVar

from flint import arb

from verifier.arithmetic.balls import enclose_complex, job
from verifier.arithmetic.interval import ComplexInterval, Interval
from verifier.arithmetic.numbers import text, whole
from verifier.base.attempt import attempt
from verifier.base.budget import DEFAULT_TIMEOUT, checkpoint, share_of_time
from verifier.base.errors import UndecidedError
from verifier.base.pickling import stored
from verifier.base.progress import report_progress
from verifier.base.result import Judgement, Verdict, all_of
from verifier.base.words import listed
from verifier.counts.reasons import failures_at_zero
from verifier.jobs.inputs import ConfigurationLike, as_configuration
from verifier.lifting.parameters import Parameter, parameter_for
from verifier.lifting.routes import Confirmed, compare_routes
from verifier.lifting.shares import surviving_shares
from verifier.lifting.vanishing import Order, Vanishing, departs, vanishing_orders
from verifier.lifting.variation import Failures, by_balls, by_sums
from verifier.lifting.verdict import Conclusion, conclude
from verifier.problem.configuration import MAX_ORDER
from verifier.problem.fields import SourceField, source_field
from verifier.problem.source import Source

# Text, not a number, so that a reader of certificates refuses it.
FORMAT = "audit-2"
DEFAULT_LIFTING_ORDER, MAX_LIFTING_ORDER = 1000, 100_000


@stored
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

    Both verdicts speak of the orders listed. `theorem` gives lifting at every order. Lifting is proved from
    N + 1 to `lifting_up_to`, and `lifting_fails_at` is the least order at which it is proved to fail.
    `failures` and `minor_failures` are the values at which an order above or below N departs, as the field
    `varied_key` of source number `varied` varies.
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
    varied_key: str = "q"
    minor_failures: tuple[Failures, ...] = ()
    lifting_up_to: int | None = None
    lifting_fails_at: int | None = None

    @property
    def verdict(self) -> Verdict:
        return all_of(self.lifting, self.leading_minors)

    @property
    def all_orders(self) -> bool:
        return self.theorem is not None

    @property
    def varied_field(self) -> str | None:
        """The name of the field that varies, such as q2."""
        return None if self.varied is None else f"{self.varied_key}{self.varied}"

    def to_dict(self) -> dict[str, Any]:
        vary: dict[str, Any] = {
            "source": self.varied,
            "orders": [failures.to_dict() for failures in self.failures],
        }
        first = self.lifting_up_to is None  # pickled by a release that wrote audit-1
        further = (
            {} if first else {"lifting_up_to": self.lifting_up_to, "lifting_fails_at": self.lifting_fails_at}
        )
        if not first:
            vary |= {"field": self.varied_field, "minors": [f.to_dict() for f in self.minor_failures]}
        return {
            "format": "audit-1" if first else FORMAT,
            "verdict": self.verdict,
            "lifting": self.lifting,
            "leading_minors": self.leading_minors,
            "all_orders": self.all_orders,
            "theorem": self.theorem,
            **further,
            "reason": self.reason,
            "sources": [source.to_dict() for source in self.sources],
            "max_order": len(self.orders),
            "orders": [order.to_dict() for order in self.orders],
            "vary": self.varied and vary,
        }


def audit(
    configuration: ConfigurationLike,
    *,
    max_order: int | None = None,
    vary: int | str | None = None,
    series_up_to: int | None = None,
    lifting_up_to: int = DEFAULT_LIFTING_ORDER,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> Audit:
    """Find the exact vanishing order and the leading coefficient of Δ_1 … Δ_max_order.

    `configuration` gives the sources, and `max_order` replaces its highest order. Lifting alone is followed
    further, to the order `lifting_up_to`. `vary` leaves one field free, such as "q2" or "phi_deg3"; the
    number of a source, from 1, stands for its strength. SymPy's series confirm the orders up to
    `series_up_to`; by default, as far as is quick. After `timeout` seconds, what is proved is returned.
    """
    configuration = as_configuration(configuration, max_order=max_order)
    sources, top = configuration.sources, configuration.max_order
    field = None if vary is None else _field(vary, sources)
    aim = whole(lifting_up_to, "lifting_up_to", 0, MAX_LIFTING_ORDER)
    if series_up_to is not None:
        series_up_to = whole(series_up_to, "series_up_to", 0, MAX_ORDER)
    shares: dict[int, Interval] = {}
    confirmed: dict[int, Confirmed] = {}
    # Each step after the first keeps what it finds as it goes, and leaves time for those after it.
    with job(timeout):
        facts = vanishing_orders(sources, top)
        if series_up_to != 0:
            report_progress("Confirming with SymPy")
            with share_of_time(1 / 3 if field else 2 / 3):
                attempt(lambda: confirmed.update(compare_routes(sources, facts, series_up_to)), None)
        facts |= {m: both.fact for m, both in confirmed.items()}
        with share_of_time(1 / 2 if field else 9 / 10):
            found = attempt(lambda: conclude(sources, facts, aim), None) or conclude(sources, facts, 0)
        with share_of_time(1 / 4 if field else 1):
            attempt(lambda: shares.update(surviving_shares(sources, facts)), None)
        failing = _failures(parameter_for(sources, field), top) if field else []
        orders = tuple(_order(m, fact, shares.get(m), confirmed.get(m)) for m, fact in facts.items())
    return Audit(
        found.lifting,
        found.leading_minors,
        _reason(found, facts, len(sources)),
        found.theorem,
        sources,
        orders,
        varied=field.source + 1 if field else None,
        failures=tuple(f for f in failing if f.m > len(sources)),
        varied_key=field.key if field else "q",
        minor_failures=tuple(f for f in failing if f.m < len(sources)),
        lifting_up_to=found.up_to,
        lifting_fails_at=found.fails_at,
    )


def _field(vary: int | str, sources: Sequence[Source]) -> SourceField:
    if isinstance(vary, list | tuple) or (isinstance(vary, str) and not vary.strip()[:1].isdecimal()):
        return source_field(vary, sources, "vary")
    return SourceField(whole(vary, "vary (the number of a source)", 1, len(sources)) - 1, "q")


def _failures(parameter: Parameter, top: int) -> list[Failures]:
    """Balls bound the failures, exact sums settle them, and more precise balls try the rest."""
    count = parameter.count
    found = {m: Failures(m, "undecided") for m in (*range(count + 1, top + 1), *range(1, count))}
    steps: list[tuple[Callable[[Failures], Failures], tuple[str, ...], float]] = [
        (lambda known: by_balls(parameter, known.m), ("undecided",), 1 / 2),
        (lambda known: by_sums(parameter, known.m, known.values), ("undecided", "at most"), 3 / 4),
        (lambda known: by_balls(parameter, known.m, persist=True), ("undecided",), 1),
    ]
    for step, improves, share in steps:
        with share_of_time(share):
            for m, known in found.items():
                if known.kind in improves:
                    report_progress(f"Finding the values at which order {m} fails")
                    found[m] = attempt(partial(_improved, step, known), known)
    return list(found.values())


def _improved(step: Callable[[Failures], Failures], known: Failures) -> Failures:
    """What the step finds, or else what was known. Either way it has the last cause of a shortfall."""
    try:
        checkpoint()
        found = step(known)
    except UndecidedError as error:
        return replace(known, obstacle=str(error))
    return replace(found, obstacle=known.obstacle) if found.kind == "at most" else found


def _order(m: int, fact: Vanishing, share: Interval | None, confirmed: Confirmed | None) -> AuditOrder:
    routes = {fact.method, *(("series", "sympy") if confirmed else ())}
    coefficient = None
    if fact.coefficient is not None:
        with suppress(UndecidedError):  # too large or too small to write
            coefficient = enclose_complex(fact.coefficient / (-2 * arb.pi()) ** m, 12)
    exact, named = confirmed.exact if confirmed else None, tuple(sorted(filter(None, routes)))
    return AuditOrder(m, fact.order, fact.at_least, coefficient, exact, share, named)


def _reason(found: Conclusion, facts: Mapping[int, Vanishing], count: int) -> str:
    proved, sentences = found.lifting == found.leading_minors == "proved", [*failures_at_zero(facts, count)]
    if proved:
        sentences.append(f"For each m ≤ {len(facts)}, Δ_m vanishes at s = 0 to exactly the paper's order.")
    if (m := found.fails_at) and not (m in facts and departs(m, facts[m], count)):
        opening = "But lifting fails" if proved else "Lifting fails"
        sentences.append(f"{opening} at m = {m}: Δ_{m} vanishes to a higher order than {m - count}.")
    if unknown := [m for m, fact in facts.items() if fact.order is None]:
        # A proved verdict has these orders from the theorem, or from their residues.
        gap = "leading coefficient is not known" if proved else "order is not settled"
        sentences.append(f"The {gap} for m = {listed(unknown)}: {facts[unknown[0]].why_undecided}.")
    if found.obstacle:
        sentences.append(f"The proof of lifting stopped before m = {found.up_to + 1:,}: {found.obstacle}.")
    return " ".join(sentences)
