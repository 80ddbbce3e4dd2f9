"""Plain text as LaTeX. Formulas in it, such as Δ_m(s) ≠ 0, are set as mathematics. No text becomes a command.

Every character that is written comes from a table here, or is an ASCII character with no meaning to TeX.
"""

import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise

from verifier.base.escaping import printable

# A longer word or number may break across lines.
LONGEST_PIECE = 24

_TEXT = {c: f"\\{c}" for c in "#$%&_{}"} | {
    **{c: f"{{{c}}}" for c in "[]*`"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    '"': r"\texttt{\char34}",
    **dict(zip("–—‘’“”", ("--", "---", "`", "'", "``", "''"), strict=True)),
    **{pair[0]: f"\\{pair[1:]}{{}}" for pair in ("§S", "ßss", "øo", "ØO", "æae", "ÆAE", "łl", "ŁL")},
    "…": r"\ldots{}",
}
_ACCENTS = dict(
    zip("\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030c\u0327", "`'^~=u.\"rvc", strict=True)
)
_TABLE = r"""
<=< >=> |=| −=- ±=\pm ×=\times ·=\cdot ≈=\approx ≠=\neq ≡=\equiv ≤=\leq ≥=\geq →=\to ↦=\mapsto ∈=\in
∞=\infty √=\surd ∂=\partial ∫=\int ‖=\| °={}^\circ ′={}^\prime Σ=\sum Π=\prod Γ=\Gamma Δ=\Delta Θ=\Theta
Λ=\Lambda Φ=\Phi Ψ=\Psi Ω=\Omega α=\alpha β=\beta γ=\gamma δ=\delta ε=\varepsilon ζ=\zeta η=\eta θ=\theta
κ=\kappa λ=\lambda μ=\mu µ=\mu ν=\nu ξ=\xi π=\pi ρ=\rho σ=\sigma τ=\tau φ=\varphi χ=\chi ψ=\psi ω=\omega
"""
_SYMBOLS = {pair[0]: pair[2:] for pair in _TABLE.split()}
_SUPER, _SUB = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿᵀ", "₀₁₂₃₄₅₆₇₈₉ₘₙ"
_FUNCTIONS = "det|log|exp|min|max|diag|conj|cos|sin|Re|Im"
_OPERATORS = "=+−<>≤≥≠≡≈±×·→↦∈/:"
_NUMBER = r"(?:[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])|[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]{1,6}(?![0-9]))?)"
_ATOM = rf"[0-9]+|[A-Za-z{''.join(_SYMBOLS)}]"
_TOKEN = re.compile(
    rf"(?P<mark>[_^])(?:\{{(?P<braced>[^{{}}]+)\}}|\((?P<round>[^()]+)\)|(?P<atom>{_ATOM}))"
    rf"|(?P<small>[{_SUPER}]+|[{_SUB}]+)|√(?P<root>{_ATOM})|(?P<number>{_NUMBER})"
    rf"|(?P<function>{_FUNCTIONS})(?![a-z])|(?P<word>[A-Za-z]{{3,}})"
    rf"|(?P<sign>[-A-Za-z+=/!,;:()\[\]{{}}…{''.join(_SYMBOLS)}])|."
)
# A word with one of these is a formula, as is a letter that is no English word, and M(s).
_SURE = re.compile(
    rf"[_^=+{_SUPER}{_SUB}{''.join(_SYMBOLS)}]|^[(\[{{]*(?:[b-zB-HJ-Z][)\]]*$|(?:[A-Za-z]|{_FUNCTIONS})[({{])"
    r"|^[(\[]*-[0-9]|[0-9]e[-+]?[0-9]"
)
# These join a formula that stands beside them.
_POSSIBLE = re.compile(rf"[(\[]*(?:{_NUMBER}(?:/{_NUMBER})?[a-zA-Z]?|[-/:]|{_FUNCTIONS}|d[tx])[)\]]*")


def prose(text: str, piece: int = LONGEST_PIECE) -> str:
    """One line of LaTeX, which may break within any word or number that is longer than `piece`."""
    parts, words = [], printable(text).split()
    while words:
        run = list(_formula_words(words))
        if any(_SURE.search(word) for word in run):
            punctuation = words[len(run) - 1].removeprefix(run[-1])
            parts.append(f"${breakable_digits(_formula(run), piece)}${_text(punctuation, piece)}")
        else:
            run = words[:1]
            parts.append(_text(words[0], piece))
        del words[: len(run)]
    return " ".join(parts)


def breakable_digits(latex: str, piece: int = LONGEST_PIECE) -> str:
    """Mathematics in which a long number may break across lines."""
    step = min(piece, 10)
    return re.sub(
        rf"[0-9.]{{{piece + 1},}}",
        lambda digits: r"\allowbreak ".join(re.findall(rf".{{1,{step}}}", digits[0])),
        latex,
    )


def number(spelled: str) -> str:
    """A decimal such as 1.5e-7, for mathematics."""
    mantissa, _, exponent = spelled.replace(",", "{,}").partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


def _formula_words(words: list[str]) -> Iterator[str]:
    """The first words, as far as they can be one formula. Punctuation ends it, unless a bracket is open."""
    depth = 0
    for index, word in enumerate(words):
        if not _is_formula(words, index):
            return
        depth += sum(map(word.count, "([{")) - sum(map(word.count, ")]}"))
        core = _core(word)
        if core != word and not (depth > 0 and word[len(core) :] in ",;" and _is_formula(words, index + 1)):
            yield core
            return
        yield word


def _core(word: str) -> str:
    return word.rstrip(".,;:") or word


def _is_formula(words: list[str], index: int) -> bool:
    if index == len(words):
        return False
    core = _core(words[index])
    if core in ("a", "A", "I"):
        return any(word in _OPERATORS for word in words[max(index - 1, 0) : index + 2])
    tokens = list(_TOKEN.finditer(core))
    readable = all(
        (token.lastgroup not in (None, "word") and len(token[0]) < 20) or token["number"] for token in tokens
    )
    short = len(tokens) <= 2 * LONGEST_PIECE and not re.match(r"[(\[]*(?:--|[a-z]{2}\b(?<!d[tx]))", core)
    return bool(readable and short and (_SURE.search(core) or _POSSIBLE.fullmatch(core)))


def _formula(words: list[str]) -> str:
    """A space between two operands is kept, so that numbers never run together."""
    parts = [_mathematics(words[0])]
    for before, word in pairwise(words):
        if before[-1] in ",;":
            parts.append(r"\allowbreak\ ")
        elif before[-1] in _OPERATORS or word[0] in _OPERATORS or "-" in (before, word):
            parts.append(" ")
        else:
            parts.append(r"\allowbreak\ " if word[0].isdigit() or word[0] == "-" else r"\allowbreak\,")
        parts.append(("{}" if word[0] in f"_^{_SUPER}{_SUB}" else "") + _mathematics(word))
    return re.sub(r"(?<=[a-z]) (?=[ _^(),}]|$)", "", "".join(parts))


def _mathematics(word: str) -> str:
    parts, scripts = [], ""
    for token in _TOKEN.finditer(word):
        mark = token["mark"] or ("" if not token["small"] else "^" if token[0][0] in _SUPER else "_")
        if mark:
            inner = (
                token["braced"] or token["round"] or token["atom"] or unicodedata.normalize("NFKC", token[0])
            )
            # TeX refuses a second index or a second power on one letter.
            parts.append(f"{'{}' if mark in scripts else ''}{mark}{{{_mathematics(inner)}}}")
        elif token["root"]:
            parts.append(rf"\sqrt{{{_mathematics(token['root'])}}}")
        elif token["function"]:
            parts.append(rf"\mathrm{{{token[0]}}}")
        else:
            parts.append(number(token[0]) if token["number"] else _sign(token[0]))
        scripts = scripts + mark if mark else "^" * (token[0] in "°′")
    return "".join(parts)


def _sign(sign: str) -> str:
    if sign in _SYMBOLS:
        return _SYMBOLS[sign] + " " * _SYMBOLS[sign][-1].isalpha()
    if (sign.isalpha() and sign.isascii()) or sign in "-+=/!,;:.()[]":
        return sign
    return {"{": r"\{", "}": r"\}", "…": r"\ldots "}.get(sign) or rf"\mbox{{{_text(sign, LONGEST_PIECE)}}}"


def _text(word: str, piece: int) -> str:
    """Two hyphens stay two, as in --timeout."""
    letters = [_letter(c) + "{}" * (word[k : k + 2] in ("--", "''")) for k, c in enumerate(word)]
    step = min(piece, 10) if len(word) > piece else len(word) + 1
    return r"\allowbreak{}".join("".join(letters[k : k + step]) for k in range(0, len(letters), step))


def _letter(character: str) -> str:
    if character in _SYMBOLS or character in _SUPER + _SUB:
        return f"${_mathematics(character).strip()}$"
    if character in _TEXT or character.isascii():
        return _TEXT.get(character, character)
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return rf"\allowbreak(U+{ord(character):04X})\allowbreak{{}}"
