"""The verdict on one configuration: whether its counts on a contour follow the paper's pattern."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from fractions import Fraction

from verifier.arithmetic.interval import Interval
from verifier.base.budget import share_of_time
from verifier.base.errors import ContradictionError, UndecidedError
from verifier.base.result import Verdict, all_of
from verifier.counts.certificate import Certificate, OrderCount, versions
from verifier.counts.contour import Contour
from verifier.counts.isolation import Isolation, isolate
from verifier.counts.reasons import explain
from verifier.determinants.family import Family
from verifier.lifting.vanishing import Order, Vanishing, departs, generic_order, vanishing_orders
from verifier.problem.configuration import Configuration


def decide(configuration: Configuration, isolate_up_to: Fraction) -> Certificate:
    """Prove or refute the pattern on the configuration's contour, or else on one that isolates s = 0.

    The isolation radius is sought up to `isolate_up_to` or the contour, whichever is larger. What cannot be
    proved within the caller's time limit is None in the result, whose reason says why.
    """
    # Exact series can be slow, and the counts do not need them, so they get only part of the time.
    with share_of_time(0.5):
        facts = vanishing_orders(configuration.sources, configuration.max_order)
    evidence = _Evidence(facts, configuration.radius)
    evidence.gather(configuration, max(isolate_up_to, configuration.radius or Fraction(0)))
    return evidence.certificate(configuration)


def determinants(configuration: Configuration, facts: Mapping[int, Vanishing]) -> Family:
    """The family of those determinants that are not proved to be identically zero."""
    shifts = {m: fact.at_least for m, fact in facts.items() if fact.order != "infinite"}
    return Family(configuration.sources, shifts, {m for m, fact in facts.items() if fact.order is None})


@dataclass
class _Evidence:
    """What is proved so far. A step that fails keeps what it had found, and records why it stopped."""

    facts: Mapping[int, Vanishing]
    radius: Fraction | None
    windings: dict[int, int] = field(default_factory=dict)
    margins: dict[int, Interval] = field(default_factory=dict)
    isolation: Isolation | None = None
    obstacles: list[str] = field(default_factory=list)

    @contextmanager
    def _step(self) -> Iterator[None]:
        try:
            yield
        except UndecidedError as error:
            self.obstacles.append(str(error))

    def gather(self, configuration: Configuration, limit: Fraction) -> None:
        family = determinants(configuration, self.facts)
        contour = None
        if self.radius is not None:
            with self._step():
                contour = Contour(family, self.radius)
                self._count(contour)
        with self._step():
            self.isolation = isolate(family, self.facts, limit, contour)
            if self.isolation.cut_short:
                self.obstacles.append(self.isolation.cut_short)
            if self.radius is None:
                self.radius = self.isolation.contour.radius
                self._count(self.isolation.contour)

    def _count(self, contour: Contour) -> None:
        with self._step():
            self.windings.update(contour.windings())
        with self._step():
            self.margins.update(contour.margins())

    def certificate(self, configuration: Configuration) -> Certificate:
        count = len(configuration.sources)
        orders = tuple(
            OrderCount(m, self.windings.get(m), self.margins.get(m), self._order(m), None) for m in self.facts
        )
        verdict = all_of(*(_verdict(order, self.facts[order.m], count) for order in orders))
        isolation_radius = self._isolation_radius(orders)
        obstacles = self.obstacles + [
            fact.why_undecided for fact in self.facts.values() if fact.order is None
        ]
        return Certificate(
            verdict=verdict,
            reason=explain(
                verdict, orders, self.facts, count, self.radius, isolation_radius, self.isolation, obstacles
            ),
            sources=configuration.sources,
            radius=self.radius,
            isolation_radius=isolation_radius,
            paper_estimate=paper_estimate([order.winding for order in orders]),
            estimate=count,  # Δ_N(0) ≠ 0 by the Vandermonde product, and τ_m ≥ m − N beyond
            orders=orders,
            stray_zero=self.isolation.nearest if self.isolation else None,
            versions=versions(),
        )

    def _order(self, m: int) -> Order | None:
        """τ_m. It lies between its lower bound and the count, so it is known where those meet."""
        fact, count = self.facts[m], self.windings.get(m)
        if count is not None and count < fact.at_least:
            raise ContradictionError(f"Δ_{m} has {count} zeros in the contour, but {fact.at_least} at s = 0")
        return count if count == fact.at_least else fact.order

    def _isolation_radius(self, orders: tuple[OrderCount, ...]) -> Fraction | None:
        radii = []
        if self.isolation and all(fact.order is not None for fact in self.facts.values()):
            radii.append(self.isolation.contour.radius)
        if self.radius and all(
            o.vanishing_order is not None and o.vanishing_order in ("infinite", o.winding) for o in orders
        ):
            radii.append(self.radius)
        return max(radii, default=None)


def _verdict(order: OrderCount, fact: Vanishing, count: int) -> Verdict:
    if departs(order.m, fact, count):
        return "refuted"
    if order.winding is None:
        return "undecided"
    return "proved" if order.winding == generic_order(order.m, count) else "refuted"


def paper_estimate(windings: list[int | None]) -> int | None:
    """min{m : count > 0} − 1, unless a count before that one is missing."""
    first = next((index for index, count in enumerate(windings) if count != 0), None)
    return None if first is None or windings[first] is None else first
