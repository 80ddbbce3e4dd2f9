"""One field of one source as a free parameter. docs/proofs/lifting.md has the formulas and the degrees.

The determinant that decides an order is a polynomial in a variable v: the strength, the coordinate, or
exp(−iφ) for an angle φ. Its roots are sought in a real variable t, which is v itself except for an angle.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import acb, acb_poly, arb

from verifier.arithmetic.balls import ball, lower, upper
from verifier.arithmetic.interval import Interval
from verifier.determinants.nodes import unit_factor
from verifier.lifting.closed_form import Element, Embedding
from verifier.lifting.polynomials import Polynomial
from verifier.lifting.sums import Sum
from verifier.problem.fields import SourceField
from verifier.problem.source import Position, Source

_ZERO, _ONE = Fraction(0), Fraction(1)
_ORIGIN, _EAST, _NORTH = Position(_ZERO, _ZERO), Position(_ONE, _ZERO), Position(_ZERO, _ONE)
# The angle is measured from this direction. Only its opposite has no value of t, and no symmetry favours it.
_CHART = Position(Fraction(20, 29), Fraction(21, 29))
# The greatest denominators of a proposed root, and of a proposed angle as a share of a turn.
_PROPOSED_DENOMINATOR, _PROPOSED_TURN = 10**6, 10**4

# A value of the field that may be an exact root: a fraction, or a direction as a point of modulus 1.
Proposal = Fraction | Position


class Moved(NamedTuple):
    """The free source at one value of v."""

    strength: Fraction
    node: Element
    rho_squared: Fraction


class Parameter(ABC):
    """The determinant is interpolated from v = first, first + 1, …, and `positions` must have nodes.

    The values in `at_infinity` have no value of t, so exact sums must test them apart.
    """

    first = 2
    positions: tuple[Position, ...]
    at_infinity: tuple[Proposal, ...] = ()

    def __init__(self, sources: Sequence[Source], field: SourceField) -> None:
        self.key, self.source = field.key, sources[field.source]
        self.others = [source for source in sources if source is not self.source]
        self.count, self.given = len(sources), getattr(self.source, field.key)

    @abstractmethod
    def degree(self, m: int) -> int:
        """An upper bound on the degree in v, for an order m other than N."""

    @abstractmethod
    def moved(self, field: Embedding, v: Fraction) -> Moved:
        """The free source, in the arithmetic of `field`, which holds the other sources."""

    @abstractmethod
    def excluded(self, field: Embedding) -> list[Polynomial]:
        """Monic polynomials in v, none of whose roots gives a valid configuration. Among those roots are
        all that make a strength zero, or two sources coincide."""

    @abstractmethod
    def spans(self, terms: Sequence[acb]) -> list[tuple[arb, arb]] | None:
        """Intervals of t, with exact ends, that hold all valid roots. None if the balls give none."""

    @abstractmethod
    def allows(self, value: Interval) -> bool | None:
        """Whether these values all lie in the field's range. False if none does, and None if unsure."""

    def in_real_variable(self, field: Embedding, terms: list[Element]) -> list[Element]:
        """A polynomial in t whose real roots are the roots of this one at real values of the field."""
        return terms

    def values(self, t: arb) -> list[arb]:
        """Balls that hold every value in the field's range for which the real variable lies in `t`."""
        return [t]

    def proposals(self, near: Interval) -> set[Proposal]:
        """Values near this interval that are worth an exact test. They need not be roots."""
        simplest = _simplest(near.lower, near.upper, _PROPOSED_DENOMINATOR)
        return {value for value in (self.given, simplest) if value is not None and value in near}

    def variable(self, field: Embedding, proposal: Proposal) -> Sum:
        """The value of v at a proposal."""
        assert isinstance(proposal, Fraction)
        return field.number(proposal)  # type: ignore[no-any-return]

    def proposed_values(self, proposal: Proposal) -> list[Fraction | arb]:
        """The value of the field at a proposal, as a fraction if it is one, or as `values` gives it."""
        assert isinstance(proposal, Fraction)
        return [proposal]


