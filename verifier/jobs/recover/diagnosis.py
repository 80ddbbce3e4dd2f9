"""The diagnosis in the user's terms: the constants that had to change, and the options that allow for it."""

import math
import shlex
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from verifier.approx.heat.fit import SeriesFit, standard_errors
from verifier.approx.heat.flux import Reals
from verifier.approx.heat.regression import SHARED, Change, Fit, ranges
from verifier.approx.heat.selection import dead_sensors
from verifier.arithmetic.numbers import round_up, text
from verifier.base.pickling import stored
from verifier.base.words import listed, plural
from verifier.problem.bounds import Bounds

# A tolerance to try covers so many standard errors of the fit, and of one with all shared constants free.
_COVER, _LOOSE_COVER = 5, 3.5
# A constant that did not have to change gets a tolerance too, if it is so many standard errors off.
_HINT = 2.5
# The sensors' constants are known only relative to one another, so their tolerance is widened by this factor.
_ROOM = 1.4
_FEWEST_TO_IGNORE = 5


@stored
@dataclass(frozen=True)
class Diagnosis:
    """So many `sources` fit the record if the rig's constants are the `parameters`. It is unproved.

    `parameters` maps each constant that had to change to its fitted value, or to one value a sensor. The keys
    are those of the rig file, and `angles`, in degrees. `options` are keywords of `recover` that allow for
    the change, and `statement` says what changed, in words.
    """

    sources: int
    parameters: dict[str, float | tuple[float, ...] | str] = field(hash=False)
    options: dict[str, Any] = field(hash=False)
    statement: str

    @property
    def advice(self) -> str:
        """The `options` for the command line."""
        values = {key: v if isinstance(v, list) else [v] for key, v in self.options.items() if v is not False}
        flags = (
            f"--{key.replace('_', '-')} {shlex.quote(value) if key == 'ignore' else value}"
            for key in values
            for value in values[key]
        )
        return "Leave out --heat-flux. " * ("heat_flux" in self.options) + f"Try {' '.join(flags)}"

    def __str__(self) -> str:
        return f"{self.statement} {self.advice}"

    def to_dict(self) -> dict[str, Any]:
        parameters = {key: list(v) if isinstance(v, tuple) else v for key, v in self.parameters.items()}
        return {"proved": False, "sources": self.sources, "parameters": parameters, "options": self.options}


def faulty_sensors(fit: Fit) -> list[int]:
    """The sensors that are better left out than allowed for: those that alone differ, or are nearly dead."""
    if fit.sample.grouped:
        return []
    alone = {change.column for change in fit.changes if change.column is not None}
    # If several sensors differ, each in its own way, none can be singled out.
    singled_out = len(alone) == 1 and len(fit.sample.columns) >= _FEWEST_TO_IGNORE
    return sorted({*dead_sensors(fit), *(alone if singled_out else ())})


def diagnosis(fit: Fit, whole: SeriesFit, stated_rim: str, stated_heat_flux: bool) -> Diagnosis:
    """Describe a fit with changes. `whole` is its summary, without any `faulty_sensors`."""
    sample, errors = fit.sample, standard_errors(fit)[fit.sources.size :]
    parameters: dict[str, float | tuple[float, ...] | str] = {}
    options: dict[str, Any] = {}
    clauses = []
    if sample.rig.rim != stated_rim:
        parameters["rim"] = options["rim"] = sample.rig.rim
        options |= {"heat_flux": False} if stated_heat_flux else {}
        reading = "heat flux at a cold" if sample.rig.rim == "cold" else "temperatures at an insulated"
        clauses.append(f"the readings are {reading} rim")
    options |= dict(_shared_tolerances(fit))
    faulty = faulty_sensors(fit)
    for change in fit.changes:
        places = change._replace(column=None).places(len(sample.columns))
        scale = math.degrees(1) if change.name == "angles" else 1
        values, error = scale * fit.values[places], scale * errors[places]
        if change.name in SHARED:
            parameters[change.name] = float(values[0])
            clauses.append(f"the {change.name.replace('_', ' ')} is {to_precision(values[0], error[0])}")
            continue
        stated = np.degrees(sample.stated_angles) * (change.name == "angles")
        parameters[change.name] = tuple((stated + values[sample.groups]).tolist())
        clauses.append(_sensor_clause(fit, change, values))
        if change.column not in faulty:
            options |= _sensor_tolerance(
                fit, change.name, np.delete(values, faulty), np.delete(error, faulty)
            )
    options |= {"ignore": [sample.record.columns[sensor] for sensor in faulty]} if faulty else {}
    options |= dict(wider_bounds(whole, sample.bounds, sample.rig.disk_radius))
    count = len(fit.sources)
    statement = f"{plural(count, 'source')} {'fits' if count == 1 else 'fit'} if {listed(clauses)}."
    if hinted := [f"the {name.replace('_', ' ')}" for name in SHARED if name in options.keys() - parameters]:
        statement += f" {listed(hinted).capitalize()} may be off too."
    return Diagnosis(count, parameters, options, statement)


