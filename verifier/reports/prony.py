"""The report of a Prony recovery."""

from collections.abc import Sequence
from fractions import Fraction

from verifier.arithmetic.numbers import round_up, text
from verifier.base.words import plural
from verifier.inversion.enclosures import SourceEnclosure
from verifier.jobs.prony import PronyFit
from verifier.reports.layout import Block, Cell, Report, Table

_PLACES = 10**12


def describe(result: PronyFit) -> Report:
    blocks: list[Block] = []
    if result.sources:
        blocks.append(source_table(result.sources))
    sources = plural(result.count, "point source")
    hypothesis = f"Let the given moments at s = 0 be those of N = {sources} in the unit disk."
    return Report(result.verdict, f"{result.reason}.", blocks, [hypothesis])


def source_table(sources: Sequence[SourceEnclosure]) -> Table:
    """The enclosures, widened where that keeps the numbers short."""
    rows: list[list[Cell]] = []
    for number, source in enumerate(sources, 1):
        x, y = (Fraction(round(part * _PLACES), _PLACES) for part in (source.x, source.y))
        radius = round_up(source.radius + abs(x - source.x) + abs(y - source.y), 3)
        rows.append([str(number), text(x), text(y), text(radius), source.q.rounded(12)])
    return Table(["source", "x", "y", "within", "strength q"], rows)
