"""Read the certificate of a set into exact values, or refuse it. See docs/reference/certificates.md."""

import math
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple, TypeAlias

from verifier.checker.arithmetic import enclose
from verifier.checker.certificate import Certificate, parse
from verifier.checker.fields import (
    RADIUS_EXPONENT,
    Source,
    integer,
    normal_form,
    rational,
    read_keys,
    read_sources,
    require,
    table_of,
)
from verifier.checker.intervals import intervals

Box: TypeAlias = dict[str, tuple[Fraction, Fraction]]
# The number of a source from 0, its key, and the offset and slope with which a field sets it.
Setting: TypeAlias = tuple[int, str, Fraction, Fraction]

MAX_PARTS = 20_000
_SIZES = "within strength_within ranges"
_OF_SOURCE = re.compile(r"(x|y|rho|phi_deg|phi|q)([1-9][0-9]{0,2})")
_OF_PAIR = re.compile(r"separation(?:_([1-9][0-9]{0,2})_([1-9][0-9]{0,2}))?")


class Region(NamedTuple):
    """A set of configurations. The field "radius" is in `box` even if it takes one value."""

    keys: list[dict[str, Fraction]]
    settings: dict[str, list[Setting]]
    box: Box
    within: Fraction
    strength_within: Fraction

    @property
    def free(self) -> list[str]:
        """The fields of the sources that take more than one value."""
        return [name for name in self.settings if self.box[name][0] < self.box[name][1]]

    def corners(self) -> list[list[Source]]:
        """The places at each corner of the ranges."""
        ends = product(*(self.box[name] for name in self.settings))
        return [self.places(dict(zip(self.settings, values, strict=True))) for values in ends]

    def keys_at(self, values: Mapping[str, Fraction]) -> list[dict[str, Fraction]]:
        keys = [dict(source) for source in self.keys]
        for name, settings in self.settings.items():
            for j, key, offset, slope in settings:
                keys[j][key] = offset + slope * values[name]
        return keys

    def places(self, values: Mapping[str, Fraction]) -> list[Source]:
        return [normal_form(keys, "ranges") for keys in self.keys_at(values)]

    def holds(self, other: "Region") -> bool:
        ends = ((*self.box[name], *other.box[name]) for name in self.box)
        narrower = other.within <= self.within and other.strength_within <= self.strength_within
        return narrower and all(a <= c and d <= b for a, b, c, d in ends)


class FailingPart(NamedTuple):
    """Δ_m has this winding number on the least contour of every member. None claims τ_m > max(m − N, 0)."""

    region: Region
    m: int
    winding: int | None


class SetCertificate(NamedTuple):
    common: Certificate
    region: Region
    counterexample: list[Source] | None
    counterexample_at: dict[str, Fraction]
    fails_within: Fraction | None
    parts: list[Region]
    failing_parts: list[FailingPart]
    all_orders: bool
    rounded_lines: list[str]  # the separations whose line only passes near the sources


def middle(box: Box) -> dict[str, Fraction]:
    return {name: (low + high) / 2 for name, (low, high) in box.items()}


def parse_set(document: Any) -> SetCertificate:
    newer = "failing_parts all_orders theorem" if document["format"] == 3 else ""
    common = parse(document, f"{_SIZES} counterexample counterexample_at fails_within proved_parts {newer}")
    ranges, radius = document["ranges"], common.radius
    require(radius is not None, "radius", "the contour that the claims are on")
    require(isinstance(ranges, dict) and len(ranges) <= 2, "ranges", "an object with at most two fields")
    assert radius is not None
    keys = [read_keys(item, "sources") for item in document["sources"]]
    settings = {name: _settings(name, ranges, common.sources, keys) for name in ranges if name != "radius"}
    pairs = (pair for name in settings if (pair := _OF_PAIR.fullmatch(name)))
    rounded = [pair[0] for pair in pairs if not _exact_line(pair, common.sources, settings[pair[0]])]
    base = Region(keys, settings, {"radius": (radius, radius)}, Fraction(0), Fraction(0))
    region = _sized(base, document, list(ranges), "", "origin direction")
    require(region.box["radius"][1] == radius, "ranges.radius", "the certificate's radius as its upper end")
    _require_valid_members(region)

    parts = [part for _, _, part in _parts(document, "proved_parts", "", base)]
    failing = [_failing(*entry, common) for entry in _parts(document, "failing_parts", "m winding", base)]
    all_orders, theorem = document.get("all_orders", False), document.get("theorem")
    require(type(all_orders) is bool, "all_orders", "true or false")
    require(theorem is None or isinstance(theorem, str), "theorem", "text or null")

    sources, values, distance = None, {"radius": radius}, None
    if document["counterexample"] is None:
        alone = document["counterexample_at"] is None and document["fails_within"] is None
        require(alone, "counterexample", "the sources that counterexample_at or fails_within speaks of")
    else:
        sources = read_sources(document["counterexample"], "counterexample")
        require(len(sources) == len(keys), "counterexample", "as many sources as in sources")
        at = table_of(document["counterexample_at"] or {}, "counterexample_at", " ".join(ranges))
        values |= {name: _number(value, f"counterexample_at.{name}") for name, value in at.items()}
        distance = (
            None if document["fails_within"] is None else _number(document["fails_within"], "fails_within")
        )
    all_orders |= theorem is not None
    return SetCertificate(common, region, sources, values, distance, parts, failing, all_orders, rounded)


