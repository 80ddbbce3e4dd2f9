"""Expand a Hankel determinant at s = 0, with positions and strengths as symbols."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cmp_to_key
from itertools import count
from typing import Any, ClassVar, Literal

from sympy import Add, Basic, Expr, Order, S, Symbol

from verifier.arithmetic.numbers import whole
from verifier.base.budget import DEFAULT_TIMEOUT, time_limit
from verifier.base.errors import InputError, UndecidedError
from verifier.base.result import Judgement, Verdict
from verifier.base.words import plural
from verifier.jobs.inputs import ConfigurationLike, as_configuration
from verifier.lifting.symbolic.algebra import TooLargeError
from verifier.lifting.symbolic.formulas import first_terms
from verifier.problem.configuration import MAX_ORDER, Configuration
from verifier.problem.fields import source_field
from verifier.problem.symbols import exact_values, symbolic_sources

MAX_TERMS = 30


@dataclass(frozen=True)
class Series(Judgement):
    """Δ_order(s) = coefficient·s^vanishing_order + …, as SymPy expressions.

    `coefficients` are those of `terms` successive powers of the symbol `s`, from the vanishing order on. With
    symbols, that order is the generic one: it is higher wherever `coefficient` is zero. It is "infinite" for
    a determinant that is identically zero, and None if the result is undecided, for the `reason` given.
    """

    command: ClassVar[str] = "series"

    sources: tuple[dict[str, Expr], ...]
    order: int
    terms: int
    vanishing_order: int | Literal["infinite"] | None
    coefficients: tuple[Expr, ...]
    fully_factored: bool
    reason: str = ""

    @property
    def verdict(self) -> Verdict:
        return "undecided" if self.vanishing_order is None else "proved"

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """The symbols in the sources, by name."""
        found = {symbol for row in self.sources for value in row.values() for symbol in value.free_symbols}
        return tuple(sorted(found, key=str))

    @property
    def s(self) -> Symbol:
        """The Laplace variable. It is named s, unless the sources use that name."""
        taken = {symbol.name for symbol in self.symbols}
        return Symbol(next(name for k in count() if (name := f"s_{k - 1}" if k else "s") not in taken))

    @property
    def coefficient(self) -> Expr | None:
        """The leading coefficient, factored, with its powers of −1/2π."""
        if self.vanishing_order is None:
            return None
        return self.coefficients[0] if self.coefficients else S.Zero

    @property
    def expression(self) -> Expr | None:
        """The terms, with SymPy's O(…)."""
        if not isinstance(self.vanishing_order, int):
            return self.coefficient
        parts = [c * self.s**k for k, c in enumerate(self.coefficients, self.vanishing_order) if c != 0]
        parts.append(Order(self.s ** (self.vanishing_order + self.terms), self.s))
        # To evaluate the sum, SymPy would expand each coefficient and take a limit.
        return Add(*sorted(parts, key=cmp_to_key(Basic.compare)), evaluate=False)

    def to_dict(self) -> dict[str, Any]:
        undecided = self.vanishing_order is None
        return {
            "verdict": self.verdict,
            "reason": self.reason,
            "sources": [{key: str(value) for key, value in row.items()} for row in self.sources],
            "symbols": [str(symbol) for symbol in self.symbols],
            "s": str(self.s),
            "order": self.order,
            "terms": self.terms,
            "vanishing_order": self.vanishing_order,
            "coefficient": None if undecided else str(self.coefficient),
            "coefficients": [str(coefficient) for coefficient in self.coefficients],
            "expression": None if undecided else str(self.expression),
            "fully_factored": self.fully_factored,
        }


def series(
    sources: ConfigurationLike,
    order: int,
    terms: int = 1,
    *,
    symbol: str | Iterable[str] = (),
    timeout: float | None = DEFAULT_TIMEOUT,
) -> Series:
    """Expand Δ_order at s = 0 with SymPy, to `terms` terms from the first that is not zero.

    Coordinates and strengths in `sources` may be SymPy symbols or expressions, which are taken as real.
    `symbol` names fields of numeric sources, such as "q2", to replace by symbols of those names. A formula
    that would be too large raises InputError. After `timeout` seconds, the result is undecided.
    """
    order, terms = whole(order, "order", 1, MAX_ORDER), whole(terms, "terms", 1, MAX_TERMS)
    freed = list(symbol) if isinstance(symbol, Iterable) and not isinstance(symbol, str) else [symbol]
    rows = tuple(_values(sources, freed))
    try:
        with time_limit(timeout):
            return Series(rows, order, terms, *first_terms(rows, order, terms))
    except TooLargeError as error:
        raise InputError(
            f"the expansion of Δ_{order} to {plural(terms, 'term')} is too large: {error}. Ask for a lower "
            "order, fewer terms or fewer symbols. For numbers alone, audit encloses the leading coefficient."
        ) from None
    except UndecidedError as error:
        return Series(rows, order, terms, None, (), False, str(error))


def _values(given: Any, freed: list[str]) -> list[dict[str, Expr]]:
    if not (freed or isinstance(given, Configuration | str | os.PathLike)):
        is_document = isinstance(given, Mapping) and "q" not in given
        return symbolic_sources(given.get("source", given.get("sources", given)) if is_document else given)
    sources = as_configuration(given).sources
    rows = [exact_values(source) for source in sources]
    for field in (source_field(name, sources, "symbol") for name in freed):
        rows[field.source][field.key] = Symbol(field.name)
    return rows