class Strength(Parameter):
    """v = q, over the nonzero real numbers."""

    first = 0

    def __init__(self, sources: Sequence[Source], field: SourceField) -> None:
        super().__init__(sources, field)
        self.positions = (self.source.position,)

    def degree(self, m: int) -> int:
        if m < self.count:
            return 1
        return m - self.count if self.source.position.rho_squared else 0

    def moved(self, field: Embedding, v: Fraction) -> Moved:
        return Moved(v, field.node(self.source.position), self.source.position.rho_squared)

    def excluded(self, field: Embedding) -> list[Polynomial]:
        return [[field.number(_ZERO), field.number(_ONE)]]

    def spans(self, terms: Sequence[acb]) -> list[tuple[arb, arb]] | None:
        high, inverse = _root_bound(terms), _root_bound(terms[::-1])
        if high is None or inverse is None:
            return None
        low = (1 / inverse).lower()
        return [(-high, -low), (low, high)] if len(terms) > 1 else []

    def allows(self, value: Interval) -> bool | None:
        return True if value.lower > 0 or value.upper < 0 else None if value.width else False


class Coordinate(Parameter):
    """v = x, y or ρ. The source is at foot + v·direction, and ρ² = |foot|² + v²."""

    def __init__(self, sources: Sequence[Source], field: SourceField) -> None:
        super().__init__(sources, field)
        x, y = self.source.x or _ZERO, self.source.y or _ZERO
        self._foot, self._direction = self.positions = {
            "x": (Position(_ZERO, y), _EAST),
            "y": (Position(x, _ZERO), _NORTH),
            "rho": (_ORIGIN, _direction(self.source)),
        }[self.key]

    def degree(self, m: int) -> int:
        return _degree_in_node(m, self.count) + 2 * max(m - self.count, 0)

    def moved(self, field: Embedding, v: Fraction) -> Moved:
        node = field.node(self._foot) + field.node(self._direction) * field.number(v)
        return Moved(self.source.q, node, self._foot.rho_squared + v * v)

    def excluded(self, field: Embedding) -> list[Polynomial]:
        foot, inverse = field.node(self._foot), field.node(self._direction).conjugate()
        rim = [field.number(value) for value in (self._foot.rho_squared - 1, _ZERO, _ONE)]
        return [rim, *([(foot - node) * inverse, field.number(_ONE)] for node in field.nodes)]

    def spans(self, terms: Sequence[acb]) -> list[tuple[arb, arb]] | None:
        margin = arb(1) / 1024
        return [(-margin if self.key == "rho" else -1 - margin, 1 + 2 * margin)]

    def allows(self, value: Interval) -> bool | None:
        room, ends = 1 - self._foot.rho_squared, (value.lower, value.upper)
        signed = self.key != "rho"
        if max(value.lower, -value.upper, _ZERO) ** 2 >= room or not (signed or value.upper >= 0):
            return False
        return all(end * end < room and (signed or end >= 0) for end in ends) or None


