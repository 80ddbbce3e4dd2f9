"""Proofs that no sources at all can give the readings within the user's bounds.

Each check returns words for a contradiction that it has proved, or None, which proves nothing.
"""

from fractions import Fraction

import numpy as np
from flint import acb, acb_poly, arb

from verifier.base.budget import checkpoint
from verifier.exact.balls import ball, lower, upper
from verifier.exact.flux import Flux
from verifier.exact.numbers import brief, round_down, round_up, text
from verifier.inversion.discs import Atom, MomentDiscs
from verifier.inversion.prony import beyond
from verifier.measurement.bounds import Bounds
from verifier.measurement.errors import pointwise_transient
from verifier.measurement.last_row import as_typed

# The times from which the readings are tested for drift. By the last, any transient is below 1e-25.
_STARTS = np.arange(1, 101) / 10


def contradiction(flux: Flux, bounds: Bounds, moments: MomentDiscs) -> str | None:
    """The first contradiction found. `moments` must hold for all sources that keep to the bounds."""
    return (
        _before_start(flux, bounds)
        or _too_large(flux, bounds)
        or _drift(flux, bounds)
        or _slow_decay(moments, bounds)
    )


def sensor_name(flux: Flux, sensor: int) -> str:
    """A sensor by its angle, as a column is headed."""
    turn = 360 if flux.unit == "deg" else 2 * np.pi
    return f"{(float(flux.first_angle) + turn * sensor / flux.sensors) % turn:.6g} {flux.unit}"


def _down(value: arb) -> str:
    return text(round_down(lower(value), 3))


def _up(value: arb) -> str:
    return text(round_up(upper(value), 3))


def _largest(flux: Flux, rows: int) -> tuple[arb, str]:
    """The size of the largest reading in the first rows, and words for it."""
    row, sensor = divmod(int(np.abs(flux.readings[:rows]).argmax()), flux.sensors)
    value = flux.readings[row, sensor]
    words = f"at t = {flux.times[row]:g}, sensor {sensor_name(flux, sensor)} reads {value:g}"
    return abs(as_typed(value)), words


def _before_start(flux: Flux, bounds: Bounds) -> str | None:
    """The flux is zero up to t = 0."""
    rows = int(np.searchsorted(flux.times, 0, side="right"))
    if not rows:
        return None
    size, words = _largest(flux, rows)
    if not size > ball(bounds.noise):
        return None
    return (
        f"{words}, but there is no flux until the sources switch on at t = 0. Raise --noise above "
        f"{_down(size)}, subtract the sensors' offsets, or count time from the switching on"
    )


def _too_large(flux: Flux, bounds: Bounds) -> str | None:
    """The flux of a source grows from zero to its Poisson kernel, which is at most |w|·(1 + ρ)/(1 − ρ)."""
    size, words = _largest(flux, len(flux.times))
    most = bounds.total_weight * ball((1 + bounds.max_rho) / (1 - bounds.max_rho)) + ball(bounds.noise)
    if not size > most:
        return None
    return f"{words}, but the bounds allow at most ±{_up(most)}. Raise --max-total-strength or --max-rho"


def _drift(flux: Flux, bounds: Bounds) -> str | None:
    """From any time on, a sensor's readings span at most twice the noise plus the transient that is left."""
    starts = np.unique(np.searchsorted(flux.times, _STARTS))
    starts = starts[starts < len(flux.times)]
    if not len(starts):
        return None
    highs, lows = (
        extreme.accumulate(extreme.reduceat(flux.readings, starts)[::-1])[::-1]
        for extreme in (np.maximum, np.minimum)
    )
    needed, found = ball(bounds.noise), None
    for start, high, low in zip(starts, highs, lows, strict=True):
        checkpoint()
        sensor = int((high / 2 - low / 2).argmax())
        span = as_typed(high[sensor]) - as_typed(low[sensor])
        left = bounds.total_weight * pointwise_transient(as_typed(flux.times[start]), ball(bounds.max_rho))
        if (span - left) / 2 > needed:
            needed = (span - left) / 2
            found = (
                f"from t = {flux.times[start]:g} on, the readings of sensor {sensor_name(flux, sensor)} span "
                f"{_down(span)}, while the flux can move by only {_up(left)}. So the noise is "
                f"at least {_down(needed)}, not {brief(bounds.noise)}. Raise --noise, or check that "
                "the sources are steady and that time is in units of radius² / diffusivity"
            )
    return found


def _slow_decay(moments: MomentDiscs, bounds: Bounds) -> str | None:
    """|Σ c_n·M_n| ≤ Σ|w|·Σ|c_n|·ρ^n. It is tested on each moment, and on each tail against its conjugate."""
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


def excess(atoms: list[Atom], bounds: Bounds) -> str | None:
    """Words for a bound that all sources in the atoms are proved to break; or None."""
    total = Fraction(0)
    for atom in atoms:
        total += max(Fraction(0), lower(2 * arb.pi() * atom.weight.smallest))
    if total > bounds.max_total_strength:
        return (
            f"they would have Σ|q| ≥ {text(round_down(total, 4))}, above {brief(bounds.max_total_strength)}"
        )
    return beyond(atoms, bounds.max_rho)
