"""The report on enclosed moments."""

from verifier.exact.spelling import complex_text
from verifier.jobs.moments import Moments
from verifier.reports.layout import Report, Table


def describe(result: Moments) -> Report:
    rows = []
    for n, value in enumerate(result.moments):
        rows.append((str(n), "real", str(value.re) if value else "undecided"))
        rows.append(("", "imaginary", str(value.im) if value else "undecided"))
    where = f"M_n(s) at s = {complex_text(*result.at, 15)} lies in"
    return Report(result.verdict, result.reason, [Table(("n", "part", where), rows)])
