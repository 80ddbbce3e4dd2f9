"""Read an audit into exact values, or refuse it. docs/reference/audit.md specifies the format."""

from fractions import Fraction
from itertools import pairwise
from typing import Any, Literal, NamedTuple, TypeAlias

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

Ends: TypeAlias = tuple[Scientific, Scientific]

_KINDS = ("exactly", "at most", "always", "undecided")
_EXACT_DIGITS = 4000  # a fraction of 3,000 bits may be written as a decimal


class AuditOrder(NamedTuple):
    m: int
    vanishing_order: int | Literal["infinite"] | None
    at_least: int | None
    coefficient: tuple[Ends, ...] | None
    exact: tuple[Fraction, ...] | None
    share: Ends | None


class Failures(NamedTuple):
    """The strengths of one source, numbered from 0, at which order m departs."""

    source: int
    m: int
    kind: str
    values: list[tuple[Fraction, Fraction]]


class Audit(NamedTuple):
    verdicts: dict[str, str]
    all_orders: bool
    sources: list[Source]
    orders: list[AuditOrder]
    failures: list[Failures]


def parse_audit(document: object) -> Audit:
    names = "verdict lifting leading_minors"
    top = table_of(
        document,
        "the document",
        f"{names} sources orders",
        "format max_order all_orders theorem reason vary versions",
    )
    verdicts, sources = (
        {name: read_verdict(top[name], name) for name in names.split()},
        read_sources(top["sources"]),
    )
    keys = "vanishing_order at_least coefficient exact share routes"
    orders = [_order(*entry) for entry in read_orders(top, len(sources), keys)]
    all_orders, theorem = top.get("all_orders"), top.get("theorem")
    require(all_orders is None or type(all_orders) is bool, "all_orders", "true or false")
    require(theorem is None or isinstance(theorem, str), "theorem", "text or null")
    failures = [] if top.get("vary") is None else _vary(top["vary"], len(sources), len(orders))
    return Audit(verdicts, bool(all_orders) or theorem is not None, sources, orders, failures)


def _order(m: int, field: str, table: dict[str, Any]) -> AuditOrder:
    tau, coefficient, exact = read_tau(table.get("vanishing_order"), field), None, None
    if table.get("coefficient") is not None:
        parts = table_of(table["coefficient"], f"{field}.coefficient", "re im")
        coefficient = tuple(read_ends(parts[key], f"{field}.coefficient.{key}") for key in ("re", "im"))
    if table.get("exact") is not None:
        parts = table_of(table["exact"], f"{field}.exact", "re im")
        exact = tuple(_number(parts[key], f"{field}.exact.{key}") for key in ("re", "im"))
    share = None if table.get("share") is None else read_ends(table["share"], f"{field}.share")
    return AuditOrder(m, tau, integer(table.get("at_least"), f"{field}.at_least"), coefficient, exact, share)


def _number(value: object, field: str) -> Fraction:
    return rational(value, field, RADIUS_EXPONENT, _EXACT_DIGITS)


def _vary(value: object, count: int, top: int) -> list[Failures]:
    table = table_of(value, "vary", "source orders")
    source, items = integer(table["source"], "vary.source") or 0, table["orders"]
    require(1 <= source <= count, "vary.source", "the number of a source")
    require(
        isinstance(items, list) and len(items) == top - count,
        "vary.orders",
        "one entry for each order above N",
    )
    failures = []
    for m, item in enumerate(items, count + 1):
        field = f"vary.orders[{m - count - 1}]"
        entry = table_of(item, field, "m kind values")
        require(integer(entry["m"], f"{field}.m") == m, f"{field}.m", f"{m}, as orders count up from N + 1")
        require(entry["kind"] in _KINDS, f"{field}.kind", ", ".join(_KINDS))
        listed, field = entry["values"], f"{field}.values"
        require(
            isinstance(listed, list) and len(listed) <= top, field, "a list of at most max_order intervals"
        )
        tables = [table_of(ends, field, "lower upper") for ends in listed]
        values = sorted((_number(ends["lower"], field), _number(ends["upper"], field)) for ends in tables)
        apart = all(low <= high for low, high in values) and all(a[1] < b[0] for a, b in pairwise(values))
        require(apart, field, "disjoint intervals with lower ≤ upper")
        require(not values or entry["kind"] in _KINDS[:2], field, "none, for this kind")
        failures.append(Failures(source - 1, m, entry["kind"], values))
    return failures