class Angle(Parameter):
    """v = exp(−i(φ − φ₀)), where φ₀ is the angle of another source, which keeps the exact sums short.

    With c = conj(_CHART), t is defined by v = c·(1 − it)/(1 + it). So φ = φ₀ − arg c + 2·arctan t.
    """

    def __init__(self, sources: Sequence[Source], field: SourceField) -> None:
        super().__init__(sources, field)
        self._rho = self.source.rho or _ZERO
        polar = [source for source in self.others if source.rho]
        self._reference = _direction(polar[0]) if polar else _EAST
        self.positions = (self._reference,)
        self.at_infinity = (_CHART.rotated(_turn(self._reference) + Fraction(1, 2), self._reference.radians),)

    def degree(self, m: int) -> int:
        return _degree_in_node(m, self.count) if self._rho else 0

    def moved(self, field: Embedding, v: Fraction) -> Moved:
        return Moved(self.source.q, field.node(self._reference) * field.number(self._rho * v), self._rho**2)

    def excluded(self, field: Embedding) -> list[Polynomial]:
        if not self._rho:
            return []
        scale = field.node(self._reference).conjugate() * field.number(-1 / self._rho)
        return [[node * scale, field.number(_ONE)] for node in field.nodes]

    def in_real_variable(self, field: Embedding, terms: list[Element]) -> list[Element]:
        """(t − i)^d·f(v), where v = −c·(t + i)/(t − i), by Horner's rule."""
        minus_i = (
            field.node(self._reference.rotated(Fraction(1, 4))) * field.node(self._reference).conjugate()
        )
        minus_c = field.number(-_CHART.re) - minus_i * field.number(_CHART.im)
        total, power = terms[-1:], [field.number(_ONE)]
        for term in reversed(terms[:-1]):
            power = field.with_root(power, -minus_i)
            total = [
                a * minus_c + b * term for a, b in zip(field.with_root(total, minus_i), power, strict=True)
            ]
        return total

    def spans(self, terms: Sequence[acb]) -> list[tuple[arb, arb]] | None:
        return None if (bound := _root_bound(terms)) is None else [(-bound, bound + 1)]

    def values(self, t: arb) -> list[arb]:
        chart = _CHART.rotated(_turn(self._reference), self._reference.radians)
        return self._in_one_turn(_argument(chart) + 2 * t.atan())

    def _in_one_turn(self, radians: arb) -> list[arb]:
        """An angle within one turn of 0, and the same a turn later, in the field's unit."""
        unit = 180 / arb.pi() if self.key == "phi_deg" else arb(1)
        return [radians * unit, (radians + 2 * arb.pi()) * unit]

    def allows(self, value: Interval) -> bool | None:
        turn = arb(360) if self.key == "phi_deg" else 2 * arb.pi()
        if value.upper < 0 or value.lower >= upper(turn):
            return False
        return (value.lower >= 0 and value.upper < lower(turn)) or None

    def proposals(self, near: Interval) -> set[Proposal]:
        """The direction at the simplest share of a turn from 0, or from the direction of some source."""
        turn, found = arb(360) if self.key == "phi_deg" else 2 * arb.pi(), []
        for start in (_EAST, *(_direction(s) for s in (self.source, *self.others) if s.rho)):
            share = ball(near.lower).union(ball(near.upper)) / turn - _argument(start) / (2 * arb.pi())
            if (step := _simplest(lower(share), upper(share), _PROPOSED_TURN)) is not None:
                found.append((step.denominator, start.rotated(step)))
        return {min(found)[1]} if found else set()

    def variable(self, field: Embedding, proposal: Proposal) -> Sum:
        assert isinstance(proposal, Position)
        return field.node(proposal) * field.node(self._reference).conjugate()  # type: ignore[no-any-return]

    def proposed_values(self, proposal: Proposal) -> list[Fraction | arb]:
        assert isinstance(proposal, Position)
        if proposal in self.at_infinity:
            return [*self._in_one_turn(_argument(proposal))]
        turn = _turn(proposal)
        if self.key == "phi_deg" and not proposal.radians:
            return [360 * turn]
        if self.key == "phi" and not turn and self.allows(Interval(proposal.radians, proposal.radians)):
            return [proposal.radians]
        return [*self._in_one_turn(_argument(proposal))]


def parameter_for(sources: Sequence[Source], field: SourceField) -> Parameter:
    """The parameter that frees this field."""
    kind = Strength if field.key == "q" else Angle if field.key.startswith("phi") else Coordinate
    return kind(sources, field)


def _degree_in_node(m: int, count: int) -> int:
    """An upper bound on the degree in one node of Δ_m(0) below N, and of det B_{m−N} above, with ρ fixed."""
    return 2 * (m - 1) if m < count else (m - count) * (m + count - 1)


def _direction(source: Source) -> Position:
    """The point of modulus 1 at the angle of a source in polar form, even if that is at the centre."""
    return _EAST.rotated((source.phi_deg or _ZERO) / 360, source.phi or _ZERO)


def _turn(direction: Position) -> Fraction:
    """The share of a turn in a direction that `_direction` or a rotation of it gives."""
    quarters = 1 - direction.re if direction.re else 2 - direction.im
    return direction.turn + quarters / 4


def _argument(point: Position) -> arb:
    return (acb(ball(point.re), ball(point.im)) * unit_factor(point)).arg()


def _root_bound(terms: Sequence[acb]) -> arb | None:
    """An exact point above the modulus of every root. None if the leading coefficient may be zero."""
    if not (all(term.is_finite() for term in terms) and terms[-1].abs_lower() > 0):
        return None
    return (4 * acb_poly(list(terms)).root_bound()).upper() if len(terms) > 1 else arb(1)


def _simplest(low: Fraction, high: Fraction, limit: int) -> Fraction | None:
    """The fraction of least denominator from `low` to `high`, by continued fractions, if that is ≤ limit."""
    (p, q), (before_p, before_q) = (1, 0), (0, 1)
    while q <= limit:
        last = math.ceil(low) <= high
        whole = math.ceil(low) if last else math.floor(low)
        p, q, before_p, before_q = whole * p + before_p, whole * q + before_q, p, q
        if last:
            return Fraction(p, q) if q <= limit else None
        low, high = 1 / (high - whole), 1 / (low - whole)
    return None
