"""The options that describe a rig: keywords over the keys of a rig file, checked and made exact."""

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from fractions import Fraction
from typing import Any, ParamSpec, TypeAlias, TypeVar

import numpy as np

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import Number, brief, exact, positive
from verifier.base.errors import InputError, quote
from verifier.files.atomic import PathLike
from verifier.files.configuration import read_document
from verifier.files.decoding import naming
from verifier.files.flux.options import options as reading_options
from verifier.files.flux.sensors import typed_direction
from verifier.files.rig import CONFIGURATION_KEYS, read_rig, rig_options
from verifier.files.rig_sources import separated
from verifier.files.tables.clock import clock_text, seconds_after
from verifier.jobs.inputs import as_configuration
from verifier.problem.configuration import Configuration
from verifier.problem.containers import is_collection, items, text_labels, without_unit
from verifier.problem.record import Direction
from verifier.problem.rig import Rig, Rim
from verifier.problem.source import disk_of
from verifier.problem.tolerances import spelled, split, tolerance

P = ParamSpec("P")
T = TypeVar("T")

RigLike: TypeAlias = PathLike | Mapping[str, object] | Rig
Tolerance: TypeAlias = Number | Interval | tuple[Number, Number]
SensorTable: TypeAlias = Mapping[str, Number] | Iterable[str]
Sigma: TypeAlias = Number | Iterable[Number] | Mapping[str, Number]

MAX_EXPONENT = 150
_UNIT_EXPONENT = 30
_MAX_ANGLE_ERROR = 180
_MAX_LISTED = 10**6


def rig_keys(rig: RigLike) -> dict[str, object]:
    """The options in a rig file, in a mapping that stands for one, or in the `rig` of a result."""
    if isinstance(rig, Rig):
        rig = vars(rig)
    return rig_options(rig) if isinstance(rig, Mapping) else read_rig(rig)


def takes_rig_file(job: Callable[P, T]) -> Callable[P, T]:
    """Let a rig file supply the keywords that a call leaves out, or gives as None."""

    @functools.wraps(job)
    def with_rig(*args: P.args, **kwargs: P.kwargs) -> T:
        call: Callable[..., T] = job
        with resolved(job, *args, **kwargs) as options:
            return call(**options)

    return with_rig


@contextmanager
def resolved(job: Callable[..., object], *args: object, **kwargs: object) -> Iterator[dict[str, Any]]:
    """Every argument of a job: as passed, or else from the rig file, or else its default.

    The file is the keyword `rig`, or the `configuration` of a job that has one. That configuration is built
    in the rig's units, and `rig` becomes a dict of the file's options that were not passed. In this scope,
    an error about a key of the file names the file.
    """
    parameters = (signature := inspect.signature(job)).parameters
    defaults = {name: p.default for name, p in parameters.items() if p.kind == p.KEYWORD_ONLY}
    passed = signature.bind(*args, **kwargs).arguments
    given = {k: v for k, v in passed.items() if v is not None or k == "timeout" or k not in defaults}
    rig, configuration = given.pop("rig", None), given.get("configuration")
    keys = {} if rig is None else {k: v for k, v in rig_keys(rig).items() if k not in CONFIGURATION_KEYS}
    files = dict.fromkeys(keys, rig)
    if "configuration" in given:
        with _blaming(files, given):
            given["configuration"], own = _configuration(configuration, keys | given)
        keys, files = merged(own, keys), dict.fromkeys(own, configuration) | files
    with _blaming(files, given):
        if isinstance(keys.get("timeout"), str):
            keys["timeout"] = float(size(keys["timeout"], "timeout"))
        options = {key: value for key, value in merged(keys, given).items() if key in parameters}
        yield defaults | options | {"rig": {key: keys[key] for key in keys.keys() - given.keys()}}


def _configuration(given: Any, options: Mapping[str, object]) -> tuple[Configuration, dict[str, object]]:
    """The sources in the rig's units, and the options beside them. `options` override their disk's radius."""
    path = given if isinstance(given, str | os.PathLike) else None
    radius = size(options.get("disk_radius", 1), "disk-radius")
    with disk_of(radius):
        document = given if path is None else read_document(path)
    with naming(path):
        named = isinstance(given, Mapping) and "q" not in given and ("source" in given or "sources" in given)
        is_document = named or path is not None
        stated: Any
        stated, own = separated(document) if is_document else (document, {})
        with disk_of(size({**own, **options}.get("disk_radius", 1), "disk_radius")):
            return Configuration.from_dict(stated) if is_document else as_configuration(stated), own


