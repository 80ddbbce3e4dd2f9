"""What the two methods for sets are asked to prove, and what they report back."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from verifier.checker.arithmetic import Interval
from verifier.checker.sets.document import Region
from verifier.checker.sets.members import Member


@dataclass(eq=False)
class Goal:
    """For every member of the region, |Δ_m| > level on |s| = radius, and `winding` zeros lie inside.

    The region must hold valid members only. Its own range of radii plays no part. A level of None means 0.
    A goal that is `dropped` is worked on no further, and is never proved.
    """

    region: Region
    m: int
    winding: int
    radius: Fraction
    level: Interval | None = None
    proved: bool = False
    dropped: bool = False


class Candidate(NamedTuple):
    """A configuration that may disprove a goal. It is only a proposal, and need not even be a member."""

    goal: Goal
    member: Member
