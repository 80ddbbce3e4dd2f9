"""What a header of a flux table names: the time, a counter, or a sensor at an angle."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

from verifier.base.budget import checkpoint
from verifier.base.errors import InputError, quote
from verifier.files.flux.rings import Angle
from verifier.files.tables.cells import folded, is_label
from verifier.problem.record import Unit

CURE = (
    "Head the time column t, and each sensor by its angle and unit, such as 11.25 deg or 0.19635 rad. "
    "Or give the angles in column order with --angles, such as --angles even or --angles 0,30,95. "
    "Or name each sensor's column with --sensor, as in --sensor CH1=30."
)
MENTIONS_ANGLE = re.compile(r"deg|rad|[°º˚]", re.IGNORECASE)

_NUMBER = (
    r"(?P<whole>[+-]?(?=[.,]?[0-9])[0-9]{0,40}+)(?:[.,](?P<decimals>[0-9]{0,100}+))?"
    r"(?:e(?P<exponent>[+-]?0?[0-9]{1,2}))?"
)
_UNIT = r"(?:(?P<rad>rad(?:ians?|s)?)|deg(?:rees?|s)?|[°º˚])"
_ANGLE = re.compile(rf"(?:[^\W\d]++ ?= ?)?{_NUMBER}[ _]?[(\[]?{_UNIT}[)\].]?")
# Within a name, a hyphen after a word joins the two, and degrees before C, F or K are a temperature.
_WITHIN = re.compile(
    rf"(?<![0-9])(?:(?<![^\W_])|(?![+-]))(?![+-]?[.,]){_NUMBER}"
    rf"[ _]?[(\[]?{_UNIT}(?![^\W_]|/|[ _]?[cfk](?![^\W_]))"
)
# What would make the number only a part of the angle, or turn it round.
_QUALIFIED_BEFORE = re.compile(r"(?:[/*^+.π]|(?<![a-z])(?:pi|m|n|neg|minus)[ _]?|[0-9] ?[-+] |[0-9]e[+-]?)$")
_NUMBERED_NAME = re.compile(r"[^\W\d] ?([0-9]++) - $")
_WORD_BEFORE = re.compile(r"\w(?<!\bat) $")
_QUALIFIED_AFTER = re.compile(r"^ ?[0-9]|(?<![a-z])(?:cw|clockwise)(?![a-z])")
_SPLIT_NUMBER = re.compile(r"([0-9]++)[-_p ,]$")
_SERIAL = re.compile(r"[+-]?[0-9]++(?:[.,][0-9]++)?(?:e[+-]?[0-9]++)?|^\[[a-z]{1,2}\]|(?<=[ _])[a-z]$")

_TIME_UNITS = (
    r"[nmµμu]?s(?:ecs?)?|(?:milli|micro|nano)?seconds?|millis|micros|min(?:ute)?s?|h|hrs?|hours?|d|days?"
)
_TIME = re.compile(
    r"(?:t|times?|(?:flow|physical|sim|simulation|solution|elapsed|relative|rel|run|test)[-_. ]{0,2}time"
    r"|time[-_ ]?(?:stamp|elapsed)|date(?:[-_/& ]{0,3}| and )time|elapsed|x_value|seconds)"
    rf"(?: ?[(\[].*[)\]]|(?: ?[_/,] ?| in | )(?:{_TIME_UNITS})_?|,? (?:gmt|utc)[-+0-9:]*)?"
)
_TRANSLATIONS = "zeit|temps|tiempo|tempo|tijd|czas|время|时间|時間"
_OTHER_WORD = re.compile(rf"(?:{_TRANSLATIONS}|tau|τ|fo)(?: ?[(\[].*[)\]])?")
_SUGGESTS_TIME = re.compile(
    rf"(?:(?<!^[ikn])time|{_TRANSLATIONS}|^(?:tau|τ|t|fo))\W*$"
    rf"|(?<![a-z])(?:{_TIME_UNITS})(?![a-z])"
)
_COUNTS = (
    r"step|iter(?:ation)?|record|rec|sample|scan|frame|cycle|count(?:er)?|increment|inc|index|idx|sweep|tick"
    r"|it|pas|pass?o|stap"
)
# Words that leave a header one for the time: "sample" in "sample time", and the corner of "t/theta".
_INCIDENTAL = re.compile(
    rf"^(?:{_COUNTS})[-_. ]?(?=time(?![-_ ]?(?:{_COUNTS})))| ?[/\\] ?(?:angle|theta|phi|θ|φ)\b.*"
)
_DURATION = re.compile(r"elapsed|duration|^rel(?:ative)?[-_. ]{0,2}time")
_COUNTER = re.compile(rf"(?:(?:time|t)[-_ ]?)?(?:{_COUNTS})s?(?:[-_ ]?(?:number|num|no\.?|nr\.?|id|#))?")
_NOT_TIME = re.compile(
    rf"(?<![a-z])(?:(?:time|t|n)?(?:{_COUNTS})s?|dt|temp|temperature|angle|theta|phi)(?![a-z])"
)
_TEMPERATURE = re.compile(r"[(\[](?:k|(?:deg ?|[°º˚])?[cf]|kelvin|celsius)[)\]]$")
_ANGLE_COLUMN = re.compile(rf"(?:sensor[ _])?(?:angle|theta|phi|azimuth|θ|φ)?[ _/]*+[(\[]?{_UNIT}?[)\]]?")
_SENSOR_COLUMN = re.compile(r"(?:sensor|channel|probe|variable)(?:[ _]?(?:id|name|number))?")
_SENSOR_ROW = re.compile(r"(?:ch|chan|position)(?:[ _.]?(?:id|no\.?|number|#))?")
_STATUS = re.compile(
    r"(?<![a-z])(?:stat(?:us|e)|alarm|event|flag|mode|unit|message|marker|operator|error|quality|valid)s?(?![a-z])"
)
_HOUSEKEEPING = re.compile(
    r"(?<![a-z])(?:v?batt?(?:ery|v)?|amb(?:ient)?|room|panel|supply|power|heater|ref(?:erence)?|cjc|humidity|mean)"
    r"(?![a-z])"
)
_SIDE = re.compile(r"[nsew]{1,3}|(?:(?:north|south|east|west|top|bottom|upper|lower|left|right)[-_ ]?)+")
# The decimals of a second that a column with each header gives. One in seconds has its own decimal point.
_FRACTIONS = {
    re.compile(r"ms(?:ecs?)?|milli(?:s|[ _]?sec(?:ond)?s?)"): 3,
    re.compile(r"[uµμ]s(?:ecs?)?|micro(?:s|[ _]?sec(?:ond)?s?)"): 6,
    re.compile(r"ns(?:ecs?)?|nano(?:s|[ _]?sec(?:ond)?s?)"): 9,
    re.compile(r"secs?|frac(?:tion(?:al)?)?(?:[ _]?sec(?:ond)?s?)?|sub[-_ ]?sec(?:ond)?s?"): 0,
}


class _Named(NamedTuple):
    before: str
    angle: Angle
    after: str
    # Whether a dash stands between a word and the number. If one does in every name, it may only separate.
    dashed: bool


def is_time(name: str) -> bool:
    """Whether a folded header names the time, rather than a count of steps or a temperature T."""
    checkpoint()
    core = _INCIDENTAL.sub("", name) if name[:1].isalpha() else ""
    return _TIME.fullmatch(core) is not None and not denies_time(core)


def is_only_time(name: str) -> bool:
    """Whether a folded header is a word for the time and no more, unlike "scan time" or "flow (l/min)"."""
    return (_TIME.fullmatch(name) or _OTHER_WORD.fullmatch(name)) is not None and not denies_time(name)


def is_duration(name: str) -> bool:
    """Whether a folded header says that times such as 00:00:05 count from the start."""
    return _DURATION.search(name) is not None


def time_unit(name: str) -> str:
    """The unit of time that a folded header or a cell of units states, or the empty string."""
    found = re.search(rf"(?<![^\W\d_])(?:{_TIME_UNITS})(?![^\W\d_])", name)
    return found[0] if found else ""


def suggests_time(name: str) -> bool:
    """Whether a folded header ends in a word for time, unlike "time level", or has a unit of time."""
    return _SUGGESTS_TIME.search(name) is not None


def denies_time(name: str) -> bool:
    """Whether a folded header says that its column is something else."""
    return _NOT_TIME.search(name) is not None or _TEMPERATURE.search(name) is not None or is_label(name)


def is_counter(name: str) -> bool:
    """Whether a folded header says that its column counts or labels the rows."""
    return _COUNTER.fullmatch(name) is not None or is_label(name)


def is_status(name: str) -> bool:
    """Whether a folded header says that its column holds remarks, such as alarms or events."""
    return _STATUS.search(name) is not None or (is_label(name) and len(name) > 1)


def is_housekeeping(name: str) -> bool:
    """Whether a folded header names what a logger records beside the sensors, such as its battery."""
    return _HOUSEKEEPING.search(name) is not None or is_status(name)


def is_side(name: str) -> bool:
    """Whether a folded header is a side of the disk, such as NE or top left."""
    return _SIDE.fullmatch(name) is not None


def fraction_digits(header: str) -> int | None:
    """How many decimals of a second a column under a header such as ms gives. None for any other header."""
    name = folded(header).strip("()[]")
    return next((digits for words, digits in _FRACTIONS.items() if words.fullmatch(name)), None)


def lists_sensors(name: str) -> bool:
    """Whether a folded label says that its row holds the sensors' channels or angles."""
    return is_angle_column(name) or is_sensor_column(name) or _SENSOR_ROW.fullmatch(name) is not None


