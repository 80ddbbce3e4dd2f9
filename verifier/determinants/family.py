"""Models of A_m(s) = F_0(s)·det(m_{a+b}(s)) on a disc, with precision and length chosen to suit.

A_m = (−2π)^m·F_0·Δ_m has the zeros of Δ_m below the first pole, and no pole there: only the corner entry
m_0 has it, and F_0 clears it.
"""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from fractions import Fraction

from flint import acb, arb

from verifier.base.budget import checkpoint
from verifier.base.errors import UndecidedError
from verifier.determinants.hankel import minors
from verifier.determinants.majorant import REACH, majorants
from verifier.determinants.models import Model, interpolate, interpolation_error, points_needed
from verifier.determinants.moments import MomentCircle, roots_of_unity
from verifier.determinants.nodes import nodes
from verifier.exact.balls import approx_log2, ball, precision
from verifier.exact.source import Source

MAX_PRECISION = 1 << 17
MAX_POINTS = 4096
_SPARE_BITS = 12
# The bound is taken on a circle this many times wider than the contour, where there is room.
_WIDENING = 4096


def probe_direction() -> acb:
    """A point of the unit circle that no symmetry singles out."""
    return acb(-3, 4) / 5


class Family:
    """The determinants of one set of sources.

    `shifts[m]` is a proved lower bound on the vanishing order of Δ_m. Orders in `doubtful` may be
    identically zero, as are those missing from `shifts`; nothing is divided by them.
    """

    def __init__(
        self, sources: Sequence[Source], shifts: Mapping[int, int], doubtful: Collection[int]
    ) -> None:
        self.sources = sources
        self.shifts = shifts
        self._doubtful = doubtful
        self._safe = next(m for m in range(1, len(shifts) + 2) if m not in shifts or m in doubtful)
        self._lost_bits = 32 + 6 * max(shifts)
        self._bounds: tuple[Fraction, list[arb]] = (Fraction(0), [])

    def probe(self, radius: Fraction, orders: Collection[int], bits: int) -> dict[int, acb]:
        """A_m(radius·probe_direction()), to `bits` bits unless m is doubtful."""
        return self._calibrate(radius, orders, bits)[2]

    def models(self, radius: Fraction, orders: Collection[int], bits: int) -> dict[int, Model]:
        """Models of z ↦ A_m(radius·z). Their errors are proved, and aim at 2^−bits of the values.

        A doubtful order that cannot be told from zero is left out.
        """
        working, circle, probe = self._calibrate(radius, orders, bits)
        orders = [m for m in orders if probe[m].abs_lower() > 0]
        if not orders:
            return {}
        reach, bounds = self._majorants(radius, max(orders), working)
        ratio = ball(radius / reach)
        count = max(
            points_needed(bounds[m - 1], ratio, approx_log2(abs(probe[m])) - bits) - self.shifts[m]
            for m in orders
        )
        if count > MAX_POINTS:
            raise UndecidedError(f"the series need over {MAX_POINTS} terms; try a smaller radius or order")
        count = max(2, count + count % 2)
        with precision(working):
            values = self._values(circle, roots_of_unity(count), orders)
        models = {}
        with precision(bits + 30):
            for m in orders:
                checkpoint()
                column = [point[m] for point in values]
                if all(value.is_finite() for value in column):
                    error = interpolation_error(bounds[m - 1], ratio, count + self.shifts[m])
                    models[m] = interpolate(column, self.shifts[m], error, bits)
        return models

    def _values(
        self, circle: MomentCircle, units: Sequence[acb], orders: Collection[int]
    ) -> list[dict[int, acb]]:
        return [
            {m: f0 * minor for m, minor in minors(moments, orders, self._safe).items()}
            for f0, moments in circle.at(units)
        ]

    def _calibrate(
        self, radius: Fraction, orders: Collection[int], bits: int
    ) -> tuple[int, MomentCircle, dict[int, acb]]:
        """Raise the precision until one point of the circle is accurate, and remember what it took."""
        for working in precisions(self._lost_bits + bits + _SPARE_BITS):
            with precision(working):
                circle = MomentCircle(nodes(self.sources), 2 * max(orders) - 1, ball(radius))
                probe = self._values(circle, [probe_direction()], orders)[0]
            accuracy = min(
                (_accuracy(value) for m, value in probe.items() if m not in self._doubtful), default=working
            )
            if accuracy >= bits + _SPARE_BITS:
                self._lost_bits = working - min(accuracy, working) + _SPARE_BITS
                return working, circle, probe
        raise _out_of_precision()

    def _majorants(self, radius: Fraction, top: int, start: int) -> tuple[Fraction, list[arb]]:
        """A wider radius and the bounds there. The last ones serve again if the radius is similar."""
        wanted = min(Fraction(REACH), _WIDENING * radius)
        reach, bounds = self._bounds
        if (
            len(bounds) >= top
            and wanted / 8 <= reach <= wanted * 8
            and (reach == REACH or reach > 8 * radius)
        ):
            return self._bounds
        for working in precisions(start):
            with precision(working):
                bounds = majorants(nodes(self.sources), top, ball(wanted))
            if all(_accuracy(bound) > 2 for bound in bounds):
                self._bounds = wanted, [bound.upper() for bound in bounds]
                return self._bounds
        raise _out_of_precision()


def _accuracy(value: acb | arb) -> int:
    return value.rel_accuracy_bits() if value.is_finite() else 0


def precisions(start: int) -> Iterable[int]:
    """Whole words of at least `start` bits, doubling up to the limit."""
    bits = 64 * math.ceil(start / 64)
    while bits <= MAX_PRECISION:
        yield bits
        bits *= 2


def _out_of_precision() -> UndecidedError:
    return UndecidedError(f"{MAX_PRECISION} bits of precision do not suffice; try a lower --max-order")
