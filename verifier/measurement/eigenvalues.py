"""Every eigenvalue of the disk up to a limit, from the zeros of J_n (cold rim) or of J_n′ (insulated)."""

from collections.abc import Callable
from functools import cache
from itertools import count, pairwise

from flint import arb
from scipy.special import jn_zeros, jnp_zeros

from verifier.arithmetic.balls import precision
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.problem.rig import Rim

BITS = 320
# Zeros of J_n exceed n, and are more than this far apart, by Sturm's comparison theorem.
_SPACING = 3
_BRACKET = 2.0**-170

Function = Callable[[arb], arb]


@cache
def eigenvalues(rim: Rim, limit: int) -> list[tuple[int, arb]]:
    """Every (n, j) with the eigenvalue j² and 0 < j ≤ `limit`, and a few more, by rising j."""
    with precision(BITS):
        zeros = _zeros if rim == "cold" else _extrema
        pairs = [(order, zero) for order in range(limit) for zero in zeros(order, limit) if not zero > limit]
    return sorted(pairs, key=lambda pair: float(pair[1]))


def _zeros(order: int, limit: int) -> list[arb]:
    """The zeros of J_n, in order, up to one that exceeds `limit`.

    A step of the grid holds at most one zero, so changes of sign count them. Floats say where they are.
    """
    checkpoint()

    def value(x: arb) -> arb:
        return x.bessel_j(order)

    steps: list[tuple[int, int]] = []
    for (start, first), (stop, second) in pairwise((x, _sign(value, arb(x))) for x in count(order, _SPACING)):
        if first != second:
            steps.append((start, stop))
            if start >= limit:
                break
    guesses = jn_zeros(order, len(steps))
    return [
        _zero(value, lambda x: _slope(order, x), guess, arb(start), arb(stop))
        for guess, (start, stop) in zip(guesses, steps, strict=True)
    ]


def _extrema(order: int, limit: int) -> list[arb]:
    """The positive zeros of J_n′, in order, up to beyond `limit`.

    They interlace those of J_n, and for n > 0 there is one more between n and the first (DLMF 10.21.3). So
    none is missed, but for those after the last zero of J_n that is found, which exceeds `limit`.
    """

    def curvature(x: arb) -> arb:
        return -_slope(order, x) / x - (1 - (order / x) ** 2) * x.bessel_j(order)

    ends = [arb(order)] * bool(order) + _zeros(order, limit)
    guesses = jnp_zeros(order, len(ends) - 1)
    return [
        _zero(lambda x: _slope(order, x), curvature, guess, start, stop)
        for guess, (start, stop) in zip(guesses, pairwise(ends), strict=True)
    ]


def _slope(order: int, x: arb) -> arb:
    return order / x * x.bessel_j(order) - x.bessel_j(order + 1)


def _zero(value: Function, slope: Function, guess: float, start: arb, stop: arb) -> arb:
    """The one zero between `start` and `stop`, by Newton's method and a change of sign."""
    point = arb(float(guess))
    for _ in range(2):
        point = (point - value(point) / slope(point)).mid()
    low, high = (point - _BRACKET).mid(), (point + _BRACKET).mid()
    if not (start < low and high < stop and _sign(value, low) != _sign(value, high)):
        raise UndecidedError("an eigenvalue of the disk could not be enclosed")
    return low.union(high)


def _sign(value: Function, point: arb) -> bool:
    result = value(point)
    if not (result > 0 or result < 0):
        raise UndecidedError("the sign of a Bessel function could not be decided")
    return bool(result > 0)
