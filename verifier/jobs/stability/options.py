"""The rig and the settings that `stability` is given. What its bounds do not cover is refused."""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from verifier.arithmetic.numbers import brief, exact, positive, whole
from verifier.base.errors import InputError
from verifier.files.flux.options import columns_named
from verifier.files.flux.sensors import is_ring, listed, typed_direction
from verifier.files.rig_sources import require_papers_model
from verifier.jobs.options import ignored, valid_rig
from verifier.jobs.stability.choice import MAX_DURATION, MAX_SENSORS
from verifier.measurement.experiment import Experiment
from verifier.problem.rig import Rig
from verifier.problem.source import Source
from verifier.problem.tolerances import split

# Sources this near the centre of the unit disk may be positions in metres on a small plate.
_CENTRAL = Fraction(1, 10)
_CURE = "Plan with an exact value, or rehearse the rig as it is with `simulate` and `recover`."


def exact_rig(options: Mapping[str, Any]) -> Rig:
    """The rig, if it is the paper's model and all its constants are exact."""
    require_papers_model(options)
    for key in ("diffusivity", "start", "gain", "offset"):
        low, high, margin = split(options.get(key), key)
        if margin is not None or str(low) != str(high):
            raise InputError(f"{key}: the bounds of this command do not cover a tolerance. {_CURE}")
    if exact(options.get("angle_error", 0), "angle_error"):
        raise InputError(f"angle_error: the bounds of this command do not cover misplaced sensors. {_CURE}")
    return valid_rig(options)


def valid_experiment(options: Mapping[str, Any], rig: Rig) -> Experiment:
    """The settings that are given, in the rig's units."""
    times: list[Fraction | None] = []
    longest = MAX_DURATION / rig.units.rate
    for key in ("duration", "step"):
        times.append(time := None if options.get(key) is None else positive(options[key], key))
        if time is not None and time > longest:
            raise InputError(f"{key}: {brief(time)} is too long. Give at most {float(longest):,.6g}.")
    noise = None if options.get("noise") is None else exact(options["noise"], "noise")
    if noise is not None and noise < 0:
        raise InputError(f"noise: {brief(noise)} is negative. Give a bound of 0 or more.")
    return Experiment(_sensors(options), times[0], noise, times[1])


def _sensors(options: Mapping[str, Any]) -> int | None:
    """The number given, or that of the rig's sensors if they are exactly evenly spaced."""
    sensors, key, angles = options.get("sensors"), "sensors", None
    if isinstance(sensors, dict):
        left_out = {index for name in ignored(options) for index in columns_named(list(sensors), name)}
        angles = [angle for index, angle in enumerate(sensors.values()) if index not in left_out]
    elif sensors is not None:
        return whole(sensors, "sensors", 1, MAX_SENSORS)
    elif options.get("angles") is not None:
        key, angles = "angles", listed(options["angles"])
    if angles is None:
        return None
    places = sorted((typed_direction(angle, "deg") for angle in angles), key=lambda place: place.turn % 1)
    if not places or not is_ring(places):
        raise InputError(
            f"{key}: the paper's count needs exactly evenly spaced sensors, and these are not. Give "
            "--sensors with a number to plan a ring, or rehearse this layout with `simulate` and `recover`."
        )
    return len(places)


def rig_notes(options: Mapping[str, Any], rig: Rig, sources: Sequence[Source]) -> Iterator[str]:
    """What the plan's numbers mean for this rig."""
    if rig.disk_radius != 1 or rig.units.rate != 1:
        yield (
            f"T, the step and the error of the readings are in the rig's units, for a disk of radius "
            f"{brief(rig.disk_radius)} with diffusivity {brief(rig.diffusivity.lower)}. The contour and the "
            "errors of the moments are for the unit disk."
        )
    elif 0 < max(source.position.rho_squared for source in sources) < _CENTRAL**2:
        yield (
            "This plan is for a disk of radius 1, and every source is within 0.1 of its centre. If the "
            "positions are in other units, give --disk-radius and --diffusivity."
        )
    if options.get("start") is not None:
        yield "T counts from the start, when the sources switch on."
    if rig.gain.lower != 1 or rig.offset.lower:
        yield (
            f"The count takes each reading less the offset {brief(rig.offset.lower)}, over the gain "
            f"{brief(rig.gain.lower)}. The error of the readings is that before this correction."
        )
    if "sigma" in options:
        yield (
            "The plan needs a hard bound on the whole error of each reading, which Gaussian noise does not "
            "have. So the rig file's sigma and noise are not used, and nothing is proved for that noise."
        )
