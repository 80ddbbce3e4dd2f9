"""Read a certificate of format 1 into exact values, or refuse it."""

import re
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from mpmath.ctx_iv import MPIntervalContext

from verifier.checker.arithmetic import Interval, enclose, intervals

MAX_SOURCES, MAX_ORDER, MAX_DIGITS = 200, 256, 1000
# Radii and margins are computed, so they may be far smaller than any number that a user can type.
SOURCE_EXPONENT, RADIUS_EXPONENT, MARGIN_EXPONENT = 1000, 10_000, 10_000_000
INSIDE_POLE, OUTSIDE_POLE = Fraction("5.78"), Fraction("5.79")

_UNREAD = "reason unproved versions hints"
_OPTIONAL = f"max_order isolation_radius paper_estimate estimate {_UNREAD}"
_NUMBER = re.compile(r"([+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+))(?:[eE]([+-]?[0-9]{1,12})|/(0*[1-9][0-9]*))?")


class MalformedCertificate(ValueError):
    """The document is not a certificate in a known format. The message names the field and the cure."""


class Scientific(NamedTuple):
    """mantissa·10^exponent, with the power left unexpanded."""

    mantissa: Fraction
    exponent: int
    text: str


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


class Order(NamedTuple):
    m: int
    winding: int | None
    margin: tuple[Scientific, Scientific] | None
    vanishing_order: int | Literal["infinite"] | None


class Certificate(NamedTuple):
    verdict: str
    sources: list[Source]
    radius: Fraction | None
    isolation_radius: Fraction | None
    paper_estimate: int | None
    estimate: int | None
    orders: list[Order]


def parse(document: object) -> Certificate:
    """The claims of a document whose configuration is valid and whose orders are 1 … max_order."""
    version = document.get("format", 1) if isinstance(document, dict) else 1
    if type(version) is not int or version != 1:
        raise MalformedCertificate("format: only format 1 is known. Upgrade the checker, or certify again.")
    top = _table(document, "the document", "format verdict sources radius orders", _OPTIONAL)
    _require(top["verdict"] in ("proved", "refuted", "undecided"), "verdict", "proved, refuted or undecided")
    sources = _sources(top["sources"])
    orders = _orders(top["orders"], _integer(top.get("max_order"), "max_order"))
    _require(len(orders) > len(sources), "max_order", "more orders than sources")
    radius, isolation = (_radius(top.get(key), key) for key in ("radius", "isolation_radius"))
    paper_estimate, estimate = (_integer(top.get(key), key) for key in ("paper_estimate", "estimate"))
    if radius is None:
        counted = paper_estimate is not None or any(o.winding is not None or o.margin for o in orders)
        _require(not counted and top["verdict"] != "proved", "radius", "the contour that the claims are on")
    else:
        _require(inside_pole(radius), "radius", "a number below the first pole, 5.78318…")
    return Certificate(top["verdict"], sources, radius, isolation, paper_estimate, estimate, orders)


def inside_pole(radius: Fraction) -> bool:
    """Whether radius < j₀,₁², from the sign of F_0(−radius). The pole is irrational, so this ends."""
    bits = 64
    while INSIDE_POLE < radius < OUTSIDE_POLE:
        iv = intervals(bits)
        step, term, total, k = -enclose(iv, radius) / 4, iv.one, iv.zero, 0
        while abs(term).b > iv.ldexp(1, -bits):
            k += 1
            total, term = total + term, term * step / k**2
        total += term * iv.mpf([0, 1])  # the terms left alternate and shrink
        if total.a > 0 or total.b < 0:
            return bool(total.a > 0)
        bits *= 2
    return radius <= INSIDE_POLE


def _require(condition: object, field: str, expected: str) -> None:
    if not condition:
        raise MalformedCertificate(f"{field}: expected {expected}. Correct it, or certify again.")


def _table(value: Any, field: str, required: str, optional: str = "") -> dict[str, Any]:
    """Other keys are refused: a reader could take one, such as "Winding", for a claim that was checked."""
    _require(isinstance(value, dict), field, "a JSON object")
    for key in required.split():
        _require(key in value, field, f'the key "{key}"')
    known = f"{required} {optional}".split()
    for key in value:
        _require(key in known, field, f"a key among {', '.join(known)}, not {key!a:.40}")
    return dict(value)


