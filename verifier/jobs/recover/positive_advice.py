"""Which least strength, least separation or accuracy would give the exact count. Estimates, in floats."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from verifier.arithmetic.numbers import round_down, round_up, text
from verifier.base.budget import checkpoint
from verifier.base.words import plural
from verifier.inversion.positive.source_limits import SourceLimits
from verifier.inversion.positive.zones import Disc, Zone
from verifier.inversion.proposals.positive_duals import DualProposer
from verifier.inversion.proposals.regions import WHOLE_RADIUS, Region, core_radius, gaps, ladder, stray

# A proved bound may exceed its estimate by this factor.
_ROOM = 1.15


def cures(
    proposer: DualProposer,
    places: Sequence[Region],
    exclusive: Sequence[Disc],
    limits: SourceLimits,
    at_least: int,
) -> Iterator[str]:
    """`exclusive` are the discs that the given separation leaves one source each.

    The advice takes each region for one source. With fewer regions than sources, its limits would be false.
    """
    if len(places) < max(1, at_least):
        lack = "No source stands out from the errors"
        if at_least:
            lack = f"The regions do not give each of the {plural(at_least, 'source')} a place of its own"
        yield f"{lack}. That takes smaller errors and tolerances, more readings, or more sensors."
        return
    if options := [_flags(proposer, cure, limits) for cure in _bounds(proposer, places, exclusive, limits)]:
        yield f"If you can vouch for it, {', or '.join(options)} should give the exact count."
    weakest, strongest = min(place.strength for place in places), max(place.strength for place in places)
    strength, separation = limits.strength or _short(proposer.model.strength, weakest / 2), limits.separation
    if separation is None and strongest > 1.9 * strength:
        separation = _short(proposer.model.length, min(_nearest(places), 1) / 2)
    flags = _flags(proposer, SourceLimits(strength, separation), limits)
    if flags and options:
        yield "Accuracy alone would hardly help: sources that are weak or close enough hide in any noise."
    elif factor := _accuracy(proposer, places, SourceLimits(strength, separation)):
        given = f"With {flags}, errors" if flags else "With the bounds as they are, errors"
        yield f"{given} about {factor:,} times smaller should give the exact count, if no source is hidden."
    else:
        yield "Even far smaller errors may not give the exact count. Try more sensors, or less --max-rho."
    checkpoint()  # Advice from estimates that ran out of time is withheld.


def _bounds(
    proposer: DualProposer, places: Sequence[Region], exclusive: Sequence[Disc], limits: SourceLimits
) -> list[SourceLimits]:
    """Limits that would do and that the fitted sources meet: one changed if possible, or else both."""
    weakest, found = 0.9 * min(place.strength for place in places), []
    needed = _ROOM * stray(proposer, exclusive) if exclusive else np.inf
    discs = [place.disc for place in places]
    halves = [0.51 * proposer.propose(Zone((disc,)), 1).estimate for disc in discs]
    if max(halves) < min(needed, weakest):
        needed = min(needed, max(*halves, _ROOM * stray(proposer, discs)))
    if (limits.strength or 0) < needed < weakest:
        found.append(SourceLimits(Fraction(needed), limits.separation))
    for strength in (limits.strength, Fraction(weakest / 2), Fraction(weakest)):
        if strength is None or strength < (limits.strength or 0):
            continue
        if strength != limits.strength and found and limits != (None, None):
            break
        separation = _separation(proposer, places, float(strength))
        if separation is not None and separation > (limits.separation or 0):
            return [*found, SourceLimits(strength, Fraction(separation))]
    return found


def _separation(proposer: DualProposer, places: Sequence[Region], strength: float) -> float | None:
    """About the least separation whose discs leave less than `strength` outside, if the sources keep it."""
    cores, widest = [core_radius(proposer, place) for place in places], 0.9 * _nearest(places)
    for separation in ladder(2 * min(cores), widest):
        radii = (max(separation / 2, separation - core) for core in cores)
        exclusive = [Disc(place.disc.centre, radius) for place, radius in zip(places, radii, strict=True)]
        if _ROOM * stray(proposer, exclusive) < strength:
            return separation
    return None


def _accuracy(proposer: DualProposer, places: Sequence[Region], limits: SourceLimits) -> int | None:
    """By what factor the errors must fall, in a rehearsal with one source at the centre of each region."""
    assert limits.strength is not None
    centres = np.array([place.disc.centre for place in places])
    strengths, goal = np.array([place.strength for place in places]), float(limits.strength)
    exclusive = [place.disc for place in places]
    if strengths.max() < 1.9 * goal:
        goal = min(goal, 2 * goal - strengths.max())
    else:
        exclusive = [
            Disc(disc.centre, min(float(limits.separation or 0) / 2, WHOLE_RADIUS)) for disc in exclusive
        ]
    for factor in (2, 3, 5, 10, 20, 50, 100, 300, 1000, 10_000):
        if _ROOM * stray(proposer.rehearsal(centres, strengths, 1 / factor), exclusive) < goal:
            return factor
    return None


def _nearest(places: Sequence[Region]) -> float:
    return float(min(gaps(np.array([place.disc.centre for place in places])).min(), 2 * WHOLE_RADIUS))


def _short(unit: Fraction, value: float) -> Fraction:
    """A value a little lower, which is short in the user's units."""
    return round_down(Fraction(value) * unit, 2) / unit


def _flags(proposer: DualProposer, cure: SourceLimits, given: SourceLimits) -> str:
    """The options that change `given` to `cure`, or to a little more."""
    names, units = ("--min-strength", "--min-separation"), (proposer.model.strength, proposer.model.length)
    return " with ".join(
        f"{name} {text(round_up(new * unit, 2))}"
        for name, unit, new, old in zip(names, units, cure, given, strict=True)
        if new is not None and new != old
    )
