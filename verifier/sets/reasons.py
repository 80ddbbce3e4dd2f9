"""Why a certificate for a set has its verdict, in the user's terms."""

from collections.abc import Iterator

from verifier.arithmetic.numbers import brief
from verifier.base.words import listed, plural
from verifier.counts.certificate import Certificate
from verifier.lifting.vanishing import generic_order
from verifier.sets.certificate import ProvedPart, SetCertificate

_MOST_SPELT = 3


def explain(result: SetCertificate, failure: Certificate | None, auto: bool, obstacle: str) -> str:
    """A few sentences: the outcome, the failure that was found, and what smaller set is proved."""
    members = f"configuration with {described(result.whole)}"
    if auto and not result.proved:
        members = f"configuration near {'these ranges' if result.ranges else 'the given one'}"
    pattern = f"the paper's pattern for {plural(len(result.sources), 'source')}"
    if "radius" not in result.ranges and result.radius is not None:
        pattern += f" on |s| = {brief(result.radius)}"
    if result.verdict == "proved":
        sentences = [f"Every {members} follows {pattern}, so lifting holds for each."]
    elif result.verdict == "refuted":
        sentences = [f"Not every {members} follows {pattern}."]
    else:
        cause = obstacle or "the bounds are too rough for a set this large, or this near to a failure"
        sentences = [f"It is not settled whether every {members} follows {pattern}. The cause: {cause}."]
    if failure is not None:
        sentences.append(_failure(result, failure))
    elif auto or result.verdict == "undecided":
        sentences.append("No failure was found.")
    return " ".join([*sentences, *_parts(result)])


def described(part: ProvedPart) -> str:
    """The set, in words that follow "with"."""
    terms = [f"{name} from {brief(span.lower)} to {brief(span.upper)}" for name, span in part.ranges.items()]
    if part.within is not None:
        terms.append(f"each source within {brief(part.within)} of its place")
    if part.strength_within is not None:
        terms.append(f"each strength within ±{brief(100 * part.strength_within)}%")
    return listed(terms)


def _failure(result: SetCertificate, failure: Certificate) -> str:
    where = [f"{name} = {brief(value)}" for name, value in (result.counterexample_at or {}).items()]
    if result.fails_within:
        where.append(f"each source within {brief(result.fails_within)} of its place")
    which = f"One with {listed(where)}" if where else "One"
    if failure.sources == result.sources:
        which = "The given configuration itself"
    return f"{which} fails: {next(_faults(failure), 'a determinant vanishes to too high an order at s = 0')}."


def _faults(failure: Certificate) -> Iterator[str]:
    for order in failure.orders:
        expected = generic_order(order.m, len(failure.sources))
        if order.vanishing_order == "infinite":
            yield f"Δ_{order.m} is identically zero"
        elif order.winding not in (None, expected):
            zeros = plural(order.winding or 0, "zero")
            yield f"Δ_{order.m} has {zeros} inside the contour instead of {expected}"


def _parts(result: SetCertificate) -> Iterator[str]:
    if len(result.proved_parts) > _MOST_SPELT:
        yield f"The pattern is proved on {len(result.proved_parts)} parts of the set."
    elif result.proved_parts:
        yield f"The pattern is proved with {'; and with '.join(map(described, result.proved_parts))}."
    elif result.verdict == "undecided":
        yield "No smaller set is proved."
