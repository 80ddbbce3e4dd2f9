"""A family that holds every combination of the values of some fields of one configuration."""

import math
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from verifier.arithmetic.numbers import text
from verifier.base.errors import InputError, quote
from verifier.jobs.sweep.member import Member
from verifier.jobs.sweep.values import Axis, Values, axis, describe_axis
from verifier.problem.configuration import Configuration
from verifier.problem.separation import cartesian, direction

_OF_SOURCE = re.compile(r"(x|y|rho|phi_deg|phi|q)_?([0-9]{0,6})")
_OF_PAIR = re.compile(r"separation(?:_?([0-9]{1,6})[_-]([0-9]{1,6}))?")
_FIELDS = (
    "The fields are radius, max_order, separation (of sources 1 and 2), separation_I_J, "
    "and x, y, rho, phi, phi_deg or q with a source's number, such as q2."
)


class Grid:
    """The members in the order of nested loops, with the last field in the innermost.

    `option` names, in errors, the argument that gave the fields.
    """

    def __init__(self, base: Configuration, vary: Mapping[str, Values], option: str = "vary") -> None:
        self._base, self._option = base, option
        self._axes: dict[str, Axis] = {}
        # The index of the source, and the key, that a field sets.
        self._keys: dict[str, tuple[int, str]] = {}
        # The indices of the source that stays, and of the one that moves.
        self._pairs: dict[str, tuple[int, int]] = {}
        for typed, values in vary.items():
            name = self._field(typed)
            if name in self._axes:
                raise InputError(f"{self._option}: {name} is given twice. Give each field once.")
            self._axes[name] = axis(values, name)
        self._check_independent()
        self.parameters = tuple(self._axes)
        self.size = math.prod(map(len, self._axes.values()))

    def definition(self) -> dict[str, Any]:
        axes = [[name, describe_axis(values)] for name, values in self._axes.items()]
        return {"configuration": self._base.to_dict(), "vary": axes}

    def member(self, index: int) -> Member:
        places = {}
        for name in reversed(self.parameters):
            index, places[name] = divmod(index, len(self._axes[name]))
        values = {name: self._axes[name][places[name]] for name in self.parameters}
        document = self._base.to_dict()
        for name, value in values.items():
            if name in self._keys:
                source, key = self._keys[name]
                document["source"][source][key] = text(value)
            elif name not in self._pairs:
                document[name] = text(value)
        for name, (fixed, moved) in self._pairs.items():
            if values[name] < 0:
                return Member(values, len(self._base.sources), None, f"{name}: a distance is not negative.")
            self._separate(document["source"], fixed, moved, values[name])
        return Member(values, len(self._base.sources), document)

    def _separate(self, sources: list[dict[str, str]], fixed: int, moved: int, distance: Fraction) -> None:
        start = cartesian(self._base.sources[fixed])
        step = direction(start, cartesian(self._base.sources[moved]))
        for index, reach in ((fixed, Fraction(0)), (moved, distance)):
            x, y = (text(origin + reach * unit) for origin, unit in zip(start, step, strict=True))
            sources[index] = {"x": x, "y": y, "q": sources[index]["q"]}

    def _field(self, typed: object) -> str:
        """Record what a field sets, and return its one spelling."""
        word = str(typed).strip().lower()
        if word in ("radius", "max_order", "max-order"):
            return word.replace("-", "_")
        if pair := _OF_PAIR.fullmatch(word):
            fixed, moved = self._index(pair[1] or "1", word), self._index(pair[2] or "2", word)
            if fixed == moved:
                raise InputError(
                    f"{self._option}: {word} names one source twice. Give two different sources."
                )
            name = "separation" if (fixed, moved) == (0, 1) else f"separation_{fixed + 1}_{moved + 1}"
            self._pairs[name] = fixed, moved
            return name
        field = _OF_SOURCE.fullmatch(word)
        if field is None or (not field[2] and len(self._base.sources) > 1):
            raise InputError(f"{self._option}: {quote(typed)} is not a field. {_FIELDS}")
        key, index = field[1], self._index(field[2] or "1", word)
        keys = self._base.sources[index].to_dict()
        if key not in keys:
            raise InputError(
                f"{self._option}: source {index + 1} is given by {', '.join(keys)}, and has no {key}. "
                "Vary one of those, or change the configuration."
            )
        self._keys[f"{key}{index + 1}"] = index, key
        return f"{key}{index + 1}"

    def _index(self, number: str, field: str) -> int:
        count = len(self._base.sources)
        if not 1 <= int(number) <= count:
            raise InputError(
                f"{self._option}: {field} needs source {int(number)}, "
                f"but the sources are numbered from 1 to {count}."
            )
        return int(number) - 1

    def _check_independent(self) -> None:
        """No field may move a source on which a separation rests."""
        moves = {name: index for name, (index, key) in self._keys.items() if key != "q"}
        moves |= {name: moved for name, (_, moved) in self._pairs.items()}
        for name, pair in self._pairs.items():
            for other, index in moves.items():
                if other != name and index in pair:
                    raise InputError(
                        f"{self._option}: {name} and {other} both place source {index + 1}. Drop one."
                    )
