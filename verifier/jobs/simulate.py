"""Synthetic measurements: the flux of a configuration at evenly spaced sensors, with seeded noise."""

import math
from fractions import Fraction

import numpy as np

from verifier.approx.count import approx_nodes
from verifier.approx.heat.flux import Complexes, Reals, heat_accuracy, heat_flux
from verifier.base.budget import DEFAULT_TIMEOUT, time_limit
from verifier.base.errors import InputError
from verifier.exact.configuration import Configuration
from verifier.exact.flux import Flux
from verifier.exact.numbers import Number, brief, exact, positive, whole
from verifier.jobs.inputs import ConfigurationLike, as_configuration

MAX_SENSORS = 10_000
MAX_READINGS = 10_000_000
_STEP = Fraction(1, 50)
_SMALLEST, _LARGEST = Fraction(1, 10**100), Fraction(10**100)
_MAX_RHO = 1 - Fraction(1, 10**9)


def simulate(
    configuration: ConfigurationLike,
    *,
    sensors: Number,
    duration: Number,
    step: Number | None = None,
    noise: Number = 0,
    seed: Number = 0,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> Flux:
    """Readings at t = 0, step, 2·step, … and at `duration`, from sensors that start at angle 0.

    The step is 0.02 unless that gives under 50 or over 5,000 steps. The row for t = 0 is exactly zero.
    The others get uniform noise, which together with the error of the computation stays within ±noise.
    That error is estimated, not proved; `notes` gives it. Raises UndecidedError when time runs out, or
    for times too early to resolve a source at the very edge.
    """
    positions, strengths = _as_doubles(as_configuration(configuration))
    sensors = whole(sensors, "sensors", 1, MAX_SENSORS)
    times = _times(duration, step, sensors)
    generator = np.random.default_rng(whole(seed, "seed", 0, 2**64 - 1))
    accuracy = heat_accuracy(positions, strengths, times, sensors)
    amplitude = _amplitude(exact(noise, "noise"), accuracy)
    with time_limit(timeout):
        readings = heat_flux(positions, strengths, times, sensors)
    if amplitude:
        readings[1:] += generator.uniform(-amplitude, amplitude, readings[1:].shape)
    return Flux(times, readings, notes=(f"The flux is computed to about {accuracy:.0e} or better.",))


def _double(value: Fraction, field: str) -> float:
    if not _SMALLEST <= abs(value) <= _LARGEST:
        raise InputError(f"{field}: {brief(value)} is out of range. Give a size from 1e-100 to 1e100.")
    return float(value)


def _as_doubles(configuration: Configuration) -> tuple[Complexes, Reals]:
    strengths = []
    for number, source in enumerate(configuration.sources, 1):
        if source.position.rho_squared > _MAX_RHO**2:
            raise InputError(f"source {number}: it is too near the boundary to simulate. Keep ρ ≤ 1 − 1e-9.")
        if abs(source.position.radians) > 100:
            raise InputError(f"source {number}: phi is too large to simulate. Keep it within ±100.")
        strengths.append(_double(source.q, f"source {number}: q"))
    return approx_nodes(configuration.sources).conj(), np.array(strengths)


def _times(duration: Number, step: Number | None, sensors: int) -> Reals:
    end = positive(duration, "duration")
    last = _double(end, "duration")
    gap = min(max(_STEP, end / 5000), end / 50) if step is None else positive(step, "step")
    steps = math.ceil(end / gap)
    if (steps + 1) * sensors > MAX_READINGS:
        raise InputError(
            f"step: {brief(gap)} gives more than {MAX_READINGS:,} readings, which is the limit. "
            "Give a longer step, a shorter duration or fewer sensors."
        )
    top, bottom = gap.as_integer_ratio()
    times = np.fromiter((index * top / bottom for index in range(steps)), np.float64, steps)
    return np.append(times[times < last], last)


def _amplitude(noise: Fraction, accuracy: float) -> float:
    """The noise to draw, leaving room for the error of the computation and for rounding."""
    if noise < 0:
        raise InputError(f"noise: {brief(noise)} is negative. Give a bound of 0 or more.")
    if noise == 0:
        return 0.0
    if noise < 2 * accuracy:
        raise InputError(
            f"noise: {brief(noise)} is too small to keep to, as this flux is computed only to about "
            f"{accuracy:.0e}. Give {4 * accuracy:.0e} or more, or leave it out."
        )
    return _double(noise, "noise") * (1 - 1e-12) - accuracy
