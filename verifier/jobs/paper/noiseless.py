"""Checks of counts and margins on exact data. Each rests on certificates."""

from verifier.jobs.certificate import Certificate
from verifier.jobs.paper.bench import Bench
from verifier.jobs.paper.finding import Finding, answer, distinct, rounds_to, scientific, support, trend
from verifier.jobs.paper.record import Entry


def certificates(entry: Entry, bench: Bench) -> list[Certificate]:
    return [bench.certificate(entry.family, value, radius) for value in entry.at for radius in entry.radii]


def counts(entry: Entry, bench: Bench) -> Finding:
    sequences = (f"({','.join(map(str, found.windings))})" for found in certificates(entry, bench))
    return answer(entry, bench, distinct(sequences), "proved")


def estimates(entry: Entry, bench: Bench) -> Finding:
    return answer(entry, bench, distinct(c.paper_estimate for c in certificates(entry, bench)), "proved")


def margin(entry: Entry, bench: Bench) -> Finding:
    """The whole enclosure of μ_{N+1} has the printed digits, and the counts are the paper's too."""
    (value,), (radius,) = entry.at, entry.radii
    enclosure = bench.margin(entry.family, value, radius)
    pattern = bench.certificate(entry.family, value, radius).verdict == "proved"
    holds = pattern and rounds_to(entry.paper, enclosure.lower, enclosure.upper)
    computed = f"{enclosure.rounded(6)}{'' if pattern else ', with other counts'}"
    return Finding(support(entry, bench, holds), computed, "proved", enclosure)


def margin_by_parameter(entry: Entry, bench: Bench) -> Finding:
    (radius,) = entry.radii
    margins = [bench.margin(entry.family, value, radius) for value in entry.at]
    detail = f"{scientific(margins[0].midpoint)} to {scientific(margins[-1].midpoint)}"
    return answer(entry, bench, trend([(m.lower, m.upper) for m in margins]), "proved", detail)


def margin_by_radius(entry: Entry, bench: Bench) -> Finding:
    rows = [[bench.margin(entry.family, value, radius) for radius in entry.radii] for value in entry.at]
    direction = distinct(trend([(m.lower, m.upper) for m in row]) for row in rows)
    growth = distinct(sorted(round(row[-1].lower / row[0].upper) for row in rows if row[0].upper))
    return answer(entry, bench, direction, "proved", f"×{growth} for r ×{entry.radii[-1] / entry.radii[0]}")
