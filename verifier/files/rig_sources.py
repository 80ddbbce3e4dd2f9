"""The sources of a rig file, which are in the file's own units, as a configuration on the unit disk."""

import warnings
from collections.abc import Mapping
from fractions import Fraction

from verifier.arithmetic.numbers import brief, positive
from verifier.base.errors import InputError, InputNote, quote
from verifier.files.decoding import naming
from verifier.files.rig import CONFIGURATION_KEYS, RIG_KEYS, option_key, rig_options
from verifier.problem.configuration import Configuration
from verifier.problem.source import Source, disk_of
from verifier.problem.tolerances import tolerance

_CURE = "Remove the key to study that model; `simulate` and `recover` take the rig as it is."


class ScalingWarning(InputNote):
    """The sources of a rig file were scaled to the unit disk."""


def separated(document: object) -> tuple[object, dict[str, object]]:
    """The part of a document that states a configuration, and the options of a rig, if it has any."""
    if not isinstance(document, Mapping) or not any(option_key(key) in RIG_KEYS for key in document):
        return document, {}
    options = rig_options(document)
    return {key: options.pop(key) for key in CONFIGURATION_KEYS if key in options}, options


def papers_configuration(document: object) -> Configuration:
    """The configuration in a document, for a command that speaks of the paper's model on the unit disk.

    The sources of a rig file are scaled, with a ScalingWarning. A rig with another model is refused. The
    keys that describe only the readings have no bearing on exact moments, and are passed over.
    """
    stated, options = separated(document)
    require_papers_model(options)
    radius = positive(options.get("disk_radius", 1), "disk_radius")
    with disk_of(radius):
        configuration = Configuration.from_dict(stated)
    if radius == 1:
        return configuration
    note = (
        f"The sources are scaled to the unit disk: positions are divided by disk_radius = {brief(radius)}. "
        "Every length in the options and in the result is for the unit disk."
    )
    warnings.warn(note, ScalingWarning, stacklevel=3)
    return on_unit_disk(configuration, radius)


def require_papers_model(options: Mapping[str, object]) -> None:
    """Refuse a rig whose moments are not those of the paper."""
    if str(rim := options.get("rim", "cold")).strip().lower() != "cold":
        raise InputError(f"rim: this command holds only for a cold rim, not {quote(rim)}. {_CURE}")
    loss = tolerance(options.get("heat_loss", 0), "heat_loss")
    if loss.lower or loss.upper:
        raise InputError(f"heat_loss: this command holds only for faces that lose no heat. {_CURE}")
    if "stop" in options:
        raise InputError(f"stop: this command holds only for sources that stay on. {_CURE}")


def on_unit_disk(configuration: Configuration, radius: Fraction) -> Configuration:
    """The configuration with every length divided by the radius of its disk. Strengths are not scaled."""
    sources = []
    for number, source in enumerate(configuration.sources, 1):
        with naming(f"source {number}"):
            with disk_of(radius):  # this refuses a source outside the disk, in the user's units
                Source(**vars(source))
            lengths = {
                key: v / radius for key in ("x", "y", "rho") if (v := getattr(source, key)) is not None
            }
            sources.append(Source(**vars(source) | lengths))
    return Configuration(sources, configuration.radius, configuration.max_order)
