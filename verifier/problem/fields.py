"""The names of a configuration's fields, such as q2 or separation, and the sources with given values."""

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from verifier.arithmetic.numbers import text
from verifier.base.errors import InputError, quote
from verifier.problem.separation import cartesian, direction
from verifier.problem.source import Source

_OF_SOURCE = re.compile(r"(x|y|rho|phi_deg|phi|q)_?([0-9]{0,6})")
_OF_PAIR = re.compile(r"separation(?:_?([0-9]{1,6})[_-]([0-9]{1,6}))?")
_SOURCE_FIELDS = "x, y, rho, phi, phi_deg or q with a source's number, such as q2"
_ALL_FIELDS = f"radius, max_order, separation (of sources 1 and 2), separation_I_J, and {_SOURCE_FIELDS}"


class SourceField(NamedTuple):
    """One key of one source. `source` counts from 0, and the number in `name` from 1."""

    source: int
    key: str

    @property
    def name(self) -> str:
        return f"{self.key}{self.source + 1}"


def source_field(
    typed: object, sources: Sequence[Source], option: str, choices: str = _SOURCE_FIELDS
) -> SourceField:
    """The field that a name such as q2 or phi_deg3 stands for. The source must be given by that key.

    An error starts with `option`, the argument that gave the name, and may list the `choices`.
    """
    word = str(typed).strip().lower()
    match = _OF_SOURCE.fullmatch(word)
    if match is None or (not match[2] and len(sources) > 1):
        raise InputError(f"{option}: {quote(typed)} is not a field. The fields are {choices}.")
    key, index = match[1], _index(match[2] or "1", len(sources), f"{option}: {word}")
    keys = sources[index].to_dict()
    if key not in keys:
        raise InputError(
            f"{option}: source {index + 1} is given by {', '.join(keys)}, and has no {key}. "
            "Vary one of those, or change the configuration."
        )
    return SourceField(index, key)


class Fields:
    """Fields that can vary independently: keys of sources, separations, `radius` and `max_order`.

    `names` has the one spelling of each, in the order given. `separations` has, for each separation, the
    indices of the source that stays and of the one that moves.
    """

    def __init__(self, sources: Sequence[Source], typed: Iterable[object], option: str) -> None:
        self._sources, self._option = sources, option
        self.of_sources: dict[str, SourceField] = {}
        self.separations: dict[str, tuple[int, int]] = {}
        self.names: tuple[str, ...] = ()
        for name in map(self._add, typed):
            if name in self.names:
                raise InputError(f"{option}: {name} is given twice. Give each field once.")
            self.names += (name,)
        self._check_independent()

    def rows(self, values: Mapping[str, Fraction]) -> list[dict[str, str]]:
        """The sources with these values, in the shape of a file. Only a negative separation is refused."""
        rows = [source.to_dict() for source in self._sources]
        for name, field in self.of_sources.items():
            rows[field.source][field.key] = text(values[name])
        for name, (fixed, moved) in self.separations.items():
            if values[name] < 0:
                raise InputError(f"{name}: a distance is not negative.")
            start = cartesian(self._sources[fixed])
            step = direction(start, cartesian(self._sources[moved]))
            for index, reach in ((fixed, Fraction(0)), (moved, values[name])):
                x, y = (text(origin + reach * unit) for origin, unit in zip(start, step, strict=True))
                rows[index] = {"x": x, "y": y, "q": rows[index]["q"]}
        return rows

    def _add(self, typed: object) -> str:
        """Record what a field sets, and return its one spelling."""
        word = str(typed).strip().lower()
        if word in ("radius", "max_order", "max-order"):
            return word.replace("-", "_")
        if pair := _OF_PAIR.fullmatch(word):
            where = f"{self._option}: {word}"
            fixed, moved = (_index(n, len(self._sources), where) for n in (pair[1] or "1", pair[2] or "2"))
            if fixed == moved:
                raise InputError(f"{where} names one source twice. Give two different sources.")
            name = "separation" if (fixed, moved) == (0, 1) else f"separation_{fixed + 1}_{moved + 1}"
            self.separations[name] = fixed, moved
            return name
        field = source_field(typed, self._sources, self._option, _ALL_FIELDS)
        self.of_sources[field.name] = field
        return field.name

    def _check_independent(self) -> None:
        """No field may move a source on which a separation rests."""
        moves = {name: field.source for name, field in self.of_sources.items() if field.key != "q"}
        moves |= {name: moved for name, (_, moved) in self.separations.items()}
        for name, pair in self.separations.items():
            for other, index in moves.items():
                if other != name and index in pair:
                    raise InputError(
                        f"{self._option}: {name} and {other} both place source {index + 1}. Drop one."
                    )


def _index(number: str, count: int, where: str) -> int:
    if not 1 <= int(number) <= count:
        raise InputError(
            f"{where} needs source {int(number)}, but the sources are numbered from 1 to {count}."
        )
    return int(number) - 1
