"""A report as plain data, and its rendering for a terminal or a notebook. Text is never markup."""

import html
import io
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

from verifier.base.escaping import printable

if TYPE_CHECKING:
    from rich.console import Console

    from verifier.arithmetic.interval import ComplexInterval, Interval

# A table has one rule, under its headers, which any encoding can hold.
_RULE = "    \n    \n -- \n" + "    \n" * 5
_COLOURS = {
    "proved": "green",
    "confirmed": "green",
    "refuted": "red",
    "failed": "red",
    "false": "red",
    "undecided": "yellow",
}


@dataclass(frozen=True)
class Enclosure:
    """A cell that shows `words` on a screen. In a paper it is `value`, rounded outward to `digits`."""

    value: "Interval | ComplexInterval"
    words: str
    digits: int = 6

    def __str__(self) -> str:
        return self.words


@dataclass(frozen=True)
class Formula:
    """A block or a cell that shows `words` on a screen. In a paper it is the mathematics `latex`."""

    words: str
    latex: str

    def __str__(self) -> str:
        return self.words


Cell: TypeAlias = "str | Interval | Enclosure | Formula"


@dataclass(frozen=True)
class Table:
    headers: Sequence[str]
    rows: Sequence[Sequence[Cell]]


@dataclass(frozen=True)
class Bullets:
    title: str
    items: Sequence[str]


Block = str | Formula | Table | Bullets


@dataclass(frozen=True)
class Report:
    """A verdict word, the sentence that follows it, and then paragraphs, tables and lists.

    `hypotheses` state the input that the verdict is about. Only LaTeX prints them, ahead of the verdict: the
    reader of a paper has not seen the command. Whatever else qualifies the verdict belongs in `blocks`.
    """

    verdict: str
    headline: str
    blocks: Sequence[Block] = ()
    hypotheses: Sequence[Block] = ()


def print_report(report: Report, console: "Console") -> None:
    from rich import box
    from rich.table import Table as Grid
    from rich.text import Text

    style = f"bold {_COLOURS.get(report.verdict, '')}"
    console.print(Text.assemble((f"{report.verdict.upper()}: ", style), printable(report.headline)))
    for block in report.blocks:
        console.print()
        if isinstance(block, str | Formula):
            # A formula keeps its one line, so that it can be pasted into SymPy.
            console.print(Text(printable(str(block))), soft_wrap=isinstance(block, Formula))
        elif isinstance(block, Bullets):
            console.print(Text(printable(block.title)))
            grid = Grid.grid(padding=(0, 1))
            grid.add_column()
            grid.add_column(overflow="fold")
            for item in block.items:
                grid.add_row("-", Text(printable(item)))
            console.print(grid)
        else:
            grid = Grid(
                box=box.Box(_RULE, ascii=True), show_edge=False, pad_edge=False, collapse_padding=True
            )
            for header in block.headers:
                grid.add_column(Text(printable(header)), overflow="fold")
            for row in block.rows:
                grid.add_row(*(Text(printable(str(cell))) for cell in row))
            console.print(grid)


def as_text(report: Report) -> str:
    """The report without colours or trailing spaces."""
    from rich.console import Console

    stream = io.StringIO()
    print_report(report, Console(file=stream, width=120, color_system=None, force_jupyter=False))
    return "\n".join(line.rstrip() for line in stream.getvalue().splitlines())


def as_html(report: Report) -> str:
    parts = [f"<p>{_tag('strong', report.verdict.upper() + ':')} {_escape(report.headline)}</p>"]
    for block in report.blocks:
        if isinstance(block, str | Formula):
            parts.append(_tag("p", str(block)))
        elif isinstance(block, Bullets):
            parts.append(f"{_tag('p', block.title)}<ul>{_tag('li', *block.items)}</ul>")
        else:
            rows = "".join(f"<tr>{_tag('td', *map(str, row))}</tr>" for row in block.rows)
            parts.append(f"<table><tr>{_tag('th', *block.headers)}</tr>{rows}</table>")
    return "\n".join(parts)


def _tag(name: str, *texts: str) -> str:
    return "".join(f"<{name}>{_escape(text)}</{name}>" for text in texts)


def _escape(text: str) -> str:
    return html.escape(printable(text)).replace("\n", "<br>")
