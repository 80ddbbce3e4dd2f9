"""The checks that every flux record gets, wherever it comes from."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote
from verifier.exact.flux import Flux
from verifier.exact.sensors import is_ring


def tidy(flux: Flux, row: Callable[[int], int] = lambda index: index + 1) -> Flux:
    """The record with equal repeats merged, and an even ring in order. `row` numbers a row for a message.

    Times then increase strictly, directions differ, and each reading is finite or NaN, and not all NaN.
    """
    times, readings = flux.times, flux.readings
    if times.ndim != 1 or readings.ndim != 2 or len(times) != len(readings) or not readings.size:
        raise InputError(
            f"the shapes of the times, {times.shape}, and the readings, {readings.shape}, do not match. "
            "Give one row a time and one column a sensor."
        )
    if (wrong := ~np.isfinite(times)).any():
        raise InputError(f"row {row(int(wrong.argmax()))}: the time is missing or infinite. Remove the row.")
    if (wrong := np.isinf(readings).any(axis=1)).any():
        raise InputError(f"row {row(int(wrong.argmax()))}: a reading is infinite. Put NaN if it is missing.")
    if np.isnan(readings).all():
        raise InputError("every reading is missing. Give some.")
    return _distinct_sensors(_distinct_times(flux, row))


def _distinct_times(flux: Flux, row: Callable[[int], int]) -> Flux:
    """A row may repeat an earlier one, as after a restart. No other may go back in time."""
    latest = np.maximum.accumulate(flux.times)
    fresh = np.concatenate(([True], flux.times[1:] > latest[:-1]))
    if fresh.all():
        return flux
    times, readings = flux.times[fresh], flux.readings[fresh]
    for index in np.flatnonzero(~fresh).tolist():
        checkpoint()
        time = float(flux.times[index])
        twin = int(np.searchsorted(times, time))
        if times[twin] != time:
            raise InputError(
                f"row {row(index)}: the time {time} comes after {latest[index]}. Sort the rows by time."
            )
        if not _merge(readings[twin], flux.readings[index]):
            raise InputError(
                f"row {row(index)}: the time {time} is repeated with other readings. "
                "Keep one row a time, or give the times more digits."
            )
    note = f"Rows that repeat an earlier one are read once: {len(fresh) - len(times):,}."
    return replace(flux, times=times, readings=readings, notes=(*flux.notes, note))


def _distinct_sensors(flux: Flux) -> Flux:
    if flux.angles is None:
        return flux
    readings, notes, names = flux.readings.copy(), flux.notes, flux.names
    firsts: dict[tuple[Fraction, Fraction], int] = {}
    for index, (turn, radians) in enumerate(flux.angles):
        checkpoint()
        twin = firsts.setdefault((turn % 1, radians), index)
        if twin != index:
            pair = f"{quote(names[twin])} and {quote(names[index])} are at the same angle"
            if not _merge(readings[:, twin], readings[:, index]):
                raise InputError(
                    f"{pair}, but read differently. Leave one out with --ignore, or give the angles more "
                    "decimals."
                )
            notes += (f"The sensors {pair} and agree, so they are read as one.",)
    directions, kept = flux.angles, list(firsts.values())
    least = min(directions[index].turn for index in kept)
    ring = sorted(kept, key=lambda index: (directions[index].turn - least) % 1)
    if is_ring([directions[index] for index in ring]):
        kept = ring
    return replace(
        flux,
        readings=readings[:, kept],
        angles=tuple(directions[index] for index in kept),
        labels=tuple(names[index] for index in kept),
        notes=notes,
    )


def _merge(kept: NDArray[np.float64], repeat: NDArray[np.float64]) -> bool:
    """Fill the gaps in `kept` from its repeat, and say whether they agree wherever both have a reading."""
    np.copyto(kept, repeat, where=np.isnan(kept))
    return bool(((kept == repeat) | np.isnan(repeat)).all())