def is_angle_column(name: str) -> bool:
    """Whether a folded header is that of a long table's angles."""
    return any(map(str.isalpha, name)) and _ANGLE_COLUMN.fullmatch(name) is not None


def angle_unit(name: str) -> Unit | None:
    """The unit that such a header states, if any."""
    found = re.search(_UNIT, name)
    return None if found is None else "rad" if found["rad"] else "deg"


def is_sensor_column(name: str) -> bool:
    """Whether a folded header is that of a long table's sensor names."""
    return _SENSOR_COLUMN.fullmatch(name) is not None


def pattern(name: str) -> str:
    """A header without its numbers, or a letter as in [A] or Channel A. The sensors of a table share it."""
    return _SERIAL.sub("#", folded(name)).replace("-#", "#")


def commonest(patterns: Iterable[str]) -> str | None:
    """The pattern that most of some headers have, if three do or more than half."""
    counts = Counter(patterns)
    return next((name for name, count in counts.most_common(1) if count > min(2, counts.total() / 2)), None)


def parse_angle(name: str) -> Angle | None:
    """The angle in a folded header that is only a number with a unit."""
    found = _ANGLE.fullmatch(name)
    return _angle(found) if found else None


def has_angle(name: str) -> bool:
    """Whether a folded header is an angle, or may have one within it."""
    checkpoint()
    return _ANGLE.fullmatch(name) is not None or _WITHIN.search(name[:200]) is not None


