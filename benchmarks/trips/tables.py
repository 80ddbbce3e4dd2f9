"""The tables of docs/evidence/accuracy.md, from the rows of a suite."""

from collections.abc import Callable, Iterator

import numpy as np

Rows = list[dict]


def _count(name: str) -> Callable[[Rows], str]:
    return lambda rows: f"{sum(bool(row[name]) for row in rows):,}"


def _spread(name: str) -> Callable[[Rows], str]:
    """The median, and the 90th percentile in brackets."""

    def cell(rows: Rows) -> str:
        values = [row[name] for row in rows if name in row]
        if not values:
            return "–"
        middle, high = (f"{v:.1f}" if v < 100 else f"{v:,.0f}" for v in np.percentile(values, [50, 90]))
        return f"{middle} ({high})"

    return cell


def _on_rings(rows: Rows) -> str:
    rings = [row for row in rows if row["even"]]
    return f"{_count('paper right')(rings)} of {len(rings):,}" if rings else "–"


_COMMON = {"Trips": lambda rows: f"{len(rows):,}", "Any false statement": _count("false")}
_FOUND = {**_COMMON, "Count is N": _count("count right"), "All enclosed": _count("enclosed")}
_PAPER = {"Paper's count is N": _on_rings}
_LENGTHS = {
    "Proved radius": _spread("radius"),
    "Least-squares error": _spread("fit error"),
    "Paper's error": _spread("paper error"),
}
_COUNTED = {
    **_COMMON,
    "Exactly N": _count("exact"),
    "Exactly N, even ring": lambda rows: _count("exact")([row for row in rows if row["even"]]),
    **_PAPER,
}
_RIGS = {**_FOUND, "Diagnosis raised": _count("diagnosed"), "Seconds": _spread("seconds")}
_DIAGNOSED = {
    "Trips": _COMMON["Trips"],
    "Diagnosis raised": _count("diagnosed"),
    "Names the fault and N": _count("named"),
    "Names nothing else": _count("only"),
    "Its options give a true proof": _count("followed"),
    "Sensor blamed": _count("blamed"),
    "Report is false": _count("misled"),
    "False, with no warning": _count("unwarned"),
}
_UNCOVERED = {
    "Trips": _COMMON["Trips"],
    "Proved": _count("proved"),
    "Count too high": _count("too many"),
    "Report is false": _count("misled"),
    "Diagnosis raised": _count("diagnosed"),
    "Correlation noticed": _count("correlated"),
    "False, with no warning": _count("unwarned"),
    "Error of the estimate (% of R)": _spread("shift"),
}


def tables(suite: str, rows: Rows) -> Iterator[str]:
    if suite in ("unstated", "uncovered"):
        yield _table(rows, "family", _DIAGNOSED if suite == "unstated" else _UNCOVERED)
        yield f"Seconds a trip: {_spread('seconds')(rows)}."
        return
    if suite == "hiding":
        yield _table(rows, "level", _COUNTED)
        yield _table(rows, "family", _COUNTED)
    elif suite.endswith("tolerances"):
        yield _table(rows, "family", _RIGS)
        yield _table(rows, "level", _RIGS)
    else:
        fit = {"Fit has N": lambda rows: f"{sum('fit error' in row for row in rows):,}"}
        yield _table(rows, "family", _FOUND | (fit if suite == "gaussian" else {}) | _PAPER)
    if suite == "gaussian":
        yield _table(rows, "family", _LENGTHS)
    yield (
        f"Enclosures whose condition was false: {_count('hidden')(rows)}. Reports with regions: "
        f"{_count('regions')(rows)}. With a diagnosis: {_count('diagnosed')(rows)}. With a suspect sensor: "
        f"{_count('blamed')(rows)}. Seconds a trip: {_spread('seconds')(rows)}."
    )


def _table(rows: Rows, key: str, columns: dict[str, Callable[[Rows], str]]) -> str:
    groups = {name: [row for row in rows if row[key] == name] for name in dict.fromkeys(r[key] for r in rows)}
    lines = [[key.capitalize(), *columns], ["---"] * (1 + len(columns))]
    for name, group in {**groups, "all": rows}.items():
        label = name[0].upper() + name[1:] if isinstance(name, str) else f"{100 * name:g}%"
        lines.append([label, *(cell(group) for cell in columns.values())])
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)
