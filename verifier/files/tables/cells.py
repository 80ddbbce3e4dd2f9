"""What one cell is: a header, a comment, a label or a gap."""

import re
from collections.abc import Sequence

from verifier.base.budget import checkpoint

COMMENT_MARK = re.compile(r"\s*+(?:#++|%++|//++|!++)\s*+")
# How programs write that there is no value, in lower case. Spreadsheets' error values are gaps too.
_GAPS = frozenset(["", "-", "--", "---", "?", "na", "n/a", "<na>", "nat", "none", "null", "missing"]).union(
    ["nan", "-nan", "+nan", "nan(ind)", "-nan(ind)", "1.#qnan", "-1.#ind"]
)
_SPREADSHEET_ERROR = re.compile(r"#(?:n/a|nv|[a-z/0]++[!?]|##++)")
# What loggers write for a reading that is out of range, or for a sensor that has burnt out.
_OVERLOAD = re.compile(
    r"\+{3,}+|-{4,}+|\*{3,}+|[+-]?(?:over(?:load|flow|[ _]?range)?|under(?:flow|[ _]?range)|ovld|burn ?out)"
    r"|open[ _]?(?:t/?c|circuit)"
)
_LABEL = re.compile(
    r"(?:(?:source|row|sample)[ _]?)?(?:label|name|id|index|idx|number|no\.?|nr\.?|#)"
    r"|source|row|sample|tag|(?:comment|note|remark)s?|description|[ijkn]"
)
_UNNAMED = re.compile(r"(?:unnamed: \d+)?")
_RULE = re.compile(r"[-=:*_\[\]()\s]*+")
_PAIRS = (("(", ")"), ("[", "]"), ("{", "}"), ('"', '"'), ("'", "'"))


def folded(cell: str) -> str:
    """A header or a key, without regard to letter case and padding."""
    checkpoint()
    return " ".join(cell.lower().split())


def printable(cell: str) -> str:
    """A header as a sensor's name, with a space for each control character."""
    return cell if cell.isprintable() else "".join(c if c.isprintable() else " " for c in cell).strip()


def headers(cells: Sequence[str]) -> list[str]:
    """A row as headers: without a comment mark, the brackets or quotes round each, or trailing blanks."""
    mark = COMMENT_MARK.match(cells[0])
    return trimmed([_bare(cells[0][mark.end() if mark else 0 :]), *map(_bare, cells[1:])])


def _bare(cell: str) -> str:
    """A bracket with no partner belongs to a pair round the whole row."""
    checkpoint()
    word = cell.strip()
    if word[:1].isalnum() and word[-1].isalnum():
        return word
    for left, right in _PAIRS:
        if word.startswith(left) and right not in word[1:-1]:
            word = word[1:].removesuffix(right).strip()
        elif word.endswith(right) and left not in word:
            word = word[:-1].strip()
    return word


def trimmed(cells: list[str]) -> list[str]:
    """A row without its trailing blank cells."""
    end = len(cells)
    while end and not cells[end - 1].strip():
        end -= 1
    return cells[:end]


def leading(cells: Sequence[str]) -> str:
    """The first cell of a row that is not blank, or the empty string."""
    return next(filter(None, map(str.strip, cells)), "")


def is_comment(cells: Sequence[str]) -> bool:
    """Whether a row begins with a comment mark, rather than with an error value such as #N/A."""
    lead = leading(cells)
    return COMMENT_MARK.match(lead) is not None and not (is_gap(lead) and any(map(str.strip, cells[1:])))


def is_rule(cells: Sequence[str]) -> bool:
    """Whether a row is blank, or only draws a line."""
    return _RULE.fullmatch("".join(cells)) is not None


def is_gap(cell: str) -> bool:
    """Whether a cell says that it has no value."""
    word = cell.strip().lower()
    return word in _GAPS or (_SPREADSHEET_ERROR if word[0] == "#" else _OVERLOAD).fullmatch(word) is not None


def is_label(name: str) -> bool:
    """Whether a folded header says that its column only labels the rows."""
    return _LABEL.fullmatch(name) is not None


def is_unnamed(name: str) -> bool:
    """Whether a folded header is blank, or is what pandas writes for a blank one."""
    return _UNNAMED.fullmatch(name) is not None
