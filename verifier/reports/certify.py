"""The report on a certificate."""

from verifier.arithmetic.numbers import brief
from verifier.base.words import listed
from verifier.counts.certificate import Certificate, OrderCount
from verifier.lifting.vanishing import generic_order
from verifier.reports.hypotheses import PATTERN, configuration
from verifier.reports.layout import Block, Cell, Report, Table


def describe(result: Certificate) -> Report:
    count = len(result.sources)
    counts = ",".join("-" if winding is None else str(winding) for winding in result.windings)
    blocks: list[Block] = [
        "\n".join([f"Counts: ({counts})", *_summary(result)]),
        Table(
            ("m", "count", "pattern", "order at 0", "margin: min |Δ_m| lies in", "double precision"),
            [_row(order, count) for order in result.orders],
        ),
    ]
    if wrong := [order.m for order in result.orders if order.cross_check_disagrees]:
        blocks.append(
            f"The double-precision count disagrees with the proof for m = {listed(wrong)}. Rounding, or too "
            "few samples, can mislead it; it is only a cross-check, and decides nothing."
        )
    hypotheses = [*configuration(result.sources, result.radius, len(result.orders)), PATTERN]
    return Report(result.verdict, result.reason, blocks, hypotheses)


def _summary(result: Certificate) -> list[str]:
    estimate = result.paper_estimate
    if estimate is None:
        paper = "none, as a count that it needs is missing"
    else:
        paper = f"{estimate}, which is {'right' if estimate == len(result.sources) else 'wrong'}"
    isolation = "not proved"
    if result.isolation_radius is not None:
        isolation = (
            f"{brief(result.isolation_radius)} (within it, no count below includes a zero other than s = 0)"
        )
    return [
        f"The paper's estimate of N: {paper}",
        f"The estimate from the orders at 0, which needs no assumption: {result.estimate}",
        f"Isolation radius: {isolation}",
    ]


def _row(order: OrderCount, count: int) -> tuple[Cell, ...]:
    missing = "-" if order.vanishing_order == "infinite" else "undecided"
    sampled = "-" if order.double_precision is None else str(order.double_precision)
    return (
        str(order.m),
        missing if order.winding is None else str(order.winding),
        str(generic_order(order.m, count)),
        "undecided" if order.vanishing_order is None else str(order.vanishing_order),
        missing if order.margin is None else order.margin,
        f"{sampled} (disagrees)" if order.cross_check_disagrees else sampled,
    )
