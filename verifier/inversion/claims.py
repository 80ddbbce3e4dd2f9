"""What a route of proof can claim about the sources of a record.

Every claim holds for all sources, and every rig, within the user's bounds. Under Gaussian noise it holds on
the events of `measurement/events.py`, which are the same for all claims.
"""

from dataclasses import dataclass
from fractions import Fraction

from verifier.inversion.enclosures import SourceEnclosure

Sources = tuple[SourceEnclosure, ...]


@dataclass(frozen=True)
class Contradiction:
    """No sources at all give the record. `reason` says why, for the report."""

    reason: str


@dataclass(frozen=True)
class AtLeast:
    """There are at least `count` sources."""

    count: int


@dataclass(frozen=True)
class Isolated:
    """There are at least `count` sources, and the last row is closely what so many give."""

    count: int


@dataclass(frozen=True)
class Enclosures:
    """There are at least as many sources as `sources`, and if there are no more, one is in each of these.

    With no `sources` this claims nothing. `provisional` ones are as true as any, but a misfit can make them
    small, so they are reported only if there are no others.
    """

    sources: Sources
    provisional: bool = False


@dataclass(frozen=True)
class PositiveCount:
    """What holds for positive sources, however many there are.

    The strengths in each of `regions` add up to a value in its `q`, and those in no region add up to at most
    `outside`. There are at least `at_least` sources, and `exactly` so many if that is not None.
    """

    outside: Fraction
    at_least: int
    regions: Sources = ()
    exactly: int | None = None


Claim = Contradiction | AtLeast | Isolated | Enclosures | PositiveCount
