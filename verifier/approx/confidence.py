"""Approximate 95% confidence intervals."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from verifier.base.pickling import stored

_Z = statistics.NormalDist().inv_cdf(0.975)


@stored
class Confidence(NamedTuple):
    """An estimate, between the ends of its interval."""

    low: float
    value: float
    high: float


def proportion(hits: int, trials: int) -> Confidence:
    """Wilson's score interval. With no trials it is the whole of [0, 1]."""
    if trials == 0:
        return Confidence(0, 0, 1)
    share = hits / trials
    centre = hits + _Z**2 / 2
    spread = _Z * math.sqrt(hits * (1 - share) + _Z**2 / 4)
    low, high = ((centre + side * spread) / (trials + _Z**2) for side in (-1, 1))
    return Confidence(max(0, min(low, share)), share, min(1, max(high, share)))


def mean(values: Sequence[float]) -> Confidence:
    """The normal interval for a mean. A single value stands for a computation with no randomness."""
    value = statistics.fmean(values)
    spread = _Z * statistics.stdev(values) / math.sqrt(len(values)) if len(values) > 1 else 0
    return Confidence(value - spread, value, value + spread)
