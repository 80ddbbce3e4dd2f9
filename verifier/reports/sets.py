"""The report on a certificate for a set."""

from collections.abc import Iterator, Sequence

from verifier.arithmetic.numbers import optional_text, text
from verifier.reports.hypotheses import configuration, sources_table
from verifier.reports.layout import Block, Bullets, Report, Table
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
    hypotheses = [*configuration(result.sources, radius, len(result.orders)), *_definition(result)]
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


def _definition(result: SetCertificate) -> Iterator[Block]:
    """The set, exactly, and what the pattern is."""
    steps = [
        f"Let {_meaning(name)} take any value from {text(span.lower)} to {text(span.upper)}."
        for name, span in result.ranges.items()
    ]
    if result.within is not None:
        steps.append(f"Move each source, independently, by a distance of at most {text(result.within)}.")
    if result.strength_within is not None:
        steps.append(
            f"Change each strength, independently, by at most {text(100 * result.strength_within)}%."
        )
    yield Bullets("The set consists of all configurations that arise from this one by these steps:", steps)
    yield "The pattern is that each Δ_m has no zero on the contour, and max(m − N, 0) zeros inside."


def _meaning(name: str) -> str:
    if name == "radius":
        return "the radius of the contour, called radius,"
    if name.startswith("separation"):
        fixed, moved = name.split("_")[1:] or (1, 2)
        return f"the distance of source {moved} from source {fixed} along their line, called {name},"
    key = name.rstrip("0123456789")
    words = {
        "q": "strength",
        "rho": "distance from the centre",
        "phi": "angle in radians",
        "phi_deg": "angle in degrees",
    }
    return f"the {words.get(key, f'coordinate {key}')} of source {name.removeprefix(key)}, called {name},"
