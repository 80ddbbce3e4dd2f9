"""Spelling the rows of a sweep's table, and reading them. docs/reference/sweeps.md specifies format 1."""

import csv
import io
import json
import os
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import Any, Literal, NamedTuple

from verifier.arithmetic.interval import Interval
from verifier.arithmetic.numbers import text
from verifier.base.errors import InputError, quote
from verifier.base.pickling import stored
from verifier.base.result import Verdict
from verifier.files.atomic import PathLike
from verifier.files.decoding import MEGABYTE, decode, file_name, naming, plain, read_bytes
from verifier.files.tables import SEARCH_ROWS, folded
from verifier.problem.configuration import Configuration

FORMAT = 1

Outcome = Verdict | Literal["invalid", "error"]
# A determinant that is identically zero has an undefined count.
Count = int | Literal["undefined"] | None

_LEADING = ("format", "sweep", "member", "members")
_TRAILING = (
    "n",
    "contour_radius",
    "verdict",
    "paper_estimate",
    "isolation_radius",
    "counts",
    "margin_n_lower",
    "margin_n_upper",
    "margin_next_lower",
    "margin_next_upper",
    "lifting",
    "leading_minors",
    "configuration",
    "reason",
    "checksum",
)
_PARAMETER = re.compile(r"draw|radius|max_order|separation(?:_\d+_\d+)?|(?:x|y|rho|phi|phi_deg|q)\d+")

# How every table that a sweep wrote begins. Such a table is read a line at a time, and may have any size.
_SIGNATURE = ",".join(_LEADING).encode() + b","
# A table that another program saved again is decoded whole.
_MAX_RESAVED = 500 * MEGABYTE

_MARKS: dict[Count, str] = {None: "?", "undefined": "-"}
_UNMARKED = {mark: count for count, mark in _MARKS.items()}
_ENDED = re.compile(r"(?:\n|,c[0-9a-f]{8})\Z")
_WORDS = ("sweep", "verdict", "counts", "lifting", "leading_minors")
_NUMBER = re.compile(r"[+-]?(?:\d+/0*[1-9]\d*|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,6})?)")


@stored
@dataclass(frozen=True)
class SweepRow:
    """Member number `member` of the `members` in the sweep named `sweep`. None stands for unknown.

    `margin_n` and `margin_next` enclose the margins of orders N and N + 1. `document` is the
    configuration as JSON text.
    """

    sweep: str
    member: int
    members: int
    parameters: Mapping[str, Fraction]
    n: int
    document: str
    verdict: Outcome = "undecided"
    contour_radius: Fraction | None = None
    paper_estimate: int | None = None
    isolation_radius: Fraction | None = None
    counts: tuple[Count, ...] = ()
    margin_n: Interval | None = None
    margin_next: Interval | None = None
    lifting: Verdict | None = None
    leading_minors: Verdict | None = None
    reason: str = ""

    @property
    def configuration(self) -> Configuration:
        """The member, to run again. Raises InputError if it is invalid."""
        return Configuration.from_dict(json.loads(self.document or "{}"))

    @property
    def decided(self) -> bool:
        """Whether the pattern, lifting, the leading minors and the paper's estimate are all settled."""
        verdicts = {self.verdict, self.lifting, self.leading_minors}
        return verdicts <= {"proved", "refuted"} and self.estimate != "unknown"

    @property
    def estimate(self) -> Literal["right", "wrong", "none", "unknown"]:
        """How the paper's estimate fares. It is "none" where a count that it needs does not exist."""
        if self.paper_estimate is not None:
            return "right" if self.paper_estimate == self.n else "wrong"
        first = next((count for count in self.counts if count != 0), None)
        return "none" if first == "undefined" else "unknown"


def line(cells: Iterable[str]) -> bytes:
    """One line of the table."""
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerow(cells)
    return stream.getvalue().encode(errors="backslashreplace")


