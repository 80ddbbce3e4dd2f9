"""Polynomial models of the determinants over a box, by interpolation with a bound from Cauchy's estimate.

The logarithms here are doubles. `_log_bound` adds a whole bit, which is far more than their rounding.
"""

import math
from fractions import Fraction
from itertools import chain, product
from operator import mul

from verifier.checker.arithmetic import Clock, enclose, log2, root_above
from verifier.checker.bounds import hadamard_log
from verifier.checker.fields import Source
from verifier.checker.intervals import intervals
from verifier.checker.sets import chebyshev
from verifier.checker.sets.arcs import PI_ABOVE, rotation
from verifier.checker.sets.document import Region
from verifier.checker.sets.ranges.polynomial import (
    Polynomial,
    Rectangle,
    Terms,
    along,
    entries,
    leading,
    power_sizes,
    size,
)
from verifier.checker.sets.samples import Sampler

_PROBES = (Fraction(-7, 8), Fraction(1, 16), Fraction(15, 16))
_MAX_PRECISION, _GUARD = 20_000, 24
_FAR = 12
# Interpolating in three variables in turn multiplies the largest of their errors by at most 73 < 2⁷.
_LEBESGUE_BITS = 7


class Interpolation:
    """A plan for the models of orders 1 … top, each with an error `accuracy` bits below its smaller values.

    `counts` has the number of points for each field and for s. `models` needs the first two at most 2,000.
    """

    def __init__(
        self, region: Region, box: Rectangle, radius: Fraction, top: int, accuracy: int, clock: Clock
    ) -> None:
        self._region, self._box, self._top, self._clock = region, box, top, clock
        self._circle = radius if radius <= 5 else Fraction(6)  # |F_n| ≥ 1/64 on it, for every n
        # ρ and |q| are convex in each field, so they are greatest at the corners.
        corners = list(zip(*(self._member(t) for t in product((-1, 1), repeat=2)), strict=True))
        self._rhos = [root_above(max(source.rho_squared for source in ends)) for ends in corners]
        self._strength = sum((max(abs(source.q) for source in ends) for ends in corners), Fraction(0))
        self._scale = max(self._rhos) or Fraction(1)
        self._targets = {m: log - accuracy for m, log in self._smaller_logs().items()}
        self.counts = [self._field_count(0), self._field_count(1), self._circle_count()]

    def models(self) -> dict[int, Polynomial]:
        """Interpolation adds at most 2^target to each error, and the samples' own errors far less."""
        *counts, count = self.counts
        precision = max(hadamard_log(m) - target for m, target in self._targets.items()) + 80
        # By Cauchy's estimate, points so near to Chebyshev's change each value below by less than 1.
        first, second = (chebyshev.points(n, precision + 40) for n in counts)
        sampler = self._sampler(count, precision)
        grid = [[sampler.values(self._member((t, u))) for u in second] for t in first]
        iv, models = intervals(64), {}
        for m, target in self._targets.items():
            shift = target - _GUARD - sampler.exponent(m)
            values = [[[c >> shift for c in sample[m]] for sample in row] for row in grid]
            terms, error = self._interpolated(values, self._excess(m))
            error += 64 * count * ((sampler.error(m, len(self._rhos)) >> shift) + 4) + (1 << _GUARD)
            unit = (enclose(iv, self._strength) / (2 * iv.pi)) ** m * enclose(iv, self._scale) ** (m * m - m)
            unit = iv.ldexp(unit, target - _GUARD)
            models[m] = Polynomial(terms, error, unit, self._box, self._circle, self._excess(m)).trimmed(
                _MAX_PRECISION
            )
        return models

    def _interpolated(self, values: Terms, excess: int) -> tuple[Terms, int]:
        """The coefficients, and a bound on what rounding and the dropped powers of z change."""
        count, fourier = self.counts[2], []
        bits = 64 * (size(chain(*values)).bit_length() // 64 + 2)  # so that the orders share their roots
        for i in range(count):
            self._clock.tick()
            turns = (Fraction(-(i + excess) * k % count, count) for k in range(count))
            roots = [rotation(turn, Fraction(0), bits) for turn in turns]
            fourier.append([part for re, im in roots for part in (re, -im)])
            fourier.append([part for re, im in roots for part in (im, re)])
        divisor, terms = count << bits, []
        for row in values:
            self._clock.tick()
            terms.append([[sum(map(mul, weights, line)) // divisor for weights in fourier] for line in row])
        error = 256 * entries(terms)
        powers, dropped = leading(power_sizes(terms), 1 << _GUARD - 6)
        terms = [[line[: 2 * powers] for line in row] for row in terms]
        for axis in (0, 1):
            bits = size(chain(*terms)).bit_length() + 1
            terms = along(axis, chebyshev.analysis(self.counts[axis], bits), terms, bits, self._clock)
            rows, more = leading([size(row) for row in terms], 1 << _GUARD - 6)
            terms, dropped = terms[:rows], dropped + more
        return terms, error + 64 * dropped

    def _member(self, place: tuple[Fraction | int, ...]) -> list[Source]:
        """All sources are turned back by half the change of each angle, which halves the degree needed.

        That multiplies Δ_m by a number of modulus 1, which does not depend on s.
        """
        values, back = {}, {"phi": Fraction(0), "phi_deg": Fraction(0)}
        for (name, settings), t, (low, high) in zip(
            self._region.settings.items(), place, self._box, strict=False
        ):
            values[name] = (low + high + t * (high - low)) / 2
            if (key := settings[0][1]) in back:
                back[key] += t * (high - low) / 4
        turn, radians, sources = back["phi_deg"] / 360, back["phi"], self._region.places(values)
        return [s._replace(turn=s.turn - turn, radians=s.radians - radians) for s in sources]

    def _sampler(self, count: int, precision: int) -> Sampler:
        return Sampler((self._strength, self._scale), self._circle, count, self._top, precision, self._clock)

    def _excess(self, m: int) -> int:
        return max(m - len(self._rhos), 0)

    def _smaller_logs(self) -> dict[int, int]:
        """For each order, roughly log₂ of the smaller values of |A_m| in the box. Any guess is sound."""
        members = [self._member(place) for place in product(_PROBES, repeat=2)]
        precision = 256 - round(self._excess(self._top) * min(log2(self._circle), 0))
        while True:
            sampler, logs, resolved = self._sampler(1, precision), {}, True
            samples = [sampler.values(member) for member in members]
            for m in range(1, self._top + 1):
                found = sorted(size([sample[m]]).bit_length() for sample in samples)
                logs[m] = max(found[0], found[4] - 24) + sampler.exponent(m)
                resolved &= found[4] > sampler.error(m, len(self._rhos)).bit_length()
            if resolved or (precision := 2 * precision) > _MAX_PRECISION:
                return logs

    def _circle_count(self) -> int:
        """The error in s is at most 4·|f|·(circle/12)^count, where |f| is the bound on |s| = 12."""
        needs = (self._log_bound(m, _FAR, 0, 0) - target for m, target in self._targets.items())
        return max(1, math.ceil((max(needs) + 2 + _LEBESGUE_BITS) / log2(_FAR / self._circle)))

    def _field_count(self, axis: int) -> int:
        """The error is at most 4·|f|·(half/2e)^count, where |f| is the bound within e of the span."""
        low, high = self._box[axis]
        if low == high:
            return 1
        j, key, _, _ = list(self._region.settings.values())[axis][0]
        if key == "q":
            return self._top + 1  # Δ_m is a polynomial of degree m in a strength
        is_angle, rho = key.startswith("phi"), self._rhos[j] / self._scale
        unit = {"phi": Fraction(1), "phi_deg": 180 / PI_ABOVE}.get(key, self._scale)
        radii, counts = [radius for radius in (3, _FAR) if radius >= self._circle], [10**9]
        for step in range(-24, 7):
            reach = 2 ** (step / 2)  # e, in that unit
            if (gain := step / 2 + log2(4 * unit / (high - low))) > 1 / 16:
                growth = reach / 2 / math.log(2) if is_angle else math.log2(max(1, rho + reach))
                needs = (
                    min(self._log_bound(m, radius, growth, 0 if is_angle else growth) for radius in radii)
                    - target
                    for m, target in self._targets.items()
                )
                counts.append(math.ceil((max(needs) + 2 + _LEBESGUE_BITS) / gain))
        return max(1, min(counts))

    def _log_bound(self, m: int, radius: int, node_growth: float, rho_growth: float) -> float:
        """log₂ of Hadamard's bound on |A_m/z^excess| for |s| ≤ radius ≤ 12.

        The nodes may reach scale·2^node_growth, and the complex ρ² may reach (scale·2^rho_growth)².
        """
        argument = float(self._scale**2) * 4**rho_growth * radius
        total = 1 + 3 + m * math.log2(m) / 2 + m * (m - 1) * node_growth  # |F_0| ≤ 2³
        for row in range(m):
            total += min(argument / (4 * row + 4), math.sqrt(argument)) / math.log(2)  # F_n(ρ²s)
            total -= math.log2(max(1 - radius / (4 * max(row, 1) + 4), 1 / 12))  # 1/F_n(s)
        return total - self._excess(m) * log2(radius / self._circle)
