"""What a job takes for a configuration."""

from verifier.exact.configuration import Configuration, with_options
from verifier.exact.numbers import Number

ConfigurationLike = Configuration


def as_configuration(
    given: ConfigurationLike, radius: Number | None = None, max_order: Number | None = None
) -> Configuration:
    """The configuration, with the options that are given in place of its own."""
    return with_options(given, radius, max_order)
