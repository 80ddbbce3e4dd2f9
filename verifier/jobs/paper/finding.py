"""What a check finds, and the comparisons that the checks share. No check reads the recorded status."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Literal, NamedTuple

from verifier.exact.interval import Interval
from verifier.jobs.paper.bench import Bench
from verifier.jobs.paper.record import Entry, Status

Basis = Literal["proved", "double", "statistical"]


class Finding(NamedTuple):
    status: Status
    computed: str
    basis: Basis | None
    enclosure: Interval | None = None


def support(entry: Entry, bench: Bench, holds: bool) -> Status:
    """A claim that holds on a fitted family is only consistent."""
    if not holds:
        return "failed"
    return "consistent" if bench.setup.families[entry.family].fitted else "reproduced"


def answer(entry: Entry, bench: Bench, ours: str, basis: Basis, detail: str = "") -> Finding:
    """The claim holds if our answer is, to the letter, the paper's."""
    return Finding(support(entry, bench, ours == entry.paper), f"{ours}: {detail}" if detail else ours, basis)


def distinct(answers: Iterable[object]) -> str:
    """The answers without repeats, so that a single one stands for unanimity."""
    return ", ".join(dict.fromkeys(map(str, answers)))


def rounds_to(printed: str, lower: Fraction | float, upper: Fraction | float) -> bool:
    """Whether all of [lower, upper] is within half a unit of the last digit printed."""
    half = Fraction(10) ** int(Decimal(printed).as_tuple().exponent) / 2
    return Fraction(printed) - half <= lower and upper <= Fraction(printed) + half


def trend(ranges: Sequence[tuple[Fraction, Fraction] | tuple[float, float]]) -> str:
    """A direction, if each range lies strictly beyond the one before it."""
    steps = {"rises" if a[1] < b[0] else "falls" if b[1] < a[0] else "mixed" for a, b in pairwise(ranges)}
    return steps.pop() if len(steps) == 1 else "mixed"


def scientific(value: Fraction | float) -> str:
    """Three digits, as the paper prints them."""
    digits, exponent = f"{float(value):.2e}".split("e")
    return f"{digits}e{int(exponent)}"
