"""Positions and strengths from the steady moments M_0(0), M_1(0), …, for a given number of sources."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, takewhile
from typing import Any, ClassVar, NamedTuple

from flint import acb, arb

from verifier.arithmetic.balls import ball, job, precision
from verifier.arithmetic.discs import Disc
from verifier.arithmetic.interval import ComplexInterval, Interval
from verifier.arithmetic.measured import measured, measured_complex, written_digits
from verifier.arithmetic.numbers import Number, brief, log10, whole
from verifier.arithmetic.spelling import complex_text
from verifier.base.attempt import attempt
from verifier.base.budget import DEFAULT_TIMEOUT, checkpoint, share_of_time
from verifier.base.errors import InputError, OutOfTimeError, UndecidedError
from verifier.base.pickling import stored
from verifier.base.result import Judgement, Verdict
from verifier.base.words import plural
from verifier.inversion.enclosures import SourceEnclosure
from verifier.inversion.moments.functional import MomentDiscs
from verifier.inversion.moments.nodes import guess_nodes, lagrange_basis
from verifier.inversion.moments.prony import as_sources, beyond, enclose_atoms, objection, tighten
from verifier.inversion.moments.rank import least_count
from verifier.jobs.moments import Moments
from verifier.problem.configuration import MAX_SOURCES
from verifier.problem.containers import is_collection, items

Moment = ComplexInterval | Interval | acb | arb | complex | Number

_MAX_MOMENTS = 1024
_MAX_BITS = 16384
_ROUNDING = "Rounding could explain this: if the moments are rounded or noisy, bound that with `error`"


@stored
class Estimate(NamedTuple):
    """Prony's p and q for the centres of the first 2N moments, unproved. Noise makes q complex."""

    position: complex
    strength: complex


@dataclass(frozen=True)
class PronyFit(Judgement):
    """Proved: any `count` sources that have the moments lie one in each of `sources`, which are disjoint.

    Refuted: no `count` or fewer sources in the disk have them. `sources` is empty unless the verdict is
    proved. `estimate` is there whatever the verdict, unless the Hankel matrix is singular or time ran out.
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
    moments: Moments | Iterable[Moment],
    count: int | None = None,
    *,
    error: Number | Iterable[Number] = 0,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> PronyFit:
    """Enclose `count` sources from at least 2·count moments M_n(0) = −Σ_j q_j conj(p_j)^n / 2π.

    `moments` is the result of `moments` at s = 0, or a list of numbers, intervals, balls or SymPy formulas.
    `count` is half their number by default; further moments tighten the enclosures and test the fit.
    `error` bounds the modulus of each moment's error, beyond the width of an interval or ball; give one
    bound, or one a moment. A float covers its binary value and its shortest decimal and no more, so rounded
    moments need `error`. `timeout` is in seconds.
    """
    given = _listed(moments)
    count = whole(max(1, len(given) // 2) if count is None else count, "count", 1, MAX_SOURCES)
    if not 2 * count <= len(given) <= _MAX_MOMENTS:
        found = "too many" if len(given) > _MAX_MOMENTS else len(given)
        raise InputError(f"moments: found {found}. For count {count}, give {2 * count} to {_MAX_MOMENTS:,}.")
    errors = _valid_errors(error, len(given))
    with job(timeout):
        try:
            boxes = _boxes(given)
            with precision(_bits(boxes, errors, count)):
                known = _discs(boxes, errors)
                fit = _decide(known, count)
                estimate = attempt(lambda: approx_sources(known, count), ())
                if fit.verdict == "refuted" and attempt(lambda: _rounded(given, boxes, errors, count), True):
                    fit = replace(fit, reason=f"{fit.reason}. {_ROUNDING}")
                return replace(fit, estimate=estimate)
        except UndecidedError as stop:
            return PronyFit("undecided", str(stop), count)


def _decide(moments: MomentDiscs, count: int) -> PronyFit:
    """The enclosures hold whether or not such sources exist, so they outlast an unfinished test of that."""
    atoms, flaw, late = None, None, None
    try:
        atoms = first = enclose_atoms(moments, count)
        if first is not None:
            with share_of_time(0.5):
                atoms = attempt(lambda: tighten(first, lambda _: moments), first)
            flaw = beyond(atoms, Fraction(1)) or objection(moments, atoms)
        if flaw is None and len(moments) > 2 * count and (least := least_count(moments)) > count:
            flaw = f"their Hankel matrix has rank at least {least}"
    except OutOfTimeError as stop:
        late = str(stop)
    many = plural(count, "source")
    if flaw is not None:
        return PronyFit("refuted", f"{many} or fewer cannot have these moments: {flaw}", count)
    sources = () if atoms is None else as_sources(atoms)
    if not sources or any(a.meets(b) for a, b in combinations(sources, 2)):
        reason = (
            f"the moments do not separate {many}; there may be fewer, or some may be too weak or too close "
            "for this error. Try a smaller count, or more accurate moments"
        )
        return PronyFit("undecided", late or reason, count)
    reason = f"if these are the moments of exactly {many}, then each disc holds one"
    return PronyFit(
        "proved", f"{reason}. The fit is not fully tested: {late}" if late else reason, count, sources
    )


def _rounded(
    given: Sequence[Moment], boxes: Sequence[ComplexInterval], errors: Sequence[Fraction], count: int
) -> bool:
    """Whether a refutation fails once the last quarter of the digits of each float or decimal is doubted."""
    scale = max(abs(box.re.midpoint) + abs(box.im.midpoint) for box in boxes)
    doubts = []
    for value, error in zip(given, errors, strict=True):
        checkpoint()
        digits = written_digits(value, "moment")
        doubts.append(error if digits is None else max(error, scale / 10 ** max(0, 3 * digits // 4 - 1)))
    return doubts != errors and _decide(_discs(boxes, doubts), count).verdict != "refuted"


def approx_sources(moments: MomentDiscs, count: int) -> tuple[Estimate, ...]:
    """Prony's method on the centres of the first 2·count moments, unproved. Empty if it fails."""
    guess = guess_nodes(moments, count, 2 * count)
    guesses = [] if guess is None else guess.nodes
    weights = [moments.apply(polynomial).centre for polynomial in lagrange_basis(guesses)[0]]
    pairs = [
        Estimate(complex(node).conjugate(), complex(-2 * arb.pi() * weight))
        for node, weight in zip(guesses, weights, strict=True)
    ]
    if not all(cmath.isfinite(part) for pair in pairs for part in pair):
        return ()
    return tuple(sorted(pairs, key=lambda pair: (pair.position.real, pair.position.imag)))


