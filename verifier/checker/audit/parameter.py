"""One free field of a source, and the polynomial whose roots are the values at which an order departs.

The variable v is the strength as a multiple of the given one, the coordinate, or exp(iφ) for an angle φ.
The real variable t is v, except that an angle has φ = π + 2·arctan t. See docs/proofs/lifting.md.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Generic, TypeVar

from verifier.checker.arithmetic import Interval, enclose
from verifier.checker.audit.document import Free
from verifier.checker.audit.forms import lifting_matrix, lifting_weights
from verifier.checker.fields import Source, normal_form
from verifier.checker.intervals import intervals
from verifier.checker.rings import Ring, combine, powers

T = TypeVar("T")
_ZERO, _ONE = Fraction(0), Fraction(1)


class Parameter:
    """A coordinate puts the source at foot + v·direction. A strength or an angle has no direction."""

    def __init__(self, sources: Sequence[Source], free: Free) -> None:
        self.key, self.source = free.key, sources[free.source]
        self.others = [*sources[: free.source], *sources[free.source + 1 :]]
        self.is_angle, self.rho = free.key.startswith("phi"), free.keys.get("rho", _ZERO)
        self.foot, self.direction = normal_form({"q": _ONE}), None
        if free.key in ("x", "y"):
            self.foot = normal_form({**free.keys, free.key: _ZERO})
            self.direction = _unit({free.key: _ONE / 2, "q": _ONE})
        elif free.key == "rho":
            self.direction = _unit({**free.keys, "rho": _ONE / 2})

    def turned_to(self, value: Fraction) -> Source:
        """The point exp(iφ) for this value of an angle."""
        return _unit({"rho": _ONE / 2, self.key: value, "q": _ONE})

    def degree(self, m: int) -> int:
        """At least the degree in v. Below N, the source adds a matrix of rank one to H_m(0)."""
        count = len(self.others) + 1
        if self.key == "q":
            return 1 if m < count else (m - count) * bool(self.source.rho_squared)
        if self.is_angle and not self.rho:
            return 0
        return 2 * m - 2 if m < count else (m - count) * (m + count + (-1 if self.is_angle else 1))

    def values(self, low: Fraction, high: Fraction) -> tuple[Interval, Interval]:
        """Enclosures of the least and the greatest value of the field for t from `low` to `high`."""
        size = max(max(abs(t.numerator), t.denominator).bit_length() for t in (low, high))
        iv = intervals(128 * (2 + size // 128))
        if not self.is_angle:
            scale = self.source.q if self.key == "q" else 1
            least, greatest = sorted([low * scale, high * scale])
            return enclose(iv, least), enclose(iv, greatest)
        unit = 180 / iv.pi if self.key == "phi_deg" else 1
        first, last = ((iv.pi + 2 * _arctan(enclose(iv, t))) * unit for t in (low, high))
        return first, last

    def allows(self, low: Interval, high: Interval) -> bool | None:
        """Whether all values from `low` to `high` are in the field's range, or none is, or else None.

        Zero strength and coincident sources are not considered.
        """
        iv = low.ctx
        if self.key == "q":
            return True
        if self.is_angle:
            start, end = iv.zero, 2 * iv.pi if self.key == "phi" else iv.mpf(360)
        else:
            end = iv.sqrt(enclose(iv, 1 - self.foot.rho_squared))
            start = iv.zero if self.key == "rho" else -end
        if high.b < start.a or low.a >= end.b:
            return False
        return ((low.a > start.b or low.a == start.b == 0) and high.b < end.a) or None


class Polynomials(Generic[T]):
    """The polynomials of one parameter in one ring, as lists of coefficients, lowest first."""

    def __init__(self, parameter: Parameter, ring: Ring[T], point: Callable[[Source], T]) -> None:
        self._parameter, self.ring, self._point = parameter, ring, point

    def matrix(self, m: int, v: T) -> list[list[T]]:
        """conj(B_{m−N}) above N, and conj(H_m(0)) below, up to a factor. `v` is the variable of the ring."""
        free, ring, number = self._parameter, self.ring, self.ring.number
        q, square = number(free.source.q), number(free.source.rho_squared)
        if free.key == "q":
            q, node = ring.dot([q], [v]), self._point(free.source)
        elif free.direction is None:
            node = ring.dot([number(free.rho)], [v])
        else:
            node = ring.dot([self._point(free.foot), self._point(free.direction)], [number(1), v])
            square = ring.dot([number(free.foot.rho_squared), v], [number(1), v])
        nodes = [*map(self._point, free.others), node]
        if m > len(nodes):
            weights = lifting_weights(ring, free.others)
            last = ring.dot([q], [combine(ring, [square, number(-1)], [_ONE / 4] * 2)])
            return lifting_matrix(ring, nodes, [*weights, last], m - len(nodes))
        strengths = [*(number(source.q) for source in free.others), q]
        rows = [powers(ring, weight, p, 2 * m - 1) for weight, p in zip(strengths, nodes, strict=True)]
        moments = [combine(ring, column, [1] * len(rows)) for column in zip(*rows, strict=True)]
        return [moments[a : a + m] for a in range(m)]

    def excluded(self) -> list[list[T]]:
        """Monic factors whose roots make a strength zero, two sources coincide, or a source touch the rim."""
        free, ring, one = self._parameter, self.ring, self.ring.number(1)
        if free.key == "q":
            return [[ring.number(0), one]]
        others = list(map(self._point, free.others))
        if free.direction is None:
            return [[combine(ring, [p], [-1 / free.rho]), one] for p in others if free.rho]
        back, foot = ring.conjugate(self._point(free.direction)), self._point(free.foot)
        rim = [ring.number(free.foot.rho_squared - 1), ring.number(0), one]
        return [rim, *([ring.dot([combine(ring, [foot, p], [1, -1])], [back]), one] for p in others)]

    def factor(self, value: Fraction) -> list[T]:
        """The monic linear factor that vanishes at this value of the field."""
        free, ring = self._parameter, self.ring
        if free.is_angle:
            return [combine(ring, [self._point(free.turned_to(value))], [-1]), ring.number(1)]
        return [ring.number(-value / (free.source.q if free.key == "q" else 1)), ring.number(1)]

    def divided(self, terms: list[T], factor: list[T]) -> tuple[list[T], list[T]]:
        """The quotient and the remainder, for a monic factor."""
        ring, rest, size = self.ring, list(terms), len(factor) - 1
        negated = [combine(ring, [term], [-1]) for term in factor[:-1]]
        for top in reversed(range(size, len(rest))):
            for k, term in enumerate(negated, top - size):
                rest[k] = ring.dot([rest[k], rest[top]], [ring.number(1), term])
        return rest[size:], rest[:size]

    def in_real_variable(self, terms: list[T]) -> list[T]:
        """For an angle, (t + i)^d·f(v) with v = (t − i)/(t + i), by Horner's rule."""
        if not self._parameter.is_angle:
            return terms
        ring, zero, one = self.ring, self.ring.number(0), self.ring.number(1)
        i = self._point(Source(_ZERO, _ONE, _ZERO, _ZERO, _ONE))
        total, power, minus_i = terms[-1:], [one], ring.conjugate(i)
        for term in reversed(terms[:-1]):
            power = [ring.dot(pair, [one, i]) for pair in zip([zero, *power], [*power, zero], strict=True)]
            columns = zip([zero, *total], [*total, zero], power, strict=True)
            total = [ring.dot(column, [one, minus_i, term]) for column in columns]
        return total


def _unit(keys: dict[str, Fraction]) -> Source:
    """Twice the point at distance 1/2 that these keys give."""
    half = normal_form(keys)
    return half._replace(x=2 * half.x, y=2 * half.y)


def _arctan(t: Interval) -> Interval:
    """mpmath only proposes the angle. Its error, if below a right angle, is at most the tangent of that."""
    iv = t.ctx
    angle = iv.atan2(t, 1).mid
    cosine, sine = iv.cos(angle), iv.sin(angle)
    along, across = cosine + t * sine, t * cosine - sine
    if not (along.a > 0 and abs(angle).b < 2):
        return iv.mpf([-2, 2])
    return angle + iv.mpf([-1, 1]) * abs(across / along)
