"""The rules for a table of sources, whether it is a file or a Python object.

They say which columns give a source, and which words beside the numbers forbid taking them as they stand.
"""

import re
from collections.abc import Sequence

from verifier.arithmetic.foreign import is_a
from verifier.base.errors import InputError, quote
from verifier.problem.source import POSITION_KEYS, SOURCE_KEYS

CURE = "Head the columns x,y,q or rho,phi,q or rho,phi_deg,q."
SOURCES_ALONE = "A table holds sources alone: give it as an option, or use a TOML file."

# The key of a source that a column gives, by its name in lower case.
_KEYS = {
    **{key: key for key in SOURCE_KEYS},
    **dict.fromkeys(("phi deg", "phi (deg)", "phi [deg]", "phi (°)", "phi [°]"), "phi_deg"),
    **dict.fromkeys(("phi_rad", "phi rad", "phi (rad)", "phi [rad]"), "phi"),
    "ρ": "rho",
    "φ": "phi",
}
# Names that count only where those above leave a gap. A position is a complex number.
_FALLBACK_KEYS = {"strength": "q", "position": "position", "p": "position", "z": "position"}

_SUMMARY = re.compile(r"(?:(?:grand |sub)?totals?|sum|summe|somme|gesamt|mean|average):?")
# These mark a summary only as the row's label.
_STATISTIC = re.compile(r"(?:all|median|avg|mittelwert|moyenne):?")
_LABELS = ("", "index", "unnamed: 0", "name", "label", "id", "source")
_DEGREES = ("deg", "degree", "degrees", "grad", "°")
_SWITCHES = ("enabled", "enable", "active", "on", "use", "used", "include", "included")
_OFF = ("false", "no", "off", "0")


def _word(name: object) -> str:
    return " ".join(str(name).lower().split())


def column_key(name: object, fallback: bool = False) -> str | None:
    """The key of a source that a name gives. With `fallback`, names such as strength count too."""
    return _KEYS.get(_word(name)) or (_FALLBACK_KEYS.get(_word(name)) if fallback else None)


def choose_columns(names: Sequence[object], complex_position: bool) -> dict[str, int]:
    """The column that gives each key. Other columns, such as an index or a comment, are left out."""
    found: dict[str, list[int]] = {}
    for index, name in enumerate(names):
        if _word(name) in ("radius", "max_order"):
            raise InputError(f"{quote(name)} is a setting, not a key of a source. {SOURCES_ALONE}")
        if key := column_key(name):
            found.setdefault(key, []).append(index)
    for key in ("q", "position") if complex_position and not found.keys() - {"q"} else ("q",):
        if others := [index for index, name in enumerate(names) if column_key(name, fallback=True) == key]:
            found.setdefault(key, others)
    for key, (first, *others) in found.items():
        if others:
            pair = (f"column {index + 1} ({quote(names[index])})" for index in (first, others[0]))
            raise InputError(f"{' and '.join(pair)} both give {key}. Keep one of them.")
    if not any({*keys, "q"} <= found.keys() for keys in (*POSITION_KEYS, ["position"])):
        raise incomplete(names)
    if len(found) > 3:
        raise InputError(
            f"the columns {', '.join(found)} do not give one position, but the position in two ways. {CURE}"
        )
    return {key: index for key, (index,) in found.items()}


def incomplete(names: Sequence[object]) -> InputError:
    """The error for a header that does not give a source."""
    header = quote(",".join(map(str, names)), 80)
    return InputError(f"the header {header} lacks a column: its names do not give one position and q. {CURE}")


def check_summary(name: object, value: str) -> None:
    """Refuse a row that this word in the column `name` marks as a total or a mean of the other rows."""
    word = value.strip().lower()
    if _SUMMARY.fullmatch(word) or (_STATISTIC.fullmatch(word) and _word(name) in _LABELS):
        raise InputError(f"{quote(value)} marks a summary of other rows. Remove it, or change the label.")


def check_remark(name: object, value: object, radians: bool) -> None:
    """Refuse the source that has this value in the column `name`. `radians` says that its angle is `phi`."""
    if isinstance(value, str):
        check_summary(name, value)
    elif not (isinstance(value, int) or is_a(value, "numpy", "bool_", "integer")):
        return
    word = value.strip().lower() if isinstance(value, str) else "" if value else "false"
    if radians and word in _DEGREES:
        raise InputError("a cell says degrees, but phi is in radians. Head it phi_deg.")
    if word in _OFF and _word(name) in _SWITCHES:
        raise InputError(f"{quote(name)} says that this source is off. Remove the row, or the column.")
