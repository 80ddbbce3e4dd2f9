"""The nodes λ_j = conj(p_j) and strengths q_j of a configuration, as balls."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import acb, arb, ctx

from verifier.arithmetic.balls import ball, precision, rational
from verifier.base.budget import checkpoint
from verifier.problem.source import Position, Source


class Node(NamedTuple):
    """One source at the precision that was current when it was made."""

    value: acb
    rho_squared: arb
    strength: arb


def unit_factor(position: Position) -> acb:
    """exp(2πi·turn + i·radians). A huge angle gets the extra bits that its reduction loses."""
    sine, cosine = arb.sin_cos_pi_fmpq(rational(2 * position.turn))
    factor = acb(cosine, sine)
    if position.radians:
        with precision(ctx.prec + int(position.radians).bit_length()):
            factor *= acb(0, ball(position.radians)).exp()
    return factor


def nodes(sources: Sequence[Source]) -> list[Node]:
    """The sources in balls, at the current precision."""
    result = []
    for source in sources:
        checkpoint()
        position = source.position
        re, im = ball(position.re), ball(position.im)
        point = acb(re, im) * unit_factor(position) if position.turn or position.radians else acb(re, im)
        result.append(Node(point.conjugate(), re * re + im * im, ball(source.q)))
    return result
