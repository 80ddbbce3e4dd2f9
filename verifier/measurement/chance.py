"""The size of a Gaussian vector, at a given confidence."""

from fractions import Fraction

from flint import arb

from verifier.exact.balls import ball, precision


def chi_quantile(dimension: int, confidence: Fraction) -> float:
    """An r such that a standard Gaussian vector has a norm of at most r, with at least this chance.

    The chance of more is the regularised incomplete gamma function Q(d/2, r²/2). Balls prove that it is
    small enough at the upper end of a bisection.
    """

    def enough(radius: float) -> bool:
        beyond = (arb(radius) * radius / 2).gamma_upper(arb(dimension) / 2, regularized=1)
        return bool(beyond <= ball(1 - confidence))

    with precision(256):
        low, high = 0.0, 16.0
        while not enough(high):
            low, high = high, 2 * high
        for _ in range(16):
            middle = (low + high) / 2
            low, high = (low, middle) if enough(middle) else (middle, high)
    return high
