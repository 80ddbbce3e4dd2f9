"""Read a certificate of format 1 into exact values, or refuse it."""

from fractions import Fraction
from typing import Any, Literal, NamedTuple

from verifier.checker.arithmetic import enclose
from verifier.checker.fields import (
    RADIUS_EXPONENT,
    Scientific,
    Source,
    integer,
    rational,
    read_ends,
    read_orders,
    read_sources,
    read_tau,
    read_verdict,
    require,
    table_of,
)
from verifier.checker.intervals import intervals

INSIDE_POLE, OUTSIDE_POLE = Fraction("5.78"), Fraction("5.79")

_OPTIONAL = "max_order isolation_radius paper_estimate estimate reason unproved versions hints"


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


def parse(document: object, more: str = "") -> Certificate:
    """The claims of a document whose configuration is valid and whose orders are 1 … max_order.

    `more` names further keys, which the caller reads.
    """
    top = table_of(document, "the document", f"format verdict sources radius orders {more}", _OPTIONAL)
    verdict, sources = read_verdict(top["verdict"], "verdict"), read_sources(top["sources"])
    orders = [
        _order(*entry) for entry in read_orders(top, len(sources), "winding margin vanishing_order hints")
    ]
    radius, isolation = (read_radius(top.get(key), key) for key in ("radius", "isolation_radius"))
    paper_estimate, estimate = (integer(top.get(key), key) for key in ("paper_estimate", "estimate"))
    if radius is None:
        counted = paper_estimate is not None or any(o.winding is not None or o.margin for o in orders)
        require(not counted and verdict != "proved", "radius", "the contour that the claims are on")
    else:
        require(inside_pole(radius), "radius", "a number below the first pole, 5.78318…")
    return Certificate(verdict, sources, radius, isolation, paper_estimate, estimate, orders)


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


def read_radius(value: object, field: str) -> Fraction | None:
    radius = None if value is None else rational(value, field, RADIUS_EXPONENT)
    require(radius is None or radius > 0, field, "a positive number or null")
    return radius


def _order(m: int, field: str, table: dict[str, Any]) -> Order:
    margin = None if table.get("margin") is None else read_ends(table["margin"], f"{field}.margin")
    winding = integer(table.get("winding"), f"{field}.winding")
    return Order(m, winding, margin, read_tau(table.get("vanishing_order"), field))
