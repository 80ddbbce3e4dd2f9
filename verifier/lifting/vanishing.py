"""The order τ_m to which each determinant vanishes at s = 0, and its leading coefficient.

A ball that excludes zero proves that the closed form gives the leading term. Only structure or exact
series prove that it does not.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Literal

from flint import acb

from verifier.base.errors import OutOfTimeError, UndecidedError
from verifier.lifting.enclosures import ClosedForm, is_accurate, most_bits
from verifier.lifting.expansion import Expansion
from verifier.lifting.field import ExactField
from verifier.lifting.structure import identically_zero
from verifier.problem.source import Source

Order = int | Literal["infinite"]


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
    search = _Search(sources, top)
    try:
        search.run()
    except OutOfTimeError as error:
        for m in search.pending():
            search.facts[m] = replace(
                search.facts[m], why_undecided=search.facts[m].why_undecided or str(error)
            )
    return search.facts


def height(sources: Sequence[Source]) -> int:
    """The most bits that any number of the input takes."""
    values = [value for source in sources for value in (source.q, *source.position)]
    return max(max(abs(value.numerator), value.denominator).bit_length() for value in values)


class _Search:
    """Each step records what it proves in `facts` at once, so that the time limit loses none of it."""

    def __init__(self, sources: Sequence[Source], top: int) -> None:
        self._sources, self._count = sources, len(sources)
        self.facts = {m: Vanishing(generic_order(m, len(sources))) for m in range(1, top + 1)}
        self._precisions = list(_doubling_precisions(top))
        self._closed_form = cache(partial(ClosedForm, sources, top))

    def pending(self) -> list[int]:
        return [m for m, fact in self.facts.items() if fact.order is None]

    def run(self) -> None:
        """Cheap steps go first, so that a hard order does not take the time of an easy one."""
        for m in self.pending():
            self._by_balls(m, self._precisions[:1], pivoting=False)
        if not self.pending():
            return
        for m in identically_zero(self._sources, self.pending()):
            self.facts[m] = Vanishing(generic_order(m, self._count), "infinite", method="structure")
        for m in self.pending():
            self._by_balls(m, self._precisions[1:2], pivoting=False)
        length, expansion = height(self._sources), cache(lambda: Expansion(ExactField(self._sources)))
        # Exact series cost about as much as balls on a matrix four times as large.
        steps = [(4 * m if exact else self._size(m), exact, m) for m in self.pending() for exact in (0, 1)]
        for _, exact, m in sorted(steps):
            if not exact:
                # A failure rounded to `length` bits leaves a coefficient that this precision resolves.
                enough = self._precisions[1] + 4 * length * (self._size(m) + 2)
                self._by_balls(m, [bits for bits in self._precisions[1:] if bits <= enough])
            elif self.facts[m].order is None:
                self._by_series(m, expansion())
        for m in sorted(self.pending(), key=self._size):
            if not departs(m, self.facts[m], self._count):
                self._by_balls(m, self._precisions[2:])

    def _size(self, m: int) -> int:
        """The order of the matrix in the closed form."""
        return generic_order(m, self._count) or m

    def _by_balls(self, m: int, precisions: Sequence[int], pivoting: bool = True) -> bool:
        """Settle the order if its closed form is provably not zero."""
        for bits in precisions:
            if is_accurate(value := self._closed_form(bits).coefficient(m, pivoting)):
                order = generic_order(m, self._count)
                self.facts[m] = Vanishing(order, order, value, "closed form")
                return True
        return False

    def _by_series(self, m: int, expansion: Expansion) -> None:
        """Settle the order by exact series, or raise its lower bound as far as they show."""
        why = (
            "its series is zero as far as it was expanded, and no pattern of zero moments makes it so "
            "throughout; please report this configuration"
        )
        try:
            for order, value in expansion.terms(m, generic_order(m, self._count) + 1):
                self.facts[m] = Vanishing(max(order, self.facts[m].at_least))
                if value is not None:
                    self.facts[m] = Vanishing(order, order, expansion.field.enclose_minor(value, m), "series")
                    return
        except OutOfTimeError:
            raise
        except UndecidedError as error:
            why = str(error)
        self.facts[m] = replace(self.facts[m], why_undecided=why)


def _doubling_precisions(top: int) -> Iterator[int]:
    bits = 96 + 12 * top
    while bits <= most_bits(top):
        yield bits
        bits *= 2
