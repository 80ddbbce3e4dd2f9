"""Reading `within`, `strength_within` and `ranges`, and refusing a set with a member that is no source."""

from collections.abc import Iterator, Mapping
from fractions import Fraction

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import brief, exact
from verifier.base.errors import InputError, quote
from verifier.problem.configuration import Configuration
from verifier.problem.containers import is_collection, items
from verifier.problem.fields import Fields
from verifier.problem.radius import valid_radius
from verifier.sets.region import Region
from verifier.sets.request import Request

_FORM = "Give FIELD=LOW:HIGH, such as q2=0.5:2."
_MOST_FIELDS = 2


def request(base: Configuration, within: object, strength_within: object, ranges: object) -> Request:
    auto = isinstance(within, str) and within.strip().lower() == "auto"
    distance = Fraction(0) if within is None or auto else exact(within, "within")
    if distance < 0:
        raise InputError(f"within: {brief(distance)} is negative. Give a distance, or auto.")
    share = Fraction(0) if strength_within is None else exact(strength_within, "strength_within")
    if not 0 <= share < 1:
        flaw = "is negative" if share < 0 else "lets a strength reach zero"
        raise InputError(f"strength_within: {brief(share)} {flaw}. Give a share below 1: 0.02 is ±2%.")
    region = Region(base, _ranges(base, ranges), distance, share)
    _check_members(region)
    return Request(region, auto, within is not None, strength_within is not None)


def _ranges(base: Configuration, given: object) -> dict[str, Interval]:
    pairs = list(_pairs(given))
    names = Fields(base.sources, [typed for typed, _ in pairs], "range").names
    if "max_order" in names:
        raise InputError("range: a certificate covers every order up to max_order. Give --max-order instead.")
    if len(names) > _MOST_FIELDS:
        raise InputError(
            f"range: {len(names)} fields are too many. Give one or two. "
            "--within and --strength-within vary all sources at once."
        )
    return {name: _interval(ends, f"range: {name}") for name, (_, ends) in zip(names, pairs, strict=True)}


def _pairs(given: object) -> Iterator[tuple[object, object]]:
    """Each field as typed, with its ends."""
    if isinstance(given, Mapping):
        yield from given.items()
    elif given is not None:
        for entry in items(given, "range", 100) if is_collection(given) else [given]:
            if not isinstance(entry, str) or "=" not in entry:
                raise InputError(f"range: {quote(entry)} is not a range. {_FORM}")
            name, _, ends = entry.partition("=")
            yield name, ends


def _interval(given: object, field: str) -> Interval:
    if isinstance(given, Interval):
        given = given.lower, given.upper
    ends = (
        given.split(":")
        if isinstance(given, str)
        else items(given, field, 100)
        if is_collection(given)
        else []
    )
    if len(ends) != 2:
        raise InputError(f"{field}: {quote(given)} does not have two ends. {_FORM}")
    low, high = (exact(end, field) for end in ends)
    if low > high:
        raise InputError(f"{field}: {brief(low)} is above {brief(high)}. Give the lower end first.")
    return Interval(low, high)


def _check_members(region: Region) -> None:
    """The disk is convex, so the corners show whether every member stays in it."""
    for name, span in region.ranges.items():
        if name == "radius":
            valid_radius(span.lower)
            valid_radius(span.upper)
        elif name.startswith("q") and 0 in span:
            raise InputError(f"range: {name} reaches zero, where there is no source. Give ends of one sign.")
    for corner in [*region.corners, region.middle]:
        try:
            sources = region.places(corner)
        except InputError as error:
            values = ", ".join(f"{name} = {brief(value)}" for name, value in corner.items())
            raise InputError(f"range: the member with {values} is not valid: {error}") from None
        for number, source in enumerate(sources, 1):
            if region.within >= 1 or source.position.rho_squared >= (1 - region.within) ** 2:
                raise InputError(
                    f"within: {brief(region.within)} lets source {number} leave the unit disk. "
                    f"All stay inside up to {brief(region.room())}. Give a smaller distance, or auto."
                )