@contextmanager
def _blaming(files: Mapping[str, object], given: Mapping[str, object]) -> Iterator[None]:
    """In an error about a key that is not among those `given`, name the file that it came from."""
    try:
        yield
    except InputError as error:
        field, _, rest = str(error).partition(": ")
        key = "sensors" if field == "sensor" and "sensors" in files else field.replace("-", "_")
        if not {key, field} & given.keys() and isinstance(path := files.get(key), str | os.PathLike):
            raise InputError(f"{os.fspath(path)}: {key}: {rest}") from None
        raise


def merged(keys: Mapping[str, object], given: Mapping[str, object]) -> dict[str, Any]:
    """The file's `keys`, overridden by the options `given`.

    Named sensors and ignored columns add to those of the file. An option also displaces the keys that have no
    meaning beside it.
    """
    keys, given = _one_table(keys), _one_table(given)
    tables = keys.get("sensors"), given.get("sensors")
    if isinstance(tables[0], dict) and isinstance(tables[1], dict):
        given["sensors"] = tables[0] | tables[1]
    if "ignore" in keys and "ignore" in given:
        given["ignore"] = ignored(keys) + ignored(given)
    rim = _rim(given["rim"]) if "rim" in given else None
    displaced = {
        "sensors": "angles" in given and (isinstance(tables[0], dict) or str(given["angles"]) != "even"),
        "angles": "sensors" in given,
        "heat_flux": rim == "insulated",
        "conductivity": rim == "cold",
        **dict.fromkeys(("min_strength", "min_separation"), given.get("positive") is False),
    }
    reordered = displaced["sensors"] and isinstance(tables[0], dict)
    reordered = reordered or (displaced["angles"] and "angles" in keys)
    if reordered and "sigma" not in given and listed_sigma(keys.get("sigma")) is not None:
        raise InputError(
            "sigma: the list follows the order of the rig file's sensors, which an option now replaces. "
            "Give --sigma too, in the order of that option."
        )
    return {key: value for key, value in keys.items() if not displaced.get(key)} | given


def _one_table(options: Mapping[str, object]) -> dict[str, object]:
    """The options with `sensor` under its other name, `sensors`, and any list of NAME=ANGLE as a dict."""
    result = dict(options)
    if "sensor" in result:
        if "sensors" in result:
            raise InputError("sensors: both sensor and sensors place the sensors. Give one of them.")
        result["sensors"] = sensor_table(result.pop("sensor"))
    elif is_collection(table := result.get("sensors")) or "=" in str(table):
        result["sensors"] = sensor_table(table)
    return result


def sensor_table(given: object) -> dict[str, Direction]:
    """Each sensor's exact direction, by its name, from a mapping or from texts NAME=ANGLE."""
    table: dict[str, Direction] = {}
    for name, angle in reading_options(None, sensors=given).sensors:
        if name in table:
            raise InputError(f"sensor: {quote(name)} is given twice. Give each sensor once.")
        table[name] = typed_direction(angle, "deg")
    if not table:
        raise InputError("sensor: there are none. Name each sensor with its angle, or leave the option out.")
    return table


def ignored(options: Mapping[str, object]) -> list[str]:
    """The names of the columns to leave out."""
    return list(reading_options(None, ignore=options.get("ignore")).ignore)


def valid_rig(options: Mapping[str, Any], exponent: int = _UNIT_EXPONENT) -> Rig:
    """The rig that the options state, but for its start and its stop, which `timed` adds."""
    given = {key: value for key, value in options.items() if value is not None}
    rig = Rig(
        disk_radius=size(given.get("disk_radius", 1), "disk-radius", exponent),
        diffusivity=_sized(tolerance(given.get("diffusivity", 1), "diffusivity"), "diffusivity", exponent),
        heat_loss=_bounded(tolerance(given.get("heat_loss", 0), "heat-loss"), "heat-loss", exponent),
        gain=_gain(tolerance(given.get("gain", 1), "gain"), exponent),
        offset=_bounded(tolerance(given.get("offset", 0), "offset"), "offset", MAX_EXPONENT),
        rim=_rim(given.get("rim", "cold")),
        conductivity=size(given.get("conductivity", 1), "conductivity", exponent),
        heat_flux=flag(given.get("heat_flux", False), "heat-flux"),
    )
    if rig.heat_loss.midpoint < 0:
        raise InputError(f"heat-loss: {spelled(rig.heat_loss)} is negative. Give 0 or more.")
    if rig.rim == "insulated" and rig.heat_flux:
        raise InputError(
            "heat-flux: no heat crosses an insulated rim, where the sensors read temperature. "
            "Leave out one of --heat-flux and --rim insulated."
        )
    if rig.rim == "cold" and rig.conductivity != 1:
        raise InputError(
            "conductivity: it converts temperatures, which only the sensors of an insulated rim read. "
            "Give --rim insulated, or leave it out."
        )
    # A plate cannot gain heat from the air, so 0.002 ± 0.003 means 0 to 0.005.
    return replace(rig, heat_loss=Interval(max(Fraction(0), rig.heat_loss.lower), rig.heat_loss.upper))


