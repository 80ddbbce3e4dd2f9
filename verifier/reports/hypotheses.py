"""The input of a job in words, for a statement that is read apart from its command."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from verifier.arithmetic.numbers import text
from verifier.base.words import plural
from verifier.problem.source import Source
from verifier.reports.layout import Block, Table

_HEADERS = {"x": "x", "y": "y", "rho": "ρ", "phi": "φ (radians)", "phi_deg": "φ (degrees)", "q": "strength q"}
DETERMINANT = (
    "Let M_n(s) be the n-th Fourier moment of the Laplace transform of the boundary flux, and let "
    "Δ_m(s) = det(M_{a+b}(s)) be the Hankel determinant of order m."
)


def sources_table(sources: Sequence[Source | Mapping[str, str]]) -> Table:
    """The exact values of each source, in the coordinates in which it was given."""
    rows = [source.to_dict() if isinstance(source, Source) else source for source in sources]
    keys = [key for key in _HEADERS if any(key in row for row in rows)]
    return Table(
        ("source", *(_HEADERS[key] for key in keys)),
        [(str(j), *(row.get(key, "") for key in keys)) for j, row in enumerate(rows, 1)],
    )


def configuration(
    sources: Sequence[Source | Mapping[str, str]],
    radius: Fraction | None = None,
    max_order: int | None = None,
) -> list[Block]:
    """The sources, the notation, and the contour and the orders if the job has them."""
    sentences = [DETERMINANT]
    if radius is not None:
        sentences.append(f"Zeros are counted inside the contour |s| = {text(radius)}.")
    if max_order is not None:
        sentences.append(f"The orders examined are 1 ≤ m ≤ {max_order}.")
    return [
        f"Let the unit disk hold N = {plural(len(sources), 'point source')}, with exactly these values:",
        sources_table(sources),
        " ".join(sentences),
    ]
