"""A valid set of sources, with an optional contour radius and a highest Hankel order."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from verifier.arithmetic.numbers import Number, text, whole
from verifier.base.errors import InputError, quote
from verifier.base.pickling import stored
from verifier.problem.containers import is_collection
from verifier.problem.radius import valid_radius
from verifier.problem.rows import Sources, read_rows
from verifier.problem.source import Position, Source

MAX_SOURCES = 200
MAX_ORDER = 256


@stored
@dataclass(frozen=True, init=False)
class Configuration:
    """Distinct sources in the unit disk.

    `sources` is a list or array of rows, or a table: a DataFrame, a dict of columns or a structured array.
    A row is a Source, (x, y, q), (complex position, q), or has names, as a dict or a namedtuple does. Names
    are x, y, q or rho, phi, q or rho, phi_deg, q, in any order. A table's other columns are left out.

    `radius` is that of the contour; without it, a job finds one. `max_order` is the highest Hankel order;
    without it, it is N + 3.
    """

    sources: tuple[Source, ...]
    radius: Fraction | None
    max_order: int

    def __init__(
        self, sources: Sources, radius: Number | None = None, max_order: Number | None = None
    ) -> None:
        valid = _valid_sources(sources)
        order = len(valid) + 3 if max_order is None else whole(max_order, "max_order", 1, MAX_ORDER)
        if order <= len(valid):
            raise InputError(
                f"max_order: {order} does not exceed the number of sources, so no count could show it. "
                f"Give {len(valid) + 1} or more."
            )
        object.__setattr__(self, "sources", valid)
        object.__setattr__(self, "radius", None if radius is None else valid_radius(radius))
        object.__setattr__(self, "max_order", order)

    @classmethod
    def from_dict(cls, document: object) -> "Configuration":
        """The configuration with the shape of a TOML or JSON file. `sources` may stand for `source`."""
        if not isinstance(document, Mapping):
            raise InputError("the top level is not a table. Give one with a list named source.")
        for key in document:
            if key not in ("source", "sources", "radius", "max_order"):
                raise InputError(f"unknown key {quote(key)}. The keys are radius, max_order and source.")
        if "source" in document and "sources" in document:
            raise InputError("both source and sources are given. Put all sources in one list.")
        sources = document.get("source", document.get("sources", ()))
        if isinstance(sources, Mapping) or not is_collection(sources):
            raise InputError("source: this is not a list. In TOML, head each source with [[source]].")
        return cls(sources, document.get("radius"), document.get("max_order"))

    def to_dict(self) -> dict[str, Any]:
        """The shape that `from_dict` and JSON files take."""
        radius = {} if self.radius is None else {"radius": text(self.radius)}
        sources = [source.to_dict() for source in self.sources]
        return {**radius, "max_order": self.max_order, "source": sources}


def _valid_sources(given: Sources) -> tuple[Source, ...]:
    sources = read_rows(given, MAX_SOURCES)
    if not sources:
        raise InputError("there are no sources. Give at least one, with x, y and q.")
    if len(sources) > MAX_SOURCES:
        raise InputError(f"there are more than {MAX_SOURCES} sources, which is the limit. Give fewer.")
    seen: dict[Position, int] = {}
    for number, source in enumerate(sources, 1):
        first = seen.setdefault(source.position, number)
        if first != number:
            raise InputError(
                f"sources {first} and {number} coincide. Move one, or merge them and add their strengths."
            )
    return tuple(sources)
