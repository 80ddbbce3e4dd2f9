"""A report's tables in LaTeX, with no package needed. Text stays text, and enclosures stay true."""

import re

from verifier.arithmetic.interval import ComplexInterval, Interval
from verifier.reports.layout import Cell, Enclosure, Report, Table, printable

_DIGITS = 6
# A column with longer text is set as a paragraph.
_LONGEST_LINE = 32
_ESCAPES = {c: f"\\{c}" for c in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "§": r"\S{}",
    "…": r"\ldots{}",
    "–": "--",
    "é": r"\'e",
    "\n": " ",
}
_MATHEMATICS = r"""
<=< >=> |=| [=[ ]=] *=* −=- ±=\pm ×=\times ·=\cdot ≈=\approx ≠=\neq ≡=\equiv ≤=\leq ≥=\geq →=\to
∞=\infty √=\surd ∂=\partial ∫=\int ‖=\| °=^\circ ′=' Γ=\Gamma Δ=\Delta Π=\Pi Σ=\Sigma α=\alpha β=\beta
δ=\delta ε=\varepsilon η=\eta θ=\theta κ=\kappa λ=\lambda μ=\mu ν=\nu π=\pi ρ=\rho σ=\sigma τ=\tau
φ=\varphi χ=\chi ω=\omega ¹=^1 ²=^2 ³=^3 ⁴=^4 ⁻=^- ᵀ=^T ₀=_0 ₁=_1 ₂=_2
"""
_SYMBOLS = {pair[0]: pair[2:] for pair in _MATHEMATICS.split()}
_NUMBER = re.compile(r"(-?[0-9.]+)(?:e([-+]?[0-9]+))?")
# An index or a power as the reports spell them, Δ_m and e^{−sT}, or else one character.
_TOKEN = re.compile(r"(?<=\b[A-ZΑ-Ωα-ω])_(?:[0-9]+|[a-zA-Z])\b|(?<=\b[A-Zα-ωΔe])[_^]\{[^{}]+\}|.", re.DOTALL)


def as_latex(report: Report) -> str:
    """One `tabular` a table, under a comment with the verdict. A report with none gives its headline."""
    tables = [block for block in report.blocks if isinstance(block, Table)]
    tables = tables or [Table(("verdict", "reason"), [(report.verdict, report.headline)])]
    comment = f"% {report.verdict.upper()}: {_text(report.headline)}"
    return "\n\n".join([f"{comment}\n{_tabular(tables[0])}", *map(_tabular, tables[1:])])


def _tabular(table: Table) -> str:
    wide = [
        any(isinstance(cell, str) and len(cell) > _LONGEST_LINE for cell in column)
        for column in zip(table.headers, *table.rows, strict=True)
    ]
    share = max(0.3, 1 - 0.16 * wide.count(False)) / max(1, sum(wide)) - 0.03
    columns = "".join(rf"p{{{share:.2f}\linewidth}}" if is_wide else "l" for is_wide in wide)
    head, *rows = (" & ".join(map(_cell, row)) + r" \\" for row in (table.headers, *table.rows))
    return "\n".join(
        [rf"\begin{{tabular}}{{{columns}}}", r"\hline", head, r"\hline", *rows, r"\hline", r"\end{tabular}"]
    )


def _cell(cell: Cell) -> str:
    if isinstance(cell, str):
        words = cell.split(" ± ")
        numbers = all(map(_NUMBER.fullmatch, words))
        return "$" + r" \pm ".join(map(_number, words)) + "$" if numbers else _text(cell)
    value = cell.value if isinstance(cell, Enclosure) else cell
    digits = cell.digits if isinstance(cell, Enclosure) else _DIGITS
    if isinstance(value, ComplexInterval):
        parts = rf"{_interval(value.re, digits)} \\ {{}} + {_interval(value.im, digits)}\,i"
        return rf"$\begin{{array}}[t]{{@{{}}l@{{}}}} {parts} \end{{array}}$"
    return f"${_interval(value, digits)}$"


def _interval(value: Interval, digits: int) -> str:
    ends = value.rounded(digits).to_dict()
    return rf"[{_number(ends['lower'])},\ {_number(ends['upper'])}]"


def _number(spelled: str) -> str:
    mantissa, _, exponent = spelled.partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


def _text(words: str) -> str:
    def escape(token: re.Match[str]) -> str:
        if len(token[0]) > 1:
            script = "sub" if token[0][0] == "_" else "super"
            return rf"\text{script}script{{{_text(token[0][1:].strip('{}'))}}}"
        if (character := token[0]) in _SYMBOLS:
            return f"${_SYMBOLS[character]}$"
        return _ESCAPES.get(character, character if character.isascii() else f"(U+{ord(character):04X})")

    return _TOKEN.sub(escape, printable(words))
