"""What an audit concludes from the vanishing orders, the theorem, and the residues modulo primes."""

import random
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from verifier.base.errors import ContradictionError, UndecidedError
from verifier.base.progress import report_progress
from verifier.base.result import Verdict
from verifier.lifting.closed_form import lifting_moments
from verifier.lifting.expansion import exact_minor
from verifier.lifting.field import ExactField
from verifier.lifting.modular import Residues, lifted_orders
from verifier.lifting.structure import identically_zero
from verifier.lifting.theorems import lifting_theorem
from verifier.lifting.vanishing import Vanishing, departs
from verifier.problem.source import Source

_PRIMES_BEFORE_EXACT = 2


class Conclusion(NamedTuple):
    """The verdicts on the orders that `facts` lists, and what is proved of lifting at any order.

    Lifting holds from N + 1 to `up_to`, and fails at the order `fails_at`. If the proof stopped short of
    its aim and of a failure, `obstacle` says why.
    """

    lifting: Verdict
    leading_minors: Verdict
    theorem: str | None
    up_to: int
    fails_at: int | None
    obstacle: str


def conclude(sources: Sequence[Source], facts: Mapping[int, Vanishing], aim: int) -> Conclusion:
    """Judge the orders in `facts`, and prove lifting as far towards the order `aim` as it holds.

    Raises ContradictionError if the theorem or a residue gives lifting at an order that `facts` refutes.
    """
    count, top, theorem = len(sources), len(facts), lifting_theorem(sources)
    above = range(count + 1, top + 1)
    failure = next((m for m in above if departs(m, facts[m], count)), None)
    settled = next((m - 1 for m in above if m == failure or facts[m].order is None), top)
    search = _Extension(sources, max(top, aim) if theorem else settled, failure)
    if not theorem:
        search.run(min(aim, failure or aim))
    if failure is not None and search.up_to >= failure:
        raise ContradictionError(f"lifting is both proved and refuted at order {failure}")
    refuted = search.fails_at is not None and search.fails_at <= top
    lifting: Verdict = "refuted" if refuted else _verdict(facts, range(search.up_to + 1, top + 1), count)
    minors = _verdict(facts, range(1, count), count)
    return Conclusion(lifting, minors, theorem, search.up_to, search.fails_at, search.obstacle)


def _verdict(facts: Mapping[int, Vanishing], orders: range, count: int) -> Verdict:
    if any(departs(m, facts[m], count) for m in orders):
        return "refuted"
    return "undecided" if any(facts[m].order is None for m in orders) else "proved"


class _Extension:
    """Each order is recorded as soon as it is proved, so that the time limit loses none."""

    def __init__(self, sources: Sequence[Source], up_to: int, fails_at: int | None) -> None:
        self._sources, self.up_to, self.fails_at, self.obstacle = sources, up_to, fails_at, ""

    def run(self, aim: int) -> None:
        """Try primes, and then exact sums for an order at which they all give zero."""
        draws = random.Random(repr(self._sources))
        try:
            while self.up_to < aim:
                for _ in range(_PRIMES_BEFORE_EXACT):
                    self._by_residues(Residues(self._sources, draws), aim)
                    if self.up_to == aim or self.up_to + 1 == self.fails_at:
                        return
                if _fails_exactly(self._sources, self.up_to + 1):
                    self.fails_at = self.up_to + 1
                    return
                self.up_to += 1
        except UndecidedError as error:
            self.obstacle = "" if self.up_to + 1 == self.fails_at else str(error)

    def _by_residues(self, field: Residues, aim: int) -> None:
        for m in lifted_orders(field, aim):
            self.up_to = max(self.up_to, m)
            report_progress("Proving lifting modulo a prime", 1 - (1 - m / aim) ** 2)


def _fails_exactly(sources: Sequence[Source], m: int) -> bool:
    """Whether det B_{m−N} = 0. Either answer is proved; otherwise this raises UndecidedError."""
    if m in identically_zero(sources, [m]):
        return True
    size = m - len(sources)
    if minor := exact_minor(lifting_moments(ExactField(sources), 2 * size - 1), size):
        minor.nonzero()
    return not minor
