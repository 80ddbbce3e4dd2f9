"""Arrays of Taylor models of degree 3, in a few variables that each range over [−1, 1].

They say how the response of the plate depends on the constants of a rig, within their tolerances.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from verifier.arithmetic.arrays import Balls, Indices
from verifier.arithmetic.rounding import Reals, down, inflate

DEGREE = 3


class Monomials(NamedTuple):
    """The exponents of each monomial, by rising degree, and the pairs whose product is one of them.

    The pairs are sorted by their product, and those of each product begin at `starts`.
    """

    exponents: tuple[tuple[int, ...], ...]
    left: Indices
    right: Indices
    starts: Indices


@cache
def monomials(variables: int) -> Monomials:
    every = (powers for powers in product(range(DEGREE + 1), repeat=variables) if sum(powers) <= DEGREE)
    exponents = sorted(every, key=lambda powers: (sum(powers), powers[::-1]))
    places = {powers: index for index, powers in enumerate(exponents)}
    pairs = [
        (places[total], places[a], places[b])
        for a, b in product(exponents, repeat=2)
        if (total := tuple(map(sum, zip(a, b, strict=True)))) in places
    ]
    results, left, right = np.array(sorted(pairs)).T
    return Monomials(tuple(exponents), left, right, np.searchsorted(results, np.arange(len(exponents))))


@dataclass(frozen=True, eq=False)
class Expansion:
    """At every value of the variables, each entry is Σ_i c_i·monomial_i for some c_i in `terms[i]`.

    So the radius of the constant term holds the remainder. Operands must have as many axes as each other.
    """

    terms: Balls
    variables: int

    @classmethod
    def affine(cls, centre: Balls, slopes: dict[int, Reals | float], variables: int) -> "Expansion":
        """centre + Σ slopes[v]·(variable v)."""
        mid, rad = np.zeros((2, len(monomials(variables).exponents), *centre.mid.shape))
        mid[0], rad[0] = centre.mid, centre.rad
        for variable, slope in slopes.items():
            mid[1 + variable] = slope
        return cls(Balls(mid, rad), variables)

    @property
    def size(self) -> Reals:
        """An upper bound on the modulus."""
        return inflate(self.terms.size.sum(axis=0))

    def __getitem__(self, index: tuple[Any, ...]) -> "Expansion":
        return Expansion(self.terms[(slice(None), *index)], self.variables)

    def __neg__(self) -> "Expansion":
        return Expansion(-self.terms, self.variables)

    def __add__(self, other: "Expansion | Balls") -> "Expansion":
        if isinstance(other, Balls):
            other = Expansion.affine(other, {}, self.variables)
        return Expansion(self.terms + other.terms, self.variables)

    def __mul__(self, other: "Expansion | Balls") -> "Expansion":
        if isinstance(other, Balls):
            return Expansion(self.terms * other, self.variables)
        exponents, left, right, starts = monomials(self.variables)
        kept = (self.terms[left] * other.terms[right]).sums(starts)
        degrees = np.array([sum(powers) for powers in exponents])
        mine, theirs = self.terms.size, other.terms.size
        dropped = sum(
            mine[degrees == degree].sum(axis=0) * theirs[degrees > DEGREE - degree].sum(axis=0)
            for degree in range(1, DEGREE + 1)
        )
        return Expansion(kept, self.variables).widened(inflate(dropped))

    def widened(self, remainder: Reals) -> "Expansion":
        rad = self.terms.rad.copy()
        rad[0] = inflate(rad[0] + remainder)
        return Expansion(Balls(self.terms.mid, rad), self.variables)

    def decay(self) -> "Expansion":
        """exp(−x), for an x that is known to be nonnegative."""
        centre, step = self._split()
        value, most = (Balls.exact(x).decay() for x in (centre, self._least(0)))
        return step._taylor([value] * (DEGREE + 1), most.size)

    def mean_decay(self) -> "Expansion":
        """(1 − exp(−x))/x, for an x that is known to be nonnegative.

        Its derivative of order i is ± the integral of sⁱ·exp(−xs) from 0 to 1, which falls as x grows.
        """

        def integrals(points: Reals, order: int) -> Balls:
            values = [
                arb(-x).hypgeom_1f1(order + 1, order + 2) / (order + 1) for x in points.ravel().tolist()
            ]
            return Balls.of(values).reshape(*points.shape)

        centre, step = self._split()
        sizes = [integrals(centre, order) for order in range(DEGREE + 1)]
        return step._taylor(sizes, integrals(self._least(0), DEGREE + 1).size)

    def reciprocal(self, least: float) -> "Expansion":
        """1/x, for an x that is known to be at least this positive number. The series is geometric."""
        centre, step = self._split()
        inverse = Balls.typed(1 / centre)
        ratio = -step * inverse
        total = ratio + Balls.exact(np.ones(centre.shape))
        for _ in range(DEGREE - 1):
            total = total * ratio + Balls.exact(np.ones(centre.shape))
        return (total * inverse).widened(inflate(_power(ratio.size, DEGREE + 1) / self._least(least)))

    def _split(self) -> tuple[Reals, "Expansion"]:
        """An exact centre, and the rest."""
        mid = self.terms.mid.copy()
        mid[0] = 0
        return self.terms.mid[0], Expansion(Balls(mid, self.terms.rad), self.variables)

    def _least(self, known: float) -> Reals:
        """A lower bound on every number between the centre and the value, given that the value is `known`."""
        centre, step = self._split()
        return np.maximum(np.minimum(known, centre), down(centre - step.size))

    def _taylor(self, sizes: Sequence[Balls], next_size: Reals) -> "Expansion":
        """Taylor's formula at this step, for derivatives (−1)ⁱ·sizes[i] and Lagrange's remainder."""
        total = Expansion.affine(sizes[DEGREE], {}, self.variables)
        for order in range(DEGREE, 0, -1):
            step = self * Balls.typed(np.array(-1 / order))
            total = (step * sizes[DEGREE] if order == DEGREE else step * total) + sizes[order - 1]
        return total.widened(inflate(next_size * _power(self.size, DEGREE + 1) / math.factorial(DEGREE + 1)))


def _power(values: Reals, exponent: int) -> Reals:
    """By multiplication, as NumPy's own power is not trusted."""
    return np.asarray(math.prod([values] * exponent))