def _integer(value: Any, field: str) -> int | None:
    _require(value is None or (type(value) is int and abs(value) < 10**18), field, "an integer or null")
    return None if value is None else int(value)


def _scientific(value: Any, field: str, limit: int) -> Scientific:
    match = _NUMBER.fullmatch(value.strip()) if isinstance(value, str) and len(value) < 4000 else None
    _require(match, field, f'a string such as "0.35" or "1/10", of at most {MAX_DIGITS:,} digits')
    assert match is not None
    head, exponent, bottom = Decimal(match[1]), int(match[2] or 0), Decimal(match[3] or 1)
    digits = max(len(part.as_tuple().digits) for part in (head, bottom))
    _require(digits <= MAX_DIGITS, field, f"at most {MAX_DIGITS:,} digits")
    size = max(abs(exponent), abs(exponent + head.adjusted()))
    _require(size <= limit, field, f"an exponent within ±{limit:,}")
    return Scientific(Fraction(head) / Fraction(bottom), exponent, match[0])


def _rational(value: object, field: str, limit: int) -> Fraction:
    number = _scientific(value, field, limit)
    return number.mantissa * Fraction(10) ** number.exponent


def _radius(value: object, field: str) -> Fraction | None:
    radius = None if value is None else _rational(value, field, RADIUS_EXPONENT)
    _require(radius is None or radius > 0, field, "a positive number or null")
    return radius


def _sources(items: Any) -> list[Source]:
    _require(isinstance(items, list) and 0 < len(items) <= MAX_SOURCES, "sources", "a list of 1 to 200")
    sources = [_source(item, f"sources[{index}]") for index, item in enumerate(items)]
    _require(len({source[:4] for source in sources}) == len(sources), "sources", "distinct positions")
    return sources


def _source(item: object, field: str) -> Source:
    """The normal form has 0 ≤ turn < 1/4. It is unique, because the only roots of unity in Q(i) are the
    powers of i, and exp(iφ) is transcendental for rational φ ≠ 0."""
    table = _table(item, field, "q", "x y rho phi phi_deg")
    keys = [key for key in ("x", "y", "rho", "phi", "phi_deg") if key in table]
    kinds = (["x", "y"], ["rho", "phi"], ["rho", "phi_deg"])
    _require(keys in kinds, field, "x and y, or rho and phi, or rho and phi_deg")
    x, y, rho, phi, degrees, q = (
        _rational(table.get(key, "0"), f"{field}.{key}", SOURCE_EXPONENT)
        for key in ("x", "y", "rho", "phi", "phi_deg", "q")
    )
    _require(q != 0, f"{field}.q", "a nonzero strength")
    _require(0 <= rho < 1 and x**2 + y**2 < 1, field, "a point with 0 ≤ rho < 1")
    if rho == 0:
        return Source(x, y, Fraction(0), Fraction(0), q)
    quarters, degrees = divmod(degrees, 90)
    x, y = [(rho, y), (y, rho), (-rho, y), (y, -rho)][quarters % 4]  # y is 0 here
    return Source(x, y, degrees / 360, phi, q)


def _orders(items: Any, max_order: int | None) -> list[Order]:
    _require(isinstance(items, list) and len(items) <= MAX_ORDER, "orders", "a list of at most 256")
    _require(max_order in (None, len(items)), "orders", "one entry for each m = 1 … max_order")
    return [_order(item, index + 1, f"orders[{index}]") for index, item in enumerate(items)]


def _order(item: object, m: int, field: str) -> Order:
    table = _table(item, field, "m", "winding margin vanishing_order hints")
    _require(_integer(table["m"], f"{field}.m") == m, f"{field}.m", f"{m}, as orders count up from 1")
    margin, tau = table.get("margin"), table.get("vanishing_order")
    if margin is not None:
        ends = _table(margin, f"{field}.margin", "lower upper")
        margin = tuple(
            _scientific(ends[end], f"{field}.margin.{end}", MARGIN_EXPONENT) for end in ("lower", "upper")
        )
    if tau != "infinite":
        tau = _integer(tau, f"{field}.vanishing_order")
    return Order(m, _integer(table.get("winding"), f"{field}.winding"), margin, tau)
