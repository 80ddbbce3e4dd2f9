"""The exact values along one axis of a grid: a list, or a linear or logarithmic range."""

import decimal
import math
from collections.abc import Iterable, Set
from dataclasses import dataclass
from fractions import Fraction

from verifier.arithmetic.numbers import Number, exact, round_nearest, text, whole
from verifier.base.errors import InputError, quote
from verifier.problem.containers import is_collection, items

MAX_MEMBERS = 10**9

Values = Number | Iterable[Number]

_MAX_LISTED = 10**6
_LOG_DIGITS = 6
_FORMS = "Give a list (0.1,0.2,1/3), START:STOP:COUNT, START:STOP:COUNT:log, or whole numbers as FIRST:LAST."


@dataclass(frozen=True)
class Range:
    """`count` values from `start` to `stop`, both included, each computed when it is needed."""

    start: Fraction
    stop: Fraction
    count: int
    logarithmic: bool = False

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, index: int) -> Fraction:
        if not 0 <= index < self.count:
            raise IndexError(index)
        if index in (0, self.count - 1):
            return self.stop if index else self.start
        if self.logarithmic:
            return self._geometric(index)
        return self.start + (self.stop - self.start) * index / (self.count - 1)

    def _geometric(self, index: int) -> Fraction:
        """Rounded to 6 digits, or more where neighbours need them. Decimal is the same on every machine."""
        ratio = self.stop / self.start
        steps = math.ceil(self.count * max(ratio, Fraction(1)) / abs(ratio - 1))
        digits = max(_LOG_DIGITS, len(str(steps)) + 2)
        context = decimal.Context(digits + 30, decimal.ROUND_HALF_EVEN, -(10**6), 10**6, traps=[])
        logarithm = context.ln(context.divide(ratio.numerator, ratio.denominator))
        factor = context.exp(context.divide(context.multiply(logarithm, index), self.count - 1))
        return round_nearest(self.start * Fraction(factor), digits)


Axis = Range | tuple[Fraction, ...]


def axis(values: Values, field: str) -> Axis:
    """The values, from text as on the command line, from a list of numbers, or from one number."""
    if isinstance(values, str):
        if ":" in values:
            return _range([part.strip() for part in values.split(":")], field)
        values = values.split(",") if values.strip() else []
    if isinstance(values, Set):  # each row names its value, so any order will do
        values = list(values)
    given = items(values, field, _MAX_LISTED) if is_collection(values) else [values]
    if not 0 < len(given) <= _MAX_LISTED:
        raise InputError(f"{field}: a list must have from 1 to {_MAX_LISTED:,} values. {_FORMS}")
    listed = tuple(exact(item, field) for item in given)
    if len(set(listed)) < len(listed):
        raise InputError(f"{field}: a value is listed twice. Give each once, with a point as decimal mark.")
    return listed


def describe_axis(values: Axis) -> str:
    """The one spelling of an axis, which enters the name of a sweep."""
    if isinstance(values, Range):
        scale = ":log" if values.logarithmic else ""
        return f"{text(values.start)}:{text(values.stop)}:{values.count}{scale}"
    return ",".join(map(text, values))


def _range(parts: list[str], field: str) -> Range:
    logarithmic = len(parts) == 4 and parts[3].lower() == "log"
    if len(parts) > 3 and not logarithmic:
        raise InputError(f"{field}: {quote(':'.join(parts))} is not a range. {_FORMS}")
    start, stop = exact(parts[0], field), exact(parts[1], field)
    if len(parts) == 2:
        if start.denominator != 1 or stop.denominator != 1 or abs(stop - start) >= MAX_MEMBERS:
            raise InputError(f"{field}: the range does not say how many values it has. {_FORMS}")
        return Range(start, stop, int(abs(stop - start)) + 1)
    count = whole(parts[2], f"{field}: the COUNT of START:STOP:COUNT", 2, MAX_MEMBERS)
    if start == stop:
        raise InputError(f"{field}: the range starts where it stops. Give two different ends, or one value.")
    if logarithmic and start * stop <= 0:
        raise InputError(f"{field}: a logarithmic range cannot reach or cross 0. Give ends of one sign.")
    return Range(start, stop, count, logarithmic)
