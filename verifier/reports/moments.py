"""The report on enclosed moments."""

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.spelling import complex_text
from verifier.jobs.moments import Moments
from verifier.reports.hypotheses import configuration
from verifier.reports.layout import Cell, Enclosure, Report, Table


def describe(result: Moments) -> Report:
    def cell(part: Interval | None) -> Cell:
        return "undecided" if part is None else Enclosure(part, str(part), result.digits)

    rows = []
    for n, value in enumerate(result.moments):
        rows.append((str(n), "real", cell(value.re if value else None)))
        rows.append(("", "imaginary", cell(value.im if value else None)))
    where = f"M_n(s) at s = {complex_text(*result.at, 15)} lies in"
    hypotheses = configuration(result.sources) if result.sources else []  # older results did not keep them
    return Report(result.verdict, result.reason, [Table(("n", "part", where), rows)], hypotheses)
