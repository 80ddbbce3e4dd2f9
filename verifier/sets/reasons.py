"""Why a certificate for a set has its verdict, in the user's terms."""

import math
from collections.abc import Iterator
from fractions import Fraction

from verifier.arithmetic.numbers import brief, round_down, text
from verifier.base.words import listed, plural
from verifier.counts.certificate import Certificate
from verifier.lifting.vanishing import generic_order
from verifier.sets.certificate import Part, SetCertificate
from verifier.sets.prover import first_fault

_MOST_SPELT = 3
# A map that leaves more than this share open owes the reader a cause.
_NEARLY_ALL = Fraction(99, 100)


def explain(result: SetCertificate, failure: Certificate | None, auto: bool, obstacle: str) -> str:
    """A few sentences: the outcome, the failure that was found, and which parts of the set are decided."""
    members = f"configuration with {described(result.whole)}"
    if auto and not result.proved:
        members = f"configuration near {'these ranges' if result.ranges else 'the given one'}"
    count, top = len(result.sources), len(result.orders)
    pattern = f"the paper's pattern for {plural(count, 'source')}"
    if "radius" not in result.ranges and result.radius is not None:
        pattern += f" on |s| = {brief(result.radius)}"
    pattern += f" at the orders m ≤ {top}"
    if result.verdict == "proved":
        orders = f"m = {top}" if top == count + 1 else f"m = {count + 1} to {top}"
        sentences = [f"Every {members} follows {pattern}, so each lifts at {orders}."]
        if not result.all_orders:
            sentences.append("Higher orders were not checked.")
    elif result.verdict == "refuted":
        sentences = [f"Not every {members} follows {pattern}."]
    else:
        cause = obstacle or _rough(result)
        sentences = [f"It is not settled whether every {members} follows {pattern}. The cause: {cause}."]
    if failure is not None:
        sentences.append(_failure(result, failure))
    elif auto or result.verdict == "undecided":
        sentences.append("No failure was found.")
    if not result.proved:
        sentences += _parts(result, obstacle)
    if result.theorem is not None:
        conditions = ["are distinct"] if count > 1 else []
        if auto and not result.proved:  # the theorem is about the ranges, and not about all that is near them
            conditions.append("stay at their places")
        which = f" whose sources {listed(conditions)}" if conditions else ""
        sentences.append(
            f"By a theorem, every member{which} lifts at every order m > {count}, as {result.theorem}."
        )
    return " ".join(sentences)


def described(part: Part) -> str:
    """The set, in words that follow "with"."""
    terms = [f"{name} from {brief(span.lower)} to {brief(span.upper)}" for name, span in part.ranges.items()]
    if part.within is not None:
        terms.append(f"each source within {brief(part.within)} of its place")
    if part.strength_within is not None:
        terms.append(f"each strength within ±{brief(100 * part.strength_within)}%")
    return listed(terms)


def percent(share: Fraction) -> str:
    """A share that is proved, rounded down: to a tenth of a percent, or to two digits if it is small."""
    value = 100 * share
    return f"{text(Fraction(math.floor(10 * value), 10) if value >= 1 else round_down(value, 2))}%"


def _rough(result: SetCertificate) -> str:
    if result.within or result.strength_within:
        return "the bounds are too rough for tolerances this large, or this near to a failure"
    return "some members are too near to a failure for the bounds to decide"


def _failure(result: SetCertificate, failure: Certificate) -> str:
    where = [f"{name} = {brief(value)}" for name, value in (result.counterexample_at or {}).items()]
    if result.fails_within:
        where.append(f"each source within {brief(result.fails_within)} of its place")
    which = f"One with {listed(where)}" if where else "One"
    if failure.sources == result.sources and "radius" not in result.ranges:
        which = "The given configuration itself"
    if (fault := first_fault(failure)) is None:
        return f"{which} fails: a determinant vanishes to too high an order at s = 0."
    if fault.winding is None:
        return f"{which} fails: Δ_{fault.m} is identically zero."
    zeros, expected = plural(fault.winding, "zero"), generic_order(fault.m, len(failure.sources))
    return f"{which} fails: Δ_{fault.m} has {zeros} inside the contour instead of {expected}."


def _parts(result: SetCertificate, obstacle: str) -> Iterator[str]:
    is_map = any(span.width for span in result.ranges.values())
    if is_map:
        yield _shares(result)
        if result.verdict == "refuted" and (
            obstacle or result.proved_share + result.failing_share < _NEARLY_ALL
        ):
            yield f"The map is unfinished. The cause: {obstacle or _rough(result)}."
    spelt = [
        part
        for part in result.proved_parts
        if len(result.proved_parts) <= _MOST_SPELT or result.is_smaller(part)
    ]
    if len(spelt) > _MOST_SPELT:
        yield f"The pattern is proved for smaller tolerances on {plural(len(spelt), 'part')}."
    elif spelt:
        yield f"The pattern is proved with {'; and with '.join(map(described, spelt))}."
    elif result.verdict == "undecided" and not is_map:
        yield "No smaller set is proved."


def _shares(result: SetCertificate) -> str:
    whole = "the range" if sum(bool(span.width) for span in result.ranges.values()) == 1 else "the area"
    proved, failing = result.proved_share, result.failing_share
    sentence = f"The pattern is proved on {percent(proved)} of {whole}"
    if orders := sorted({part.m for part in result.failing_parts}):
        where = f"on {percent(failing)}" if failing else "at single values"
        sentence += f", and proved to fail {where}, at m = {listed(orders)}"
    return f"{sentence}." if proved + failing == 1 else f"{sentence}; the rest is undecided."
