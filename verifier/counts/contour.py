"""Winding numbers and Rouché margins of the determinants on one circle."""

import math
from collections.abc import Callable, Collection, Iterator
from fractions import Fraction
from typing import TypeVar

from flint import arb

from verifier.arithmetic.balls import approx_log2, ball, enclose, precision, upper
from verifier.arithmetic.interval import Interval
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.counts.circle import least_ratio, winding
from verifier.counts.single_minimum import least_ratio_at_single_minimum
from verifier.determinants.family import Family, precisions
from verifier.determinants.models import PolynomialModel, f0_model, floor, restricted
from verifier.determinants.moments import bessel_f0

T = TypeVar("T")

_FIRST_BITS = 30
_MAX_BITS = 1200
# A model's error may move each end of a margin by this share.
_MODEL_SHARE = 2.0**-24
# Each end then moves out by this share, so that other code can confirm it without equal accuracy.
_PADDING = 2e-8


class Contour:
    """The circle |s| = radius. It keeps the best models so far, and refines those that fall short.

    The models of a wider contour `within`, of the same family, serve here too, at far less cost.
    """

    def __init__(self, family: Family, radius: Fraction, within: "Contour | None" = None) -> None:
        self.family = family
        self.radius = radius
        # A fraction p/q can lie within about 1/q² of the pole.
        for bits in precisions(64 + radius.denominator.bit_length()):
            with precision(bits):
                self._least_f0 = bessel_f0(-ball(radius))
            if self._least_f0.rel_accuracy_bits() > _FIRST_BITS:
                break
        # Near the pole, dividing by F_0 magnifies a model's error by this many bits.
        self._pole_bits = round(min(_MAX_BITS, max(0, -approx_log2(self._least_f0))))
        self._bits: int
        self.models: dict[int, PolynomialModel]
        if within is not None and radius <= within.radius:
            self._bits = within._bits
            self.models = within._restricted(radius)
        else:
            self._bits = _FIRST_BITS + min(self._pole_bits, 64)
            self.models = family.models(radius, list(family.shifts), self._bits)
        self._windings: dict[int, int] = {}

    def _restricted(self, radius: Fraction) -> dict[int, PolynomialModel]:
        models = {}
        with precision(self._bits + 30):
            factor = ball(radius / self.radius)
            for m, model in self.models.items():
                checkpoint()
                models[m] = restricted(model, factor, self._bits)
        return models

    def windings(self) -> Iterator[tuple[int, int]]:
        """Each order with its number of zeros inside. Raises UndecidedError at the end if any is left."""
        yield from list(self._windings.items())
        for m, count in self._settle(self.family.shifts.keys() - self._windings, lambda _, f: winding(f)):
            self._windings[m] = count
            yield m, count

    def margins(self) -> Iterator[tuple[int, Interval]]:
        """Each order whose winding is known, with min |Δ_m| on the circle, to a relative width below 1e-6."""
        bits = _FIRST_BITS + self._pole_bits
        with precision(bits + 30):
            divisor = f0_model(ball(self.radius), bits)
        return self._settle(self._windings, lambda m, model: margin(m, model, divisor, self._least_f0))

    def _settle(
        self, orders: Collection[int], decide: Callable[[int, PolynomialModel], T | None]
    ) -> Iterator[tuple[int, T]]:
        """Apply `decide` to each order's model, with twice the accuracy for as long as it gives None."""
        pending = sorted(orders)
        while True:
            for m in list(pending):
                checkpoint()
                answer = decide(m, self.models[m]) if m in self.models else None
                if answer is not None:
                    pending.remove(m)
                    yield m, answer
            if not pending:
                return
            if self._bits >= _MAX_BITS:
                raise UndecidedError(
                    f"Δ_{pending[0]} comes too near to zero on the contour, or the contour too near to the "
                    f"pole, to settle with {self._bits} bits; try another radius"
                )
            self._bits = min(2 * self._bits, _MAX_BITS)
            self.models |= self.family.models(self.radius, pending, self._bits)


def margin(order: int, model: PolynomialModel, divisor: PolynomialModel, least_f0: arb) -> Interval | None:
    """An enclosure of min |Δ_m| = (2π)^−m · min |A_m/F_0| on the circle, or None if the models are too rough.

    If γ is the least ratio of the two polynomials, ε_A and ε_F are their errors, and |F_0| ≥ b, then the
    minimum of |A_m/F_0| is within (γ·ε_F + ε_A)/b of γ.
    """
    least = least_f0 / divisor.unit
    relative, absolute = divisor.error / least, model.error / least
    if not (least > 0 and relative < _MODEL_SHARE):
        return None
    resolved = (absolute / _MODEL_SHARE).upper()
    ratio = least_ratio_at_single_minimum(model, divisor)
    if ratio is None and (squares := least_ratio(model, divisor, upper(resolved) ** 2)):
        ratio = ball(squares[0]).union(ball(squares[1])).sqrt()
    if ratio is None or not ratio.upper() > resolved:
        return None
    remainder = ratio * (relative + _PADDING) + absolute
    return _decimal((ratio + arb(0, remainder.upper())) * model.unit / divisor.unit / (2 * arb.pi()) ** order)


def _decimal(value: arb) -> Interval:
    """An interval of about ten digits that contains a positive ball. Short ones are rounded in balls."""
    place = math.floor(approx_log2(value) * math.log10(2)) - 9
    if not -100 < place < 0:
        return enclose(value, 10)
    scaled = value * 10**-place
    low, high = floor(scaled.lower()), floor(scaled.upper()) + 1
    return Interval(Fraction(int(low), 10**-place), Fraction(int(high), 10**-place))
