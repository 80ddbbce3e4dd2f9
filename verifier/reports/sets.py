"""The report on a certificate for a set."""

from verifier.arithmetic.numbers import brief, text
from verifier.problem.source import Source
from verifier.reports.layout import Block, Report, Table
from verifier.sets.certificate import ProvedPart, SetCertificate

_MOST_ROWS = 40


def describe(result: SetCertificate) -> Report:
    blocks: list[Block] = []
    if result.proved:
        counts = ",".join(map(str, result.windings))
        rows = [(str(o.m), str(o.winding), o.margin or "undecided") for o in result.orders]
        blocks += [
            f"Counts, and orders at 0, of every member: ({counts})",
            Table(("m", "count", "margin: min |Δ_m| over the set lies in"), rows),
        ]
    if result.proved_parts:
        parts = [_cells(part) for part in result.proved_parts[:_MOST_ROWS]]
        more = f" (the first {_MOST_ROWS}; --json has all)" if len(result.proved_parts) > _MOST_ROWS else ""
        blocks += [f"Proved parts{more}:", Table(list(parts[0]), [list(part.values()) for part in parts])]
    if result.counterexample:
        sources = [
            (str(j), _place(source), text(source.q)) for j, source in enumerate(result.counterexample, 1)
        ]
        blocks += [
            "The configuration that fails. `certify` refutes it by itself, on the same contour:",
            Table(("source", "position", "q"), sources),
        ]
    return Report(result.verdict, result.reason, blocks)


def _cells(part: ProvedPart) -> dict[str, str]:
    """A proved part must not be rounded outward, so its ends are exact text."""
    cells = {name: f"{text(span.lower)} to {text(span.upper)}" for name, span in part.ranges.items()}
    options = {"within": part.within, "strength within": part.strength_within}
    return cells | {name: brief(value) for name, value in options.items() if value is not None}


def _place(source: Source) -> str:
    return ", ".join(f"{key} = {value}" for key, value in source.to_dict().items() if key != "q")
