"""Lifting at high orders, from det B_k modulo a prime. docs/proofs/lifting.md has the argument.

Reduction modulo p is a ring homomorphism, so a determinant whose residue is not zero is not zero.
A residue of zero proves nothing.
"""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import count

from flint import fmpz, fmpz_mod_ctx, fmpz_mod_poly_ctx, nmod, nmod_poly

from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.lifting.closed_form import Element, Embedding, lifting_moments
from verifier.problem.source import Position, Source

# The order of the roots of unity is factored by trial division, and the prime must exceed it.
_TRIAL_LIMIT, _MAX_ORDER_BITS = 1 << 20, 4096


class Residues(Embedding):
    """The nodes modulo a prime p that divides no denominator of the input.

    exp(−2πi/n) goes to a residue of order exactly n, where n is the common denominator of 1/4 and the angles
    in turns. exp(−i/u), where u is that of the angles in radians, is transcendental, and goes to any unit.
    The choices are drawn from `draws`; they decide only whether the proof succeeds.
    """

    def __init__(self, sources: Sequence[Source], draws: random.Random) -> None:
        super().__init__(sources)
        positions = [source.position for source in sources]
        self._order, primes = _order_of_roots(positions)
        self._unit = 1
        for position in positions:
            checkpoint()
            self._unit = math.lcm(self._unit, position.radians.denominator)
        denominators = [
            x.denominator for p, q in zip(positions, self.strengths, strict=True) for x in (*p, q)
        ]
        self.prime = next(p for p in _primes(self._order, draws) if all(d % p for d in denominators))
        self._long = fmpz_mod_ctx(self.prime) if self.prime >> 64 else None
        self._root = self._residue(_root_of_unity(self._order, primes, self.prime, draws))
        self._variable = self._residue(draws.randrange(1, self.prime))
        self.nodes = [self.node(position) for position in positions]

    def _residue(self, value: int) -> Element:
        return nmod(value, self.prime) if self._long is None else self._long(value)

    def row(self, entries: list[Element]) -> Element:
        """A polynomial with these coefficients, which serves as a vector."""
        return (
            nmod_poly(entries, self.prime) if self._long is None else fmpz_mod_poly_ctx(self._long)(entries)
        )

    def number(self, value: Fraction) -> Element:
        return self._residue(value.numerator) / self._residue(value.denominator)

    def node(self, position: Position) -> Element:
        checkpoint()
        point = self.number(position.re) + self.number(position.im) * self._root ** (self._order // 4)
        turns, radians = int(position.turn * self._order), int(position.radians * self._unit)
        return point * self._root**turns * self._variable ** (radians % (self.prime - 1))

    def dot(self, pairs: Iterable[tuple[Element, Element]]) -> Element:
        checkpoint()
        return sum(a * b for a, b in pairs)

    def power_sums(self, weights: Sequence[Fraction], count: int) -> list[Element]:
        terms, sums = [self.number(weight) for weight in weights], []
        for _ in range(count):
            checkpoint()
            sums.append(sum(terms))
            terms = [term * node for term, node in zip(terms, self.nodes, strict=True)]
        return sums


def lifted_orders(field: Residues, top: int) -> Iterator[int]:
    """The orders N + 1, N + 2, … up to `top`, each proved to lift. It stops at the first residue of zero.

    This is Chebyshev's recurrence. Row k holds the moments of x^k·π_k, where π_k is the monic orthogonal
    polynomial of the moments b_n, and its first entry is det B_{k+1} / det B_k.
    """
    first = len(field.sources) + 1
    row, previous = field.row(lifting_moments(field, 2 * (top - first) + 1)), field.row([])
    last_pivot, last_slope = field.number(Fraction(1)), field.number(Fraction(0))
    for m in range(first, top + 1):
        checkpoint()
        if (pivot := row[0]) == 0:
            return
        yield m
        slope, further = row[1] / pivot, row.right_shift(2)
        following = further - row.right_shift(1) * (slope - last_slope) - previous * (pivot / last_pivot)
        row, previous = following.truncate(max(2 * (top - m) - 1, 0)), further
        last_pivot, last_slope = pivot, slope


def _order_of_roots(positions: Sequence[Position]) -> tuple[int, list[int]]:
    """The common denominator of 1/4 and the angles in turns, and its prime factors."""
    order = 4
    for position in positions:
        order = math.lcm(order, position.turn.denominator)
        if order.bit_length() > _MAX_ORDER_BITS:
            raise UndecidedError("the angles in degrees have too long a common denominator; shorten them")
    primes, rest = list[int](), order
    for divisor in range(2, _TRIAL_LIMIT):
        if divisor * divisor > rest:
            return order, [*primes, rest] if rest > 1 else primes
        if rest % divisor == 0:
            primes.append(divisor)
            rest //= math.gcd(rest, divisor ** rest.bit_length())
    raise UndecidedError(
        "the common denominator of the angles in degrees has prime factors too large to find; "
        "write the angles as decimals"
    )


def _primes(order: int, draws: random.Random) -> Iterator[int]:
    """Primes above 2^61 that are 1 modulo `order`, within one machine word if there is room.

    FLINT's test is a proof below 2^64. Above, `_root_of_unity` completes it by Pocklington's criterion.
    """
    least = max((1 << 62) // order, 256)
    for multiple in count(draws.randrange(least, 2 * least)):
        checkpoint()
        if fmpz(multiple * order + 1).is_probable_prime():
            yield multiple * order + 1


def _root_of_unity(order: int, primes: Sequence[int], p: int, draws: random.Random) -> int:
    """A residue that has exactly this order modulo each factor of p."""

    def power(base: int, exponent: int) -> int:
        checkpoint()
        return int(pow(fmpz(base), exponent, p))

    while True:
        root = power(draws.randrange(2, p), (p - 1) // order)
        if power(root, order) == 1 and all(math.gcd(power(root, order // f) - 1, p) == 1 for f in primes):
            return root