def _shared_tolerances(fit: Fit) -> Iterator[tuple[str, str]]:
    """Constants can stand in for one another. So a fit with all of them free is covered too."""
    stops = fit.constants().stop < math.inf
    more = [Change(name) for name in SHARED if Change(name) not in fit.changes and (stops or name != "stop")]
    loose, size = replace(fit, changes=(*fit.changes, *more)).improved(10), fit.sources.size
    stated, errors, loose_errors = (
        ranges(fit.sample),
        standard_errors(fit)[size:],
        standard_errors(loose)[size:],
    )
    for place, name in enumerate(SHARED):
        value, other, spread = fit.values[place], loose.values[place], loose_errors[place]
        outside = max(stated.lower[place] - other, other - stated.upper[place])
        if Change(name) not in fit.changes and outside <= _HINT * spread:
            continue
        margin = max(_COVER * errors[place], (stated.upper[place] - stated.lower[place]) / 2)
        # A constant that the record hardly determines would make every tolerance useless.
        spread = min(_LOOSE_COVER * spread, 10 * margin or math.inf)
        low, high = min(value - margin, other - spread), max(value + margin, other + spread)
        least = {"diffusivity": value / 2, "heat_loss": 0}.get(name, -math.inf)
        yield name, _tolerance(max(least, low), high, percent=name == "diffusivity")


def _sensor_clause(fit: Fit, change: Change, values: Reals) -> str:
    if change.column is not None:
        sensor, value = (
            f"sensor {fit.sample.record.names[fit.sample.columns[change.column]]}",
            values[change.column],
        )
        if change.name == "angles":
            return f"{sensor} is {value:+.2g} deg off its place"
        return f"the {change.name} of {sensor} is {to_precision(value, abs(value - np.median(values)) / 30)}"
    if change.name == "angles":
        return f"the sensors are up to {np.abs(values).max():.2g} deg off their places"
    low, high = (to_precision(value, np.ptp(values) / 30) for value in (values.min(), values.max()))
    return f"the sensors' {change.name}s run from {low} to {high}"


def _sensor_tolerance(fit: Fit, name: str, values: Reals, errors: Reals) -> dict[str, str]:
    """Standard errors hold the pull on a common gain or turn, which no tolerance needs to cover."""
    stated, place = ranges(fit.sample), Change(name).places(len(fit.sample.columns))[0]
    if name == "offset":
        middle = (values.max() + values.min()) / 2
        margin = np.max(np.abs(values - middle) + _LOOSE_COVER * errors)
    else:
        middle = stated.centre[place]
        margin = _ROOM * np.abs(values - middle).max()
    if name == "angles":
        return {"angle_error": short(margin)}
    margin = max(margin, (stated.upper[place] - stated.lower[place]) / 2)
    return {name: _tolerance(middle - margin, middle + margin)}


def wider_bounds(fit: SeriesFit, bounds: Bounds, radius: Fraction) -> Iterator[tuple[str, str]]:
    """The bounds that a fit breaks, each with a value that it keeps to."""
    rho, total = max(map(abs, fit.positions)), sum(map(abs, fit.strengths))
    if rho > bounds.max_rho:
        yield "max_rho", text(round_up(Fraction(rho + (float(radius) - rho) / 5), 3))
    if total > bounds.max_total_strength:
        yield "max_total_strength", short(1.5 * total)
    if not bounds.gaussian and fit.floor > bounds.noise:
        yield "noise", short(fit.largest)
    elif bounds.gaussian and bounds.sigma != "auto" and not fit.within_errors and fit.scatter is not None:
        yield "sigma", short(fit.scatter.max())


def short(value: float | Fraction) -> str:
    """An upper bound of two digits."""
    return text(round_up(Fraction(value), 2))


def to_precision(value: float, error: float) -> str:
    """A value, rounded at the leading digit of its error."""
    unit = Fraction(10) ** math.floor(math.log10(max(error, 1e-14 * abs(value)) or 1))
    return text(round(Fraction(value) / unit) * unit)


def _tolerance(low: float, high: float, percent: bool = False) -> str:
    """A short tolerance that holds the interval."""
    middle = to_precision((low + high) / 2, (high - low) / 5)
    margin = max(high - float(middle), float(middle) - low)
    return f"{middle}±{short(100 * margin / float(middle))}%" if percent else f"{middle}±{short(margin)}"
