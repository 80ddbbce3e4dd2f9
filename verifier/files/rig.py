"""Reading a rig file: a TOML file of options, which may also hold the sources of a rehearsal."""

import datetime
import difflib
import re
from collections.abc import Mapping

from verifier.base.errors import InputError, quote
from verifier.files.atomic import PathLike
from verifier.files.decoding import MEGABYTE, decode, file_name, naming, read_bytes
from verifier.files.documents import parse_toml, toml_marks
from verifier.files.tables.cells import folded
from verifier.problem.source import SOURCE_KEYS

# The keys of the model, of the bounds, of the file of readings, and of a run.
RIG_KEYS = (
    *("disk_radius", "diffusivity", "start", "stop", "heat_loss"),
    *("rim", "conductivity", "heat_flux", "gain", "offset"),
    *("noise", "sigma", "confidence", "angle_error", "max_rho", "max_total_strength"),
    *("positive", "min_strength", "min_separation"),
    *("sensors", "sensor", "angles", "time_column", "ignore"),
    *("timeout", "duration", "step", "baseline", "seed"),
)
CONFIGURATION_KEYS = ("source", "sources", "radius", "max_order")

# The TOML parser takes quadratic time on a long dotted key.
_MAX_MARKS, _LONG_KEY = 40_000, re.compile(r"^(?:[^.=#\n]*+\.){100}", re.MULTILINE)
_BARE_TOLERANCE = re.compile(
    r"^[^#\n\"']*=[^#\n\"']*(?:±|\+/?-|%|\bauto\b|\bcold\b|\binsulated\b)", re.MULTILINE
)
# The TOML parser drops the digits of a time after the sixth decimal.
_FINE_TIME = re.compile(r":[0-9]{2}\.[0-9]{6}0*+[1-9]")
_NAMED, _SOURCES = ("sensors", "sensor"), ("source", "sources")


def read_rig(path: PathLike) -> dict[str, object]:
    """The options in a rig file, with every number as typed. Their values are checked where they are used."""
    with naming(file_name(path)):
        text = decode(read_bytes(path, MEGABYTE))
        if toml_marks(text) > _MAX_MARKS or _LONG_KEY.search(text):
            raise InputError("there are too many entries for a rig file. Give a TOML file of options.")
        try:
            document = parse_toml(text)
        except InputError as error:
            hint = ' Tolerances and words need quotes, as in start = "12 ± 0.2".'
            raise InputError(str(error) + hint * bool(_BARE_TOLERANCE.search(text))) from None
        assert isinstance(document, dict)
        options = rig_options(document)
        if _FINE_TIME.search(text) and any(map(_has_time, options.values())):
            raise InputError("a clock time has more than six decimals. Put the clock times in quotes.")
        return options


def rig_options(document: Mapping[str, object]) -> dict[str, object]:
    """The entries under their own keys. One that is unknown, repeated or misplaced is refused."""
    options: dict[str, object] = {}
    for typed, value in document.items():
        key = option_key(typed)
        if key not in RIG_KEYS + CONFIGURATION_KEYS:
            near = difflib.get_close_matches(key[:40], RIG_KEYS, 1)
            cure = f"Did you mean {near[0]}?" if near else f"The keys are {', '.join(RIG_KEYS)}."
            raise InputError(f"{quote(typed)} is not an option of a rig. {cure}")
        if key in options:
            raise InputError(f"{key} is given twice. Use one spelling, once.")
        _refuse_strays(key, value)
        options[key] = value
    planned = bool(options.keys() & _SOURCES) and "diffusivity" not in options
    if "radius" in options and "disk_radius" not in options and not planned:
        raise InputError(
            "radius: this key is the radius of a contour, not of the disk. Write disk_radius for the disk's. "
            "If it is a contour's, add disk_radius = 1."
        )
    return {key: value for key, value in options.items() if value is not None}


def option_key(typed: object) -> str:
    """A key in any letter case, with - or a space for _."""
    return re.sub(r"[- ]", "_", folded(str(typed)).lstrip("-"))


def _refuse_strays(key: str, value: object) -> None:
    """TOML puts every line below a table's heading into that table, where an option would be lost."""
    for table in value if isinstance(value, list) else [value]:
        for name in table if isinstance(table, Mapping) else ():
            if option_key(name) in RIG_KEYS or (key in _SOURCES and folded(str(name)) not in SOURCE_KEYS):
                raise InputError(
                    f"{quote(name)} stands inside the table {key}. Move it above every table if it is an "
                    "option, or else rename or remove it."
                )
    if isinstance(value, Mapping) and key not in _NAMED + _SOURCES:
        raise InputError(f"{key}: this is a table. Give one value, as in {key} = ….")


def _has_time(value: object) -> bool:
    return any(
        isinstance(v, datetime.date | datetime.time) for v in (value if type(value) is list else [value])
    )
