"""Single members of a set: whether a configuration is one."""

from fractions import Fraction
from typing import NamedTuple

from mpmath import libmp

from verifier.checker.arithmetic import Clock, Interval, enclose
from verifier.checker.fields import Source
from verifier.checker.intervals import intervals
from verifier.checker.sets.document import Region


class Member(NamedTuple):
    """Sources, and the value of each field of the set, "radius" among them."""

    sources: list[Source]
    values: dict[str, Fraction]


def belongs(member: Member, region: Region, clock: Clock) -> bool | None:
    """None if a source lies on the edge of its disc, as far as intervals can tell."""
    if not all(low <= member.values[name] <= high for name, (low, high) in region.box.items()):
        return False
    answers = set[bool | None]()
    for source, place in zip(member.sources, region.places(member.values), strict=True):
        clock.tick()
        answers.add(abs(source.q - place.q) <= region.strength_within * abs(place.q))
        answers.add(_near(source, place, region.within))
    return False if False in answers else None if None in answers else True


def _near(source: Source, place: Source, distance: Fraction) -> bool | None:
    at_centre = not (source.rho_squared and place.rho_squared)
    if at_centre or (source.turn, source.radians) == (place.turn, place.radians):
        return (source.x - place.x) ** 2 + (source.y - place.y) ** 2 <= distance**2
    if distance == 0:
        return False  # equal points have equal normal forms
    iv = intervals(8000)
    excess = abs(source.position(iv) - place.position(iv)) - enclose(iv, distance)
    return True if excess.b <= 0 else False if excess.a > 0 else None


def describe(member: Member, region: Region) -> str:
    """What sets it apart from the other members, to 12 digits."""
    iv = intervals(64)

    def rounded(value: Interval) -> str:
        return str(libmp.to_str(value._mpi_[0], 12))

    free = [name for name, (low, high) in region.box.items() if low < high]
    words = [f"{name} ≈ {rounded(enclose(iv, member.values[name]))}" for name in free]
    if member.sources != region.places(member.values):
        rows = ((source.position(iv), enclose(iv, source.q)) for source in member.sources)
        words.append(
            "(x, y, q) ≈ " + ", ".join(f"({', '.join(map(rounded, (p.real, p.imag, q)))})" for p, q in rows)
        )
    return " and ".join(words) or "the sources as given"