def _angle(found: re.Match[str]) -> Angle:
    whole, decimals, exponent, radians = found.groups("")
    places = len(decimals) - int(exponent) if exponent else len(decimals)
    return Angle(int(whole + decimals), places, "rad" if radians else "deg")


def header_angles(names: Mapping[int, str]) -> dict[int, Angle]:
    """The angle of each column whose header gives one. Raises InputError where that would be a guess.

    Angles within names are read only if no header is a plain angle, and only where the rest is alike.
    """
    plain = {}
    for index, name in names.items():
        if angle := parse_angle(folded(name)):
            plain[index] = angle
    if plain:
        return plain
    named = {index: found for index, name in names.items() if (found := _within(folded(name)))}
    if not named:
        return {}
    shapes = {index: f"{pattern(found.before)}\n{pattern(found.after)}" for index, found in named.items()}
    usual = Counter(shapes.values()).most_common(1)[0][0]
    # A name that differs only by a mark, as x_45deg does from x90deg, has lost a sign or a decimal point.
    marred = [i for i, shape in shapes.items() if shape != usual and _letters(shape) == _letters(usual)]
    named = {index: found for index, found in named.items() if shapes[index] == usual}
    if (doubt := marred[0] if marred else _doubt(named)) is not None:
        raise InputError(f"the angle in {quote(names[doubt])} is in doubt. {CURE}")
    return {index: found.angle for index, found in named.items()}


def _letters(shape: str) -> str:
    return "".join(filter(str.isalpha, shape))


def _within(name: str) -> _Named | None:
    found = list(_WITHIN.finditer(name)) if len(name) <= 200 else []
    if len(found) != 1:
        return None
    (angle,) = found
    before = name[: angle.start()]
    dashed = angle[0].startswith("-") and _WORD_BEFORE.search(before) is not None
    return _Named(before, _angle(angle), name[angle.end() :], dashed)


def _doubt(named: dict[int, _Named]) -> int | None:
    """A column whose number may be a channel's (hf_1_rad, s1.30deg) or part of an angle (x11_25deg)."""
    # "Sensor 2 - 90 deg" has a channel's number, and "sector 45 - 90 deg" a range.
    channels = [int(part[1]) for found in named.values() if (part := _NUMBERED_NAME.search(found.before))]
    numbered = len(channels) == len(named) > 1 and _count_up(channels)
    for index, (before, _, after, _) in named.items():
        if (_QUALIFIED_BEFORE.search(before) and not numbered) or _QUALIFIED_AFTER.search(after):
            return index
    if len(named) > 1 and all(found.dashed for found in named.values()):
        return next(iter(named))
    glued = all(found.before[-1:].isalpha() for found in named.values())
    values = sorted(found.angle.value // 1 if glued else found.angle.value for found in named.values())
    if len(values) < 360 and values[0] in (0, 1) and _count_up(values) and values != [0]:
        return next(iter(named))
    split = [int(part[1]) for found in named.values() if (part := _SPLIT_NUMBER.search(found.before))]
    if split and not (len(split) > 1 and (len(set(split)) == 1 or _count_up(sorted(split)))):
        return next(iter(named))
    return None


def _count_up(values: Sequence[Fraction | int]) -> bool:
    return all(after - before == 1 for before, after in pairwise(values))
