"""What a job takes for a configuration."""

import os
from collections.abc import Mapping
from typing import TypeAlias

from verifier.arithmetic.numbers import Number
from verifier.files.atomic import PathLike
from verifier.problem.configuration import Configuration
from verifier.problem.rows import Sources

ConfigurationLike: TypeAlias = Configuration | PathLike | Sources


def as_configuration(
    given: ConfigurationLike, radius: Number | None = None, max_order: Number | None = None
) -> Configuration:
    """The configuration, with the options that are given in place of its own.

    `given` is a Configuration, its `to_dict()`, the path of a file, or any sources that the class takes.
    """
    if isinstance(given, str | os.PathLike):
        from verifier.files.configuration import load

        given = load(given)
    elif isinstance(given, Mapping) and ("source" in given or "sources" in given) and "q" not in given:
        from verifier.files.rig_sources import papers_configuration

        given = papers_configuration(given)
    if not isinstance(given, Configuration):
        return Configuration(given, radius, max_order)
    if radius is None and max_order is None:
        return given
    return Configuration(
        given.sources,
        given.radius if radius is None else radius,
        given.max_order if max_order is None else max_order,
    )
