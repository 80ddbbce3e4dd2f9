"""From a model of the data to regions with their total strengths, and to the exact number of sources."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import brief, round_down, round_up
from verifier.base.attempt import attempt
from verifier.base.budget import time_limit
from verifier.base.words import plural
from verifier.inversion.positive.advice import cures
from verifier.inversion.positive.count import TOO_FINE, Limits, Refutation, narrowed
from verifier.inversion.positive.places import SMALLEST, WHOLE_RADIUS, Place, choose
from verifier.inversion.positive.scales import Scales
from verifier.inversion.positive.survey import Survey
from verifier.inversion.positive.zones import Disc, Zone
from verifier.inversion.prony import SourceEnclosure
from verifier.measurement.reduced_record import Model

# Strengths are bounded to about this share of the weakest region, where the noise allows.
_PRECISION = 1e-3
_ADVICE_SECONDS = 20
_NOT_POSITIVE = "no positive sources within the bounds give these readings"


@dataclass(frozen=True)
class Census:
    """What holds for positive sources, however many, in the user's units.

    The strengths in each of `regions` add up to a value in its `q`, and those in none to at most `outside`.
    If `flaw` is set, no such sources give the data, and nothing else is claimed.
    """

    outside: Fraction
    at_least: int
    regions: tuple[SourceEnclosure, ...] = ()
    exactly: int | None = None
    flaw: str | None = None
    advice: tuple[str, ...] = ()


def census(
    model: Model, min_strength: Fraction | None, min_separation: Fraction | None, at_least: int
) -> Iterator[Census]:
    """The result as it grows, so that a time-out keeps the last. `at_least` must be proved already."""
    limits = Limits(
        None if min_strength is None else min_strength / model.strength,
        None if min_separation is None else min_separation / model.length,
    )
    yield (blank := Census(model.strength, at_least))
    if (survey := attempt(lambda: Survey.of(model), None)) is None:
        yield replace(blank, advice=("No regions were found: the search for them failed.",))
        return
    try:
        yield from _stages(Scales(model, survey), limits, blank)
    except Refutation as refutation:
        yield replace(blank, flaw=str(refutation))


def _stages(scales: Scales, limits: Limits, result: Census) -> Iterator[Census]:
    model = scales.model
    if scales.impossible() or (total := scales.most(Zone(), 0)) < 0:
        raise Refutation(_NOT_POSITIVE)
    scales = scales.within(total)
    yield (result := replace(result, outside=round_up(total * model.strength, 3)))
    lows = _occupied(scales)
    discs, precision = [place.disc for place in lows], _PRECISION * min(map(float, [total, *lows.values()]))
    outside = max(Fraction(0), scales.most(Zone(outside=tuple(discs)), precision))
    totals = {place: Interval(low, total) for place, low in lows.items()}
    yield (result := _stated(model, result, totals, outside))

    scales, homes, complete = narrowed(scales, list(lows), outside, limits)
    outside = Fraction(0) if complete else outside
    for place, known in totals.items():
        alone = _surroundings(place.disc, discs) if complete else place.disc
        totals[place] = _weighed(scales, place.disc, alone, known, precision)
    result = _stated(model, result, totals, outside)
    room = [_capacity(place.disc, totals[place], homes.get(place), limits) for place in totals]
    yield (result := _counted(result, _at_most(room if complete else [None], total, limits)))
    if result.exactly is None:
        yield (result := replace(result, advice=(_obstacle(result, room, limits),)))
        with time_limit(_ADVICE_SECONDS):
            words = cures(scales.survey, list(lows), list(homes.values()), limits, result.at_least)
            more = attempt(lambda: tuple(words), ())
        yield replace(result, advice=(*result.advice, *more))


def _occupied(scales: Scales) -> dict[Place, Fraction]:
    """Disjoint discs, each with a positive lower bound on the strength in it."""
    lows: dict[Place, Fraction] = {}
    for place in attempt(lambda: choose(scales.survey), list[Place]()):
        centre, radius = disc = place.disc
        usable = abs(centre) < 1.1 and SMALLEST / 2 < radius <= WHOLE_RADIUS
        if usable and not any(disc.meets(other.disc) for other in lows):
            lows[place] = scales.least(Zone((disc,)), 0, Fraction(0))
    return {place: low for place, low in lows.items() if low > 0}


def _weighed(scales: Scales, disc: Disc, alone: Disc, known: Interval, precision: float) -> Interval:
    """Bounds on the strength in the region as it is reported. `alone` holds no source that `disc` does not.

    The reported disc contains this one, as it is rounded and turned outward. So if it is wider by w, it lies
    within 2w of this one.
    """
    shown = _region(scales.model, disc, known).radius / scales.model.length
    wider = Disc(disc.centre, float(2 * shown - Fraction(disc.radius)) * (1 + 1e-9))
    low = max(known.lower, scales.least(Zone((alone,)), precision))
    if (high := scales.most(Zone((wider,)), precision)) < low:
        raise Refutation(TOO_FINE if scales.empty else _NOT_POSITIVE)
    return Interval(low, high)


def _surroundings(disc: Disc, discs: list[Disc]) -> Disc:
    """A larger disc that meets none of the others. If all sources are in `discs`, its edge is clear."""
    larger = Disc(disc.centre, 1.06 * disc.radius)
    return disc if any(larger.meets(other) for other in discs if other != disc) else larger


def _capacity(disc: Disc, total: Interval, home: Disc | None, limits: Limits) -> int | None:
    """The most sources that an occupied region can hold, if that is bounded."""
    fitting = None if limits.strength is None else total.upper // limits.strength
    if fitting == 0:
        raise Refutation("the readings need a source that is weaker than --min-strength")
    return 1 if home is not None and home.radius >= disc.radius else fitting


def _at_most(room: list[int | None], total: Fraction, limits: Limits) -> int | None:
    bounds = [] if limits.strength is None else [total // limits.strength]
    if None not in room:
        bounds.append(sum(filter(None, room)))
    return min(bounds, default=None)


def _counted(result: Census, at_most: int | None) -> Census:
    if at_most is None or at_most > result.at_least:
        return result
    if at_most < result.at_least:
        raise Refutation(
            f"the readings need {plural(result.at_least, 'source')}, but --min-strength and --min-separation "
            f"leave room for only {at_most}"
        )
    return replace(result, exactly=at_most, outside=result.outside * (at_most > len(result.regions)))


def _stated(model: Model, result: Census, totals: dict[Place, Interval], outside: Fraction) -> Census:
    return replace(
        result,
        regions=tuple(_region(model, place.disc, total) for place, total in totals.items()),
        outside=round_up(outside * model.strength, 3),
        at_least=max(result.at_least, len(totals)),
    )


def _region(model: Model, disc: Disc, total: Interval) -> SourceEnclosure:
    shown = model.enclosure(disc.centre.real, disc.centre.imag, disc.radius, 0.0, 1.0)
    low, high = total.lower * model.strength, total.upper * model.strength
    return replace(shown, q=Interval(round_down(low, 5), round_up(high, 5)))


def _obstacle(result: Census, room: list[int | None], limits: Limits) -> str:
    causes = []
    if result.outside:
        where = "outside the regions" if result.regions else "anywhere"
        fits = (
            "a source may be arbitrarily weak" if limits.strength is None else "that is enough for a source"
        )
        causes.append(f"a strength of up to {brief(result.outside)} may lie {where}, and {fits}")
    if crowded := [str(number) for number, most in zip(itertools.count(1), room) if most != 1]:
        which = f"region {crowded[0]}" if len(crowded) == 1 else f"each of regions {', '.join(crowded)}"
        causes.append(f"{which} may hold several sources")
    return f"The exact count is not proved: {'; '.join(causes)}."
