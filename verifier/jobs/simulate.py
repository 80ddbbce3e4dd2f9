"""Synthetic measurements: what a rig would read from some sources, with seeded imperfections and noise."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from verifier.approx.count import approx_nodes
from verifier.approx.heat.flux import Complexes, Plate, Reals, Sensors, heat_accuracy, rim_values
from verifier.arithmetic.numbers import Number, brief, exact, positive, round_nearest, whole
from verifier.base.budget import DEFAULT_TIMEOUT, checkpoint, time_limit
from verifier.base.errors import InputError
from verifier.files.atomic import PathLike
from verifier.files.flux import check_flux_target, save_flux
from verifier.files.flux.flux import Flux
from verifier.files.flux.named import clock_speller, save_named
from verifier.files.flux.options import columns_named
from verifier.files.flux.sensors import listed
from verifier.files.tables.clock import clock_text
from verifier.jobs.drawn_rig import DrawnRig, draw_rig
from verifier.jobs.inputs import ConfigurationLike, as_configuration
from verifier.jobs.options import (
    RigLike,
    SensorTable,
    Sigma,
    Tolerance,
    ignored,
    is_auto,
    listed_sigma,
    takes_rig_file,
    timed,
    valid_angle_error,
    valid_rig,
)
from verifier.problem.rig import Rig
from verifier.problem.source import Source
from verifier.problem.tolerances import split

MAX_SENSORS = 10_000
MAX_READINGS = 10_000_000
_STEP = Fraction(1, 50)
_EXPONENT, _MICROSECOND = 100, Fraction(1, 10**6)
_SMALLEST, _LARGEST = Fraction(1, 10**_EXPONENT), Fraction(10**_EXPONENT)
_MAX_RHO = 1 - Fraction(1, 10**9)


class Rehearsal(NamedTuple):
    """A simulated record, the rig that was drawn for it, and the settings that gave it."""

    flux: Flux
    drawn: DrawnRig
    duration: Fraction
    noise: Fraction
    sigma: tuple[Fraction, ...]


@takes_rig_file
def simulate(
    configuration: ConfigurationLike,
    *,
    sensors: Number | SensorTable | None = None,
    duration: Number | None = None,
    step: Number | None = None,
    noise: Number = 0,
    seed: Number = 0,
    timeout: float | None = DEFAULT_TIMEOUT,
    angles: str | Iterable[Number] | None = None,
    sigma: Sigma = 0,
    disk_radius: Number = 1,
    diffusivity: Tolerance = 1,
    start: object = 0,
    heat_flux: bool = False,
    rig: RigLike | None = None,
    sensor: SensorTable | None = None,
    angle_error: Number = 0,
    gain: Tolerance = 1,
    offset: Tolerance = 0,
    heat_loss: Tolerance = 0,
    rim: str = "cold",
    conductivity: Number = 1,
    stop: object = None,
    baseline: Number = 0,
    output: PathLike | None = None,
) -> Flux:
    """The readings that these sources would give. `recover` takes them with the same rig.

    configuration: the sources, or a rig file that holds them. Their positions are in the unit of
        `disk_radius`. A `Configuration` holds only points with ρ < 1, so give a path or a list of (x, y, q)
        for sources farther out.
    rig: a rig file, or a dict like one, which supplies the keywords that are left out or None.
    sensors: how many evenly spaced sensors there are, from angle 0. Or, like `sensor`, each angle by name.
    angles: in place of `sensors`, the angle of each sensor in degrees.
    duration, step: there is a row at `start`, one after each step, and one at `start` + `duration`. The
        default step is 0.02·R²/A, unless that gives under 50 or over 5,000 steps.
    baseline: the record begins at least so long before the start. Those rows measure the offsets.
    noise: a bound on the uniform noise and the error of the computation together. That error is estimated,
        not proved; `notes` gives it.
    sigma: the standard deviation of further, Gaussian noise, or a list with one for each sensor.
    seed: the same seed gives the same noise, and the same rig.
    output: a CSV file to write, whose columns have the names that the rig expects.

    The other keywords are those of `recover`. A constant with a tolerance is drawn from within it, and so is
    each sensor's error of angle; `notes` says what was drawn. On an ideal rig with one `sigma` and no
    `baseline`, the first row gets no noise, and is zero.

    Raises UndecidedError when `timeout` seconds run out, or for times too early to resolve a source at the
    very edge.
    """
    return rehearse(locals()).flux


def rehearse(options: Mapping[str, Any]) -> Rehearsal:
    """The work of `simulate`, from all of its keywords."""
    rig, seed = valid_rig(options, _EXPONENT), whole(options["seed"], "seed", 0, 2**64 - 1)
    bound, angle_error = _level(options["noise"], "noise"), valid_angle_error(options["angle_error"])
    if options["output"] is not None:
        check_flux_target(options["output"])
    with time_limit(options["timeout"]):
        sources = _as_doubles(as_configuration(options["configuration"]).sources, rig.disk_radius)
        layout = _layout(options["sensors"], options["angles"])
        deviations = _deviations(options["sigma"], layout, ignored(options["rig"]))
        rig, rows = _schedule(rig, options, layout.sensors)
        drawn = draw_rig(rig, angle_error, layout.sensors, seed)
        readings, accuracy = _readings(sources, rows, layout, rig, drawn)
        noisy = readings[1:] if rig.ideal and len(deviations) == 1 and not rows.lead else readings
        generator = np.random.default_rng(seed)
        if bound:
            amplitude = _amplitude(bound, accuracy)
            noisy += generator.uniform(-amplitude, amplitude, noisy.shape)
        if any(deviations):
            noisy += generator.normal(0, np.array(deviations, dtype=float), noisy.shape)
        quantity = "flux" if rig.rim == "cold" else "temperature"
        notes = (
            *layout.notes,
            f"The {quantity} is computed to about {accuracy:.0e} or better.",
            *drawn.sentences(seed),
        )
        flux = replace(
            layout,
            times=rows.times(),
            readings=readings,
            notes=notes,
            start=rig.start.midpoint,
            clock=rows.clock,
        )
        if options["output"] is not None:
            _save(flux, options["output"], options["rig"])
    return Rehearsal(flux, drawn, exact(options["duration"], "duration"), bound, deviations)


def _save(flux: Flux, path: PathLike, keys: Mapping[str, Any]) -> None:
    """The file has every column that the rig file names, even one that is to be ignored."""
    time = str(keys.get("time_column", "t"))
    names = list(
        flux.labels or (f"{sensor['angle_deg']!r} deg".replace(".0 ", " ") for sensor in flux.sensor_table)
    )
    extra = [name for name in dict.fromkeys(ignored(keys)) if not columns_named([time, *names], name)]
    if flux.labels or flux.clock or extra or time != "t":
        save_named(flux, path, [time, *names, *extra])
    else:
        save_flux(flux, path)


def _double(value: Fraction, field: str) -> float:
    if not _SMALLEST <= abs(value) <= _LARGEST:
        raise InputError(f"{field}: {brief(value)} is out of range. Give a size from 1e-100 to 1e100.")
    return float(value)


def _size(value: object, field: str) -> Fraction:
    _double(size := positive(value, field), field)
    return size


def _level(value: object, field: str) -> Fraction:
    """An amount of noise, which may be zero."""
    level = exact(value, field)
    if level < 0:
        raise InputError(f"{field}: {brief(level)} is negative. Give 0 or more.")
    return level and _size(level, field)


def _deviations(sigma: object, layout: Flux, left_out: list[str]) -> tuple[Fraction, ...]:
    """One standard deviation for all sensors, or one for each. A list may skip those that are `left_out`."""
    if is_auto(sigma):
        raise InputError(
            "sigma: auto does not say how much noise to add. Give --sigma with the deviation that you "
            "expect, or with 0."
        )
    if (entries := listed_sigma(sigma)) is None:
        return (_level(sigma, "sigma"),)
    levels = [_level(entry, "sigma") for entry in entries]
    skipped = sorted({index for name in left_out for index in columns_named(layout.names, name)})
    if len(levels) + len(skipped) == layout.sensors:
        for index in skipped:
            levels.insert(index, max(levels, default=Fraction(0)))
    if len(levels) != layout.sensors:
        raise InputError(
            f"sigma: there are {len(levels):,} values for {layout.sensors:,} sensors. Give one each."
        )
    return tuple(levels)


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


def _layout(sensors: object, angles: object) -> Flux:
    """A record of one row, with the sensors that were asked for."""
    entries = None if angles is None else listed(angles)
    labels = tuple(sensors) if isinstance(sensors, dict) else ()
    if isinstance(sensors, dict):
        if angles is not None:
            raise InputError("angles: both angles and named sensors place the sensors. Give one of them.")
        entries, sensors = list(sensors.values()), None
    if sensors is None and entries is None:
        raise InputError("the sensors are missing. Give --sensors 16, say, or --angles 0,30,95.")
    count = whole(len(entries or ()) if sensors is None else sensors, "sensors", 1, MAX_SENSORS)
    if entries is not None and len(entries) != count:
        raise InputError(f"angles: there are {len(entries):,} for {count:,} sensors. Leave out --sensors.")
    layout = Flux([0], np.zeros((1, count)), angles=entries, labels=labels)
    if not layout.even and len({(turn % 1, radians) for turn, radians in layout.directions}) < count:
        raise InputError("angles: two sensors are at the same place. Give each angle once.")
    return layout


class _Rows(NamedTuple):
    """Rows `gap` apart from `first`, `lead` before the stated start, and one at `last`. `clock` is at 0."""

    first: Fraction
    gap: Fraction
    last: Fraction
    lead: Fraction
    clock: str | None

    def times(self, origin: Fraction = Fraction(0), rate: Fraction = Fraction(1)) -> Reals:
        """The doubles nearest to the times of the rows, on a clock that runs at `rate` from `origin`."""
        steps = math.ceil((self.last - self.first) / self.gap)
        steps -= float(self.first + (steps - 1) * self.gap) >= float(self.last)
        times = _progression((self.first - origin) * rate, self.gap * rate, steps)
        return np.append(times, float((self.last - origin) * rate))


def _schedule(rig: Rig, options: Mapping[str, Any], sensors: int) -> tuple[Rig, _Rows]:
    """The rig with its start and stop, and the times of the rows. A clock is written to the microsecond."""
    if options["duration"] is None:
        raise InputError("the duration is missing. Give --duration, the time to record after the start.")
    end, rate = _size(options["duration"], "duration"), rig.units.rate
    _double(end * rate, "duration·diffusivity/disk-radius²")
    usual = min(max(round_nearest(_STEP / rate, 2), end / 5000), end / 50)
    gap = min(end, usual if options["step"] is None else positive(options["step"], "step"))
    if (clock := clock_text(split(options["start"], "start")[0])) is not None:
        gap = math.ceil(gap / _MICROSECOND) * _MICROSECOND
    lead = math.ceil(_level(options["baseline"], "baseline") / gap) * gap
    if (math.ceil((lead + end) / gap) + 1) * sensors > MAX_READINGS:
        raise InputError(
            f"step: {brief(gap)} gives more than {MAX_READINGS:,} readings, which is the limit. "
            "Give a longer step, a shorter duration or fewer sensors."
        )
    clock = clock and clock_speller(clock)(-float(lead))
    rig = timed(rig, options["start"], options["stop"], clock)
    start = rig.start.midpoint
    if clock is not None:
        return rig, _Rows(
            Fraction(0), gap, math.ceil((start + end) / _MICROSECOND) * _MICROSECOND, lead, clock
        )
    if abs(start) > min(10**12 * gap, _LARGEST):
        raise InputError(f"start: {brief(start)} is too large to tell the times apart. Give a smaller one.")
    return rig, _Rows(start - lead, gap, start + end, lead, None)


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
    sources: tuple[Complexes, Reals], rows: _Rows, layout: Flux, rig: Rig, drawn: DrawnRig
) -> tuple[Reals, float]:
    """What the rig that was drawn reads without noise, and an estimate of the error of that."""
    sensors: Sensors = layout.sensors
    if layout.first_angle or not layout.even or any(drawn.angle_error):
        places = zip(layout.directions, drawn.angle_error, strict=True)
        sensors = np.array(
            [math.tau * ((turn + error / 360) % 1) + radians for (turn, radians), error in places]
        )
    rate = drawn.diffusivity / rig.disk_radius**2
    stop = math.inf if drawn.stop is None else float((drawn.stop - drawn.start) * rate)
    scene = (
        *sources,
        rows.times(drawn.start, rate),
        sensors,
        Plate(rig.rim == "insulated", float(drawn.heat_loss / rate), stop),
    )
    values, accuracy = rim_values(*scene), heat_accuracy(*scene)
    gains = np.array([float(gain * rig.reading_scale) for gain in drawn.gain])
    offsets = np.array(drawn.offset, dtype=float)
    rounding = math.ulp(np.abs(offsets).max()) if offsets.any() else 0
    return gains * values + offsets, float(np.abs(gains).max() * accuracy + rounding)


def _amplitude(noise: Fraction, accuracy: float) -> float:
    """The noise to draw, leaving room for the error of the computation and for rounding."""
    if noise < 2 * accuracy:
        raise InputError(
            f"noise: {brief(noise)} is too small to keep to, as these readings are computed only to about "
            f"{accuracy:.0e}. Give {4 * accuracy:.0e} or more, or leave it out."
        )
    return float(noise) * (1 - 1e-12) - accuracy
