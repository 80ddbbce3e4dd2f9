"""The sources that seem to fit a record best, for each count. They guide the work, and prove nothing."""

from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from verifier.arithmetic.arrays import Complexes
from verifier.arithmetic.rounding import Reals
from verifier.base.attempt import attempt
from verifier.base.budget import share_of_time
from verifier.inversion.proposals.guesses import Guess, guesses, likeliest
from verifier.measurement.reduced_record import ReducedRecord
from verifier.measurement.reduction import Reduction
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record
from verifier.problem.rig import Rig

# A record for guesses keeps to these shares of the disk's radius, and of the largest reading.
_WIDE, _CLEAR = Fraction("0.95"), Fraction("0.1")
_ROOM = Fraction("0.9")
# A candidate that is crowded by more than this has little hope of a proof.
CROWDED = 0.8


class Candidate(NamedTuple):
    """Least-squares sources in the user's units. They `fit` if the stated errors may explain their misfit.

    `crowding` is about how many times too large the errors are to tell them apart, and from zero.
    """

    positions: Complexes
    strengths: Reals
    fits: bool
    crowding: float


class Exploration(NamedTuple):
    """The best candidate within the bounds for 1, 2, … sources, and the `likeliest` of any.

    With `outside`, the likeliest sources explain the data, but break a bound.
    """

    candidates: tuple[Candidate, ...] = ()
    likeliest: Candidate | None = None
    outside: bool = False

    @property
    def least_fitting(self) -> int:
        """The number of sources in the first candidate that fits, or 0 if none does."""
        return next((len(candidate.positions) for candidate in self.candidates if candidate.fits), 0)

    @property
    def explained(self) -> bool:
        return self.outside or any(candidate.fits for candidate in self.candidates)


def explore(
    record: Record, rig: Rig, bounds: Bounds, model: ReducedRecord | None = None, most: int | None = None
) -> Exploration:
    """Candidates of up to `most` sources. Sources that press against the bounds get more room.

    `model` is the reduced record for these bounds, if that is at hand.
    """
    usable = _usable(record, rig, bounds)
    if model is None or usable != bounds:
        model = Reduction(record, rig, usable).record()
    found = _guessed(model, most)
    candidates = tuple(_candidate(model, guess) for guess in found) if usable == bounds else ()
    best = likeliest(model, found)
    inside = best.fits and not best.at_edge and _candidate(model, best).crowding < CROWDED
    pressed = not inside and any(guess.at_edge for guess in found[-3:])
    if pressed and usable.max_rho < (room := _ROOM * rig.disk_radius):
        wide = Reduction(record, rig, replace(usable, max_rho=room)).record()
        other = likeliest(wide, _guessed(wide, most))
        if not best.fits or (other.fits and len(other.positions) < len(best.positions)):
            model, best = wide, other
    chosen = _candidate(model, best)
    far, strong = np.abs(chosen.positions).max(), np.abs(chosen.strengths).sum()
    broken = far > bounds.max_rho or strong > bounds.max_total_strength
    return Exploration(candidates, chosen, bool(best.fits and broken))


def _candidate(model: ReducedRecord, guess: Guess) -> Candidate:
    positions, strengths = guess.positions * float(model.length), guess.strengths * float(model.strength)
    return Candidate(positions, strengths, guess.fits, attempt(lambda: guess.crowding(model), np.inf))


def _guessed(model: ReducedRecord, most: int | None) -> list[Guess]:
    """The guesses that half of the time allows."""
    found: list[Guess] = []
    with share_of_time(0.5):
        attempt(lambda: found.extend(guesses(model, most)), None)
    return found


def _usable(record: Record, rig: Rig, bounds: Bounds) -> Bounds:
    """Bounds that are far too wide or too narrow would hide the sources from a guess."""
    signal = np.nanmax(np.abs(record.readings - float(rig.offset.midpoint)))
    largest = Fraction(float(signal)) or bounds.noise
    least_strength = largest / abs(rig.reading_scale * rig.gain.midpoint) / 4 if rig.rim == "cold" else 0
    return replace(
        bounds,
        noise=min(bounds.noise, largest * _CLEAR),
        max_rho=bounds.max_rho if bounds.max_rho <= _WIDE * rig.disk_radius else _ROOM * rig.disk_radius,
        max_total_strength=max(bounds.max_total_strength, Fraction(least_strength)),
    )
