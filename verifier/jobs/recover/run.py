"""From measured flux to a proved least number of sources, and enclosures if there are no more."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from verifier.arithmetic.balls import job, precision
from verifier.arithmetic.numbers import Number
from verifier.base.attempt import attempt
from verifier.base.budget import DEFAULT_TIMEOUT, share_of_time, time_limit, valid_timeout
from verifier.base.errors import InputError, OutOfTimeError
from verifier.base.words import plural
from verifier.files.flux import as_flux
from verifier.files.flux.flux import Flux
from verifier.jobs.options import (
    RigLike,
    SensorTable,
    Sigma,
    Tolerance,
    takes_rig_file,
    timed,
    valid_rig,
)
from verifier.jobs.recover.assumptions import assumptions
from verifier.jobs.recover.bounds import check_sizes, for_record, missing_bounds, valid_bounds
from verifier.jobs.recover.explanation import explained
from verifier.jobs.recover.pipeline import Diagnostics, Pipeline
from verifier.jobs.recover.result import Recovery
from verifier.jobs.recover.suggestions import missing
from verifier.measurement.grouping import most_sensors
from verifier.problem.rig import Rig
from verifier.problem.tolerances import split

__all__ = ["Recovery", "recover"]

_BITS = 320
# The share of the time for the proofs. The rest is kept for the estimate and the diagnosis.
_PROVING = 0.92
# The seconds that suggestions for missing bounds may take.
_SUGGESTING = 30.0
_THINNED = "The proof from the whole record uses {:,} of the sensors, spread evenly among them."


@takes_rig_file
def recover(
    flux: object,
    *,
    noise: Number | None = None,
    max_rho: Number | None = None,
    max_total_strength: Number | None = None,
    timeout: float | None = DEFAULT_TIMEOUT,
    sigma: Sigma | None = None,
    confidence: Number | None = None,
    angles: object = None,
    angle_error: Number = 0,
    time_column: str | None = None,
    ignore: str | Iterable[str] = (),
    disk_radius: Number = 1,
    diffusivity: Tolerance = 1,
    start: object = None,
    heat_flux: bool = False,
    positive: bool = False,
    min_strength: Number | None = None,
    min_separation: Number | None = None,
    rig: RigLike | None = None,
    sensors: SensorTable | None = None,
    sensor: SensorTable | None = None,
    gain: Tolerance = 1,
    offset: Tolerance = 0,
    heat_loss: Tolerance = 0,
    rim: str = "cold",
    conductivity: Number = 1,
    stop: object = None,
) -> Recovery:
    """Count and enclose the sources of a record: a Flux, the path of a file, or a table such as a DataFrame.

    `rig` is the path of a rig file, or a dict like one. It supplies the keywords that are left out or None.

    `max_rho` bounds the distance of each source from the centre, and `max_total_strength` the sum of |q|.
    `noise` bounds the error of each reading. `sigma` bounds the standard deviation of an independent Gaussian
    error on top of that: one number, a list with one for each sensor, or "auto" to bound each from the
    record. All claims then hold together with the chance `confidence`, 0.999 by default. Leaving out a bound,
    or both `noise` and `sigma`, raises an InputError that suggests a value.

    `sensors`, or `sensor`, maps the name of each sensor's column to its angle in degrees. `angles` lists the
    angles in column order instead, or is "even". Each sensor may be off by `angle_error` degrees.
    `time_column` names the time, and `ignore` the columns to leave out.

    `disk_radius` and `diffusivity` set the units of everything else. The sources switch on at `start` and off
    at `stop`, each a number or a clock time. The faces lose heat at the rate `heat_loss`. At a "cold" `rim`
    the sensors read ∂u/∂ν, or with `heat_flux` the outward heat flux. At an "insulated" one they read the
    temperature of a plate of this `conductivity`. A reading is `gain` times that value, plus `offset`.

    `diffusivity`, `start`, `stop`, `heat_loss`, `gain` and `offset` may have a tolerance, which is a hard
    bound: a text such as "9.7e-5±3%" or "12 +- 0.2", or a pair (low, high). The claims hold for every rig
    within the tolerances, in which each sensor has its own gain and offset.

    `positive` rules out sinks, and gives regions that hold for any number of sources. With it, `min_strength`
    and `min_separation` bound how weak and how close sources can be, which can prove their exact number.

    After `timeout` seconds, the result has what was proved until then.
    """
    options = dict(locals())
    stated, lacking = valid_rig(options), missing_bounds(options)
    bounds = None if lacking else valid_bounds(options, stated.disk_radius)
    # The matrices are small. Further threads only wait, and on a busy machine they triple the time.
    with job(timeout), precision(_BITS), np.errstate(all="ignore"), threadpool_limits(1):
        try:
            record, stated = _read(flux, stated, options)
        except OutOfTimeError as late:
            if bounds is None:
                raise
            return Recovery("undecided", str(late), bounds, (), (), units=stated.units, rig=stated)
        if bounds is None:
            with time_limit(_SUGGESTING):
                raise InputError(missing(record, stated, lacking))
        bounds = for_record(bounds, record)
        hypotheses = assumptions(record, bounds, stated)
        most = most_sensors(stated, bounds)
        notes = record.notes + (_THINNED.format(most),) * (record.sensors > most)
        blank = Recovery(
            "undecided", "", bounds, hypotheses, notes, units=stated.units, flux=record, rig=stated
        )
        with share_of_time(_PROVING):
            seen = Pipeline(record, stated, bounds, valid_timeout(timeout)).run()
        proved = _concluded(blank, seen)
        return attempt(lambda: explained(proved, seen), proved)


def _concluded(blank: Recovery, seen: Diagnostics) -> Recovery:
    """The result with all that was proved, and nothing else."""
    found = seen.conclusion
    result = replace(
        blank,
        verdict=found.verdict,
        reason=found.reason or _why_undecided(seen),
        at_least=found.stated,
        sources=found.sources,
        exactly=found.exactly,
        deviations=seen.deviations,
    )
    if found.positive is None:
        return result
    return replace(result, regions=found.positive.regions, strength_outside=found.positive.outside)


def _why_undecided(seen: Diagnostics) -> str:
    if seen.stop is not None and (seen.late or seen.last_row.row is None):
        return seen.stop
    if not seen.conclusion.least:
        return "no source stands out from the errors that the bounds allow"
    sources = plural(seen.conclusion.least, "source")
    if seen.work_limit is not None:
        cause = "takes more work than the time limit allows. A higher --timeout may finish it"
        return f"the search for {sources} {cause}"
    return f"{sources} could not be located from these data"


def _read(flux: object, rig: Rig, options: dict[str, Any]) -> tuple[Flux, Rig]:
    """The record, and the rig with its start and stop on the record's time axis."""
    start, keys = options["start"], options["rig"]
    reading = {key: options[key] for key in ("angles", "time_column", "ignore", "sensors")}
    # A rig file may give just the number of its sensors, which places none of them.
    count = reading.pop("sensors") if isinstance(reading["sensors"], int) and "sensors" in keys else None
    if isinstance(flux, Flux) and "time_column" in keys:
        reading["time_column"] = None  # the rig file speaks of the table that this record came from
    record, begin = as_flux(flux, start=split(start, "start")[0], **reading)
    check_sizes(record)
    columns = record.provenance.listed or record.sensors
    if count not in (None, columns) and str(options["angles"]).strip().lower() == "even":
        raise InputError(
            f"sensors: the rig has {count}, but the table has {columns}. Name them with --sensor, or correct "
            "the number."
        )
    rig = timed(rig, begin if start is None else start, options["stop"], record.clock, record.times[-1])
    return record if begin == rig.start.midpoint else replace(record, start=rig.start.midpoint), rig
