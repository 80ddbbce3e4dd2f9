"""A family of random configurations, drawn with SHA-256 and integers so that no library can change it."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from itertools import count, islice
from typing import Any

from verifier.arithmetic.numbers import Number, brief, exact, positive, text, whole
from verifier.base.errors import InputError, quote
from verifier.base.pickling import stored
from verifier.jobs.certify import PAPER_RADIUS
from verifier.jobs.sweep.member import Member
from verifier.jobs.sweep.values import MAX_MEMBERS, Values, axis
from verifier.problem.configuration import MAX_ORDER, MAX_SOURCES
from verifier.problem.radius import valid_radius

# Coordinates are multiples of max_rho / _STEPS, and strengths divide their range as finely.
_STEPS = 10**5
_MAX_TRIES = 2000


@stored
@dataclass(frozen=True)
class RandomDraws:
    """`draws` random configurations for each number of sources in `sources`, such as 5 or "1:10".

    Each source is uniform in ρ < `max_rho`, and is drawn again until it is `min_separation` from the earlier
    ones. Its strength is uniform in `strengths`, and has a random sign if `mixed_signs`.
    """

    draws: Number
    sources: Values
    _: KW_ONLY
    seed: Number = 0
    max_rho: Number = "0.8"
    min_separation: Number = "0.15"
    strengths: str | tuple[Number, Number] = "0.5:2"
    mixed_signs: bool = False


class Sample:
    """The members of RandomDraws. Each depends only on the law, the seed, its N and its draw's number."""

    parameters = ("draw",)

    def __init__(self, law: RandomDraws, radius: Number | None, max_order: Number | None) -> None:
        self._draws = whole(law.draws, "random (the number of draws)", 1, MAX_MEMBERS)
        self._counts = _counts(law.sources)
        self._seed = whole(law.seed, "seed", 0, 2**64 - 1)
        self._max_rho = positive(law.max_rho, "max_rho")
        if self._max_rho > 1:
            raise InputError(f"max_rho: {brief(self._max_rho)} is outside the unit disk. Give at most 1.")
        self._gap = exact(law.min_separation, "min_separation")
        if not 0 <= self._gap < 2 * self._max_rho:
            raise InputError(
                f"min_separation: {brief(self._gap)} is not valid. Give 0 or more, and below twice max_rho."
            )
        self._strengths = _strengths(law.strengths)
        self._mixed = bool(law.mixed_signs)
        self._options: dict[str, Any] = {
            "radius": text(valid_radius(PAPER_RADIUS if radius is None else radius))
        }
        if max_order is not None:
            self._options["max_order"] = whole(max_order, "max_order", max(self._counts) + 1, MAX_ORDER)
        self.size = self._draws * len(self._counts)

    def definition(self) -> dict[str, Any]:
        law = [text(value) for value in (self._max_rho, self._gap, *self._strengths)]
        sizes = {"draws": self._draws, "sources": self._counts}
        return {**sizes, "seed": self._seed, "law": law, "mixed_signs": self._mixed, **self._options}

    def member(self, index: int) -> Member:
        n, draw = self._counts[index // self._draws], index % self._draws + 1
        words = _words(f"{self._seed} {n} {draw}")
        parameters = {"draw": Fraction(draw)}
        points = self._points(words, n)
        if len(points) < n:
            flaw = f"found no room for source {len(points) + 1}. Lower min_separation, or raise max_rho."
            return Member(parameters, n, None, flaw)
        unit = self._max_rho / _STEPS
        sources = [{"x": text(x * unit), "y": text(y * unit), "q": self._strength(words)} for x, y in points]
        return Member(parameters, n, {**self._options, "source": sources})

    def _points(self, words: Iterator[int], n: int) -> list[tuple[int, int]]:
        """Up to n points of the integer lattice: fewer if the disk is too crowded for the next."""
        least = max(1, math.ceil((self._gap * _STEPS / self._max_rho) ** 2))
        points: list[tuple[int, int]] = []
        tries = 0
        while len(points) < n and tries < _MAX_TRIES:
            x, y = (word % (2 * _STEPS + 1) - _STEPS for word in islice(words, 2))
            tries += 1
            if x * x + y * y < _STEPS**2 and all((x - a) ** 2 + (y - b) ** 2 >= least for a, b in points):
                points.append((x, y))
                tries = 0
        return points

    def _strength(self, words: Iterator[int]) -> str:
        low, high = self._strengths
        size = low + (high - low) * (next(words) % (_STEPS + 1)) / _STEPS
        negative = next(words) % 2 and self._mixed
        return text(-size if negative else size)


def _words(key: str) -> Iterator[int]:
    """An endless stream of 64-bit integers."""
    for place in count():
        yield int.from_bytes(hashlib.sha256(f"{key} {place}".encode()).digest()[:8], "big")


def _counts(sources: Values) -> list[int]:
    values = axis(sources, "sources")
    return [whole(values[index], "sources", 1, MAX_SOURCES) for index in range(len(values))]


def _strengths(given: object) -> tuple[Fraction, Fraction]:
    ends = given.split(":") if isinstance(given, str) else given
    if isinstance(ends, list | tuple) and len(ends) in (1, 2):
        low, high = (exact(end, "strengths") for end in (ends[0], ends[-1]))
        if 0 < low <= high:
            return low, high
    raise InputError(
        f"strengths: {quote(given)} is not valid. Give LOW:HIGH with 0 < LOW ≤ HIGH; mixed_signs adds signs."
    )
