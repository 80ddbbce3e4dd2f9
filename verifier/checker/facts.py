"""What has been proved about the determinants so far, and how to prove more.

A question that the present models cannot answer gives None and is noted. `refine` then builds better
models of just the circles and orders in question.
"""

import math
from contextlib import suppress
from fractions import Fraction
from functools import cached_property

from verifier.checker.arithmetic import Clock, Interval, enclose
from verifier.checker.circle import count_zeros, minimum_exceeds
from verifier.checker.fields import Scientific, Source
from verifier.checker.intervals import intervals
from verifier.checker.models import SeriesModel, build, scale
from verifier.checker.zeros import Exact, TooLarge

MAX_BITS = 40_000
_SMALL_CIRCLE = Fraction(1, 100)  # any circle gives Taylor coefficients, and a small one needs few samples


class Facts:
    """Every answer other than None is proved. Any method may raise OutOfTime."""

    def __init__(self, sources: list[Source], radii: list[Fraction], clock: Clock) -> None:
        self._sources, self._clock, self.bits = sources, clock, 48
        self._least = min([_SMALL_CIRCLE, *radii])  # the claims on these `radii` need their models anyway
        self._wanted: dict[Fraction, int] = {}
        self._models: dict[Fraction, list[SeriesModel]] = {}
        self._counts: dict[tuple[Fraction, int], int] = {}
        self._null: dict[int, bool] = {}
        self._zero_terms: dict[tuple[int, int], int] = {}

    def refine(self, limit: float = math.inf) -> bool:
        """Reach higher orders for the open questions, or else raise the precision. False at the limit."""
        wanted, self._wanted = self._wanted, {}
        missing = {radius: m for radius, m in wanted.items() if self._model(radius, m) is None}
        if not wanted:
            return False
        if not missing:
            self.bits += self.bits // 2
        if self.bits > min(limit, MAX_BITS):
            return False
        for radius, m in (missing or wanted).items():
            top = min(
                m, max(20, 3 * len(self._models.get(radius, [])))
            )  # low orders first, in case time ends
            self._models[radius] = build(self._sources, radius, top, self.bits, self._clock)
        return True

    def generic_order(self, m: int) -> int:
        """max(m − N, 0), which τ_m is never below, since H_m(0) has rank at most N."""
        return max(m - len(self._sources), 0)

    def identically_zero(self, m: int) -> bool:
        """True if Δ_m ≡ 0 is proved."""
        if m not in self._null:
            self._null[m] = False
            with suppress(TooLarge):
                self._null[m] = self.exact.identically_zero(m)
        return self._null[m]

    def count(self, radius: Fraction, m: int) -> int | None:
        """The number of zeros of Δ_m in |s| < radius; none lies on the circle."""
        if (radius, m) not in self._counts:
            model = self._model(radius, m)
            count = None if model is None else count_zeros(model, self._clock)
            if count is None:
                self._want(radius, m)
                return None
            self._counts[radius, m] = count
        return self._counts[radius, m]

    def margin_exceeds(self, radius: Fraction, m: int, bound: Scientific) -> bool | None:
        """True if min |Δ_m| > bound ≥ 0 on |s| = radius, False if it is below."""
        if model := self._model(radius, m):
            iv = intervals(self.bits + 128)
            level = bound.enclosed(iv) / scale(iv, self._sources, m)
            answer = minimum_exceeds(model, self._models[radius][0], level, self._clock)
            if answer is not None:
                return answer
        self._want(radius, m)
        return None

    def vanishing_order(self, m: int, expect_more: bool) -> tuple[float, float]:
        """Lower and upper bounds on τ_m, which may be infinite.

        The upper bound is the first coefficient that outweighs the model's error. Exact arithmetic is
        slow, so it is tried on earlier ones only if they look like zeros, or if told to `expect_more`.
        """
        if self.identically_zero(m):
            return math.inf, math.inf
        low, high = self.generic_order(m), math.inf
        model = self._model(self._least, m) or SeriesModel([], 0, 0)
        for k, (re, im) in enumerate(model.coefficients):
            if (size := max(abs(re), abs(im))) > model.error:
                high = k
                if k > low and size > model.error << (32 if expect_more else 256):
                    low = max(low, self.zero_terms(m, k))
                break
        if low < high:
            self.sharpen(m)
        return low, high

    def coefficient(self, m: int, k: int) -> Interval | None:
        """A complex interval about coefficient k of F_0·Δ_m, which is that of Δ_m if τ_m ≥ k."""
        model = self._model(self._least, m)
        if model is None or k >= len(model.coefficients):
            return None
        iv, (re, im) = intervals(self.bits + 128), model.coefficients[k]
        unit = (
            (-1) ** m * iv.ldexp(scale(iv, self._sources, m), model.exponent) / enclose(iv, self._least) ** k
        )
        error = iv.mpf([-model.error, model.error])
        return iv.mpc((error + re) * unit, (error - im) * unit)

    def sharpen(self, m: int) -> None:
        """Ask `refine` for better Taylor coefficients of Δ_m."""
        self._want(self._least, m)

    def zero_terms(self, m: int, length: int) -> int:
        """How many of the first `length` Taylor coefficients of Δ_m, from s⁰ on, are proved zero."""
        if (m, length) not in self._zero_terms:
            self._zero_terms[m, length] = 0
            with suppress(TooLarge):
                self._zero_terms[m, length] = min(
                    (k for k, _, _ in self.exact.series(m, length)), default=length
                )
        return self._zero_terms[m, length]

    @cached_property
    def exact(self) -> Exact:
        return Exact(self._sources, self._clock)

    def _model(self, radius: Fraction, m: int) -> SeriesModel | None:
        models = self._models.get(radius, [])
        return models[m] if m < len(models) else None

    def _want(self, radius: Fraction, m: int) -> None:
        self._wanted[radius] = max(m, self._wanted.get(radius, 0))
