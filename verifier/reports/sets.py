"""The report on a certificate for a set."""

from collections.abc import Iterator, Sequence

from verifier.arithmetic.numbers import optional_text, text
from verifier.reports.hypotheses import configuration, set_definition, sources_table
from verifier.reports.layout import Block, Report, Table
from verifier.sets.certificate import FailingPart, Part, SetCertificate
from verifier.sets.landmarks import landmarks
from verifier.sets.parts import share
from verifier.sets.reasons import percent

_MOST_PROVED, _MOST_FAILING = 8, 24


def describe(result: SetCertificate) -> Report:
    blocks: list[Block] = []
    if result.proved:
        counts = ",".join(map(str, result.windings))
        rows = [(str(o.m), str(o.winding), o.margin or "undecided") for o in result.orders]
        blocks += [
            f"Counts, and orders at 0, of every member: ({counts})",
            Table(("m", "count", "margin: min |Δ_m| over the set lies in"), rows),
        ]
    blocks += [*_failing_parts(result), *_proved_parts(result)]
    if result.counterexample:
        contour = (result.counterexample_at or {}).get("radius", result.radius)
        blocks += [
            f"The configuration that fails, which `certify` refutes on |s| = {optional_text(contour)}:",
            sources_table(result.counterexample),
        ]
    radius = None if "radius" in result.ranges else result.radius
    ranges = {name: (span.lower, span.upper) for name, span in result.ranges.items()}
    hypotheses = [
        *configuration(result.sources, radius, len(result.orders)),
        set_definition(ranges, result.within, result.strength_within),
        "The pattern is that each Δ_m has no zero on the contour, and max(m − N, 0) zeros inside.",
    ]
    return Report(result.verdict, result.reason, blocks, hypotheses)


def _failing_parts(result: SetCertificate) -> Iterator[Block]:
    parts = result.failing_parts
    shown = parts if len(parts) <= _MOST_FAILING else landmarks(result, _MOST_FAILING)
    if parts:
        which = _selection(shown, parts, "the largest of each order in each neighbourhood")
        yield f"Failing parts{which}. Each member breaks the pattern at the order m, and perhaps at others:"
        yield _table([{"m": str(p.m), **_cells(p), "zeros of Δ_m": _zeros(result, p)} for p in shown])


def _zeros(result: SetCertificate, part: FailingPart) -> str:
    expected = max(part.m - len(result.sources), 0)
    if part.winding is None:
        return f"more than {expected} at s = 0"
    contour = " on the least radius" if "radius" in part.ranges else ""
    return f"{part.winding}{contour}, instead of {expected}"


def _proved_parts(result: SetCertificate) -> Iterator[Block]:
    parts = shown = list(result.proved_parts)
    if len(parts) > _MOST_PROVED:
        shown = sorted(parts, key=lambda part: -share(part.ranges, result.ranges))[:_MOST_PROVED]
    if parts:
        yield f"Proved parts{_selection(shown, parts, 'the largest')}:"
        rows = [_cells(part) for part in shown]
        if result.ranges:
            rows = [
                row | {"share": percent(share(p.ranges, result.ranges))}
                for row, p in zip(rows, shown, strict=True)
            ]
        yield _table(rows)


def _selection(shown: Sequence[Part], parts: Sequence[Part], rule: str) -> str:
    return "" if len(shown) == len(parts) else f" ({len(shown)} of {len(parts):,}, {rule}; --json has all)"


def _table(rows: list[dict[str, str]]) -> Table:
    return Table(list(rows[0]), [list(row.values()) for row in rows])


def _cells(part: Part) -> dict[str, str]:
    """A decided part must not be rounded outward, so its ends are exact text."""
    cells = {
        name: f"{text(span.lower)} to {text(span.upper)}" if span.width else text(span.lower)
        for name, span in part.ranges.items()
    }
    options = {"within": part.within, "strength within": part.strength_within}
    return cells | {name: text(value) for name, value in options.items() if value is not None}
