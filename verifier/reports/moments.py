"""The report on enclosed moments."""

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import text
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
    # The point is written exactly, because an enclosure may be narrower than any rounding of it.
    re, im = result.at
    imaginary = f"({text(abs(im))})i" if "/" in text(im) else f"{text(abs(im))}i"
    point = f"{text(re)} {'-' if im < 0 else '+'} {imaginary}" if im else text(re)
    where = f"M_n(s) at s = {point} lies in"
    hypotheses = configuration(result.sources) if result.sources else []  # older results did not keep them
    return Report(result.verdict, result.reason, [Table(("n", "part", where), rows)], hypotheses)