def columns(parameters: Iterable[str]) -> tuple[str, ...]:
    return (*_LEADING, *parameters, *_TRAILING)


def spell(row: SweepRow) -> bytes:
    """The line that stores a row."""
    values: dict[str, object] = {
        **vars(row),
        **row.parameters,
        "format": FORMAT,
        "counts": row.counts and f"[{' '.join(_MARKS.get(count, str(count)) for count in row.counts)}]",
        "configuration": row.document,
        "reason": _inert(row.reason),
    }
    for name, margin in (("margin_n", row.margin_n), ("margin_next", row.margin_next)):
        values |= {f"{name}_lower": margin and margin.lower, f"{name}_upper": margin and margin.upper}
    cells = {name: _cell(values[name]) for name in columns(row.parameters)[:-1]}
    return line([*cells.values(), _checksum(cells)])


def _cell(value: object) -> str:
    return text(Fraction(value)) if isinstance(value, int | Fraction) else str(value or "")


def _inert(sentence: str) -> str:
    """Text on one line, which no spreadsheet takes for a formula."""
    flat = " ".join("".join(c if c.isprintable() else " " for c in sentence).split())
    return f"'{flat}" if flat.startswith(("=", "+", "-", "@", "'")) else flat


def _checksum(cells: Mapping[str, str]) -> str:
    """The letter keeps a spreadsheet from reading a number. The reason is prose, and takes no part."""
    covered = "".join(f"{name}={cells[name]}\n" for name in sorted(cells.keys() - {"reason", "checksum"}))
    return f"c{zlib.crc32(covered.encode(errors='replace')):08x}"


def _parse(typed: Mapping[str, str], parameters: Sequence[str]) -> SweepRow:
    """The row with these cells, in any spelling of the same values. Refuses one whose values changed."""
    cells = {name: _respelled(name, typed[name].strip()) for name in columns(parameters)}
    if cells["checksum"] != _checksum(cells):
        raise InputError(
            "the values do not match the row's checksum, so they were edited, or rounded by a spreadsheet. "
            "Use the table as the sweep wrote it, or run the sweep into a new file."
        )
    try:
        return _row(cells, parameters)
    except ValueError:
        raise InputError("this is not a row that a sweep writes. Run the sweep into a new file.") from None


def _respelled(name: str, cell: str) -> str:
    if not cell or name in ("configuration", "reason"):
        return cell
    if name in (*_WORDS, "checksum"):
        return cell.lower()
    number = cell.lower().replace(",", ".").replace("−", "-")
    if not _NUMBER.fullmatch(number) or len(number) > 4000:
        raise InputError(
            f"{name}: {quote(cell)} is not a number; a spreadsheet may have changed it. "
            "Use the table as the sweep wrote it."
        )
    return text(Fraction(number))


def _row(cells: Mapping[str, str], parameters: Sequence[str]) -> SweepRow:
    def optional(name: str, kind: Callable[[str], Any]) -> Any:
        return kind(cells[name]) if cells[name] else None

    def margin(name: str) -> Interval | None:
        lower, upper = cells[f"{name}_lower"], cells[f"{name}_upper"]
        return Interval(Fraction(lower), Fraction(upper)) if lower else None

    return SweepRow(
        sweep=cells["sweep"],
        member=int(cells["member"]),
        members=int(cells["members"]),
        parameters={name: Fraction(cells[name]) for name in parameters},
        n=int(cells["n"]),
        document=cells["configuration"],
        verdict=optional("verdict", str),
        contour_radius=optional("contour_radius", Fraction),
        paper_estimate=optional("paper_estimate", int),
        isolation_radius=optional("isolation_radius", Fraction),
        counts=tuple(
            _UNMARKED[word] if word in _UNMARKED else int(word)
            for word in cells["counts"].strip("[]").split()
        ),
        margin_n=margin("margin_n"),
        margin_next=margin("margin_next"),
        lifting=optional("lifting", str),
        leading_minors=optional("leading_minors", str),
        reason=cells["reason"].removeprefix("'"),
    )


