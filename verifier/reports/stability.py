"""The report on noise tolerance and an experiment."""

from fractions import Fraction

from verifier.arithmetic.numbers import brief, text
from verifier.jobs.stability.result import Spending, Stability
from verifier.reports.hypotheses import configuration
from verifier.reports.layout import Block, Bullets, Report, Table


def describe(result: Stability) -> Report:
    circle = "" if result.radius is None else f" on |s| = {brief(result.radius)}"
    rows = [
        (str(o.m), "-" if o.winding is None else str(o.winding), _cell(o.paper_tolerance), _cell(o.tolerance))
        for o in result.orders
    ]
    blocks: list[Block] = [
        f"The error in each moment that provably leaves the count{circle} unchanged:",
        Table(("m", "count", "by the paper's condition", "by ours"), rows),
    ]
    if result.errors is not None:
        blocks += [
            _spending(result, result.errors),
            "This assumes the paper's model, exactly evenly spaced sensors, the transform with the tail "
            "term e^(−sT)·f(T), and readings from t = 0 to T, at most one step apart and joined by straight "
            "lines.",
        ]
    stated = configuration(result.sources, result.radius, len(result.orders)) if result.sources else []
    return Report(result.verdict, result.reason, [*blocks, *result.notes], hypotheses=stated)


def _cell(value: Fraction | None, missing: str = "-") -> str:
    return missing if value is None else text(value)


def _spending(result: Stability, errors: Spending) -> Bullets:
    items = [
        f"aliasing, with {result.sensors:,} sensors: {_cell(errors.aliasing, 'unbounded')}",
        f"truncation, at T = {_cell(result.duration)}: {_cell(errors.truncation, 'unbounded')}",
    ]
    if result.step is not None:
        items.append(
            f"interpolation, with step {brief(result.step)}: {_cell(errors.interpolation, 'unbounded')}"
        )
    if result.noise is not None:
        lemma = f"the paper's L² lemma, with the tail term, gives {_cell(errors.paper_noise)}"
        items.append(f"readings good to {brief(result.noise)}: {_cell(errors.noise)} ({lemma})")
    tolerance = _cell(result.orders[errors.m - 1].tolerance)
    return Bullets(
        f"The budget is tightest at m = {errors.m}. Of its {tolerance}, at most this is spent on", items
    )
