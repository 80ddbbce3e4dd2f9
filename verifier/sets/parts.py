"""Joining the pieces of a set into few parts, and measuring them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from verifier.arithmetic.interval import Interval
from verifier.sets.region import Region


def share(part: Mapping[str, Interval], whole: Mapping[str, Interval]) -> Fraction:
    """The part's share of the length or area of the whole ranges."""
    return math.prod(
        (part[name].width / span.width for name, span in whole.items() if span.width), start=Fraction(1)
    )


def merged(pieces: Sequence[Region]) -> list[Region]:
    """Sets with the same union. Two are joined only if they differ in one range, and meet there."""
    parts, before = list(pieces), 0
    while len(parts) != before:
        before = len(parts)
        for name in parts[0].ranges if parts else ():
            parts = _along(parts, name)
    return sorted(parts, key=lambda part: (-part.within, [span.lower for span in part.ranges.values()]))


def _along(parts: list[Region], name: str) -> list[Region]:
    rows: dict[object, list[Region]] = {}
    for part in sorted(parts, key=lambda part: part.ranges[name].lower):
        others = tuple(span for other, span in part.ranges.items() if other != name)
        row = rows.setdefault((part.within, part.strength_within, others), [])
        if row and row[-1].ranges[name].upper == part.ranges[name].lower:
            span = Interval(row.pop().ranges[name].lower, part.ranges[name].upper)
            part = replace(part, ranges={**part.ranges, name: span})
        row.append(part)
    return [part for row in rows.values() for part in row]