def timed(rig: Rig, start: object, stop: object, clock: str | None = None, length: float = 0) -> Rig:
    """The rig with its start and stop, on the time axis of a record that lasts `length` from `clock`."""

    def seconds(value: object, field: str) -> Fraction:
        try:
            return seconds_after(clock, value, length)
        except InputError as error:
            raise InputError(f"{field}: {str(error).partition(': ')[2]}") from None

    def moment(value: object, field: str) -> Interval:
        centre, _, margin = split(value, field)
        if margin is not None and clock_text(centre) is not None:
            if margin.endswith("%"):
                raise InputError(f"{field}: a clock time has no percentage. Give the tolerance in seconds.")
            value = f"{centre}±{margin.removesuffix('s')}"
        return _bounded(tolerance(value, field, seconds), field, MAX_EXPONENT)

    begin, end = moment(start, "start"), None if stop is None else moment(stop, "stop")
    if end is not None and end.lower <= begin.upper:
        raise InputError(
            f"stop: {spelled(end)} is not after the start, {spelled(begin)}. Give the time at which the "
            "sources switch off, on the same clock as the start, and not how long they are on."
        )
    return replace(rig, start=begin, stop=end)


def listed_sigma(value: object) -> list[object] | None:
    """The entries of a `sigma` that gives one deviation a sensor, in order. None for any other."""
    if isinstance(value, str):
        return list(value.split(",")) if "," in value else None
    if is_collection(value) and (text_labels(value) or without_unit(value)[1]):
        raise InputError(
            "sigma: labels and units are not read. Give a list of numbers, in the sensors' order."
        )
    return items(value, "sigma", _MAX_LISTED) if is_collection(value) else None


def is_auto(sigma: object) -> bool:
    return isinstance(sigma, str) and sigma.strip().lower() == "auto"


def valid_angle_error(value: object) -> Fraction:
    angle = exact(value, "angle-error")
    if not 0 <= angle <= _MAX_ANGLE_ERROR:
        raise InputError(
            f"angle-error: {brief(angle)} is out of range. Give 0 to {_MAX_ANGLE_ERROR} degrees."
        )
    return angle


def flag(value: object, field: str) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{field}: {quote(value)} is not valid. Give True or False.")
    return bool(value)


def size(value: object, field: str, exponent: int = MAX_EXPONENT) -> Fraction:
    """One exact, positive number within a range in which its square is a double."""
    if isinstance(value, str) and split(value, field)[2] is not None:
        raise InputError(f"{field}: it takes no tolerance. Give one number.")
    number = positive(value, field)
    if not Fraction(1, 10**exponent) <= number <= 10**exponent:
        raise InputError(f"{field}: {brief(number)} is out of range. Give 1e-{exponent} to 1e{exponent}.")
    return number


def _sized(interval: Interval, field: str, exponent: int) -> Interval:
    if interval.width and 0 in interval:
        raise InputError(f"{field}: {spelled(interval)} includes 0. Give a smaller tolerance.")
    return Interval(size(interval.lower, field, exponent), size(interval.upper, field, exponent))


def _gain(gain: Interval, exponent: int) -> Interval:
    """A gain may be negative, for sensors that are wired the other way round."""
    if 0 in gain:
        raise InputError(f"gain: {spelled(gain)} allows a sensor that reads nothing. Keep it away from 0.")
    for end in (gain.lower, gain.upper):
        size(abs(end), "gain", exponent)
    return gain


def _bounded(interval: Interval, field: str, exponent: int) -> Interval:
    if max(-interval.lower, interval.upper) > 10**exponent:
        raise InputError(f"{field}: {spelled(interval)} is out of range. Give at most 1e{exponent}.")
    return interval


def _rim(value: object) -> Rim:
    word = value.strip().lower() if isinstance(value, str) else None
    if word not in ("cold", "insulated"):
        raise InputError(f"rim: {quote(value)} is not known. Give cold or insulated.")
    return "cold" if word == "cold" else "insulated"
