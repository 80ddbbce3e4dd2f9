"""A cooperative time limit. Long loops call `checkpoint` between short library calls."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real

from verifier.base.errors import InputError, OutOfTimeError, quote

DEFAULT_TIMEOUT = 120.0

# The moment at which to stop, and the length of the limit that set it.
_limit: ContextVar[tuple[float, float]] = ContextVar("limit", default=(math.inf, math.inf))


def valid_timeout(seconds: float | None) -> float:
    """The limit in seconds, where None means no limit."""
    if seconds is None:
        return math.inf
    if isinstance(seconds, bool) or not isinstance(seconds, Real) or not seconds > 0:
        raise InputError(f"timeout: {quote(seconds)} is not valid. Give a positive number of seconds.")
    return float(seconds)


@contextmanager
def time_limit(seconds: float | None, share: float = 1) -> Iterator[None]:
    """Make `checkpoint` raise after this share of `seconds`. An inner limit never extends an outer one."""
    length = valid_timeout(seconds)
    token = _limit.set(min(_limit.get(), (time.monotonic() + share * length, length)))
    try:
        yield
    finally:
        _limit.reset(token)


def checkpoint() -> None:
    """Raise OutOfTimeError if the time limit has passed."""
    deadline, length = _limit.get()
    if time.monotonic() > deadline:
        raise OutOfTimeError(f"the time limit of {length:g} s was reached; raise --timeout")


@contextmanager
def share_of_time(share: float) -> Iterator[None]:
    """Give a step this share of the time that is left, so that what follows it still has the rest."""
    (deadline, length), now = _limit.get(), time.monotonic()
    token = _limit.set((min(deadline, now + share * (deadline - now)), length))
    try:
        yield
    finally:
        _limit.reset(token)
