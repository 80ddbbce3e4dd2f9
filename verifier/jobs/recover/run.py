"""From measured flux to a proved least number of sources, and enclosures if there are no more."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from verifier.arithmetic.balls import job, precision
from verifier.arithmetic.numbers import Number
from verifier.base.budget import DEFAULT_TIMEOUT, time_limit, valid_timeout
from verifier.base.errors import InputError, OutOfTimeError
from verifier.files.flux import as_flux
from verifier.jobs.recover.bounds import check_sizes, valid_bounds, valid_units
from verifier.jobs.recover.result import Recovery, assumptions
from verifier.jobs.recover.stages import Stages
from verifier.jobs.recover.suggestions import missing
from verifier.measurement.averages import MAX_SENSORS

__all__ = ["Recovery", "recover"]

_BITS = 320
# The seconds that suggestions for missing bounds may take.
_SUGGESTING = 30.0
_THINNED = f"The proof uses {MAX_SENSORS:,} of the sensors, spread evenly among them."


def recover(
    flux: object,
    *,
    noise: Number | None = None,
    max_rho: Number | None = None,
    max_total_strength: Number | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    sigma: Number | None = None,
    confidence: Number | None = None,
    angles: object = None,
    angle_error: Number = 0,
    time_column: str | None = None,
    ignore: str | Iterable[str] = (),
    disk_radius: Number = 1,
    diffusivity: Number = 1,
    start: object = None,
    heat_flux: bool = False,
    positive: bool = False,
    min_strength: Number | None = None,
    min_separation: Number | None = None,
) -> Recovery:
    """Count and enclose the sources of a record: a Flux, the path of a file, or a table such as a DataFrame.

    `max_rho` bounds the distance of each source from the centre, and `max_total_strength` the sum of |q|.
    `noise` bounds the error of each reading. `sigma` bounds the standard deviation of an independent Gaussian
    error on top of that, and all claims then hold together with the chance `confidence`, 0.999 by default.
    Leaving out a bound, or both `noise` and `sigma`, raises an InputError that suggests a value.

    `angles` are the sensors' angles in degrees, or "even", for a table that does not give them. Each sensor
    may be off by `angle_error` degrees. `time_column` names the time, and `ignore` the columns to leave out.

    `disk_radius` and `diffusivity` set the units of everything else. The sources switch on at `start`, a
    number or a clock time. With `heat_flux`, the readings are outward heat flux, positive for a heater.

    `positive` rules out sinks, and gives regions that hold for any number of sources. With it, `min_strength`
    and `min_separation` bound how weak and how close sources can be, which can prove their exact number.

    After `timeout` seconds, the result has what was proved until then.
    """
    units = valid_units(disk_radius, diffusivity, heat_flux)
    errors = sigma if noise is None else noise
    given = {"noise": errors, "sigma": errors, "max-rho": max_rho, "max-total-strength": max_total_strength}
    bounds = None
    if errors is not None and max_rho is not None and max_total_strength is not None:
        limits = noise, max_rho, max_total_strength, sigma, confidence, angle_error
        bounds = valid_bounds(units, *limits, positive, min_strength, min_separation)
    # The matrices are small. Further threads only wait, and on a busy machine they triple the time.
    with job(timeout), precision(_BITS), np.errstate(all="ignore"), threadpool_limits(1):
        try:
            record, begin = as_flux(flux, angles=angles, time_column=time_column, ignore=ignore, start=start)
        except OutOfTimeError as stop:
            if bounds is None:
                raise
            return Recovery("undecided", str(stop), bounds, (), (), units=units)
        check_sizes(record, begin)
        units = replace(units, start=begin)
        if bounds is None:
            with time_limit(_SUGGESTING):
                raise InputError(missing(record, units, [name for name, v in given.items() if v is None]))
        stated = assumptions(record, bounds, units)
        notes = record.notes + (_THINNED,) * (record.sensors > MAX_SENSORS and bounds.sigma is not None)
        blank = Recovery("undecided", "", bounds, stated, notes, units=units, flux=record)
        return Stages(record, blank, valid_timeout(timeout)).run()
