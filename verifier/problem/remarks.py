"""Words beside a source's numbers which say that the numbers are not to be taken as they stand."""

import re

from verifier.arithmetic.foreign import is_a
from verifier.base.errors import InputError, quote

_TOTAL = re.compile(r"(?:(?:grand |sub)?totals?|sum|summe|somme|gesamt):?")
# These mark a summary only as the row's label.
_STATISTIC = re.compile(r"(?:all|mean|median|average|avg|mittelwert|moyenne):?")
_LABELS = ("", "index", "unnamed: 0", "name", "label", "id", "source")
_DEGREES = ("deg", "degree", "degrees", "grad", "°")
_SWITCHES = ("enabled", "enable", "active", "on", "use", "used", "include", "included")
_OFF = ("false", "no", "off", "0")


def check_remark(name: object, value: object, radians: bool) -> None:
    """Refuse the row that has this value in the column `name`. `radians` says that its angle is `phi`."""
    if not (isinstance(value, str | int) or is_a(value, "numpy", "bool_", "integer")):
        return
    word = value.strip().lower() if isinstance(value, str) else "" if value else "false"
    column = str(name).strip().lower()
    if _TOTAL.fullmatch(word) or (column in _LABELS and _STATISTIC.fullmatch(word)):
        raise InputError(f"{quote(value)} marks a summary of other rows. Remove it, or change the label.")
    if radians and word in _DEGREES:
        raise InputError("a cell says degrees, but phi is in radians. Head it phi_deg.")
    if word in _OFF and column in _SWITCHES:
        raise InputError(f"{quote(name)} says that this source is off. Remove the row, or the column.")
