"""The loop that settles claims.

A test gives whether its claim holds and why, or None while the facts do not decide it.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from verifier.checker.arithmetic import Clock, OutOfTime

Outcome: TypeAlias = tuple[bool | None, str] | None
Test: TypeAlias = Callable[[], Outcome]
Status: TypeAlias = Literal["confirmed", "false", "undecided"]

_STATUS: dict[bool | None, Status] = {True: "confirmed", False: "false", None: "undecided"}


@dataclass(frozen=True)
class Finding:
    """One claim of a document, whether it was proved true or false, and on what ground."""

    __module__ = "verifier.checker"  # the public name, under which it is pickled

    claim: str
    status: Status
    detail: str


class Checked(NamedTuple):
    """The findings, and the name of each part of the document about which they say nothing."""

    findings: list[Finding]
    unchecked: list[str]


Checked.__module__ = Finding.__module__


def settle(claims: Iterable[tuple[str, Test]], refine: Callable[[], bool], clock: Clock) -> list[Finding]:
    """Test every open claim, refine the facts, and repeat until none is open or the budget is spent."""
    tests, found = dict(claims), dict[str, Finding]()
    cause = "The checker reached the limit of its precision or its method. More time would not help."
    try:
        while True:
            for claim in [claim for claim in tests if claim not in found]:
                clock.tick()
                if outcome := tests[claim]():
                    found[claim] = Finding(claim, _STATUS[outcome[0]], outcome[1])
            if len(found) == len(tests) or not refine():
                break
    except OutOfTime:
        cause = "The time limit ran out. Allow more time."
    return [found.get(claim) or Finding(claim, "undecided", cause) for claim in tests]