class _Header(NamedTuple):
    names: list[str]
    separator: str

    @property
    def parameters(self) -> list[str]:
        return [name for name in self.names if _PARAMETER.fullmatch(name)]


def read_rows(path: PathLike) -> Iterator[SweepRow]:
    """The rows, which are members 1, 2, 3 … of one sweep. A last row that a kill cut short is left out.

    Raises InputError, with the file, the line and the cure, for any other flaw.
    """
    with naming(file_name(path)):
        lines = enumerate(_lines(path), 1)
        header = _find_header(lines)
        last: SweepRow | None = None
        for number, content in lines:
            if not content.strip(f' \t\r\n\0"{header.separator}') or content.startswith("#"):
                continue
            with naming(f"line {number}"):
                try:
                    row = _read_row(content, header)
                except InputError:
                    if _is_cut_short(content, last):
                        return
                    raise
                _check_follows(row, last)
            yield (last := row)


def _lines(path: PathLike) -> Iterator[str]:
    """The lines. Only a last one that the file, in a sweep's own form, does not end lacks its newline."""
    if os.path.isfile(path) and os.access(path, os.R_OK):
        with open(path, "rb") as stream:
            if stream.read(len(_SIGNATURE)) == _SIGNATURE:
                stream.seek(0)
                yield from io.TextIOWrapper(stream, encoding="utf-8", errors="replace")
                return
    yield from io.StringIO(plain(decode(read_bytes(path, _MAX_RESAVED))) + "\n")


def _cells(content: str, separator: str) -> list[str]:
    """The cells of one line; none, if it is not CSV."""
    usual = csv.field_size_limit()
    csv.field_size_limit(max(usual, len(content)))  # a configuration can be longer than the usual limit
    try:
        return next(csv.reader([content.rstrip("\r\n")], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    finally:
        csv.field_size_limit(usual)


def _find_header(lines: Iterable[tuple[int, str]]) -> _Header:
    for _, content in islice(lines, SEARCH_ROWS):
        for separator in "\t;,|":
            names = [folded(cell) for cell in _cells(content[:MEGABYTE], separator)]
            if set(_LEADING) <= set(names):
                return _Header(names, separator)
    raise InputError(
        f"this is not the table of a sweep: no line has the headers {', '.join(_LEADING)}. Give another file."
    )


def _read_row(content: str, header: _Header) -> SweepRow:
    cells = _cells(content, header.separator)
    named = dict(zip(header.names, cells, strict=False))
    version = named.get("format", "").strip()
    if version.isdecimal() and version != str(FORMAT):
        raise InputError(
            f"the table has format {quote(version)}, and this release reads format {FORMAT}. "
            "Upgrade heat-source-verifier."
        )
    for name in columns(header.parameters):
        if header.names.count(name) != 1:
            raise InputError(f"the header must have one column named {name}. Restore it.")
        if name not in named:
            raise InputError(f"there is no cell under {name}. Remove this line and those after it.")
    return _parse(named, header.parameters)


def _is_cut_short(content: str, last: SweepRow | None) -> bool:
    """Whether an unended line is the beginning of the next row. A power cut can pad it with zero bytes."""
    start = f"{FORMAT},s" if last is None else f"{FORMAT},{last.sweep},{last.member + 1},"
    return not _ENDED.search(content) and start.startswith(content.rstrip("\0")[: len(start)])


def _check_follows(row: SweepRow, last: SweepRow | None) -> None:
    if last is not None and row.sweep != last.sweep:
        raise InputError("this row is from another sweep than the one above. Keep one sweep a file.")
    due = 1 if last is None else last.member + 1
    if row.member != due:
        raise InputError(
            f"found member {row.member:,} where member {due:,} belongs. "
            "Sort the rows by member, with none left out or repeated."
        )