def _parts(document: Any, key: str, more: str, base: Region) -> Iterator[tuple[str, dict[str, Any], Region]]:
    listed = document.get(key, [])
    require(isinstance(listed, list) and len(listed) <= MAX_PARTS, key, f"a list of at most {MAX_PARTS:,}")
    for index, item in enumerate(listed):
        table = table_of(item, field := f"{key}[{index}]", f"{_SIZES} {more}")
        yield field, table, _sized(base, table, list(document["ranges"]), f"{field}.", "")


def _failing(field: str, table: dict[str, Any], region: Region, common: Certificate) -> FailingPart:
    m = integer(table["m"], f"{field}.m") or 0
    require(1 <= m <= len(common.orders), f"{field}.m", "an order from 1 to max_order")
    return FailingPart(region, m, integer(table["winding"], f"{field}.winding"))


def _number(value: object, field: str) -> Fraction:
    return rational(value, field, RADIUS_EXPONENT)


def _sized(base: Region, table: Mapping[str, Any], names: list[str], prefix: str, extra: str) -> Region:
    within, share = (
        Fraction(0) if table[key] is None else _number(table[key], prefix + key)
        for key in ("within", "strength_within")
    )
    require(0 <= within < 1, f"{prefix}within", "a number with 0 ≤ D < 1")
    require(0 <= share < 1, f"{prefix}strength_within", "a number with 0 ≤ R < 1")
    box = dict(base.box)
    for name, item in table_of(table["ranges"], f"{prefix}ranges", " ".join(names)).items():
        field = f"{prefix}ranges.{name}"
        ends = table_of(item, field, "lower upper", extra if _OF_PAIR.fullmatch(name) else "")
        low, high = box[name] = (
            _number(ends["lower"], f"{field}.lower"),
            _number(ends["upper"], f"{field}.upper"),
        )
        require(low <= high, field, "lower ≤ upper")
        require(low > 0 or name != "radius", field, "a positive radius")
        require(low >= 0 or not _OF_PAIR.fullmatch(name), field, "a distance that is not negative")
    return base._replace(box=box, within=within, strength_within=share)


def _settings(
    name: Any, ranges: Mapping[str, Any], sources: list[Source], keys: list[dict[str, Fraction]]
) -> list[Setting]:
    """What a field sets. A separation also makes its two sources Cartesian, in `keys`."""
    if match := _OF_SOURCE.fullmatch(str(name)):
        key, j = match[1], int(match[2]) - 1
        require(j < len(keys) and key in keys[j], f"ranges.{name}", "a key that this source has")
        return [(j, key, Fraction(0), Fraction(1))]
    pair = _OF_PAIR.fullmatch(str(name))
    require(pair, "ranges", f"a field such as q2, x1, separation or radius, not {name!a:.40}")
    assert pair is not None
    field, i, j = f"ranges.{name}", int(pair[1] or 1) - 1, int(pair[2] or 2) - 1
    require(i != j and max(i, j) < len(keys), field, "two different sources")
    for other in map(str, ranges):
        moved = _OF_SOURCE.fullmatch(other) or _OF_PAIR.fullmatch(other)
        free = other == name or not moved or moved[1] == "q" or int(moved[2] or 2) - 1 not in (i, j)
        require(free, field, "no other field that moves its sources")
    table = table_of(ranges[name], field, "lower upper origin direction")
    (x, y), (dx, dy) = (
        [
            _number(table_of(table[part], f"{field}.{part}", "x y")[axis], f"{field}.{part}.{axis}")
            for axis in "xy"
        ]
        for part in ("origin", "direction")
    )
    iv = intervals(128)
    origin, direction = (iv.mpc(enclose(iv, a), enclose(iv, b)) for a, b in ((x, y), (dx, dy)))
    gap = sources[j].position(iv) - origin
    require(
        abs(sources[i].position(iv) - origin).b < 2e-15, f"{field}.origin", f"the place of source {i + 1}"
    )
    aligned = dx**2 + dy**2 == 1 and (abs(direction * abs(gap) - gap) - 3e-6 * abs(gap)).b < 1e-14
    require(aligned, f"{field}.direction", f"a vector of length 1 towards source {j + 1}")
    for index in (i, j):
        keys[index] = {"x": x, "y": y, "q": keys[index]["q"]}
    return [(j, "x", x, dx), (j, "y", y, dy)]


def _exact_line(pair: re.Match[str], given: list[Source], line: list[Setting]) -> bool:
    """Whether the line of a separation can pass through both its sources exactly. If it can, it must."""
    first, second = given[int(pair[1] or 1) - 1], given[int(pair[2] or 2) - 1]
    (_, _, x, dx), (_, _, y, dy) = line
    if first.turn or first.radians:
        return False
    require((x, y) == (first.x, first.y), f"ranges.{pair[0]}.origin", "exactly the place of its source")
    if second.turn or second.radians:
        return False
    u, v = second.x - x, second.y - y
    if any(math.isqrt(part) ** 2 != part for part in (u * u + v * v).as_integer_ratio()):
        return False
    require(u * dy == v * dx and u * dx + v * dy > 0, f"ranges.{pair[0]}.direction", "the exact direction")
    return True


def _require_valid_members(region: Region) -> None:
    """The corners of the box suffice, since ρ is convex in each field and each strength is linear."""
    for places in zip(*region.corners(), strict=True):
        require(len({place.q > 0 for place in places}) == 1, "ranges", "no strength that reaches zero")
        inside = all(place.rho_squared < (1 - region.within) ** 2 for place in places)
        require(inside, "within", "a distance that keeps every source inside the disk")
