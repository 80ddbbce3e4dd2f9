"""What a check finds, and the comparisons that the checks share. No check reads the recorded status."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Literal, NamedTuple

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import round_nearest, text
from verifier.jobs.paper.computations import PaperComputations
from verifier.jobs.paper.record import Entry, Status

Basis = Literal["proved", "double", "statistical"]


class Finding(NamedTuple):
    status: Status
    computed: str
    basis: Basis | None
    enclosure: Interval | None = None


def support(entry: Entry, bench: PaperComputations, holds: bool, disproved: bool = False) -> Status:
    """A claim that holds on a fitted family is only consistent. Only the paper's sources can refute it."""
    if holds:
        return "consistent" if bench.setup.families[entry.family].fitted else "reproduced"
    if not bench.is_supplied(entry.family):
        return "failed"
    return "refuted" if disproved else "undecided"


def answer(entry: Entry, bench: PaperComputations, ours: str, basis: Basis, detail: str = "") -> Finding:
    """The claim holds if our answer is, to the letter, the paper's. Another, if proved, disproves it."""
    status = support(entry, bench, ours == entry.paper, disproved=basis == "proved")
    return Finding(status, f"{ours}: {detail}" if detail else ours, basis)


def printed_value(entry: Entry, bench: PaperComputations, enclosure: Interval) -> Finding:
    """The claim holds if all of the enclosure has the printed digits, and is disproved if none of it has."""
    holds = rounds_to(entry.paper, enclosure.lower, enclosure.upper)
    gap = max(enclosure.lower - Fraction(entry.paper), Fraction(entry.paper) - enclosure.upper)
    status = support(entry, bench, holds, disproved=gap > last_place(entry.paper) / 2)
    return Finding(status, str(enclosure.rounded(6)), "proved", enclosure)


def proved_trend(
    entry: Entry, bench: PaperComputations, rows: Sequence[Sequence[Interval]], detail: str
) -> Finding:
    """The claim holds if each step of each row goes its way, and is disproved by one that goes the other."""
    ranges = [[(value.lower, value.upper) for value in row] for row in rows]
    ours = distinct(map(trend, ranges))
    against = any(trend(step) not in (entry.paper, "mixed") for row in ranges for step in pairwise(row))
    return Finding(support(entry, bench, ours == entry.paper, against), f"{ours}: {detail}", "proved")


def sequence(counts: Iterable[int | None]) -> str:
    """Counts as the paper prints them."""
    return f"({','.join(map(str, counts))})"


def distinct(answers: Iterable[object]) -> str:
    """The answers without repeats, so that a single one stands for unanimity."""
    return ", ".join(dict.fromkeys(map(str, answers)))


def last_place(printed: str) -> Fraction:
    """The unit of the last digit printed."""
    return Fraction(10) ** int(Decimal(printed).as_tuple().exponent)


def rounds_to(printed: str, lower: Fraction | float, upper: Fraction | float) -> bool:
    """Whether all of [lower, upper] is within half a unit of the last digit printed."""
    half = last_place(printed) / 2
    return Fraction(printed) - half <= lower and upper <= Fraction(printed) + half


def trend(ranges: Sequence[tuple[Fraction, Fraction] | tuple[float, float]]) -> str:
    """A direction, if each range lies strictly beyond the one before it."""
    steps = {"rises" if a[1] < b[0] else "falls" if b[1] < a[0] else "mixed" for a, b in pairwise(ranges)}
    return steps.pop() if len(steps) == 1 else "mixed"


def scientific(value: Fraction | float) -> str:
    """Three digits, as the paper prints them."""
    rounded = round_nearest(Fraction(value), 3)
    digits, exponent = f"{Decimal(text(rounded)):.2e}".split("e")  # a margin may be too small for a double
    return f"{digits}e{int(exponent) if rounded else 0}"
