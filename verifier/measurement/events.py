"""The two events on which all claims under Gaussian noise rest. Their risks add up to the one stated."""

from fractions import Fraction

from flint import arb

from verifier.arithmetic.balls import ball, precision

# The share of the risk that is spent on single readings.
_SINGLE = Fraction(1, 10**9)


def vector_size(dimension: int, confidence: Fraction) -> float:
    """The bound of the first event, on the norm of one standard Gaussian vector."""
    return chi_quantile(dimension, 1 - (1 - confidence) * (1 - _SINGLE))


def largest_size(count: int, confidence: Fraction) -> float:
    """The bound of the second event, on each of so many standard Gaussians (Boole's inequality)."""
    return chi_quantile(1, 1 - (1 - confidence) * _SINGLE / count)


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
