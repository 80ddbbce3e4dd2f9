"""Enclose the moments M_0(s) … M_{K−1}(s) at one point."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar

from flint import acb, arb

from verifier.arithmetic.balls import ball, enclose_complex, job, precision
from verifier.arithmetic.complex_numbers import ComplexNumber, exact_complex
from verifier.arithmetic.interval import ComplexInterval
from verifier.arithmetic.numbers import MAX_DIGITS, text, whole
from verifier.base.budget import DEFAULT_TIMEOUT
from verifier.base.errors import UndecidedError
from verifier.base.result import Judgement, Verdict
from verifier.determinants.nodes import nodes
from verifier.determinants.point_moments import moment
from verifier.jobs.inputs import ConfigurationLike, as_configuration
from verifier.lifting.structure import power_sum_vanishes, zero_moments
from verifier.problem.configuration import MAX_ORDER
from verifier.problem.source import Source

_MAX_BITS = 1 << 15
# Past this binary exponent, an exact fraction would take too much room.
_EXTREME_BITS = 1 << 18


@dataclass(frozen=True)
class Moments(Judgement):
    """`moments[n]` contains M_n(at), or is None if it could not be enclosed.

    When the verdict is "proved", each side of it is at most 10^−digits·|M_n| long.
    """

    command: ClassVar[str] = "moments"

    verdict: Verdict
    reason: str
    at: tuple[Fraction, Fraction]
    digits: int
    moments: tuple[ComplexInterval | None, ...]
    sources: tuple[Source, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "reason": self.reason,
            "at": {"re": text(self.at[0]), "im": text(self.at[1])},
            "digits": self.digits,
            "moments": [value.to_dict() if value else {"re": None, "im": None} for value in self.moments],
        }


def moments(
    configuration: ConfigurationLike,
    at: ComplexNumber = 0,
    count: int | None = None,
    digits: int = 15,
    *,
    timeout: float | None = DEFAULT_TIMEOUT,
) -> Moments:
    """Enclose the first `count` moments (by default 2N) at s = `at`, to `digits` significant digits.

    `configuration` is a Configuration, a path, or any sources that the class takes. `at` is a number, a
    pair of parts, or text such as "-0.1+0.25i". What is enclosed within `timeout` seconds is kept.
    """
    sources = as_configuration(configuration).sources
    point = exact_complex(at, "at")
    count = 2 * len(sources) if count is None else whole(count, "count", 1, 4 * MAX_ORDER)
    digits = whole(digits, "digits", 1, MAX_DIGITS)
    found: dict[int, ComplexInterval] = {}
    verdict: Verdict = "proved"
    reason = f"Each moment is enclosed to {digits} significant digits."
    with job(timeout):
        try:
            _enclose(sources, point, count, digits, found)
        except UndecidedError as error:
            verdict, reason = "undecided", f"Not every moment is enclosed to {digits} digits: {error}."
    return Moments(verdict, reason, point, digits, tuple(found.get(n) for n in range(count)), sources)


def _enclose(
    sources: tuple[Source, ...],
    point: tuple[Fraction, Fraction],
    count: int,
    digits: int,
    found: dict[int, ComplexInterval],
) -> None:
    """Fill `found` with the best enclosures so far, doubling the precision until each is narrow."""
    zeros = zero_moments(sources, count)
    needed = math.ceil((digits + 1) * math.log2(10))
    pending, bits = list(range(count)), needed + 64
    while pending and bits <= _MAX_BITS:
        with precision(bits):
            balls, s = nodes(sources), acb(*map(ball, point))
            for n in list(pending):
                value = acb(0) if n in zeros else moment(balls, n, s)
                if not any(point) and value.contains(0) and power_sum_vanishes(sources, n):
                    value = acb(0)
                if value.is_finite() and value.abs_upper() < arb(2) ** _EXTREME_BITS:
                    value = acb(_writable(value.real), _writable(value.imag))
                    found[n] = enclose_complex(value, digits + 2)
                    if value.rel_accuracy_bits() >= needed:
                        pending.remove(n)
        bits *= 2
    if pending:
        raise UndecidedError(
            f"M_{pending[0]} cannot be told from zero, or s is too large or too near a pole; try another s"
        )


def _writable(part: arb) -> arb:
    """A ball around `part` whose ends can be written down."""
    tiny = arb(2) ** -_EXTREME_BITS
    if part.is_zero():
        return part
    return arb(part.mid() if part.mid().abs_upper() > tiny else 0, part.rad() + tiny)
