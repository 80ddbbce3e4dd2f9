"""The strengths of one source at which an order departs: the nonzero real roots of det B_k in it."""

import math
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise

from verifier.checker.arithmetic import Clock, Interval, enclose
from verifier.checker.audit.document import Failures
from verifier.checker.audit.forms import lifting_matrix
from verifier.checker.fields import Source
from verifier.checker.findings import Outcome
from verifier.checker.rings import combine, determinant
from verifier.checker.taylor import Arithmetic
from verifier.checker.zeros import Exact, Sum, TooLarge

_PRECISIONS, _DEPTH = (256, 1024, 4096), 400


class Roots:
    """Balls give the coefficients. Exact sums prove zeros, rational roots, and that it is real."""

    def __init__(self, sources: list[Source], said: Failures, clock: Clock) -> None:
        self._sources, self._said, self._clock = sources, said, clock
        self._size = said.m - len(sources)

    def test(self) -> Outcome:
        """None if this method cannot tell, as at a repeated irrational root."""
        try:
            return next(filter(None, map(self._test, _PRECISIONS)), None)
        except TooLarge:
            return None

    def _test(self, bits: int) -> Outcome:
        kind, values, terms = self._said.kind, self._said.values, self._enclosed(bits)
        if all(0 in term for term in terms):
            return None if self._exact_terms else (kind == "always", "It departs at every strength.")
        if kind == "always":
            return False, "det B_k is not zero for every strength."
        if 0 in terms[0] or 0 in terms[-1]:
            terms = terms[min(self._exact_terms) : max(self._exact_terms) + 1]
        iv, removed = terms[0].ctx, [0]
        for value in (low for low, high in values if low == high):
            if value and 0 in _divided(terms, root := enclose(iv, value))[0]:
                if not (repeats := self._multiplicity(value)):
                    return None
                removed.append(root)
                for _ in range(repeats):
                    terms = _divided(terms, root)[1:]
            elif kind == "exactly":
                return False, "It does not depart at a value that is listed as exact."
        if 0 in terms[-1] or any(0 in _divided(terms, root)[0] for root in removed):
            return None
        return self._locate([term / terms[-1] for term in terms], [(a, b) for a, b in values if a < b])

    def _locate(self, terms: list[Interval], spans: list[tuple[Fraction, Fraction]]) -> Outcome:
        """Count the roots of a monic polynomial in each span and in each gap, out to Cauchy's bound."""
        iv, ends, complete = terms[0].ctx, [end for span in spans for end in span], True
        bound = 2 + int(max(abs(term).b for term in terms)) + sum(map(abs, ends), Fraction(0))
        parts = [[term.real for term in terms], [term.imag for term in terms]]
        if all(0 in part for part in parts[1]):
            parts.pop()  # a root of the real part alone then counts only if the polynomial is proved real
        for index, (low, high) in enumerate(pairwise([-bound, *ends, bound])):
            if index % 2 and self._said.kind == "at most":
                continue
            count = self._count(parts, enclose(iv, low), enclose(iv, high), _DEPTH)
            if count is None or (count and not self._is_real):
                complete = False
            elif count != index % 2:
                return (
                    False,
                    "An interval does not hold just one root." if index % 2 else "A root is not listed.",
                )
        return (True, "The real roots of det B_k are as listed.") if complete else None

    def _count(self, parts: list[list[Interval]], low: Interval, high: Interval, depth: int) -> int | None:
        """The common roots of real polynomials from `low` to `high`, by Descartes' rule and bisection."""
        changes = [self._sign_changes(part, low, high) for part in parts]
        if 0 in changes or changes == [1]:
            return 0 if 0 in changes else 1
        cut = (low + (high - low) * 15 / 31).mid
        if depth == 0 or not low.b < cut.a <= cut.b < high.a:
            return None
        left = self._count(parts, low, cut, depth - 1)
        right = None if left is None else self._count(parts, cut, high, depth - 1)
        return None if left is None or right is None else left + right

    def _sign_changes(self, terms: list[Interval], low: Interval, high: Interval) -> int | None:
        """In the coefficients of (1 + t)^degree·f((low + high·t)/(1 + t)), if none may be zero."""
        total, power = terms[-1:], [1]
        for term in reversed(terms[:-1]):
            self._clock.tick()
            power = [a + b for a, b in pairwise([0, *power, 0])]
            total = [
                a * high + b * low + term * c
                for (a, b), c in zip(pairwise([0, *total, 0]), power, strict=True)
            ]
        if any(0 in term for term in total):
            return None
        return sum((a.a > 0) != (b.a > 0) for a, b in pairwise(total))

    def _enclosed(self, bits: int) -> list[Interval]:
        """Sums and products alone are used, so a model's error bounds that of each coefficient."""
        ring, free = Arithmetic(bits, self._clock, reals=1), self._sources[self._said.source]
        nodes = [ring.from_interval(source.position(ring.iv)) for source in self._sources]
        strengths = [ring.number(s.q, ring.real(0) if s is free else 0) for s in self._sources]
        minor = determinant(ring, lifting_matrix(ring, self._sources, nodes, strengths, self._size), ring.dot)
        degree = self._size if free.rho_squared else 0  # the centre adds nothing to B_k
        return [
            minor.enclosed(ring.iv, k * ring.real(0)) / enclose(ring.iv, free.q) ** k
            for k in range(degree + 1)
        ]

    @cached_property
    def _exact(self) -> Exact:
        return Exact(self._sources, self._clock)

    @cached_property
    def _exact_terms(self) -> dict[int, Sum]:
        """The coefficients that do not reduce to zero. The variable of the sums stands for the strength."""
        exact, terms = self._exact, dict[int, Sum]()
        strengths = [exact.number(source.q) for source in self._sources]
        strengths[self._said.source] = {(1, 0, 0): 1}
        minor = exact.determinant(lifting_matrix(exact, self._sources, exact.nodes, strengths, self._size))
        for (k, a, b), value in minor.items():
            terms.setdefault(k, {})[0, a, b] = value
        return terms

    @cached_property
    def _is_real(self) -> bool:
        """True only if the polynomial is a multiple of a real one."""
        exact, lead = self._exact, self._exact_terms[max(self._exact_terms)]
        factors = [exact.conjugate(lead), combine(exact, [lead], [-1])]
        return not any(
            exact.dot([term, exact.conjugate(term)], factors) for term in self._exact_terms.values()
        )

    def _multiplicity(self, value: Fraction) -> int:
        """How many derivatives, from the 0th on, are proved to vanish there."""
        terms = self._exact_terms
        for order in range(max(terms)):
            if combine(self._exact, terms.values(), (math.comb(k, order) * value**k for k in terms)):
                return order
        return max(terms)


def _divided(terms: list[Interval], root: Interval) -> list[Interval]:
    """The remainder on division by q − root, and then the coefficients of the quotient."""
    return list(accumulate(reversed(terms), lambda total, term: total * root + term))[::-1]
