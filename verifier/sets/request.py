"""What the user asks to have proved."""

from typing import NamedTuple

from verifier.sets.region import Region


class Request(NamedTuple):
    """The set, and which options were given. Under `auto`, the set's `within` is 0."""

    region: Region
    auto: bool
    has_within: bool
    has_strength_within: bool
