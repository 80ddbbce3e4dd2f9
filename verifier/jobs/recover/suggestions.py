"""Suggestions from the data, for bounds that were left out. They are guesses."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from verifier.approx.heat.faults import suits_other_rim
from verifier.approx.heat.sample import sampled
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import round_up, text
from verifier.base.attempt import attempt
from verifier.files.flux.flux import Flux
from verifier.jobs.recover.estimate import rough_fit
from verifier.problem.bounds import Bounds
from verifier.problem.rig import Rig

_MEANINGS = {
    "noise": "bounds the error of each reading, of any kind. The readings show only its random part",
    "sigma": "can replace it, if the errors are independent and Gaussian: it bounds their standard deviation",
    "max-rho": "bounds the distance of every source from the centre, where the sensors are at {radius}",
    "max-total-strength": "bounds the sum of |q| over all sources. Sources of opposite sign can hide it",
}
_OTHER_RIM = {
    "cold": (
        "With these units and this start, the readings look like temperatures, not like flux at a cold rim. "
        "If they are, give --rim insulated with --conductivity, and the ambient temperature as --offset."
    ),
    "insulated": (
        "With these units and this start, the readings look like flux at a cold rim, not like temperatures. "
        "If they are, give --rim cold."
    ),
}
_MISFIT = (
    "The best fit misses the readings by far more than they scatter, so these values may be too large. "
    "Check the units, the start and the other constants of the rig first."
)
_UNEQUAL = "Some sensors are noisier than others. If their noise is Gaussian, --sigma auto bounds each one."
_POOR_FIT = 10
_WIDE = 0.85
_TINY = 1e-149


def missing(flux: Flux, rig: Rig, names: list[str]) -> str:
    """What the bounds of these names mean, and a value for each if one can be guessed.

    If the record seems to come from the other kind of rim, any value would mislead, and that is said instead.
    """
    rough = values = attempt(lambda: _rough(flux, rig), None) or {}
    remarks = []
    if attempt(lambda: _doubts_rim(flux, rig, _bounds(rough)), False):
        values, remarks = {}, [_OTHER_RIM[rig.rim]]
    elif rough:
        values, unequal = attempt(lambda: _fitted(flux, rig, rough), (rough, False))
        remarks = [_UNEQUAL] * (unequal and "sigma" in names)
        if values["sigma"] > _POOR_FIT * rough["sigma"]:
            values, remarks = {name: max(values[name], rough[name]) for name in rough}, [_MISFIT]
    lines = ["the proof needs bounds that the data cannot supply. Give ones that you know to hold:"]
    for name in names:
        lines.append(f"  --{name} {_MEANINGS[name].format(radius=text(rig.disk_radius))}.")
        if name in values:
            lines.append(f"    The data suggest --{name} {text(values[name])}")
    return "\n".join(lines + remarks)


def _doubts_rim(flux: Flux, rig: Rig, bounds: Bounds) -> bool:
    """Default units may be far off, so the doubt must then also hold if the record has a usual length."""
    rigs = [rig]
    if rig.units.rate == 1 and rig.rim == "cold":
        usual = 2 * rig.disk_radius**2 / (Fraction(flux.times[-1]) - rig.start.midpoint)
        rigs.append(replace(rig, diffusivity=Interval(usual, usual)))
    return all(suits_other_rim(sampled(flux, tried, bounds)) for tried in rigs)


def _bounds(values: dict[str, Fraction]) -> Bounds:
    return Bounds(values["sigma"], values["max-rho"], values["max-total-strength"])


def _rounded(*values: float) -> dict[str, Fraction]:
    return {
        name: round_up(Fraction(f"{max(_TINY, v):.6g}"), 2) for name, v in zip(_MEANINGS, values, strict=True)
    }


def _rough(flux: Flux, rig: Rig) -> dict[str, Fraction]:
    """From the size of the readings, and from their distance to the line through their neighbours in time."""
    late = slice(-max(3, len(flux.times) // 5), None)
    largest = float(np.nanmax(np.abs(flux.readings - float(rig.offset))))
    times, readings, radius = flux.times[late], flux.readings[late], float(rig.disk_radius)
    share = ((times[1:-1] - times[:-2]) / (times[2:] - times[:-2]))[:, None]
    gaps = np.abs(readings[1:-1] - (1 - share) * readings[:-2] - share * readings[2:]).ravel()
    gaps = gaps[np.isfinite(gaps)] + 1e-6 * largest if np.isfinite(gaps).any() else np.array([1e-3 * largest])
    strength = 2 * largest / abs(float(rig.reading_scale * rig.gain.midpoint)) / _unit_response(flux, rig)
    return _rounded(gaps.max(), np.sqrt(np.mean(gaps**2)), _WIDE * radius, strength)


def _unit_response(flux: Flux, rig: Rig) -> float:
    """About the largest mean value on the rim of the unit disk, for a source of unit strength."""
    if rig.rim == "cold":
        return 1 / math.tau
    heating = min(flux.times[-1], math.inf if rig.stop is None else float(rig.stop)) - float(rig.start)
    return float(float(rig.units.rate) / (1 / heating + float(rig.heat_loss)) / math.pi)


def _fitted(flux: Flux, rig: Rig, rough: dict[str, Fraction]) -> tuple[dict[str, Fraction], bool]:
    """From the least-squares sources, with some room; and whether the sensors differ in their noise."""
    fit, counts = rough_fit(flux, _bounds(rough), rig), np.count_nonzero(~np.isnan(flux.readings), axis=0)
    if fit is None or fit.scatter is None or counts.sum() < 12 * len(fit.positions):
        return rough, False
    # The scatter of n readings has a relative standard error of 1/√(2n).
    unequal = bool((fit.scatter > fit.rms * (1.1 + 4 / np.sqrt(2 * counts + 1))).any())
    deviation = float(fit.scatter.max()) if unequal else fit.rms
    if unequal:
        fit = rough_fit(flux, replace(_bounds(rough), sigma="auto"), rig) or fit
    radius, least = float(rig.disk_radius), 1e-12 * np.nanmax(np.abs(flux.readings))
    rho = max(map(abs, fit.positions)) / radius
    room, strength = min(0.98, rho + (1 - rho) / 3) * radius, 1.5 * sum(map(abs, fit.strengths))
    return _rounded(1.5 * fit.largest + least, 1.1 * deviation + least, room, strength), unequal
