"""A whole report in LaTeX, with no package needed: the statement, the tables, and the version."""

from collections.abc import Iterable

from verifier.base.version import VERSION
from verifier.reports.latex.prose import breakable_digits, prose
from verifier.reports.latex.tables import tabulars
from verifier.reports.layout import Block, Bullets, Formula, Report, Table


def as_latex(report: Report, version: str = VERSION) -> str:
    """Text to put in the body of a document. It holds every block of the report, and is ASCII."""
    statement = _blocks(report.hypotheses)
    if statement:
        statement[0] = rf"\textbf{{Hypotheses.}} {statement[0]}"
    headline = prose(report.headline)
    statement.append(rf"\textbf{{{prose(report.verdict.capitalize())}:}} {headline}")
    opening = (
        f"% {report.verdict.upper()}: {headline}\n"
        r"\par\begingroup\raggedright\setlength{\parskip}{\medskipamount}"
    )
    closing = prose(f"Computed with heat-source-verifier {version}.")
    return "\n\n".join([opening, *statement, *_blocks(report.blocks), rf"{{\small {closing}}}\par\endgroup"])


def _blocks(blocks: Iterable[Block]) -> list[str]:
    return list(filter(None, map(_block, blocks)))


def _block(block: Block) -> str:
    if isinstance(block, Table):
        return "\n\n".join(tabulars(block))
    if isinstance(block, Formula):
        # A display cannot break by itself, and a formula may take many lines.
        return "\n".join(
            [
                r"\begin{quote}\raggedright\setlength{\lineskip}{3pt}\setlength{\lineskiplimit}{3pt}",
                rf"$\displaystyle {breakable_digits(block.latex)}$",
                r"\end{quote}",
            ]
        )
    if isinstance(block, Bullets):
        items = [rf"\item {prose(item)}" for item in block.items]
        begin = r"\begin{itemize}\setlength{\parskip}{0pt}"
        return "\n".join([prose(block.title), begin, *items, r"\end{itemize}"]) if items else ""
    return "\\\\\n".join(prose(line) for line in block.split("\n") if line.strip())
