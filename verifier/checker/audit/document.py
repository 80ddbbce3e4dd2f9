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
    read_keys,
    read_orders,
    read_sources,
    read_tau,
    read_verdict,
    require,
    table_of,
)

Ends: TypeAlias = tuple[Scientific, Scientific]

_KINDS = ("exactly", "at most", "always", "undecided")
_HIGH_ORDERS, _MAX_LIFTING = ("lifting_up_to", "lifting_fails_at"), 100_000
_EXACT_DIGITS = 4000  # a fraction of 3,000 bits may be written as a decimal


class AuditOrder(NamedTuple):
    m: int
    vanishing_order: int | Literal["infinite"] | None
    at_least: int | None
    coefficient: tuple[Ends, ...] | None
    exact: tuple[Fraction, ...] | None
    share: Ends | None


class Free(NamedTuple):
    """The key that varies, of one source numbered from 0, and the numbers that give that source."""

    source: int
    key: str
    keys: dict[str, Fraction]


class Failures(NamedTuple):
    """The values of the free field at which order m departs."""

    m: int
    kind: str
    values: list[tuple[Fraction, Fraction]]


class Audit(NamedTuple):
    verdicts: dict[str, str]
    all_orders: bool
    sources: list[Source]
    orders: list[AuditOrder]
    lifting_up_to: int | None
    lifting_fails_at: int | None
    free: Free | None
    failures: list[Failures]


def parse_audit(document: object) -> Audit:
    names = "verdict lifting leading_minors"
    second = isinstance(document, dict) and document.get("format") == "audit-2"
    top = table_of(
        document,
        "the document",
        f"{names} sources orders",
        "format max_order all_orders theorem reason vary versions"
        + " lifting_up_to lifting_fails_at" * second,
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
    free, failures = (None, []) if top.get("vary") is None else _vary(top, len(orders), second)
    up_to, fails_at = (_high_order(top, key, len(sources) + k) for k, key in enumerate(_HIGH_ORDERS))
    covered = bool(all_orders) or theorem is not None
    return Audit(verdicts, covered, sources, orders, up_to, fails_at, free, failures)


def _high_order(top: dict[str, Any], key: str, least: int) -> int | None:
    order = integer(top.get(key), key)
    require(
        order is None or least <= order <= _MAX_LIFTING, key, f"an order from {least} to {_MAX_LIFTING:,}"
    )
    return order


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


def _vary(top: dict[str, Any], last: int, second: bool) -> tuple[Free, list[Failures]]:
    """Only the `second` format may name a field other than the strength, or list the leading minors."""
    table, count = (
        table_of(top["vary"], "vary", "source orders", "field minors" * second),
        len(top["sources"]),
    )
    source = integer(table["source"], "vary.source") or 0
    require(1 <= source <= count, "vary.source", "the number of a source")
    keys = read_keys(top["sources"][source - 1], "vary.source")
    names = [f"{key}{source}" for key in keys]
    require((name := table.get("field", f"q{source}")) in names, "vary.field", f"one of {', '.join(names)}")
    failures = _failures(table["orders"], "vary.orders", range(count + 1, last + 1))
    if table.get("minors") is not None:
        failures += _failures(table["minors"], "vary.minors", range(1, count))
    return Free(source - 1, name.removesuffix(str(source)), keys), failures


def _failures(items: Any, name: str, orders: range) -> list[Failures]:
    expected = f"one entry for each order from {orders.start} to {orders.stop - 1}"
    require(isinstance(items, list) and len(items) == len(orders), name, expected)
    failures = []
    for m, item in zip(orders, items, strict=True):
        field = f"{name}[{m - orders.start}]"
        entry = table_of(item, field, "m kind values")
        require(integer(entry["m"], f"{field}.m") == m, f"{field}.m", f"{m}, as the orders count up")
        require(entry["kind"] in _KINDS, f"{field}.kind", ", ".join(_KINDS))
        listed, field, most = entry["values"], f"{field}.values", m * m + 2 * m
        require(
            isinstance(listed, list) and len(listed) <= most, field, f"a list of at most {most} intervals"
        )
        tables = [table_of(ends, field, "lower upper") for ends in listed]
        values = sorted((_number(ends["lower"], field), _number(ends["upper"], field)) for ends in tables)
        apart = all(low <= high for low, high in values) and all(a[1] < b[0] for a, b in pairwise(values))
        require(apart, field, "disjoint intervals with lower ≤ upper")
        require(not values or entry["kind"] in _KINDS[:2], field, "none, for this kind")
        failures.append(Failures(m, entry["kind"], values))
    return failures
