"""Proofs that no sources at all can give the readings within the user's bounds.

A check that returns words has proved that contradiction. One that returns None proves nothing.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np
from flint import acb, acb_poly, arb

from verifier.arithmetic.arrays import Indices
from verifier.arithmetic.balls import ball, lower, upper
from verifier.arithmetic.boxes import cover
from verifier.arithmetic.numbers import brief, round_down, round_up, text
from verifier.arithmetic.rounding import inflate
from verifier.base.budget import checkpoint
from verifier.inversion.claims import Claim, Contradiction
from verifier.inversion.moments.functional import Atom, MomentDiscs
from verifier.inversion.moments.last_row import as_typed, since_start
from verifier.inversion.moments.prony import beyond
from verifier.inversion.proposals.duals import proposed, separating
from verifier.measurement.errors import pointwise_transient
from verifier.measurement.events import largest_size
from verifier.measurement.grouping import since
from verifier.measurement.reduced_record import ReducedRecord
from verifier.problem.bounds import Bounds
from verifier.problem.record import Record
from verifier.problem.rig import Rig
from verifier.problem.units import Units

# The times from which the readings are tested for drift. By the last, any transient is below 1e-25.
_STARTS = np.arange(1, 101) / 10
_HALVINGS = 12


def by_single_values(record: Record, rig: Rig, bounds: Bounds) -> Iterator[Claim]:
    """A contradiction in single readings, if one is found.

    Hypotheses: the paper's model with exact constants, and errors of a stated size. The sensors may be
    anywhere. Under Gaussian noise it rests on the event that no single error is large.
    """
    if not rig.ideal or bounds.sigma == "auto":
        return
    allowing, units = "", rig.units
    if (deviations := bounds.deviations(record.sensors)) is not None and bounds.confidence is not None:
        times = round_up(Fraction(largest_size(record.readings.size, bounds.confidence)), 2)
        bounds = replace(bounds, noise=bounds.noise + times * max(deviations))
        allowing = f". This allows each reading {text(times)} times --sigma, on top of --noise"
    for check in (_before_start, _too_large, _drift):
        if (reason := check(record, bounds, units)) is not None:
            yield Contradiction(reason + allowing)
            return


def by_whole_record(model: ReducedRecord) -> Iterator[Claim]:
    """A contradiction, if for some dual vector c the errors and the largest |c·A| cannot make up c·data."""
    dual = proposed(lambda: separating(model), 1, len(model.data))
    if (needed := model.measured(dual)[0][0]) > 0:
        largest = model.kernel.combined(dual).ranges(cover(_HALVINGS)).size.max()
        if needed > inflate(largest + model.nuisance_bound(dual, cover(_HALVINGS - 3)).max()):
            yield Contradiction(
                "no sources within the bounds come close enough to the whole record. Raise the noise or a "
                "bound, or check the units, the start and the angles"
            )


def _down(value: arb) -> str:
    return text(round_down(lower(value), 3))


def _up(value: arb) -> str:
    return text(round_up(upper(value), 3))


def _largest(flux: Record, rows: Indices) -> tuple[arb, str]:
    """The size of the largest reading in these rows, and words for it. A missing reading counts as 0."""
    readings = np.nan_to_num(flux.readings[rows])
    row, sensor = divmod(int(np.abs(readings).argmax()), flux.sensors)
    words = f"at t = {flux.times[rows[row]]:g}, sensor {flux.names[sensor]} reads {readings[row, sensor]:g}"
    return abs(as_typed(readings[row, sensor], flux.reading_type)), words


def _before_start(flux: Record, bounds: Bounds, units: Units) -> str | None:
    """The flux is zero up to the start. A time of 0 is exact, and any other may be rounded."""
    early = (since(flux, units.start, units.rate).upper <= 0) | ((flux.times == 0) & (units.start == 0))
    if not early.any():
        return None
    size, words = _largest(flux, np.flatnonzero(early))
    if not size > ball(bounds.noise):
        return None
    return (
        f"{words}, but there is no flux until the sources switch on at t = {brief(units.start)}. "
        f"Raise --noise above {_down(size)}, subtract the sensors' offsets, or give the right --start"
    )


def _too_large(flux: Record, bounds: Bounds, units: Units) -> str | None:
    """The flux of a source grows from zero to its Poisson kernel, which is at most |w|·(1 + ρ)/(1 − ρ)."""
    size, words = _largest(flux, np.arange(len(flux.times)))
    rho = bounds.scaled(units).max_rho
    most = bounds.total_weight * ball((1 + rho) / (1 - rho) / units.disk_radius) + ball(bounds.noise)
    if not size > most:
        return None
    return f"{words}, but the bounds allow at most ±{_up(most)}. Raise --max-total-strength or --max-rho"


def _drift(flux: Record, bounds: Bounds, units: Units) -> str | None:
    """From any time on, a sensor's readings span at most twice the noise plus the transient that is left."""
    starts = np.unique(np.searchsorted(units.times(flux), _STARTS))
    starts = starts[starts < len(flux.times)]
    if not len(starts):
        return None
    highs, lows = (
        np.nan_to_num(extreme.accumulate(extreme.reduceat(flux.readings, starts)[::-1])[::-1])
        for extreme in (np.fmax, np.fmin)
    )
    needed, found = ball(bounds.noise), None
    weight, rho = bounds.total_weight / ball(units.disk_radius), ball(bounds.scaled(units).max_rho)
    for start, high, low in zip(starts, highs, lows, strict=True):
        checkpoint()
        sensor = int((high / 2 - low / 2).argmax())
        span = as_typed(high[sensor], flux.reading_type) - as_typed(low[sensor], flux.reading_type)
        left = weight * pointwise_transient(since_start(flux, start, units), rho)
        if (span - left) / 2 > needed:
            needed = (span - left) / 2
            found = (
                f"from t = {flux.times[start]:g} on, the readings of sensor {flux.names[sensor]} span "
                f"{_down(span)}, while the flux can move by only {_up(left)}. So the noise is "
                f"at least {_down(needed)}, not {brief(bounds.noise)}. Raise --noise, or --sigma for random "
                "errors, or check --start, the units and that the sources are steady"
            )
    return found


