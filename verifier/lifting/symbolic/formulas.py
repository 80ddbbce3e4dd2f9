"""The first terms of a determinant as formulas, for sources whose values may hold symbols."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Literal, NamedTuple

from sympy import Dummy, Expr, S, cos, exp, pi, sin
from sympy.polys.rings import PolyElement

from verifier.base.attempt import attempt
from verifier.base.errors import InputError, UndecidedError
from verifier.lifting.symbolic.algebra import TooLargeError
from verifier.lifting.symbolic.expansion import SPARE_TERMS, Expansion, Point, point
from verifier.lifting.symbolic.factoring import Factoring
from verifier.lifting.symbolic.samples import is_somewhere_nonzero

# The limit of work, in about microseconds, and the most terms that one value may have once it is expanded.
_MOST_WORK, _MOST_TERMS = 1e7, 2000


class Terms(NamedTuple):
    """Δ_m(s) = Σ_k coefficients[k]·s^(order + k) + …. The first is not zero as a function of the symbols."""

    order: int | Literal["infinite"]
    coefficients: tuple[Expr, ...]
    fully_factored: bool


def first_terms(sources: Sequence[Mapping[str, Expr]], m: int, count: int) -> Terms:
    """The `count` coefficients of Δ_m from its vanishing order on, factored.

    Raises TooLargeError as soon as the work is seen to pass its limit, and UndecidedError if a coefficient
    can be neither reduced to zero nor told from zero.
    """
    return _Formulas(sources).first_terms(m, count)


class _Formulas:
    def __init__(self, sources: Sequence[Mapping[str, Expr]]) -> None:
        self._meanings: dict[Dummy, Expr] = {}
        uses = Counter(symbol for row in sources for value in row.values() for symbol in value.free_symbols)
        self._expansion = Expansion([self._point(row, uses) for row in sources])
        self._algebra = self._expansion.algebra
        self._algebra.limit = _MOST_WORK
        self._require_valid_sources()

    def _require_valid_sources(self) -> None:
        """Refuse sources that are proved invalid for all values of the symbols, however they are written."""
        numbered = list(enumerate(self._expansion.points, 1))
        for j, source in numbered:
            if self._is_proved_zero(source.strength):
                raise InputError(
                    f"source {j}: q: the strength is zero. Give a nonzero strength, or remove the source."
                )
            if self._is_proved_zero(source.rho_squared - 1):
                raise InputError(f"source {j}: the point is on the rim. Give x² + y² < 1, or 0 ≤ rho < 1.")
        for (i, first), (j, second) in combinations(numbered, 2):
            if self._is_proved_zero(first.node - second.node):
                raise InputError(
                    f"sources {i} and {j} coincide. Move one, or merge them and add their strengths."
                )

    def _is_proved_zero(self, element: PolyElement) -> bool:
        return attempt(lambda: self._is_zero(element), False)

    def _point(self, row: Mapping[str, Expr], uses: Counter[Expr]) -> Point:
        """If x and y are symbols that occur nowhere else, λ and ρ² − 1 are independent, and replace them."""
        strength, node, rho_squared = point(row)
        if all(key in row and row[key].is_Symbol and uses[row[key]] == 1 for key in "xy"):
            first, second = Dummy(), Dummy()
            self._meanings |= {first: node, second: rho_squared - 1}
            node, rho_squared = first, second + 1
        return Point(*(_expanded(value.rewrite([sin, cos], exp)) for value in (strength, node, rho_squared)))

    def first_terms(self, m: int, count: int) -> Terms:
        expansion = self._expansion
        if expansion.vanishes_identically(m, self._is_zero):
            return Terms("infinite", (), True)
        spare, leading = 0, list(expansion.factors(m, 1))
        while any(map(self._is_zero, leading)):
            if (spare := spare + 1) > SPARE_TERMS:
                raise UndecidedError(
                    f"the series of Δ_{m} is zero for {spare} terms, but no pattern of zero moments proves "
                    "that it is zero throughout"
                )
            leading = expansion.determinant(m, spare + 1)[spare:]
        later = expansion.determinant(m, spare + count)[spare + 1 :] if count > 1 else []
        factoring, scale = Factoring(self._algebra, expansion.points), (-1 / (2 * pi)) ** m
        coefficients = tuple(
            factoring.factored(scale, factors).xreplace(self._meanings) if all(factors) else S.Zero
            for factors in (leading, *([coefficient] for coefficient in later))
        )
        return Terms(expansion.least_order(m) + spare, coefficients, factoring.complete)

    def _is_zero(self, element: PolyElement) -> bool:
        """Whether this is zero for all values of the symbols.

        The ring decides, if its generators are symbols and exp(i·r). Others, such as √(1 − a²), may have
        relations that it does not know. Then a ball that excludes zero, or SymPy's expansion, must decide.
        """
        if self._algebra.is_zero(element):
            return True
        if all(map(_is_independent, self._algebra.generators[:-1])):
            return False
        if is_somewhere_nonzero(self._algebra, element):
            return False
        self._algebra.spend(1000 * len(element))
        value = self._algebra.expression(element)
        symbols = value.free_symbols
        numerator = _expanded(value.as_numer_denom()[0])
        if (
            numerator == 0
            or (numerator.xreplace({x: Dummy(real=True) for x in symbols}).expand(complex=True)) == 0
        ):
            return True
        raise UndecidedError(
            "a coefficient seems to be zero, but SymPy cannot reduce it to zero; write the values as "
            "polynomials in the symbols, or by rho and phi"
        )


def _is_independent(generator: Expr) -> bool:
    """A symbol, or exp(i·r) with r rational, which is transcendental by Lindemann's theorem."""
    return bool(
        generator.is_Symbol or (isinstance(generator, exp) and (generator.exp / S.ImaginaryUnit).is_Rational)
    )


def _expanded(value: Expr) -> Expr:
    if _most_terms(value) > _MOST_TERMS:
        raise TooLargeError("a value has too high a power, or too many terms once it is expanded")
    return value.expand()


def _most_terms(value: Expr) -> int:
    """A bound on the terms in the expansion of the value, or of any part. A huge power counts as many."""
    counts = [min(_most_terms(part), _MOST_TERMS + 1) for part in value.args]
    if value.is_Add or value.is_Mul:
        return sum(counts) if value.is_Add else math.prod(counts)
    if value.is_Pow and value.exp.is_Rational:
        power = max(abs(value.exp.p) // value.exp.q, 1)
        return math.comb(counts[0] + power - 1, power) if power <= _MOST_TERMS else power
    return 1 if max(counts, default=1) <= _MOST_TERMS else _MOST_TERMS + 1
