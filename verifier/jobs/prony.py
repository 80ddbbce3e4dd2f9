"""Positions and strengths from the steady moments M_0(0), M_1(0), …, for a given number of sources."""

import math
import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, islice
from typing import Any, ClassVar, NamedTuple

from flint import acb, arb

from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.base.errors import InputError, UndecidedError, quote
from verifier.base.result import Judgement, Verdict
from verifier.base.words import plural
from verifier.exact.balls import ball, job, lower, precision, upper
from verifier.exact.configuration import MAX_SOURCES
from verifier.exact.interval import ComplexInterval, Interval
from verifier.exact.numbers import Number, brief, exact, log10, whole
from verifier.inversion.discs import Disc, MomentDiscs
from verifier.inversion.nodes import guess_nodes, lagrange_basis
from verifier.inversion.prony import SourceEnclosure, as_sources, beyond, enclose_atoms, objection, tighten
from verifier.inversion.rank import least_count

Moment = ComplexInterval | Interval | acb | arb | complex | Number

_MAX_MOMENTS = 1024
_MAX_BITS = 16384


class Estimate(NamedTuple):
    """Prony's p and q for the centres of the first 2N moments, unproved. Noise makes q complex."""

    position: complex
    strength: complex


@dataclass(frozen=True)
class PronyFit(Judgement):
    """Proved: any `count` sources that have the moments lie one in each of `sources`, which are disjoint.

    Refuted: no `count` or fewer sources in the disk have them. `sources` is empty unless the verdict is
    proved. `estimate` is there whatever the verdict, unless the Hankel matrix is singular.
    """

    command: ClassVar[str] = "prony"

    verdict: Verdict
    reason: str
    count: int
    sources: tuple[SourceEnclosure, ...] = ()
    estimate: tuple[Estimate, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        sources = [source.to_dict() for source in self.sources]
        return {"verdict": self.verdict, "reason": self.reason, "count": self.count, "sources": sources}


def prony(
    moments: Iterable[Moment],
    count: int,
    *,
    error: Number | Iterable[Number] = 0,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> PronyFit:
    """Enclose `count` sources from at least 2·count moments M_n(0) = −Σ_j q_j conj(p_j)^n / 2π.

    `error` bounds the modulus of each moment's error, beyond the width of an interval or ball; give one
    bound, or one a moment. Plain numbers are taken as exact, so rounded ones need it. Further moments
    tighten the enclosures and test the fit.
    """
    count = whole(count, "count", 1, MAX_SOURCES)
    with job(timeout):
        boxes = _valid_moments(moments, count)
        errors = _valid_errors(error, len(boxes))
        estimate: tuple[Estimate, ...] = ()
        try:
            with precision(_bits(boxes, errors, count)):
                known = MomentDiscs([_disc(box, size) for box, size in zip(boxes, errors, strict=True)])
                estimate = _estimate(known, count)
                return replace(_decide(known, count), estimate=estimate)
        except UndecidedError as stop:
            return PronyFit("undecided", str(stop), count, estimate=estimate)


def _decide(moments: MomentDiscs, count: int) -> PronyFit:
    atoms = enclose_atoms(moments, count)
    flaw = None
    if atoms is not None:
        atoms = tighten(atoms, lambda _: moments)
        flaw = objection(moments, atoms) or beyond(atoms, Fraction(1))
    if flaw is None and len(moments) > 2 * count and (least := least_count(moments)) > count:
        flaw = f"their Hankel matrix has rank at least {least}"
    if flaw is not None:
        return PronyFit(
            "refuted", f"{plural(count, 'source')} or fewer cannot have these moments: {flaw}", count
        )
    sources = () if atoms is None else as_sources(atoms)
    if not sources or any(a.meets(b) for a, b in combinations(sources, 2)):
        raise UndecidedError(
            f"the moments do not separate {plural(count, 'source')}; there may be fewer, or some may be "
            "too weak or too close for this error. Try a smaller count, or more accurate moments"
        )
    reason = f"if these are the moments of exactly {plural(count, 'source')}, then each disc holds one"
    return PronyFit("proved", reason, count, sources)


def _estimate(moments: MomentDiscs, count: int) -> tuple[Estimate, ...]:
    guess = guess_nodes(moments, count, 2 * count)
    guesses = [] if guess is None else guess.nodes
    weights = [moments.apply(polynomial).centre for polynomial in lagrange_basis(guesses)[0]]
    pairs = [
        Estimate(complex(node).conjugate(), complex(-2 * arb.pi() * weight))
        for node, weight in zip(guesses, weights, strict=True)
    ]
    return tuple(sorted(pairs, key=lambda pair: (pair.position.real, pair.position.imag)))


def _disc(box: ComplexInterval, error: Fraction) -> Disc:
    diagonal = abs(acb(ball(box.re.width), ball(box.im.width)))
    return Disc.around(acb(ball(box.re.midpoint), ball(box.im.midpoint)), diagonal / 2 + ball(error))


def _bits(boxes: Sequence[ComplexInterval], errors: Sequence[Fraction], count: int) -> int:
    """Three times the bits from the largest number to the finest detail, as normal equations are solved."""
    sizes = [Fraction(1)]
    for box, error in zip(boxes, errors, strict=True):
        for part in (box.re, box.im):
            sizes += [abs(part.midpoint), part.width + error or Fraction(1, part.lower.denominator)]
    logarithms = [log10(size) for size in sizes if size]
    return min(_MAX_BITS, 128 + 16 * count + 10 * math.ceil(max(logarithms) - min(logarithms)))


def _valid_moments(moments: Iterable[Moment], count: int) -> list[ComplexInterval]:
    if isinstance(moments, str) or not isinstance(moments, Iterable):
        raise InputError(f"moments: {quote(moments)} is not a list. Give M_0(0), M_1(0) and so on.")
    listed = list(islice(moments, _MAX_MOMENTS + 1))
    if not 2 * count <= len(listed) <= _MAX_MOMENTS:
        found = "too many" if len(listed) > _MAX_MOMENTS else len(listed)
        raise InputError(f"moments: found {found}. For count {count}, give {2 * count} to {_MAX_MOMENTS:,}.")
    return [_box(value, f"moment {n}") for n, value in enumerate(listed)]


def _box(value: object, field: str) -> ComplexInterval:
    parts: tuple[object, object] = (value, 0)
    if isinstance(value, ComplexInterval):
        parts = value.re, value.im
    elif isinstance(value, acb | numbers.Complex) and not isinstance(value, numbers.Real):
        parts = value.real, value.imag
    return ComplexInterval(_side(parts[0], field), _side(parts[1], field))


def _side(value: object, field: str) -> Interval:
    if isinstance(value, Interval):
        if not value.lower <= value.upper:
            raise InputError(f"{field}: the interval is empty. Give its lower end first.")
        return Interval(Fraction(value.lower), Fraction(value.upper))
    if isinstance(value, arb):
        if not value.is_finite():
            raise InputError(f"{field}: the ball is not finite. Compute it at a higher precision.")
        return Interval(lower(value), upper(value))
    number = exact(value, field)
    return Interval(number, number)


def _valid_errors(error: Number | Iterable[Number], length: int) -> list[Fraction]:
    several = isinstance(error, Iterable) and not isinstance(error, str)
    given = list(islice(error, length + 1)) if isinstance(error, Iterable) and several else [error] * length
    if len(given) != length:
        raise InputError(f"error: give one bound, or one for each of the {length} moments.")
    errors = [exact(value, "error") for value in given]
    if min(errors) < 0:
        raise InputError(f"error: {brief(min(errors))} is negative. Give a bound of 0 or more.")
    return errors