def slow_decay(moments: MomentDiscs, bounds: Bounds) -> str | None:
    """|Σ c_n·M_n| ≤ Σ|w|·Σ|c_n|·ρ^n. It is tested on each moment, and on each tail against its conjugate.

    `moments` must hold for all sources that keep to the bounds, which are those of the unit disk.
    """
    rho = ball(bounds.max_rho).upper()
    for n in range(len(moments)):
        checkpoint()
        for test in ([acb(1)], [disc.centre.conjugate() for disc in moments.discs[n:]]):
            most = sum((abs(c) * rho**power for power, c in enumerate(test, n)), arb(0)) * bounds.total_weight
            size = moments.apply(acb_poly(test), n).smallest
            if size > most and n == 0 and len(test) == 1:
                return (
                    f"the mean flux shows a net strength of at least {_down(2 * arb.pi() * size)}, "
                    f"above {brief(bounds.max_total_strength)}. Raise --max-total-strength"
                )
            if size > most:
                return (
                    f"from angular mode {n} on, the last readings are larger than the bounds allow. "
                    "Raise --max-rho, --max-total-strength or --noise"
                )
    return None


def excess(atoms: list[Atom], bounds: Bounds, units: Units) -> str | None:
    """Words for a bound that all sources in the atoms are proved to break; or None."""
    total = Fraction(0)
    for atom in atoms:
        total += max(Fraction(0), lower(2 * arb.pi() * atom.weight.smallest))
    if total > bounds.max_total_strength:
        return (
            f"they would have Σ|q| ≥ {text(round_down(total, 4))}, above {brief(bounds.max_total_strength)}"
        )
    return beyond(atoms, bounds.max_rho, units.disk_radius)
