"""A few failing parts that stand for all of them in a report or a picture. It proves nothing."""

from verifier.sets.certificate import FailingPart, SetCertificate
from verifier.sets.parts import share


def landmarks(result: SetCertificate, most: int) -> list[FailingPart]:
    """Up to `most` failing parts that lie apart, but at least one for each order that fails."""
    gap = 0.02
    while len(chosen := _apart(result, gap)) > most and gap < 1:
        gap *= 2
    return chosen


def _apart(result: SetCertificate, gap: float) -> list[FailingPart]:
    """For each order, the largest failing parts whose middles lie this share of some range apart."""
    whole = {name: span for name, span in result.ranges.items() if span.width}
    chosen: list[tuple[FailingPart, list[float]]] = []
    for part in sorted(result.failing_parts, key=lambda part: -share(part.ranges, whole)):
        middle = [
            float((part.ranges[name].midpoint - span.lower) / span.width) for name, span in whole.items()
        ]
        if all(
            other.m != part.m or any(abs(a - b) > gap for a, b in zip(middle, place, strict=True))
            for other, place in chosen
        ):
            chosen.append((part, middle))
    return sorted((part for part, _ in chosen), key=lambda part: part.m)
