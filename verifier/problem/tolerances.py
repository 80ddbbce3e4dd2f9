"""A constant with a tolerance, as users write it: 9.7e-5±3%, 12 +- 0.2, 12+/-0.2, or a pair (low, high)."""

import re
from collections.abc import Callable
from fractions import Fraction

from verifier.arithmetic.foreign import is_a
from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import brief, exact
from verifier.base.errors import InputError, quote
from verifier.problem.containers import is_collection, items, without_unit

_PLUS_MINUS = re.compile(r"±|\+ ?/? ?[-−]")
_FORMS = "Write 12 ± 0.2, 12 +- 2% or a pair (low, high)."


def split(value: object, field: str) -> tuple[object, object, str | None]:
    """The two ends as typed, and the text after ±, if any. One value is both of its ends."""
    if isinstance(value, Interval):
        return value.lower, value.upper, None
    if is_a(value, "xarray", "DataArray", "Variable") and without_unit(value)[1]:
        raise InputError(f"{field}: the array's unit would be lost. Give numbers in the rig's units.")
    if is_collection(value):
        if len(pair := items(value, field, 2)) != 2:
            raise InputError(f"{field}: {quote(value)} is neither one value nor a pair. {_FORMS}")
        return pair[0], pair[1], None
    if not isinstance(value, str) or len(parts := _PLUS_MINUS.split(value)) == 1:
        return value, value, None
    if len(parts) > 2 or not all(part.strip() for part in parts):
        raise InputError(f"{field}: {quote(value)} is not one value with one tolerance. {_FORMS}")
    return parts[0].strip(), parts[0].strip(), parts[1].strip()


def tolerance(value: object, field: str, number: Callable[[object, str], Fraction] = exact) -> Interval:
    """Exactly the interval that the user stated. `number` reads its centre or its ends."""
    first, second, margin = split(value, field)
    low, high = number(first, field), number(second, field)
    if low > high:
        raise InputError(f"{field}: {brief(low)} is above {brief(high)}. Give a pair as (low, high).")
    if margin is None:
        return Interval(low, high)
    radius = exact(margin.removesuffix("%"), field)
    if radius < 0:
        raise InputError(f"{field}: the tolerance {quote(margin)} is negative. Give 0 or more.")
    if margin.endswith("%"):
        if not low:
            raise InputError(f"{field}: a percentage of 0 is no tolerance. Give an amount, such as 0 ± 0.5.")
        radius *= abs(low) / 100
    return Interval(low - radius, high + radius)


def spelled(interval: Interval) -> str:
    """A constant for a person, in a form that `tolerance` reads."""
    margin = f" ± {brief(interval.width / 2)}" if interval.width else ""
    return brief(interval.midpoint) + margin
