"""The rational line on which a separation is set, and how far it is from the true one."""

from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from flint import acb

from verifier.arithmetic.balls import ball, precision, upper
from verifier.arithmetic.numbers import round_up
from verifier.determinants.nodes import unit_factor
from verifier.problem.separation import Point, cartesian, direction
from verifier.problem.source import Source


class Line(NamedTuple):
    """`origin` is within `shift` of the first source, and `direction` within `turn` of the true one."""

    origin: Point
    direction: Point
    shift: Fraction
    turn: Fraction


def _point(source: Source) -> acb:
    """This ignores the time limit, because even an undecided certificate states its lines."""
    position = source.position
    return acb(ball(position.re), ball(position.im)) * unit_factor(position)


@lru_cache(16)
def line(fixed: Source, moved: Source) -> Line:
    """The line that `sweep` takes from one source towards another."""
    origin, end = cartesian(fixed), cartesian(moved)
    step = direction(origin, end)
    rational = not any(source.position.turn or source.position.radians for source in (fixed, moved))
    if rational and step[0] * (end[1] - origin[1]) == step[1] * (end[0] - origin[0]):
        return Line(origin, step, Fraction(0), Fraction(0))
    with precision(8192):
        first, second = map(_point, (fixed, moved))
        pairs = (origin, first), (step, (second - first) / abs(second - first))
        errors = [(acb(ball(x), ball(y)) - true).abs_upper() for (x, y), true in pairs]
        shift, turn = (round_up(upper(error + 2**-200), 2) if error < 2 else Fraction(2) for error in errors)
    return Line(origin, step, shift, turn)
