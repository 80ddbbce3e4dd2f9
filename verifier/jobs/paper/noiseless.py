"""Checks of counts and margins on exact data. Each rests on certificates."""

from verifier.counts.certificate import Certificate
from verifier.jobs.paper.computations import PaperComputations
from verifier.jobs.paper.finding import (
    Finding,
    answer,
    distinct,
    printed_value,
    proved_trend,
    scientific,
    sequence,
)
from verifier.jobs.paper.record import Entry


def certificates(entry: Entry, bench: PaperComputations) -> list[Certificate]:
    return [bench.certificate(entry.family, value, radius) for value in entry.at for radius in entry.radii]


def counts(entry: Entry, bench: PaperComputations) -> Finding:
    sequences = (sequence(found.windings) for found in certificates(entry, bench))
    return answer(entry, bench, distinct(sequences), "proved")


def estimates(entry: Entry, bench: PaperComputations) -> Finding:
    return answer(entry, bench, distinct(c.paper_estimate for c in certificates(entry, bench)), "proved")


def margin(entry: Entry, bench: PaperComputations) -> Finding:
    """The whole enclosure of μ_{N+1} has the printed digits. A witness must have the paper's counts too."""
    (value,), (radius,) = entry.at, entry.radii
    found = printed_value(entry, bench, bench.margin(entry.family, value, radius))
    if bench.is_supplied(entry.family) or bench.certificate(entry.family, value, radius).proved:
        return found
    return found._replace(status="failed", computed=f"{found.computed}, with other counts")


def margin_by_parameter(entry: Entry, bench: PaperComputations) -> Finding:
    (radius,) = entry.radii
    margins = [bench.margin(entry.family, value, radius) for value in entry.at]
    detail = f"{scientific(margins[0].midpoint)} to {scientific(margins[-1].midpoint)}"
    return proved_trend(entry, bench, [margins], detail)


def margin_by_radius(entry: Entry, bench: PaperComputations) -> Finding:
    rows = [[bench.margin(entry.family, value, radius) for radius in entry.radii] for value in entry.at]
    growth = distinct(sorted(round(row[-1].lower / row[0].upper) for row in rows if row[0].upper))
    return proved_trend(entry, bench, rows, f"×{growth} for r ×{entry.radii[-1] / entry.radii[0]}")
