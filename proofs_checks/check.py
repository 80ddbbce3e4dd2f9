"""The record that describes one check."""

from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Check:
    """A statement, how much of it the computation covers, and the computation.

    `run()` returns True when exact arithmetic confirms the statement within `scope`; False means "not
    confirmed". The formulas under test are the parameters of `run`, with the true ones as defaults.
    """

    name: str
    statement: str
    scope: str
    run: Callable[[], bool]
