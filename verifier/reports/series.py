"""The report on a series."""

import re

from sympy import Expr, Mul, Symbol, latex, pi

from verifier.base.words import plural
from verifier.jobs.series import Series
from verifier.reports.hypotheses import DETERMINANT, sources_table
from verifier.reports.latex.prose import prose
from verifier.reports.layout import Block, Formula, Report

# A longer fraction is written with a slash, so that it can break across lines.
_LONGEST_FRACTION = 45


def describe(result: Series) -> Report:
    m, s, order = result.order, result.s, result.vanishing_order
    real = "The symbols may take any real values that give distinct sources in the disk."
    rows = [{key: Formula(str(v), _latex(v)) for key, v in row.items()} for row in result.sources]
    hypotheses: list[Block] = [
        f"Let the unit disk hold N = {plural(len(result.sources), 'point source')}, with these values:",
        sources_table(rows),
        f"{real} {DETERMINANT}" if result.symbols else DETERMINANT,
    ]
    if order is None:
        return Report("undecided", f"Δ_{m} was not expanded: {result.reason}.", (), hypotheses)
    if order == "infinite":
        always = ", for all values of the symbols" if result.symbols else ""
        return Report("proved", f"Δ_{m} is identically zero{always}.", (), hypotheses)
    headline = f"Δ_{m} vanishes at {s} = 0 to the order {order}"
    if result.coefficients[0].free_symbols:
        headline += ", except where the leading coefficient is zero; there the order is higher"
    powers = list(enumerate(result.coefficients, order))
    words = [f"({c})*{s**k}" if k else f"({c})" for k, c in powers if c != 0]
    terms = [_term(c, s**k) for k, c in powers if c != 0]
    rest = s ** (order + result.terms)
    formula = Formula(
        f"Δ_{m}({s}) = {' + '.join(words)} + O({rest})",
        rf"\Delta_{{{m}}}({_latex(s)}) = {' '.join(terms).removeprefix('+ ')} + O({_latex(rest)})",
    )
    unfactored = "The formula is exact, but a factor was too large for SymPy to split further."
    return Report(
        "proved", f"{headline}.", [formula, *[unfactored] * (not result.fully_factored)], hypotheses
    )


def _term(coefficient: Expr, power: Expr) -> str:
    """The sign, one fraction that holds the powers of π, the other factors, and the power of s."""
    rational, rest = coefficient.as_coeff_Mul()
    of_pi = Mul(*(factor for factor in Mul.make_args(rest) if factor.as_base_exp()[0] == pi))
    top, bottom = (_latex(part) for part in (abs(rational) * of_pi).as_numer_denom())
    short = max(len(top), len(bottom)) <= _LONGEST_FRACTION
    fraction = rf"\frac{{{top}}}{{{bottom}}}" if short else f"({top} / ({bottom}))"
    factors = [f for f in coefficient.as_ordered_factors() if not f.is_Rational and f.as_base_exp()[0] != pi]
    parts = [fraction, *map(_factor, factors), *([] if power == 1 else [_latex(power)])]
    return ("- " if rational < 0 else "+ ") + r"\allowbreak\, ".join(parts)


def _factor(factor: Expr) -> str:
    return (
        f"({_latex(factor)})"
        if factor.is_Add or (factor.is_Pow and factor.exp.is_negative)
        else _latex(factor)
    )


def _latex(value: Expr) -> str:
    """SymPy's LaTeX, with brackets that can break across lines and with no command from a package."""
    names = {symbol: _name(symbol) for symbol in value.free_symbols if not _is_plain(symbol)}
    printed = latex(value, symbol_names=names, fold_short_frac=True, long_frac_ratio=None)
    return str(re.sub(r"\\(?:left|right)(?![a-z])", "", printed).replace(r"\operatorname", r"\mathrm"))


def _is_plain(symbol: Symbol) -> bool:
    return re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(?:_[A-Za-z0-9]+)?", symbol.name) is not None


def _name(symbol: Symbol) -> str:
    """A name such as \\rho or q_{1} is read as SymPy reads rho and q_1. Any other stays text."""
    bare = Symbol(re.sub(r"^\\|(?<=_)\{|\}$", "", symbol.name))
    return str(latex(bare)) if _is_plain(bare) else rf"\mbox{{{prose(symbol.name)}}}"