def _discs(boxes: Sequence[ComplexInterval], errors: Sequence[Fraction]) -> MomentDiscs:
    return MomentDiscs([_disc(box, error) for box, error in zip(boxes, errors, strict=True)])


def _disc(box: ComplexInterval, error: Fraction) -> Disc:
    checkpoint()
    diagonal = abs(acb(ball(box.re.width), ball(box.im.width)))
    return Disc.around(acb(ball(box.re.midpoint), ball(box.im.midpoint)), diagonal / 2 + ball(error))


def _bits(boxes: Sequence[ComplexInterval], errors: Sequence[Fraction], count: int) -> int:
    """Three times the bits from the largest number to the finest detail, as normal equations are solved."""
    sizes = [Fraction(1)]
    for box, error in zip(boxes, errors, strict=True):
        checkpoint()
        for part in (box.re, box.im):
            sizes += [abs(part.midpoint), part.width + error or Fraction(1, part.lower.denominator)]
    logarithms = [log10(size) for size in sizes if size]
    return min(_MAX_BITS, 128 + 16 * count + 10 * math.ceil(max(logarithms) - min(logarithms)))


def _listed(moments: Moments | Iterable[Moment]) -> list[Any]:
    if not isinstance(moments, Moments):
        return items(moments, "moments", _MAX_MOMENTS)
    if any(moments.at):
        raise InputError(
            f"moments: these are at s = {complex_text(*moments.at)}, and only those at s = 0 are sums of "
            "powers of the positions. Compute them with at=0."
        )
    return list(takewhile(lambda value: value is not None, moments.moments))


def _boxes(given: Sequence[Moment]) -> list[ComplexInterval]:
    boxes = []
    for n, value in enumerate(given):
        boxes.append(measured_complex(value, f"moment {n}"))
        checkpoint()
    return boxes


def _valid_errors(error: Number | Iterable[Number], length: int) -> list[Fraction]:
    given = items(error, "error", length) if is_collection(error) else [error] * length
    if len(given) != length:
        raise InputError(f"error: give one bound, or one for each of the {length} moments.")
    errors = [measured(value, "error").upper for value in given]
    if min(errors) < 0:
        raise InputError(f"error: {brief(min(errors))} is negative. Give a bound of 0 or more.")
    return errors
