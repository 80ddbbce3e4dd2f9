"""Synthetic measurements: the flux of a configuration at any sensors, in any units, with seeded noise."""

import math
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from verifier.approx.count import approx_nodes
from verifier.approx.heat.flux import Complexes, Reals, Sensors, heat_accuracy, heat_flux
from verifier.arithmetic.numbers import Number, brief, exact, positive, round_nearest, whole
from verifier.base.budget import DEFAULT_TIMEOUT, checkpoint, time_limit
from verifier.base.errors import InputError, quote
from verifier.files.flux.flux import Flux
from verifier.files.flux.sensors import listed
from verifier.jobs.inputs import ConfigurationLike, as_configuration
from verifier.problem.source import Source, disk_of

MAX_SENSORS = 10_000
MAX_READINGS = 10_000_000
_STEP = Fraction(1, 50)
_SMALLEST, _LARGEST = Fraction(1, 10**100), Fraction(10**100)
_MAX_RHO = 1 - Fraction(1, 10**9)


def simulate(
    configuration: ConfigurationLike,
    *,
    sensors: Number | None = None,
    duration: Number,
    step: Number | None = None,
    noise: Number = 0,
    seed: Number = 0,
    timeout: float | None = DEFAULT_TIMEOUT,
    angles: str | Iterable[Number] | None = None,
    sigma: Number = 0,
    disk_radius: Number = 1,
    diffusivity: Number = 1,
    start: Number = 0,
    heat_flux: bool = False,
) -> Flux:
    """The readings that these sources would give. `recover` takes them with the same physical options.

    configuration: the sources. Their positions are in the unit of `disk_radius`. A `Configuration` holds
        only points with ρ < 1, so give a path or a list of (x, y, q) for sources farther out.
    sensors: how many evenly spaced sensors there are, from angle 0.
    angles: in place of `sensors`, the angle of each sensor in degrees.
    duration, step: there is a row at `start`, one after each step, and one at `start` + `duration`. The
        default step is 0.02·R²/A, unless that gives under 50 or over 5,000 steps.
    noise: a bound on the uniform noise and the error of the computation together. That error is estimated,
        not proved; `notes` gives it.
    sigma: the standard deviation of further, Gaussian noise. The first row gets no noise, and is zero.
    seed: the same seed gives the same noise.
    disk_radius, diffusivity: R and A, in the units of the positions and the times.
    start: the time at which the sources switch on.
    heat_flux: give the outward heat flux, which is positive for a heater, in place of ∂u/∂ν.

    Raises UndecidedError when `timeout` seconds run out, or for times too early to resolve a source at the
    very edge.
    """
    if not isinstance(heat_flux, bool | np.bool_):
        raise InputError(f"heat_flux: {quote(heat_flux)} is neither True nor False. Give one of them.")
    radius = _size(disk_radius, "disk-radius")
    pace = _size(diffusivity, "diffusivity") / radius**2
    begin = exact(start, "start")
    generator = np.random.default_rng(whole(seed, "seed", 0, 2**64 - 1))
    bound, deviation = _level(noise, "noise"), _level(sigma, "sigma")
    with time_limit(timeout):
        with disk_of(radius):
            sources = _as_doubles(as_configuration(configuration).sources, radius)
        layout = _layout(sensors, angles)
        times, elapsed = _times(begin, duration, step, pace, layout.sensors)
        readings, accuracy = _readings(sources, elapsed, layout, float((-1 if heat_flux else 1) / radius))
    if bound:
        amplitude = _amplitude(bound, accuracy)
        readings[1:] += generator.uniform(-amplitude, amplitude, readings[1:].shape)
    if deviation:
        readings[1:] += generator.normal(0, float(deviation), readings[1:].shape)
    notes = (*layout.notes, f"The flux is computed to about {accuracy:.0e} or better.")
    return replace(layout, times=times, readings=readings, notes=notes, start=begin)


def _double(value: Fraction, field: str) -> float:
    if not _SMALLEST <= abs(value) <= _LARGEST:
        raise InputError(f"{field}: {brief(value)} is out of range. Give a size from 1e-100 to 1e100.")
    return float(value)


def _size(value: Number, field: str) -> Fraction:
    _double(size := positive(value, field), field)
    return size


def _level(value: Number, field: str) -> Fraction:
    """An amount of noise, which may be zero."""
    level = exact(value, field)
    if level < 0:
        raise InputError(f"{field}: {brief(level)} is negative. Give 0 or more.")
    return level and _size(level, field)


