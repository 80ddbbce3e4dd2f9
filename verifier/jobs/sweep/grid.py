"""A family that holds every combination of the values of some fields of one configuration."""

import math
from collections.abc import Mapping
from typing import Any

from verifier.arithmetic.numbers import text
from verifier.base.errors import InputError
from verifier.jobs.sweep.member import Member
from verifier.jobs.sweep.values import Values, axis, describe_axis
from verifier.problem.configuration import Configuration
from verifier.problem.fields import Fields


class Grid:
    """The members in the order of nested loops, with the last field in the innermost."""

    def __init__(self, base: Configuration, vary: Mapping[str, Values]) -> None:
        self._base, self._fields = base, Fields(base.sources, vary, "vary")
        self.parameters = self._fields.names
        given = zip(self.parameters, vary.values(), strict=True)
        self._axes = {name: axis(values, name) for name, values in given}
        self.size = math.prod(map(len, self._axes.values()))

    def definition(self) -> dict[str, Any]:
        axes = [[name, describe_axis(values)] for name, values in self._axes.items()]
        return {"configuration": self._base.to_dict(), "vary": axes}

    def member(self, index: int) -> Member:
        places = {}
        for name in reversed(self.parameters):
            index, places[name] = divmod(index, len(self._axes[name]))
        values = {name: self._axes[name][places[name]] for name in self.parameters}
        try:
            sources = self._fields.rows(values)
        except InputError as error:
            return Member(values, len(self._base.sources), None, str(error))
        settings = {name: text(value) for name, value in values.items() if name in ("radius", "max_order")}
        return Member(
            values, len(self._base.sources), {**self._base.to_dict(), "source": sources, **settings}
        )
