"""Read the fields that all documents share into exact values, or refuse them."""

import re
from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from mpmath.ctx_iv import MPIntervalContext

from verifier.checker.arithmetic import Interval, enclose
from verifier.checker.intervals import intervals

MAX_SOURCES, MAX_ORDER, MAX_DIGITS = 200, 256, 1000
# Radii and margins are computed, so they may be far smaller than any number that a user can type.
SOURCE_EXPONENT, RADIUS_EXPONENT, MARGIN_EXPONENT = 1000, 10_000, 10_000_000
_NUMBER = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:[eE]([+-]?[0-9]{1,12})|/(0*[1-9][0-9]*))?")


class MalformedCertificate(ValueError):
    """The document is not a certificate in a known format. The message names the field and the cure."""


class Scientific(NamedTuple):
    """mantissa·10^exponent, with the power left unexpanded."""

    mantissa: Fraction
    exponent: int
    text: str

    def enclosed(self, iv: MPIntervalContext) -> Interval:
        return enclose(iv, self.mantissa) * iv.mpf(10) ** self.exponent


class Source(NamedTuple):
    """Strength q at (x + iy)·exp(2πi·turn + i·radians). Equal points have equal x, y, turn and radians."""

    x: Fraction
    y: Fraction
    turn: Fraction
    radians: Fraction
    q: Fraction

    @property
    def rho_squared(self) -> Fraction:
        return self.x**2 + self.y**2

    def position(self, iv: MPIntervalContext) -> Interval:
        """A complex interval, as accurate as the context however large the angle is."""
        with_angle = intervals(iv.prec + int(self.radians).bit_length()) if abs(self.radians) > 8 else iv
        angle = 2 * with_angle.pi * enclose(with_angle, self.turn) + enclose(with_angle, self.radians)
        rotation = iv.mpc(iv.convert(with_angle.cos(angle)), iv.convert(with_angle.sin(angle)))
        return iv.mpc(enclose(iv, self.x), enclose(iv, self.y)) * rotation


def require(condition: object, field: str, expected: str) -> None:
    if not condition:
        raise MalformedCertificate(f"{field}: expected {expected}. Correct it, or save it again.")


def table_of(value: Any, field: str, required: str, optional: str = "") -> dict[str, Any]:
    """Other keys are refused: a reader could take one, such as "Winding", for a claim that was checked."""
    require(isinstance(value, dict), field, "a JSON object")
    for key in required.split():
        require(key in value, field, f'the key "{key}"')
    known = f"{required} {optional}".split()
    for key in value:
        require(key in known, field, f"a key among {', '.join(known)}, not {key!a:.40}")
    return dict(value)


def integer(value: Any, field: str) -> int | None:
    require(value is None or (type(value) is int and abs(value) < 10**18), field, "an integer or null")
    return None if value is None else int(value)


def scientific(value: Any, field: str, limit: int, most: int = MAX_DIGITS) -> Scientific:
    match = _NUMBER.fullmatch(value.strip()) if isinstance(value, str) and len(value) < 4 * most else None
    require(match, field, f'a string such as "0.35" or "1/10", of at most {most:,} digits')
    assert match is not None
    head, exponent, bottom = Decimal(match[1]), int(match[2] or 0), Decimal(match[3] or 1)
    digits = max(len(part.as_tuple().digits) for part in (head, bottom))
    require(digits <= most, field, f"at most {most:,} digits")
    size = max(abs(exponent), abs(exponent + head.adjusted()))
    require(size <= limit, field, f"an exponent within ±{limit:,}")
    return Scientific(Fraction(head) / Fraction(bottom), exponent, match[0])


def rational(value: object, field: str, limit: int, most: int = MAX_DIGITS) -> Fraction:
    number = scientific(value, field, limit, most)
    return number.mantissa * Fraction(10) ** number.exponent


def read_sources(items: Any, field: str = "sources") -> list[Source]:
    require(isinstance(items, list) and 0 < len(items) <= MAX_SOURCES, field, "a list of 1 to 200")
    sources = [normal_form(read_keys(item, f"{field}[{j}]"), f"{field}[{j}]") for j, item in enumerate(items)]
    require(len({source[:4] for source in sources}) == len(sources), field, "distinct positions")
    return sources


def read_keys(item: object, field: str) -> dict[str, Fraction]:
    """The numbers of one source, under the keys that it was given with."""
    table = table_of(item, field, "q", "x y rho phi phi_deg")
    kinds = ({"x", "y"}, {"rho", "phi"}, {"rho", "phi_deg"})
    require(set(table) - {"q"} in kinds, field, "x and y, or rho and phi, or rho and phi_deg")
    return {key: rational(value, f"{field}.{key}", SOURCE_EXPONENT) for key, value in table.items()}


def normal_form(keys: Mapping[str, Fraction], field: str = "a source") -> Source:
    """The form with 0 ≤ turn < 1/4. It is unique, because the only roots of unity in Q(i) are the
    powers of i, and exp(iφ) is transcendental for rational φ ≠ 0."""
    x, y, rho, phi, degrees, q = (
        keys.get(key, Fraction(0)) for key in ("x", "y", "rho", "phi", "phi_deg", "q")
    )
    require(q != 0, f"{field}.q", "a nonzero strength")
    require(0 <= rho < 1 and x**2 + y**2 < 1, field, "a point with 0 ≤ rho < 1")
    if rho == 0:
        return Source(x, y, Fraction(0), Fraction(0), q)
    quarters, degrees = divmod(degrees, 90)
    x, y = [(rho, y), (y, rho), (-rho, y), (y, -rho)][quarters % 4]  # y is 0 here
    return Source(x, y, degrees / 360, phi, q)


def read_verdict(value: object, field: str) -> str:
    require(value in ("proved", "refuted", "undecided"), field, "proved, refuted or undecided")
    return str(value)


def read_ends(value: object, field: str) -> tuple[Scientific, Scientific]:
    ends = table_of(value, field, "lower upper")
    lower, upper = (scientific(ends[end], f"{field}.{end}", MARGIN_EXPONENT) for end in ("lower", "upper"))
    return lower, upper


def read_tau(value: object, field: str) -> int | Literal["infinite"] | None:
    return "infinite" if value == "infinite" else integer(value, f"{field}.vanishing_order")


def read_orders(top: Mapping[str, Any], count: int, keys: str) -> Iterator[tuple[int, str, dict[str, Any]]]:
    """(m, the entry's name, the entry) for m = 1 … max_order, which must exceed the `count` of sources."""
    items, max_order = top["orders"], integer(top.get("max_order"), "max_order")
    require(isinstance(items, list) and len(items) <= MAX_ORDER, "orders", "a list of at most 256")
    require(max_order in (None, len(items)), "orders", "one entry for each m = 1 … max_order")
    for m, item in enumerate(items, 1):
        field = f"orders[{m - 1}]"
        table = table_of(item, field, "m", keys)
        require(integer(table["m"], f"{field}.m") == m, f"{field}.m", f"{m}, as orders count up from 1")
        yield m, field, table
    require(len(items) > count, "max_order", "more orders than sources")