def _as_doubles(sources: tuple[Source, ...], radius: Fraction) -> tuple[Complexes, Reals]:
    """The positions in the unit disk, and the strengths."""
    strengths = []
    for number, source in enumerate(sources, 1):
        if source.position.rho_squared > (_MAX_RHO * radius) ** 2:
            raise InputError(
                f"source {number}: it is outside the disk of radius {brief(radius)}, or too near its edge "
                "to simulate. Give positions in the unit of --disk-radius, with ρ/R ≤ 1 − 1e-9."
            )
        if abs(source.position.radians) > 100:
            raise InputError(f"source {number}: phi is too large to simulate. Keep it within ±100.")
        strengths.append(_double(source.q, f"source {number}: q"))
    return approx_nodes(sources).conj() / float(radius), np.array(strengths)


def _layout(sensors: Number | None, angles: str | Iterable[Number] | None) -> Flux:
    """A record of one row, with the sensors that were asked for."""
    entries = None if angles is None else listed(angles)
    if sensors is None and entries is None:
        raise InputError("the sensors are missing. Give --sensors 16, say, or --angles 0,30,95.")
    count = whole(len(entries or ()) if sensors is None else sensors, "sensors", 1, MAX_SENSORS)
    if entries is not None and len(entries) != count:
        raise InputError(f"angles: there are {len(entries):,} for {count:,} sensors. Leave out --sensors.")
    layout = Flux([0], np.zeros((1, count)), angles=entries)
    if not layout.even and len({(turn % 1, radians) for turn, radians in layout.directions}) < count:
        raise InputError("angles: two sensors are at the same place. Give each angle once.")
    return layout


def _times(
    start: Fraction, duration: Number, step: Number | None, pace: Fraction, sensors: int
) -> tuple[Reals, Reals]:
    """The times on the user's clock, and in the unit disk, whose clock runs `pace` times as fast from 0."""
    end = _size(duration, "duration")
    usual = round_nearest(_STEP / pace, 2)
    gap = min(max(usual, end / 5000), end / 50) if step is None else positive(step, "step")
    steps = math.ceil(end / gap)
    if (steps + 1) * sensors > MAX_READINGS:
        raise InputError(
            f"step: {brief(gap)} gives more than {MAX_READINGS:,} readings, which is the limit. "
            "Give a longer step, a shorter duration or fewer sensors."
        )
    if abs(start) > min(10**12 * min(gap, end), _LARGEST):
        raise InputError(f"start: {brief(start)} is too large to tell the times apart. Give a smaller one.")
    last, settled = float(start + end), _double(end * pace, "duration·diffusivity/disk-radius²")
    times, elapsed = _progression(start, gap, steps), _progression(Fraction(0), min(gap, end) * pace, steps)
    return np.append(times[times < last], last), np.append(elapsed[times < last], settled)


def _progression(first: Fraction, gap: Fraction, count: int) -> Reals:
    """The doubles nearest to first, first + gap, and so on."""
    bottom = first.denominator * gap.denominator
    top, rise, values = int(first * bottom), int(gap * bottom), np.empty(count)
    for begin in range(0, count, 4096):
        checkpoint()
        block = range(begin, min(count, begin + 4096))
        values[begin : block.stop] = [(top + index * rise) / bottom for index in block]
    return values


def _readings(
    sources: tuple[Complexes, Reals], times: Reals, layout: Flux, gain: float
) -> tuple[Reals, float]:
    """The flux of the unit disk times `gain`, and an estimate of its error."""
    sensors: Sensors = layout.sensors
    if layout.first_angle or not layout.even:
        sensors = np.array([math.tau * (turn % 1) + radians for turn, radians in layout.directions])
    readings = gain * heat_flux(*sources, times, sensors) + 0.0  # The sum turns −0 into 0.
    return readings, abs(gain) * heat_accuracy(*sources, times, sensors)


def _amplitude(noise: Fraction, accuracy: float) -> float:
    """The noise to draw, leaving room for the error of the computation and for rounding."""
    if noise < 2 * accuracy:
        raise InputError(
            f"noise: {brief(noise)} is too small to keep to, as this flux is computed only to about "
            f"{accuracy:.0e}. Give {4 * accuracy:.0e} or more, or leave it out."
        )
    return float(noise) * (1 - 1e-12) - accuracy
