"""Models of A_m(s) = F_0(s)·det(m_{a+b}(s)) on a disc, with precision and length chosen to suit.

A_m = (−2π)^m·F_0·Δ_m has the zeros of Δ_m below the first pole, and no pole there: only the corner entry
m_0 has it, and F_0 clears it.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import acb, arb

from verifier.arithmetic.balls import approx_log2, ball, precision
from verifier.arithmetic.numbers import log10
from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.determinants.hankel import minors
from verifier.determinants.majorant import INNER_RADIUS, OUTER_RADIUS, majorants
from verifier.determinants.models import PolynomialModel, interpolate, interpolation_error, points_needed
from verifier.determinants.moments import MomentCircle, roots_of_unity
from verifier.determinants.nodes import nodes
from verifier.problem.source import Source

MAX_PRECISION = 1 << 17
MAX_POINTS = 4096
_SPARE_BITS = 12
# The bound is taken on a circle this many times wider than the contour, where there is room.
_WIDENING = 1 << 18


def probe_direction() -> acb:
    """A point of the unit circle that no symmetry singles out."""
    return acb(-3, 4) / 5


class _Bounds(NamedTuple):
    """|A_m(s)| ≤ values[m − 1] for |s| ≤ outer. `sharp` says that more precision would not lower them."""

    outer: Fraction
    values: list[arb]
    sharp: bool


class Family:
    """The determinants of one set of sources.

    `shifts[m]` is a proved lower bound on the vanishing order of Δ_m. Orders in `maybe_zero` may be
    identically zero, as are those missing from `shifts`; nothing is divided by them.
    """

    def __init__(
        self, sources: Sequence[Source], shifts: Mapping[int, int], maybe_zero: Collection[int]
    ) -> None:
        self.sources = sources
        self.shifts = shifts
        self._maybe_zero = maybe_zero
        self._safe = next(m for m in range(1, len(shifts) + 2) if m not in shifts or m in maybe_zero)
        self._lost_bits = round(max(shifts) * (5.7 + max(shifts) / 90))  # usual for random sources
        self._bounds = _Bounds(Fraction(0), [], sharp=False)

    def models(self, radius: Fraction, orders: Collection[int], bits: int) -> dict[int, PolynomialModel]:
        """Models of z ↦ A_m(radius·z). Their errors are proved, and aim at 2^−bits of the values.

        An order in `maybe_zero` that cannot be told from zero is left out.
        """
        working, circle, probe = self._calibrate(radius, orders, bits)
        orders = [m for m in orders if probe[m].abs_lower() > 0]
        if not orders:
            return {}
        targets = {m: approx_log2(abs(probe[m])) - bits for m in orders}
        bounds = self._majorants(radius, targets, bits)
        ratio, count = ball(radius / bounds.outer), self._points(radius, bounds, targets)
        if count > MAX_POINTS:
            raise UndecidedError(f"the series need over {MAX_POINTS} terms; try a smaller radius or order")
        goals = {m: probe[m].abs_upper() / 2 ** (bits - 2) for m in orders if m not in self._maybe_zero}
        values = self._samples(radius, count, orders, goals, (working, circle))
        models = {}
        with precision(bits + 30):
            for m in orders:
                checkpoint()
                column = [point[m] for point in values]
                if all(value.is_finite() for value in column):
                    error = interpolation_error(bounds.values[m - 1], ratio, count + self.shifts[m])
                    models[m] = interpolate(column, self.shifts[m], error, bits)
        return models

    def _samples(
        self,
        radius: Fraction,
        count: int,
        orders: Collection[int],
        goals: Mapping[int, arb],
        calibrated: tuple[int, MomentCircle],
    ) -> list[dict[int, acb]]:
        """The values at `count` even points, in balls no wider than `goals`.

        The recurrence divides by the lower minors, so a point next to a zero of one takes more precision.
        """
        start, circle = calibrated
        values: dict[int, dict[int, acb]] = {}
        for working in precisions(start):
            with precision(working):
                circle = circle if working == start else self._circle(radius, orders)
                units = {k: unit for k, unit in enumerate(roots_of_unity(count)) if k not in values}
                points = self._values(circle, list(units.values()), orders, count)
                for k, point in zip(units, points, strict=True):
                    if all(point[m].rad() < goal for m, goal in goals.items()):
                        values[k] = point
            if len(values) == count:
                return [values[k] for k in range(count)]
        raise _out_of_precision()

    def _circle(self, radius: Fraction, orders: Collection[int]) -> MomentCircle:
        return MomentCircle(nodes(self.sources), 2 * max(orders) - 1, ball(radius))

    def _values(
        self, circle: MomentCircle, units: Sequence[acb], orders: Collection[int], period: int | None = None
    ) -> list[dict[int, acb]]:
        return [
            {m: f0 * minor for m, minor in minors(moments, orders, self._safe).items()}
            for f0, moments in circle.at(units, period)
        ]

    def _calibrate(
        self, radius: Fraction, orders: Collection[int], bits: int
    ) -> tuple[int, MomentCircle, dict[int, acb]]:
        """Raise the precision until one point of the circle is accurate, and remember what it took."""
        wanted = bits + _SPARE_BITS
        working = _whole(self._lost_bits + wanted)
        while working <= MAX_PRECISION:
            with precision(working):
                circle = self._circle(radius, orders)
                probe = self._values(circle, [probe_direction()], orders)[0]
            accuracy = {m: _accuracy(value) for m, value in probe.items() if m not in self._maybe_zero}
            least = min([working, *accuracy.values()])
            if least >= wanted:
                self._lost_bits = working - least + _SPARE_BITS
                return working, circle, probe
            working = _whole(working * _growth(accuracy, working, wanted + _SPARE_BITS))
        raise _out_of_precision()

    def _points(self, radius: Fraction, bounds: _Bounds, targets: Mapping[int, float]) -> int:
        """How many points bring the interpolation error of each order m below 2^targets[m]."""
        ratio = ball(radius / bounds.outer)
        fall = approx_log2(ratio)
        excess = max(approx_log2(bounds.values[m - 1]) + fall * self.shifts[m] - targets[m] for m in targets)
        return max(2, points_needed(arb(1), ratio, -excess))

    def _majorants(self, radius: Fraction, targets: Mapping[int, float], bits: int) -> _Bounds:
        """Bounds on a wider circle. The last ones serve again if they are nearly as good as expected."""
        top, widest = max(targets), min(Fraction(OUTER_RADIUS), _WIDENING * radius)
        outers = [Fraction(outer) for outer in (1, 2, INNER_RADIUS - 1) if 2 * radius < outer < widest]
        expected, outer = min((_expected_points(radius, each, top, bits), each) for each in [*outers, widest])
        enough, last = 1.5 * expected + 2, self._bounds
        usable = len(last.values) >= top and 2 * radius < last.outer
        if usable and ((last.sharp and last.outer == outer) or self._points(radius, last, targets) <= enough):
            return last
        previous = math.inf
        for working in precisions(48 + 2 * self._lost_bits // 5):
            with precision(working):
                values = majorants(nodes(self.sources), top, ball(outer))
                bounds = _Bounds(outer, [value.upper() for value in values], sharp=False)
            if all(value.is_finite() for value in values):
                points = self._points(radius, bounds, targets)
                if points <= enough or points >= previous:
                    self._bounds = bounds._replace(sharp=points >= previous)
                    return self._bounds
                previous = points
        raise _out_of_precision()


def _expected_points(radius: Fraction, outer: Fraction, top: int, bits: int) -> float:
    """A rule of thumb for the outer radius. A wider one has a larger bound, but each point gains more."""
    excess = top * (float(outer) / 4 + 1.5 * (outer > INNER_RADIUS))
    return (bits + excess) / ((log10(outer) - log10(radius)) * math.log2(10))


def _growth(accuracy: Mapping[int, int], working: int, wanted: int) -> float:
    """The factor of precision that should give `wanted` bits, if the loss grows evenly with the order."""
    if min(accuracy.values()) > 0:
        return 1 + (wanted - min(accuracy.values())) / working
    first_lost = min(m for m, bits in accuracy.items() if bits <= 0)
    return min(2.5, max(1.25, 1.15 * max(accuracy) / first_lost + wanted / working))


def _accuracy(value: acb | arb) -> int:
    return value.rel_accuracy_bits() if value.is_finite() else 0


def _whole(bits: float) -> int:
    return 16 * math.ceil(bits / 16)


def precisions(start: int) -> Iterable[int]:
    """At least `start` bits, doubling up to the limit."""
    bits = _whole(start)
    while bits <= MAX_PRECISION:
        yield bits
        bits *= 2


def _out_of_precision() -> UndecidedError:
    return UndecidedError(f"{MAX_PRECISION} bits of precision do not suffice; try a lower --max-order")
