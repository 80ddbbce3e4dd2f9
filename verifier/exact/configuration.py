"""A valid set of sources, with an optional contour radius and a highest Hankel order."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any

from verifier.base.errors import InputError, quote
from verifier.exact.numbers import Number, text, whole
from verifier.exact.radius import valid_radius
from verifier.exact.source import Position, Source

MAX_SOURCES = 200
MAX_ORDER = 256

SourceLike = Source | Mapping[str, Number] | Sequence[Number]


@dataclass(frozen=True, init=False)
class Configuration:
    """Distinct sources in the unit disk. Each is a Source, a mapping of its keys, or (x, y, q).

    Without `radius`, a job finds one. Without `max_order`, it is N + 3.
    """

    sources: tuple[Source, ...]
    radius: Fraction | None
    max_order: int

    def __init__(
        self, sources: Iterable[SourceLike], radius: Number | None = None, max_order: Number | None = None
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
        return cls(sources, document.get("radius"), document.get("max_order"))

    def to_dict(self) -> dict[str, Any]:
        """The shape that `from_dict` and JSON files take."""
        radius = {} if self.radius is None else {"radius": text(self.radius)}
        sources = [source.to_dict() for source in self.sources]
        return {**radius, "max_order": self.max_order, "source": sources}


def with_options(
    configuration: Configuration, radius: Number | None = None, max_order: Number | None = None
) -> Configuration:
    """The configuration, with the options that are given in place of its own."""
    if not isinstance(configuration, Configuration):
        raise InputError(
            f"{quote(configuration)} is not a Configuration. Build one, or read a file with verifier.load."
        )
    if radius is None and max_order is None:
        return configuration
    return Configuration(
        configuration.sources,
        configuration.radius if radius is None else radius,
        configuration.max_order if max_order is None else max_order,
    )


def _valid_sources(items: Iterable[SourceLike]) -> tuple[Source, ...]:
    if isinstance(items, str | Mapping) or not isinstance(items, Iterable):
        raise InputError("source: this is not a list. In TOML, head each source with [[source]].")
    listed = list(islice(items, MAX_SOURCES + 1))
    if not listed:
        raise InputError("there are no sources. Give at least one, with x, y and q.")
    if len(listed) > MAX_SOURCES:
        raise InputError(f"there are more than {MAX_SOURCES} sources, which is the limit. Give fewer.")
    sources = []
    seen: dict[Position, int] = {}
    for number, item in enumerate(listed, 1):
        try:
            source = _as_source(item)
        except InputError as error:
            raise InputError(f"source {number}: {error}") from None
        first = seen.setdefault(source.position, number)
        if first != number:
            raise InputError(
                f"sources {first} and {number} coincide. Move one, or merge them and add their strengths."
            )
        sources.append(source)
    return tuple(sources)


def _as_source(item: object) -> Source:
    if isinstance(item, Source):
        return item
    if isinstance(item, Mapping):
        return Source.from_dict(item)
    values = list(islice(item, 4)) if isinstance(item, Iterable) and not isinstance(item, str) else []
    if len(values) != 3:
        raise InputError(f"{quote(item)} is not a source. Give x, y and q.")
    return Source(*values)
