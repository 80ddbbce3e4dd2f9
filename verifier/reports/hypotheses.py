"""The input of a job in words, for a statement that is read apart from its command."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import groupby
from typing import TYPE_CHECKING

from verifier.arithmetic.numbers import text
from verifier.base.words import listed, plural
from verifier.reports.layout import Block, Bullets, Cell, Table

if TYPE_CHECKING:  # the report of `check` uses this module, and must load none of the prover's code
    from verifier.problem.source import Source

_HEADERS = {"x": "x", "y": "y", "rho": "ρ", "phi": "φ (radians)", "phi_deg": "φ (degrees)", "q": "strength q"}
_LETTERS = {"x": "x", "y": "y", "rho": "ρ", "phi": "φ", "phi_deg": "φ", "q": "q"}
_MOST_IN_A_SENTENCE = 8
DETERMINANT = (
    "Let M_n(s) be Fourier moment n of the boundary flux, transformed with the Laplace variable s and "
    "multiplied by s. Let Δ_m(s) = det(M_{a+b}(s)) be the Hankel determinant of order m."
)
PATTERN = "The paper's pattern is that Δ_m has max(m − N, 0) zeros inside the contour; that is its count."


def sources_table(sources: Sequence["Source | Mapping[str, Cell]"]) -> Table:
    """The exact values of each source, in the coordinates in which it was given."""
    rows = [source if isinstance(source, Mapping) else source.to_dict() for source in sources]
    keys = [key for key in _HEADERS if any(key in row for row in rows)]
    return Table(
        ("source", *(_HEADERS[key] for key in keys)),
        [(str(j), *(row.get(key, "") for key in keys)) for j, row in enumerate(rows, 1)],
    )


def configuration(
    sources: Sequence["Source | Mapping[str, str]"],
    radius: Fraction | None = None,
    max_order: int | None = None,
) -> list[Block]:
    """The sources, the notation, and the contour and the orders if the job has them."""
    sentences = [DETERMINANT]
    if radius is not None:
        sentences.append(f"Zeros are counted inside the contour |s| = {text(radius)}.")
    if max_order is not None:
        sentences.append(f"The orders examined are 1 ≤ m ≤ {max_order}.")
    opening = f"Let the unit disk hold N = {plural(len(sources), 'point source')}, with exactly"
    if len(sources) > _MOST_IN_A_SENTENCE:
        return [f"{opening} these values:", sources_table(sources), " ".join(sentences)]
    given = [source if isinstance(source, Mapping) else source.to_dict() for source in sources]
    groups = [
        f"({', '.join(_LETTERS[key] for key in keys)}) = {listed([_values(row) for row in rows])}"
        for keys, rows in groupby(given, key=list)
    ]
    return [" ".join([f"{opening} {'; '.join(groups)}.", *sentences])]


def set_definition(
    ranges: Mapping[str, tuple[Fraction, Fraction]], within: Fraction | None, strength_within: Fraction | None
) -> Bullets:
    """The set around a configuration, exactly. `ranges` has the two ends of each field that varies."""
    steps = [
        f"Let {_meaning(name)} take any value from {text(low)} to {text(high)}."
        for name, (low, high) in ranges.items()
    ]
    if within is not None:
        steps.append(f"Move each source, independently, by a distance of at most {text(within)}.")
    if strength_within is not None:
        steps.append(f"Change each strength, independently, by at most {text(100 * strength_within)}%.")
    return Bullets("The set consists of all configurations that arise from this one by these steps:", steps)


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


def _values(row: Mapping[str, str]) -> str:
    return f"({', '.join(value + '°' * (key == 'phi_deg') for key, value in row.items())})"
