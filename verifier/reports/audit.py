"""The report on an audit."""

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import text
from verifier.arithmetic.spelling import about, complex_text
from verifier.base.words import listed
from verifier.jobs.audit import Audit, AuditOrder
from verifier.lifting.vanishing import generic_order
from verifier.lifting.variation import Failures
from verifier.reports.layout import Block, Bullets, Cell, Enclosure, Report, Table


def describe(result: Audit) -> Report:
    count, top = len(result.sources), len(result.orders)
    scope = f"Only m ≤ {top} was checked; no theorem covers the higher orders of this configuration."
    if result.theorem:
        scope = f"A theorem covers every m: {result.theorem}."
    blocks: list[Block] = [
        f"Lifting (the order is m − N for m > N = {count}): {result.lifting}\n"
        f"Leading minors (Δ_m(0) ≠ 0 for m < N, which the theorem also needs): {result.leading_minors}\n"
        f"{scope}",
        Table(
            ("m", "order at 0", "paper", "leading coefficient (rounded)", "share", "found by"),
            [_row(order, count) for order in result.orders],
        ),
        "The share is the part of the coefficient that survives cancellation: 1 at best, and 0 at failure.",
    ]
    if single := [order.m for order in result.orders if order.routes == ("closed form",)]:
        blocks.append(
            f"For m = {listed(single)}, only the closed form ran, in ball arithmetic, which is a proof too. "
            "--series-up-to takes the exact series further, as far as --timeout and memory allow."
        )
    if result.failures:
        title = f"As the strength q{result.varied} varies over the nonzero real numbers, lifting fails"
        blocks.append(Bullets(title, [f"at order {f.m}: {_where(f)}" for f in result.failures]))
    return Report(result.verdict, result.reason, blocks)


def _row(order: AuditOrder, count: int) -> tuple[Cell, ...]:
    value = order.coefficient
    return (
        str(order.m),
        f"at least {order.at_least}" if order.vanishing_order is None else str(order.vanishing_order),
        str(generic_order(order.m, count)),
        "-" if value is None else Enclosure(value, complex_text(value.re.midpoint, value.im.midpoint, 6), 3),
        "-" if order.share is None else Enclosure(order.share, about(order.share.midpoint), 3),
        ", ".join(order.routes) or "-",
    )


def _where(failures: Failures) -> str:
    if failures.kind == "always":
        return "at every value"
    if failures.kind == "undecided":
        return "undecided, as the roots could not be isolated, or --timeout was reached"
    values = " or ".join(map(_value, failures.values))
    if failures.kind == "at most":
        return (
            f"nowhere, except perhaps at {values} (the exact numbers grew too long, or --timeout was reached)"
        )
    return f"if and only if the strength is {values}" if values else "nowhere"


def _value(value: Interval) -> str:
    return text(value.lower) if value.width == 0 else f"one value in {value}"
