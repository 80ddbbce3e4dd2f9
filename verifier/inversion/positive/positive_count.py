"""From a model of the data to regions with their total strengths, and to the exact number of sources."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import brief, round_down, round_up
from verifier.arithmetic.rounding import inflate
from verifier.base.attempt import attempt
from verifier.base.progress import report_progress
from verifier.base.words import plural
from verifier.inversion.claims import Claim, Contradiction, Enclosures, PositiveCount, Sources
from verifier.inversion.enclosures import SourceEnclosure, are_disjoint, enclosure
from verifier.inversion.positive.mass_bounds import MassBounds
from verifier.inversion.positive.source_limits import TOO_FINE, Refutation, SourceLimits, apply_limits, core
from verifier.inversion.positive.zones import Disc, Zone
from verifier.inversion.proposals.positive_duals import DualProposer
from verifier.inversion.proposals.regions import SMALLEST, WHOLE_RADIUS, Region, choose
from verifier.measurement.reduced_record import ReducedRecord
from verifier.problem.bounds import Bounds

# Strengths are bounded to about this share of the weakest region, where the noise allows.
_PRECISION = 1e-3
_NOT_POSITIVE = "no positive sources within the bounds give these readings"


class Shortfall(NamedTuple):
    """Why the count is not exact, in `words`, and what advice on it starts from. It is no claim."""

    words: str
    proposer: DualProposer
    regions: list[Region]
    exclusive: list[Disc]
    limits: SourceLimits
    at_least: int


def by_positivity(
    model: ReducedRecord, bounds: Bounds, at_least: int, located: int = 0
) -> Iterator[Claim | Shortfall]:
    """Ever sharper claims about positive sources, however many, so that a time-out keeps the last one.

    Hypotheses: those of the reduced record, no sinks, and `at_least` sources. No enclosures are sought for a
    count that is already `located`.
    """
    limits = SourceLimits(
        None if bounds.min_strength is None else bounds.min_strength / model.strength,
        None if bounds.min_separation is None else bounds.min_separation / model.length,
    )
    yield (blank := PositiveCount(model.strength, at_least))
    report_progress("Finding the regions of the sources")
    if (proposer := attempt(lambda: DualProposer.of(model), None)) is None:
        return
    try:
        yield from _stages(MassBounds(model, proposer), limits, blank, located)
    except Refutation as refutation:
        yield Contradiction(str(refutation))


def _stages(
    masses: MassBounds, limits: SourceLimits, result: PositiveCount, located: int
) -> Iterator[Claim | Shortfall]:
    model = masses.model
    if masses.impossible() or (total := masses.most(Zone(), 0)) < 0:
        raise Refutation(_NOT_POSITIVE)
    masses = masses.within(total)
    yield (result := replace(result, outside=round_up(total * model.strength, 3)))
    lows = _occupied(masses)
    discs, precision = [place.disc for place in lows], _PRECISION * min(map(float, [total, *lows.values()]))
    outside = max(Fraction(0), masses.most(Zone(outside=tuple(discs)), precision))
    totals = {place: Interval(low, total) for place, low in lows.items()}
    yield (result := _stated(model, result, totals, outside))

    masses, exclusive, complete = apply_limits(masses, list(lows), outside, limits)
    outside = Fraction(0) if complete else outside
    for index, (place, known) in enumerate(totals.items()):
        report_progress("Bounding the strength in each region", index / len(totals))
        alone = _surroundings(place.disc, discs) if complete else place.disc
        totals[place] = _weighed(masses, place.disc, alone, known, precision)
    result = _stated(model, result, totals, outside)
    room = [_capacity(place.disc, totals[place], exclusive.get(place), limits) for place in totals]
    yield (result := _counted(result, _at_most(room if complete else [None], total, limits)))
    if result.exactly is None:
        words, discs = _obstacle(result, room, limits), list(exclusive.values())
        yield Shortfall(words, masses.proposer, list(lows), discs, limits, result.at_least)
    if len(totals) == result.at_least > located:
        yield Enclosures(_cores(masses, totals), provisional=True)


def _cores(masses: MassBounds, totals: dict[Region, Interval]) -> Sources:
    """Enclosures under the hypothesis that there are no more sources than occupied regions.

    Each region then holds one source, which has all its strength, and there is none elsewhere. A smaller disc
    within a region that is proved to hold some strength therefore holds that source.
    """
    alone, cores = masses.without(Zone(outside=tuple(place.disc for place in totals))), []
    for index, (place, total) in enumerate(totals.items()):
        report_progress("Shrinking the regions", index / len(totals))
        cores.append(_region(masses.model, core(alone, place), total))
    return tuple(cores) if are_disjoint(cores) else ()


def _occupied(masses: MassBounds) -> dict[Region, Fraction]:
    """Disjoint discs, each with a positive lower bound on the strength in it."""
    lows: dict[Region, Fraction] = {}
    for place in attempt(lambda: choose(masses.proposer), list[Region]()):
        centre, radius = disc = place.disc
        usable = abs(centre) < 1.1 and SMALLEST / 2 < radius <= WHOLE_RADIUS
        if usable and not any(disc.meets(other.disc) for other in lows):
            lows[place] = masses.least(Zone((disc,)), 0, Fraction(0))
    return {place: low for place, low in lows.items() if low > 0}


def _weighed(masses: MassBounds, disc: Disc, alone: Disc, known: Interval, precision: float) -> Interval:
    """Bounds on the strength in the region as it is reported. `alone` holds no source that `disc` does not.

    The reported disc contains this one, as it is rounded and turned outward. So if it is wider by w, it lies
    within 2w of this one.
    """
    shown = _region(masses.model, disc, known).radius / masses.model.length
    wider = Disc(disc.centre, float(inflate(float(2 * shown - Fraction(disc.radius)))))
    low = max(known.lower, masses.least(Zone((alone,)), precision))
    if (high := masses.most(Zone((wider,)), precision)) < low:
        raise Refutation(TOO_FINE if masses.empty else _NOT_POSITIVE)
    return Interval(low, high)


def _surroundings(disc: Disc, discs: list[Disc]) -> Disc:
    """A larger disc that meets none of the others. If all sources are in `discs`, its edge is clear."""
    larger = Disc(disc.centre, 1.06 * disc.radius)
    return disc if any(larger.meets(other) for other in discs if other != disc) else larger


def _capacity(disc: Disc, total: Interval, exclusive_disc: Disc | None, limits: SourceLimits) -> int | None:
    """The most sources that an occupied region can hold, if that is bounded."""
    fitting = None if limits.strength is None else total.upper // limits.strength
    if fitting == 0:
        raise Refutation("the readings need a source that is weaker than --min-strength")
    return 1 if exclusive_disc is not None and exclusive_disc.radius >= disc.radius else fitting


def _at_most(room: list[int | None], total: Fraction, limits: SourceLimits) -> int | None:
    bounds = [] if limits.strength is None else [total // limits.strength]
    if None not in room:
        bounds.append(sum(filter(None, room)))
    return min(bounds, default=None)


def _counted(result: PositiveCount, at_most: int | None) -> PositiveCount:
    if at_most is None or at_most > result.at_least:
        return result
    if at_most < result.at_least:
        raise Refutation(
            f"the readings need {plural(result.at_least, 'source')}, but --min-strength and --min-separation "
            f"leave room for only {at_most}"
        )
    return replace(result, exactly=at_most, outside=result.outside * (at_most > len(result.regions)))


def _stated(
    model: ReducedRecord, result: PositiveCount, totals: dict[Region, Interval], outside: Fraction
) -> PositiveCount:
    return replace(
        result,
        regions=tuple(_region(model, place.disc, total) for place, total in totals.items()),
        outside=round_up(outside * model.strength, 3),
        at_least=max(result.at_least, len(totals)),
    )


def _region(model: ReducedRecord, disc: Disc, total: Interval) -> SourceEnclosure:
    shown = enclosure(model, disc.centre, disc.radius, 0.0, 1.0)
    low, high = total.lower * model.strength, total.upper * model.strength
    return replace(shown, q=Interval(round_down(low, 5), round_up(high, 5)))


def _obstacle(result: PositiveCount, room: list[int | None], limits: SourceLimits) -> str:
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
