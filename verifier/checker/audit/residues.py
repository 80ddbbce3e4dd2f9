"""Lifting at high orders, from det B_k modulo an integer. See docs/proofs/lifting.md.

The modulus need not be proved prime. Every divisor is inverted, so it is not zero modulo any prime factor,
and the argument holds in that prime field.
"""

import math
import random
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import count, islice
from operator import mul

from verifier.checker.arithmetic import Clock
from verifier.checker.fields import Source
from verifier.checker.rings import Rational, annihilator
from verifier.checker.zeros import TooLarge

_MODULI, _TRIAL_LIMIT, _MAX_ORDER_BITS = 3, 1 << 20, 4096
_SMALL_FACTORS = math.factorial(2000)


class Residues:
    """The integers modulo p. A division that is not possible raises ValueError."""

    def __init__(self, p: int, clock: Clock) -> None:
        self.p, self._clock = p, clock

    def number(self, value: Rational) -> int:
        return value.numerator * pow(value.denominator, -1, self.p) % self.p

    def conjugate(self, value: int) -> int:
        raise TypeError("a residue has no conjugate")

    def dot(self, left: Iterable[int], right: Iterable[int]) -> int:
        self._clock.tick()
        return int(sum(map(mul, left, right)) % self.p)

    def power(self, base: int, exponent: int) -> int:
        self._clock.tick()
        return pow(base, exponent, self.p)


def lifted_up_to(sources: Sequence[Source], top: int, clock: Clock) -> int:
    """An order M ≤ top such that lifting is proved from N + 1 to M. Nothing follows about M + 1."""
    reached, draws = len(sources), random.Random(hash(tuple(sources)))
    with suppress(TooLarge):
        order, factors = _order(sources)
        for ring in islice(_rings(order, draws, clock), _MODULI):
            with suppress(ValueError):
                moments = _moments(ring, sources, _points(ring, sources, order, factors, draws), top)
                reached = max(reached, len(sources) + _nonzero_minors(ring, moments))
            if reached >= top:
                break
    return reached


def _order(sources: Sequence[Source]) -> tuple[int, list[int]]:
    """The least n for which i and every exp(2πi·turn) are n-th roots of unity, and the primes of n."""
    order, factors = 4, []
    for source in sources:
        order = math.lcm(order, source.turn.denominator)
        if order.bit_length() > _MAX_ORDER_BITS:
            raise TooLarge
    rest, divisor = order, 2
    while divisor * divisor <= rest:
        if divisor > _TRIAL_LIMIT:
            raise TooLarge
        if rest % divisor:
            divisor += 1
        else:
            rest //= divisor
            factors.append(divisor)
    return order, sorted({*factors, rest} - {1})


def _rings(order: int, draws: random.Random, clock: Clock) -> Iterator[Residues]:
    """Moduli that are 1 modulo `order`, and very likely prime. Python is quickest below 2^30."""
    least = max((1 << 29) // order, 256)
    for p in count(draws.randrange(least, 2 * least) * order + 1, order):
        if math.gcd(p, _SMALL_FACTORS) == 1 and (ring := Residues(p, clock)).power(3, p - 1) == 1:
            yield ring


def _points(
    ring: Residues, sources: Sequence[Source], order: int, factors: Sequence[int], draws: random.Random
) -> list[int]:
    """The images of the positions. exp(2πi/order) goes to a residue of exactly that order.

    exp(i/unit) is transcendental, so it may go to any residue that has an inverse.
    """
    p, unit = ring.p, math.lcm(*(source.radians.denominator for source in sources))
    for _ in range(200):
        root = ring.power(draws.randrange(2, p), (p - 1) // order)
        if ring.power(root, order) == 1 and all(
            math.gcd(ring.power(root, order // f) - 1, p) == 1 for f in factors
        ):
            break
    else:
        raise ValueError("no root of unity was found")
    i, variable = ring.power(root, order // 4), ring.power(draws.randrange(2, p), -1)
    return [
        (ring.number(s.x) + i * ring.number(s.y))
        * ring.power(root, int(s.turn * order))
        * ring.power(variable, int(s.radians * unit))
        % p
        for s in sources
    ]


def _moments(ring: Residues, sources: Sequence[Source], points: Sequence[int], top: int) -> list[int]:
    """The entries of conj(B_k) for k = top − N, up to a common factor."""
    square, means = annihilator(ring, [*points, *points]), []
    terms = [ring.number(source.q * (source.rho_squared - 1)) for source in sources]
    for n in range(2 * top - 1):
        means.append(ring.dot([sum(terms)], [ring.number(Fraction(1, n + 1))]))
        terms = [term * point % ring.p for term, point in zip(terms, points, strict=True)]
    return [ring.dot(square, means[n : n + len(square)]) for n in range(len(means) - len(square) + 1)]


def _nonzero_minors(ring: Residues, moments: list[int]) -> int:
    """How many leading minors of the Hankel matrix, from the first on, are proved not to be zero.

    With L[x^n] = moments[n], the monic orthogonal polynomials π_k follow a recurrence of three terms, and
    L[x^k·π_k] is the ratio of the minors of orders k + 1 and k.
    """
    p, size = ring.p, (len(moments) + 1) // 2
    current, previous, last_inverse, last_shift = [1], list[int](), 0, 0
    for k in range(size):
        norm = ring.dot(current, moments[k : 2 * k + 1])
        if math.gcd(norm, p) != 1:
            return k
        inverse = pow(norm, -1, p)
        shift = ring.dot(current, moments[k + 1 : 2 * k + 2]) * inverse % p  # not used after the last minor
        a, b = (shift - last_shift) % p, norm * last_inverse % p
        columns = zip([0, *current], [*current, 0], [*previous, 0, 0], strict=True)
        current, previous = [(up - a * same - b * down) % p for up, same, down in columns], current
        last_inverse, last_shift = inverse, shift
    return size
